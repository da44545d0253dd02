//! The first few pairs, as the dominant ones of a transform, with no count beforehand.

use f2p_linalg::kernel::WIDTH;

use super::round::{Goal, Search};
use crate::Block;
use crate::solver::accuracy::{Enclosure, Place};
use crate::solver::locked::Locked;
use crate::solver::monitor::Flow;

/// A cluster this large on the boundary is better counted than found.
pub(in crate::solver) const COUNTED_CLUSTER: usize = 24;

const ROUNDS: usize = 16;

/// Runs rounds from `start` until the first pairs are locked, and says whether they are.
pub(in crate::solver) fn find_first(
    mut search: Search<'_>,
    mut start: Block,
    locked: &mut Locked<'_>,
) -> Flow<bool> {
    let (frame, mut failures) = (search.frame, 0);
    let Goal::First(value) = search.goal else { return Ok(false) };
    for _ in 0..ROUNDS {
        let mut width = start.ncols();
        let round = search.run(start, locked)?;
        // Copies do not matter outside the interval, nor of the last value once one is to spare.
        let last = locked.last_wanted().filter(|_| locked.has_spare_copy());
        let is_harmless = |&theta: &f64| {
            let distance = |member: &&Enclosure| (member.value - value(theta)).abs();
            let nearest =
                locked.enclosures().iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            nearest.is_some_and(|member| {
                member.place == Place::Outside
                    || last.is_some_and(|last| last.window().meets(member.window()))
            })
        };
        let saturated = !round.full_clusters.iter().all(is_harmless);
        if round.exhaustive && !saturated {
            return Ok(true);
        } else if round.rejected.is_some() {
            (failures, search.sharpness) = (failures + 1, search.sharpness / 100.0);
            search.transform.sharpen();
        }
        let stagnated = failures > 2 || round.locked == 0 && round.rejected.is_none();
        if round.stalled || stagnated || locked.on_boundary().count() >= COUNTED_CLUSTER {
            break;
        } else if saturated && 24 * width <= search.room {
            width = (2 * width).min(WIDTH.max(frame.options.most().next_power_of_two()));
        }
        start = search.start_block(width, None);
    }
    Ok(false)
}
