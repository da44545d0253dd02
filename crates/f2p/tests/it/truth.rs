//! Judging a solution without trusting anything that the solver says about it.

use f2p::engine::EngineKind;
use f2p::faer::Mat;
use f2p::sprs::CsMat;
use f2p::{Interval, Problem, Solution, Solver, Status};

use crate::matrices::assert_close;

pub const ROUTES: [EngineKind; 2] = [EngineKind::Direct, EngineKind::Chebyshev];
pub const INF: f64 = f64::INFINITY;

pub fn interval(lower: f64, upper: f64) -> Interval {
    Interval::new(lower, upper).unwrap()
}

pub fn inside(values: &[f64], lower: f64, upper: f64) -> Vec<f64> {
    values.iter().copied().filter(|&x| lower < x && x < upper).collect()
}

fn times(matrix: &CsMat<f64>, x: &Mat<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(x.nrows(), x.ncols());
    for k in 0..x.ncols() {
        matrix.iter().for_each(|(value, (i, j))| product[(i, k)] += value * x[(j, k)]);
    }
    product
}

/// Recomputes residuals and orthonormality.
#[track_caller]
pub fn assert_true_pairs(
    matrix: &CsMat<f64>,
    mass: Option<&CsMat<f64>>,
    solution: &Solution,
    tolerance: f64,
) {
    let (x, count) = (&solution.eigenvectors, solution.eigenvalues.len());
    assert_eq!((x.nrows(), x.ncols(), solution.residuals.len()), (matrix.rows(), count, count));
    assert!(solution.eigenvalues.is_sorted());
    let (ax, bx) = (times(matrix, x), mass.map_or_else(|| x.clone(), |mass| times(mass, x)));
    let mu = f2p::faer::ColRef::from_slice(matrix.data()).norm_l2() / (matrix.rows() as f64).sqrt();
    for (k, &value) in solution.eigenvalues.iter().enumerate() {
        let residual = (ax.col(k) - value * bx.col(k)).norm_l2() / x.col(k).norm_l2();
        assert!(
            residual <= tolerance * if mu > 0.0 { mu } else { 1.0 },
            "residual {residual:e} at {value}"
        );
    }
    let overlap = (x.transpose() * &bx - Mat::<f64>::identity(count, count)).norm_max();
    assert!(overlap < 1e-9, "overlap {overlap:e}");
}

/// Solves on both routes, and expects exactly these values, to `accuracy`.
#[track_caller]
pub fn expect(
    matrix: &CsMat<f64>,
    ends: (f64, f64),
    values: &[f64],
    on_boundary: usize,
    accuracy: f64,
) {
    let problem = Problem::new(matrix).unwrap();
    for engine in ROUTES {
        let solution =
            Solver::new(&problem, interval(ends.0, ends.1)).engine(engine).solve().unwrap();
        assert_eq!(solution.status, Status::Complete, "{engine} in {ends:?}");
        assert_eq!((solution.engine, solution.certified), (engine, engine == EngineKind::Direct));
        assert_eq!(
            (solution.eigenvalues.len(), solution.on_boundary.len()),
            (values.len(), on_boundary),
            "{engine} in {ends:?}"
        );
        assert_close(&solution.eigenvalues, values, accuracy);
        assert_true_pairs(matrix, None, &solution, 1e-12);
    }
}
