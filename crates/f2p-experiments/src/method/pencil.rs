//! The standard form L⁻¹AL⁻ᵀ of a pencil (A, B), where B = LLᵀ.
//!
//! Only the direct engine takes a mass matrix, and every engine takes this form. On it the paper's
//! methods take the steps that they take on the pencil in the inner product of B.

use f2p::faer::{Mat, Side};
use f2p::sprs::CsMat;

/// The largest order at which a mass matrix that is not diagonal is factored: the form is dense.
pub(super) const REDUCTION_LIMIT: usize = 4_000;

/// The diagonal, if nothing lies off it.
pub(super) fn diagonal(matrix: &CsMat<f64>) -> Option<Vec<f64>> {
    let mut diagonal = vec![0.0; matrix.rows()];
    for (&entry, (row, column)) in matrix {
        if row == column {
            diagonal[row] = entry;
        } else if entry != 0.0 {
            return None;
        }
    }
    Some(diagonal)
}

pub(crate) fn dense(matrix: &CsMat<f64>) -> Mat<f64> {
    let mut dense = Mat::<f64>::zeros(matrix.rows(), matrix.cols());
    for (&entry, (row, column)) in matrix {
        dense[(row, column)] = entry;
    }
    dense
}

/// The standard form, or why there is none.
pub(crate) fn reduce(matrix: &CsMat<f64>, mass: &CsMat<f64>) -> Result<CsMat<f64>, String> {
    let indefinite = || "it is not positive definite".to_owned();
    if let Some(masses) = diagonal(mass) {
        if !masses.iter().all(|&mass| mass > 0.0) {
            return Err(indefinite());
        }
        let mut scaled = matrix.clone();
        for (i, mut line) in scaled.outer_iterator_mut().enumerate() {
            line.iter_mut().for_each(|(j, entry)| *entry /= masses[i].sqrt() * masses[j].sqrt());
        }
        return Ok(scaled);
    }
    let n = matrix.rows();
    if n > REDUCTION_LIMIT {
        return Err(format!("it is not diagonal, and its order is above {REDUCTION_LIMIT}"));
    }
    let factor = dense(mass).llt(Side::Lower).map_err(|_| indefinite())?;
    let mut form = dense(matrix);
    factor.L().solve_lower_triangular_in_place(form.as_mut());
    factor.L().solve_lower_triangular_in_place(form.as_mut().transpose_mut());
    let entries = (0..n * n).map(|k| form[(k / n, k % n)].midpoint(form[(k % n, k / n)]));
    let (starts, columns) = ((0..=n).map(|row| row * n), (0..n * n).map(|k| k % n));
    Ok(CsMat::new((n, n), starts.collect(), columns.collect(), entries.collect()))
}
