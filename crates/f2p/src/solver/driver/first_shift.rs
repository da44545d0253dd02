//! A few pairs from one shift, before anything is counted.

use super::rounds::find_first;
use crate::solver::density::{Edge, Quadrature};
use crate::solver::locked::COUNTED_CLUSTER;
use crate::solver::search::lanczos::{few_room, width_for_few};
use crate::solver::transform::ShiftInvert;
use crate::solver::{Counter, Flow, Halt, Locked, Priority, Side, Window};

/// A shift keeps so many margins away from its origin, in case an eigenvalue lies right there. That
/// slows the search for eigenvalues that lie closer together, as on a long chain. So the origin
/// itself is tried first where a factorization costs no more than [`CHEAP_FACTOR`] solved columns.
const OFFSETS: [f64; 3] = [0.0, 100.0, 1e5];
const CHEAP_FACTOR: f64 = 40.0;

/// The window ends at this multiple of the stiffest row, unless its gains would then leave this range.
const BEYOND_ALL: f64 = 1e12;
const WIDEST_GAIN: f64 = 1e100;

/// Seeks a few pairs from a shift where they start, and says whether it has them. The factor is
/// gone again before the count that certifies them.
pub fn find_few<'a>(counter: &mut Counter<'a>, locked: &mut Locked<'a>) -> Flow<bool> {
    let (setup, most) = (locked.setup, locked.setup.options.most());
    let Some(width) = width_for_few(setup) else { return Ok(false) };
    setup.monitor.expected.set(Some(most));
    let room = counter.room(most, few_room(setup, width))?;
    let Some(transform) = first_transform(counter, width)? else { return Ok(false) };
    // A large null space on the end would fill the first rounds.
    if setup.priority == Priority::From(Side::Lower)
        && counter.suspects_cluster(Side::Lower, 8 * COUNTED_CLUSTER)
    {
        counter.count_boundary(locked, Side::Lower)?;
        if !locked.counted.is_empty() {
            return Ok(false);
        }
    }
    match find_first(&transform, Window::ALL, width, room, locked) {
        Err(Halt::GaveUp(_)) => Ok(false),
        found => found.map(|()| true),
    }
}

/// A transform whose shift lies at the target, or just below the lowest pairs, if such a place is known.
fn first_transform<'a>(counter: &mut Counter<'a>, width: usize) -> Flow<Option<ShiftInvert<'a>>> {
    let (setup, lower) = (counter.setup, counter.setup.interval.lower);
    let at = |counter: &mut Counter<'a>, shift: f64| {
        let far = (BEYOND_ALL * setup.sizes.stiffest.max(shift.abs()))
            .min(WIDEST_GAIN * setup.least_scale(shift));
        let is_two_sided = matches!(setup.priority, Priority::Nearest(_));
        let window =
            Window { lower: if is_two_sided { shift - far } else { shift }, upper: shift + far };
        ShiftInvert::at(counter, shift, window, width)
    };
    let beside = |counter: &mut Counter<'a>, origin: f64| {
        let (factor, solve) = counter.factorizer.seconds;
        for offset in &OFFSETS[usize::from(factor > CHEAP_FACTOR * solve)..] {
            if let Some(found) = at(counter, origin - offset * setup.margin(origin))? {
                return Flow::Ok(Some(found));
            }
        }
        Ok(None)
    };
    let is_lowest = |counter: &Counter<'a>, transform: &ShiftInvert<'a>| {
        counter.bound(Side::Lower).point() >= transform.window.lower
    };
    if let Priority::Nearest(target) = setup.priority {
        return beside(counter, target);
    }
    // Zero is the likeliest floor of the spectrum, unless it proves too high.
    let from_zero =
        lower < 0.0 && setup.interval.upper > 0.0 && counter.may_end_at_zero(Side::Lower);
    let mut quadrature =
        (setup.problem.mass().is_none() && !setup.is_stiff()).then(|| Quadrature::new(setup));
    for floor in from_zero.then_some(0.0).into_iter().chain([lower]) {
        let edge = quadrature
            .as_mut()
            .map_or(Ok(None), |quadrature| lower_edge(counter, quadrature, floor))?;
        if let Some(Edge { lowest, cut, .. }) = edge {
            let shifts = [0.25, 1.0, 4.0].map(|spans| lowest - spans * (cut - lowest));
            for shift in shifts.into_iter().filter(|&shift| floor < shift && shift < lowest) {
                if let Some(found) = at(counter, shift)?.filter(|found| is_lowest(counter, found)) {
                    return Ok(Some(found));
                }
            }
        }
        if floor > lower
            && edge.is_none_or(|edge| edge.lowest > -setup.margin(0.0))
            && let Some(found) = beside(counter, floor)?.filter(|found| is_lowest(counter, found))
        {
            return Ok(Some(found));
        }
    }
    let is_inside = lower > counter.bound(Side::Lower).point() && lower > -setup.sizes.stiffest;
    if is_inside { beside(counter, lower) } else { Ok(None) }
}

/// Where the spectrum starts, from products that cost about as much as two
/// factorizations at most. There is no answer if `floor` is as good a guess.
fn lower_edge(
    counter: &Counter<'_>,
    quadrature: &mut Quadrature<'_>,
    floor: f64,
) -> Flow<Option<Edge>> {
    loop {
        let edge = quadrature.refine(counter.setup.options.most())?;
        let spent = quadrature.seconds() / counter.factorizer.seconds.0;
        if edge.lowest <= floor || edge.resolved || spent > 2.0 {
            return Ok(Some(edge).filter(|edge| !edge.interior));
        } else if spent > 0.1 && edge.lowest - floor < edge.cut - edge.lowest {
            return Ok(None);
        }
    }
}
