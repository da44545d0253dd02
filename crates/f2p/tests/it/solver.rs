//! The automatic solver and its options.

use std::cell::Cell;
use std::f64::consts::PI;
use std::ops::ControlFlow;
use std::time::Duration;

use f2p::engine::EngineKind;
use f2p::sprs::CsMat;
use f2p::{Method, Problem, Progress, Shortfall, Solver, Status};
use rand::Rng;

use crate::matrices::{
    MatrixFree, assert_close, banded, generator, grid, on_threads, spectrum, symmetric,
};
use crate::truth::{INF, ROUTES, assert_true_pairs, expect, inside, interval};

/// Weighted, unweighted with a zero diagonal, or graded over four decades.
fn random_sparse(random: &mut impl Rng) -> CsMat<f64> {
    let (n, kind) = (random.random_range(1..420), random.random_range(0..3));
    let size = |i: usize| if kind == 2 { 100f64.powf(i as f64 / n as f64) } else { 1.0 };
    let entries = Vec::from_iter((0..n * random.random_range(1..5)).map(|_| {
        let (i, j) = (random.random_range(0..n), random.random_range(0..n));
        (
            i,
            j,
            if kind == 1 {
                f64::from(i != j)
            } else {
                size(i) * size(j) * random.random_range(-1.0..1.0)
            },
        )
    }));
    symmetric(n, entries)
}

#[test]
fn random_matrices_and_intervals_match_a_dense_solve() {
    let trials = std::env::var("F2P_TRIALS").map_or(30, |text| text.parse().unwrap());
    for seed in 0..trials {
        println!("seed {seed}");
        let mut random = generator(seed);
        let matrix = random_sparse(&mut random);
        let values = spectrum(&matrix);
        let (least, most) = (values[0] - 0.1, values[values.len() - 1] + 0.1);
        let lower = random.random_range(least..most);
        let upper = lower + (most - least) * random.random_range(0.05..0.7f64).powi(2);
        let (wanted, accuracy) = (inside(&values, lower, upper), 1e-12 * (most - least));
        expect(&matrix, (lower, upper), &wanted, 0, accuracy);

        let (problem, count) = (Problem::new(&matrix).unwrap(), random.random_range(1..40));
        for engine in ROUTES {
            let solver = |a, b| Solver::new(&problem, interval(a, b)).engine(engine);
            let (smallest, largest) =
                (solver(lower, INF).smallest(count), solver(-INF, upper).largest(count));
            let (above, below) = (inside(&values, lower, INF), inside(&values, -INF, upper));
            for (solver, expected) in [
                (smallest, &above[..count.min(above.len())]),
                (largest, &below[below.len().saturating_sub(count)..]),
            ] {
                let solution = solver.solve().unwrap();
                assert_eq!(solution.status, Status::Complete, "{engine}");
                assert_close(&solution.eigenvalues, expected, accuracy);
                assert_true_pairs(&matrix, None, &solution, 1e-12);
            }
        }
    }
}

#[test]
fn a_crowded_interval_is_sliced_and_stays_orthonormal() {
    let (matrix, values) = grid(40);
    let problem = Problem::new(&matrix).unwrap();
    for (engine, tolerance) in
        ROUTES.into_iter().flat_map(|engine| [(engine, 1e-12), (engine, 1e-5)])
    {
        let solution = Solver::new(&problem, interval(2.01, 5.01))
            .engine(engine)
            .tolerance(tolerance)
            .certify(true)
            .solve()
            .unwrap();
        assert!(
            solution.certified && solution.status.is_complete(),
            "{engine}: {:?}",
            solution.status
        );
        assert_close(&solution.eigenvalues, &inside(&values, 2.01, 5.01), 1e-10);
        assert_true_pairs(&matrix, None, &solution, tolerance);
    }
}

