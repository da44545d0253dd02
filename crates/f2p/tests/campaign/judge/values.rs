//! Judges the eigenvalues of a solution, and their bounds.

use super::expected::Expected;
use super::matching::first_unmatched;
use super::verdict::{Verdict, require};
use crate::answer::Pairs;
use crate::question::{Ask, Question};

/// Distinct true eigenvalues lie within the bounds, in a partial answer too.
pub fn check_bounds(solution: &Pairs, expected: &[Expected]) -> Verdict {
    let (values, bounds) = (&solution.eigenvalues, &solution.error_bounds);
    let is_sound = bounds.len() == values.len() && bounds.iter().all(|&bound| bound >= 0.0);
    require!(is_sound, Malformed, "the bounds are {bounds:?}");
    let holds = |i: usize, j: usize| {
        let truth = expected[j].truth;
        truth.value.minus(values[i]).abs() <= bounds[i] + truth.uncertainty
    };
    if let Some(i) = first_unmatched(0..values.len(), expected.len(), holds) {
        let (value, bound, nearest) = (values[i], bounds[i], nearest(values[i], expected));
        require!(
            false,
            BrokenBound,
            "{value:e} ± {bound:.1e} has no eigenvalue of its own; {nearest}"
        );
    }
    for (value, bound) in values.iter().zip(bounds).filter(|_| solution.status.is_complete()) {
        let twin = solution.on_boundary.iter().find(|&other| (other - value).abs() < *bound);
        require!(twin.is_none(), WrongBoundary, "{value:e} ± {bound:.1e} is parted from {twin:?}");
    }
    Ok(())
}

/// Each value is an eigenvalue that was asked for, and an answer that claims to be whole is.
pub fn check_values(solution: &Pairs, expected: &[Expected], question: &Question) -> Verdict {
    let (inside, is_complete) = (solution.eigenvalues.len(), solution.status.is_complete());
    let values = [&solution.eigenvalues[..], &solution.on_boundary].concat();
    let most = question.ask.most().unwrap_or(usize::MAX);
    require!(inside <= most, Malformed, "{inside} values, where {most} were asked for");
    let is_boundary_apart = !question.closed || solution.on_boundary.is_empty();
    require!(is_boundary_apart, WrongBoundary, "a closed interval has values on its boundary");

    let fits = |i: usize, j: usize| {
        let Expected { truth, error, reach, may_be_inside, may_be_on_boundary, .. } = expected[j];
        let distance = truth.value.minus(values[i]).abs();
        match (i < inside, is_complete) {
            (true, true) => may_be_inside && distance <= error,
            (false, true) => may_be_on_boundary && distance <= reach,
            // The values of a partial answer promise no more than their bounds.
            (true, false) => distance <= error + solution.error_bounds[i],
            (false, false) => distance <= reach,
        }
    };
    let judged = if is_complete { values.len() } else { inside };
    if let Some(i) = first_unmatched(0..judged, expected.len(), fits) {
        let (value, nearest) = (values[i], nearest(values[i], expected));
        let excuse = "its bound is wide beside the interval, or need not reach an end";
        require!(
            i < inside,
            WrongBoundary,
            "{value:e} is on the boundary, but {excuse}; {nearest}"
        );
        require!(false, WrongValue, "{value:e} is not an eigenvalue that is wanted; {nearest}");
    }
    if !(solution.certified || is_complete && question.checks_for_misses) {
        return Ok(());
    }

    // A matching of all values and one of all required eigenvalues imply one of both
    // (Mendelsohn and Dulmage).
    let is_before_cut = |x: &Expected| {
        inside < most || values[..inside].iter().any(|&v| lead(x, v, question.ask) > 2.0 * x.error)
    };
    let required =
        (0..expected.len()).filter(|&j| expected[j].is_required && is_before_cut(&expected[j]));
    if let Some(j) = first_unmatched(required, values.len(), |j, i| fits(i, j)) {
        let (value, status) = (expected[j].truth.rounded(), &solution.status);
        let certified = if solution.certified { ", certified" } else { "" };
        require!(false, MissingValue, "{value:e} is missing from {inside} ({status:?}{certified})");
    }
    Ok(())
}

/// By how much the question prefers the eigenvalue `x` to a `value`.
fn lead(x: &Expected, value: f64, ask: Ask) -> f64 {
    let above = x.truth.value.minus(value);
    let nearer = |target: f64| match [x.truth.value.minus(target), value - target] {
        [own, other] if (own < 0.0) == (other < 0.0) => (above * -other.signum(), 0.0),
        // The distances to the two sides are rounded.
        [own, other] => (other.abs() - own.abs(), 2.0 * f64::EPSILON * own.abs()),
    };
    match ask {
        Ask::Smallest(_) => -above,
        Ask::Largest(_) => above,
        Ask::Nearest(_, target) => nearer(target).0 - nearer(target).1,
        Ask::LargestMagnitude(_) => -nearer(0.0).0,
        _ => f64::INFINITY,
    }
}

fn nearest(value: f64, expected: &[Expected]) -> String {
    let distance = |x: &Expected| x.truth.value.minus(value).abs();
    let nearest = expected.iter().min_by(|x, y| distance(x).total_cmp(&distance(y))).unwrap();
    let (truth, off) = (nearest.truth, distance(nearest));
    let place = if nearest.may_be_inside { "" } else { ", outside the interval" };
    let (value, scale) = (truth.rounded(), truth.scale);
    format!("the nearest is {value:e}, {off:.1e} away, with scale {scale:.1e}{place}")
}
