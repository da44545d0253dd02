//! The small dense problems, solved by faer on one thread so that results never depend on the pool.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::{evd, matmul, triangular_inverse};
use faer::{Accum, Mat, MatRef, Par};

use crate::{Error, Result};

/// Eigenvalues, ascending, and eigenvectors of the matrix whose lower triangle is given.
pub(crate) fn eigen(matrix: MatRef<'_, f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    let breakdown = Error::Breakdown { step: "the projected eigenproblem" };
    let n = matrix.nrows();
    if n == 0 {
        return Ok((Vec::new(), Mat::new()));
    } else if !matrix.is_all_finite() {
        return Err(breakdown);
    }
    // faer's deflation tests assume entries of order one.
    let scale = power_of_two_near(matrix.norm_max());
    let scaled = Mat::from_fn(n, n, |i, j| matrix[(i, j)] / scale);
    let (mut values, mut vectors) = (faer::diag::Diag::zeros(n), Mat::zeros(n, n));
    let with_vectors = evd::ComputeEigenvectors::Yes;
    let scratch =
        evd::self_adjoint_evd_scratch::<f64>(n, with_vectors, Par::Seq, Default::default());
    evd::self_adjoint_evd(
        scaled.as_ref(),
        values.as_mut(),
        Some(vectors.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| breakdown)?;
    Ok((values.column_vector().iter().map(|value| value * scale).collect(), vectors))
}

/// R⁻¹ where `matrix` = RᵀR, or `None` if it is not positive definite.
pub(crate) fn inverse_cholesky(mut matrix: Mat<f64>) -> Option<Mat<f64>> {
    let n = matrix.nrows();
    let scratch = llt::cholesky_in_place_scratch::<f64>(n, Par::Seq, Default::default());
    llt::cholesky_in_place(
        matrix.as_mut(),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .ok()?;
    let mut inverse = Mat::zeros(n, n);
    triangular_inverse::invert_upper_triangular(inverse.as_mut(), matrix.transpose(), Par::Seq);
    inverse.is_all_finite().then_some(inverse)
}

pub(crate) fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Mat<f64> {
    let mut out = Mat::zeros(left.nrows(), right.ncols());
    matmul::matmul(out.as_mut(), Accum::Replace, left, right, 1.0, Par::Seq);
    out
}

pub(crate) fn select_columns(matrix: MatRef<'_, f64>, columns: &[usize]) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), columns.len(), |i, j| matrix[(i, columns[j])])
}

/// A power of two within a factor of two of `x`, so that dividing by it is exact; 1 for zero.
pub(crate) fn power_of_two_near(x: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    if x == 0.0 {
        1.0
    } else {
        f64::from_bits(x.to_bits() & EXPONENT).clamp(f64::MIN_POSITIVE, 2f64.powi(1022))
    }
}

/// The largest of some non-negative numbers, or 0.
pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}
