//! A Hermitian matrix as a real symmetric one of twice its order, on which the engines work.
//!
//! Each entry x + iy becomes [x −y; y x], and each entry of a vector its two parts. A real function
//! of that matrix then acts as the same function of the complex one does.

use f2p::Block;
use f2p::num_complex::Complex64;
use f2p::sprs::{CsMat, TriMat};

pub(super) fn of_matrix(matrix: &CsMat<Complex64>) -> CsMat<f64> {
    let mut form = TriMat::new((2 * matrix.rows(), 2 * matrix.cols()));
    for (entry, (row, column)) in matrix {
        let parts = [(0, 0, entry.re), (0, 1, -entry.im), (1, 0, entry.im), (1, 1, entry.re)];
        for (i, j, part) in parts.into_iter().filter(|part| part.2 != 0.0) {
            form.add_triplet(2 * row + i, 2 * column + j, part);
        }
    }
    form.to_csr()
}

/// Lets `apply` change the real form of `block`, which a real block is itself.
pub(super) fn apply(
    block: &mut Block,
    apply: impl FnOnce(&mut Block) -> f2p::Result<()>,
) -> f2p::Result<()> {
    if !block.layout().complex {
        return apply(block);
    }
    let vectors = block.to_matrix::<Complex64>();
    let part = |i: usize, j| [vectors[(i / 2, j)].re, vectors[(i / 2, j)].im][i % 2];
    let mut form = Block::from_fn(2 * block.nrows(), block.ncols(), part);
    form.adopt_simd(block);
    apply(&mut form)?;
    let parts = form.to_mat();
    block.fill_rows(0, |i, j| Complex64::new(parts[(2 * i, j)], parts[(2 * i + 1, j)]));
    Ok(())
}
