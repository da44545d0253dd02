//! What users bring in place of a stored matrix, and each search on its own, against closed forms.

use std::f64::consts::PI;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use f2p::engine::EngineKind;
use f2p::{
    Error, FallibleOperator, Interval, OperatorError, Problem, Sequence, ShiftedSolver, Shortfall,
    Solver, Spectral, Status, Which,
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

/// For a diagonal pencil.
struct Shifted {
    /// Each row's entries in A and in B.
    rows: Vec<(f64, f64)>,
    shift: f64,
    counts: bool,
}

impl Shifted {
    fn new(matrix: &Diagonal, mass: Option<&Diagonal>, shift: f64, counts: bool) -> Self {
        let row = |i: usize| (matrix.entries[i], mass.map_or(1.0, |mass| mass.entries[i]));
        Self { rows: (0..ORDER).map(row).collect(), shift, counts }
    }
}

impl ShiftedSolver for Shifted {
    fn shift(&self) -> f64 {
        self.shift
    }

    fn solve(&self, b: MatRef<'_, f64>, mut x: MatMut<'_, f64>) -> Result<(), OperatorError> {
        let pivot = |(a, b): (f64, f64)| b * (a / b - self.shift);
        x.copy_from(Mat::from_fn(ORDER, b.ncols(), |i, j| b[(i, j)] / pivot(self.rows[i])));
        Ok(())
    }

    fn count_below(&self, point: f64) -> Result<Option<usize>, OperatorError> {
        Ok(self.counts.then(|| self.rows.iter().filter(|(a, b)| a / b < point).count()))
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
        let solver = Shifted::new(&matrix, Some(&mass), shift, counts);
        let problem = pencil().with_shifted_solver(&solver).unwrap();
        let solution = Solver::new(&problem, Interval::ALL).nearest(3, shift).solve().unwrap();
        assert_enclosed(&solution, &[39.0, 40.0, 41.0], 0.0);
        assert_eq!((solution.status.is_complete(), solution.certified), (true, counts));
    }
}

#[test]
fn a_solver_of_another_matrix_is_refused() {
    let matrix = Diagonal::new(|k| k);
    let solver = Shifted::new(&Diagonal::new(|k| k * k), Some(&matrix), 0.5, false);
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

#[test]
fn the_zero_operator_takes_its_scale_from_the_interval() {
    let (zero, mass) = (Diagonal::new(|_| 0.0), Diagonal::new(|k| 2.0 + k.sin()));
    for mass in [None, Some(&mass)] {
        let solver = Shifted::new(&zero, mass, 1e-30, false);
        let mut problem = Problem::from_fallible_operator(&zero).unwrap();
        if let Some(mass) = mass {
            problem = problem.with_mass_operator(mass).unwrap();
        }
        for problem in [problem.clone().with_shifted_solver(&solver).unwrap(), problem] {
            let solution = Solver::new(&problem, interval(-1e-25, -1e-29)).solve().unwrap();
            assert_eq!(solution.status, Status::Complete);
            assert!(solution.eigenvalues.is_empty() && solution.on_boundary.is_empty());
        }
    }
}

#[test]
fn a_mirror_image_neither_is_a_copy_nor_hides_one() {
    for (above, below, asked, splits) in
        [(1, 1, 1, false), (1, 1, 2, false), (3, 3, 2, true), (5, 9, 2, true), (2, 2, 3, true)]
    {
        let matrix = Diagonal::new(|k| match k as usize {
            row if row <= above => 3.0,
            row if row <= above + below => -3.0,
            _ => 2.0 * k.sin(),
        });
        for (counts, seed) in [false, true].into_iter().flat_map(|x| [(x, 0), (x, 1), (x, 2)]) {
            let solver = Shifted::new(&matrix, None, 6.5, counts);
            let problem = Problem::from_fallible_operator(&matrix).unwrap();
            let problem = problem.with_shifted_solver(&solver).unwrap();
            let solver = Solver::new(&problem, Interval::ALL).largest_magnitude(asked).seed(seed);
            let solution = solver.solve().unwrap();
            assert_eq!((solution.status, solution.splits_multiple), (Status::Complete, splits));
        }
    }
}

/// A count that is clear of the stiff rows' rounding passes several of the small eigenvalues.
#[test]
fn the_users_counts_certify_no_value_that_rounding_has_blurred() {
    let matrix = Diagonal::new(|k| if k > 300.0 { 2e11 } else { 1.0 + k / 200.0 });
    let solver = Shifted::new(&matrix, None, 0.99, true);
    let problem = Problem::from_fallible_operator(&matrix).unwrap();
    let problem = problem.with_shifted_solver(&solver).unwrap();
    let solution = Solver::new(&problem, Interval::ALL).smallest(1).solve().unwrap();
    assert_eq!(solution.status, Status::Partial(Shortfall::Scaling));
}

#[test]
fn an_operator_gets_by_on_the_memory_that_was_named_or_says_what_fills_it() {
    let advised = |solver: Solver<'_>| {
        let Err(Error::Memory { needed, .. }) = solver.clone().memory_limit(1000).solve() else {
            panic!("it is not refused");
        };
        solver.memory_limit(needed).solve().unwrap()
    };
    let operator = Diagonal::new(|k| k.recip());
    let problem = Problem::from_fallible_operator(&operator).unwrap();
    let many = advised(Solver::new(&problem, Interval::ALL).largest(150));
    assert_enclosed(&many, &Vec::from_iter(operator.entries[..150].iter().rev().copied()), 0.0);

    let operator = Diagonal::new(|k| k % 3.0);
    let problem = Problem::from_fallible_operator(&operator).unwrap();
    let Status::Partial(reason) =
        advised(Solver::new(&problem, interval(1.0, 1.5)).smallest(1)).status
    else {
        panic!("200 copies do not fit");
    };
    assert!(reason.to_string().contains("off the multiple eigenvalue"), "{reason}");
}
