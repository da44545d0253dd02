//! The direct engine: slices counted by inertia, and searched by shift-and-invert.

use f2p_linalg::cost::{self, SMALLEST_ROOM};

use super::first_shift::find_few;
use super::rounds::{Slice, Slicing, walk};
use crate::solver::accuracy::{Certificate, CheckedCount};
use crate::solver::answer::check_room_to_copy;
use crate::solver::search::Round;
use crate::solver::search::lanczos::{Goal, Search};
use crate::solver::transform::ShiftInvert;
use crate::solver::{Counter, Flow, Halt, Locked, Priority, Shortfall, Side, Window};

/// Below this tolerance, a residual that stagnates is not the fault of a slice's width.
const ROUNDING_TOLERANCE: f64 = 1e-14;

/// Pairs are kept up to these shares of a slice below and above it. The next slice can use the latter.
const REACH_BELOW: f64 = 0.03;
const REACH_ABOVE: f64 = 0.25;

/// Which of the eigenvalues between two counts need finding.
#[derive(Clone, Copy)]
pub struct Quota {
    /// So many answers, from below.
    lowest: usize,
    /// So many from a slice that has far more, as when it holds a multiple eigenvalue.
    copies: usize,
}

impl Quota {
    pub const ALL: Self = Self { lowest: usize::MAX, copies: usize::MAX };

    /// The most pairs that a slice is meant for. A neighbourhood has fewer, unless it meets a cluster.
    fn largest_slice(self) -> usize {
        self.copies.saturating_mul(4).saturating_add(16)
    }
}

/// Adds to the locked pairs until counts prove that they answer the question.
pub fn cover<'a>(counter: &mut Counter<'a>, locked: &mut Locked<'a>) -> Flow<Certificate> {
    let (setup, mut most) = (locked.setup, locked.setup.options.most());
    if (locked.last_wanted().is_some() || find_few(counter, locked)?)
        && let Ok(certificate) = counter.certify(locked)?
    {
        return Ok(certificate);
    }
    let ends = counter.ends(locked)?;
    let total = ends[0].up_to(ends[1]);
    loop {
        let (span, quota) = match setup.priority {
            Priority::Nearest(target) => {
                (counter.neighbourhood(target, most, ends)?, Quota { copies: most, ..Quota::ALL })
            }
            _ => (ends, Quota { lowest: most, ..Quota::ALL }),
        };
        let proof = match find_between(counter, locked, span, quota) {
            Err(Halt::GaveUp(reason)) => Err(reason),
            found => found.and_then(|()| counter.certify(locked))?,
        };
        match proof {
            // Some of the nearest were on the boundary, or were taken for spare copies.
            Err(Shortfall::Count { .. }) if span != ends || total > quota.largest_slice() => {
                most = most.saturating_mul(2)
            }
            proof => return proof.map_err(Halt::GaveUp),
        }
    }
}

/// Finds the eigenvalues between two counts, as far as the `quota` needs them.
pub fn find_between<'a>(
    counter: &mut Counter<'a>,
    locked: &mut Locked<'a>,
    [start, end]: [CheckedCount; 2],
    quota: Quota,
) -> Flow<()> {
    let expected = start.up_to(end).min(quota.lowest).min(quota.largest_slice());
    if expected == 0 {
        return Ok(());
    }
    let room = counter.room(expected, SMALLEST_ROOM)?;
    check_room_to_copy(locked, expected)?;
    let (covered, upper) = (start, start);
    walk(
        &mut Slices { counter, room, quota, start, covered, upper, end, lost: 0, transform: None },
        locked,
    )
}

struct Slices<'s, 'a> {
    counter: &'s mut Counter<'a>,
    room: usize,
    /// It asks for no more once the answer is certified.
    quota: Quota,
    /// Every eigenvalue between the first two has been found, apart from `lost` that were left out.
    /// The current slice goes on from there to `upper`.
    start: CheckedCount,
    covered: CheckedCount,
    upper: CheckedCount,
    end: CheckedCount,
    lost: usize,
    transform: Option<ShiftInvert<'a>>,
}

impl Slices<'_, '_> {
    /// The eigenvalues from the start to `upper` that are neither locked nor left out.
    fn missing(&self, locked: &Locked<'_>, upper: CheckedCount) -> isize {
        let found = locked.count(Window { lower: self.start.point(), upper: upper.point() });
        upper.below() as isize - (self.start.below() + found + self.lost) as isize
    }

    fn needed(&self, locked: &Locked<'_>) -> usize {
        let answers = locked.answers_below(self.covered.point()) + self.lost;
        self.quota.lowest.saturating_sub(answers).min(self.quota.largest_slice())
    }

    /// Whether the slice has far more than is needed, as when it holds a multiple eigenvalue.
    fn has_spares(&self, locked: &Locked<'_>, missing: usize) -> bool {
        missing > self.needed(locked).saturating_mul(2).saturating_add(32)
    }

