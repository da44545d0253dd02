//! The automatic solver: one call, and a complete answer.
//!
//! The problem is scaled into a [`Frame`], a [`Route`] is chosen by predicted cost, and the route
//! covers the interval from below, a slice at a time, adding to one [`Harvest`] of pairs.

mod census;
mod contour;
mod direct;
mod frame;
mod harvest;
mod krylov;
mod monitor;
mod polynomial;
mod progress;
mod questions;
mod ritz;
mod route;
mod solution;

use std::ops::ControlFlow;
use std::time::Duration;

use faer::MatRef;
use sprs::CsMat;

use frame::Frame;
use harvest::Harvest;
use monitor::{Halt, Monitor};
pub use progress::{Progress, Stage};
use route::Route;
pub use solution::{Count, Density, Method, Shortfall, Solution, Status};

use crate::engine::EngineKind;
use crate::error::{require, require_size};
use crate::{Interval, Problem, Result};

/// All eigenpairs of the symmetric `matrix` in the open interval (`lower`, `upper`).
///
/// See the [crate's front page](crate) for an example, and [`Solver`] for the options.
pub fn solve(matrix: &CsMat<f64>, lower: f64, upper: f64) -> Result<Solution> {
    let interval = Interval::new(lower, upper)?;
    Solver::new(&Problem::new(matrix)?, interval).solve()
}

type Observer<'a> = &'a dyn Fn(&Progress) -> ControlFlow<()>;

/// Which of the interval's pairs are wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Wanted {
    All,
    Smallest(usize),
    Largest(usize),
}

/// The solver with its options, none of which needs setting. It runs on the current rayon pool.
///
/// ```
/// use f2p::{Interval, Problem, Solver};
///
/// let problem = Problem::diagonal(&[1.0, 2.0, 3.0, 4.0, 5.0])?;
/// let solver = Solver::new(&problem, Interval::new(f64::NEG_INFINITY, 4.5)?);
/// assert_eq!(solver.count()?.value, 4.0);
/// let solution = solver.largest(2).solve()?;
/// assert!(solution.status.is_complete() && (solution.eigenvalues[0] - 3.0).abs() < 1e-12);
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Solver<'a> {
    problem: &'a Problem<'a>,
    interval: Interval,
    wanted: Wanted,
    tolerance: f64,
    closed: bool,
    certify: bool,
    engine: EngineKind,
    method: Method,
    seed: u64,
    memory_limit: u64,
    time_limit: Option<Duration>,
    max_iterations: Option<usize>,
    start_vectors: Option<MatRef<'a, f64>>,
    observer: Option<Observer<'a>>,
    subspace: Option<usize>,
    radius: Option<f64>,
    nodes: Option<usize>,
}

impl<'a> Solver<'a> {
    /// A search for every eigenpair of `problem` in `interval`.
    pub fn new(problem: &'a Problem<'a>, interval: Interval) -> Self {
        Self {
            problem,
            interval,
            wanted: Wanted::All,
            tolerance: 1e-12,
            closed: false,
            certify: false,
            engine: EngineKind::Auto,
            method: Method::Auto,
            seed: 0,
            memory_limit: u64::MAX,
            time_limit: None,
            max_iterations: None,
            start_vectors: None,
            observer: None,
            subspace: None,
            radius: None,
            nodes: None,
        }
    }

    /// Only the `count` largest in the interval, or all if it has fewer.
    pub fn largest(self, count: usize) -> Self {
        Self { wanted: Wanted::Largest(count), ..self }
    }

    /// Only the `count` smallest in the interval, or all if it has fewer.
    pub fn smallest(self, count: usize) -> Self {
        Self { wanted: Wanted::Smallest(count), ..self }
    }

    /// The largest ‖Ax − λBx‖/(μ‖x‖) accepted, where μ = ‖A‖_F/√n; 10⁻¹² by default.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Includes the eigenvalues that lie within rounding of an end.
    pub fn closed(self, closed: bool) -> Self {
        Self { closed, ..self }
    }

