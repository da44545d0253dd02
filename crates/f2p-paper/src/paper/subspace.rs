//! Algorithms 1 to 3: the general subspace iteration, FEAST, FEAST₂ and plain PSI.

use std::ops::ControlFlow;

use f2p_linalg::error::require;

use super::pencil::Pencil;
use super::ritz::Projection;
use super::{Iteration, Outcome, Stop, check_start};
use crate::engine::Engine;
use crate::{Block, Interval, Problem, Result};

type Observer<'a> = Box<dyn FnMut(&Iteration) -> ControlFlow<()> + 'a>;

/// The iterations that precede F₂P in the paper. As printed there, their residuals
/// ‖Ax − λx‖/‖x‖ are not scaled by μ. They return the pairs of their last iteration.
///
/// ```
/// use f2p::paper::{Stop, SubspaceIteration};
///
/// let problem = f2p::Problem::diagonal(&[1.0, 2.0, 3.0, 40.0, 50.0])?;
/// let outcome = SubspaceIteration::new(&problem, f2p::Block::random(5, 2, 0)).tolerance(1e-10).psi()?;
/// assert_eq!(outcome.stop, Stop::Tolerance);
/// assert!((outcome.pairs.values[0] - 50.0).abs() < 1e-10);
/// # Ok::<(), f2p::Error>(())
/// ```
pub struct SubspaceIteration<'a> {
    problem: &'a Problem<'a>,
    start: Block,
    max_it: usize,
    tolerance: f64,
    observer: Observer<'a>,
}

impl<'a> SubspaceIteration<'a> {
    /// An iteration from the block `start`, for 50 iterations unless told otherwise.
    pub fn new(problem: &'a Problem<'a>, start: Block) -> Self {
        Self {
            problem,
            start,
            max_it: 50,
            tolerance: 0.0,
            observer: Box::new(|_| ControlFlow::Continue(())),
        }
    }

    /// The most iterations.
    pub fn max_it(self, max_it: usize) -> Self {
        Self { max_it, ..self }
    }

    /// Stops once there are wanted Ritz values and all their residuals are below this.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Is shown each iteration, and can stop the run.
    pub fn observer(self, observer: impl FnMut(&Iteration) -> ControlFlow<()> + 'a) -> Self {
        Self { observer: Box::new(observer), ..self }
    }

    /// Algorithm 1, where `rho(block, k)` replaces the block by ρ(A) times it. The generalized
    /// problem of line 5 is reduced by the Cholesky factor of QᵀQ, which is to orthonormalize Q.
    pub fn general(
        self,
        wanted: Interval,
        rho: impl FnMut(&mut Block, usize) -> Result<()>,
    ) -> Result<Outcome> {
        self.iterate(wanted, rho, |ritz| ritz.basis.times(ritz.coordinates.as_ref()))
    }

    /// FEAST: Algorithm 1 with ρ = ζ, from an engine for
    /// [`Filter::one_circle`](crate::filter::Filter::one_circle). It needs m ≥ s.
    pub fn feast(self, interval: Interval, engine: &mut dyn Engine) -> Result<Outcome> {
        self.general(interval, |block, pass| engine.apply(block, pass))
    }

    /// Algorithm 2, FEAST₂, from an engine for
    /// [`Filter::two_circles`](crate::filter::Filter::two_circles). It needs m ≥ s.
    pub fn feast2(self, interval: Interval, engine: &mut dyn Engine) -> Result<Outcome> {
        self.iterate(interval, |block, pass| engine.apply(block, pass), |ritz| ritz.basis)
    }

    /// Algorithm 3, power subspace iteration: the m eigenvalues of largest magnitude.
    pub fn psi(self) -> Result<Outcome> {
        self.iterate(Interval::ALL, |_, _| Ok(()), |ritz| ritz.image)
    }

    /// Filters, projects, tests, and takes the `next` block from the projection.
    fn iterate(
        mut self,
        wanted: Interval,
        mut filter: impl FnMut(&mut Block, usize) -> Result<()>,
        next: impl Fn(Projection) -> Block,
    ) -> Result<Outcome> {
        self.problem.require_standard("Algorithms 1 to 3 have no mass matrix")?;
        check_start(self.problem, &self.start)?;
        let pencil = Pencil::new(self.problem)?;
        require(self.max_it > 0, "max_it", "must be at least 1")?;
        let (mut block, mut history) = (self.start.with_simd(self.problem.simd()), Vec::new());
        loop {
            filter(&mut block, history.len())?;
            check_start(self.problem, &block)?;
            let ritz = Projection::new(&pencil, block, history.len() as u64)?;
            let found = ritz.select(&pencil, &ritz.inside(wanted), 1.0);
            let iteration = found.iteration(0);
            let observed = (self.observer)(&iteration);
            history.push(iteration);
            let stop = if (0.0..self.tolerance).contains(&found.error()) {
                Stop::Tolerance
            } else if history.len() == self.max_it {
                Stop::MaxIterations
            } else if observed.is_break() {
                Stop::Observer
            } else {
                block = next(ritz);
                continue;
            };
            return Ok(Outcome { pairs: found.pairs(&ritz.basis, usize::MAX), history, stop });
        }
    }
}
