//! Fill-reducing orders of the graph of A and B.

use super::{Elimination, dissection};
use crate::problem::{Csr, merge};
use crate::{Error, Problem, Result};

/// Who shares an entry of A or B with whom.
pub(crate) struct Graph {
    starts: Vec<i32>,
    neighbours: Vec<i32>,
}

impl Graph {
    /// The matrix, which must be stored to be factored.
    pub fn stored_matrix<'p>(problem: &'p Problem<'_>) -> Result<&'p Csr> {
        problem.csr().ok_or(Error::Unsupported {
            what: "a matrix-free operator cannot be factored",
            remedy: "give the sparse matrix, or use the chebyshev engine with no mass matrix or certificate"})
    }

    pub fn of(problem: &Problem<'_>) -> Result<Self> {
        let matrix = Self::stored_matrix(problem)?;
        let mut graph = Self { starts: vec![0], neighbours: Vec::with_capacity(matrix.entries()) };
        for i in 0..matrix.dim() {
            let mass = problem.mass().into_iter().flat_map(|mass| mass.row_entries(i));
            let columns = merge(matrix.row_entries(i), mass).map(|entry| entry.0);
            graph.neighbours.extend(columns.filter(|&j| j != i).map(|j| j as i32));
            graph.starts.push(i32::try_from(graph.neighbours.len()).map_err(|_| {
                Error::Unsupported {
                    what: "a matrix with 2³¹ entries or more cannot be factored",
                    remedy: "use the chebyshev engine",
                }
            })?);
        }
        Ok(graph)
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn edges(&self) -> usize {
        self.neighbours.len()
    }

    pub fn neighbours(&self, i: usize) -> impl Iterator<Item = usize> {
        self.neighbours[self.starts[i] as usize..self.starts[i + 1] as usize]
            .iter()
            .map(|&j| j as usize)
    }

    /// Approximate minimum degree: quick, and good enough when factoring is cheap.
    pub fn minimum_degree(&self) -> Result<Elimination> {
        self.eliminate(dissection::minimum_degree(&self.starts, &self.neighbours))
    }

    /// Nested dissection: slower to find, and far less work on large meshes.
    pub fn nested_dissection(&self) -> Result<Elimination> {
        self.eliminate(dissection::order(&self.starts, &self.neighbours))
    }

    fn eliminate(&self, order: Option<Vec<i32>>) -> Result<Elimination> {
        let order = order.ok_or(Error::Breakdown { step: "the fill-reducing ordering" })?;
        Ok(Elimination::new(self, &Vec::from_iter(order.into_iter().map(|i| i as u32))))
    }
}
