//! A run that is cut short says why, and the remedy that it names works.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use f2p::engine::EngineKind;
use f2p::faer::{MatMut, MatRef};
use f2p::sprs::CsMat;
use f2p::{
    Error, FallibleOperator, Interval, Method, OperatorError, Problem, Progress, Shortfall, Solver,
    Status,
};

use crate::matrices::grid;
use crate::models::Membrane;
use crate::truth::{ROUTES, assert_enclosed, assert_true_pairs, inside, interval, pencil, times};

#[test]
fn a_subspace_below_the_count_is_told_a_size_that_works() {
    let (matrix, values) = grid(14);
    let (problem, expected) = (Problem::new(&matrix).unwrap(), inside(&values, 1.0, 1.9));
    for method in [Method::F2p, Method::Feast2, Method::Feast, Method::F2pLo] {
        for engine in ROUTES {
            let solver = Solver::new(&problem, interval(1.0, 1.9)).method(method).engine(engine);
            let status = solver.clone().subspace(expected.len() / 2).solve().unwrap().status;
            let Status::Partial(Shortfall::Subspace { needed, .. }) = status else {
                panic!("{method} on {engine}: {status:?}");
            };
            assert_enclosed(&solver.subspace(needed).solve().unwrap(), &expected, 1e-14);
        }
    }
}

#[test]
fn a_memory_refusal_names_a_limit_that_works() {
    let ((matrix, values), membrane) = (grid(24), Membrane::new());
    let (standard, free) =
        (Problem::new(&matrix).unwrap(), pencil(&membrane.stiffness, &membrane.mass));
    let window = || Solver::new(&standard, interval(1.0, 1.5));
    let (expected, lowest) =
        (inside(&values, 1.0, 1.5), Solver::new(&standard, Interval::ALL).smallest(4));
    // The free membrane's highest mode alternates in sign along both axes.
    let cases = [
        (window(), &expected[..]),
        (window().engine(EngineKind::Direct), &expected),
        (window().engine(EngineKind::Chebyshev), &expected),
        (window().engine(EngineKind::Chebyshev).certify(true), &expected),
        (window().method(Method::F2p), &expected),
        (window().method(Method::Feast).engine(EngineKind::Direct), &expected),
        (lowest.clone(), &values[..4]),
        (lowest.engine(EngineKind::Chebyshev), &values[..4]),
        (Solver::new(&free, Interval::ALL).largest(1), &[4.0]),
    ];
    for (case, (solver, expected)) in cases.into_iter().enumerate() {
        let Err(Error::Memory { needed, limit: 1000, .. }) =
            solver.clone().memory_limit(1000).solve()
        else {
            panic!("case {case} is not refused");
        };
        assert!(needed < 20_000_000, "case {case} asks for {needed} bytes");
        let solution = solver.memory_limit(needed).solve();
        assert_enclosed(
            &solution.unwrap_or_else(|again| panic!("case {case}: {again}")),
            expected,
            1e-13,
        );
    }
}

/// A matrix that fails once, at the call that has this number.
struct Unreliable {
    matrix: CsMat<f64>,
    calls: AtomicUsize,
    failing_call: AtomicUsize,
}

impl FallibleOperator for Unreliable {
    fn dim(&self) -> usize {
        self.matrix.rows()
    }

    fn try_apply(&self, x: MatRef<f64>, mut y: MatMut<f64>) -> Result<(), OperatorError> {
        if self.calls.fetch_add(1, Relaxed) == self.failing_call.load(Relaxed) {
            return Err(std::io::Error::other("the disk is full").into());
        }
        y.copy_from(times(&self.matrix, &x.to_owned()));
        Ok(())
    }
}

