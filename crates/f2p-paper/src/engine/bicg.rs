//! The paper's Krylov solves.
//!
//! With a real right-hand side, BiCG on zI − A is the conjugate orthogonal method (COCG), whose
//! iterates are the Galerkin solutions in the real Lanczos basis of A. So all nodes of a circle
//! share one basis: a first pass finds each node's solution in it, and a second rebuilds it.

use f2p_linalg::error::require_size;
use f2p_linalg::problem::Reordered;
use f2p_linalg::tridiagonal::Recurrence;
use num_complex::Complex64;

use super::interface::{Engine, EngineKind, NO_MASS, Work};
use crate::filter::{Circle, Filter};
use crate::{Block, Error, Problem, Result};

/// The paper's stopping rule ‖r‖/‖b‖.
const TOLERANCE: f64 = 1e-10;

const MAX_STEPS: usize = 500_000;

/// Applies a filter by solving each node's system with BiCG to a relative residual of 10⁻¹⁰.
pub struct Bicg<'a> {
    matrix: Reordered<'a>,
    filter: Filter,
    tolerance: f64,
    work: Work,
}

impl<'a> Bicg<'a> {
    /// Prepares to solve with the filter's poles.
    pub fn new(problem: &Problem<'a>, filter: &Filter) -> Result<Self> {
        problem.require_standard(NO_MASS)?;
        Ok(Self {
            matrix: Reordered::new(problem),
            filter: filter.clone(),
            tolerance: TOLERANCE,
            work: Work::default(),
        })
    }

    /// Solves accurately enough for eigenpairs to reach this `residual`, which the paper's rule does not
    /// below about 10⁻¹⁰.
    #[doc(hidden)]
    pub fn for_residual(self, residual: f64) -> Self {
        Self { tolerance: (residual / 100.0).clamp(1e-16, TOLERANCE), ..self }
    }

    /// Passes `block` through the circles, and gives the steps that each took. Without `finish`,
    /// the last circle's solutions are never formed.
    fn pass(&self, block: &Block, finish: bool) -> Result<(Block, Vec<usize>)> {
        let (problem, circles) = (&self.matrix.problem, self.filter.circles());
        require_size("the block's vector", problem.dim(), block.nrows())?;
        let mut steps = Vec::new();
        let filtered = self.matrix.map(block, |start| {
            circles.iter().try_fold(start.clone(), |x, circle| {
                let solves = Solves::run(problem, circle, &x, self.tolerance)?;
                steps.push(solves.tridiagonals.len());
                let is_needed = finish || steps.len() < circles.len();
                if is_needed { solves.sum(problem, circle, &x) } else { Ok(x) }
            })
        })?;
        Ok((filtered, steps))
    }
}

impl Engine for Bicg<'_> {
    fn name(&self) -> &'static str {
        EngineKind::Bicg.name()
    }

    fn apply(&mut self, block: &mut Block, _pass: usize) -> Result<()> {
        let (filtered, steps) = self.pass(block, true)?;
        *block = filtered;
        self.work.products += (2 * steps.iter().sum::<usize>() * block.ncols()) as u64;
        self.work.solves += (self.filter.poles().count() * block.ncols()) as u64;
        self.work.krylov_steps = self.work.krylov_steps.max(steps.into_iter().max());
        Ok(())
    }

    fn work(&self) -> Work {
        self.work
    }
}

/// The paper's `#iter`: the most BiCG steps that any node needs for any of these columns, as
/// they pass through the filter once.
pub fn krylov_steps(problem: &Problem<'_>, filter: &Filter, columns: &Block) -> Result<usize> {
    let narrow = columns.in_lanes(columns.layout().for_width(columns.ncols()).lanes);
    let (_, steps) = Bicg::new(problem, filter)?.pass(&narrow, false)?;
    Ok(steps.into_iter().max().unwrap_or(0))
}

/// The solves of one circle, in Lanczos coordinates.
struct Solves {
    /// (α, β) by step, then column.
    tridiagonals: Vec<Vec<(f64, f64)>>,
    /// The step count at which each converged, by column, then node.
    lengths: Vec<Vec<usize>>,
}

impl Solves {
    fn run(problem: &Problem<'_>, circle: &Circle, x: &Block, tolerance: f64) -> Result<Self> {
        let poles = circle.poles();
        let mut recurrence = Recurrence::new(problem, x);
        let mut solves =
            Self { tridiagonals: Vec::new(), lengths: vec![vec![0; poles.len()]; x.ncols()] };
        // For each system: β²/pivot of the LDLᵀ of zI − T, and the relative residual.
        let mut states = vec![vec![(Complex64::ZERO, 1.0); poles.len()]; x.ncols()];
        while states.iter().flatten().any(|state| state.1 >= tolerance) {
            problem.stop().check()?;
            let step = recurrence.advance();
            if solves.tridiagonals.len() == MAX_STEPS
                || step.iter().any(|(alpha, _)| !alpha.is_finite())
            {
                return Err(Error::Breakdown { step: "BiCG" });
            }
            for ((&(alpha, beta), states), lengths) in
                step.iter().zip(&mut states).zip(&mut solves.lengths)
            {
                for ((pole, (carry, residual)), length) in poles.iter().zip(states).zip(lengths) {
                    if *residual >= tolerance {
                        let ratio = beta * (pole.point - alpha - *carry).finv();
                        (*carry, *residual, *length) =
                            (beta * ratio, *residual * ratio.norm(), *length + 1);
                    }
                }
            }
            solves.tridiagonals.push(step);
        }
        Ok(solves)
    }

    /// Σ Re{weight·solution} for every column.
    fn sum(&self, problem: &Problem<'_>, circle: &Circle, x: &Block) -> Result<Block> {
        let mut weights = vec![vec![0.0; x.ncols()]; self.tridiagonals.len()];
        for (column, norm) in x.norms().into_iter().enumerate() {
            for (pole, &length) in circle.poles().iter().zip(&self.lengths[column]) {
                for (weights, y) in
                    weights.iter_mut().zip(self.solution(column, pole.point, length))
                {
                    weights[column] += norm * (pole.weight * y).re;
                }
            }
        }
        let (mut recurrence, mut sum) = (Recurrence::new(problem, x), x.blank(x.ncols()));
        for weights in &weights {
            sum.add_scaled(&recurrence.current, weights);
            problem.stop().check()?;
            recurrence.advance();
        }
        Ok(sum)
    }

    /// (zI − T)⁻¹e₁ for the leading `length` rows of one column's T.
    fn solution(&self, column: usize, z: Complex64, length: usize) -> Vec<Complex64> {
        let entry = |k: usize| self.tridiagonals[k][column];
        let mut y = vec![Complex64::ZERO; length];
        let mut inverse_pivot = Complex64::ZERO;
        for k in (0..length).rev() {
            let (alpha, beta) = entry(k);
            inverse_pivot = (z - alpha - beta * inverse_pivot * beta).finv();
            y[k] = inverse_pivot;
        }
        for k in 1..length {
            y[k] = y[k] * entry(k - 1).1 * y[k - 1];
        }
        y
    }
}
