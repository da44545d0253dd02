//! An order of elimination, laid out and priced.

use std::sync::Arc;

use f2p_linalg::cost::{self, Demand};
use f2p_linalg::ldl::{Elimination, Graph, Symbolic};

use super::monitor::{Flow, Monitor};
use super::progress::Stage;
use crate::Problem;

#[derive(Clone)]
pub(super) struct Factorizer {
    pub symbolic: Arc<Symbolic>,
    /// Predicted seconds for one factorization, and for solving one column.
    pub seconds: (f64, f64),
}

impl Factorizer {
    pub fn new(problem: &Problem<'_>, monitor: &Monitor<'_>, order: &Elimination) -> Self {
        let symbolic = Arc::new(Symbolic::new(problem, order));
        monitor.factor_bytes.set(symbolic.real_shift_memory(1).1);
        Self { symbolic, seconds: cost::factor_and_solve(problem, order) }
    }

    /// With the order that suits `demand`.
    pub fn for_demand(problem: &Problem<'_>, monitor: &Monitor<'_>, demand: Demand) -> Flow<Self> {
        monitor.begin(Stage::Planning)?;
        let order = demand.order(Graph::of(problem)?, f64::INFINITY)?;
        Ok(Self::new(problem, monitor, &order))
    }
}
