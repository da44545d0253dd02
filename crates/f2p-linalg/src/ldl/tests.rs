use std::sync::Arc;

use num_complex::Complex64;
use sprs::CsMat;

use super::*;
use crate::kernel::Panel;
use crate::testing::{random_hermitian, random_symmetric, to_dense};
use crate::{Block, Problem, Simd, dense};

/// Factors at a real and a complex shift, and checks inertia and residuals against dense algebra.
fn check(matrix: &CsMat<f64>, shift: f64, simd: Simd) {
    let n = matrix.rows();
    let problem = Problem::new(matrix).unwrap().with_simd(simd);
    let (values, _) = dense::eigen(to_dense(matrix).as_ref()).unwrap();
    let graph = Graph::of(&problem).unwrap();
    for elimination in [graph.minimum_degree().unwrap(), graph.nested_dissection().unwrap()] {
        let symbolic = Arc::new(Symbolic::new(&problem, &elimination));
        let factor = symbolic.factor_real(shift, Limits::NONE).unwrap();
        assert_eq!(
            factor.inertia().negative,
            values.iter().filter(|&&value| value < shift).count()
        );
        assert!(factor.inertia().is_certain());
        assert_eq!(symbolic.inertia(shift, Limits::NONE).unwrap(), factor.inertia());

        let (b, mut scratch) = (Block::random(n, 16, 5), Panel::zeros(0));
        let x = factor.solve(&b, &mut scratch);
        let narrow = factor.solve(&b.in_lanes(2), &mut scratch);
        assert!((narrow.to_mat() - x.to_mat()).norm_l2() < 1e-6 * x.to_mat().norm_l2());
        let residual = problem.times(&x).to_mat() - shift * x.to_mat() - b.to_mat();
        assert!(
            residual.norm_l2() < 1e-12 * problem.scale() * x.to_mat().norm_l2(),
            "real, n = {n}"
        );

        let (factor, mut x) =
            (symbolic.factor(Complex64::new(shift, 0.01), Limits::NONE).unwrap(), b.blank(16));
        factor.solve(&b.panels()[0], &mut x.panels_mut()[0], &mut scratch);
        let times_i =
            Block::from_fn(n, 16, |i, j| x.get(i, j ^ 8).unwrap() * if j < 8 { -1.0 } else { 1.0 });
        let residual =
            problem.times(&x).to_mat() - shift * x.to_mat() - 0.01 * times_i.to_mat() - b.to_mat();
        assert!(
            residual.norm_l2() < 1e-12 * problem.scale() * x.to_mat().norm_l2(),
            "complex, n = {n}"
        );
    }
}

#[test]
fn random_matrices_on_every_instruction_set() {
    for simd in Simd::available() {
        for (seed, (n, per_row)) in
            (0..).zip([(1, 0), (2, 2), (9, 4), (60, 0), (150, 2), (300, 6), (700, 40)])
        {
            check(&random_symmetric(n, per_row, seed), 0.3, simd);
        }
    }
}

#[test]
fn a_zero_diagonal_forces_pairs_and_delays() {
    for (seed, (n, per_row)) in (0..).zip([(40, 4), (400, 4), (900, 8)]) {
        let mut matrix = random_symmetric(n, per_row, seed);
        matrix.diag_iter_mut().flatten().for_each(|x| *x = 0.0);
        check(&matrix, 1e-7, Simd::detect());
    }
}

#[test]
fn hermitian_factors_solve_and_count_through_pairs_and_delays() {
    for (seed, (n, per_row, diagonal)) in
        (0..).zip([(5, 2, 1.0), (60, 4, 0.0), (400, 4, 0.0), (500, 30, 1.0)])
    {
        let mut matrix = random_hermitian(n, per_row, seed, true);
        matrix.diag_iter_mut().flatten().for_each(|x| *x *= diagonal);
        let (values, _) = dense::eigen(to_dense(&matrix).as_ref()).unwrap();
        let problem: Problem<'_> = Problem::hermitian(&matrix).unwrap().retyped();
        let factor = analysed(&problem).factor_real(1e-5, Limits::NONE).unwrap();
        assert_eq!(factor.inertia().negative, values.iter().filter(|&&value| value < 1e-5).count());
        let b = problem.random_block(11, 5);
        let x = factor.solve(&b, &mut Panel::zeros(0));
        let [ax, x, b] = [problem.times(&x), x, b].map(|block| block.to_matrix::<Complex64>());
        assert!((ax - 1e-5 * &x - b).norm_l2() < 1e-12 * problem.scale() * x.norm_l2(), "n = {n}");
    }
}

fn analysed(problem: &Problem<'_>) -> Arc<Symbolic> {
    Arc::new(Symbolic::new(problem, &Graph::of(problem).unwrap().minimum_degree().unwrap()))
}

#[test]
fn an_inertia_is_uncertain_only_within_rounding_of_an_eigenvalue() {
    let matrix = random_symmetric(200, 6, 1);
    let symbolic = analysed(&Problem::new(&matrix).unwrap());
    for value in dense::eigen(to_dense(&matrix).as_ref()).unwrap().0.into_iter().step_by(7) {
        // A dense eigenvalue is itself some roundings off.
        assert!(symbolic.inertia(value, Limits::NONE).unwrap().sensitivity > 1e-3);
        assert!(symbolic.inertia(value + 1e-10, Limits::NONE).unwrap().is_certain());
    }
    let symbolic = analysed(&Problem::diagonal(&[1.0, 2.0, 2.0, 1e30]).unwrap());
    assert!(!symbolic.inertia(2.0, Limits::NONE).unwrap().is_certain());
    assert!(symbolic.inertia(2.0 + 1e-12, Limits::NONE).unwrap().is_certain());
}

#[test]
fn column_counts_match_a_dense_elimination() {
    let matrix = random_symmetric(80, 2, 3);
    let elimination = Graph::of(&Problem::new(&matrix).unwrap()).unwrap().minimum_degree().unwrap();
    let order = &elimination.order;
    let mut filled: Vec<Vec<bool>> = order
        .iter()
        .map(|&i| order.iter().map(|&j| matrix.get(i as usize, j as usize).is_some()).collect())
        .collect();
    for j in 0..80 {
        let below = Vec::from_iter((j + 1..80).filter(|&i| filled[i][j]));
        assert_eq!(below.len(), elimination.below[j] as usize);
        below.iter().for_each(|&i| below.iter().for_each(|&k| filled[i][k] = true));
    }
}
