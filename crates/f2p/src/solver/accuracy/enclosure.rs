//! Bounds that hold distinct eigenvalues, and where they lie in the interval.

use crate::solver::accuracy::Pair;
use crate::solver::{Side, Window};

/// Errors within this factor of each other are added in squares.
const TIER: f64 = 16.0;

/// A point so many bounds from a value is clear of it. A nearer end may draw it onto the boundary.
pub const CLEARANCE: f64 = 8.0;

/// A bound that reaches an end may be this share of the interval.
const WIDE: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Inside,
    /// Its bound reaches this end.
    Boundary(Side),
    Outside,
}

/// A value with a bound. Each has an eigenvalue of its own within its bound.
#[derive(Clone, Copy, Debug)]
pub struct Enclosure {
    pub value: f64,
    pub bound: f64,
    /// The pair's own scale.
    pub scale: f64,
    pub place: Place,
    /// Which of the pairs it is.
    pub index: usize,
}

impl Enclosure {
    pub fn window(&self) -> Window {
        Window::around(self.value, self.bound)
    }
}

/// The enclosures of `pairs` with orthonormal vectors, ascending, placed in `interval`.
///
/// Two pairs whose bounds overlap might have only one eigenvalue between them. By Kahan's theorem
/// they have two within the norm of their joint residual, so such clusters share that bound.
pub fn enclose(pairs: &[Pair], interval: Window) -> Vec<Enclosure> {
    let alone = |(index, pair): (usize, &Pair)| Enclosure {
        value: pair.value,
        bound: pair.bound(),
        scale: pair.scale,
        place: Place::Outside,
        index,
    };
    let mut all = Vec::from_iter(pairs.iter().enumerate().map(alone));
    all.sort_by(|a, b| a.value.total_cmp(&b.value));
    let mut previous = all.len();
    loop {
        let sizes = cluster_sizes(all.iter().map(Enclosure::window));
        if sizes.len() >= previous {
            break;
        }
        previous = sizes.len();
        let mut rest = &mut all[..];
        sizes
            .into_iter()
            .filter_map(|size| rest.split_off_mut(..size))
            .for_each(|cluster| share_bounds(cluster, pairs));
    }
    place(&mut all, interval);
    all
}

/// The lengths of the runs whose bounds overlap in a chain.
pub(super) fn cluster_sizes(windows: impl Iterator<Item = Window>) -> Vec<usize> {
    // Each cluster's size and upper end. A wide bound can reach back over several.
    let mut clusters: Vec<(usize, f64)> = Vec::new();
    for Window { lower, upper } in windows {
        let mut joined = (1, upper);
        while let Some((size, end)) = clusters.pop_if(|cluster| cluster.1 >= lower) {
            joined = (joined.0 + size, joined.1.max(end));
        }
        clusters.push(joined);
    }
    clusters.into_iter().map(|cluster| cluster.0).collect()
}

/// A pair is not disturbed by much rougher ones: a change of the matrix that makes it exact also
/// decouples it from them. So each bound adds up only its own tier of errors and those below.
fn share_bounds(cluster: &mut [Enclosure], pairs: &[Pair]) {
    let mut rest = Vec::from_iter(cluster.iter_mut());
    rest.sort_by(|a, b| pairs[a.index].error.total_cmp(&pairs[b.index].error));
    let (mut rest, mut total) = (&mut rest[..], 0.0);
    while let Some(least) = rest.first().map(|member| pairs[member.index].error) {
        let size = rest.partition_point(|member| pairs[member.index].error <= TIER * least);
        let Some(tier) = rest.split_off_mut(..size.max(1)) else { break };
        total += tier.iter().map(|member| pairs[member.index].error).fold(0.0, f64::hypot);
        tier.iter_mut().for_each(|member| member.bound = total + pairs[member.index].rounding());
    }
}

fn place(all: &mut [Enclosure], interval: Window) {
    for member in all.iter_mut().filter(|member| interval.contains(member.value)) {
        member.place = Place::Inside;
    }
    for side in Side::BOTH {
        let end = interval.end(side);
        let distance = |member: &Enclosure| (member.value - end).abs();
        let mut near = Vec::from_iter(
            all.iter_mut().filter(|member| distance(member) <= CLEARANCE * member.bound),
        );
        near.sort_by(|a, b| (distance(a) - a.bound).total_cmp(&(distance(b) - b.bound)));
        // Values that cannot be told apart stay together, so the boundary grows by each that joins.
        let mut reach = 0.0f64;
        for member in near {
            if distance(member) - member.bound <= reach {
                reach = reach.max(distance(member) + member.bound);
                (member.place, member.bound) =
                    (Place::Boundary(side), member.bound.max(distance(member)));
            }
        }
    }
}

