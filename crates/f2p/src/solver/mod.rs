//! The automatic solver: one call, and a complete answer.
//!
//! The problem is scaled and classified once, in a [`setup`]. The [`plan`] orders the attempts by
//! predicted work, and the [`driver`] runs them. Each is a [`search`] on a [`transform`], and adds to
//! the [`locked`] pairs. Only [`accuracy`] judges the pairs, and the evidence that none is missing.

mod accuracy;
mod answer;
mod counting;
mod density;
mod driver;
mod inertia;
mod locked;
mod monitor;
mod options;
mod plan;
mod progress;
mod questions;
mod ranking;
mod restate;
mod ritz;
mod run;
mod search;
mod sequence;
mod setup;
mod slices;
mod solution;
mod transform;

use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use f2p_linalg::window::{Side, Window};
use faer::{Mat, MatRef};
use sprs::CsMat;

use inertia::Counter;
use locked::Locked;
use monitor::{Budget, Flow, Halt, Monitor};
use options::{Options, Wanted};
pub use progress::{Progress, Stage};
use ranking::Ranking;
pub use ranking::{Spectral, Which};
use ritz::Ritz;
pub use sequence::Sequence;
use setup::{Pencil, Priority, Setup};
pub use solution::{Count, Density, Method, Shortfall, Solution, Status};

use crate::engine::EngineKind;
use crate::{Block, Interval, Problem, Result, Scalar};

/// All eigenpairs of the symmetric `matrix` in the open interval (`lower`, `upper`).
///
/// See the [crate's front page](crate) for an example, and [`Solver`] for the options.
pub fn solve(matrix: &CsMat<f64>, lower: f64, upper: f64) -> Result<Solution> {
    let interval = Interval::new(lower, upper)?;
    Solver::new(&Problem::new(matrix)?, interval).solve()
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
pub struct Solver<'a, T = f64> {
    options: Options<'a>,
    scalar: PhantomData<T>,
}

impl<'a, T: Scalar> Solver<'a, T> {
    /// A search for every eigenpair of `problem` in `interval`.
    pub fn new(problem: &'a Problem<'a, T>, interval: Interval) -> Self {
        Self { options: Options::new(problem.clone().retyped(), interval), scalar: PhantomData }
    }

