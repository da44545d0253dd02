//! The one walk over slices, and the one loop that repeats a search until its slice is covered.
//!
//! A round of block Lanczos sees no more copies of an eigenvalue than its block is wide, so rounds
//! repeat from fresh vectors, on wider blocks, for as long as they gain.

use f2p_linalg::kernel::WIDTH;

use crate::solver::accuracy::{Enclosure, Place};
use crate::solver::search::Round;
use crate::solver::search::lanczos::{Goal, Search, few_room};
use crate::solver::transform::Transform;
use crate::solver::{Flow, Halt, Locked, Shortfall, Window};

/// Rounds in a row that may find nothing before a slice is given up.
const IDLE_ROUNDS: usize = 3;

/// After a round whose pairs were not accurate, the next aims at residuals this much smaller.
const TIGHTENING: f64 = 100.0;

/// Times that a slice which fails is narrowed before it is given up.
const NARROWINGS: usize = 12;

/// A part of the spectrum to search. `last` is the latest round on it.
pub trait Slice {
    fn is_covered(&mut self, locked: &Locked<'_>, last: Option<&Round>) -> Flow<bool>;

    /// Runs a search, whose residuals are to be smaller by the factor `tightening`.
    fn round(
        &mut self,
        locked: &mut Locked<'_>,
        last: Option<&Round>,
        tightening: f64,
    ) -> Flow<Round>;
}

/// A way to cut the spectrum into slices, from below. It stands for its current slice.
pub trait Slicing: Slice {
    /// Moves on to the next slice, if one is needed.
    fn advance(&mut self, locked: &Locked<'_>) -> Flow<bool>;

    /// Makes a slice that failed for this `reason` easier, if it can.
    fn narrow(&mut self, locked: &Locked<'_>, reason: &Shortfall) -> Flow<bool>;

    /// Gives the slice up, and says whether the later ones are still worth searching.
    fn skip(&mut self, locked: &Locked<'_>) -> bool;
}

/// Covers every slice. If some fail, it gives up for the reason of the first.
pub fn walk(slices: &mut dyn Slicing, locked: &mut Locked<'_>) -> Flow<()> {
    let mut failure = None;
    while slices.advance(locked)? {
        for narrowings in 0.. {
            match converge(slices, locked) {
                Ok(()) => locked.setup.monitor.note_gain(),
                Err(Halt::GaveUp(reason))
                    if narrowings < NARROWINGS && slices.narrow(locked, &reason)? =>
                {
                    continue;
                }
                Err(Halt::GaveUp(reason)) if slices.skip(locked) => {
                    failure = failure.or(Some(reason))
                }
                Err(halt) => return Err(halt),
            }
            break;
        }
    }
    failure.map_or(Ok(()), |reason| Err(Halt::GaveUp(reason)))
}

/// Runs rounds until the `slice` is covered, or they stop gaining.
pub fn converge(slice: &mut dyn Slice, locked: &mut Locked<'_>) -> Flow<()> {
    let (mut last, mut failure, mut idle, mut tightening) = (None, None, 0, 1.0);
    while !slice.is_covered(locked, last.as_ref())? {
        if let Some(reason) = failure {
            return Err(Halt::GaveUp(reason));
        }
        let (answers, cut) = (locked.wanted(None).len(), locked.last_wanted());
        let round = slice.round(locked, last.as_ref(), tightening)?;
        // Once there are enough pairs, only a better one is a gain.
        let is_better = |(old, new): (Enclosure, Enclosure)| !old.window().meets(new.window());
        if locked.wanted(None).len() > answers
            || cut.zip(locked.last_wanted()).is_some_and(is_better)
        {
            locked.setup.monitor.note_gain();
        }
        idle = if round.gained == 0 { idle + 1 } else { 0 };
        if round.rejected.is_some() || round.gained == 0 {
            tightening /= TIGHTENING;
        }
        if round.is_stuck {
            failure = Some(Shortfall::Unresolved);
        } else if idle == IDLE_ROUNDS {
            failure = round.rejected.clone().or(Some(Shortfall::Unresolved));
        }
        last = Some(round);
    }
    Ok(())
}

/// Locks the first pairs, which the transform makes dominant, with no count beforehand.
pub fn find_first(
    transform: &dyn Transform,
    reach: Window,
    width: usize,
    room: usize,
    locked: &mut Locked<'_>,
) -> Flow<()> {
    let setup = locked.setup;
    let search = Search {
        setup,
        transform,
        goal: Goal::First,
        window: reach,
        reach,
        width,
        tightening: 1.0,
        room,
    };
    converge(&mut FirstPairs(search), locked)
}

struct FirstPairs<'a>(Search<'a>);

impl FirstPairs<'_> {
    /// Whether the block was too narrow to show every copy of an eigenvalue. Copies do not matter
    /// outside the interval, nor of the last value once one is to spare.
    fn is_saturated(&self, locked: &Locked<'_>, round: &Round) -> bool {
        let last = locked.last_wanted().filter(|_| locked.has_spare_copy());
        let is_harmless = |&theta: &f64| {
            let distance =
                |member: &&Enclosure| (member.value - self.0.transform.value(theta)).abs();
            let nearest =
                locked.enclosures().iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            nearest.is_some_and(|member| {
                member.place == Place::Outside
                    || last.is_some_and(|last| last.window().meets(member.window()))
            })
        };
        !round.full_clusters.iter().all(is_harmless)
    }
}

impl Slice for FirstPairs<'_> {
    fn is_covered(&mut self, locked: &Locked<'_>, last: Option<&Round>) -> Flow<bool> {
        match last {
            Some(round) if round.exhaustive && !self.is_saturated(locked, round) => Ok(true),
            Some(_) if locked.has_cluster_on_boundary() => Err(Halt::GaveUp(Shortfall::Unresolved)),
            _ => Ok(false),
        }
    }

    fn round(
        &mut self,
        locked: &mut Locked<'_>,
        last: Option<&Round>,
        tightening: f64,
    ) -> Flow<Round> {
        let Search { setup, width, room, .. } = self.0;
        if last.is_some_and(|round| self.is_saturated(locked, round))
            && few_room(setup, 2 * width) <= room
        {
            self.0.width = (2 * width).min(WIDTH.max(setup.options.most().next_power_of_two()));
        }
        Search { tightening, ..self.0 }.run(locked)
    }
}
