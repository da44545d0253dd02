//! Ordinary problems with an awkward feature each, which must end with an answer worth having.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use f2p::engine::EngineKind;
use f2p::faer::{Mat, Side};
use f2p::sprs::{CsMat, TriMat, hstack, vstack};
use f2p::{Interval, Problem, Progress, Shortfall, Solution, Solver, Status};
use rand::Rng;

use crate::matrices::{
    assert_close, diagonal, generator, graph_laplacian, grid, sorted, symmetric,
};
use crate::models::{
    Membrane, block_diagonal, congruent, decoupled, inverted_spectrum, kronecker, lower, penalized,
    string_spectrum, tridiagonal,
};
use crate::truth::{INF, assert_enclosed, assert_true_pairs, interval, pencil};

/// The automatic choice solves a small problem densely, so the route of a large one is forced too.
const SMALL_AND_LARGE: [EngineKind; 2] = [EngineKind::Auto, EngineKind::Direct];

/// Far more than any of these problems needs, so that a solve that runs on fails its test.
const MOST_OPERATIONS: u64 = 2_000_000_000_000;

fn is_within_budget(progress: &Progress) -> ControlFlow<()> {
    match progress.work.operations {
        ..MOST_OPERATIONS => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    }
}

#[track_caller]
fn solve(solver: Solver) -> Solution {
    let solution = solver.observer(&is_within_budget).solve().unwrap();
    assert_ne!(solution.status, Status::Partial(Shortfall::Stopped), "{:?}", solution.work);
    solution
}

fn anywhere<'a>(problem: &'a Problem, engine: EngineKind) -> Solver<'a> {
    Solver::new(problem, Interval::ALL).engine(engine)
}

/// The answer is complete, and each bound holds the `expected` value and is at most a `share` of it.
#[track_caller]
fn assert_resolved(solution: &Solution, expected: &[f64], share: f64) {
    assert_eq!(solution.status, Status::Complete);
    let (values, bounds) = (&solution.eigenvalues, &solution.error_bounds);
    assert_eq!(values.len(), expected.len(), "{values:?} for {expected:?}");
    for ((value, &bound), truth) in values.iter().zip(bounds).zip(expected) {
        let holds = (value - truth).abs() <= bound + 1e-9 * truth;
        assert!(holds && bound <= share * truth, "{value:e} ± {bound:e} for {truth:e}");
    }
}

/// Of the `cells` − 1 inner nodes of a line, on each of its cells.
fn difference(cells: usize) -> CsMat<f64> {
    let mut entries = TriMat::new((cells, cells - 1));
    for node in 0..cells - 1 {
        entries.add_triplet(node, node, 1.0);
        entries.add_triplet(node + 1, node, -1.0);
    }
    entries.to_csr()
}

/// [[K, Cᵀ], [C, 0]].
fn saddle(stiffness: &CsMat<f64>, constraints: &CsMat<f64>) -> CsMat<f64> {
    let n = stiffness.rows();
    let below = constraints.iter().map(|(&x, (i, j))| (n + i, j, x));
    symmetric(n + constraints.rows(), lower(stiffness).chain(below))
}

/// VᵀAV.
fn projected(matrix: &CsMat<f64>, basis: &CsMat<f64>) -> CsMat<f64> {
    &basis.transpose_view().to_csr() * &(matrix * basis)
}

fn from_lower_triangle(n: usize, entry: impl Fn(usize, usize) -> f64) -> CsMat<f64> {
    let places = (0..n).flat_map(|i| (0..=i).map(move |j| (i, j)));
    symmetric(n, places.map(|(i, j)| (i, j, entry(i, j))).filter(|&(.., x)| x != 0.0))
}

#[test]
fn fixed_nodes_may_have_a_mass_near_underflow() {
    let Membrane { stiffness, mass, edge, spectrum } = Membrane::new();
    for least in [f64::MIN_POSITIVE, 1e-300, 1e-320] {
        let problem = pencil(&decoupled(&stiffness, &edge, 1.0), &decoupled(&mass, &edge, least));
        for solver in SMALL_AND_LARGE.map(|engine| anywhere(&problem, engine)) {
            assert_enclosed(&solve(solver.clone().smallest(6)), &spectrum[..6], 1e-14);
            assert_enclosed(&solve(solver.nearest(6, 0.0)), &spectrum[..6], 1e-14);
        }
    }
}

