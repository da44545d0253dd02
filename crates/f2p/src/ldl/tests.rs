use std::sync::Arc;

use num_complex::Complex64;
use sprs::CsMat;

use super::*;
use crate::kernel::Row;
use crate::testing::{random_symmetric, to_dense};
use crate::{Block, Problem, Simd, dense};

/// Factors at a real and a complex shift, and checks inertia and residuals against dense algebra.
fn check(matrix: &CsMat<f64>, shift: f64, simd: Simd) {
    let n = matrix.rows();
    let problem = Problem::new(matrix).unwrap().with_simd(simd);
    let (values, _) = dense::eigen(to_dense(matrix).as_ref()).unwrap();
    let graph = Graph::of(&problem).unwrap();
    for elimination in [graph.minimum_degree().unwrap(), graph.nested_dissection().unwrap()] {
        let symbolic = Arc::new(Symbolic::new(&problem, &elimination));
        let factor = symbolic.factor(shift, u64::MAX).unwrap();
        let negative = values.iter().filter(|&&value| value < shift).count();
        assert_eq!(factor.inertia, Inertia { negative, zero: 0 });
        assert_eq!(symbolic.inertia(1.0, -shift, u64::MAX).unwrap(), factor.inertia);

        let b = Block::random(n, 16, 5);
        let mut scratch = vec![Row::ZERO; n];
        let x = factor.solve_block(&b, &mut scratch);
        let residual = problem.times(&x).to_mat() - shift * x.to_mat() - b.to_mat();
        assert!(
            residual.norm_l2() < 1e-12 * problem.scale() * x.to_mat().norm_l2(),
            "real, n = {n}"
        );

        let x = symbolic
            .factor(Complex64::new(shift, 0.01), u64::MAX)
            .unwrap()
            .solve_block(&b, &mut scratch);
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
fn exact_zero_pivots_are_counted() {
    let problem = Problem::diagonal(&[1.0, 2.0, 2.0, 3.0]).unwrap();
    let symbolic = Symbolic::new(&problem, &Graph::of(&problem).unwrap().minimum_degree().unwrap());
    assert_eq!(symbolic.inertia(1.0, -2.0, u64::MAX).unwrap(), Inertia { negative: 1, zero: 2 });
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
