//! Every engine applies the same filter.

use std::ops::ControlFlow;

use f2p::engine::{
    Condensed, Diagonal, Direct, Engine, EngineKind, Hybrid, Recycler, krylov_steps,
};
use f2p::faer::{Mat, Side};
use f2p::filter::{Filter, Quadrature};
use f2p::paper::{F2p, Iteration, State};
use f2p::{Block, Error, Interval, Problem, Simd};
use num_complex::Complex64;

use crate::matrices::{MatrixFree, banded, dense, diagonal};

fn filter(a: f64, b: f64, radius: f64) -> Filter {
    Filter::two_circles(
        Interval::new(a, b).unwrap(),
        radius,
        &Quadrature::gauss_legendre(8).unwrap(),
    )
    .unwrap()
}

#[test]
fn every_engine_gives_the_same_history_from_one_start_block() {
    let (n, m) = (400, 20);
    let matrix = banded(n, 3, 1);
    let (interval, filter) = (Interval::new(19.0, 22.0).unwrap(), filter(19.0, 22.0, 15.0));
    let history = |problem: &Problem, kind: EngineKind, start: &Block| -> Vec<Iteration> {
        let mut engine = kind.build(problem, &filter, m, 30, None).unwrap();
        let method = F2p::new(interval, m).num_out(5).max_it(30).scale(23.0);
        method
            .run(problem, &mut *engine, State::new(start.clone()), |_| ControlFlow::Continue(()))
            .unwrap()
            .history
    };
    let start = Block::random(n, m, 1);
    let eigen = dense(&matrix).self_adjoint_eigen(Side::Lower).unwrap();
    let rotated = eigen.U().transpose() * start.to_mat();
    let eigenbasis =
        Problem::diagonal(&Vec::from_iter(eigen.S().column_vector().iter().copied())).unwrap();
    let exact =
        history(&eigenbasis, EngineKind::Diagonal, &Block::from_fn(n, m, |i, j| rotated[(i, j)]));
    let compared =
        exact.iter().take_while(|entry| entry.error(5).is_none_or(|error| error > 1e-8)).count();
    assert!(
        compared >= 5 && exact[..compared].iter().any(|entry| entry.power_steps > 0),
        "{compared}"
    );

    let (stored, operator) = (Problem::new(&matrix).unwrap(), MatrixFree(&matrix));
    let runs = [
        (stored.clone(), EngineKind::Chebyshev),
        (stored.clone().with_simd(Simd::portable()), EngineKind::Chebyshev),
        (stored.clone(), EngineKind::Direct),
        (stored.clone(), EngineKind::Hybrid),
        (stored.clone(), EngineKind::Bicg),
        (stored, EngineKind::Auto),
        (Problem::from_operator(&operator).unwrap(), EngineKind::Auto),
    ];
    for (problem, kind) in runs {
        for (entry, exact) in history(&problem, kind, &start).iter().zip(&exact[..compared]) {
            assert_eq!(entry.power_steps, exact.power_steps, "{kind}");
            let (error, exact) = (entry.error(5).unwrap_or(-1.0), exact.error(5).unwrap_or(-1.0));
            assert!((error / exact - 1.0).abs() < 5e-3, "{kind}: {error:e} against {exact:e}");
        }
    }
}

#[test]
fn engines_multiply_eigenvectors_by_the_filter_value() {
    let entries = Vec::from_iter((0..90).map(|i| f64::from(i) / 9.0));
    let (problem, filter) = (Problem::diagonal(&entries).unwrap(), filter(4.0, 5.0, 2.0));
    let start = Block::random(90, 19, 2);
    let expected = Mat::from_fn(90, 19, |i, j| filter.eval(entries[i]) * start.get(i, j).unwrap());
    for kind in ["chebyshev", "direct", "hybrid", "bicg", "diagonal"]
        .map(|name| name.parse::<EngineKind>().unwrap())
    {
        let (mut engine, mut block) =
            (kind.build(&problem, &filter, 19, 1, None).unwrap(), start.clone());
        engine.apply(&mut block, 0).unwrap();
        assert!((block.to_mat() - &expected).norm_max() < 2e-9, "{kind}");
        assert!(matches!(
            engine.apply(&mut Block::random(89, 1, 0), 0),
            Err(Error::Mismatch { .. })
        ));
    }
}

