//! Matrices for the unit tests.

use faer::Mat;
use num_complex::Complex64;
use sprs::{CsMat, TriMat};

use crate::random;
use crate::scalar::Number;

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

/// The same with a random phase on each entry off the diagonal, if `complex`.
pub fn random_hermitian(n: usize, per_row: usize, seed: u64, complex: bool) -> CsMat<Complex64> {
    let mut matrix = random_symmetric(n, per_row, seed).map(|&x| Complex64::from(x));
    for (i, mut row) in matrix.outer_iterator_mut().enumerate().filter(|_| complex) {
        row.iter_mut()
            .for_each(|(j, x)| *x *= Complex64::cis((i * j) as f64 * (i as f64 - j as f64)));
    }
    matrix
}

pub fn to_dense<T: Number>(matrix: &CsMat<T>) -> Mat<T> {
    Mat::from_fn(matrix.rows(), matrix.cols(), |i, j| {
        matrix.get(i, j).copied().unwrap_or(T::from(0.0))
    })
}
