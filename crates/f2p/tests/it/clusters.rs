//! Thousands of eigenvalues that lie together cost no more than the few that are asked for.

use std::ops::ControlFlow;

use f2p::engine::EngineKind;
use f2p::faer::Mat;
use f2p::{Interval, Problem, Progress, Solution, Solver, Status};
use f2p_linalg::cost::{Demand, OrderSearch};
use f2p_linalg::ldl::Graph;

use crate::matrices::{assert_close, diagonal, graph_laplacian, sorted, spectrum, symmetric};
use crate::models::{block_diagonal, string_spectrum, tridiagonal};
use crate::truth::{INF, assert_enclosed, assert_true_pairs, interval};

/// Finding a whole cluster would take far more.
const MOST_OPERATIONS: u64 = 100_000_000_000;

#[track_caller]
fn solve_promptly(solver: Solver<'_>) -> Solution {
    let observer = |progress: &Progress| match progress.work.operations {
        ..MOST_OPERATIONS => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    let solution = solver.observer(&observer).solve().unwrap();
    assert_eq!(solution.status, Status::Complete, "{:?}", solution.work);
    solution
}

fn direct<'a>(problem: &'a Problem, interval: Interval) -> Solver<'a> {
    Solver::new(problem, interval).engine(EngineKind::Direct)
}

#[test]
fn more_than_a_few_copies_nearest_to_a_target() {
    let matrix = block_diagonal(&diagonal(&[1.0; 5000]), &tridiagonal(500, 4.0, -1.0));
    let problem = Problem::new(&matrix).unwrap();
    let solution = solve_promptly(direct(&problem, Interval::ALL).nearest(140, 1.2));
    assert_enclosed(&solution, &[1.0; 140], 0.0);
    assert!(solution.certified && solution.splits_multiple);

    // The nearest come after the cluster.
    let beyond = string_spectrum(500).into_iter().map(|x| x + 2.0).take_while(|&x| x < 2.2);
    let mut expected = sorted(beyond.chain([1.0; 140]));
    expected.drain(..expected.len() - 140);
    let solution = solve_promptly(direct(&problem, Interval::ALL).nearest(140, 1.6));
    assert_enclosed(&solution, &expected, 1e-14);
}

/// Its eigenvalues are a thousand roundings apart, and all within 10⁻⁹ of each other.
#[test]
fn the_first_pairs_of_a_narrow_band() {
    let values = Vec::from_iter((0..3000).map(|k| 1.0 + f64::from(k) * 2e-13));
    let problem = Problem::diagonal(&[&values[..], &[1e-9; 1000]].concat()).unwrap();
    let below = values[2000].midpoint(values[2001]);
    for (end, last) in [(below, 2000), (INF, 2999)] {
        let solution = solve_promptly(direct(&problem, interval(-INF, end)).largest(7));
        assert_enclosed(&solution, &values[last - 6..=last], 0.0);
    }
}

/// One far eigenvalue squeezes all the others into a sliver that a rough density cannot resolve.
#[test]
fn a_count_corrects_an_estimate_of_thousands() {
    const SIDE: usize = 140;
    const ORDER: usize = SIDE * SIDE;
    let across = (1..ORDER).filter(|i| i % SIDE > 0).map(|i| (i, i - 1));
    let (along, spokes) = ((SIDE..ORDER).map(|i| (i, i - SIDE)), (0..ORDER).map(|i| (ORDER, i)));
    let wheel = graph_laplacian(ORDER + 1, across.chain(along).chain(spokes));
    let (problem, path) = (Problem::new(&wheel.map(|x| -x)).unwrap(), string_spectrum(SIDE - 1));
    let (first, second) = (1.0 + 2.0 * path[SIDE - 2], 1.0 + path[SIDE - 2] + path[SIDE - 3]);
    let solution = solve_promptly(Solver::new(&problem, interval(-1e5, -first.midpoint(second))));
    assert_enclosed(&solution, &[-(ORDER as f64) - 1.0, -first], 1e-14);
    assert!(solution.certified);
}

