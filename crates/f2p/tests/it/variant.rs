//! F₂P-LO, and the paper's methods on a pencil.

use std::ops::ControlFlow::Continue;

use f2p::engine::{Diagonal, Direct, EngineKind};
use f2p::filter::{Filter, Quadrature};
use f2p::paper::{F2p, F2pLo, Outcome, State, Stop};
use f2p::{Block, Interval, Problem};

use crate::matrices::{assert_close, banded, diagonal, on_threads, spectrum, symmetric};
use crate::truth::{inside, interval, pencil};

fn two_circles(overlap: Interval, radius: f64) -> Filter {
    Filter::two_circles(overlap, radius, &Quadrature::gauss_legendre(8).unwrap()).unwrap()
}

fn run(method: &F2pLo, problem: &Problem, kind: EngineKind, start: Block) -> Outcome {
    let circles = method.circles(problem, kind, None).unwrap();
    let filter = two_circles(circles.overlap, circles.radius);
    let mut engine = kind.build(problem, &filter, start.ncols(), 10, None).unwrap();
    method.run(problem, &mut *engine, |x| filter.eval(x), start, |_, _| Continue(())).unwrap()
}

fn largest(values: &[f64], [a, b]: [f64; 2], count: usize) -> Vec<f64> {
    let mut values = inside(values, a, b);
    values.sort_by(|x, y| y.total_cmp(x));
    values.truncate(count);
    values
}

/// The passes to the five largest of `values` in the interval, which must be the right ones.
fn passes(values: &[f64], [a, b]: [f64; 2], adjust: fn(F2pLo) -> F2pLo) -> usize {
    let method = adjust(F2pLo::new(interval(a, b), 20).num_out(5).tolerance(1e-10));
    let (problem, start) = (Problem::diagonal(values).unwrap(), Block::random(values.len(), 20, 1));
    let outcome = run(&method, &problem, EngineKind::Diagonal, start);
    assert_eq!(outcome.stop, Stop::Tolerance, "({a}, {b})");
    assert_close(&outcome.pairs.values, &largest(values, [a, b], 5), 1e-9);
    outcome.history.len()
}

fn ladder(count: i32) -> Vec<f64> {
    (0..count).map(f64::from).collect()
}

#[test]
fn the_passes_do_not_depend_on_the_count() {
    let all = [996.5, 990.5, 900.5, 200.5]
        .map(|a| passes(&ladder(2000), [a, 999.5], |own| own.radius(400.0)));
    assert!(all.iter().all(|passes| passes.abs_diff(all[0]) <= 3 && *passes <= 25), "{all:?}");
}

#[test]
fn the_circles_follow_an_uneven_density() {
    let cluster = |at: f64, spacing: f64| ladder(300).into_iter().map(move |k| at + spacing * k);
    let spectra: [Vec<f64>; 5] = [
        // Dense far below the wanted pairs, dense just above b, dense at the top, a gap below b, and copies.
        cluster(110.0, 1e-3).chain(ladder(300)).collect(),
        cluster(199.6, 1e-2).chain(ladder(300)).collect(),
        cluster(199.2, 1e-3).chain(ladder(300)).collect(),
        ladder(300).into_iter().filter(|x| !(160.0..200.0).contains(x)).collect(),
        [ladder(300), ladder(300), ladder(300)].concat(),
    ];
    for (index, values) in spectra.iter().enumerate() {
        let passes = passes(values, [100.5, 199.5], |own| own);
        assert!(passes <= 25, "spectrum {index}: {passes}");
    }
}

#[test]
fn an_empty_interval_and_a_tiny_matrix_end_early() {
    assert!(passes(&ladder(300), [100.2, 100.8], |own| own) < 20);
    for n in [20, 21, 45] {
        assert!(passes(&ladder(n), [2.5, 15.5], |own| own) < 10, "{n}");
    }
}

