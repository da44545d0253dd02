//! A problem's question and options, as C gives them.

use std::ffi::c_int;
use std::time::Duration;

use f2p::Interval;
use f2p::settings::{Question, Settings};

use crate::constants::*;
use crate::failure::{Failure, Result};
use crate::threads::MOST_THREADS;

pub struct Options {
    pub interval: Interval,
    pub settings: Settings,
    pub threads: Option<usize>,
    pub operations: Option<f64>,
}

impl Default for Options {
    fn default() -> Self {
        let settings = Settings::default();
        Self { interval: Interval::ALL, settings, threads: None, operations: None }
    }
}

impl Options {
    pub fn ask(&mut self, question: c_int, k: c_int, target: f64) -> Result<()> {
        let count = || positive("k", k);
        self.settings.question = match question {
            F2P_ALL => Question::All,
            F2P_LOWEST => Question::Lowest(count()?),
            F2P_HIGHEST => Question::Highest(count()?),
            F2P_NEAREST => Question::Nearest(count()?, target),
            F2P_LARGEST_MAGNITUDE => Question::LargestMagnitude(count()?),
            _ => return Err(Failure::unknown("question", question)),
        };
        Ok(())
    }

    pub fn set(&mut self, option: c_int, value: f64) -> Result<()> {
        let checked = |holds: bool, kind: &str| {
            let refusal = || Failure::argument(format_args!("this option is {kind}, not {value}"));
            holds.then_some(value).ok_or_else(refusal)
        };
        let size = || checked(value >= 0.0, "a number from 0 up");
        let whole = || checked(value >= 0.0 && value.fract() == 0.0, "a whole number from 0 up");
        let flag = || checked(value == 0.0 || value == 1.0, "0 or 1").map(|flag| flag == 1.0);
        let settings = &mut self.settings;
        match option {
            F2P_TOLERANCE => settings.tolerance = Some(size()?),
            F2P_RELATIVE_TOLERANCE => settings.relative_tolerance = Some(size()?),
            F2P_CLOSED => settings.closed = flag()?,
            F2P_CERTIFY => settings.certify = flag()?,
            F2P_SEED => settings.seed = Some(whole()? as u64),
            F2P_MEMORY_LIMIT => settings.memory_limit = Some(size()? as u64),
            // A time too long to represent is no limit.
            F2P_TIME_LIMIT => settings.time_limit = Duration::try_from_secs_f64(size()?).ok(),
            F2P_MAX_ITERATIONS => settings.max_iterations = Some(whole()? as usize),
            F2P_THREADS => {
                self.threads = Some((whole()? as usize).min(MOST_THREADS)).filter(|&n| n > 0);
            }
            F2P_OPERATIONS => self.operations = Some(size()?),
            _ => return Err(Failure::unknown("option", option)),
        }
        Ok(())
    }
}

pub fn positive(name: &str, value: c_int) -> Result<usize> {
    let refusal = || Failure::argument(format_args!("{name} is {value}: it must be at least 1"));
    usize::try_from(value).ok().filter(|&value| value > 0).ok_or_else(refusal)
}
