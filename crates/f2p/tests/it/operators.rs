//! What users bring in place of a stored matrix, and each search on its own, against closed forms.

use std::f64::consts::PI;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use f2p::engine::EngineKind;
use f2p::{
    Error, FallibleOperator, Interval, OperatorError, Problem, Sequence, ShiftedSolver, Solver,
    Spectral, Which,
};
use faer::{Mat, MatMut, MatRef};

use crate::matrices::{assert_close, dense, diagonal, grid};
use crate::models::tridiagonal;
use crate::truth::{assert_enclosed, interval};

/// Beyond the order up to which an operator may be stored.
const ORDER: usize = 600;

/// A diagonal operator that counts its products, and may round them to single precision.
struct Diagonal {
    entries: Vec<f64>,
    is_single: bool,
    products: AtomicUsize,
}

impl Diagonal {
    fn new(entry: impl Fn(f64) -> f64) -> Self {
        let entries = (1..=ORDER).map(|k| entry(k as f64)).collect();
        Self { entries, is_single: false, products: AtomicUsize::new(0) }
    }
}

impl FallibleOperator for Diagonal {
    fn dim(&self) -> usize {
        ORDER
    }

    fn try_apply(&self, x: MatRef<'_, f64>, mut y: MatMut<'_, f64>) -> Result<(), OperatorError> {
        self.products.fetch_add(x.ncols(), Relaxed);
        let rounded = |x: f64| if self.is_single { f64::from(x as f32) } else { x };
        y.copy_from(Mat::from_fn(ORDER, x.ncols(), |i, j| rounded(self.entries[i] * x[(i, j)])));
        Ok(())
    }

    fn epsilon(&self) -> f64 {
        if self.is_single { f64::from(f32::EPSILON) } else { f64::EPSILON }
    }
}

/// For the pencil of diag(k²) and diag(k), whose eigenvalues are 1, 2, 3 and so on.
struct Shifted {
    shift: f64,
    counts: bool,
}

impl ShiftedSolver for Shifted {
    fn shift(&self) -> f64 {
        self.shift
    }

    fn solve(&self, b: MatRef<'_, f64>, mut x: MatMut<'_, f64>) -> Result<(), OperatorError> {
        let pivot = |k: f64| k * (k - self.shift);
        x.copy_from(Mat::from_fn(ORDER, b.ncols(), |i, j| b[(i, j)] / pivot(i as f64 + 1.0)));
        Ok(())
    }

    fn count_below(&self, point: f64) -> Result<Option<usize>, OperatorError> {
        Ok(self.counts.then(|| (1..=ORDER).filter(|&k| (k as f64) < point).count()))
    }
}

#[test]
fn each_search_answers_on_its_own() {
    let (matrix, values) = grid(18);
    let problem = Problem::new(&matrix).unwrap();
    let inner = interval(values[20] - 1e-3, values[29] + 1e-3);
    let inside = crate::truth::inside(&values, inner.lower(), inner.upper());
    for engine in
        [EngineKind::Dense, EngineKind::Direct, EngineKind::Chebyshev, EngineKind::Lanczos]
    {
        let lowest = Solver::new(&problem, Interval::ALL).smallest(6);
        for (solver, expected) in [(lowest, &values[..6]), (Solver::new(&problem, inner), &inside)]
        {
            let solution = solver.engine(engine).solve().unwrap();
            assert!(solution.status.is_complete() && solution.engine == engine, "{engine:?}");
            assert_enclosed(&solution, expected, 1e-14);
        }
    }
}

#[test]
fn a_decaying_spectrum_takes_few_products_and_fewer_unchecked() {
    let products = |check: bool| {
        let operator = Diagonal::new(|k| k.powi(-4));
        let problem = Problem::from_fallible_operator(&operator).unwrap();
        let solver = Solver::new(&problem, Interval::ALL).largest(3).check_for_misses(check);
        let solution = solver.solve().unwrap();
        assert_enclosed(&solution, &[1.0 / 81.0, 1.0 / 16.0, 1.0], 1e-16);
        assert_eq!(solution.checked, check);
        operator.products.load(Relaxed)
    };
    assert!(products(false) < products(true) && products(true) < 40);
}

#[test]
fn the_check_finds_what_a_warm_start_is_blind_to() {
    let operator = Diagonal::new(|k| k.recip());
    let problem = Problem::from_fallible_operator(&operator).unwrap();
    let second = Mat::from_fn(ORDER, 1, |i, _| f64::from(i == 1));
    let solver = Solver::new(&problem, Interval::ALL).largest(1).start_vectors(second.as_ref());
    assert_enclosed(&solver.solve().unwrap(), &[1.0], 0.0);
}

#[test]
fn a_mass_operator_needs_no_inverse_and_is_cheaper_with_one() {
    let mass_products = |has_inverse: bool| {
        let weight = |k: f64| 2.0 + k.sin();
        let (matrix, mass) = (Diagonal::new(|k| weight(k) / k), Diagonal::new(weight));
        let inverse = Diagonal::new(|k| weight(k).recip());
        let mut problem =
            Problem::from_fallible_operator(&matrix).unwrap().with_mass_operator(&mass).unwrap();
        if has_inverse {
            problem = problem.with_inverse_mass(&inverse).unwrap();
        }
        let solution = Solver::new(&problem, Interval::ALL).largest(2).solve().unwrap();
        assert_enclosed(&solution, &[0.5, 1.0], 1e-15);
        assert!(matrix.products.load(Relaxed) < ORDER / 4);
        mass.products.load(Relaxed)
    };
    assert!(mass_products(true) < mass_products(false) / 4);
}

