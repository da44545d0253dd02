//! Predicted seconds for the building blocks, from the matrix's own statistics.
//!
//! The rates were measured on two Zen 4 cores. Only their ratios decide anything, and they are
//! constants so that the same input takes the same route on every machine and thread count.

use crate::ldl::{Elimination, Graph};
use crate::{Problem, Result};

/// Operations a second in large dense products.
pub(crate) const DENSE_RATE: f64 = 6e10;

/// One fused product, for one column.
pub(crate) fn product(problem: &Problem<'_>) -> f64 {
    let n = problem.dim() as f64;
    let Some(csr) = problem.csr() else { return 1e-8 * n };
    let per_entry = if csr.is_scattered() { 8e-11 } else { 4e-11 };
    per_entry * csr.entries() as f64 + 6e-10 * n + 3e-7
}

/// Finding a minimum degree order and its tree.
pub(crate) fn minimum_degree(graph: &Graph) -> f64 {
    4e-8 * graph.edges() as f64 + 6e-7 * graph.len() as f64
}

/// Finding a nested dissection order and its tree.
pub(crate) fn nested_dissection(graph: &Graph) -> f64 {
    3e-7 * graph.edges() as f64 + 6e-6 * graph.len() as f64
}

/// What a run will ask of the factors, counted in real arithmetic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub factorizations: f64,
    pub solved_columns: f64,
}

impl Demand {
    /// The inertia at two points.
    pub const COUNTING: Self = Self { factorizations: 2.0, solved_columns: 0.0 };

    pub fn seconds(self, elimination: &Elimination) -> f64 {
        self.factorizations * factorization(elimination) + self.solved_columns * solve(elimination)
    }

    /// The order that meets this demand soonest, if that beats a rival that takes `rival` seconds.
    pub fn order_against(self, graph: &Graph, rival: f64) -> Result<Option<Elimination>> {
        if rival < 3.0 * minimum_degree(graph) {
            return Ok(None);
        }
        Ok(Some(self.order(graph, rival)?).filter(|best| self.seconds(best) <= rival))
    }

    /// The best order that is worth looking for, given a rival's seconds.
    pub fn order(self, graph: &Graph, rival: f64) -> Result<Elimination> {
        /// Dissection seldom saves more than this factor over minimum degree.
        const BEST_SAVING: f64 = 4.0;
        let mut best = graph.minimum_degree()?;
        let (seconds, dissecting) = (self.seconds(&best), nested_dissection(graph));
        if dissecting < seconds / 2.0 && dissecting + seconds / BEST_SAVING < rival {
            let dissected = graph.nested_dissection()?;
            if self.seconds(&dissected) < seconds {
                best = dissected;
            }
        }
        Ok(best)
    }
}

/// One real factorization.
pub(crate) fn factorization(elimination: &Elimination) -> f64 {
    elimination.flops() / DENSE_RATE
        + 1e-8 * elimination.entries()
        + 2e-7 * elimination.dim() as f64
}

/// One real solve, for one column.
pub(crate) fn solve(elimination: &Elimination) -> f64 {
    4.0 * elimination.entries() / DENSE_RATE + 1e-8 * elimination.dim() as f64
}

/// All eigenpairs of a dense matrix of this order.
pub(crate) fn dense_eigen(order: f64) -> f64 {
    order * order * (6e-8 + 2e-10 * order)
}
