//! Test matrices, and their spectra from sources other than the solver.

use f2p::faer::{Mat, Side};
use f2p::sprs::{CsMat, TriMat};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub fn generator(seed: u64) -> impl Rng {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// The symmetric matrix with these entries and their mirror images.
pub fn symmetric(n: usize, entries: impl IntoIterator<Item = (usize, usize, f64)>) -> CsMat<f64> {
    let mut triplets = TriMat::new((n, n));
    for (i, j, value) in entries {
        triplets.add_triplet(i, j, value);
        if i != j {
            triplets.add_triplet(j, i, value);
        }
    }
    triplets.to_csr()
}

pub fn diagonal(entries: &[f64]) -> CsMat<f64> {
    symmetric(entries.len(), entries.iter().enumerate().map(|(i, &x)| (i, i, x)))
}

/// The diagonal rises from 0 to `n`/10, and the bands are random.
pub fn banded(n: usize, bands: usize, seed: u64) -> CsMat<f64> {
    let mut random = generator(seed);
    let places = (0..n).flat_map(|i| (i.saturating_sub(bands)..=i).map(move |j| (i, j)));
    symmetric(
        n,
        places.map(|(i, j)| {
            (i, j, if i == j { i as f64 / 10.0 } else { random.random_range(-1.0..1.0) })
        }),
    )
}

pub fn dense(matrix: &CsMat<f64>) -> Mat<f64> {
    Mat::from_fn(matrix.rows(), matrix.cols(), |i, j| matrix.get(i, j).copied().unwrap_or(0.0))
}

pub fn spectrum(matrix: &CsMat<f64>) -> Vec<f64> {
    dense(matrix).self_adjoint_eigenvalues(Side::Lower).unwrap()
}

/// A stored matrix that shows only its action.
pub struct MatrixFree<'a>(pub &'a CsMat<f64>);

impl f2p::Operator for MatrixFree<'_> {
    fn dim(&self) -> usize {
        self.0.rows()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.0.iter().for_each(|(value, (i, j))| y[i] += value * x[j]);
    }
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len(), "found {found:?}, expected {expected:?}");
    for (x, y) in found.iter().zip(expected) {
        assert!((x - y).abs() <= tolerance, "found {x:e}, expected {y:e}");
    }
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// The Laplacian of the graph with these edges.
pub fn graph_laplacian(n: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> CsMat<f64> {
    symmetric(n, edges.into_iter().flat_map(|(i, j)| [(i, j, -1.0), (i, i, 1.0), (j, j, 1.0)]))
}

/// The Dirichlet Laplacian of a `side` × `side` grid, and its eigenvalues in closed form.
pub fn grid(side: usize) -> (CsMat<f64>, Vec<f64>) {
    let n = side * side;
    let across = (0..n).filter(|i| i % side > 0).map(|i| (i, i - 1, -1.0));
    let entries =
        across.chain((side..n).map(|i| (i, i - side, -1.0))).chain((0..n).map(|i| (i, i, 4.0)));
    let line =
        |k: usize| 2.0 - 2.0 * (std::f64::consts::PI * (k + 1) as f64 / (side + 1) as f64).cos();
    (symmetric(n, entries), sorted((0..n).map(|k| line(k / side) + line(k % side))))
}

pub fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}
