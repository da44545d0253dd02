//! The solver's settings as plain data. The command, Python and C each fill these in, and only this
//! module turns them into a [`Solver`].

use std::time::Duration;

use crate::engine::EngineKind;
use crate::{Interval, Method, Problem, Scalar, Solver, Spectral, Which};

/// The share of the free memory that a solve may take unless told otherwise.
const MEMORY_SHARE: f64 = 0.8;

/// So few rows need tens of megabytes at most, and reading the free memory would slow them.
const FEW_ROWS: usize = 1000;

/// Reads how many bytes the process can still allocate, which the core does not do itself.
pub type FreeMemory = fn() -> Option<u64>;

/// Which of the interval's pairs are asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Question {
    #[default]
    All,
    Lowest(usize),
    Highest(usize),
    Nearest(usize, f64),
    LargestMagnitude(usize),
    Ranked(usize, Which, Spectral),
}

/// Each field is the [`Solver`]'s method of that name, and `None` keeps its default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub question: Question,
    pub tolerance: Option<f64>,
    pub relative_tolerance: Option<f64>,
    pub closed: bool,
    pub certify: bool,
    pub check_for_misses: Option<bool>,
    pub engine: Option<EngineKind>,
    pub method: Option<Method>,
    pub seed: Option<u64>,
    /// By default, most of what is free: see [`memory_limit`].
    pub memory_limit: Option<u64>,
    pub time_limit: Option<Duration>,
    pub max_iterations: Option<usize>,
    pub subspace: Option<usize>,
    pub radius: Option<f64>,
    pub nodes: Option<usize>,
}

impl Settings {
    pub fn solver<'a, T: Scalar>(
        &self,
        problem: &'a Problem<'a, T>,
        interval: Interval,
        free: FreeMemory,
    ) -> Solver<'a, T> {
        let solver = Solver::new(problem, interval).closed(self.closed).certify(self.certify);
        let mut solver = match self.question {
            Question::All => solver,
            Question::Lowest(count) => solver.smallest(count),
            Question::Highest(count) => solver.largest(count),
            Question::Nearest(count, target) => solver.nearest(count, target),
            Question::LargestMagnitude(count) => solver.largest_magnitude(count),
            Question::Ranked(count, which, spectral) => solver.ranked(count, which, spectral),
        };
        // A paper's method keeps a factor for each node, however many those are.
        let rows = problem.dim().saturating_mul(self.nodes.unwrap_or(1));
        solver = set(solver, memory_limit(self.memory_limit, rows, free), Solver::memory_limit);
        solver = set(solver, self.tolerance, Solver::tolerance);
        solver = set(solver, self.relative_tolerance, Solver::relative_tolerance);
        solver = set(solver, self.check_for_misses, Solver::check_for_misses);
        solver = set(solver, self.engine, Solver::engine);
        solver = set(solver, self.method, Solver::method);
        solver = set(solver, self.seed, Solver::seed);
        solver = set(solver, self.time_limit, Solver::time_limit);
        solver = set(solver, self.max_iterations, Solver::max_iterations);
        solver = set(solver, self.subspace, Solver::subspace);
        solver = set(solver, self.radius, Solver::radius);
        set(solver, self.nodes, Solver::nodes)
    }
}

/// The user's limit, or else one that keeps a failed allocation from ending the process.
pub fn memory_limit(given: Option<u64>, rows: usize, free: FreeMemory) -> Option<u64> {
    given.or_else(|| Some((MEMORY_SHARE * (rows > FEW_ROWS).then(free)?? as f64) as u64))
}

/// Calls a builder's method if there is a value for it.
pub fn set<B, V>(builder: B, value: Option<V>, method: impl FnOnce(B, V) -> B) -> B {
    match value {
        Some(value) => method(builder, value),
        None => builder,
    }
}
