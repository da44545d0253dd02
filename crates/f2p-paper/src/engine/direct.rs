//! Filtering with one factorization a pole.

use f2p_linalg::error::require_size;
use f2p_linalg::ldl::{Elimination, Graph};

use super::interface::{Engine, EngineKind, Work};
use super::resolvents::{Resolvents, TYPICAL_RUN, demand};
use crate::filter::Filter;
use crate::{Block, Problem, Result};

/// Applies a filter through sparse LDLᵀ factors of A − zI, made once and kept. With a mass matrix it
/// factors A − zB, and applies the filter of B⁻¹A.
pub struct Direct<'a> {
    resolvents: Resolvents<'a>,
    filter: Filter,
    work: Work,
}

impl<'a> Direct<'a> {
    /// Factors at every pole. If that would take more than `memory_limit` bytes, it refuses first.
    pub fn new(problem: &Problem<'a>, filter: &Filter, memory_limit: Option<u64>) -> Result<Self> {
        let demand = demand(filter.poles().count(), TYPICAL_RUN);
        let order = demand.order(Graph::of(problem)?, f64::INFINITY)?;
        Self::with_order(problem, filter, &order, memory_limit)
    }

    pub(super) fn with_order(
        problem: &Problem<'a>,
        filter: &Filter,
        order: &Elimination,
        memory_limit: Option<u64>,
    ) -> Result<Self> {
        let resolvents = Resolvents::new(problem, order, memory_limit);
        let mut engine = Self { resolvents, filter: filter.clone(), work: Work::default() };
        engine.retarget(filter)?;
        Ok(engine)
    }

    /// Changes the filter, keeping the factors of the poles that the two share, and starts the
    /// count of work afresh.
    pub fn retarget(&mut self, filter: &Filter) -> Result<()> {
        let factorizations = self.resolvents.hold(&Vec::from_iter(filter.poles().copied()))?;
        (self.filter, self.work) = (filter.clone(), Work { factorizations, ..Work::default() });
        Ok(())
    }
}

impl Engine for Direct<'_> {
    fn name(&self) -> &'static str {
        EngineKind::Direct.name()
    }

    fn apply(&mut self, block: &mut Block, _pass: usize) -> Result<()> {
        require_size("the block's vector", self.resolvents.problem.dim(), block.nrows())?;
        for circle in self.filter.circles() {
            self.resolvents.apply(circle.poles(), block)?;
            self.work.solves += (circle.poles().len() * block.ncols()) as u64;
        }
        Ok(())
    }

    fn work(&self) -> Work {
        self.work
    }
}