/// The Laplacian of a star has the eigenvalues 0 and n once, and otherwise 1. A dense block of the
/// copies would take 3 GB.
#[test]
fn a_star_is_counted_and_solved_beside_its_multiple_eigenvalue() {
    const ORDER: usize = 20_000;
    let matrix = graph_laplacian(ORDER, (1..ORDER).map(|i| (i, 0)));
    let problem = Problem::new(&matrix).unwrap();
    let solver = |lower, upper| direct(&problem, interval(lower, upper)).memory_limit(200_000_000);
    for (lower, upper, closed, expected) in [
        (-1.0, 1.0, false, 1),
        (-1.0, 1.0, true, ORDER - 1),
        (1.0, INF, false, 1),
        (0.999, 1.001, false, ORDER - 2),
    ] {
        let count = solver(lower, upper).closed(closed).count().unwrap();
        assert_eq!((count.value, count.standard_error), (expected as f64, None));
    }
    let nearest = solve_promptly(solver(-INF, INF).nearest(3, 1.0));
    assert_enclosed(&nearest, &[1.0; 3], 0.0);
    assert_true_pairs(&matrix, None, &nearest, 1e-12);
    let above = solve_promptly(solver(1.0, INF));
    assert_enclosed(&above, &[ORDER as f64], 0.0);
    assert_eq!(above.on_boundary.len(), ORDER - 2);
}

#[test]
fn a_star_is_not_dissected() {
    let star = graph_laplacian(5000, (1..5000).map(|i| (i, 0)));
    let search = OrderSearch::new(Graph::of(&Problem::new(&star).unwrap()).unwrap()).unwrap();
    assert_eq!(search.prospect(Demand::for_pairs(5000, 5000.0, None)), None);
}

/// Legs of one and of two nodes, whose own eigenvalues are 1, and 0 and 2.
#[test]
fn counts_beside_the_eigenvalues_of_a_hubs_legs_match_a_dense_solve() {
    const ORDER: usize = 901;
    let inner = |i: usize| if i.is_multiple_of(3) { i - 1 } else { 0 };
    let matrix = symmetric(ORDER, (1..ORDER).flat_map(|i| [(i, i, 1.0), (i, inner(i), 1.0)]));
    let (problem, values) = (Problem::new(&matrix).unwrap(), spectrum(&matrix));
    for end in [0.0, 1.0, 2.0].into_iter().flat_map(|x| [x - 1e-3, x - 1e-9, x + 1e-9]) {
        let count = direct(&problem, interval(-INF, end)).memory_limit(400_000).count().unwrap();
        let expected = values.partition_point(|&value| value < end);
        assert_eq!((count.value, count.standard_error), (expected as f64, None), "{end}");
    }
}

/// The cube of 12 dimensions has the eigenvalues −12, −10 and so on, and factors that are nearly full.
#[test]
fn a_spectrum_of_a_few_points_is_not_factored() {
    let edges = (0..4096).flat_map(|i: usize| (0..12).map(move |bit| (i, i ^ 1 << bit, 1.0)));
    let problem = Problem::new(&symmetric(4096, edges.filter(|edge| edge.0 > edge.1))).unwrap();
    let solution = solve_promptly(Solver::new(&problem, Interval::ALL).nearest(2, 2.3));
    assert_enclosed(&solution, &[2.0; 2], 0.0);
    assert!(solution.splits_multiple && solution.work.factorizations == 0, "{:?}", solution.work);
}

#[test]
fn a_value_as_far_on_the_other_side_of_the_target_is_no_copy() {
    for (values, splits) in
        [([1.0, 3.0, 9.0], false), ([1.0, 3.0, 3.0], false), ([1.0, 1.0, 3.0], true)]
    {
        let (problem, first) = (Problem::diagonal(&values).unwrap(), Mat::identity(3, 1));
        let solver = direct(&problem, Interval::ALL).nearest(1, 2.0).start_vectors(first.as_ref());
        let solution = solve_promptly(solver);
        assert_close(&solution.eigenvalues, &[1.0], 1e-14);
        assert_eq!(solution.splits_multiple, splits, "{values:?}");
    }
}
