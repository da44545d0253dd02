//! Questions about the spectrum that need no eigenvectors: counts, densities and seams.

use std::f64::consts::PI;

use super::direct::Counter;
use super::frame::Window;
use super::monitor::{Flow, Halt};
use super::polynomial::Survey;
use super::{Count, Density, Frame, Monitor, Solver, Stage};
use crate::chebyshev::Domain;
use crate::cost::{self, Demand};
use crate::engine::EngineKind;
use crate::error::require;
use crate::kernel::WIDTH;
use crate::ldl::Graph;
use crate::{Error, Result};

/// Seconds that an exact answer is worth, however quick an estimate would be.
const PATIENCE: f64 = 5.0;

/// An estimate resolves its window into this many parts.
const PARTS_RESOLVED: f64 = 8.0;

/// Inertia takes an eigenvalue this near an end, relative to a typical row, to be on it.
const BOUNDARY: f64 = 256.0 * f64::EPSILON;

const MOST_PARTS: usize = 1_000_000;

/// A way to count: exactly, or by estimate.
pub(super) enum Census<'a> {
    Exact(Counter<'a>),
    Estimated(Box<Survey<'a>>),
}

impl<'a> Census<'a> {
    /// Exact if the options demand it, or if so many `factorizations` are affordable.
    pub fn choose(
        frame: &'a Frame<'a>,
        monitor: &'a Monitor<'a>,
        factorizations: f64,
        patience: f64,
    ) -> Flow<Self> {
        let (problem, options) = (&frame.problem, frame.options);
        let demand = Demand { factorizations, ..Demand::COUNTING };
        let automatic = options.engine != EngineKind::Chebyshev;
        if options.certify
            || options.engine == EngineKind::Direct
            || automatic && problem.mass().is_some()
        {
            return Ok(Self::Exact(Counter::for_demand(frame, monitor, demand)?));
        }
        if let Some(csr) = problem.csr().filter(|_| automatic) {
            monitor.begin(Stage::Planning)?;
            let (lower, upper) = csr.gershgorin();
            let (discs, window) =
                (Domain { lower, upper, reached: (lower, upper) }, frame.search_window());
            let order =
                order_for(discs.angle(window.lower) - discs.angle(window.upper), 1.0).min(1e9);
            let estimating = order / 2.0 * WIDTH as f64 * cost::product(problem);
            if let Some(order) =
                demand.order_against(&Graph::of(problem)?, estimating.max(patience))?
            {
                match Counter::new(frame, monitor, &order) {
                    Err(Halt::Failed(Error::Memory { .. })) => {}
                    counter => return Ok(Self::Exact(counter?)),
                }
            }
        }
        Ok(Self::Estimated(Box::new(Survey::new(frame, monitor)?)))
    }

    /// `window` cut down to finite ends near the spectrum; it may become empty.
    pub fn clip(&mut self, window: Window) -> Flow<Window> {
        match self {
            Self::Exact(counter) => counter.clip(window),
            Self::Estimated(survey) => Ok(survey.clip(window)),
        }
    }

    pub fn count(&mut self, window: Window) -> Flow<Count> {
        let survey = match self {
            Self::Exact(counter) => {
                let value =
                    if window.lower < window.upper { counter.count(window)? as f64 } else { 0.0 };
                return Ok(Count { value, standard_error: None });
            }
            Self::Estimated(survey) => survey,
        };
        let window = survey.clip(window);
        if window.lower >= window.upper {
            return Ok(Count { value: 0.0, standard_error: Some(0.0) });
        }
        survey.refine(order_for(survey.angle(window), 1.0) as usize)?;
        let (moments, value) = (&survey.moments, survey.count(window));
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
        Ok(Count { value, standard_error: Some((variance + smoothing).sqrt()) })
    }
}

/// The moments that resolve a window of this angle into `parts`, and each of those finely.
fn order_for(angle: f64, parts: f64) -> f64 {
    PARTS_RESOLVED.max(2.0 * parts) * PI / angle
}

impl Solver<'_> {
    /// How many eigenvalues the interval holds: exact if two factorizations take a few seconds or
    /// less than an estimate would. [`certify`](Self::certify) or the direct engine force an exact
    /// count, and the chebyshev engine an estimate.
    pub fn count(&self) -> Result<Count> {
        let (frame, monitor) = (Frame::new(self, false)?, Monitor::new(self));
        let inward = |x: f64| {
            BOUNDARY
                * frame.typical.max(x.abs().min(f64::MAX))
                * if self.closed { -1.0 } else { 1.0 }
        };
        let Window { lower, upper } = frame.interval;
        let window = Window { lower: lower + inward(lower), upper: upper - inward(upper) };
        Ok(Census::choose(&frame, &monitor, 2.0, PATIENCE)?.count(window)?)
    }

    /// A histogram over the part of the interval where eigenvalues can be.
    pub fn density(&self, bins: usize) -> Result<Density> {
        require(
            (1..=MOST_PARTS).contains(&bins),
            "the number of bins",
            format_args!("must be from 1 to {MOST_PARTS}"),
        )?;
        let (frame, monitor) = (Frame::new(self, false)?, Monitor::new(self));
        let mut census = Census::choose(&frame, &monitor, bins as f64 + 1.0, PATIENCE / 5.0)?;
        let window = occupied(&frame, &mut census)?;
        let edges = Vec::from_iter((0..=bins).map(|k| window.at(k as f64 / bins as f64)));
        let windows = edges.windows(2).map(|ends| Window { lower: ends[0], upper: ends[1] });
        let counts = match &mut census {
            Census::Exact(counter) => {
                windows.map(|bin| Ok(counter.count(bin)? as f64)).collect::<Flow<_>>()?
            }
            Census::Estimated(survey) => {
                survey.refine(
                    order_for(survey.angle(window).max(1e-9), bins as f64).min(8192.0) as usize,
                )?;
                windows.map(|bin| survey.count(bin)).collect()
            }
        };
        let edges = edges.iter().map(|edge| edge * frame.unit).collect();
        Ok(Density { edges, counts, exact: matches!(census, Census::Exact(_)) })
    }

    /// `parts` − 1 points, never descending, that cut the interval into slices of about equal count.
    /// A multiple eigenvalue, or too few eigenvalues, can make some coincide.
    pub fn split(&self, parts: usize) -> Result<Vec<f64>> {
        require(
            (1..=MOST_PARTS).contains(&parts),
            "the number of slices",
            format_args!("must be from 1 to {MOST_PARTS}"),
        )?;
        let (frame, monitor) = (Frame::new(self, false)?, Monitor::new(self));
        let mut census = Census::choose(&frame, &monitor, 3.0 * parts as f64, PATIENCE)?;
        let window = occupied(&frame, &mut census)?;
        let total = census.count(window)?.value;
        let mut seams: Vec<f64> = Vec::new();
        for share in (1..parts).map(|k| k as f64 / parts as f64) {
            let seam = match &mut census {
                _ if total < 1.0 => window.at(share),
                Census::Exact(counter) => {
                    let (base, slack) =
                        (counter.below(window.lower)?, (0.1 * total) as usize / parts);
                    let aim = base + ((share * total).round() as usize).max(1);
                    counter
                        .seam(base, aim - slack.min(aim - base - 1), aim + slack, aim + 4 * slack)?
                        .0
                }
                Census::Estimated(survey) => {
                    survey.refine(order_for(survey.angle(window), parts as f64) as usize)?;
                    survey.moments.quantile(
                        window.lower,
                        share * survey.count(window),
                        window.upper,
                    )
                }
            };
            seams.push(seam.min(window.upper).max(seams.last().copied().unwrap_or(window.lower)));
        }
        Ok(seams.iter().map(|seam| seam * frame.unit).collect())
    }
}

/// The part of the interval where eigenvalues can be; if there is none, a finite part that has none.
fn occupied(frame: &Frame<'_>, census: &mut Census<'_>) -> Flow<Window> {
    let (clipped, Window { lower, upper }) = (census.clip(frame.interval)?, frame.interval);
    Ok(if clipped.lower < clipped.upper {
        clipped
    } else {
        Window {
            lower: lower.max(upper - upper.abs() - 1.0),
            upper: upper.min(lower + lower.abs() + 1.0),
        }
    })
}
