//! The Rayleigh-Ritz step, for the paper's methods and the automatic solver alike.

use faer::Mat;

use crate::scalar::Number;
use crate::{Error, Result, dense};

/// The Ritz values, ascending, and their vectors' coordinates in a basis X, from `projected` = XᴴAX
/// and `gram` = XᴴBX. An orthonormal basis needs no `gram`; any other must be well conditioned.
pub fn rayleigh_ritz<T: Number>(
    projected: Mat<T>,
    gram: Option<Mat<T>>,
) -> Result<(Vec<f64>, Mat<T>)> {
    let Some(gram) = gram else { return dense::eigen(projected.as_ref()) };
    let inverse =
        dense::inverse_cholesky(gram).ok_or(Error::Breakdown { step: "the Rayleigh-Ritz step" })?;
    let half = dense::product(projected.as_ref(), inverse.as_ref());
    let reduced = dense::product(dense::adjoint(inverse.as_ref()).as_ref(), half.as_ref());
    let (values, rotation) = dense::eigen(reduced.as_ref())?;
    Ok((values, dense::product(inverse.as_ref(), rotation.as_ref())))
}

/// Every eigenvector of a dense pencil. With `refines`, one step of first-order perturbation theory
/// (Ogita and Aishima) then shrinks the residuals that an ill-conditioned mass or graded rows leave.
pub fn all_eigenvectors<T: Number>(
    matrix: Mat<T>,
    mass: Option<Mat<T>>,
    refines: bool,
) -> Result<Mat<T>> {
    /// A correction of up to this size has a square that is lost beside the rounding of inner products.
    const FIRST_ORDER: f64 = 1e-6;
    /// Vectors that overlap by no more are left so.
    const ORTHOGONAL: f64 = 1e-13;
    if !refines {
        return Ok(rayleigh_ritz(matrix, mass)?.1);
    }
    let (values, x) = rayleigh_ritz(matrix.clone(), mass.clone())?;
    let (n, ax) = (values.len(), dense::product(matrix.as_ref(), x.as_ref()));
    let bx = mass.map_or_else(|| x.clone(), |mass| dense::product(mass.as_ref(), x.as_ref()));
    let residuals = Mat::from_fn(n, n, |i, j| ax[(i, j)] - bx[(i, j)].times(values[j]));
    let coupling = dense::product(dense::adjoint(x.as_ref()).as_ref(), residuals.as_ref());
    let gram = dense::product(dense::adjoint(x.as_ref()).as_ref(), bx.as_ref());
    let free = |i: usize, j: usize| {
        let (gap, size) = (values[j] - values[i], |z: T| z.to_complex().l1_norm());
        let is_apart = size(coupling[(i, j)]).max(size(coupling[(j, i)])) < FIRST_ORDER * gap.abs();
        if is_apart { coupling[(i, j)].times(gap.recip()) } else { T::from(f64::from(i == j)) }
    };
    // Where rounding makes two corrections disagree, the larger value's keeps their vectors orthogonal.
    let step = |i: usize, j: usize| {
        let overlap = free(i, j) + free(j, i).conjugated() + gram[(i, j)];
        let yields = (values[j].abs(), j) > (values[i].abs(), i);
        if yields && overlap.to_complex().l1_norm() > ORTHOGONAL {
            free(i, j) - overlap
        } else {
            free(i, j)
        }
    };
    Ok(dense::product(x.as_ref(), Mat::from_fn(n, n, step).as_ref()))
}
