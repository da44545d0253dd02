//! Bad input gets an error that names the cause.

use f2p::engine::EngineKind;
use f2p::sprs::CsMat;
use f2p::{Error, Method, Problem, Solver};

use crate::matrices::{MatrixFree, diagonal, graph_laplacian, symmetric};
use crate::truth::interval;

fn lopsided(upper: f64) -> CsMat<f64> {
    CsMat::new((2, 2), vec![0, 2, 4], vec![0, 1, 0, 1], vec![1.0, upper, 3.0, 1.0])
}

#[test]
fn matrices_that_have_no_real_spectrum() {
    let refusal = |matrix: CsMat<f64>| f2p::solve(&matrix, 0.0, 1.0).unwrap_err().to_string();
    assert!(refusal(CsMat::zero((2, 3))).contains("2 × 3, not square"));
    assert!(refusal(CsMat::zero((0, 0))).contains("has 0 rows"));
    assert!(refusal(diagonal(&[1.0, f64::NAN])).contains("entry (2, 2) is NaN"));
    for matrix in [lopsided(2.0), lopsided(2.0).to_csc()] {
        assert!(refusal(matrix).contains("entry (1, 2) is 2 and entry (2, 1) is 3"));
    }
    assert!(Problem::new(&lopsided(3f64.next_up())).is_ok());
    assert!(matches!(
        Problem::from_operator(&MatrixFree(&lopsided(2.0))),
        Err(Error::Operator { .. })
    ));
}

#[test]
fn intervals_that_are_not() {
    for (lower, upper) in [(1.0, 1.0), (2.0, 1.0), (f64::NAN, 1.0)] {
        assert!(matches!(f2p::solve(&CsMat::eye(2), lower, upper), Err(Error::Interval { .. })));
    }
}

#[test]
fn pencils_that_may_have_no_real_spectrum_or_do_not_fit() {
    let solve = |mass: CsMat<f64>| {
        let problem = Problem::diagonal(&[1.0, -2.0, 3.0])?.with_mass(&mass)?;
        Solver::new(&problem, interval(0.0, 9.0)).solve()
    };
    let indefinite = symmetric(3, [(0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0), (0, 1, 2.0)]);
    assert!(matches!(solve(indefinite), Err(Error::MassNotPositiveDefinite)));
    let loose = graph_laplacian(3, [(0, 1), (1, 2), (0, 2)]);
    let singular = Problem::new(&loose).unwrap().with_mass(&loose.map(|x| 0.1 * x)).unwrap();
    let deflated = Solver::new(&singular, interval(0.0, 11.0)).solve().unwrap();
    assert_eq!((deflated.shared_null_vectors, deflated.eigenvalues.len()), (1, 2));
    assert!(deflated.eigenvalues.iter().all(|value| (value - 10.0).abs() < 1e-12));
    assert!(matches!(solve(CsMat::eye(4)), Err(Error::Mismatch { expected: 3, found: 4, .. })));
    assert!(solve(lopsided(2.0)).unwrap_err().to_string().starts_with("in the mass matrix"));
}

#[test]
fn options_that_cannot_be_met() {
    let matrix = diagonal(&[1.0, 2.0, 3.0]);
    // A small operator would be stored.
    let large = diagonal(&[1.0; 500]);
    let (stored, operator) = (Problem::new(&matrix).unwrap(), MatrixFree(&large));
    let (applied, pencil) =
        (Problem::from_operator(&operator).unwrap(), stored.clone().with_mass(&matrix).unwrap());
    let solver = |problem| Solver::new(problem, interval(0.0, 9.0));
    let short = f2p::faer::Mat::zeros(2, 1);
    for (solver, cause) in [
        (solver(&stored).tolerance(0.0), "the tolerance"),
        (solver(&stored).tolerance(f64::NAN), "the tolerance"),
        (solver(&stored).largest(0), "the number of pairs"),
        (solver(&stored).radius(3.0), "the paper's methods"),
        (solver(&stored).method(Method::F2p).radius(0.1), "the radius"),
        (solver(&stored).method(Method::Feast).radius(9.0), "the radius of FEAST"),
        (solver(&stored).method(Method::F2p).subspace(0), "the subspace"),
        (solver(&stored).engine(EngineKind::Bicg), "bicg"),
        (solver(&stored).start_vectors(short.as_ref()), "a start vector"),
        (solver(&applied).engine(EngineKind::Direct), "matrix-free"),
        (solver(&applied).certify(true), "matrix-free"),
        (solver(&pencil).engine(EngineKind::Chebyshev), "mass matrix"),
        (solver(&pencil).method(Method::Feast), "mass matrix"),
    ] {
        let refusal = solver.solve().unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