    /// Where a slice from `covered` should end, if another is needed.
    fn seam(&mut self, locked: &Locked<'_>) -> Flow<Option<CheckedCount>> {
        let (setup, first) = (locked.setup, self.covered.below());
        let pairs = self.needed(locked).min(self.covered.up_to(self.end));
        if pairs == 0 {
            return Ok(None);
        }
        let seconds = self.counter.factorizer.seconds;
        let (parts, _) =
            cost::shift_invert_slices(setup.problem.dim(), pairs as f64, self.room as f64, seconds);
        let size = (pairs as f64 / parts).ceil() as usize;
        // A loose range of sizes saves counts.
        let fewest = if parts > 1.0 { size - size / 3 } else { size };
        let (most, bearable) = (size + size / 2 + 16, 3 * size + 64);
        let seam = self.counter.seam(first, first + fewest, first + most, first + bearable)?;
        let upper = if seam.below() >= self.end.below() { self.end } else { seam };
        self.counter.one_scale(self.covered, upper, setup.sizes.soft).map(Some)
    }

    /// Whether a slice with spares, in which a round has gained, has now given enough.
    fn has_given_enough(&mut self, locked: &Locked<'_>) -> Flow<bool> {
        if locked.last_wanted().is_some() && self.counter.certify(locked)?.is_ok() {
            self.quota.lowest = 0;
            return Ok(true);
        }
        let window = Window { lower: self.covered.point(), upper: self.upper.point() };
        if locked.count(window) >= self.quota.copies {
            return Ok(self.skip(locked));
        }
        // The counts that failed to certify may have shown that it holds more than one eigenvalue.
        if let Some(seam) = self.seam(locked)?.filter(|seam| seam.below() < self.upper.below()) {
            (self.upper, self.transform) = (seam, None);
            return self.is_covered(locked, None);
        }
        Ok(false)
    }
}

impl Slicing for Slices<'_, '_> {
    fn advance(&mut self, locked: &Locked<'_>) -> Flow<bool> {
        (self.covered, self.transform) = (self.upper, None);
        let Some(seam) = self.seam(locked)? else { return Ok(false) };
        self.upper = seam;
        Ok(true)
    }

    fn narrow(&mut self, locked: &Locked<'_>, reason: &Shortfall) -> Flow<bool> {
        let (setup, covered, upper) = (locked.setup, self.covered, self.upper);
        self.transform = None;
        let is_unattainable = matches!(reason, Shortfall::Accuracy { .. })
            && setup.options.tolerance < ROUNDING_TOLERANCE;
        if is_unattainable || covered.below() >= upper.below() {
            return Ok(false);
        }
        let window = self.counter.tightest(covered, upper);
        self.upper = if window.spans_scales(setup.sizes.softest) {
            self.counter.one_scale(covered, upper, setup.sizes.softest)?
        } else {
            self.counter.halve(covered, upper)?.unwrap_or(upper)
        };
        Ok(self.counter.tightest(covered, self.upper).width() <= 0.9 * window.width()
            || self.upper.point() < window.upper)
    }

    fn skip(&mut self, locked: &Locked<'_>) -> bool {
        self.lost += self.missing(locked, self.upper).max(0) as usize;
        true
    }
}

impl Slice for Slices<'_, '_> {
    fn is_covered(&mut self, locked: &Locked<'_>, last: Option<&Round>) -> Flow<bool> {
        // Inertia cannot place an eigenvalue whose bound reaches a counting point, so move the point.
        self.start = self.counter.clear_of(locked, self.start.point(), Side::Lower)?;
        self.upper = self.counter.clear_of(locked, self.upper.point(), Side::Upper)?;
        // A slice that was given up may still yield a pair, as the neighbour of a later one.
        self.lost = self.lost.saturating_add_signed(self.missing(locked, self.covered).min(0));
        let (missing, expected) = (self.missing(locked, self.upper), self.start.up_to(self.upper));
        let Ok(missing) = usize::try_from(missing) else {
            return Err(Halt::GaveUp(Shortfall::Count {
                found: expected + missing.unsigned_abs(),
                expected,
            }));
        };
        if self.has_spares(locked, missing) && last.is_some_and(|round| round.gained > 0) {
            return self.has_given_enough(locked);
        }
        Ok(missing == 0)
    }

    fn round(
        &mut self,
        locked: &mut Locked<'_>,
        last: Option<&Round>,
        tightening: f64,
    ) -> Flow<Round> {
        let (setup, missing) =
            (self.counter.setup, self.missing(locked, self.upper).max(0) as usize);
        // A multiple eigenvalue needs only as many copies as were asked for.
        let gained = last.map_or(0, |round| round.gained);
        let is_enough = self.has_spares(locked, missing) && (last.is_none() || gained > 0);
        let goal = Goal::Counted(if is_enough {
            self.needed(locked).min(self.quota.copies).max(2 * gained).min(missing)
        } else {
            missing
        });

        // Moving the first counting point down may have let in eigenvalues below the covered part.
        let from = if self.missing(locked, self.covered) > 0 { self.start } else { self.covered };
        let window = self.counter.tightest(from, self.upper);
        self.transform.take_if(|current| window.within(current.window) != window);
        let transform = match &mut self.transform {
            Some(current) => current,
            none => none.insert(ShiftInvert::in_slice(self.counter, window)?),
        };
        // Pairs of another scale would bring their rounding errors with them.
        let near = |end: f64| window.width().min(setup.least_scale(end));
        let reach = Window {
            lower: window.lower - REACH_BELOW * near(window.lower),
            upper: window.upper + REACH_ABOVE * near(window.upper),
        };
        Search {
            tightening,
            ..Search::of_slice(setup, transform, goal, (window, reach), gained, self.room)
        }
        .run(locked)
    }
}
