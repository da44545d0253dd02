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
