//! Rows of very different sizes cost no eigenvalue its accuracy.

use f2p::engine::EngineKind;
use f2p::faer::Mat;
use f2p::{Error, Interval, Method, Problem, Shortfall, Solver, Status};
use rand::Rng;

use crate::matrices::{assert_close, diagonal, generator, symmetric};
use crate::models::{
    Beam, Membrane, block_diagonal, congruent, decoupled, inverted_spectrum, penalized,
    string_spectrum, trailing, tridiagonal,
};
use crate::truth::{INF, ROUTES, assert_enclosed, expect_certified, inside, interval, pencil};

#[test]
fn a_membrane_held_by_a_penalty() {
    let Membrane { stiffness, mass, edge, spectrum } = Membrane::new();
    expect_certified(
        &pencil(&penalized(&stiffness, &edge, 1e30), &mass),
        (0.0, 0.2),
        &spectrum,
        1e-14,
    );
}

#[test]
fn walls_with_the_least_mass_that_a_double_holds() {
    let Membrane { stiffness, mass, edge, spectrum } = Membrane::new();
    let problem =
        pencil(&decoupled(&stiffness, &edge, 1.0), &decoupled(&mass, &edge, f64::MIN_POSITIVE));
    expect_certified(&problem, (0.0, 0.2), &spectrum, 1e-14);
}

#[test]
fn a_string_held_by_a_penalty_is_right_or_sent_to_the_direct_engine() {
    let problem = Problem::new(&penalized(&tridiagonal(92, 2.0, -1.0), &[0, 91], 1e30)).unwrap();
    expect_certified(&problem, (0.0, 0.9), &string_spectrum(90), 1e-14);
    let by_products = Solver::new(&problem, interval(0.0, 0.9)).engine(EngineKind::Chebyshev);
    assert_eq!(by_products.solve().unwrap().status, Status::Partial(Shortfall::Scaling));
}

#[test]
fn one_huge_entry_puts_nothing_on_the_boundary() {
    let entries = [1.0, 2.0, 3.0, 1e16];
    let solution =
        expect_certified(&Problem::diagonal(&entries).unwrap(), (0.0, INF), &entries, 0.0);
    assert_eq!(solution.on_boundary, []);
}

#[test]
fn a_well_between_hard_walls() {
    let walls = Vec::from_iter((0..40).chain(90..130));
    let problem = Problem::new(&penalized(&tridiagonal(130, 2.0, -1.0), &walls, 1e20)).unwrap();
    expect_certified(&problem, (0.0, 0.5), &string_spectrum(50), 1e-14);
}

#[test]
fn blocks_in_different_units() {
    let (string, values) = (tridiagonal(60, 2.0, -1.0), string_spectrum(60));
    for unit in [2f64.powi(40), 2f64.powi(80)] {
        let problem = Problem::new(&block_diagonal(&string, &string.map(|x| unit * x))).unwrap();
        let both = [values.clone(), values.iter().map(|x| unit * x).collect()].concat();
        expect_certified(&problem, (0.0, 1.1), &both, 1e-14);
        expect_certified(&problem, (3.9, 0.1 * unit), &both, 1e-14);
    }
}

#[test]
fn one_light_mass() {
    let (string, mass) =
        (tridiagonal(40, 2.0, -1.0), |x| penalized(&diagonal(&[1.0; 40]), &[11], x));
    let spectrum = inverted_spectrum(&string, &mass(0.0));
    expect_certified(&pencil(&string, &mass(1e-16)), (0.0, 0.5), &spectrum, 1e-13);
}

#[test]
fn a_cantilever_on_stiff_springs() {
    let Beam { stiffness, mass, .. } = Beam::new();
    let spectrum = inverted_spectrum(&trailing(&stiffness, 2), &trailing(&mass, 2));
    expect_certified(
        &pencil(&penalized(&stiffness, &[0, 1], 1e20), &mass),
        (0.0, 2e-3),
        &spectrum,
        1e-10,
    );
}

