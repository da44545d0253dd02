//! The polynomial route: slices chosen by estimated density, and solved by filtered Lanczos.

mod peak;
mod shape;
mod survey;

use std::f64::consts::PI;

use peak::Peak;
use shape::{Design, HIGHEST_DEGREE, cheapest, designs};
pub(super) use survey::Survey;

use super::frame::Window;
use super::krylov::{self, SMALLEST_ROOM, Search, adopt_start_vectors};
use super::monitor::Flow;
use super::{Frame, Harvest, Monitor, Shortfall};
use crate::chebyshev::Domain;
use crate::{Block, Problem};

/// No slice is wider: a peak needs some degree to tell its slice from the rest.
const WIDEST_ANGLE: f64 = PI / 4.0;

/// No peak is made so wide that Lanczos must converge more pairs.
const CROWD: f64 = 1000.0;

/// Rounds in a row that may find nothing before a slice is halved or given up.
const IDLE_ROUNDS: usize = 2;

/// Times that a slice which stalls is halved before it is given up.
const HALVINGS: usize = 6;

/// The number of slices in which to find the `pairs` of `window`, and their cost. With no `survey`
/// the spectrum is taken to be evenly dense.
pub(super) fn plan(
    problem: &Problem<'_>,
    domain: Domain,
    survey: Option<&Survey<'_>>,
    (window, pairs): (Window, f64),
    room: f64,
) -> (f64, f64) {
    let angle = |window: Window| domain.angle(window.lower) - domain.angle(window.upper);
    let at_share = |share: f64| match survey {
        Some(survey) if 0.0 < share && share < 1.0 => {
            survey.moments.quantile(window.lower, share * pairs, window.upper)
        }
        _ => domain.point(domain.angle(window.lower) - share * angle(window)),
    };
    // The slice that starts at a `share` of the pairs. One that is too wide is solved in pieces.
    let price = |share: f64, parts: f64| {
        let slice = Window { lower: at_share(share), upper: at_share(share + 1.0 / parts) };
        let (whole, pieces) = (angle(slice).max(1e-12), (angle(slice) / WIDEST_ANGLE).max(1.0));
        let piece =
            Window { upper: domain.point(domain.angle(slice.lower) - whole / pieces), ..slice };
        let survey = survey.filter(|_| parts == 1.0);
        let count = |around: Window| {
            survey.map_or(pairs / parts * angle(around) / whole, |survey| survey.count(around))
        };
        let best = cheapest(designs(problem, domain, piece, HIGHEST_DEGREE, count));
        best.map_or(f64::INFINITY, |best| best.seconds * pieces)
    };
    krylov::best_division(pairs, room, |parts| {
        let samples = parts.min(3.0);
        let starts =
            (0..samples as usize).map(|k| ((k as f64 + 0.5) / samples * parts).floor() / parts);
        starts.map(|share| price(share, parts)).sum::<f64>() / samples
    })
}

/// The cheapest design for `slice`, refining the density while sharper peaks look promising.
fn design(survey: &mut Survey<'_>, slice: Window, room: f64) -> Flow<Option<Design>> {
    let mut previous = f64::INFINITY;
    loop {
        // The density can price only a peak that is about as wide as its resolution, or wider.
        let highest =
            if survey.is_finest() { HIGHEST_DEGREE } else { 3 * survey.moments.order() / 2 };
        let (problem, domain) = (&survey.matrix.problem, survey.domain());
        let sharpest =
            designs(problem, domain, slice, HIGHEST_DEGREE, |window| survey.count(window)).next();
        let priced = designs(problem, domain, slice, highest, |window| survey.count(window));
        let best = cheapest(
            priced.filter(|design| design.crowd <= krylov::largest_slice(room).min(CROWD)),
        );
        let settled =
            |best: Design| 4 * best.shape.degree < 3 * highest || best.seconds > 0.9 * previous;
        if sharpest.is_none_or(|sharpest| sharpest.shape.degree <= highest)
            || best.is_some_and(settled)
        {
            return Ok(best.or(sharpest));
        }
        previous = best.map_or(f64::INFINITY, |best| best.seconds);
        survey.refine(2 * survey.moments.order())?;
    }
}

/// The part of the interval that holds the wanted pairs, and about how many they are.
pub(super) fn scope(frame: &Frame<'_>, survey: &Survey<'_>) -> (Window, f64) {
    let (window, most) = (survey.clip(frame.search_window()), frame.options.most() as f64);
    if window.lower >= window.upper {
        return (window, 0.0);
    }
    let window = Window {
        upper: survey.moments.quantile(window.lower, with_spares(most), window.upper),
        ..window
    };
    (window, survey.count(window))
}

/// A few more than needed, since falling short costs a whole slice.
fn with_spares(pairs: f64) -> f64 {
    1.1 * pairs + pairs.sqrt() + 4.0
}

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
    let spare = harvest.check_room(expected + SMALLEST_ROOM.min(2 * frame.problem.dim()), 0)?;
    let room = (spare / frame.bytes(1)).min(1 << 30) as usize + SMALLEST_ROOM;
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
