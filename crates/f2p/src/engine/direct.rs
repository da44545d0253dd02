//! Filtering with one complex symmetric factorization a pole.

use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use super::{Engine, EngineKind, Work};
use crate::cost::Demand;
use crate::error::require_size;
use crate::filter::{Filter, Pole};
use crate::kernel::strip::STRIP;
use crate::kernel::{Panel, Row};
use crate::ldl::{Elimination, Factor, Graph, Symbolic};
use crate::{Block, Error, Problem, Result};

/// A factor that solves less accurately than the paper's BiCG is refused.
const BACKWARD_ERROR: f64 = 1e-10;

/// Applies a filter through sparse LDLᵀ factors of A − zI, made once and kept.
pub struct Direct<'a> {
    problem: Problem<'a>,
    symbolic: Arc<Symbolic>,
    limit: u64,
    filter: Filter,
    factors: Vec<(Complex64, Factor<Complex64>)>,
    work: Work,
}

impl<'a> Direct<'a> {
    /// Factors at every pole. If that would take more than `memory_limit` bytes, it refuses first.
    pub fn new(problem: &Problem<'a>, filter: &Filter, memory_limit: Option<u64>) -> Result<Self> {
        let elimination = demand(filter, 64, 50).order(&Graph::of(problem)?, f64::INFINITY)?;
        Self::with_order(problem, filter, &elimination, memory_limit)
    }

    pub(super) fn with_order(
        problem: &Problem<'a>,
        filter: &Filter,
        elimination: &Elimination,
        memory_limit: Option<u64>,
    ) -> Result<Self> {
        problem.require_standard("the paper's filters have no mass matrix")?;
        let mut engine = Self {
            problem: problem.clone(),
            symbolic: Arc::new(Symbolic::new(problem, elimination)),
            limit: memory_limit.unwrap_or(u64::MAX),
            filter: filter.clone(),
            factors: Vec::new(),
            work: Work::default(),
        };
        engine.retarget(filter)?;
        Ok(engine)
    }

    /// Changes the filter, keeping the factors of the poles that the two share, and starts the
    /// count of work afresh.
    pub fn retarget(&mut self, filter: &Filter) -> Result<()> {
        self.symbolic.check_memory::<Complex64>(filter.poles().count(), self.limit)?;
        (self.filter, self.work) = (filter.clone(), Work::default());
        self.factors.retain(|(point, _)| filter.poles().any(|pole| pole.point == *point));
        for pole in filter.poles() {
            if self.factor_at(pole).is_err() {
                let factor = self.symbolic.factor(pole.point, self.limit)?;
                self.check(pole.point, &factor)?;
                self.factors.push((pole.point, factor));
                self.work.factorizations += 1;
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
        let x = factor.solve_block(&b, &mut Panel::zeros(b.nrows()));
        let mut residual = self.problem.times(&x);
        residual.add_multiple(&b, -1.0);
        residual.add_multiple(&x, -z.re);
        let swapped = x.select(&Vec::from_iter((0..2 * STRIP).map(|j| j ^ STRIP)));
        residual.add_scaled(&swapped, [[z.im; STRIP], [-z.im; STRIP]].as_flattened());
        let allowed = BACKWARD_ERROR * (self.problem.scale() + z.norm()) * x.to_mat().norm_l2();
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

/// Complex arithmetic costs four times as much as real.
pub(super) fn demand(filter: &Filter, columns: usize, passes: usize) -> Demand {
    let factorizations = 4.0 * filter.poles().count() as f64;
    Demand { factorizations, solved_columns: factorizations * columns as f64 * passes as f64 }
}

impl Engine for Direct<'_> {
    fn name(&self) -> &'static str {
        EngineKind::Direct.name()
    }

    fn apply(&mut self, block: &mut Block, _pass: usize) -> Result<()> {
        require_size("the block's vector", self.problem.dim(), block.nrows())?;
        for circle in self.filter.circles() {
            let halves = (0..block.ncols().div_ceil(STRIP)).into_par_iter();
            let sums = halves.map(|half| {
                self.filter_half(circle.poles(), &block.panels()[half / 2], half % 2 * STRIP)
            });
            for (half, sum) in sums.collect::<Result<Vec<_>>>()?.into_iter().enumerate() {
                for (row, sum) in block.panels_mut()[half / 2].iter_mut().zip(sum) {
                    row.0[half % 2 * STRIP..][..STRIP].copy_from_slice(&sum);
                }
            }
            self.work.solves += (circle.poles().len() * block.ncols()) as u64;
        }
        Ok(())
    }

    fn work(&self) -> Work {
        self.work
    }
}
