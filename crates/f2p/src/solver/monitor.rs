//! The user's limits, the attempt's budget, progress and the tally of work.

use std::cell::{Cell, RefCell};
use std::time::Instant;

use f2p_linalg::cost;
use f2p_linalg::ldl::{Elimination, Limits};
use f2p_linalg::stop::Stop;

use super::{Options, Progress, Shortfall, Stage};
use crate::Error;
use crate::engine::{EngineKind, Work};

/// Why the work ended early. The pairs that have converged are kept, unless it failed.
pub enum Halt {
    /// At one of the user's limits.
    Stopped(Shortfall),
    /// The attempt has used up its budget.
    Overrun,
    /// More work of this kind would gain nothing.
    GaveUp(Shortfall),
    /// The problem is better solved in another form.
    Restate,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        match error {
            Error::Interrupted => Self::Stopped(Shortfall::Stopped),
            error => Self::Failed(error),
        }
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Failed(error) => error,
            Halt::Stopped(_) => Error::Interrupted,
            Halt::Overrun | Halt::GaveUp(_) | Halt::Restate => {
                Error::Breakdown { step: "counting the eigenvalues" }
            }
        }
    }
}

pub type Flow<T> = Result<T, Halt>;

/// The work that an attempt may do, in the seconds of the cost model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Budget {
    /// So much in all, since another attempt is waiting.
    Total(f64),
    /// So much between one gain and the next.
    PerGain(f64),
}

pub struct Monitor<'a> {
    options: &'a Options<'a>,
    pub stop: Stop<'a>,
    pub found: Cell<usize>,
    pub expected: Cell<Option<usize>>,
    pub engine: Cell<EngineKind>,
    /// The most bytes that one factor needs, once the matrix has been ordered.
    pub factor_bytes: Cell<u64>,
    /// Whether filter passes count as iterations: those that check a paper's method do not.
    pub counts_passes: Cell<bool>,
    pub skipped_check: Cell<bool>,
    /// The latest order of elimination, and the hash of the pattern that it is for.
    pub order: RefCell<Option<(u64, Elimination)>>,
    iterations: Cell<usize>,
    draws: Cell<u64>,
    work: Cell<Work>,
    spent: Cell<f64>,
    /// The budget, and what had been spent when it began.
    budget: Cell<(Budget, f64)>,
}

impl<'a> Monitor<'a> {
    pub fn new(options: &'a Options<'a>) -> Self {
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self {
            options,
            stop: Stop { deadline, flag: options.interrupt },
            found: Cell::new(0),
            expected: Cell::new(None),
            engine: Cell::new(options.engine),
            factor_bytes: Cell::new(0),
            counts_passes: Cell::new(true),
            skipped_check: Cell::new(false),
            order: RefCell::new(None),
            iterations: Cell::new(0),
            draws: Cell::new(0),
            work: Cell::default(),
            spent: Cell::new(0.0),
            budget: Cell::new((Budget::PerGain(f64::INFINITY), 0.0)),
        }
    }

    /// Announces a step, unless a limit, the budget or the observer forbids it.
    pub fn begin(&self, stage: Stage) -> Flow<()> {
        self.options.problem.check_operator()?;
        self.stop.check()?;
        let (found, expected, iterations) =
            (self.found.get(), self.expected.get(), self.iterations.get());
        let filters =
            matches!(stage, Stage::Iterating | Stage::Checking) && self.counts_passes.get();
        let progress = Progress { stage, found, expected, iterations, work: self.work() };
        if filters && self.options.max_iterations.is_some_and(|limit| iterations >= limit) {
            Err(Halt::Stopped(Shortfall::IterationLimit))
        } else if self.options.observer.is_some_and(|observer| observer(&progress).is_break()) {
            Err(Halt::Stopped(Shortfall::Stopped))
        } else {
            self.iterations.set(iterations + usize::from(filters));
            self.afford(0.0)
        }
    }

    /// Starts an attempt's budget, and returns what was spent of the one before.
    pub fn allow(&self, budget: Budget) -> f64 {
        self.spent() - self.budget.replace((budget, self.spent())).1
    }

    /// Notes a new pair of the answer, or a part of the interval that is done.
    pub fn note_gain(&self) {
        if let (budget @ Budget::PerGain(_), _) = self.budget.get() {
            self.allow(budget);
        }
    }

    /// Whether another attempt would take over from this one.
    pub fn has_rival(&self) -> bool {
        matches!(self.budget.get().0, Budget::Total(_))
    }

    /// Refuses a step of so many `seconds` that would overrun the budget.
    pub fn afford(&self, seconds: f64) -> Flow<()> {
        let (Budget::Total(allowed) | Budget::PerGain(allowed), start) = self.budget.get();
        if self.spent() + seconds - start > allowed { Err(Halt::Overrun) } else { Ok(()) }
    }

    /// Counts work of so many `seconds` by the cost model.
    pub fn charge(&self, seconds: f64) {
        self.spent.set(self.spent() + seconds);
    }

    /// The same for work that the answer reports, which `add` tallies.
    pub fn tally(&self, seconds: f64, add: impl FnOnce(&mut Work)) {
        let mut work = self.work.get();
        add(&mut work);
        self.work.set(work);
        self.charge(seconds);
    }

    pub fn spent(&self) -> f64 {
        self.spent.get()
    }

    pub fn work(&self) -> Work {
        let mut work = self.work.get();
        work.operations = (self.spent() * cost::DENSE_RATE) as u64;
        work
    }

    pub fn limits(&self) -> Limits<'a> {
        Limits { bytes: self.options.memory_limit, stop: self.stop }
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
}
