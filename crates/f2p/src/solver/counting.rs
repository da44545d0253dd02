//! Counting eigenvalues: by inertia where that is affordable, and otherwise by estimate.

use std::f64::consts::PI;

use f2p_linalg::chebyshev::Domain;
use f2p_linalg::cost::{self, Demand};
use f2p_linalg::kernel::WIDTH;
use f2p_linalg::ldl::Graph;

use super::accuracy::{CheckedCount, Place, is_undetermined, is_wide};
use super::density::DensityEstimate;
use super::driver::{Quota, find_between};
use super::setup::Factorizer;
use super::{Count, Counter, Flow, Halt, Locked, Setup, Side, Stage, Window};
use crate::Error;
use crate::engine::EngineKind;

/// No more eigenvalues than this are computed, to see on which side of an end they lie.
const MOST_PLACED: usize = 200;

/// An estimate resolves its window into this many parts.
const PARTS_RESOLVED: f64 = 8.0;

/// A way to count: by inertia, or by estimate.
pub enum Counting<'a> {
    Inertia(Counter<'a>),
    Estimate(Box<DensityEstimate<'a>>),
}

impl<'a> Counting<'a> {
    /// By inertia if the options demand it, or if its `demand` costs less than an estimate or than
    /// `budget` seconds.
    pub fn choose(setup: &'a Setup<'a>, demand: Demand, budget: f64) -> Flow<Self> {
        let (problem, options, monitor) = (&setup.problem, setup.options, setup.monitor);
        let counter = |factorizer| Self::Inertia(Counter::new(setup, factorizer));
        let automatic = !matches!(options.engine, EngineKind::Chebyshev | EngineKind::Lanczos);
        if let Some(factorizer) = setup.factorizer.clone().filter(|_| automatic || options.certify)
        {
            return Ok(counter(factorizer));
        } else if options.certify
            || matches!(options.engine, EngineKind::Direct | EngineKind::Dense)
        {
            return Ok(counter(Factorizer::for_demand(problem, monitor, demand)?));
        }
        let may_order = automatic && monitor.spare_bytes(cost::ordering_bytes(problem)).is_ok();
        if let Some(csr) = problem.csr().filter(|_| may_order) {
            monitor.begin(Stage::Planning)?;
            let (lower, upper) = csr.gershgorin();
            let (discs, window) =
                (Domain { lower, upper, reached: (lower, upper) }, setup.search_window());
            let order =
                order_for(discs.angle(window.lower) - discs.angle(window.upper), 1.0).min(1e9);
            let estimating = order / 2.0 * WIDTH as f64 * cost::product(problem);
            if let Some(order) =
                demand.order_against(Graph::of(problem)?, estimating.max(budget))?
            {
                let factorizer = Factorizer::new(problem, monitor, &order);
                if factorizer.symbolic.check_counting_memory(options.memory_limit).is_ok() {
                    return Ok(counter(factorizer));
                }
            }
        }
        Ok(Self::Estimate(Box::new(DensityEstimate::new(setup)?)))
    }

    /// `window` cut down to finite ends near the spectrum; it may become empty.
    pub fn clip(&mut self, window: Window) -> Flow<Window> {
        match self {
            Self::Inertia(counter) => counter.clip(window),
            Self::Estimate(density) => Ok(density.clip(window)),
        }
    }
}

/// The least and the most that the count at a point can be.
#[derive(Clone, Copy)]
pub struct Range(pub usize, pub usize);

impl Range {
    pub fn of(a: CheckedCount, b: CheckedCount) -> Self {
        Self(a.below().min(b.below()), a.below().max(b.below()))
    }

    /// The eigenvalues from this point to `upper`: exact if both counts are.
    pub fn up_to(self, upper: Self) -> Count {
        let (least, most) =
            (upper.0.saturating_sub(self.1) as f64, upper.1.saturating_sub(self.0) as f64);
        Count {
            value: least.midpoint(most),
            standard_error: (least < most).then_some((most - least) / 2.0),
            is_limited_by_precision: least < most,
        }
    }
}

/// The count at `point`, where eigenvalues within rounding of it are passed towards `side`. It is
/// exact only if that rounding is small beside `window`.
pub fn count_past(
    counter: &mut Counter<'_>,
    setup: &Setup<'_>,
    point: f64,
    side: Side,
    window: Window,
) -> Flow<Result<Range, [CheckedCount; 2]>> {
    let scale = setup.least_scale(point);
    let far = match counter.just_past(point, side, scale)? {
        Ok((count, _)) if !is_wide((count.point() - point).abs(), window) => {
            return Ok(Ok(Range::of(count, count)));
        }
        Ok((far, _)) | Err(far) => far,
    };
    let back = counter.at(point, side.opposite())?;
    Ok(match side {
        _ if back.below() == far.below() => Ok(Range::of(back, far)),
        Side::Lower => Err([far, back]),
        Side::Upper => Err([back, far]),
    })
}

/// The count at that end of the interval, with the boundary on the side that the options say.
pub fn count_at_end<'a>(
    counter: &mut Counter<'a>,
    setup: &'a Setup<'a>,
    side: Side,
) -> Flow<Range> {
    let (end, closed) = (setup.interval.end(side), setup.options.closed);
    let clipped = counter.clip_end(setup.search_window(), side)?;
    // Only a spectrum that stops well short of the end leaves nothing on the boundary.
    if side.sign() * clipped < side.sign() * end - setup.margin(end) {
        let count = counter.at(clipped, side)?;
        return Ok(Range::of(count, count));
    }
    let span = match count_past(
        counter,
        setup,
        end,
        if closed { side } else { side.opposite() },
        setup.interval,
    )? {
        Ok(range) => return Ok(range),
        Err(span) => span,
    };
    // The eigenvalues that no count can place are computed, and placed by their bounds.
    let (range, mut locked) = (Range::of(span[0], span[1]), Locked::new(setup));
    if range.1 - range.0 > MOST_PLACED {
        return Ok(range);
    }
    match find_between(counter, &mut locked, span, Quota::ALL) {
        Ok(()) if !is_undetermined(locked.enclosures(), setup.interval) => {}
        Ok(()) | Err(Halt::GaveUp(_) | Halt::Failed(Error::Memory { .. })) => {
            return Ok(range);
        }
        Err(halt) => return Err(halt),
    }
    let start = counter.clear_of(&locked, span[0].point(), Side::Lower)?;
    let stop = counter.clear_of(&locked, span[1].point(), Side::Upper)?;
    let window = Window { lower: start.point(), upper: stop.point() };
    if start.below() + locked.count(window) != stop.below() {
        return Ok(Range::of(start, stop));
    }
    let is_below = |value: f64, place| match place {
        Place::Boundary(on) if on == side => closed == (side == Side::Upper),
        Place::Boundary(on) => on == Side::Lower,
        _ => value < end,
    };
    let found = locked.enclosures().iter().filter(|member| window.contains(member.value));
    let below = start.below() + found.filter(|member| is_below(member.value, member.place)).count();
    Ok(Range(below, below))
}

