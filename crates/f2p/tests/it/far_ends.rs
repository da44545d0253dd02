//! The largest eigenvalues are found by products, where factoring would cost far more.

use f2p::{Interval, Problem, Solver};

use crate::matrices::{diagonal, sorted, symmetric};
use crate::models::congruent;
use crate::truth::{assert_enclosed, pencil};

#[test]
fn tiny_rows_do_not_make_the_largest_pairs_stiff() {
    for (order, pairs) in [(100_000, 1), (5000, 12)] {
        let values = Vec::from_iter((1..=order).map(|k| f64::from(k).powi(-2)));
        let problem = Problem::diagonal(&values).unwrap();
        let solution = Solver::new(&problem, Interval::ALL).largest(pairs).solve().unwrap();
        assert_enclosed(&solution, &sorted(values[..pairs].iter().copied()), 0.0);
        assert_eq!(solution.work.solves, 0, "{order}");
    }
}

/// Twelve free spins, each in a field of its own, with the unknowns in different units.
#[test]
fn the_highest_modes_of_a_lumped_mass_take_no_factorization() {
    const SPINS: usize = 12;
    let (order, field) = (1 << SPINS, |spin: usize| 1.0 + spin as f64 / 7.0);
    let flips = (0..order).flat_map(|i| (0..SPINS).map(move |s| (i, i ^ 1 << s, field(s))));
    let entries = flips.filter(|flip| flip.0 > flip.1).chain((0..order).map(|i| (i, i, 30.0)));
    let unit = |i: usize| 2.0 + (i as f64).sin();
    let [matrix, mass] = [symmetric(order, entries), diagonal(&vec![1.0; order])];
    let problem = pencil(&congruent(&matrix, unit), &congruent(&mass, unit));

    let highest = 30.0 + (0..SPINS).map(field).sum::<f64>();
    let expected = sorted([highest, highest - 2.0 * field(0), highest - 2.0 * field(1)]);
    let solution = Solver::new(&problem, Interval::ALL).largest(3).solve().unwrap();
    assert_enclosed(&solution, &expected, 1e-14);
    assert_eq!(solution.work.factorizations, 0);
}