#[test]
fn krylov_steps_are_those_of_textbook_bicg() {
    let matrix = banded(1500, 2, 4);
    let rule = Quadrature::gauss_legendre(2).unwrap();
    let filter = Filter::one_circle(Interval::new(60.0, 70.0).unwrap(), &rule).unwrap();
    let b = Block::random(1500, 1, 3);
    let dot =
        |x: &[Complex64], y: &[Complex64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<Complex64>();
    let norm = |x: &[Complex64]| x.iter().map(|x| x.norm_sqr()).sum::<f64>().sqrt();
    let steps_at = |z: Complex64| {
        let mut residual = Vec::from_iter((0..1500).map(|i| Complex64::from(b.get(i, 0).unwrap())));
        let (mut direction, target, mut steps) = (residual.clone(), 1e-10 * norm(&residual), 0);
        while norm(&residual) >= target {
            let mut image = Vec::from_iter(direction.iter().map(|x| z * x));
            matrix.iter().for_each(|(value, (i, j))| image[i] -= value * direction[j]);
            let rho = dot(&residual, &residual);
            let alpha = rho / dot(&direction, &image);
            residual.iter_mut().zip(&image).for_each(|(r, q)| *r -= alpha * q);
            let beta = dot(&residual, &residual) / rho;
            direction.iter_mut().zip(&residual).for_each(|(p, r)| *p = r + beta * *p);
            steps += 1;
        }
        steps
    };
    let expected: usize =
        filter.circles()[0].poles().iter().map(|pole| steps_at(pole.point)).max().unwrap();
    let steps = krylov_steps(&Problem::new(&matrix).unwrap(), &filter, &b).unwrap();
    // The two recurrences round differently, which shifts convergence by a few steps.
    assert!(50 * steps.abs_diff(expected) <= expected, "{steps} against {expected}");
}

#[test]
fn diagonal_noise_has_the_papers_size() {
    // One node at c + r·exp(iπ/4): the output noise is Re(weight)·level·‖y‖/‖u‖ times N(0, 1).
    let rule = Quadrature::new(vec![0.25], vec![1.0]).unwrap();
    let filter = Filter::one_circle(Interval::new(-2.0, 2.0).unwrap(), &rule).unwrap();
    let problem = Problem::diagonal(&vec![0.0; 20_000]).unwrap();
    let mut block = Block::from_fn(20_000, 1, |_, _| 3.0);
    Diagonal::new(&problem, &filter).unwrap().with_noise(1e-3, 1).apply(&mut block, 0).unwrap();
    let noise = Mat::from_fn(20_000, 1, |i, _| block.get(i, 0).unwrap() - 3.0 * filter.eval(0.0));
    let expected = 2f64.sqrt() * 1e-3 * 3.0 / 2.0;
    assert!((noise.norm_l2() / 20_000f64.sqrt() / expected - 1.0).abs() < 0.03);
}

#[test]
fn direct_engine_keeps_a_shared_circle_and_respects_memory() {
    let problem = Problem::new(&banded(200, 2, 1)).unwrap();
    let mut engine = Direct::new(&problem, &filter(5.0, 7.0, 3.0), None).unwrap();
    assert_eq!(engine.work().factorizations, 16);
    engine.retarget(&filter(6.0, 7.0, 3.0)).unwrap();
    assert_eq!(engine.work().factorizations, 8);
    assert!(matches!(
        Direct::new(&problem, &filter(5.0, 7.0, 3.0), Some(1000)),
        Err(Error::Memory { .. })
    ));
    let fallback =
        EngineKind::Auto.build(&problem, &filter(5.0, 5.1, 0.05), 16, 50, Some(1000)).unwrap();
    assert_eq!(fallback.name(), "chebyshev");
}

#[test]
fn every_engine_but_the_direct_one_refuses_a_mass_matrix() {
    use EngineKind::{Auto, Bicg, Chebyshev, Diagonal, Hybrid};
    for matrix in [banded(20, 2, 1), diagonal(&[1.0; 20])] {
        let pencil = Problem::new(&matrix).unwrap().with_mass(&diagonal(&[2.0; 20])).unwrap();
        for kind in [Auto, Bicg, Chebyshev, Diagonal, Hybrid] {
            let refusal = kind.build(&pencil, &filter(5.0, 7.0, 3.0), 4, 5, None).err().unwrap();
            assert!(matches!(refusal, Error::Unsupported { .. }), "{kind}: {refusal}");
            assert!(refusal.to_string().contains("no mass matrix"), "{kind}: {refusal}");
        }
    }
}

/// The filter of a matrix, from its dense eigendecomposition.
fn dense_filter(matrix: &f2p::sprs::CsMat<f64>, filter: &Filter) -> Mat<f64> {
    let eigen = dense(matrix).self_adjoint_eigen(Side::Lower).unwrap();
    let (vectors, n) = (eigen.U(), matrix.rows());
    let gains = Vec::from_iter(eigen.S().column_vector().iter().map(|&x| filter.eval(x)));
    Mat::from_fn(n, n, |i, j| vectors[(i, j)] * gains[j]) * vectors.transpose()
}

#[test]
fn hybrid_engine_gives_the_filter_however_its_poles_are_shared_out() {
    let matrix = banded(300, 3, 2);
    let (problem, start) = (Problem::new(&matrix).unwrap(), Block::random(300, 5, 1));
    let mut engine = Hybrid::new(&problem, &filter(10.0, 11.0, 4.0), None).unwrap();
    let mut mixed = 0;
    for (a, radius) in [(9.0, 4.0), (10.9, 4.0), (10.0, 0.6), (2.0, 40.0), (10.999, 15.0)] {
        let filter = filter(a, 11.0, radius);
        let expected = dense_filter(&matrix, &filter) * start.to_mat();
        engine.retarget(&filter).unwrap();
        let mut starved = Hybrid::new(&problem, &filter, Some(1000)).unwrap();
        for engine in [&mut engine, &mut starved] {
            let mut block = start.clone();
            engine.apply(&mut block, 0).unwrap();
            let error = (block.to_mat() - &expected).norm_l2() / start.to_mat().norm_l2();
            assert!(error < 1e-10, "{a} {radius}: {error:e}");
        }
        assert_eq!(starved.work().solves, 0);
        mixed += usize::from(engine.work().solves > 0 && engine.work().products > 0);
    }
    assert!(mixed >= 3, "{mixed}");
    let coinciding = engine.retarget(&filter(10.0, 11.0, 0.5));
    assert!(matches!(coinciding, Err(Error::Unsupported { .. })));
}

#[test]
fn a_recycler_gives_the_filter_at_every_pass_for_less_work() {
    let (n, m, passes) = (600, 10, 60);
    let matrix = banded(n, 3, 5);
    let (problem, filter) = (Problem::new(&matrix).unwrap(), filter(19.0, 21.0, 5.0));
    let exact = dense_filter(&matrix, &filter);
    let solves_with = |capacity: usize| {
        let mut engine = Direct::new(&problem, &filter, None).unwrap();
        let (mut recycler, mut block) = (Recycler::new(n, capacity), Block::random(n, m, 1));
        let mut sizes = Vec::new();
        for pass in 0..passes {
            block.orthonormalize(0).unwrap();
            let expected = &exact * block.to_mat();
            recycler.apply(&mut engine, &mut block, pass).unwrap();
            let error = (block.to_mat() - expected).norm_l2() / (m as f64).sqrt();
            assert!(error < 1e-10, "capacity {capacity}, pass {pass}: {error:e}");
            let mut saved = Vec::new();
            recycler.save(&mut saved).unwrap();
            sizes.push(saved.len());
        }
        let has_restarted = sizes.last() < sizes.iter().max();
        assert!(has_restarted || capacity < n, "{sizes:?}");
        engine.work().solves
    };
    let plain = solves_with(0);
    assert_eq!(plain, (16 * m * passes) as u64);
    assert!(solves_with(3 * m) <= plain && 3 * solves_with(n) < plain);
}

#[test]
fn a_recycler_survives_dependent_and_zero_columns() {
    let matrix = banded(200, 2, 6);
    let (problem, filter) = (Problem::new(&matrix).unwrap(), filter(5.0, 7.0, 3.0));
    let (exact, random) = (dense_filter(&matrix, &filter), Block::random(200, 8, 1));
    let (mut engine, mut recycler) =
        (Direct::new(&problem, &filter, None).unwrap(), Recycler::new(200, 100));
    for (rank, scale) in [(1, 1.0), (3, 1e-30), (2, 0.0), (8, 1e30)] {
        let mut block = Block::from_fn(200, 20, |i, j| scale * random.get(i, j % rank).unwrap());
        let (expected, size) = (&exact * block.to_mat(), block.to_mat().norm_l2());
        recycler.apply(&mut engine, &mut block, 0).unwrap();
        assert!((block.to_mat() - expected).norm_l2() <= 1e-10 * size, "rank {rank}");
    }
}

#[test]
fn condensed_noise_gives_the_run_of_the_whole_matrix() {
    let (n, m, interval) = (20_000, 12, Interval::new(1.0, 1.5).unwrap());
    let entries = Vec::from_iter((0..n).map(|i| (i * 7919 % n) as f64 / 30.0 - 333.01));
    let (whole, filter) = (Problem::diagonal(&entries).unwrap(), filter(1.0, 1.5, 2.0));
    let run = |problem: &Problem, engine: &mut dyn Engine, start: Block| -> Vec<Iteration> {
        let method = F2p::new(interval, m).scale(192.0).max_it(25);
        method
            .run(problem, engine, State::new(start), |_| ControlFlow::Continue(()))
            .unwrap()
            .history
    };
    let start = Block::random(n, m, 1);
    let noisy = |seed| Diagonal::new(&whole, &filter).unwrap().with_noise(1e-6, seed);
    let expected = run(&whole, &mut noisy(5), start.clone());
    let condensed = |seed| Condensed::new(&whole, &filter, m, 1e-6, seed).unwrap().unwrap();
    let run_condensed = |engine: &mut Condensed| {
        let (small, start) = (engine.problem().clone(), engine.start(&start).unwrap());
        assert!(small.dim() < n / 20);
        run(&small, engine, start)
    };
    let distance = |history: &[Iteration]| {
        let residuals = |history: &[Iteration]| {
            Vec::from_iter(history.iter().flat_map(|step| step.residuals.clone()))
        };
        let ratios = residuals(history).into_iter().zip(residuals(&expected)).map(|(x, y)| x / y);
        ratios.map(|ratio| (ratio - 1.0).abs()).fold(0.0, f64::max)
    };
    let mut engine = condensed(5);
    let found = run_condensed(&mut engine);
    assert!(expected.iter().any(|step| step.power_steps > 0));
    assert!(distance(&found) < 1e-3, "{}", distance(&found));
    // The noise decides these residuals: another draw of it moves them much further.
    let mut other = condensed(6).after(condensed(5));
    assert!(distance(&run_condensed(&mut other)) > 10.0 * distance(&found));
    assert_eq!(run_condensed(&mut condensed(5).after(engine)), found);
    assert_eq!(run_condensed(&mut condensed(5).after(other)), found);

    assert!(Condensed::new(&whole, &filter, m, 0.0, 5).unwrap().is_none());
    assert!(Condensed::new(&whole, &filter, 400, 1e-6, 5).unwrap().is_none());
}