#[test]
fn a_matrix_graded_over_eighteen_decades() {
    let (core, mut random) = (tridiagonal(80, 3.0, -1.0), generator(5));
    let units = Vec::from_iter((0..80).map(|_| 2f64.powi(random.random_range(0..30))));
    let spectrum =
        inverted_spectrum(&core, &diagonal(&Vec::from_iter(units.iter().map(|x| x.powi(-2)))));
    let problem = Problem::new(&congruent(&core, |i| units[i])).unwrap();
    expect_certified(&problem, (0.0, 1e3), &spectrum, 1e-12);
}

/// The eigenvalue 1 moves by a tenth if one entry is rounded.
#[test]
fn a_stiff_link_makes_a_narrow_interval_partial_and_its_count_inexact() {
    let link = symmetric(3, [(0, 0, 1e15 + 1.0), (1, 1, 1e15 + 1.0), (1, 0, -1e15), (2, 2, 50.0)]);
    let problem = Problem::new(&link).unwrap();
    let solver = Solver::new(&problem, interval(0.99, 1.01));
    let (solution, count) = (solver.solve().unwrap(), solver.count().unwrap());
    assert_eq!(
        (solution.status, solution.certified),
        (Status::Partial(Shortfall::Precision), false)
    );
    assert!(count.is_limited_by_precision && count.standard_error.is_some(), "{count:?}");
    assert_enclosed(&Solver::new(&problem, interval(49.0, 51.0)).solve().unwrap(), &[50.0], 0.0);
}

/// A harmonic oscillator in so many Gaussians, whose exponents grow by this `ratio`.
fn oscillator(n: usize, ratio: f64) -> Problem<'static> {
    let exponent = |k: usize| 0.5 * ratio.powi(k as i32 - n as i32 / 2);
    let matrix = |entry: fn(f64, f64) -> f64| {
        let places = (0..n).flat_map(|i| (0..=i).map(move |j| (i, j, exponent(i), exponent(j))));
        symmetric(
            n,
            places
                .map(|(i, j, a, b)| (i, j, (2.0 * (a * b).sqrt() / (a + b)).sqrt() * entry(a, b))),
        )
    };
    pencil(&matrix(|a, b| (a * b + 0.25) / (a + b)), &matrix(|_, _| 1.0))
}

/// The basis holds the ground state, so ½ is an eigenvalue. Conjugate gradients on the overlap move it.
#[test]
fn products_never_report_absent_what_an_inexact_division_has_moved() {
    for (ratio, seed) in [1.5, 1.6, 1.7, 1.8].into_iter().flat_map(|x| [(x, 0), (x, 1), (x, 2)]) {
        let problem = oscillator(14, ratio);
        let solver = Solver::new(&problem, interval(0.5 - 1e-11, 0.5 + 1e-11)).seed(seed);
        if let Ok(solution) = solver.engine(f2p::engine::EngineKind::Lanczos).solve() {
            assert!(!solution.status.is_complete() || solution.eigenvalues.len() == 1, "{ratio}");
        }
    }
}

/// The denser basis has an overlap that is singular to rounding.
#[test]
fn a_nearly_dependent_basis_is_right_or_refused_by_name() {
    for (n, ratio, must_succeed) in [(14, 1.6, true), (60, 1.15, false)] {
        let problem = oscillator(n, ratio);
        match Solver::new(&problem, interval(0.0, 3.0)).solve() {
            Ok(solution) if solution.status.is_complete() => {
                assert_close(&solution.eigenvalues, &[0.5, 2.5], 1e-4);
            }
            Ok(solution) => {
                assert!(!must_succeed && solution.status == Status::Partial(Shortfall::Precision))
            }
            Err(refusal) => {
                assert!(!must_succeed && matches!(refusal, Error::SingularPencil), "{refusal}")
            }
        }
    }
}

