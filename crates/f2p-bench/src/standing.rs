//! How one solver has done on one workload.

use std::fmt;

use f2p_experiments::trial::{Entrant, Outcome, Timing, TrueValues};

use crate::{Result, machine, margin::Cost, table::figures, worker::TOLERANCE};

/// Each peer defines its tolerance in its own way, so its residual gets this much room.
pub const PEER_RESIDUAL: f64 = 1e-8;
/// The relative error that an eigenvalue may have, beside that of rounding.
const ACCURACY: f64 = 1e-9;

/// Why a side has no time.
pub enum Exit {
    /// It was still solving after this many seconds.
    Stopped(f64),
    Wrong(String),
    Failed(String),
    Skipped(String),
}

pub struct Standing {
    pub entrant: Entrant,
    /// Whether it runs in the program that `--against` names.
    pub is_other_build: bool,
    /// The verified runs.
    pub runs: Vec<Timing>,
    pub value_error: f64,
    pub exit: Option<Exit>,
    /// The peak of memory when it was stopped.
    stopped_mb: Option<f64>,
}

impl Standing {
    pub fn new(entrant: Entrant, is_other_build: bool) -> Self {
        Self {
            entrant,
            is_other_build,
            runs: Vec::new(),
            value_error: 0.0,
            exit: None,
            stopped_mb: None,
        }
    }

    pub fn label(&self) -> &str {
        if self.is_other_build { "other build" } else { &self.entrant.label }
    }

    pub fn is_peer(&self) -> bool {
        self.entrant.is_program
    }

    /// The median time, if every run was verified.
    pub fn seconds(&self) -> Option<f64> {
        let verified = self.exit.is_none() && !self.runs.is_empty();
        verified.then(|| machine::median(self.runs.iter().map(|run| run.seconds)))
    }

    pub fn peak_mb(&self) -> Option<f64> {
        self.runs.iter().filter_map(|run| run.peak_mb).reduce(f64::max)
    }

    /// None unless it was verified or stopped.
    pub fn cost(&self) -> Option<Cost> {
        Some(match self.exit {
            Some(Exit::Stopped(seconds)) => {
                Cost { seconds, peak_mb: self.stopped_mb, finished: false }
            }
            _ => Cost { seconds: self.seconds()?, peak_mb: self.peak_mb(), finished: true },
        })
    }

    /// Takes in a run that had `limit` seconds.
    pub fn record(&mut self, outcome: Outcome, limit: f64, truth: &TrueValues) -> Result<()> {
        let most_residual = if self.is_peer() { PEER_RESIDUAL } else { TOLERANCE };
        self.exit = match outcome {
            Outcome::Finished(run) => match truth.error_of(&run.values, ACCURACY)? {
                Err(cause) => Some(Exit::Wrong(cause)),
                Ok(_) if run.residual > most_residual => {
                    Some(Exit::Wrong(format!("a residual of {:.1e}", run.residual)))
                }
                Ok(error) => {
                    self.value_error = self.value_error.max(error);
                    self.runs.push(run);
                    None
                }
            },
            Outcome::Stopped(peak_mb) => {
                self.stopped_mb = peak_mb;
                Some(Exit::Stopped(limit))
            }
            Outcome::Skipped(reason) => Some(Exit::Skipped(reason)),
            Outcome::Failed(cause) => Some(Exit::Failed(cause)),
        };
        Ok(())
    }
}

/// The time in seconds, or what stands in its place.
impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.exit {
            None => f.write_str(&self.seconds().map(figures).unwrap_or_default()),
            Some(Exit::Stopped(seconds)) => write!(f, "> {}", figures(*seconds)),
            Some(Exit::Wrong(_)) => f.write_str("wrong"),
            Some(Exit::Failed(_)) => f.write_str("failed"),
            Some(Exit::Skipped(_)) => f.write_str("skipped"),
        }
    }
}
