//! The preconditioned search, against closed forms and dense solves.

use std::f64::consts::PI;

use f2p::engine::EngineKind;
use f2p::faer::{Mat, MatMut, MatRef};
use f2p::num_complex::Complex64;
use f2p::sprs::{CsMat, TriMat, kronecker_product};
use f2p::{FallibleOperator, Interval, OperatorError, Problem, Scalar, Solution, Solver, Status};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::matrices::{
    MatrixFree, assert_close, diagonal, generator, graph_laplacian, grid, on_threads, sorted,
    spectrum, symmetric,
};
use crate::truth::{assert_enclosed, assert_true_pairs, interval, pencil};

fn lowest<'a, T: Scalar>(problem: &'a Problem<'a, T>, count: usize) -> Solver<'a, T> {
    Solver::new(problem, Interval::ALL).smallest(count).engine(EngineKind::Lobpcg)
}

/// No factorization, and at most so many `cycles` for each column of a block of sixteen.
#[track_caller]
fn assert_quick<T>(solution: &Solution<T>, cycles: u64) {
    assert_eq!((&solution.status, solution.engine), (&Status::Complete, EngineKind::Lobpcg));
    assert_eq!((solution.certified, solution.work.factorizations), (false, 0));
    assert!(solution.work.solves <= 16 * cycles, "{} cycles", solution.work.solves / 16);
}

/// Trilinear elements in a cube with fixed walls, whose eigenvalues come three and six at a time.
fn cube(side: usize) -> (CsMat<f64>, CsMat<f64>, Vec<f64>) {
    let line = |own: f64, next: f64| {
        symmetric(side, (0..side).map(|i| (i, i, own)).chain((1..side).map(|i| (i, i - 1, next))))
    };
    let (k, m) = (line(2.0, -1.0), line(4.0 / 6.0, 1.0 / 6.0));
    let product = |x: &CsMat<f64>, y: &CsMat<f64>, z: &CsMat<f64>| {
        kronecker_product(kronecker_product(x.view(), y.view()).view(), z.view())
    };
    let stiffness = &(&product(&k, &m, &m) + &product(&m, &k, &m)) + &product(&m, &m, &k);
    let value = |i: usize| {
        let angle = PI * (i % side + 1) as f64 / (side + 1) as f64;
        12.0 * (angle / 2.0).sin().powi(2) / (2.0 + angle.cos())
    };
    let values = (0..side.pow(3)).map(|i| value(i) + value(i / side) + value(i / side / side));
    (stiffness, product(&m, &m, &m), sorted(values))
}

/// A free body of bars between the neighbours of a jittered grid, three unknowns a joint.
fn truss(sides: [usize; 3]) -> (CsMat<f64>, Vec<[f64; 3]>) {
    let (mut random, count) = (generator(1), sides.iter().product());
    let place = |i: usize| [i / sides[1] / sides[2], i / sides[2] % sides[1], i % sides[2]];
    let joints = (0..count).map(|i| place(i).map(|x| x as f64 + random.random_range(-0.2..0.2)));
    let (joints, mut entries) = (Vec::from_iter(joints), TriMat::new((3 * count, 3 * count)));
    let is_bar = |&(i, j): &(usize, usize)| (0..3).all(|d| place(i)[d].abs_diff(place(j)[d]) <= 1);
    for (i, j) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))).filter(is_bar) {
        let axis = [0, 1, 2].map(|d| joints[i][d] - joints[j][d]);
        for (p, q, sign) in [(i, i, 1.0), (j, j, 1.0), (i, j, -1.0), (j, i, -1.0)] {
            for (c, d) in (0..9).map(|k| (k / 3, k % 3)) {
                entries.add_triplet(3 * p + c, 3 * q + d, sign * (axis[c] * axis[d]));
            }
        }
    }
    (entries.to_csr(), joints)
}

