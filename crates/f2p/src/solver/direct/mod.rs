//! The direct route: slices counted by inertia, and solved by shift-and-invert Lanczos.

mod counter;
mod shift_invert;

pub(super) use counter::Counter;
use shift_invert::ShiftInvert;

use super::frame::Window;
use super::krylov::{self, Search, adopt_start_vectors};
use super::monitor::Flow;
use super::{Frame, Harvest, Monitor, Shortfall};
use crate::Block;

/// Rounds in a row that may find nothing before a slice is given up.
const IDLE_ROUNDS: usize = 3;

/// Times that a slice which stalls is narrowed before it is given up.
const NARROWINGS: usize = 12;

/// The number of slices in which to find `pairs`, and their cost, given the seconds for one
/// factorization and one solved column.
pub(super) fn plan(dim: usize, pairs: f64, room: f64, seconds: (f64, f64)) -> (f64, f64) {
    // A shift and a seam for each, and now and then a second try at the seam.
    let slice = |parts: f64| 2.2 * seconds.0 + krylov::slice_seconds(dim, pairs / parts, seconds.1);
    krylov::best_division(pairs, room, slice)
}

/// The walk up the interval.
struct Slicer<'s, 'a> {
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    counter: Counter<'a>,
    harvest: &'s mut Harvest<'a>,
    guesses: Option<Block>,
    /// Every eigenvalue in it has been found, apart from `lost` that were given up.
    covered: Window,
    lost: usize,
    room: usize,
}

pub(super) fn cover<'a>(
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    mut counter: Counter<'a>,
    harvest: &mut Harvest<'a>,
) -> Flow<()> {
    let options = frame.options;
    harvest.certified = true;
    let window = counter.clip(frame.search_window())?;
    if window.lower >= window.upper {
        return Ok(());
    }
    let expected = counter.count(window)?.min(options.most());
    monitor.expected.set(Some(expected));
    if expected == 0 {
        return Ok(());
    }
    let held = counter.symbolic.check_memory::<f64>(1, options.memory_limit)?;
    let room = harvest.search_room(expected, held)?;
    let (guesses, covered) =
        (adopt_start_vectors(frame, harvest)?, Window { upper: window.lower, ..window });
    Slicer { frame, monitor, counter, harvest, guesses, covered, lost: 0, room }.walk(window.upper)
}

impl Slicer<'_, '_> {
    fn walk(&mut self, end: f64) -> Flow<()> {
        let (dim, most) = (self.frame.problem.dim(), self.frame.options.most());
        loop {
            let (first, last) = (self.counter.below(self.covered.upper)?, self.counter.below(end)?);
            let needed =
                most.saturating_sub(self.harvest.answers_below(self.covered.upper) + self.lost);
            if first >= last || needed == 0 {
                return Ok(());
            }
            let pairs = needed.min(last - first);
            let (parts, _) = plan(dim, pairs as f64, self.room as f64, self.counter.seconds);
            let size = (pairs as f64 / parts).ceil() as usize;
            let fewest = if parts > 1.0 { size - size / 3 } else { size };
            let (upper, count) = self.counter.seam(
                first,
                first + fewest,
                first + size + size / 2 + 16,
                first + 3 * size + 64,
            )?;
            self.harvest.retire(self.covered)?;
            self.cover_slice(if count >= last { end } else { upper })?;
        }
    }

    /// Covers up to `upper`, or to a nearer point if the slice proves too hard whole.
    fn cover_slice(&mut self, mut upper: f64) -> Flow<()> {
        let mut shortfall = Shortfall::Unresolved;
        for _ in 0..NARROWINGS {
            match self.search(&mut upper)? {
                Ok(()) => {
                    self.covered.upper = upper;
                    return Ok(());
                }
                Err(reason) => shortfall = reason,
            }
            let (first, end) =
                (self.counter.below(self.covered.upper)?, self.counter.below(upper)?);
            if matches!(shortfall, Shortfall::Accuracy { .. }) || first >= end {
                break;
            }
            if self.counter.divider(first, end).is_none() {
                self.counter.close_in(first, end)?;
            }
            upper = self.counter.divider(first, end).map_or(upper, |divider| divider.0);
        }
        self.covered.upper = upper;
        self.lost =
            self.counter.count(self.covered)?.saturating_sub(self.harvest.count(self.covered));
        self.harvest.shortfall.get_or_insert(shortfall);
        Ok(())
    }

    /// Runs rounds on one shift until the pairs below `upper` match the count.
    fn search(&mut self, upper: &mut f64) -> Flow<Result<(), Shortfall>> {
        let (frame, monitor) = (self.frame, self.monitor);
        let mut transform: Option<ShiftInvert<'_>> = None;
        let (mut idle, mut gained, mut failure) = (0, 0, None);
        loop {
            // Inertia cannot place an eigenvalue that lies on a counting point, so move the point.
            self.covered.lower = self.harvest.clear_point(self.covered.lower, -1.0);
            *upper = self.harvest.clear_point(*upper, 1.0);
            let total = Window { upper: *upper, ..self.covered };
            let (found, expected) =
                (self.harvest.count(total) + self.lost, self.counter.count(total)?);
            if found == expected {
                return Ok(Ok(()));
            } else if found > expected {
                return Ok(Err(Shortfall::Count { found, expected }));
            } else if let Some(shortfall) = failure {
                return Ok(Err(shortfall));
            }

            let window = self.slice(*upper)?;
            let mut image = None;
            let current = match transform.take() {
                Some(current)
                    if current.window.lower <= window.lower
                        && window.upper <= current.window.upper =>
                {
                    current
                }
                stale => {
                    drop(stale);
                    let (current, start) =
                        ShiftInvert::new(frame, monitor, &mut self.counter, window)?;
                    image = Some(start);
                    current
                }
            };
            let (missing, room) = (expected - found, self.room);
            let search = Search {
                frame,
                monitor,
                transform: &current,
                window,
                missing,
                exact: true,
                error_limit: f64::INFINITY,
                room,
            };
            let guesses = self.guesses.take().filter(|guesses| guesses.ncols() > 0);
            let start = image
                .filter(|_| guesses.is_none())
                .unwrap_or_else(|| search.start_block(gained, guesses));
            let round = search.run(start, self.harvest)?;

            gained = round.gained;
            idle = if gained == 0 { idle + 1 } else { 0 };
            if round.rejected.is_some() || gained == 0 {
                current.sharpen();
            }
            if round.stalled && 2 * gained < missing {
                failure = Some(Shortfall::Unresolved);
            } else if idle == IDLE_ROUNDS {
                let short = Shortfall::Count { found, expected };
                failure =
                    Some(round.rejected.map_or(short, |residual| Shortfall::Accuracy { residual }));
            }
            transform = Some(current);
        }
    }

    /// The narrowest window that holds the eigenvalues still to be found below `upper`.
    fn slice(&mut self, upper: f64) -> Flow<Window> {
        // Moving the first counting point down may have let in eigenvalues below the covered part.
        let settled =
            self.harvest.count(self.covered) + self.lost >= self.counter.count(self.covered)?;
        let lower = if settled { self.covered.upper } else { self.covered.lower };
        let (first, end) = (self.counter.below(lower)?, self.counter.below(upper)?);
        let known = self.counter.tightest(first, end);
        Ok(Window { lower: known.lower.max(lower), upper: known.upper.min(upper) })
    }
}