#[test]
fn a_finite_element_pencil_matches_its_closed_form() {
    let n = 800;
    let line = |diagonal: f64, off: f64| {
        symmetric(n, (0..n).map(|i| (i, i, diagonal)).chain((1..n).map(|i| (i, i - 1, off))))
    };
    let (stiffness, mass) = (line(2e9, -1e9), line(4e-7, 1e-7));
    let cosines = (1..=n).map(|k| (PI * k as f64 / (n + 1) as f64).cos());
    let values = Vec::from_iter(cosines.map(|c| 1e16 * (2.0 - 2.0 * c) / (4.0 + 2.0 * c)));
    let problem = Problem::new(&stiffness).unwrap().with_mass(&mass).unwrap();
    let solver = |a, b| Solver::new(&problem, interval(a, b));
    let cases = [
        (solver(1e15, 9e15), inside(&values, 1e15, 9e15)),
        (solver(-INF, INF).smallest(7), values[..7].to_vec()),
        (solver(0.0, INF).largest(3), values[n - 3..].to_vec()),
    ];
    for (solver, expected) in cases {
        let solution = solver.solve().unwrap();
        assert!(solution.certified);
        assert_close(&solution.eigenvalues, &expected, 1e3);
        assert_true_pairs(&stiffness, Some(&mass), &solution, 1e-12);
    }
    assert_eq!(solver(-INF, INF).density(10).unwrap().counts.iter().sum::<f64>(), n as f64);
}

#[test]
fn an_operator_needs_no_matrix() {
    let (matrix, values) = grid(25);
    let operator = MatrixFree(&matrix);
    let problem = Problem::from_operator(&operator).unwrap();
    let solution = Solver::new(&problem, interval(-INF, INF)).smallest(6).solve().unwrap();
    assert_eq!(
        (solution.status.clone(), solution.certified, solution.engine),
        (Status::Complete, false, EngineKind::Lanczos)
    );
    assert_close(&solution.eigenvalues, &values[..6], 1e-12);
    assert_true_pairs(&matrix, None, &solution, 1.1e-12);
}

#[test]
fn converged_start_vectors_save_the_work_and_bad_ones_do_no_harm() {
    let (matrix, values) = grid(30);
    let (problem, expected) = (Problem::new(&matrix).unwrap(), inside(&values, 1.0, 1.5));
    for engine in ROUTES {
        let solver = Solver::new(&problem, interval(1.0, 1.5)).engine(engine);
        let cold = solver.solve().unwrap();
        let warm = solver.clone().start_vectors(cold.eigenvectors.as_ref()).solve().unwrap();
        assert!(warm.work.solves + warm.work.products < cold.work.solves + cold.work.products);
        let useless = f2p::faer::Mat::from_fn(900, 20, |i, j| f64::from(i == j / 2));
        for solution in [warm, solver.start_vectors(useless.as_ref()).solve().unwrap()] {
            assert!(solution.status.is_complete());
            assert_close(&solution.eigenvalues, &expected, 1e-12);
        }
    }
}

