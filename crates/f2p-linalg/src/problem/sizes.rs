//! The sizes of the rows, which bound the scales that eigenvalues can have.

use crate::Problem;
use crate::problem::{Csr, Matrix};

/// A row's *stiffness* is its size in A over its size in B, in the units of an eigenvalue.
pub struct Sizes {
    /// The square root of each row's size in A; `None` for an operator.
    pub roots: Option<Vec<f64>>,
    /// Each row's size in B.
    pub mass: Option<Vec<f64>>,
    /// ‖B‖_F/√n.
    pub mass_scale: f64,
    /// The least stiffness. No pair's own scale is much smaller.
    pub softest: f64,
    /// The stiffness that nineteen rows in twenty exceed.
    pub soft: f64,
    pub typical: f64,
    pub stiffest: f64,
    /// Rows with no entry in A, each of which has the eigenvalue zero.
    pub empty: usize,
}

impl Sizes {
    pub fn of(problem: &Problem<'_>) -> Self {
        let (matrix, mass) = (problem.pencil().0.row_sizes(), problem.mass().map(Csr::row_sizes));
        let mass_scale = problem.pencil().1.map_or(1.0, Matrix::root_mean_square);
        let weight = |i: usize| mass.as_ref().map_or(mass_scale, |mass| mass[i]);
        let ratios = matrix.iter().enumerate().map(|(i, size)| size / weight(i));
        let mut ratios = Vec::from_iter(ratios.filter(|ratio| *ratio > 0.0 && ratio.is_finite()));
        let matrix = problem.csr().map(|_| matrix);
        if ratios.is_empty() {
            ratios.push(problem.scale());
        }
        let last = ratios.len() - 1;
        let [softest, soft, typical, stiffest] = [0, last / 20, last / 2, last]
            .map(|rank| ratios.select_nth_unstable_by(rank, f64::total_cmp).1.clamp(1e-290, 1e290));
        // An empty row's eigenvalue is exactly zero, which no tolerance could be relative to.
        let root =
            |(i, size): (usize, f64)| if size > 0.0 { size } else { softest * weight(i) }.sqrt();
        let empty = matrix.iter().flatten().filter(|&&size| size == 0.0).count();
        let roots = matrix.map(|sizes| sizes.into_iter().enumerate().map(root).collect());
        Self { roots, mass, mass_scale, softest, soft, typical, stiffest, empty }
    }
}
