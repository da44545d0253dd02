//! The dense arithmetic of a merge.

use anyhow::{Context, Result};
use f2p::{
    faer::{
        Col, ColRef, Mat, Par, Side, linalg::triangular_solve::solve_lower_triangular_in_place,
    },
    sprs::CsMat,
};
use rayon::prelude::*;

use crate::input::{self, Matrices};

/// Columns multiplied by the mass matrix at a time, to keep the extra memory small.
const PANEL: usize = 64;

fn product(matrix: &CsMat<f64>, vector: ColRef<f64>) -> Col<f64> {
    let rows = matrix.outer_iterator();
    rows.map(|row| row.iter().map(|(j, entry)| entry * vector[j]).sum::<f64>()).collect()
}

/// Cholesky QR in the inner product of `mass`. One pass is enough for columns that are nearly
/// orthonormal already; columns that are not mean that a pair came twice.
pub fn in_place(vectors: &mut Mat<f64>, mass: Option<&CsMat<f64>>) -> Result<()> {
    let (rows, columns) = vectors.shape();
    let mut gram = Mat::zeros(columns, columns);
    for first in (0..columns).step_by(PANEL) {
        let mut panel = vectors.subcols(first, PANEL.min(columns - first)).to_owned();
        if let Some(mass) = mass {
            panel
                .par_col_iter_mut()
                .for_each(|mut column| column.copy_from(product(mass, column.as_ref())));
        }
        let later = vectors.submatrix(0, first, rows, columns - first);
        gram.submatrix_mut(first, first, columns - first, panel.ncols())
            .copy_from(later.transpose() * &panel);
    }
    let factor = gram.llt(Side::Lower).ok();
    let factor = factor
        .filter(|factor| (0..columns).all(|i| factor.L()[(i, i)] > 0.5))
        .context("the slices' vectors are not independent: solve again with a smaller --tol")?;
    solve_lower_triangular_in_place(factor.L(), vectors.as_mut().transpose_mut(), Par::rayon(0));
    Ok(())
}

/// ‖Ax − λBx‖/(μ‖x‖) of each pair.
pub fn residuals(matrices: &Matrices, values: &[f64], vectors: &Mat<f64>) -> Vec<f64> {
    let scale = input::scale(&matrices.matrix);
    let residual = |(vector, &value): (ColRef<f64>, &f64)| {
        let weighted =
            matrices.mass.as_ref().map_or_else(|| vector.to_owned(), |mass| product(mass, vector));
        (product(&matrices.matrix, vector) - value * weighted).norm_l2() / vector.norm_l2() / scale
    };
    vectors.par_col_iter().zip(values).map(residual).collect()
}