#[test]
fn multiple_eigenvalues_of_a_pencil_are_found_in_any_order_on_any_threads() {
    let (stiffness, mass, values) = cube(21);
    let mut order = Vec::from_iter(0..stiffness.rows());
    order.shuffle(&mut generator(2));
    let [stiffness, mass] = [stiffness, mass].map(|matrix| {
        let lower = matrix.iter().filter(|(_, (i, j))| i >= j);
        symmetric(order.len(), lower.map(|(&x, (i, j))| (order[i], order[j], x)))
    });
    let problem = pencil(&stiffness, &mass);
    let [one, three] =
        [1, 3].map(|threads| on_threads(threads, || lowest(&problem, 9).solve().unwrap()));
    assert_quick(&one, 50);
    assert_enclosed(&one, &values[..9], 1e-14);
    assert_true_pairs(&stiffness, Some(&mass), &one, 1e-12);
    assert!(one.splits_multiple && one.eigenvectors == three.eigenvectors);
    assert!(lowest(&problem, 4).certify(true).solve().unwrap().certified);
    // A pencil that factors quickly keeps its certificate.
    assert!(lowest(&problem, 4).engine(EngineKind::Auto).solve().unwrap().certified);
}

#[test]
fn many_pairs_an_interval_and_constraints_are_reached_from_below() {
    let (stiffness, mass, values) = cube(12);
    let problem = pencil(&stiffness, &mass);
    let many = lowest(&problem, 150).solve().unwrap();
    assert_enclosed(&many, &values[..150], 1e-14);
    assert_true_pairs(&stiffness, Some(&mass), &many, 1e-12);
    let ends = interval(values[3].midpoint(values[4]), values[16].midpoint(values[17]));
    let inside = Solver::new(&problem, ends).engine(EngineKind::Lobpcg).solve().unwrap();
    assert_enclosed(&inside, &values[4..17], 1e-14);
    let rest = lowest(&problem, 6).orthogonal_to(many.eigenvectors.subcols(0, 4)).solve().unwrap();
    assert_quick(&rest, 50);
    assert_enclosed(&rest, &values[4..10], 1e-14);
}

#[test]
fn a_slender_free_body_needs_no_coordinates() {
    let (stiffness, joints) = truss([40, 3, 4]);
    let (problem, values) = (Problem::new(&stiffness).unwrap(), spectrum(&stiffness));
    let guessed = lowest(&problem, 10).solve().unwrap();
    let rigid = Mat::from_fn(stiffness.rows(), 6, |i, j| match j.checked_sub(3) {
        None => f64::from(i % 3 == j),
        Some(axis) if i % 3 == axis => 0.0,
        Some(axis) if i % 3 == (axis + 1) % 3 => -joints[i / 3][(axis + 2) % 3],
        Some(axis) => joints[i / 3][(axis + 1) % 3],
    });
    let problem = problem.with_near_null_vectors(rigid.as_ref()).unwrap();
    let given = lowest(&problem, 10).solve().unwrap();
    for (solution, cycles) in [(guessed, 60), (given, 40)] {
        assert_quick(&solution, cycles);
        assert_close(&solution.eigenvalues, &values[..10], 1e-12);
        assert_true_pairs(&stiffness, None, &solution, 1e-12);
    }
}

#[test]
fn every_component_of_a_graph_gives_a_null_vector() {
    // Five paths, and two nodes alone.
    let lengths = [700, 600, 500, 2, 400];
    let starts = Vec::from_iter(
        lengths.iter().scan(0, |end, length| Some(std::mem::replace(end, *end + length))),
    );
    let edges = (1..2202).filter(|i| !starts.contains(i)).map(|i| (i, i - 1));
    let laplacian = graph_laplacian(2204, edges);
    let solution = lowest(&Problem::new(&laplacian).unwrap(), 9).solve().unwrap();
    let first = |length: f64| 4.0 * (PI / 2.0 / length).sin().powi(2);
    assert_quick(&solution, 60);
    assert_close(
        &solution.eigenvalues,
        &[vec![0.0; 7], vec![first(700.0), first(600.0)]].concat(),
        1e-14,
    );
}

#[test]
fn a_complex_matrix_learns_its_phases_from_rough_modes() {
    let (laplacian, values) = grid(70);
    let phase = |i: usize| 0.3 * (i % 70) as f64 + 0.002 * ((i / 70) * (i / 70)) as f64;
    let mut matrix = laplacian.map(|&x| Complex64::from(x));
    for (i, mut row) in matrix.outer_iterator_mut().enumerate() {
        row.iter_mut().for_each(|(j, x)| *x *= Complex64::cis(phase(i) - phase(j)));
    }
    let solution = lowest(&Problem::hermitian(&matrix).unwrap(), 4).solve().unwrap();
    assert_quick(&solution, 50);
    assert_enclosed(&solution, &values[..4], 1e-12);
}

