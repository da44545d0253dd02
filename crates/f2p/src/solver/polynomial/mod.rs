//! The polynomial route: slices chosen by estimated density, and solved by filtered Lanczos.

mod peak;
mod planning;
mod shape;
mod survey;

use peak::Peak;
use planning::{WIDEST_ANGLE, design, with_spares};
pub(super) use planning::{plan, scope};
use shape::{Design, HIGHEST_DEGREE, designs};
pub(super) use survey::Survey;

use super::frame::Window;
use super::krylov::{Search, adopt_start_vectors};
use super::monitor::Flow;
use super::{Frame, Harvest, Monitor, Shortfall};
use crate::Block;

/// Rounds in a row that may find nothing before a slice is halved or given up.
const IDLE_ROUNDS: usize = 2;

/// Times that a slice which stalls is halved before it is given up.
const HALVINGS: usize = 6;

/// Covers the interval from below, and returns the part that it had to cover.
pub(super) fn cover<'a>(
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    mut survey: Survey<'a>,
    harvest: &mut Harvest<'a>,
) -> Flow<Window> {
    let (whole, most) = (frame.search_window(), frame.options.most());
    let expected = (scope(frame, &survey).1.round() as usize).min(most);
    monitor.expected.set(Some(expected));
    let room = harvest.search_room(expected, 0)?;
    let mut slicer =
        Slicer { frame, monitor, guesses: adopt_start_vectors(frame, harvest)?, harvest, room };
    let mut covered = Window { upper: whole.lower, ..whole };
    loop {
        let needed = most.saturating_sub(slicer.harvest.answers_below(covered.upper));
        let rest = survey.clip(Window { lower: covered.upper, ..whole });
        if needed == 0 {
            return Ok(covered);
        } else if rest.lower >= rest.upper {
            return Ok(whole);
        }
        let wanted = with_spares(needed as f64);
        let ahead =
            Window { upper: survey.moments.quantile(rest.lower, wanted, rest.upper), ..rest };
        let pairs = survey.count(ahead).max(1.0);
        let (parts, _) =
            plan(&survey.matrix.problem, survey.domain(), None, (ahead, pairs), room as f64);
        let size = if parts > 1.0 { pairs / parts } else { wanted.min(1.5 * pairs + 16.0) };
        let mut slice = survey.next_slice(rest, size, 4.0 * size + 500.0)?;
        if parts == 1.0 && slice.lower < slice.upper && slice.upper < rest.upper {
            slice = survey.stretch(slice, survey.clip(rest), size)?;
        }
        if survey.angle(slice) > WIDEST_ANGLE {
            let angle = survey.angle(slice) / (survey.angle(slice) / WIDEST_ANGLE).ceil();
            slice.upper = survey.domain().point(survey.domain().angle(slice.lower) - angle);
        }
        let known = Window { lower: covered.lower.max(survey.domain().lower), ..covered };
        if slice.lower >= slice.upper {
            return Ok(whole);
        }

        covered.upper = slicer.cover_slice(&mut survey, known, slice)?;
    }
}

struct Slicer<'s, 'a> {
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    harvest: &'s mut Harvest<'a>,
    guesses: Option<Block>,
    room: usize,
}

impl Slicer<'_, '_> {
    /// Covers `slice`, or only its start if it proves too hard whole. Returns how far it got.
    fn cover_slice(&mut self, survey: &mut Survey<'_>, known: Window, slice: Window) -> Flow<f64> {
        let (mut window, mut shortfall) = (slice, Shortfall::Unresolved);
        let mut next = design(survey, slice, self.room as f64)?;
        let domain = survey.domain();
        for _ in 0..=HALVINGS {
            let Some(Design { shape, crowd, .. }) = next else { break };
            let peak = Peak::new(self.frame, self.monitor, survey, window, shape);
            self.harvest.retire(Window { upper: known.upper.min(peak.foot()), ..known })?;
            match self.search(&peak, window, shape.lobe(domain), crowd)? {
                Ok(()) => return Ok(window.upper),
                Err(reason) => shortfall = reason,
            }
            // Try the sharpest peak that the window allows, on half the window if that is little sharper.
            let sharpest = |window| {
                designs(&survey.matrix.problem, domain, window, HIGHEST_DEGREE, |around| {
                    survey.count(around)
                })
                .next()
            };
            if sharpest(window).is_none_or(|design| design.shape.degree < 2 * shape.degree) {
                window.upper =
                    domain.point(domain.angle(window.lower) - survey.angle(window) / 2.0);
            }
            next = sharpest(window).filter(|design| {
                design.shape.degree > shape.degree && shortfall == Shortfall::Unresolved
            });
        }
        self.harvest.shortfall.get_or_insert(shortfall);
        Ok(slice.upper)
    }

    /// Runs rounds until a fresh look finds nothing more.
    fn search(
        &mut self,
        peak: &Peak<'_>,
        window: Window,
        lobe: Window,
        crowd: f64,
    ) -> Flow<Result<(), Shortfall>> {
        let (frame, monitor, room) = (self.frame, self.monitor, self.room);
        // Two eigenvectors with one gain can mix into a false pair. Where a huge entry has made the
        // tolerance too loose to expose that, this limit still does.

        let error_limit = (1e-6 * lobe.width()).max(1e-13 * frame.heaviest);
        let (mut idle, mut gained) = (0, 0);
        loop {
            let missing = (crowd as usize).max(gained);
            let search = Search {
                frame,
                monitor,
                transform: peak,
                window,
                missing,
                exact: false,
                error_limit,
                room,
            };
            let before = self.harvest.active.pairs.len();
            let round =
                search.run(search.start_block(gained, self.guesses.take()), self.harvest)?;
            gained = self.harvest.active.pairs.len().saturating_sub(before);
            idle = if gained == 0 { idle + 1 } else { 0 };
            if round.exhaustive {
                return Ok(Ok(()));
            } else if round.stalled && gained == 0 {
                return Ok(Err(Shortfall::Unresolved));
            } else if idle == IDLE_ROUNDS {
                return Ok(Err(round
                    .rejected
                    .map_or(Shortfall::Unresolved, |residual| Shortfall::Accuracy { residual })));
            } else if round.rejected.is_some() {
                peak.sharpen();
            }
        }
    }
}