/// Whether an uncertainty at an end is too large beside the `interval` to call it rounding.
pub fn is_wide(uncertainty: f64, interval: Window) -> bool {
    uncertainty >= WIDE * interval.width()
}

/// Whether a value on the boundary could as well lie well inside the interval, or among the
/// values there.
pub fn is_undetermined(all: &[Enclosure], interval: Window) -> bool {
    let inside =
        || all.iter().filter(|member| member.place == Place::Inside).map(|member| member.value);
    let (first, last) = (inside().next(), inside().next_back());
    all.iter().any(|member| match member.place {
        Place::Boundary(side) => {
            let nearest = if side == Side::Lower { first } else { last };
            // However long the interval is, a value that is not zero has a size to compare with.
            let size = member.value.abs();
            is_wide(member.bound, interval)
                || (WIDE * size..size).contains(&member.bound)
                || nearest.is_some_and(|value| member.window().contains(value))
        }
        _ => false,
    })
}

/// How far each value is from the bounds of all the others.
pub fn gaps(all: &[Enclosure]) -> Vec<f64> {
    let mut gaps = vec![f64::INFINITY; all.len()];
    for side in Side::BOTH {
        let mut nearest = side.sign() * f64::INFINITY;
        for k in 0..all.len() {
            let j = if side == Side::Lower { k } else { all.len() - 1 - k };
            gaps[j] = gaps[j].min(side.sign() * (nearest - all[j].value));
            nearest = side.sign()
                * (side.sign() * nearest).min(side.sign() * all[j].window().end(side.opposite()));
        }
    }
    gaps
}

/// Whether the last of the `wanted` values, whose bound reaches some that were left out, means
/// nothing: that bound is neither small beside the answer nor confined to one multiple eigenvalue.
/// `count` gives the eigenvalues in a window.
pub fn is_blurred<E>(
    wanted: &[Enclosure],
    mut count: impl FnMut(Window) -> Result<usize, E>,
) -> Result<bool, E> {
    /// No eigenvalue lies between these multiples of the bound from a cluster that stands alone.
    const ISOLATION: [f64; 2] = [4.0, 100.0];
    let Some(last) = wanted.last() else { return Ok(false) };
    if wanted.iter().any(|member| last.bound <= WIDE * member.value.abs()) {
        return Ok(false);
    }
    let [near, far] = ISOLATION.map(|multiple| Window::around(last.value, multiple * last.bound));
    Ok(count(near)? < count(far)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pair(value: f64, error: f64) -> Pair {
        Pair { value, residual: 0.0, norm: error, error, scale: 0.0, noise: 0.0, mass: 1.0 }
    }

    #[test]
    fn a_cluster_shares_its_bound_but_a_rough_pair_spoils_no_accurate_one() {
        let pairs = [
            pair(1.0, 3e-9),
            pair(1.0 + 1e-9, 4e-9),
            pair(2.0, 1e-9),
            pair(3.0, 1e-12),
            pair(3.1, 0.5),
        ];
        let bounds = enclose(&pairs, Window::ALL).into_iter().map(|member| member.bound);
        for (bound, expected) in bounds.zip([5e-9, 5e-9, 1e-9, 1e-12, 0.5]) {
            assert!((bound / expected - 1.0).abs() < 1e-6, "{bound:e} for {expected:e}");
        }
    }

    #[test]
    fn values_that_cannot_be_told_apart_are_on_the_boundary_together() {
        let pairs = [-3.0, -0.5, 1.4, 3.2, 100.0]
            .map(|value| Pair { scale: 1.0 / (16.0 * f64::EPSILON), ..pair(value, 0.0) });
        let all = enclose(&pairs, Window { lower: 0.0, upper: 1e4 });
        assert!(all[..4].iter().all(|member| member.place == Place::Boundary(Side::Lower)
            && member.bound >= member.value.abs()));
        assert_eq!(all[4].place, Place::Inside);
    }
}
