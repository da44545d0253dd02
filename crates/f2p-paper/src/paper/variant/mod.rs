//! F₂P-LO, our variant of F₂P. It is not in the paper.

mod circles;
mod counter;
mod extraction;
mod recurrence;

use std::ops::ControlFlow;

use f2p_linalg::error::{require, require_size};

pub use circles::Circles;
use recurrence::Recurrence;

use super::pencil::Pencil;
use super::{Iteration, Outcome, Stop, check_start, scale_factor};
use crate::engine::Engine;
use crate::{Block, Interval, Problem, Result};

/// F₂P-LO: the largest pairs of an interval, at a cost that does not depend on how many it holds.
/// This variant is ours, not Yeung and Lee's.
///
/// Its [circles](Self::circles) overlap only on the wanted pairs, and a locally optimal three-term
/// recurrence on the filter takes the place of the power step. An iteration filters m vectors, as
/// one of [`F2p`](super::F2p) does, but holds a basis of 3m.
///
/// ```
/// use std::ops::ControlFlow;
/// use f2p::engine::{Diagonal, EngineKind};
/// use f2p::filter::{Filter, Quadrature};
/// use f2p::paper::{F2pLo, Stop};
/// use f2p::{Block, Interval, Problem};
///
/// let problem = Problem::diagonal(&Vec::from_iter((0..1000).map(f64::from)))?;
/// let method = F2pLo::new(Interval::new(100.5, 600.5)?, 12).num_out(3).tolerance(1e-10);
/// let circles = method.circles(&problem, EngineKind::Diagonal, None)?;
/// let rule = Quadrature::gauss_legendre(8)?;
/// let filter = Filter::two_circles(circles.overlap, circles.radius, &rule)?;
/// let outcome = method.run(
///     &problem,
///     &mut Diagonal::new(&problem, &filter)?,
///     |x| filter.eval(x),
///     Block::random(1000, 12, 1),
///     |_, _| ControlFlow::Continue(()),
/// )?;
/// assert_eq!(outcome.stop, Stop::Tolerance);
/// assert!((outcome.pairs.values[2] - 598.0).abs() < 1e-9);
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct F2pLo {
    interval: Interval,
    m: usize,
    num_out: usize,
    radius: Option<f64>,
    max_it: usize,
    tolerance: f64,
    scale: Option<f64>,
    seed: u64,
}

impl F2pLo {
    /// A search of `interval` with `m` vectors.
    pub fn new(interval: Interval, m: usize) -> Self {
        let num_out = (m / 2).max(1);
        Self {
            interval,
            m,
            num_out,
            radius: None,
            max_it: 50,
            tolerance: 0.0,
            scale: None,
            seed: 0,
        }
    }

    /// How many of the largest pairs are wanted; ⌊m/2⌋ by default. The other vectors speed up
    /// convergence, and a run needs one of them to tell that it has skipped nothing.
    pub fn num_out(self, num_out: usize) -> Self {
        Self { num_out, ..self }
    }

    /// The circles' radius; by default it follows the density of the eigenvalues near the wanted ones.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// The most filter passes; 50 by default.
    pub fn max_it(self, max_it: usize) -> Self {
        Self { max_it, ..self }
    }

    /// Stops once τ_r is below this and no pair can have been skipped, short of a freak start block.
    /// By default it never stops early.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The μ that divides residuals; by default [`scale_factor`] with the seed.
    pub fn scale(self, mu: f64) -> Self {
        Self { scale: Some(mu), ..self }
    }

    /// Seeds μ, any estimate of the density, and the directions that refill a block that loses rank.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Iterates from the random block `start`, and returns the pairs of the last pass. The `engine`
    /// applies the filter of the circles, whose value at an eigenvalue is `gain`. The observer sees each
    /// iteration with its m filtered vectors, and can stop the run.
    pub fn run(
        &self,
        problem: &Problem<'_>,
        engine: &mut dyn Engine,
        gain: impl Fn(f64) -> f64,
        start: Block,
        mut observer: impl FnMut(&Iteration, &Block) -> ControlFlow<()>,
    ) -> Result<Outcome> {
        self.check()?;
        check_start(problem, &start)?;
        require_size("the start block's width", self.m, start.ncols())?;
        let mu = self.scale.unwrap_or_else(|| scale_factor(problem, self.seed));
        let pencil = Pencil::new(problem)?;
        let mut recurrence = Recurrence::new(&pencil, start.with_simd(problem.simd()));
        let mut history = Vec::new();
        loop {
            recurrence.step(engine, history.len(), self.seed)?;
            let found = self.extract(&pencil, &recurrence, &gain, mu)?;
            let iteration =
                Iteration::new(found.pairs.values.clone(), found.pairs.residuals.clone(), 0);
            let observed = observer(&iteration, &recurrence.filtered(self.m));
            history.push(iteration);
            let is_accurate = found.pairs.error().unwrap_or(0.0) < self.tolerance;
            let stop = if is_accurate && self.has_skipped_none(&found, &recurrence, &gain) {
                Stop::Tolerance
            } else if history.len() == self.max_it {
                Stop::MaxIterations
            } else if observed.is_break() {
                Stop::Observer
            } else {
                continue;
            };
            return Ok(Outcome { pairs: found.pairs, history, stop });
        }
    }

    fn check(&self) -> Result<()> {
        let m = self.m;
        require(self.interval.width().is_finite(), "the interval", "must have finite ends")?;
        require(
            (1..=m).contains(&self.num_out),
            "num_out",
            format_args!("must be from 1 to m = {m}"),
        )?;
        require(self.max_it > 0, "max_it", "must be at least 1")?;
        require(self.tolerance >= 0.0, "the tolerance", "must not be negative")?;
        for (name, size) in [("the radius", self.radius), ("the scale μ", self.scale)] {
            let is_usable = size.is_none_or(|size| size.is_normal() && size > 0.0);
            require(is_usable, name, "must be positive and finite")?;
        }
        Ok(())
    }
}