/// The inf-sup test of a mixed method. With T = DᵀD, the eigenvalues are those of D(T + I)⁻¹Dᵀ:
/// zero, and t/(t + 1) for each t of T. Neither matrix of the pencil is definite.
#[test]
fn the_mass_may_be_negative_semidefinite() {
    const CELLS: usize = 40;
    let matrix = saddle(&tridiagonal(CELLS - 1, 3.0, -1.0), &difference(CELLS));
    let mass = block_diagonal(&CsMat::zero((CELLS - 1, CELLS - 1)), &diagonal(&[-1.0; CELLS]));
    let others = string_spectrum(CELLS - 1).into_iter().map(|t| t / (t + 1.0));
    let (problem, spectrum) = (pencil(&matrix, &mass), sorted(others.chain([0.0])));
    for solver in SMALL_AND_LARGE.map(|engine| anywhere(&problem, engine)) {
        for solution in [solve(solver.clone().nearest(4, -0.01)), solve(solver.smallest(4))] {
            assert_eq!(solution.status, Status::Complete);
            assert_close(&solution.eigenvalues, &spectrum[..4], 1e-11);
        }
    }
}

#[test]
fn rounding_noise_beside_an_empty_row_is_no_asymmetry() {
    let with_stray_entry = |stray: f64| {
        let mut entries = TriMat::new((200, 200));
        (0..199).for_each(|i| entries.add_triplet(i, i, (199 - i) as f64));
        entries.add_triplet(199, 0, stray);
        Problem::new(&entries.to_csr())
    };
    let problem = with_stray_entry(1e-16).unwrap();
    for engine in SMALL_AND_LARGE {
        assert_enclosed(&solve(anywhere(&problem, engine).largest(2)), &[198.0, 199.0], 0.0);
    }
    assert!(matches!(with_stray_entry(1e-3), Err(f2p::Error::NotSymmetric { .. })));
}

/// On a staggered grid, where a constant pressure is a null vector of both matrices. The flows
/// without divergence are the curls of stream functions, which gives the truth.
#[test]
fn stokes_flow_in_a_closed_box_has_its_constant_pressure_deflated() {
    const CELLS: usize = 9;
    let (d, on_cells, on_nodes) = (difference(CELLS), CsMat::eye(CELLS), CsMat::eye(CELLS - 1));
    let along = tridiagonal(CELLS - 1, 2.0, -1.0);
    let across = penalized(&tridiagonal(CELLS, 2.0, -1.0), &[0, CELLS - 1], 3.0);
    let viscosity = block_diagonal(
        &(&kronecker(&along, &on_cells) + &kronecker(&on_nodes, &across)),
        &(&kronecker(&across, &on_nodes) + &kronecker(&on_cells, &along)),
    );
    let divergence = hstack(&[kronecker(&d, &on_cells).view(), kronecker(&on_cells, &d).view()]);
    let curl =
        vstack(&[kronecker(&on_nodes, &d).view(), kronecker(&d, &on_nodes).map(|x| -x).view()]);
    let inertia = CsMat::eye(viscosity.rows());
    let spectrum = inverted_spectrum(&projected(&viscosity, &curl), &projected(&inertia, &curl));

    let exact = saddle(&viscosity, &divergence);
    let mass = block_diagonal(&inertia, &CsMat::zero((CELLS * CELLS, CELLS * CELLS)));
    // In other units the entries are rounded, and the vector is null only to rounding.
    let unit = |i: usize| 1.0 + (i as f64).sin() / 3.0;
    let rounded = (congruent(&exact, unit), congruent(&mass, unit));
    for (matrix, mass) in [(exact, mass), rounded] {
        let problem = pencil(&matrix, &mass);
        for solver in SMALL_AND_LARGE.map(|engine| anywhere(&problem, engine)) {
            for solution in [solve(solver.clone().nearest(4, 0.0)), solve(solver.smallest(4))] {
                assert_enclosed(&solution, &spectrum[..4], 1e-12);
                assert_true_pairs(&matrix, Some(&mass), &solution, 1e-12);
                assert_eq!(solution.shared_null_vectors, 1);
            }
        }
    }
}