    fn with(mut self, change: impl FnOnce(&mut Options<'a>)) -> Self {
        change(&mut self.options);
        self
    }

    /// Only the `count` largest in the interval, or all if it has fewer.
    pub fn largest(self, count: usize) -> Self {
        self.with(|options| options.wanted = Wanted::Largest(count))
    }

    /// Only the `count` smallest in the interval, or all if it has fewer.
    pub fn smallest(self, count: usize) -> Self {
        self.with(|options| options.wanted = Wanted::Smallest(count))
    }

    /// Only the `count` in the interval that are nearest to `target`, or all if it has fewer.
    ///
    /// ```
    /// use f2p::{Interval, Problem, Solver};
    ///
    /// let problem = Problem::diagonal(&[-9.0, 2.0, 3.0, 4.0, 5.0])?;
    /// let solver = Solver::new(&problem, Interval::ALL);
    /// let near = solver.clone().nearest(2, 3.4).solve()?.eigenvalues;
    /// assert!((near[0] - 3.0).abs() < 1e-12 && (near[1] - 4.0).abs() < 1e-12);
    /// assert!((solver.largest_magnitude(1).solve()?.eigenvalues[0] + 9.0).abs() < 1e-12);
    /// # Ok::<(), f2p::Error>(())
    /// ```
    pub fn nearest(self, count: usize, target: f64) -> Self {
        self.with(|options| options.wanted = Wanted::Nearest(count, target))
    }

    /// Only the `count` in the interval that are farthest from zero, or all if it has fewer.
    pub fn largest_magnitude(self, count: usize) -> Self {
        self.ranked(count, Which::LargestMagnitude, Spectral::Plain)
    }

    /// Only the `count` that a rule picks from a function of the eigenvalues: the `which`, `sigma` and
    /// `mode` of ARPACK and SciPy. A shifted ranking takes the interval as [closed](Self::closed).
    ///
    /// ```
    /// use f2p::{Interval, Problem, Solver, Spectral, Which};
    ///
    /// let problem = Problem::diagonal(&[-9.0, 2.0, 3.0, 4.0, 5.0])?;
    /// let above = Solver::new(&problem, Interval::ALL).ranked(1, Which::Largest, Spectral::ShiftInvert(3.1));
    /// assert!((above.solve()?.eigenvalues[0] - 4.0).abs() < 1e-12);
    /// # Ok::<(), f2p::Error>(())
    /// ```
    pub fn ranked(self, count: usize, which: Which, spectral: Spectral) -> Self {
        let wanted = match (which, spectral) {
            (Which::Largest, Spectral::Plain) => Wanted::Largest(count),
            (Which::Smallest, Spectral::Plain) => Wanted::Smallest(count),
            (Which::SmallestMagnitude, Spectral::Plain) => Wanted::Nearest(count, 0.0),
            (Which::LargestMagnitude, Spectral::ShiftInvert(shift)) => {
                Wanted::Nearest(count, shift)
            }
            _ => Wanted::Ranked(count, Ranking { which, spectral }),
        };
        self.with(|options| {
            (options.wanted, options.closed) =
                (wanted, options.closed || spectral != Spectral::Plain)
        })
    }

    /// The largest ‖Ax − λBx‖/(μ‖x‖) accepted, where μ = ‖A‖_F/√n; 10⁻¹² by default. Each value
    /// also meets it on its own scale, (|x|ᵀ|A||x| + |λ|·|x|ᵀ|B||x|)/|xᵀBx|. If it is not set, an
    /// inexact operator is solved to the accuracy that it has.
    pub fn tolerance(self, tolerance: f64) -> Self {
        self.with(|options| (options.tolerance, options.is_tolerance_set) = (tolerance, true))
    }

    /// Bounds each value's error by this `share` of the value instead, as ARPACK does, and of its
    /// distance from the target of [`nearest`](Self::nearest). No value is asked for more than
    /// rounding allows, so 0 means working precision.
    pub fn relative_tolerance(self, share: f64) -> Self {
        self.with(|options| options.relative_tolerance = Some(share))
    }

    /// Includes the eigenvalues whose error bounds reach an end.
    pub fn closed(self, closed: bool) -> Self {
        self.with(|options| options.closed = closed)
    }

    /// Proves the count by inertia even when the pairs are found without factoring.
    pub fn certify(self, certify: bool) -> Self {
        self.with(|options| options.certify = certify)
    }

    /// Forces an engine. [`Method::Auto`] runs on `Chebyshev`, `Direct`, `Dense`, `Lanczos` or `Lobpcg`.
    pub fn engine(self, engine: EngineKind) -> Self {
        self.with(|options| options.engine = engine)
    }

    /// Runs one of the paper's methods instead.
    pub fn method(self, method: Method) -> Self {
        self.with(|options| options.method = method)
    }

    /// Seeds the random vectors. One seed gives one result, whatever the thread count.
    pub fn seed(self, seed: u64) -> Self {
        self.with(|options| options.seed = seed)
    }

    /// Bounds the bytes of factors, bases and results. The solver takes thinner slices or the other
    /// engine to fit, or refuses with the figures. There is no limit by default.
    pub fn memory_limit(self, bytes: u64) -> Self {
        self.with(|options| options.memory_limit = bytes)
    }

    /// Returns what has converged after this long, give or take a second.
    pub fn time_limit(self, limit: Duration) -> Self {
        self.with(|options| options.time_limit = Some(limit))
    }

    /// Returns what has converged after this many filter passes.
    pub fn max_iterations(self, passes: usize) -> Self {
        self.with(|options| options.max_iterations = Some(passes))
    }

    /// Guesses at eigenvectors, one a column. Those that already meet the tolerance cost nothing more.
    pub fn start_vectors(self, vectors: MatRef<'a, T>) -> Self {
        let block = self.block(vectors);
        self.with(|options| options.start_vectors = Some(block))
    }

    /// Seeks only vectors that are orthogonal to these columns, in the inner product of any mass. If
    /// they are not eigenvectors, the pairs are those of the problem restricted to their complement.
    pub fn orthogonal_to(self, vectors: MatRef<'_, T>) -> Self {
        let block = Some(self.block(vectors)).filter(|block| block.ncols() > 0);
        self.with(|options| options.constraints = block)
    }

    fn block(&self, vectors: MatRef<'_, T>) -> Block {
        let layout = self.options.problem.layout().for_width(vectors.ncols());
        Block::laid_out(vectors.nrows(), vectors.ncols(), layout).filled(|i, j| vectors[(i, j)])
    }

    /// With `false`, one-vector Lanczos and LOBPCG may stop as soon as they have the pairs asked for, as
    /// ARPACK does. That saves products, and [`Solution::checked`] records it.
    pub fn check_for_misses(self, check: bool) -> Self {
        self.with(|options| options.checks_for_misses = check)
    }

    /// Is told of each step before it starts, and can stop the run, which is then partial.
    pub fn observer(self, observer: &'a dyn Fn(&Progress) -> ControlFlow<()>) -> Self {
        self.with(|options| options.observer = Some(observer))
    }

    /// Stops the run, which is then partial, soon after any thread sets `flag`.
    pub fn interrupt(self, flag: &'a AtomicBool) -> Self {
        self.with(|options| options.interrupt = Some(flag))
    }

    /// The block width m of the paper's methods; by default 1.5 times the count, and 8 more.
    pub fn subspace(self, m: usize) -> Self {
        self.with(|options| options.subspace = Some(m))
    }

    /// The radius r of F₂P and FEAST₂; by default twice the interval's width. That of F₂P-LO follows
    /// the density by default.
    pub fn radius(self, radius: f64) -> Self {
        self.with(|options| options.radius = Some(radius))
    }

    /// The Gauss-Legendre order q of the paper's methods; 8 by default.
    pub fn nodes(self, order: usize) -> Self {
        self.with(|options| options.nodes = Some(order))
    }

    /// Finds the pairs. Check the solution's [`status`](Solution::status): reaching a limit is not
    /// an error.
    pub fn solve(&self) -> Result<Solution<T>> {
        restate::solve(&self.options, &Monitor::new(&self.options))
    }

    /// The same, as the next in a [`Sequence`] of nearby problems.
    pub fn solve_in(&self, sequence: &mut Sequence) -> Result<Solution<T>> {
        sequence.solve(&self.options)
    }

    /// How many eigenvalues the interval holds: exact if two factorizations take a few seconds or
    /// less than an estimate would. [`certify`](Self::certify) or the direct engine force the
    /// factorizations, and the chebyshev engine an estimate.
    pub fn count(&self) -> Result<Count> {
        questions::count(&self.options)
    }

    /// A histogram over the part of the interval where eigenvalues can be.
    pub fn density(&self, bins: usize) -> Result<Density> {
        questions::density(&self.options, bins)
    }

    /// `parts` − 1 points, never descending, that cut the interval into slices of about equal count.
    /// A multiple eigenvalue, or too few eigenvalues, can make some coincide.
    pub fn split(&self, parts: usize) -> Result<Vec<f64>> {
        questions::split(&self.options, parts)
    }

    /// Disjoint stretches around the points of [`split`](Self::split), less those that coincide.
    ///
    /// Neighbouring slices both solve their overlap, and are joined at its
    /// [widest gap](Interval::widest_gap). So a multiple eigenvalue comes whole from one slice.
    ///
    /// ```
    /// use f2p::{Interval, Problem, Solver};
    ///
    /// let problem = Problem::diagonal(&[1.0, 2.0, 3.0, 4.0])?;
    /// let overlap = Solver::new(&problem, Interval::new(0.0, 5.0)?).overlaps(2)?[0];
    /// let first = Solver::new(&problem, Interval::new(0.0, overlap.upper())?).solve()?;
    /// assert_eq!(first.eigenvalues.len(), 2);
    /// # Ok::<(), f2p::Error>(())
    /// ```
    pub fn overlaps(&self, parts: usize) -> Result<Vec<Interval>> {
        slices::overlaps(&self.options, parts)
    }

    /// Makes the vectors of several slices orthonormal together, as those of one [`Solution`] are,
    /// and returns them with their new residuals. Apart, they are orthogonal only to residual ÷ gap.
    ///
    /// ```
    /// use f2p::{Interval, Problem, Solver, faer::mat};
    ///
    /// let problem = Problem::diagonal(&[1.0, 2.0])?;
    /// let rough = mat![[1.0, 1e-9], [0.0, 1.0]];
    /// let (_, residuals) = Solver::new(&problem, Interval::ALL).orthonormalize(&[1.0, 2.0], rough)?;
    /// assert!(residuals[1] < 1e-15);
    /// # Ok::<(), f2p::Error>(())
    /// ```
    pub fn orthonormalize(
        &self,
        eigenvalues: &[f64],
        vectors: Mat<T>,
    ) -> Result<(Mat<T>, Vec<f64>)> {
        slices::orthonormalize(&self.options, eigenvalues, vectors)
    }
}
