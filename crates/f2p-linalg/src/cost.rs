//! Predicted seconds for the building blocks, from the matrix's own statistics.
//!
//! The rates were measured on two Zen 4 cores. Only their ratios decide anything, and they are
//! constants so that the same input takes the same route on every machine and thread count.

use crate::ldl::{Elimination, Graph};
use crate::{Problem, Result};

/// Operations a second in large dense products.
pub const DENSE_RATE: f64 = 6e10;

/// One fused product, for one column.
pub fn product(problem: &Problem<'_>) -> f64 {
    let n = problem.dim() as f64;
    let Some(csr) = problem.csr() else { return 1e-8 * n };
    // A short vector stays in the second-level cache.
    let per_entry = if n < 1e4 {
        3.5e-11
    } else if csr.is_scattered() {
        1.3e-10
    } else {
        5.5e-11
    };
    let parts = problem.layout().parts() as f64;
    parts * (parts.sqrt() * per_entry * csr.entries() as f64 + 7e-10 * n + 3e-7)
}

/// One fused product with a whole block of this `width`, which is at most a panel's.
pub fn narrow_product(problem: &Problem<'_>, width: usize) -> f64 {
    // Reading the matrix costs as much as this many columns.
    const MATRIX_COLUMNS: f64 = 3.0;
    product(problem) * (width as f64 + if problem.csr().is_some() { MATRIX_COLUMNS } else { 0.0 })
}

/// Making a narrow block of this `width` orthogonal to a `basis`, which is read twice from memory.
pub fn narrow_orthogonalization(problem: &Problem<'_>, width: usize, basis: f64) -> f64 {
    let entries = (problem.layout().parts() * problem.dim()) as f64;
    entries * (basis + 12.0 * width as f64) * (4e-10 + 4e-11 * width as f64) + 1e-4
}

/// One factorization at a real shift, and one solved column, in the arithmetic that they need.
pub fn factor_and_solve(problem: &Problem<'_>, elimination: &Elimination) -> (f64, f64) {
    let factor = if problem.is_complex() { 3.0 } else { 1.0 };
    (factor * factorization(elimination), factor * solve(elimination))
}

/// Finding a minimum degree order and its tree.
pub fn minimum_degree(rows: usize, entries: usize) -> f64 {
    7e-8 * entries as f64 + 4e-7 * rows as f64
}

/// Finding a nested dissection order and its tree.
fn nested_dissection(graph: &Graph) -> f64 {
    2.2e-7 * graph.edges() as f64 + 2e-6 * graph.len() as f64
}

/// What a run will ask of the factors, counted in real arithmetic.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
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
    pub fn order_against(self, graph: Graph, rival: f64) -> Result<Option<Elimination>> {
        if rival < 3.0 * minimum_degree(graph.len(), graph.edges()) {
            return Ok(None);
        }
        Ok(Some(self.order(graph, rival)?).filter(|best| self.seconds(best) <= rival))
    }

    /// The best order that is worth looking for, given a rival's seconds.
    pub fn order(self, graph: Graph, rival: f64) -> Result<Elimination> {
        let mut search = OrderSearch::new(graph)?;
        search.improve(self, rival)?;
        Ok(search.best)
    }
}

/// The best order so far: minimum degree, until dissection looks worth its own cost.
pub struct OrderSearch {
    /// `None` once it has been dissected.
    graph: Option<Graph>,
    pub best: Elimination,
}

impl OrderSearch {
    pub fn new(graph: Graph) -> Result<Self> {
        Ok(Self { best: graph.minimum_degree()?, graph: Some(graph) })
    }

    /// Dissects if that could meet `demand` sooner, and sooner than `rival` seconds.
    pub fn improve(&mut self, demand: Demand, rival: f64) -> Result<()> {
        /// Dissection seldom saves more than this factor over minimum degree.
        const BEST_SAVING: f64 = 7.0;
        let seconds = demand.seconds(&self.best);
        // The deeper the fill, the more there is to save.
        let saving = (self.best.flops() / self.best.entries() / 400.0).clamp(1.3, BEST_SAVING);
        let promising =
            |graph: &mut Graph| nested_dissection(graph) + seconds / saving < seconds.min(rival);
        if let Some(graph) = self.graph.take_if(promising) {
            let dissected = graph.nested_dissection()?;
            if demand.seconds(&dissected) < seconds {
                self.best = dissected;
            }
        }
        Ok(())
    }
}

/// One real factorization.
pub fn factorization(elimination: &Elimination) -> f64 {
    elimination.flops() / DENSE_RATE
        + 1e-8 * elimination.entries()
        + 2e-7 * elimination.dim() as f64
}

/// One real solve, for one column.
pub fn solve(elimination: &Elimination) -> f64 {
    4.0 * elimination.entries() / DENSE_RATE + 1e-8 * elimination.dim() as f64
}

/// All eigenpairs of a dense matrix of this order.
pub fn dense_eigen(order: f64) -> f64 {
    order * order * (6e-8 + 2e-10 * order)
}
