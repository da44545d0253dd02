//! Judges whether the bounds of a complete answer are narrow enough to mean something.

use super::expected::Expected;
use super::matching::first_unmatched;
use super::verdict::{Verdict, require};
use crate::answer::Pairs;

/// A bound within this many roundings of its pair's scale is as narrow as the entries allow.
const MOST_ROUNDINGS: f64 = 500.0;

/// A bound within this share of its value is worth having, however near the next eigenvalue is.
const MOST_SHARE: f64 = 0.01;

/// A bound reaches zero, or an eigenvalue that is left out, only if it is narrow in one of these ways.
pub fn check_resolution(pairs: &Pairs, expected: &[Expected]) -> Verdict {
    let (values, bounds) = (&pairs.eigenvalues, &pairs.error_bounds);
    let distance = |i: usize, j: usize| expected[j].truth.value.minus(values[i]).abs();
    let may_hold = |i: usize, j: usize| distance(i, j) <= bounds[i] + expected[j].truth.uncertainty;
    for i in (0..values.len()).filter(|&i| bounds[i] > MOST_SHARE * values[i].abs()) {
        let (value, bound) = (values[i], bounds[i]);
        let held = (0..expected.len()).filter(|&j| may_hold(i, j));
        let scale = held.clone().map(|j| expected[j].truth.scale).fold(0.0, f64::max);
        // A cluster's bound may be the root of the sum of the squares of its members'.
        let members = values.iter().zip(bounds).filter(|(x, b)| (*x - value).abs() <= *b + bound);
        let roundings = bound / (f64::EPSILON * scale);
        // An empty row has no scale, and zeros alone are nothing to tell apart.
        let holds_only_zeros = held.clone().all(|j| expected[j].truth.is_zero());
        if holds_only_zeros || roundings <= MOST_ROUNDINGS * (members.count() as f64).sqrt() {
            continue;
        }
        let wide = format!("{value:e} ± {bound:.1e} is {roundings:.1e} roundings wide");
        require!(bound < value.abs(), Unresolved, "{wide}, and reaches zero");
        let surely_held = held.filter(|&j| distance(i, j) + expected[j].truth.uncertainty <= bound);
        if let Some(j) = first_unmatched(surely_held, values.len(), |j, i| may_hold(i, j)) {
            let other = expected[j].truth.rounded();
            require!(false, Unresolved, "{wide}, and reaches {other:e}, which is left out");
        }
    }
    Ok(())
}
