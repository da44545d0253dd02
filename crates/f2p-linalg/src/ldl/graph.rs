//! The graph of A and B.

use std::sync::Arc;

use crate::problem::{Csr, merge};
use crate::stop::Stop;
use crate::{Error, Problem, Result};

/// Who shares an entry of A or B with whom.
pub struct Graph<'a> {
    pub(super) starts: Arc<Vec<i32>>,
    pub(super) neighbours: Arc<Vec<i32>>,
    pub(super) stop: Stop<'a>,
}

impl<'a> Graph<'a> {
    /// The matrix, which must be stored to be factored.
    pub fn stored_matrix<'p>(problem: &'p Problem<'_>) -> Result<&'p Csr> {
        let is_stored = problem.has_mass() == problem.mass().is_some();
        problem.csr().filter(|_| is_stored).ok_or(Error::Unsupported {
            what: "a matrix-free operator cannot be factored",
            remedy: "give the sparse matrices, or ask for pairs on the automatic engine with no certificate"})
    }

    pub fn of(problem: &Problem<'a>) -> Result<Self> {
        let matrix = Self::stored_matrix(problem)?;
        let (mut starts, mut neighbours) = (vec![0], Vec::with_capacity(matrix.entries()));
        for i in 0..matrix.dim() {
            let mass = problem.mass().into_iter().flat_map(|mass| mass.row_entries(i));
            let columns = merge(matrix.row_entries(i), mass).map(|entry| entry.0);
            neighbours.extend(columns.filter(|&j| j != i).map(|j| j as i32));
            starts.push(i32::try_from(neighbours.len()).map_err(|_| Error::Unsupported {
                what: "a matrix with 2³¹ entries or more cannot be factored",
                remedy: "use the chebyshev engine",
            })?);
        }
        Ok(Self { starts: starts.into(), neighbours: neighbours.into(), stop: problem.stop() })
    }

    /// The unknowns of each connected component, ascending.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let (mut components, mut seen) = (Vec::new(), vec![false; self.dim()]);
        for root in 0..self.dim() {
            if std::mem::replace(&mut seen[root], true) {
                continue;
            }
            let (mut members, mut next) = (vec![root], 0);
            while let Some(&i) = members.get(next) {
                members
                    .extend(self.neighbours(i).filter(|&j| !std::mem::replace(&mut seen[j], true)));
                next += 1;
            }
            members.sort_unstable();
            components.push(members);
        }
        components
    }

    pub fn dim(&self) -> usize {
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
