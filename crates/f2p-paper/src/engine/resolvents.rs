//! Sums of resolvents, from one complex symmetric factorization a pole.

use std::sync::Arc;

use f2p_linalg::cost::Demand;
use f2p_linalg::kernel::strip::STRIP;
use f2p_linalg::kernel::{Panel, Row};
use f2p_linalg::ldl::{Elimination, Factor, Limits, Symbolic};
use num_complex::Complex64;
use rayon::prelude::*;

use crate::filter::Pole;
use crate::{Block, Error, Problem, Result};

/// A factor that solves less accurately than the paper's BiCG is refused.
const BACKWARD_ERROR: f64 = 1e-10;

/// The columns and passes that an engine plans for when it is not told.
pub(super) const TYPICAL_RUN: (usize, usize) = (64, 50);

/// What so many `poles` ask of their factors. Complex arithmetic costs four times as much as real.
pub(super) fn demand(poles: usize, (columns, passes): (usize, usize)) -> Demand {
    let factorizations = 4.0 * poles as f64;
    Demand { factorizations, solved_columns: factorizations * columns as f64 * passes as f64 }
}

/// Sparse LDLᵀ factors of A − zI for a set of points z that can change.
pub(super) struct Resolvents<'a> {
    pub problem: Problem<'a>,
    symbolic: Arc<Symbolic>,
    limit: u64,
    factors: Vec<(Complex64, Factor<Complex64>)>,
}

impl<'a> Resolvents<'a> {
    pub fn new(problem: &Problem<'a>, order: &Elimination, limit: Option<u64>) -> Self {
        Self {
            problem: problem.clone(),
            symbolic: Arc::new(Symbolic::new(problem, order)),
            limit: limit.unwrap_or(u64::MAX),
            factors: Vec::new(),
        }
    }

    /// Refuses so many factors if they would not fit in memory.
    pub fn check_memory(&self, factors: usize) -> Result<()> {
        if factors > 0 {
            self.symbolic.check_memory::<Complex64>(factors, self.limit)?;
        }
        Ok(())
    }

    /// Holds the factors of these poles and no others. Returns how many it had to make.
    pub fn hold(&mut self, poles: &[Pole]) -> Result<u64> {
        self.check_memory(poles.len())?;
        self.factors.retain(|(point, _)| poles.iter().any(|pole| pole.point == *point));
        let kept = self.factors.len();
        for pole in poles {
            if self.factor_at(pole).is_err() {
                let limits = Limits { bytes: self.limit, stop: self.problem.stop() };
                let factor = self.symbolic.factor(pole.point, limits)?;
                self.check(pole.point, &factor)?;
                self.factors.push((pole.point, factor));
            }
        }
        Ok((self.factors.len() - kept) as u64)
    }

    /// Replaces `block` by Σ Re{weight·(zB − A)⁻¹B} times it, where B is any mass matrix.
    pub fn apply(&self, poles: &[Pole], block: &mut Block) -> Result<()> {
        if let Some(mass) = self.problem.mass() {
            *block = mass.times(block);
        }
        let halves = (0..block.ncols().div_ceil(STRIP)).into_par_iter();
        let sums =
            halves.map(|half| self.filter_half(poles, &block.panels()[half / 2], half % 2 * STRIP));
        for (half, sum) in sums.collect::<Result<Vec<_>>>()?.into_iter().enumerate() {
            for (row, sum) in block.panels_mut()[half / 2].iter_mut().zip(sum) {
                row.0[half % 2 * STRIP..][..STRIP].copy_from_slice(&sum);
            }
        }
        Ok(())
    }

    fn factor_at(&self, pole: &Pole) -> Result<&Factor<Complex64>> {
        let found = self.factors.iter().find(|(point, _)| *point == pole.point);
        found.map(|(_, factor)| factor).ok_or(Error::Breakdown { step: "an earlier factorization" })
    }

    /// Measures the backward error of a solve with random right-hand sides.
    fn check(&self, z: Complex64, factor: &Factor<Complex64>) -> Result<()> {
        let b = self.problem.random_block(2 * STRIP, 0);
        let mut x = b.blank(b.ncols());
        factor.solve(&b.panels()[0], &mut x.panels_mut()[0], &mut Panel::zeros(b.nrows()));
        let mut residual = self.problem.times(&x);
        residual.add_multiple(&b, -1.0);
        let weighted = self.problem.mass().map_or_else(|| x.clone(), |mass| mass.times(&x));
        residual.add_multiple(&weighted, -z.re);
        let swapped = weighted.select(&Vec::from_iter((0..2 * STRIP).map(|j| j ^ STRIP)));
        residual.add_scaled(&swapped, [[z.im; STRIP], [-z.im; STRIP]].as_flattened());
        let mass_size = self.problem.mass().map_or(1.0, |mass| mass.root_mean_square());
        let allowed =
            BACKWARD_ERROR * (self.problem.scale() + z.norm() * mass_size) * x.to_mat().norm_l2();
        if residual.to_mat().norm_l2() <= allowed {
            Ok(())
        } else {
            Err(Error::Breakdown { step: "the factorization" })
        }
    }

    /// Σ Re{weight·(zI − A)⁻¹y} for the eight columns of `panel` that start at `first`.
    fn filter_half(
        &self,
        poles: &[Pole],
        panel: &[Row],
        first: usize,
    ) -> Result<Vec<[f64; STRIP]>> {
        let mut sum = vec![[0.0; STRIP]; panel.len()];
        let [mut y, mut x, mut scratch] = [(); 3].map(|()| Panel::zeros(panel.len()));
        y.iter_mut()
            .zip(panel)
            .for_each(|(y, row)| y.0[..STRIP].copy_from_slice(&row.0[first..first + STRIP]));
        for pole in poles {
            self.problem.stop().check()?;
            self.factor_at(pole)?.solve(&y, &mut x, &mut scratch);
            for (sum, x) in sum.iter_mut().zip(x.iter()) {
                for (k, sum) in sum.iter_mut().enumerate() {
                    *sum -= pole.weight.re * x.0[k] - pole.weight.im * x.0[k + STRIP];
                }
            }
        }
        Ok(sum)
    }
}
