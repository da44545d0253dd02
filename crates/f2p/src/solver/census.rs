//! Counting eigenvalues: by inertia where that is affordable, and otherwise by estimate.

use std::f64::consts::PI;

use super::direct::Counter;
use super::frame::Window;
use super::monitor::{Flow, Halt};
use super::polynomial::Survey;
use super::{Count, Frame, Monitor, Stage};
use crate::chebyshev::Domain;
use crate::cost::{self, Demand};
use crate::engine::EngineKind;

use crate::Error;
use crate::kernel::WIDTH;
use crate::ldl::Graph;

/// An estimate resolves its window into this many parts.
const PARTS_RESOLVED: f64 = 8.0;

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
pub(super) fn order_for(angle: f64, parts: f64) -> f64 {
    PARTS_RESOLVED.max(2.0 * parts) * PI / angle
}