#[test]
fn small_residuals_do_not_end_a_run_that_has_skipped_a_pair() {
    // The start holds exact eigenvectors of the five values below the largest, which it hardly holds.
    let (values, noise) = (ladder(1000), Block::random(1000, 20, 1));
    let entry = |i: usize, j: usize| match j {
        ..5 => f64::from(i == 498 - j),
        _ => noise.get(i, j).unwrap() * if i == 499 { 1e-2 } else { 1.0 },
    };
    let problem = Problem::diagonal(&values).unwrap();
    let method = F2pLo::new(interval(100.5, 499.5), 20).num_out(5).radius(400.0).tolerance(1e-10);
    let outcome = run(&method, &problem, EngineKind::Diagonal, Block::from_fn(1000, 20, entry));
    let looked_finished = |own: &f2p::paper::Iteration| {
        own.values.len() == 5 && own.values[0] < 498.5 && own.error(5).unwrap() < 1e-10
    };
    assert!(outcome.history.iter().any(looked_finished));
    assert_eq!(outcome.stop, Stop::Tolerance);
    assert_close(&outcome.pairs.values, &[499.0, 498.0, 497.0, 496.0, 495.0], 1e-9);
}

#[test]
fn circles_that_miss_the_top_never_end_a_run() {
    let (problem, filter) =
        (Problem::diagonal(&ladder(1000)).unwrap(), two_circles(interval(300.5, 305.5), 400.0));
    let method = F2pLo::new(interval(100.5, 330.5), 20).num_out(5).tolerance(1e-3);
    let (mut engine, start) =
        (Diagonal::new(&problem, &filter).unwrap(), Block::random(1000, 20, 1));
    let outcome =
        method.run(&problem, &mut engine, |x| filter.eval(x), start, |_, _| Continue(())).unwrap();
    assert!(outcome.history.iter().any(|own| own.error(5).is_some_and(|error| error < 1e-3)));
    assert_eq!(outcome.stop, Stop::MaxIterations);
}

#[test]
fn every_engine_gives_the_pairs_on_any_number_of_threads() {
    let matrix = banded(300, 3, 2);
    let (problem, expected) =
        (Problem::new(&matrix).unwrap(), largest(&spectrum(&matrix), [10.0, 21.0], 4));
    let method = F2pLo::new(interval(10.0, 21.0), 16).num_out(4).tolerance(1e-9);
    for kind in [EngineKind::Chebyshev, EngineKind::Direct, EngineKind::Hybrid, EngineKind::Bicg] {
        let [one, two] = [1, 2].map(|threads| {
            on_threads(threads, || run(&method, &problem, kind, Block::random(300, 16, 1)))
        });
        assert_eq!((one.stop, &one.history), (Stop::Tolerance, &two.history), "{kind}");
        assert_close(&one.pairs.values, &expected, 1e-10);
    }
}

#[test]
fn both_methods_solve_a_pencil_with_the_direct_engine() {
    // Linear elements on a line.
    let n = 200;
    let band = |middle: f64, beside: f64| {
        symmetric(n, (0..n).map(|i| (i, i, middle)).chain((1..n).map(|i| (i, i - 1, beside))))
    };
    let cosines = (1..=n).map(|k| (k as f64 * std::f64::consts::PI / (n + 1) as f64).cos());
    let values = Vec::from_iter(cosines.map(|cosine| (1.0 - cosine) / (2.0 + cosine)));
    let (problem, range) = (pencil(&band(2.0, -1.0), &band(4.0, 1.0)), interval(0.3, 0.52));
    let (expected, start) = (largest(&values, [0.3, 0.52], 3), Block::random(n, 12, 1));
    let variant = F2pLo::new(range, 12).num_out(3).tolerance(1e-10);
    let variant = run(&variant, &problem, EngineKind::Direct, start.clone());
    let mut engine = Direct::new(&problem, &two_circles(range, 0.3), None).unwrap();
    let method = F2p::new(range, 12).num_out(3).tolerance(1e-10);
    let printed =
        method.run(&problem, &mut engine, State::new(start.clone()), |_| Continue(())).unwrap();
    assert!(printed.history.iter().any(|iteration| iteration.power_steps > 0));
    for outcome in [variant, printed] {
        assert_eq!(outcome.stop, Stop::Tolerance);
        assert_close(&outcome.pairs.values, &expected, 1e-12);
    }
    let indefinite = pencil(
        &band(2.0, -1.0),
        &diagonal(&ladder(200).iter().map(|x| x - 9.5).collect::<Vec<_>>()),
    );
    let refusal =
        method.run(&indefinite, &mut engine, State::new(start), |_| Continue(())).unwrap_err();
    assert!(refusal.to_string().contains("positive definite"), "{refusal}");
}