/// Diffusion on a grid with three square inclusions of this `width`, and a contrast of 10¹². To twelve
/// digits an inclusion is at one temperature, so the pencil that follows makes it a single unknown.
fn inclusions(side: usize, width: usize) -> (Problem<'static>, [CsMat<f64>; 2]) {
    let corners = [(4, 6), (11, 15), (16, 5)].map(|(r, c)| (r * side / 22, c * side / 22));
    let leader = |i: usize| {
        let is_near = |x: usize, first: usize| (first..first + width).contains(&x);
        let corner = corners.iter().find(|&&(r, c)| is_near(i / side, r) && is_near(i % side, c));
        corner.map_or(i, |(r, c)| r * side + c)
    };
    let (host, n) = (grid(side).0, side * side);
    let links =
        lower(&host).map(|(i, j, _)| (i, j)).filter(|&(i, j)| i != j && leader(i) == leader(j));
    let matrix = &host + &graph_laplacian(n, links).map(|x| 1e12 * x);

    let unknowns = Vec::from_iter((0..n).filter(|&i| leader(i) == i));
    let mut basis = TriMat::new((n, unknowns.len()));
    (0..n).for_each(|i| basis.add_triplet(i, unknowns.binary_search(&leader(i)).unwrap(), 1.0));
    let basis = basis.to_csr();
    (Problem::new(&matrix).unwrap(), [&host, &CsMat::eye(n)].map(|whole| projected(whole, &basis)))
}

#[test]
fn stiff_inclusions_leave_the_slow_modes_of_diffusion() {
    let (problem, [stiffness, mass]) = inclusions(22, 2);
    let slow = inverted_spectrum(&stiffness, &mass);
    let below = Solver::new(&problem, interval(-INF, slow[5].midpoint(slow[6])));
    for engine in SMALL_AND_LARGE {
        assert_resolved(&solve(below.clone().engine(engine)), &slow[..6], 0.1);
    }
}

/// With the wider inclusions, sixteen roundings of the entries span the gaps between the eigenvalues.
#[test]
fn stiff_inclusions_on_a_fine_grid_are_solved_as_far_as_their_entries_allow() {
    for (width, is_resolved) in [(5, true), (10, false)] {
        let (problem, [stiffness, mass]) = inclusions(100, width);
        let slow =
            solve(anywhere(&pencil(&stiffness, &mass), EngineKind::Auto).smallest(7)).eigenvalues;
        let solution = solve(Solver::new(&problem, interval(-INF, slow[5].midpoint(slow[6]))));
        if is_resolved {
            assert_resolved(&solution, &slow[..6], 0.2);
        } else {
            assert_eq!(solution.status, Status::Partial(Shortfall::Precision));
        }
    }
}

#[test]
fn every_pair_of_a_mostly_empty_matrix_over_twelve_decades() {
    const ORDER: usize = 400;
    let (string, units) = (tridiagonal(4, 2.0, -1.0), (0..=12).map(|k| 0.1f64.powi(k)));
    let place = |block: usize, i: usize| (4 * block + i) * 151 % ORDER;
    let entries = units.clone().enumerate().flat_map(|(block, unit)| {
        lower(&string).map(move |(i, j, x)| (place(block, i), place(block, j), unit * x))
    });
    let matrix = symmetric(ORDER, entries);
    let nonzero = sorted(units.flat_map(|u| string_spectrum(4).into_iter().map(move |x| u * x)));

    let problem = Problem::new(&matrix).unwrap();
    for engine in SMALL_AND_LARGE {
        let mut solution = solve(anywhere(&problem, engine));
        assert_eq!((&solution.status, solution.eigenvalues.len()), (&Status::Complete, ORDER));
        assert_true_pairs(&matrix, None, &solution, 1e-12);
        let zeros = ..ORDER - nonzero.len();
        for (zero, bound) in
            solution.eigenvalues.drain(zeros).zip(solution.error_bounds.drain(zeros))
        {
            assert!(zero.abs() <= bound && bound <= 1e-8 * nonzero[0], "{zero:e} ± {bound:e}");
        }
        assert_enclosed(&solution, &nonzero, 1e-14);
    }
}

/// With no diagonal, and with large and small entries in one row.
#[test]
fn every_pair_of_a_mostly_isolated_graph_with_weights_over_twelve_decades() {
    const ORDER: usize = 300;
    let mut random = generator(0);
    let edge = |_| {
        let [i, j] = [0, 1].map(|_| 3 * random.random_range(0..ORDER / 3));
        (i, j, 0.1f64.powf(random.random_range(0.0..12.0)))
    };
    let matrix = symmetric(ORDER, (0..ORDER / 3).map(edge));
    let problem = Problem::new(&matrix).unwrap();
    for engine in SMALL_AND_LARGE {
        let solution = solve(anywhere(&problem, engine));
        assert_eq!(solution.status, Status::Complete);
        assert_close(&solution.eigenvalues, &crate::matrices::spectrum(&matrix), 1e-12);
        assert_true_pairs(&matrix, None, &solution, 1e-12);
    }
}

