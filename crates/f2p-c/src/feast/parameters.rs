//! The array `fpm`. Its entries are counted from 1, as in FEAST's manual.

use std::ffi::c_int;
use std::ops::RangeInclusive;

use super::info;
use crate::failure::{Failure, Result};

/// FEAST's array has this many entries, and MKL's has more.
pub type Fpm = [c_int; 64];

/// What FEAST 4's `feastinit` writes, to stand for the default.
const UNSET: c_int = -111;

/// Rounding keeps residuals from more digits than this.
const MOST_DIGITS: c_int = 13;

/// An entry's number, its default, and the values that FEAST or MKL allows.
struct Parameter(usize, c_int, RangeInclusive<c_int>);

const PRINTING: Parameter = Parameter(1, 0, c_int::MIN..=1);
const NODES: Parameter = Parameter(2, 8, 1..=c_int::MAX);
const DOUBLE_DIGITS: Parameter = Parameter(3, 12, 0..=16);
const LOOPS: Parameter = Parameter(4, 20, 0..=c_int::MAX);
const WARM_START: Parameter = Parameter(5, 0, 0..=1);
const STOPPING_TEST: Parameter = Parameter(6, 0, 0..=1);
const SINGLE_DIGITS: Parameter = Parameter(7, 5, 0..=16);
const MODE: Parameter = Parameter(14, 0, 0..=2);
const CHECK_MASS: Parameter = Parameter(28, 0, 0..=1);
const END: Parameter = Parameter(40, 0, -1..=1);

impl Parameter {
    fn read(self, fpm: &Fpm) -> Result<c_int> {
        let Self(entry, default, allowed) = self;
        match fpm[entry - 1] {
            UNSET => Ok(default),
            value if allowed.contains(&value) => Ok(value),
            value => Err(Failure::new(
                info::bad_parameter(entry),
                format_args!("fpm({entry}) cannot be {value}: feastinit sets it to {default}"),
            )),
        }
    }
}

/// What `feastinit` writes: the defaults themselves, as in MKL, for the callers that read them.
pub fn defaults() -> Fpm {
    let mut fpm = [0; _];
    for Parameter(entry, default, _) in [NODES, DOUBLE_DIGITS, LOOPS, SINGLE_DIGITS] {
        fpm[entry - 1] = default;
    }
    fpm
}

#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    Interval,
    Subspace,
    Count,
    Lowest,
    Highest,
}

impl Task {
    /// Whether `emin` and `emax` are results.
    pub fn finds_interval(self) -> bool {
        matches!(self, Self::Lowest | Self::Highest)
    }
}

#[derive(Clone, Copy)]
pub struct Parameters {
    pub prints: bool,
    pub tolerance: f64,
    pub starts_warm: bool,
    pub checks_mass: bool,
    pub task: Task,
}

impl Parameters {
    pub fn read(fpm: &Fpm, is_single: bool) -> Result<Self> {
        // These only tune FEAST's iteration, but a bad one may show that `fpm` was never set.
        for tuning in [NODES, LOOPS, STOPPING_TEST] {
            tuning.read(fpm)?;
        }
        let digits = if is_single { SINGLE_DIGITS } else { DOUBLE_DIGITS }.read(fpm)?;
        let task = match (MODE.read(fpm)?, END.read(fpm)?) {
            (0, 0) => Task::Interval,
            (1, 0) => Task::Subspace,
            (_, 0) => Task::Count,
            (0, -1) => Task::Lowest,
            (0, _) => Task::Highest,
            _ => {
                let message = "fpm(14) and fpm(40) ask for different things: set only one";
                return Err(Failure::new(info::bad_parameter(END.0), message));
            }
        };
        Ok(Self {
            prints: PRINTING.read(fpm)? != 0,
            tolerance: 10f64.powi(-digits.clamp(1, MOST_DIGITS)),
            starts_warm: WARM_START.read(fpm)? == 1 && task != Task::Count,
            checks_mass: CHECK_MASS.read(fpm)? == 1,
            task,
        })
    }
}
