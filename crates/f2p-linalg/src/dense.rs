//! The small dense problems, solved by faer on one thread so that results never depend on the pool.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::{evd, matmul, triangular_inverse};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

use crate::scalar::Number;
use crate::{Error, Result};

/// faer's routines for each kind of number, so that they are compiled here and not in every caller.
pub trait Routines: Sized {
    fn eigen(matrix: MatRef<'_, Self>) -> Result<(Vec<f64>, Mat<Self>)>;
    fn inverse_cholesky(matrix: Mat<Self>) -> Option<Mat<Self>>;
    fn multiply(out: MatMut<'_, Self>, left: MatRef<'_, Self>, right: MatRef<'_, Self>);
}

macro_rules! routines {
    ($($T:ty),*) => {$(
        impl Routines for $T {
            #[inline(never)]
            fn eigen(matrix: MatRef<'_, Self>) -> Result<(Vec<f64>, Mat<Self>)> {
                faer_eigen(matrix)
            }

            #[inline(never)]
            fn inverse_cholesky(matrix: Mat<Self>) -> Option<Mat<Self>> {
                faer_inverse_cholesky(matrix)
            }

            #[inline(never)]
            fn multiply(out: MatMut<'_, Self>, left: MatRef<'_, Self>, right: MatRef<'_, Self>) {
                matmul::matmul(out, Accum::Replace, left, right, Self::from(1.0), Par::Seq);
            }
        }
    )*};
}

routines!(f64, Complex64);

/// Eigenvalues, ascending, and eigenvectors of the matrix whose lower triangle is given.
pub fn eigen<T: Number>(matrix: MatRef<'_, T>) -> Result<(Vec<f64>, Mat<T>)> {
    T::eigen(matrix)
}

fn faer_eigen<T: Number>(matrix: MatRef<'_, T>) -> Result<(Vec<f64>, Mat<T>)> {
    let breakdown = Error::Breakdown { step: "the projected eigenproblem" };
    let n = matrix.nrows();
    if n == 0 {
        return Ok((Vec::new(), Mat::new()));
    } else if !matrix.is_all_finite() {
        return Err(breakdown);
    }
    // faer's deflation tests assume entries of order one.
    let scale = power_of_two_near(matrix.norm_max());
    let scaled = Mat::from_fn(n, n, |i, j| matrix[(i, j)].times(1.0 / scale));
    let (mut values, mut vectors) = (faer::diag::Diag::<T>::zeros(n), Mat::zeros(n, n));
    let with_vectors = evd::ComputeEigenvectors::Yes;
    let scratch = evd::self_adjoint_evd_scratch::<T>(n, with_vectors, Par::Seq, Default::default());
    evd::self_adjoint_evd(
        scaled.as_ref(),
        values.as_mut(),
        Some(vectors.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| breakdown)?;
    Ok((values.column_vector().iter().map(|value| value.real_part() * scale).collect(), vectors))
}

/// R⁻¹ where `matrix` = RᴴR, or `None` if it is not positive definite.
pub fn inverse_cholesky<T: Number>(matrix: Mat<T>) -> Option<Mat<T>> {
    T::inverse_cholesky(matrix)
}

fn faer_inverse_cholesky<T: Number>(mut matrix: Mat<T>) -> Option<Mat<T>> {
    let n = matrix.nrows();
    let scratch = llt::cholesky_in_place_scratch::<T>(n, Par::Seq, Default::default());
    llt::cholesky_in_place(
        matrix.as_mut(),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .ok()?;
    let mut inverse = Mat::zeros(n, n);
    let upper = adjoint(matrix.as_ref());
    triangular_inverse::invert_upper_triangular(inverse.as_mut(), upper.as_ref(), Par::Seq);
    inverse.is_all_finite().then_some(inverse)
}

pub fn adjoint<T: Number>(matrix: MatRef<'_, T>) -> Mat<T> {
    Mat::from_fn(matrix.ncols(), matrix.nrows(), |i, j| matrix[(j, i)].conjugated())
}

pub fn product<T: Number>(left: MatRef<'_, T>, right: MatRef<'_, T>) -> Mat<T> {
    let mut out = Mat::zeros(left.nrows(), right.ncols());
    T::multiply(out.as_mut(), left, right);
    out
}

pub fn select_columns<T: Number>(matrix: MatRef<'_, T>, columns: &[usize]) -> Mat<T> {
    Mat::from_fn(matrix.nrows(), columns.len(), |i, j| matrix[(i, columns[j])])
}

/// A power of two within a factor of two of `x`, so that dividing by it is exact; 1 for zero.
pub fn power_of_two_near(x: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    if x == 0.0 {
        1.0
    } else {
        f64::from_bits(x.to_bits() & EXPONENT).clamp(f64::MIN_POSITIVE, 2f64.powi(1022))
    }
}

/// The largest of some non-negative numbers, or 0.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

/// |`re` + i·`im`|, without overflow, and quick where there is no risk of it.
#[inline]
pub fn modulus(re: f64, im: f64) -> f64 {
    let square = re * re + im * im;
    if square.is_normal() { square.sqrt() } else { re.hypot(im) }
}