#[test]
fn an_operators_first_error_ends_any_question_and_comes_back() {
    let (matrix, values) = grid(12);
    let operator = Unreliable { matrix, calls: 0.into(), failing_call: usize::MAX.into() };
    let problem = Problem::from_fallible_operator(&operator).unwrap();
    let (window, whole) =
        (Solver::new(&problem, interval(1.0, 2.0)), Solver::new(&problem, Interval::ALL));
    let questions: [&dyn Fn() -> f2p::Result<()>; 6] = [
        &|| window.solve().map(|found| assert_enclosed(&found, &inside(&values, 1.0, 2.0), 1e-14)),
        &|| {
            whole
                .clone()
                .smallest(3)
                .solve()
                .map(|found| assert_enclosed(&found, &values[..3], 1e-14))
        },
        &|| {
            whole
                .clone()
                .largest_magnitude(1)
                .solve()
                .map(|found| assert_enclosed(&found, &values[143..], 1e-14))
        },
        &|| window.count().map(drop),
        &|| window.density(4).map(drop),
        &|| window.overlaps(2).map(drop),
    ];
    for (case, ask) in questions.into_iter().enumerate() {
        let calls_until = |failing_call: usize| {
            operator.calls.store(0, Relaxed);
            operator.failing_call.store(failing_call, Relaxed);
            (ask(), operator.calls.load(Relaxed))
        };
        let (outcome, all) = calls_until(usize::MAX);
        outcome.unwrap();
        for failing_call in [0, all / 3, 2 * all / 3, all - 1] {
            let (Err(Error::OperatorFailed(cause)), calls) = calls_until(failing_call) else {
                panic!("case {case} hides a failure in call {failing_call} of {all}");
            };
            assert!(cause.is::<std::io::Error>());
            assert_eq!(calls, failing_call + 1, "case {case}");
        }
    }
}

#[test]
fn an_interrupt_keeps_the_pairs_found_so_far() {
    let (matrix, values) = grid(32);
    let (problem, expected) = (Problem::new(&matrix).unwrap(), inside(&values, 0.5, 7.5));
    for engine in ROUTES {
        let flag = AtomicBool::new(false);
        let raise = |progress: &Progress| {
            flag.fetch_or(progress.found > 0, Relaxed);
            ControlFlow::Continue(())
        };
        let solver = Solver::new(&problem, interval(0.5, 7.5)).engine(engine).interrupt(&flag);
        let solution = solver.clone().observer(&raise).solve().unwrap();
        assert_eq!(
            (&solution.status, solution.certified),
            (&Status::Partial(Shortfall::Stopped), false)
        );
        assert!((1..expected.len()).contains(&solution.eigenvalues.len()), "{engine}");
        for (value, bound) in solution.eigenvalues.iter().zip(&solution.error_bounds) {
            assert!(expected.iter().any(|truth| (value - truth).abs() <= bound + 1e-14));
        }
        assert_true_pairs(&matrix, None, &solution, 1e-12);

        let at_once = solver.solve().unwrap();
        assert_eq!(
            (at_once.status, at_once.eigenvalues.len()),
            (Status::Partial(Shortfall::Stopped), 0)
        );
        assert!(matches!(solver.count(), Err(Error::Interrupted)), "{engine}");
    }
}

/// The test runs itself again under the limit. The answer takes 1.2 GB, and its copy as much again.
#[cfg(target_os = "linux")]
#[test]
fn an_answer_that_cannot_be_copied_out_under_ulimit_is_refused() {
    const NAME: &str = "limits::an_answer_that_cannot_be_copied_out_under_ulimit_is_refused";
    if std::env::var_os("F2P_TEST_IS_LIMITED").is_some() {
        let problem = Problem::diagonal(&Vec::from_iter((0..150_000).map(f64::from))).unwrap();
        let solver = Solver::new(&problem, interval(0.5, 1000.5)).engine(EngineKind::Direct);
        let refusal = solver.solve().map(drop).unwrap_err();
        return println!("{refusal}");
    }
    let output = std::process::Command::new("sh")
        .args(["-c", "ulimit -v 2000000 && exec \"$0\" --exact --nocapture \"$1\""])
        .arg(std::env::current_exe().unwrap())
        .arg(NAME)
        .envs([("F2P_TEST_IS_LIMITED", "1"), ("RAYON_NUM_THREADS", "1")])
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains("ulimit -v"), "{output:?}");
}
