//! Limits, progress and the tally of work.

use std::cell::Cell;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::options::Options;
use super::progress::{Progress, Stage};
use super::solution::Shortfall;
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
            Halt::Stopped(Shortfall::Precision) => {
                Error::Breakdown { step: "counting the eigenvalues" }
            }
            Halt::Stopped(_) => Error::Interrupted,
        }
    }
}

pub(super) type Flow<T> = Result<T, Halt>;

pub(super) struct Monitor<'a> {
    pub options: &'a Options<'a>,
    deadline: Option<Instant>,
    pub found: Cell<usize>,
    pub expected: Cell<Option<usize>>,
    pub engine: Cell<EngineKind>,
    /// The most bytes that one factor needs, once the matrix has been ordered.
    pub factor_bytes: Cell<u64>,
    /// Whether filter passes count as iterations: those that check a paper's method do not.
    pub counts_passes: Cell<bool>,
    iterations: Cell<usize>,
    draws: Cell<u64>,
    work: Cell<Work>,
}

impl<'a> Monitor<'a> {
    pub fn new(options: &'a Options<'a>) -> Self {
        Self {
            options,
            deadline: options.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            found: Cell::new(0),
            expected: Cell::new(None),
            engine: Cell::new(options.engine),
            factor_bytes: Cell::new(0),
            counts_passes: Cell::new(true),
            iterations: Cell::new(0),
            draws: Cell::new(0),
            work: Cell::default(),
        }
    }

    /// Announces a step, unless a limit or the observer forbids it.
    pub fn begin(&self, stage: Stage) -> Flow<()> {
        self.options.problem.check_operator()?;
        let iterations = self.iterations.get();
        let filters =
            matches!(stage, Stage::Iterating | Stage::Checking) && self.counts_passes.get();
        let progress =
            Progress { stage, found: self.found.get(), expected: self.expected.get(), iterations };
        if filters && self.options.max_iterations.is_some_and(|limit| iterations >= limit) {
            Err(Halt::Stopped(Shortfall::IterationLimit))
        } else if self.stop_test()() {
            Err(self.stop())
        } else if self.options.observer.is_some_and(|observer| observer(&progress).is_break()) {
            Err(Halt::Stopped(Shortfall::Stopped))
        } else {
            self.iterations.set(iterations + usize::from(filters));
            Ok(())
        }
    }

    /// Says, on any thread, whether the time is up or the run has been interrupted.
    pub fn stop_test(&self) -> impl Fn() -> bool + Sync + use<'a> {
        let (deadline, interrupt) = (self.deadline, self.options.interrupt);
        move || {
            deadline.is_some_and(|deadline| Instant::now() >= deadline)
                || interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
        }
    }

    /// Why the [`stop_test`](Self::stop_test) said so.
    pub fn stop(&self) -> Halt {
        let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        Halt::Stopped(if late { Shortfall::TimeLimit } else { Shortfall::Stopped })
    }

    /// The bytes left beside `needed`, or a refusal of an answer that could never be held.
    pub fn spare_bytes(&self, needed: u64) -> Result<u64, Error> {
        let limit = self.options.memory_limit;
        limit.checked_sub(needed).ok_or(Error::Memory { what: "the solve", needed, limit })
    }

    /// A seed that this run has not used.
    pub fn fresh_seed(&self) -> u64 {
        f2p_linalg::random::derive(self.options.seed, &[self.draws.replace(self.draws.get() + 1)])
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