#[test]
fn the_lowest_pairs_of_a_chain_of_a_million() {
    const LENGTH: usize = 1_000_000;
    let problem = Problem::new(&tridiagonal(LENGTH, 2.0, -1.0)).unwrap();
    let solution = solve(anywhere(&problem, EngineKind::Auto).smallest(6));
    let lowest = &string_spectrum(LENGTH)[..6];
    assert_resolved(&solution, lowest, 0.1);
    assert_close(&solution.eigenvalues, lowest, 1e-14);
    assert!(!solution.splits_multiple);
}

/// Between two neighbours on the diagonal lies one root of the secular equation.
#[test]
fn an_arrow_matrix_has_the_roots_of_its_secular_equation() {
    const ORDER: usize = 20_000;
    let (mut random, pole) = (generator(0), |i: usize| i as f64 / ORDER as f64);
    let spokes = Vec::from_iter((1..ORDER).map(|i| (i, 0, random.random_range(-0.01..0.01))));
    let matrix = symmetric(ORDER, (1..ORDER).map(|i| (i, i, pole(i))).chain(spokes.clone()));
    let secular = |x: f64| x + spokes.iter().map(|&(i, _, s)| s * s / (pole(i) - x)).sum::<f64>();
    let root_after = |i: usize| {
        let halved = |(left, right): (f64, f64), _| match left.midpoint(right) {
            middle if secular(middle) < 0.0 => (middle, right),
            middle => (left, middle),
        };
        (0..45).fold((pole(i), pole(i + 1)), halved).0
    };
    let (target, mut roots) = (pole(8000), Vec::from_iter((7993..8007).map(root_after)));
    roots.sort_by(|x, y| (x - target).abs().total_cmp(&(y - target).abs()));

    let problem = Problem::new(&matrix).unwrap();
    let solution = solve(anywhere(&problem, EngineKind::Auto).nearest(6, target));
    assert_enclosed(&solution, &sorted(roots.into_iter().take(6)), 1e-15);
}

/// A free bar of unit length, whose elements halve in length with each octave towards one end.
/// Its stiffness is exact, so its lowest eigenvalues are (kπ)² to half a percent.
fn graded_bar(octaves: i32) -> Problem<'static> {
    let halvings = (1..=octaves).chain([octaves]).rev();
    let lengths = Vec::from_iter(halvings.flat_map(|k| [0.5f64.powi(k) / 32.0; 32]));
    let assembled = |element: fn(f64) -> (f64, f64)| {
        let elements = lengths.iter().map(|&length| element(length)).enumerate();
        let entries = elements
            .flat_map(|(i, (own, shared))| [(i, i, own), (i + 1, i + 1, own), (i + 1, i, shared)]);
        symmetric(lengths.len() + 1, entries)
    };
    pencil(&assembled(|h| (1.0 / h, -1.0 / h)), &assembled(|h| (h / 3.0, h / 6.0)))
}

/// One rounding of each entry moves the eigenvalues by 10⁻⁶ at 20 octaves, and by 100 at 46.
#[test]
fn a_graded_mesh_is_solved_as_far_as_its_entries_allow_and_is_partial_beyond() {
    let lowest = [0.0, 1.0, 2.0, 3.0, 4.0].map(|k| (k * PI).powi(2));
    for (octaves, is_resolved) in [(20, true), (30, true), (38, false), (46, false)] {
        let solution = solve(anywhere(&graded_bar(octaves), EngineKind::Auto).smallest(5));
        assert!(!solution.splits_multiple, "{octaves} octaves");
        if is_resolved || solution.status.is_complete() {
            assert_eq!(solution.status, Status::Complete, "{octaves} octaves");
            assert_close(&solution.eigenvalues, &lowest, 2.0);
        }
    }
}