#[test]
fn start_vectors_that_lack_the_lowest_pair_do_not_hide_it() {
    let (matrix, values) = grid(40);
    let problem = Problem::new(&matrix).unwrap();
    let all = lowest(&problem, 20).solve().unwrap().eigenvectors;
    for noise in [0.0, 1e-7] {
        let start = Mat::from_fn(1600, 18, |i, j| all[(i, j + 1)] + noise * all[(i, 19)]);
        let solution = lowest(&problem, 6).start_vectors(start.as_ref()).solve().unwrap();
        assert_enclosed(&solution, &values[..6], 1e-13);
    }
}

struct Scale(Vec<f64>);

impl FallibleOperator for Scale {
    fn dim(&self) -> usize {
        self.0.len()
    }

    fn try_apply(&self, x: MatRef<f64>, mut y: MatMut<f64>) -> Result<(), OperatorError> {
        y.copy_from(Mat::from_fn(x.nrows(), x.ncols(), |i, j| self.0[i] * x[(i, j)]));
        Ok(())
    }
}

#[test]
fn operators_take_the_users_preconditioner() {
    let entries = Vec::from_iter((1..=3000).map(|i| f64::from(i * i)));
    let (matrix, mass) = (diagonal(&entries), Scale(vec![4.0; 3000]));
    let (operator, inverse) =
        (MatrixFree(&matrix), Scale(entries.iter().map(|x| x.recip()).collect()));
    let problem = Problem::from_operator(&operator).unwrap().with_mass_operator(&mass).unwrap();
    let problem = problem.with_preconditioner(&inverse).unwrap();
    let solution = lowest(&problem, 3).engine(EngineKind::Auto).solve().unwrap();
    assert_quick(&solution, 15);
    assert_close(&solution.eigenvalues, &[0.25, 1.0, 2.25], 1e-8);
}

#[test]
fn a_preconditioner_that_is_blind_to_the_lowest_pair_does_not_hide_it() {
    let entries = Vec::from_iter((1..=3000).map(f64::from));
    let blind = Scale(entries.iter().map(|&x| if x == 1.0 { 0.0 } else { x.recip() }).collect());
    let problem = Problem::diagonal(&entries).unwrap().with_preconditioner(&blind).unwrap();
    for tolerance in [1e-12, 1e-3] {
        let solver = lowest(&problem, 3).tolerance(tolerance);
        let [forced, automatic] = [EngineKind::Lobpcg, EngineKind::Auto]
            .map(|engine| solver.clone().engine(engine).solve().unwrap());
        assert!(!forced.status.is_complete() || forced.eigenvalues[0] < 1.5);
        assert_close(&automatic.eigenvalues, &[1.0, 2.0, 3.0], 1e-3);
    }
}

#[test]
fn small_components_are_not_crowded_out_by_a_long_chain() {
    let edges = (1..50_000).map(|i| (i, i - 1)).chain([(50_000, 50_001)]);
    let problem = Problem::new(&graph_laplacian(50_003, edges)).unwrap();
    let solution = lowest(&problem, 4).tolerance(1e-6).solve().unwrap();
    assert_quick(&solution, 60);
    assert_close(&solution.eigenvalues, &[0.0, 0.0, 0.0, (PI / 5e4).powi(2)], 1e-11);
}

#[test]
fn the_rigid_modes_of_a_soft_body_survive_beside_a_stiff_one() {
    let (soft, _) = truss([12, 3, 4]);
    let (values, both) =
        (spectrum(&soft), kronecker_product(diagonal(&[1.0, 1e4]).view(), soft.view()));
    let solution = lowest(&Problem::new(&both).unwrap(), 14).solve().unwrap();
    assert_quick(&solution, 300);
    assert_close(&solution.eigenvalues, &[&[0.0; 12], &values[6..8]].concat(), 1e-9);
}

#[test]
fn a_value_that_rounding_drowns_is_not_passed_over() {
    let (sizes, beside) = ([8e53, 5e33, 6e14], |x: f64, y: f64| 0.1 * (x * y).sqrt());
    let entries =
        [(1, 0, beside(sizes[0], sizes[1])), (2, 1, beside(sizes[1], sizes[2])), (3, 3, -1e-3)];
    let matrix = symmetric(4, (0..3).map(|i| (i, i, -sizes[i])).chain(entries));
    for seed in 0..20 {
        let problem = Problem::new(&matrix).unwrap();
        let solution = lowest(&problem, 3).seed(seed).solve().unwrap();
        assert!(!solution.status.is_complete() || solution.eigenvalues[2] < -1e14);
    }
}
