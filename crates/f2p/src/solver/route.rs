//! Choosing between a polynomial filter and factorizations, by predicted cost.

use std::f64::consts::PI;

use super::direct::{self, Counter};
use super::frame::Window;
use super::krylov::{SMALLEST_ROOM, typical_basis};
use super::monitor::{Flow, Halt};
use super::polynomial::{self, Survey};
use super::{Frame, Harvest, Monitor, Stage};
use crate::Error;
use crate::chebyshev::Domain;
use crate::cost::{self, Demand, OrderSearch};
use crate::engine::EngineKind;
use crate::ldl::{Elimination, Graph};

/// Seconds that nobody minds spending on a certified answer.
const NEGLIGIBLE_SECONDS: f64 = 0.03;

/// The direct route wins a near tie, since its answer is certified.
const CERTIFIED_PREMIUM: f64 = 1.1;

/// Gershgorin's discs and an even density seldom overprice the polynomial route by more.
const ROUGHNESS: f64 = 4.0;

pub(super) enum Route<'a> {
    Direct(Counter<'a>),
    /// With the order that pricing the other route found, which a certificate can use.
    Polynomial(Box<Survey<'a>>, Option<Elimination>),
}

impl<'a> Route<'a> {
    pub fn choose(frame: &'a Frame<'a>, monitor: &'a Monitor<'a>) -> Flow<Self> {
        let (problem, options) = (&frame.problem, frame.options);
        let forced = match options.engine {
            EngineKind::Auto if problem.mass().is_some() => EngineKind::Direct,
            EngineKind::Auto if problem.csr().is_none() => EngineKind::Chebyshev,
            engine => engine,
        };
        let engine = |engine| monitor.engine.set(engine);
        engine(forced);
        if options.certify {
            Graph::stored_matrix(problem)?;
        }
        let route = match forced {
            EngineKind::Auto => Self::cheapest(frame, monitor)?,
            EngineKind::Direct => Self::Direct(Counter::for_demand(
                frame,
                monitor,
                demand(frame, rough_scope(frame).2),
            )?),
            EngineKind::Chebyshev => Self::Polynomial(Box::new(Survey::new(frame, monitor)?), None),
            EngineKind::Bicg | EngineKind::Diagonal | EngineKind::Hybrid => {
                return Err(Halt::Failed(Error::Unsupported {
                    what: "the bicg, diagonal and hybrid engines apply only the paper's filters",
                    remedy: "choose the method f2p, feast2 or feast, or another engine",
                }));
            }
        };
        engine(if matches!(route, Self::Direct(_)) {
            EngineKind::Direct
        } else {
            EngineKind::Chebyshev
        });
        Ok(route)
    }

    /// Pricing a route takes time too, so the likelier winner is priced first, and the other only
    /// if it could still win.
    fn cheapest(frame: &'a Frame<'a>, monitor: &'a Monitor<'a>) -> Flow<Self> {
        let problem = &frame.problem;
        monitor.begin(Stage::Planning)?;
        let (domain, window, pairs) = rough_scope(frame);
        let surveying = Survey::seconds(problem);
        let rough =
            surveying + polynomial::plan(problem, domain, None, (window, pairs), room(frame)).1;
        let Ok(graph) = Graph::of(problem) else {
            return Ok(Self::Polynomial(Box::new(Survey::new(frame, monitor)?), None));
        };

        let ordering = 3.0 * cost::minimum_degree(&graph);
        let mut search = None;
        if rough > ordering {
            // Where the k-th pair lies depends on the density, which only a survey can tell.
            let sure = if frame.options.most() < usize::MAX { 0.0 } else { rough / ROUGHNESS };
            let search = search.insert(OrderSearch::new(&graph)?);
            search.improve(demand(frame, pairs), sure)?;
            // A survey cannot save much if it costs a good part of the direct route.
            let sure = sure.max(NEGLIGIBLE_SECONDS).max((6.0 * surveying).min(rough));
            if direct_seconds(frame, &search.best, pairs) < sure
                && let Some(counter) = fitting(frame, monitor, &search.best)?
            {
                return Ok(Self::Direct(counter));
            }
        }

        let survey = Survey::new(frame, monitor)?;
        let (window, pairs) = polynomial::scope(frame, &survey);
        let rival = if window.lower < window.upper {
            polynomial::plan(
                &survey.matrix.problem,
                survey.domain(),
                Some(&survey),
                (window, pairs),
                room(frame),
            )
            .1
        } else {
            0.0
        };
        let (rival, certify) =
            ((CERTIFIED_PREMIUM * rival).max(NEGLIGIBLE_SECONDS), frame.options.certify);
        if search.is_none() && (certify || rival > ordering) {
            search = Some(OrderSearch::new(&graph)?);
        }
        if let Some(search) = &mut search {
            search.improve(demand(frame, pairs), if certify { f64::INFINITY } else { rival })?;
            let certificate = if certify { Demand::COUNTING.seconds(&search.best) } else { 0.0 };
            if direct_seconds(frame, &search.best, pairs) < rival + certificate
                && let Some(counter) = fitting(frame, monitor, &search.best)?
            {
                return Ok(Self::Direct(counter));
            }
        }
        Ok(Self::Polynomial(Box::new(survey), search.map(|search| search.best)))
    }

    pub fn cover(
        self,
        frame: &'a Frame<'a>,
        monitor: &'a Monitor<'a>,
        harvest: &mut Harvest<'a>,
    ) -> Flow<()> {
        match self {
            Self::Direct(counter) => direct::cover(frame, monitor, counter, harvest),
            Self::Polynomial(survey, order) => {
                // The certificate's memory is checked before the work that it would certify.
                let counter = match (frame.options.certify, order) {
                    (false, _) => None,
                    (true, Some(order)) => Some(Counter::new(frame, monitor, &order)?),
                    (true, None) => Some(Counter::for_demand(frame, monitor, Demand::COUNTING)?),
                };
                let covered = polynomial::cover(frame, monitor, *survey, harvest)?;
                if let Some(mut counter) = counter {
                    let mismatch = counter.mismatch(covered, harvest)?;
                    harvest.certified = mismatch.is_none();
                    harvest.shortfall = harvest.shortfall.take().or(mismatch);
                }
                Ok(())
            }
        }
    }
}

/// A counter, if its factor fits in memory beside a small basis.
fn fitting<'a>(
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    order: &Elimination,
) -> Flow<Option<Counter<'a>>> {
    let limit = frame
        .options
        .memory_limit
        .saturating_sub(frame.bytes(SMALLEST_ROOM.min(2 * frame.problem.dim())));
    match Counter::new(frame, monitor, order) {
        Ok(counter) => {
            Ok(counter.symbolic.check_memory::<f64>(1, limit).is_ok().then_some(counter))
        }
        Err(Halt::Failed(Error::Memory { .. })) => Ok(None),
        Err(halt) => Err(halt),
    }
}