/// The truth is the squares of the Hilbert matrix's own eigenvalues, which its noise spares.
#[test]
fn the_largest_pairs_of_a_hilbert_gram_matrix_are_right_down_to_its_noise() {
    const ORDER: usize = 200;
    let hilbert = Mat::from_fn(ORDER, ORDER, |i, j| 1.0 / (i + j + 1) as f64);
    let gram = &hilbert * &hilbert;
    let roots = hilbert.self_adjoint_eigenvalues(Side::Lower).unwrap();
    let largest = sorted(roots[ORDER - 12..].iter().map(|x| x * x));
    let noise = 500.0 * f64::EPSILON * largest[11];

    let problem = Problem::new(&from_lower_triangle(ORDER, |i, j| gram[(i, j)])).unwrap();
    let seeded = |engine| [0, 1, 2].map(|seed| anywhere(&problem, engine).seed(seed));
    let solvers = SMALL_AND_LARGE.into_iter().flat_map(seeded);
    for solution in
        solvers.flat_map(|x| [x.clone().largest(12), x.largest_magnitude(12)].map(solve))
    {
        // No count by inertia is certain so near the noise, so the direct engine may say that.
        let is_unproved = (solution.engine, &solution.status)
            == (EngineKind::Direct, &Status::Partial(Shortfall::Precision));
        assert!(solution.status.is_complete() || is_unproved, "{:?}", solution.status);
        assert_eq!(solution.eigenvalues.len(), 12);
        for (value, truth) in solution.eigenvalues.iter().zip(&largest) {
            assert!((value - truth).abs() <= noise + 1e-9 * truth, "{value:e} for {truth:e}");
        }
    }
}

/// A harmonic oscillator, with the energies k + ½. The overlap has a condition of 10¹⁰, which
/// leaves the highest values about five digits.
#[test]
fn all_pairs_of_a_gaussian_basis() {
    const ORDER: usize = 501;
    let (centre, variance) = (|i: usize| i as f64 / 10.0 - 25.0, 0.155 * 0.155);
    let apart = |i: usize, j: usize| (centre(i) - centre(j)).powi(2) / variance;
    let overlap = |i: usize, j: usize| (-apart(i, j) / 4.0).exp();
    let energy = from_lower_triangle(ORDER, |i, j| {
        let kinetic = (1.0 - apart(i, j) / 2.0) / (4.0 * variance);
        let potential = centre(i).midpoint(centre(j)).powi(2) / 2.0 + variance / 4.0;
        overlap(i, j) * (kinetic + potential)
    });
    let overlap = from_lower_triangle(ORDER, overlap);

    let solution = solve(anywhere(&pencil(&energy, &overlap), EngineKind::Auto));
    assert_eq!((&solution.status, solution.eigenvalues.len()), (&Status::Complete, ORDER));
    assert_eq!((solution.engine, solution.certified), (EngineKind::Dense, true));
    let lowest = Vec::from_iter((0..20).map(|k| f64::from(k) + 0.5));
    assert_close(&solution.eigenvalues[..20], &lowest, 1e-8);
    for (value, truth) in solution.eigenvalues.iter().zip(inverted_spectrum(&energy, &overlap)) {
        assert!((value - truth).abs() <= 1e-4 * truth, "{value:e} for {truth:e}");
    }
}

/// The mass is a path's Laplacian plus δI, exactly, so the last eigenvalue is 1/δ.
#[test]
fn an_answer_says_beyond_which_size_it_took_eigenvalues_as_infinite() {
    const ORDER: usize = 16;
    let laplacian = graph_laplacian(ORDER, (1..ORDER).map(|i| (i, i - 1)));
    let solve_with = |delta: f64, engine| {
        let problem = pencil(&CsMat::eye(ORDER), &(&laplacian + &diagonal(&[delta; ORDER])));
        solve(anywhere(&problem, engine))
    };
    for engine in SMALL_AND_LARGE {
        for delta in [0.0, 2f64.powi(-51), 2f64.powi(-46), 2f64.powi(-40)] {
            let others = sorted(string_spectrum(ORDER - 1).iter().map(|t| 1.0 / (t + delta)));
            let solution = solve_with(delta, engine);
            let has_all = solution.eigenvalues.len() == ORDER;
            if delta > 0.0 && (has_all || !solution.status.is_complete()) {
                continue;
            }
            assert_enclosed(&solution, &others, 1e-14);
            let beyond = solution.infinite_beyond.expect("an eigenvalue is left out");
            assert!(others[ORDER - 2] < beyond && beyond <= 1.0 / delta, "{beyond:e}, {delta:e}");
        }
        let definite = solve_with(0.125, engine);
        assert_eq!((definite.eigenvalues.len(), definite.infinite_beyond), (ORDER, None));
    }
}

#[test]
fn the_bounds_hold_where_a_long_row_sums_equal_terms() {
    let n = 20_000;
    let spokes = (1..n).flat_map(|i| [(i, 0, 1.0), (i, i, 2.0)]);
    let problem = Problem::new(&symmetric(n, spokes.chain([(0, 0, 1.0)]))).unwrap();
    let solution = Solver::new(&problem, Interval::ALL).largest(1).solve().unwrap();
    assert_enclosed(&solution, &[1.5 + (n as f64 - 0.75).sqrt()], 6e-14);
}