#[test]
fn the_users_solver_serves_beside_an_eigenvalue_and_its_counts_certify() {
    let (matrix, mass) = (Diagonal::new(|k| k * k), Diagonal::new(|k| k));
    let pencil =
        || Problem::from_fallible_operator(&matrix).unwrap().with_mass_operator(&mass).unwrap();
    for (shift, counts) in [(40.3, false), (40.3, true), (40.0 + 4e-8, false), (40.0 + 4e-8, true)]
    {
        let solver = Shifted { shift, counts };
        let problem = pencil().with_shifted_solver(&solver).unwrap();
        let solution = Solver::new(&problem, Interval::ALL).nearest(3, shift).solve().unwrap();
        assert_enclosed(&solution, &[39.0, 40.0, 41.0], 0.0);
        assert_eq!((solution.status.is_complete(), solution.certified), (true, counts));
    }
}

#[test]
fn a_solver_of_another_matrix_is_refused() {
    let (matrix, solver) = (Diagonal::new(|k| k), Shifted { shift: 0.5, counts: false });
    let problem =
        Problem::from_fallible_operator(&matrix).unwrap().with_shifted_solver(&solver).unwrap();
    let refusal = Solver::new(&problem, Interval::ALL).nearest(3, 0.5).solve();
    assert!(matches!(refusal, Err(Error::NotInverse { .. })));
}

#[test]
fn single_precision_is_solved_to_the_accuracy_that_it_has() {
    let operator = Diagonal { is_single: true, ..Diagonal::new(|k| k.recip()) };
    let problem = Problem::from_fallible_operator(&operator).unwrap();
    let solution = Solver::new(&problem, Interval::ALL).largest(2).solve().unwrap();
    let bound = solution.error_bounds[0].min(solution.error_bounds[1]);
    assert_close(&solution.eigenvalues, &[0.5, 1.0], bound);
    assert!(solution.status.is_complete() && bound < 1e-4);
}

#[test]
fn small_values_in_single_precision_converge_beside_a_dominant_one() {
    let entry = |k: f64| if k == 1.0 { 1e7 } else { (k / ORDER as f64).powi(3) };
    let operator = Diagonal { is_single: true, ..Diagonal::new(entry) };
    let problem = Problem::from_fallible_operator(&operator).unwrap();
    let solution = Solver::new(&problem, Interval::ALL).largest(3).solve().unwrap();
    assert_close(&solution.eigenvalues[..2], &operator.entries[ORDER - 2..], 1e-4);
}

#[test]
fn constraints_restrict_an_operator_an_array_and_a_stored_matrix_alike() {
    let operator = Diagonal::new(|k| k.recip());
    let stored = diagonal(&operator.entries);
    // The added entries are far below rounding, and keep the array from being stored as sparse.
    let array = dense(&stored) + Mat::full(ORDER, ORDER, 1e-30);
    // Orthogonal to e₁ + e₂, only e₁ − e₂ is left of their plane.
    let constraint = Mat::from_fn(ORDER, 1, |i, _| f64::from(i < 2));
    let problems = [
        Problem::from_fallible_operator(&operator),
        Problem::dense(array.as_ref()),
        Problem::new(&stored),
    ];
    for problem in problems.map(Result::unwrap) {
        let solver =
            Solver::new(&problem, Interval::ALL).largest(2).orthogonal_to(constraint.as_ref());
        let solution = solver.solve().unwrap();
        assert_enclosed(&solution, &[1.0 / 3.0, 0.75], 1e-16);
        assert!((constraint.transpose() * &solution.eigenvectors).norm_max() < 1e-12);
    }
}

#[test]
fn rankings_take_values_from_both_ends() {
    let operator = Diagonal::new(|k| (k * PI).cos().round() / k);
    let stored = diagonal(&operator.entries);
    for problem in
        [Problem::from_fallible_operator(&operator), Problem::new(&stored)].map(Result::unwrap)
    {
        let ranked = |which| {
            let solver = Solver::new(&problem, Interval::ALL).ranked(3, which, Spectral::Plain);
            solver.solve().unwrap().eigenvalues
        };
        assert_close(&ranked(Which::LargestMagnitude), &[-1.0, -1.0 / 3.0, 0.5], 1e-12);
        assert_close(&ranked(Which::BothEnds), &[-1.0, 0.25, 0.5], 1e-12);
    }
}

#[test]
fn a_sequence_costs_less_than_fresh_solves_and_survives_a_change_of_size() {
    let mut sequence = Sequence::new();
    let mut products = |n: usize, diagonal: f64| {
        let problem = Problem::new(&tridiagonal(n, diagonal, -1.0)).unwrap();
        let solver = Solver::new(&problem, Interval::ALL).smallest(1).engine(EngineKind::Lanczos);
        let solution = solver.check_for_misses(false).solve_in(&mut sequence).unwrap();
        assert_enclosed(&solution, &[diagonal - 2.0 * (PI / (n + 1) as f64).cos()], 1e-15);
        solution.work.products
    };
    assert!(products(100, 2.0) > 10 * products(100, 2.5));
    products(80, 2.0);
}

#[test]
fn values_drowned_in_the_rounding_of_a_huge_one_are_never_reported_absent() {
    let problem = Problem::diagonal(&[1.0, 2.0, 3.0, 4.0, 5.0, 1e40]).unwrap();
    let solution =
        Solver::new(&problem, interval(1.5, 2.5)).engine(EngineKind::Lanczos).solve().unwrap();
    assert!(!solution.status.is_complete() || solution.eigenvalues.len() == 1);
}
