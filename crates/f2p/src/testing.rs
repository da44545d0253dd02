//! Matrices for the unit tests.

use faer::Mat;
use sprs::{CsMat, TriMat};

use crate::random;

/// A symmetric matrix with a random diagonal and about `per_row` other entries a row.
pub fn random_symmetric(n: usize, per_row: usize, seed: u64) -> CsMat<f64> {
    let mut draw = random::normals(seed);
    let mut entries = TriMat::new((n, n));
    for i in 0..n {
        entries.add_triplet(i, i, draw());
        for k in 0..per_row / 2 {
            let (j, value) = (random::derive(seed, &[i as u64, k as u64]) as usize % n, draw());
            entries.add_triplet(i, j, value);
            entries.add_triplet(j, i, value);
        }
    }
    entries.to_csr()
}

pub fn to_dense(matrix: &CsMat<f64>) -> Mat<f64> {
    Mat::from_fn(matrix.rows(), matrix.cols(), |i, j| matrix.get(i, j).copied().unwrap_or(0.0))
}
