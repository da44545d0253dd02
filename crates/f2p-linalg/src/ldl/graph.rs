//! The graph of A and B.

use crate::problem::{Csr, merge};
use crate::{Error, Problem, Result};

/// Who shares an entry of A or B with whom.
pub struct Graph {
    pub(super) starts: Vec<i32>,
    pub(super) neighbours: Vec<i32>,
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
}
