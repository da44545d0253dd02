//! The transform (A − σB)⁻¹B, with σ near the middle of a slice.

use std::cell::{Cell, RefCell};

use super::Counter;
use crate::kernel::{Panel, WIDTH};
use crate::ldl::Factor;
use crate::solver::frame::Window;
use crate::solver::krylov::Transform;
use crate::solver::monitor::Flow;
use crate::solver::ritz::{residuals, weighted};
use crate::solver::{Frame, Monitor, Stage};
use crate::{Block, Error, dense};

/// Where in the slice to put the shift: off center, since structured matrices have eigenvalues at
/// round places.
const PLACES: [f64; 5] = [0.502_113_7, 0.473_819_3, 0.541_772_9, 0.416_333_1, 0.609_170_3];

/// A shift this much nearer to one eigenvalue than to the slice's ends drowns the others in rounding.
const TOO_NEAR: f64 = 1e5;

/// Solves are refined when their backward error exceeds this share of the tolerance.
const UNREFINED_SHARE: f64 = 0.2;

pub(super) struct ShiftInvert<'a> {
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    factor: Factor<f64>,
    scratch: RefCell<Panel>,
    shift: f64,
    pub window: Window,
    seconds: f64,
    refined: Cell<bool>,
    /// The Lanczos residual to reach, relative to θ.
    precision: Cell<f64>,
}

impl<'a> ShiftInvert<'a> {
    /// Factors, and checks the factor on random vectors. Their images come back too, as a start.
    pub fn new(
        frame: &'a Frame<'a>,
        monitor: &'a Monitor<'a>,
        counter: &mut Counter<'_>,
        window: Window,
    ) -> Flow<(Self, Block)> {
        let (problem, options) = (&frame.problem, frame.options);
        for place in PLACES {
            let shift = window.at(place);
            monitor.begin(Stage::Factoring)?;
            monitor.tally(|work| work.factorizations += 1);
            let factor = counter.symbolic.factor(shift, options.memory_limit)?;
            if factor.inertia.zero > 0 {
                continue;
            }
            // The pair's residual in A is about its residual in F, relative, times |λ − σ|.
            let precision = frame.precision(1.2, window);
            let (refined, precision) = (Cell::new(false), Cell::new(precision));
            let transform = Self {
                frame,
                monitor,
                factor,
                scratch: RefCell::new(Panel::zeros(problem.dim())),
                shift,
                window,
                seconds: counter.seconds.1,
                refined,
                precision,
            };
            let random = problem.random_block(WIDTH, monitor.fresh_seed());
            let image = transform.apply(&random)?;
            let norms = image.norms();
            let nearness = dense::largest(norms.iter().copied()) * window.width();
            if nearness > TOO_NEAR * (problem.dim() as f64).sqrt().min(30.0)
                && place != PLACES[PLACES.len() - 1]
            {
                continue;
            }
            let errors = transform.defect(&image, &weighted(problem, &random)).norms();
            let backward_error =
                dense::largest(errors.iter().zip(&norms).map(|(error, norm)| error / norm))
                    / problem.scale();
            transform.refined.set(backward_error > UNREFINED_SHARE * options.tolerance);
            if backward_error > 1e-6 * (1.0 + shift.abs()) {
                continue;
            }
            counter.record(shift, transform.factor.inertia);
            return Ok((transform, image));
        }
        Err(Error::Breakdown { step: "the factorization" }.into())
    }

    /// Works to a higher accuracy from now on.
    pub fn sharpen(&self) {
        self.refined.set(true);
        self.precision.set((self.precision.get() / 100.0).max(1e-15));
    }

    /// (A − σB)·x − b.
    fn defect(&self, x: &Block, b: &Block) -> Block {
        let mut defect = residuals(&self.frame.problem, &vec![self.shift; x.ncols()], x);
        defect.add_multiple(b, -1.0);
        defect
    }

    fn solve(&self, block: &Block) -> Block {
        self.monitor.tally(|work| work.solves += block.ncols() as u64);
        self.factor.solve_block(block, &mut self.scratch.borrow_mut())
    }
}

impl Transform for ShiftInvert<'_> {
    fn apply(&self, x: &Block) -> Flow<Block> {
        let b = weighted(&self.frame.problem, x);
        let mut solution = self.solve(&b);
        if self.refined.get() {
            solution.add_multiple(&self.solve(&self.defect(&solution, &b)), -1.0);
        }
        Ok(solution)
    }

    fn strength(&self, theta: f64) -> f64 {
        theta * (if theta > 0.0 { self.window.upper } else { self.window.lower } - self.shift)
    }

    fn target(&self, theta: f64) -> f64 {
        // Rounding in a solve moves λ by ε‖A‖, and so θ by θ² times that.
        let noise = 8.0 * f64::EPSILON * (self.frame.typical + self.shift.abs()) * theta.abs();
        theta.abs() * self.precision.get().max(noise.min(1e-3))
    }

    /// One step of inverse iteration, as a correction, which the factor's error hardly touches.
    fn polish(&self, values: &[f64], mut vectors: Block) -> Flow<Block> {
        let correction = self.solve(&residuals(&self.frame.problem, values, &vectors));
        vectors.add_multiple(&correction, -1.0);
        Ok(vectors)
    }

    fn seconds(&self) -> f64 {
        self.seconds * if self.refined.get() { 2.0 } else { 1.0 }
    }
}
