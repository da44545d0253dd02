//! The transform A, or B⁻¹A, with the user's inverse of the mass or by conjugate gradients.

use f2p_linalg::block::thick_restart::INDEFINITE_MASS;
use f2p_linalg::cost;

use super::Transform;
use crate::Block;
use crate::solver::accuracy::{ErrorBound, INEXACT_INVERSE, Pair, lanczos_residual};
use crate::solver::{Flow, Pencil, Setup};

/// Conjugate gradients end at this residual, relative to the right-hand side.
const SOLVED: f64 = 1e-14;
const SOLVED_FOR_A_NORM: f64 = 1e-3;

/// A mass that takes more steps is too ill-conditioned to be inverted by products.
const MOST_STEPS: usize = 5000;

/// A mass on which the square of a residual grows by this factor is singular.
const DIVERGED: f64 = 1e16;

/// About the steps that the mass of finite elements takes.
const TYPICAL_STEPS: f64 = 30.0;

pub struct Unshifted<'a> {
    setup: &'a Setup<'a>,
    /// The diagonal of B⁻¹, if B has no other entries.
    reciprocals: Option<Vec<f64>>,
}

/// Whether any mass is known to be diagonal.
fn is_lumped(setup: &Setup<'_>) -> bool {
    setup.metric.pencil == Pencil::Definite { floor: Some(1.0) }
}

impl<'a> Unshifted<'a> {
    pub fn new(setup: &'a Setup<'a>) -> Flow<Self> {
        if !setup.metric.is_definite() {
            return Err(INDEFINITE_MASS.into());
        } else if let Some(inverse) =
            setup.problem.inverse_mass().filter(|_| setup.problem.has_mass())
        {
            let (what, b) = ("the inverse mass is not the inverse of the mass", setup.random(1));
            let error = setup.problem.check_inverse(what, [0.0, 1.0], &inverse.times(&b), &b)?;
            setup.noise.set(setup.noise.get().max(error));
        }
        let lumped = setup.problem.mass().filter(|_| is_lumped(setup));
        let reciprocals = lumped.map(|mass| mass.diagonal().into_iter().map(f64::recip).collect());
        Ok(Self { setup, reciprocals })
    }

    /// The predicted cost of applying it to one column.
    pub fn price(setup: &Setup<'_>) -> f64 {
        let problem = &setup.problem;
        let inversion = if problem.inverse_mass().is_some() { 2.0 } else { TYPICAL_STEPS };
        cost::products(problem, 1, 1) * if is_lumped(setup) { 1.0 } else { 1.0 + inversion }
    }

    /// B⁻¹·`b`, to the relative residual `share`.
    fn divide(&self, mut b: Block, share: f64) -> Flow<Block> {
        let (setup, ncols) = (self.setup, b.ncols());
        if is_lumped(setup) {
            self.reciprocals.iter().for_each(|reciprocals| b.scale_rows(reciprocals));
            return Ok(b);
        } else if let Some(inverse) = setup.problem.inverse_mass() {
            setup.monitor.tally(cost::products(&setup.problem, ncols, 1), |work| {
                work.solves += ncols as u64
            });
            return Ok(inverse.times(&b));
        }
        let (mut x, mut direction, mut squares, mut residual) =
            (b.blank(ncols), b.clone(), b.dots(&b), b);
        let goals = Vec::from_iter(
            squares.iter().map(|square| square * share.max(setup.noise.get() / 4.0).powi(2)),
        );
        let first = squares.clone();
        for _ in 0..MOST_STEPS {
            let is_active =
                Vec::from_iter(squares.iter().zip(&goals).map(|(square, goal)| square > goal));
            if !is_active.contains(&true) {
                return Ok(x);
            }
            setup.monitor.stop.check()?;
            setup.monitor.charge(cost::products(&setup.problem, ncols, 1));
            let image = setup.mass_times(&direction).into_owned();
            let ratios = |top: &[f64], bottom: &[f64]| {
                Vec::from_iter(
                    (0..ncols).map(|j| if is_active[j] { top[j] / bottom[j] } else { 0.0 }),
                )
            };
            let steps = ratios(&squares, &direction.dots(&image));
            if !steps.iter().all(|step| (0.0..f64::INFINITY).contains(step)) {
                break;
            }
            x.add_scaled(&direction, &steps);
            residual.add_scaled(&image, &Vec::from_iter(steps.iter().map(|step| -step)));
            let previous = std::mem::replace(&mut squares, residual.dots(&residual));
            if squares.iter().zip(&first).any(|(square, first)| *square > DIVERGED * first) {
                break;
            }
            direction.scale_columns(&ratios(&squares, &previous));
            direction.add_multiple(&residual, 1.0);
        }
        Err(INDEFINITE_MASS.into())
    }
}

impl Transform for Unshifted<'_> {
    fn apply(&self, x: &Block) -> Flow<Block> {
        self.setup.tally_products(x.ncols(), 1);
        self.divide(self.setup.problem.times(x), SOLVED)
    }

    fn gain(&self, value: f64) -> f64 {
        value
    }

    fn value(&self, theta: f64) -> f64 {
        theta
    }

    fn precision(&self, theta: f64) -> (f64, f64) {
        (lanczos_residual(self.setup, self.setup.likely_scale(theta), theta) / theta.abs(), 0.0)
    }

    fn seconds(&self) -> f64 {
        Self::price(self.setup)
    }

    fn error_bound(&self) -> Option<&dyn ErrorBound> {
        self.setup.problem.has_mass().then_some(self)
    }
}

impl ErrorBound for Unshifted<'_> {
    /// The residual's norm in B⁻¹.
    fn errors(&self, pairs: &[Pair], residuals: &Block) -> Vec<f64> {
        let Ok(images) = self.divide(residuals.clone(), SOLVED_FOR_A_NORM) else {
            return vec![f64::INFINITY; pairs.len()];
        };
        let error =
            |(pair, square): (&Pair, f64)| INEXACT_INVERSE * (square / pair.mass).abs().sqrt();
        pairs.iter().zip(residuals.dots(&images)).map(error).collect()
    }
}