/// The count in `window` from the density, with its error.
pub fn estimate(density: &mut DensityEstimate<'_>, window: Window) -> Flow<Count> {
    let window = density.clip(window);
    if window.is_empty() {
        return Ok(Count { value: 0.0, standard_error: Some(0.0), is_limited_by_precision: false });
    }
    density.refine(order_for(density.angle(window), 1.0) as usize)?;
    let (moments, value) = (&density.moments, density.count(window));
    let counts = moments.counts(window.lower, window.upper, moments.order());
    let variance = counts.iter().map(|count| (count - value).powi(2)).sum::<f64>()
        / (WIDTH * (WIDTH - 1)) as f64;
    // Eigenvalues within the resolution of an end may have been counted on either side of it.
    // Spread evenly, their errors cancel; in a cluster they add up. A cluster shows as a mass
    // that fails to double when the resolution and the neighbourhood do.
    let near = |x: f64, order: usize| {
        let (angle, step) = (moments.domain.angle(x), PI / order as f64);
        let [lower, upper] = [(angle + step).min(PI), (angle - step).max(0.0)]
            .map(|angle| moments.domain.point(angle));
        moments.count_at(lower, upper, order)
    };
    let misplaced = |x: f64| {
        let (fine, coarse) = (near(x, moments.order()), near(x, moments.order() / 2));
        fine / 2.0 + (fine - coarse / 2.0).powi(2) * 2.0
    };
    let ends = [window.lower, window.upper]
        .into_iter()
        .filter(|&x| moments.domain.lower < x && x < moments.domain.upper);
    let coarser = moments.count_at(window.lower, window.upper, moments.order() / 2);
    let smoothing = ends.map(misplaced).sum::<f64>() + (value - coarser).powi(2);
    Ok(Count {
        value,
        standard_error: Some((variance + smoothing).sqrt()),
        is_limited_by_precision: false,
    })
}

/// The moments that resolve a window of this angle into `parts`, and each of those finely.
pub fn order_for(angle: f64, parts: f64) -> f64 {
    PARTS_RESOLVED.max(2.0 * parts) * PI / angle
}