    /// Proves the count by inertia even when the pairs are found without factoring.
    pub fn certify(self, certify: bool) -> Self {
        Self { certify, ..self }
    }

    /// Forces an engine. [`Method::Auto`] runs on `Chebyshev` or `Direct`.
    pub fn engine(self, engine: EngineKind) -> Self {
        Self { engine, ..self }
    }

    /// Runs one of the paper's methods instead.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Seeds the random vectors. One seed gives one result, whatever the thread count.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Bounds the bytes of factors, bases and results. The solver takes thinner slices or the other
    /// engine to fit, or refuses with the figures. There is no limit by default.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// Returns what has converged after this long. A factorization under way finishes first.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Returns what has converged after this many filter passes.
    pub fn max_iterations(self, passes: usize) -> Self {
        Self { max_iterations: Some(passes), ..self }
    }

    /// Guesses at eigenvectors, one a column. Those that already meet the tolerance cost nothing more.
    pub fn start_vectors(self, vectors: MatRef<'a, f64>) -> Self {
        Self { start_vectors: Some(vectors), ..self }
    }

    /// Is told of each step before it starts, and can stop the run, which is then partial.
    pub fn observer(self, observer: &'a dyn Fn(&Progress) -> ControlFlow<()>) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// The block width m of the paper's methods; by default 1.5 times the count, and 8 more.
    pub fn subspace(self, m: usize) -> Self {
        Self { subspace: Some(m), ..self }
    }

    /// The radius r of F₂P and FEAST₂; by default twice the interval's width.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// The Gauss-Legendre order q of the paper's methods; 8 by default.
    pub fn nodes(self, order: usize) -> Self {
        Self { nodes: Some(order), ..self }
    }

    /// Finds the pairs. Check the solution's [`status`](Solution::status): reaching a limit is not
    /// an error.
    pub fn solve(&self) -> Result<Solution> {
        self.check()?;
        // Slices rise from the lower end and F₂P works down from the upper, so mirror A to suit.
        let mirrored = match self.wanted {
            Wanted::All => false,
            Wanted::Largest(_) => self.method == Method::Auto,
            Wanted::Smallest(_) => self.method != Method::Auto,
        };
        let frame = Frame::new(self, mirrored)?;
        let (monitor, mut harvest) = (Monitor::new(self), Harvest::new(&frame));
        let ending = if self.method == Method::Auto {
            Route::choose(&frame, &monitor)
                .and_then(|route| route.cover(&frame, &monitor, &mut harvest))
        } else {
            contour::cover(&frame, &monitor, &mut harvest)
        };
        match ending {
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::Stopped(shortfall)) => harvest.shortfall = Some(shortfall),
            Ok(()) => {}
        }
        harvest.into_solution(&monitor)
    }

    fn check(&self) -> Result<()> {
        let tolerance = self.tolerance;
        let requirement = format_args!("must lie between 0 and 1, not {tolerance}");
        require(0.0 < tolerance && tolerance < 1.0, "the tolerance", requirement)?;
        require(self.most() > 0, "the number of pairs", "must be at least 1")?;
        if let Some(vectors) = self.start_vectors {
            require_size("a start vector", self.problem.dim(), vectors.nrows())?;
            require(vectors.is_all_finite(), "the start vectors", "must be finite")?;
        }
        let requirement = "of FEAST is set by the interval: leave it out, or choose feast2";
        require(self.method != Method::Feast || self.radius.is_none(), "the radius", requirement)?;
        let tuned = self.subspace.is_some() || self.radius.is_some() || self.nodes.is_some();
        let requirement = "belong to the paper's methods: choose f2p, feast2 or feast";
        require(
            self.method != Method::Auto || !tuned,
            "the subspace, radius and nodes",
            requirement,
        )
    }

    /// The most pairs that are wanted.
    fn most(&self) -> usize {
        match self.wanted {
            Wanted::All => usize::MAX,
            Wanted::Smallest(count) | Wanted::Largest(count) => count,
        }
    }
}
