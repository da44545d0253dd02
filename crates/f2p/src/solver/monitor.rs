//! Limits, progress and the tally of work.

use std::cell::Cell;
use std::time::Instant;

use super::{Progress, Shortfall, Solver, Stage};
use crate::Error;
use crate::engine::{EngineKind, Work};

/// Why the work ended early.
pub(super) enum Halt {
    /// At a limit: what has converged is still returned.
    Stopped(Shortfall),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Failed(error) => error,
            Halt::Stopped(_) => Error::Interrupted,
        }
    }
}

pub(super) type Flow<T> = Result<T, Halt>;

pub(super) struct Monitor<'a> {
    options: &'a Solver<'a>,
    pub deadline: Option<Instant>,
    pub found: Cell<usize>,
    pub expected: Cell<Option<usize>>,
    pub engine: Cell<EngineKind>,
    iterations: Cell<usize>,
    draws: Cell<u64>,
    work: Cell<Work>,
}

impl<'a> Monitor<'a> {
    pub fn new(options: &'a Solver<'a>) -> Self {
        Self {
            options,
            deadline: options.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            found: Cell::new(0),
            expected: Cell::new(None),
            engine: Cell::new(options.engine),
            iterations: Cell::new(0),
            draws: Cell::new(0),
            work: Cell::default(),
        }
    }

    /// Announces a step, unless a limit or the observer forbids it.
    pub fn begin(&self, stage: Stage) -> Flow<()> {
        let iterations = self.iterations.get();
        let filters = matches!(stage, Stage::Iterating | Stage::Checking);
        let progress =
            Progress { stage, found: self.found.get(), expected: self.expected.get(), iterations };
        if filters && self.options.max_iterations.is_some_and(|limit| iterations >= limit) {
            Err(Halt::Stopped(Shortfall::IterationLimit))
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Halt::Stopped(Shortfall::TimeLimit))
        } else if self.options.observer.is_some_and(|observer| observer(&progress).is_break()) {
            Err(Halt::Stopped(Shortfall::Stopped))
        } else {
            self.iterations.set(iterations + usize::from(filters));
            Ok(())
        }
    }

    /// A seed that this run has not used.
    pub fn fresh_seed(&self) -> u64 {
        crate::random::derive(self.options.seed, &[self.draws.replace(self.draws.get() + 1)])
    }

    pub fn tally(&self, add: impl FnOnce(&mut Work)) {
        let mut work = self.work.get();
        add(&mut work);
        self.work.set(work);
    }

    pub fn work(&self) -> Work {
        self.work.get()
    }
}
