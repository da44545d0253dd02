//! What an `f2p_solution` holds, whatever the type of its entries.

use std::ffi::c_int;

use f2p::Status;

use crate::constants::*;
use crate::failure::{Failure, Result};
use crate::matrix::Entry;

/// Eigenpairs, with what is known of them. It does not depend on its problem.
pub struct Solution {
    pub status: Status,
    arrays: [(c_int, Array); 6],
    properties: [(c_int, bool); 4],
}

pub struct Array {
    pub entries: usize,
    /// One for each entry, or two if they are complex.
    pub reals: Vec<f64>,
}

impl From<Vec<f64>> for Array {
    fn from(reals: Vec<f64>) -> Self {
        Self { entries: reals.len(), reals }
    }
}

impl<T: Entry> From<f2p::Solution<T>> for Solution {
    fn from(solution: f2p::Solution<T>) -> Self {
        let vectors = &solution.eigenvectors;
        let columns = (0..vectors.ncols()).map(|j| bytemuck::cast_slice(vectors.col_as_slice(j)));
        let vectors = Array {
            entries: vectors.nrows() * vectors.ncols(),
            reals: Vec::<&[f64]>::from_iter(columns).concat(),
        };
        Self {
            status: solution.status,
            arrays: [
                (F2P_VALUES, solution.eigenvalues.into()),
                (F2P_VECTORS, vectors),
                (F2P_ERROR_BOUNDS, solution.error_bounds.into()),
                (F2P_RESIDUALS, solution.residuals.into()),
                (F2P_ON_BOUNDARY, solution.on_boundary.into()),
                (F2P_INFINITE_BEYOND, Vec::from_iter(solution.infinite_beyond).into()),
            ],
            properties: [
                (F2P_CERTIFIED, solution.certified),
                (F2P_SPLITS_MULTIPLE, solution.splits_multiple),
                (F2P_NORMALIZED_BY_MATRIX, solution.normalized_by_matrix),
                (F2P_SHARES_NULL_VECTORS, solution.shared_null_vectors > 0),
            ],
        }
    }
}

impl Solution {
    pub fn array(&self, array: c_int) -> Result<&Array> {
        named(&self.arrays, "array", array)
    }

    pub fn has(&self, property: c_int) -> Result<bool> {
        named(&self.properties, "property", property).copied()
    }
}

fn named<'a, V>(table: &'a [(c_int, V)], kind: &str, constant: c_int) -> Result<&'a V> {
    let row = table.iter().find(|row| row.0 == constant);
    row.map(|row| &row.1).ok_or_else(|| Failure::unknown(kind, constant))
}