/// The filter is only half as strong at the wanted value as at two others.
#[test]
fn a_papers_method_with_two_columns_never_takes_the_second_largest_for_the_largest() {
    let problem = Problem::diagonal(&[-70.0, -30.0, 4.5, 5.5, 9.998, 40.0, 80.0]).unwrap();
    for method in [Method::Feast, Method::Feast2, Method::F2p, Method::F2pLo] {
        let solver = Solver::new(&problem, interval(0.0, 10.0))
            .method(method)
            .engine(EngineKind::Chebyshev)
            .largest(1);
        let mut solution = solver.clone().subspace(2).solve().unwrap();
        if let Status::Partial(Shortfall::Subspace { needed, .. }) = solution.status {
            solution = solver.subspace(needed).solve().unwrap();
        }
        assert_enclosed(&solution, &[9.998], 0.0);
    }
}

#[test]
fn powers_of_two_in_the_unknowns_change_no_bit() {
    let (Membrane { stiffness, mass, edge, .. }, beam) = (Membrane::new(), Beam::new());
    let problems = [
        (penalized(&stiffness, &edge, 1e30), mass.clone(), interval(0.0, 0.2)),
        (stiffness.clone(), decoupled(&mass, &edge, 0.0), interval(0.01, 0.2)),
        (trailing(&beam.stiffness, 2), trailing(&beam.load, 2), interval(-0.1, 0.1)),
        (stiffness, mass, Interval::ALL),
    ];
    for (case, (matrix, mass, interval)) in problems.into_iter().enumerate() {
        let solve = |unit: &dyn Fn(usize) -> f64| {
            let problem = pencil(&congruent(&matrix, unit), &congruent(&mass, unit));
            let solver = Solver::new(&problem, interval);
            let solution = solver.clone().smallest(9).solve().unwrap();
            assert_eq!(solution.status, Status::Complete, "case {case}");
            let x = &solution.eigenvectors;
            let vectors = Mat::from_fn(x.nrows(), x.ncols(), |i, j| unit(i) * x[(i, j)]);
            ((solution.eigenvalues, solution.error_bounds, solver.count().unwrap()), vectors)
        };
        let plain = solve(&|_| 1.0);
        for (seed, most) in [(1, 3), (2, 40), (3, 200)] {
            let mut random = generator(seed);
            let units = Vec::from_iter(
                (0..matrix.rows()).map(|_| 2f64.powi(random.random_range(-most..=most))),
            );
            let scaled = solve(&|i| units[i]);
            assert_eq!(scaled.0, plain.0, "case {case}, up to 2^{most}");
            assert!(scaled.1 == plain.1, "the vectors of case {case}, up to 2^{most}");
        }
    }
}

#[test]
fn a_power_of_two_in_the_matrix_changes_no_digit() {
    let (string, values) = (tridiagonal(120, 2.0, -1.0), string_spectrum(120));
    for engine in ROUTES {
        let solve = |unit: f64| {
            let problem = Problem::new(&string.map(|x| unit * x)).unwrap();
            Solver::new(&problem, interval(0.5 * unit, 0.9 * unit)).engine(engine).solve().unwrap()
        };
        let plain = solve(1.0);
        assert_enclosed(&plain, &inside(&values, 0.5, 0.9), 1e-14);
        for unit in [2f64.powi(-400), 2f64.powi(400)] {
            let restored = Vec::from_iter(solve(unit).eigenvalues.iter().map(|x| x / unit));
            assert_eq!(restored, plain.eigenvalues, "{engine}");
        }
    }
}

/// Two free masses that a multiplier ties together have one eigenvalue, zero, whatever its units.
#[test]
fn constraints_alone_take_their_scale_from_the_interval() {
    let mass = diagonal(&[1.0, 3.0, 0.0]);
    for unit in [1e-70, 1.0, 1e70] {
        let problem = pencil(&symmetric(3, [(2, 0, unit), (2, 1, -unit)]), &mass);
        let solver = Solver::new(&problem, interval(-INF, 0.7));
        assert_eq!(solver.count().unwrap().value, 1.0, "{unit:e}");
        assert_close(&solver.solve().unwrap().eigenvalues, &[0.0], 1e-12);
    }
}