/// The domain, the wanted window and its count, if the eigenvalues filled the Gershgorin discs as
/// evenly as Chebyshev points.
fn rough_scope(frame: &Frame<'_>) -> (Domain, Window, f64) {
    let (lower, upper) = frame.problem.csr().map_or((0.0, 0.0), |csr| csr.gershgorin());
    let domain = Domain {
        lower: lower - frame.margin(lower),
        upper: upper + frame.margin(upper),
        reached: (lower, upper),
    };
    let (window, per_angle) = (frame.search_window(), frame.problem.dim() as f64 / PI);
    let far = domain.angle(window.lower);
    let near = domain.angle(window.upper).max(far - frame.options.most() as f64 / per_angle);
    (
        domain,
        Window { lower: domain.point(far), upper: domain.point(near) },
        (far - near) * per_angle,
    )
}

fn demand(frame: &Frame<'_>, pairs: f64) -> Demand {
    let slices = (pairs / 200.0).ceil().max(1.0);
    let columns = slices * typical_basis(pairs / slices).min(frame.problem.dim() as f64);
    Demand { factorizations: 1.0 + 2.0 * slices, solved_columns: columns }
}

fn direct_seconds(frame: &Frame<'_>, order: &Elimination, pairs: f64) -> f64 {
    let seconds = (cost::factorization(order), cost::solve(order));
    // Finding where the wanted pairs end takes a few more counts.
    let counts = if frame.options.most() < usize::MAX { 2.8 } else { 0.8 };
    counts * seconds.0 + direct::plan(frame.problem.dim(), pairs, room(frame), seconds).1
}

fn room(frame: &Frame<'_>) -> f64 {
    (frame.options.memory_limit / frame.bytes(1)) as f64
}
