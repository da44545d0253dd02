//! The saved state of an unfinished run.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use f2p::engine::Recycler;
use f2p::paper::State;

use super::journal::Cost;
use crate::error::{Result, at};
use crate::files;

/// Saving takes at most about one part in this many of a run's time.
const WORK_PER_SAVE: u32 = 100;

/// A file with one line of JSON for the costs so far, then the solver's state and any recycler.
pub(super) struct Checkpoint {
    path: PathBuf,
    interval: Duration,
    due: Instant,
}

impl Checkpoint {
    pub(super) fn new(path: PathBuf, interval: Duration) -> Self {
        let due = Instant::now() + interval;
        Self { path, interval, due }
    }

    /// The saved state, the cost after each of its iterations, and the recycler of a run that
    /// `recycles`. A damaged file counts as none.
    pub(super) fn load(&self, recycles: bool) -> Option<(State, Vec<Cost>, Option<Recycler>)> {
        let mut file = BufReader::new(File::open(&self.path).ok()?);
        let mut line = String::new();
        file.read_line(&mut line).ok()?;
        let costs: Vec<Cost> = serde_json::from_str(&line).ok()?;
        let state = State::load(&mut file).ok()?;
        let recycler = recycles.then(|| Recycler::load(file)).transpose().ok()?;
        (state.history().len() == costs.len()).then_some((state, costs, recycler))
    }

    pub(super) fn save_if_due(
        &mut self,
        state: &State,
        costs: &[Cost],
        recycler: Option<&Recycler>,
    ) -> Result<()> {
        let start = Instant::now();
        if start < self.due {
            return Ok(());
        }
        files::write_with(&self.path, |file| {
            serde_json::to_writer(&mut *file, costs)
                .map_err(std::io::Error::from)
                .and_then(|()| file.write_all(b"\n"))
                .map_err(at(&self.path))?;
            state.save(&mut *file)?;
            Ok(recycler.map_or(Ok(()), |recycler| recycler.save(file))?)
        })?;
        if !self.interval.is_zero() {
            self.due = Instant::now() + self.interval.max(WORK_PER_SAVE * start.elapsed());
        }
        Ok(())
    }
}