#[test]
fn limits_return_what_has_converged_marked_partial() {
    let (matrix, values) = grid(40);
    let problem = Problem::new(&matrix).unwrap();
    for engine in ROUTES {
        let solver = || Solver::new(&problem, interval(1.0, 7.0)).engine(engine);
        let calls = Cell::new(0);
        let stop_later = |_: &Progress| {
            if calls.replace(calls.get() + 1) < 30 {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let limited = solver().max_iterations(40).solve().unwrap();
        assert!(!limited.eigenvalues.is_empty());
        for (solution, reason) in [
            (limited, Shortfall::IterationLimit),
            (solver().time_limit(Duration::ZERO).solve().unwrap(), Shortfall::TimeLimit),
            (solver().observer(&stop_later).solve().unwrap(), Shortfall::Stopped),
        ] {
            assert_eq!((&solution.status, solution.certified), (&Status::Partial(reason), false));
            assert!(
                solution.eigenvalues.iter().all(|x| values.iter().any(|y| (x - y).abs() < 1e-11))
            );
            assert_true_pairs(&matrix, None, &solution, 1e-12);
        }
        let impossible = Solver::new(&problem, interval(1.0, 1.05))
            .engine(engine)
            .tolerance(1e-18)
            .solve()
            .unwrap();
        assert!(
            matches!(impossible.status, Status::Partial(Shortfall::Accuracy { .. })),
            "{:?}",
            impossible.status
        );
    }
}

#[test]
fn a_memory_limit_changes_the_engine_or_is_refused_with_figures() {
    let mut random = generator(1);
    let matrix = symmetric(
        2500,
        Vec::from_iter((0..12_000).map(|k| (k % 2500, random.random_range(0..2500), 1.0))),
    );
    let problem = Problem::new(&matrix).unwrap();
    let solver = Solver::new(&problem, interval(3.0, 3.01)).memory_limit(8_000_000);
    let solution = solver.solve().unwrap();
    assert_eq!((solution.engine, solution.status), (EngineKind::Chebyshev, Status::Complete));
    let refusal = solver.engine(EngineKind::Direct).solve().unwrap_err().to_string();
    assert!(refusal.contains("the limit is 8 MB"), "{refusal}");
}

#[test]
fn the_papers_methods_choose_their_own_parameters() {
    let matrix = banded(400, 3, 2);
    let (problem, values) =
        (Problem::new(&matrix).unwrap(), inside(&spectrum(&matrix), 18.0, 21.0));
    for (method, engine) in [Method::F2p, Method::Feast2, Method::Feast, Method::F2pLo]
        .into_iter()
        .flat_map(|m| ROUTES.map(|e| (m, e)))
    {
        let solver = || Solver::new(&problem, interval(18.0, 21.0)).method(method).engine(engine);
        let cases = [
            (solver(), &values[..]),
            (solver().smallest(3), &values[..3]),
            (solver().largest(3), &values[values.len() - 3..]),
        ];
        for (solver, expected) in cases {
            let solution = solver.solve().unwrap();
            assert_eq!(
                (solution.method, solution.engine, &solution.status),
                (method, engine, &Status::Complete)
            );
            assert_close(&solution.eigenvalues, expected, 1e-11);
            assert_true_pairs(&matrix, None, &solution, 1e-12);
        }
        assert!(!solver().subspace(10).max_iterations(20).solve().unwrap().status.is_complete());
    }
}

#[test]
fn counts_densities_and_seams_agree_with_the_closed_form() {
    let (matrix, values) = grid(50);
    let (problem, count) =
        (Problem::new(&matrix).unwrap(), |a, b| inside(&values, a, b).len() as f64);
    let solver = |a, b, engine| Solver::new(&problem, interval(a, b)).engine(engine);
    for (a, b) in [(0.3, 0.5), (-INF, 1.01), (2.01, 6.3), (9.0, 10.0)] {
        let exact = solver(a, b, EngineKind::Auto).count().unwrap();
        assert_eq!((exact.value, exact.standard_error), (count(a, b), None));
        let estimate = solver(a, b, EngineKind::Chebyshev).count().unwrap();
        let error = estimate.standard_error.unwrap();
        assert!(
            (estimate.value - count(a, b)).abs() <= 3.0 * error && error <= 0.2 * count(a, b),
            "{estimate:?}"
        );
    }
    for engine in ROUTES {
        let density = solver(-INF, INF, engine).density(7).unwrap();
        assert_eq!(density.exact, engine == EngineKind::Direct);
        let expected = Vec::from_iter(density.edges.windows(2).map(|ends| count(ends[0], ends[1])));
        assert_close(&density.counts, &expected, if density.exact { 0.0 } else { 30.0 });
        let seams = solver(-INF, 3.0, engine).split(4).unwrap();
        let shares = Vec::from_iter(seams.iter().map(|&seam| count(-INF, seam) / count(-INF, 3.0)));
        assert_close(&shares, &[0.25, 0.5, 0.75], 0.04);
    }
}

#[test]
fn the_thread_count_changes_no_bit() {
    let problem = Problem::new(&grid(70).0).unwrap();
    for engine in ROUTES {
        let vectors = || {
            Solver::new(&problem, interval(0.2, 0.25)).engine(engine).solve().unwrap().eigenvectors
        };
        assert_eq!(on_threads(1, vectors), on_threads(3, vectors));
    }
}

#[test]
fn an_estimate_admits_that_a_cluster_at_an_end_blurs_it() {
    let entries = Vec::from_iter((-300..300).map(|k| f64::from(k) / 75.0).chain([0.0; 500]));
    let problem = Problem::diagonal(&entries).unwrap();
    let estimate = Solver::new(&problem, interval(0.001, 1.001))
        .engine(EngineKind::Chebyshev)
        .count()
        .unwrap();
    assert!((estimate.value - 75.0).abs() < 2.0 * estimate.standard_error.unwrap(), "{estimate:?}");
}

#[test]
fn the_bicg_engine_reaches_the_default_tolerance() {
    let (matrix, values) = grid(15);
    let problem = Problem::new(&matrix).unwrap();
    let solver =
        Solver::new(&problem, interval(1.0, 1.5)).method(Method::F2p).engine(EngineKind::Bicg);
    let solution = solver.solve().unwrap();
    assert_eq!(solution.status, Status::Complete);
    assert_close(&solution.eigenvalues, &inside(&values, 1.0, 1.5), 1e-12);
}
