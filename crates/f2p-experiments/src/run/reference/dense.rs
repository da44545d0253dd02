//! The whole spectrum, by a dense solve.

use std::path::Path;

use f2p::faer::Side;
use f2p::sprs::{CsMat, TriMat};
use f2p_matrices::AnyMatrix;

use super::slice::Slice;
use crate::error::{Error, Result};
use crate::files;
use crate::method::matrix::Matrix;
use crate::method::pencil;
use crate::run::progress::{Event, Observer};

/// The order of the real matrix that is solved.
pub(super) fn order(matrix: &Matrix) -> usize {
    matrix.identity.n * if matrix.is_complex() { 2 } else { 1 }
}

/// Ascending, from the file at `path` once it has been computed. None for a pencil that has no
/// standard form.
pub(super) fn spectrum(
    matrix: &Matrix,
    path: &Path,
    observer: Observer,
) -> Result<Option<Vec<f64>>> {
    let n = matrix.identity.n;
    if let Some(cached) =
        files::read_json::<Slice>(path).ok().filter(|slice| slice.values.len() == n)
    {
        return Ok(Some(cached.values));
    }
    let form = match (matrix.is_complex(), &matrix.mass) {
        (false, _) => matrix.standard_form().ok().map(pencil::dense),
        (true, None) => Some(pencil::dense(&real_image(&matrix.entries))),
        (true, Some(mass)) => pencil::reduce(&real_image(&matrix.entries), &real_image(mass))
            .ok()
            .as_ref()
            .map(pencil::dense),
    };
    let Some(form) = form else { return Ok(None) };
    observer(Event::Note(&format!(
        "computing all {n} reference eigenvalues by a dense solve (once; they are cached)"
    )));
    let values = form
        .self_adjoint_eigenvalues(Side::Lower)
        .map_err(|cause| Error::Request(format!("the dense reference solve failed: {cause:?}")))?;
    let copies = if matrix.is_complex() { 2 } else { 1 };
    let slice = Slice { range: None, values: values.into_iter().step_by(copies).collect() };
    files::write_json(path, &slice)?;
    Ok(Some(slice.values))
}

/// [X −Y; Y X], which has each eigenvalue of X + iY twice.
fn real_image(matrix: &AnyMatrix) -> CsMat<f64> {
    let n = matrix.shape().0;
    let mut image = TriMat::new((2 * n, 2 * n));
    for (entry, (i, j)) in &matrix.clone().into_complex() {
        image.add_triplet(i, j, entry.re);
        image.add_triplet(n + i, n + j, entry.re);
        image.add_triplet(i, n + j, -entry.im);
        image.add_triplet(n + i, j, entry.im);
    }
    image.to_csr()
}
