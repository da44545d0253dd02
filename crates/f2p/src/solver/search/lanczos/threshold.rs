//! Which Ritz pairs are wanted, when the goal is the first few.

use super::spectrum::Mode;
use crate::solver::accuracy::Place;
use crate::solver::transform::Transform;
use crate::solver::{Locked, Priority, Side};

/// A pair that is weaker than the strongest by more is left to a later round: rounding would drown it.
const WIDEST_RANGE: f64 = 1e4;

/// The relative gain from which `modes` are wanted, and whether those complete the first pairs.
///
/// The pairs end with the last one asked for, or with the first beyond the interval. The strongest
/// mode is always wanted, since only its convergence shows that nothing stronger is left.
pub(super) fn threshold(
    transform: &dyn Transform,
    modes: &[Mode],
    locked: &Locked<'_>,
) -> (f64, bool) {
    let setup = locked.setup;
    let (interval, rising) = (setup.interval, setup.priority == Priority::From(Side::Lower));
    // A value that may be on the boundary is not counted on, which costs one more pair at worst.
    let slack = |x: f64| if setup.options.closed { 0.0 } else { setup.margin(x) };
    let estimated = modes.iter().filter(|mode| mode.relative_gain >= 1.0).map(|mode| {
        let x = transform.value(mode.theta);
        let counts = interval.lower + slack(x) < x && x < interval.upper - slack(x);
        (mode.relative_gain, counts, x > interval.upper + setup.margin(x))
    });
    let known = locked.enclosures().iter().map(|member| {
        let beyond = member.place == Place::Outside && member.value > interval.upper;
        (transform.relative_gain(transform.gain(member.value)), locked.is_answer(member), beyond)
    });
    let mut all = Vec::from_iter(estimated.chain(known));
    all.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut missing = setup.options.most();
    let last = all.iter().find(|&&(_, counts, beyond)| {
        missing -= usize::from(counts);
        missing == 0 || rising && beyond
    });
    let strongest = modes.first().map_or(f64::INFINITY, |mode| mode.relative_gain);
    let threshold = last.map_or(0.0, |last| last.0.min(strongest) * (1.0 - 1e-9));
    let least = if modes.is_empty() { 1.0 } else { (strongest / WIDEST_RANGE).max(1.0).next_up() };
    (threshold.max(least), threshold >= least)
}
