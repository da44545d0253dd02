//! Choosing between polynomial filters and factorizations, by predicted cost.
//!
//! Pricing a route takes time too, so the likelier winner is priced first, and the other only if it
//! could still win. If the polynomial route then cannot settle the question, the direct one takes over.

use f2p_linalg::cost::Demand;
use f2p_linalg::ldl::Graph;

use super::accuracy::Certificate;
use super::direct::{self, Counter};
use super::frame::{Frame, Priority};
use super::krylov::{COUNTED_CLUSTER, adopt_start_vectors};
use super::locked::Locked;
use super::monitor::{Flow, Halt, Monitor};
use super::options::Options;
use super::polynomial::{self, Quadrature, Slicer, Survey};
use super::pricing::{DirectPrice, demand, room, rough_scope};
use super::solution::Shortfall;
use super::window::{Side, Window};
use crate::engine::EngineKind;
use crate::{Block, Error};

/// Seconds that nobody minds spending on a certified answer.
const NEGLIGIBLE_SECONDS: f64 = 0.03;

/// Seconds that the direct route may take where the other has no chance.
const AFFORDABLE_SECONDS: f64 = 3600.0;

/// The direct route wins a near tie, since its answer is certified.
const CERTIFIED_PREMIUM: f64 = 1.1;

/// Gershgorin's discs and an even density seldom overprice the polynomial route by more.
const ROUGHNESS: f64 = 4.0;

/// What a pencil's order should suit, before anything is known about its spectrum.
pub(super) fn pencil_demand(options: &Options<'_>) -> Demand {
    demand(
        options.problem.dim(),
        options.most().min(150) as f64,
        (options.most() <= 24).then_some(4),
    )
}

/// Adds to the locked pairs until they answer the question, and returns any certificate.
pub(super) fn cover<'a>(
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    locked: &mut Locked<'a>,
) -> Flow<Option<Certificate>> {
    let (problem, options) = (&frame.problem, frame.options);
    if options.certify || options.engine == EngineKind::Direct {
        Graph::stored_matrix(problem)?;
    }
    let automatic = match options.engine {
        EngineKind::Auto => problem.csr().is_some(),
        EngineKind::Direct | EngineKind::Chebyshev => false,
        _ => {
            return Err(Halt::Failed(Error::Unsupported {
                what: "the bicg, diagonal and hybrid engines apply only the paper's filters",
                remedy: "choose the method f2p, feast2 or feast, or another engine",
            }));
        }
    };
    let guesses = adopt_start_vectors(frame, locked)?;
    let mut route = Route {
        frame,
        monitor,
        locked,
        guesses,
        price: DirectPrice::new(frame, monitor),
        automatic,
    };
    if let Some(factorizer) = &frame.factorizer {
        route.direct(Counter::new(frame, monitor, factorizer.clone()))
    } else if options.engine == EngineKind::Direct {
        route.price.seconds(rough_scope(frame).2, f64::INFINITY)?;
        let counter = route.price.counter()?;
        route.direct(counter)
    } else {
        match route.cheapest() {
            // Only the count shows whether the answer fits beside the factor.
            Err(Halt::Failed(Error::Memory { .. }))
                if route.automatic && monitor.engine.get() == EngineKind::Direct =>
            {
                route.automatic = false;
                monitor.factor_bytes.set(0);
                route.cheapest()
            }
            ending => ending,
        }
    }
}

/// The polynomial route's seconds and the direct one's pairs, if the boundary has a large `cluster`.
/// Polynomials must find every copy, in ever wider rounds, where inertia only counts them.
fn with_cluster(planned: f64, pairs: f64, cluster: usize) -> Option<(f64, f64)> {
    (cluster >= COUNTED_CLUSTER).then(|| (10.0 * planned + 1.0, (pairs - cluster as f64).max(1.0)))
}

struct Route<'s, 'a> {
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    locked: &'s mut Locked<'a>,
    guesses: Option<Block>,
    price: DirectPrice<'a>,
    /// Whether the direct route may still be taken.
    automatic: bool,
}

impl<'a> Route<'_, 'a> {
    fn cheapest(&mut self) -> Flow<Option<Certificate>> {
        let (frame, monitor, most) = (self.frame, self.monitor, self.frame.options.most());
        monitor.engine.set(EngineKind::Chebyshev);
        let few = polynomial::seeks_few(frame);
        let rival = if frame.is_stiff() { AFFORDABLE_SECONDS } else { NEGLIGIBLE_SECONDS };
        if self.price.least_seconds() < rival
            && let Some(counter) = self.direct_if_within(rival, None)?
        {
            return self.direct(counter);
        }

        if few {
            let mut quadrature = Quadrature::new(frame, monitor);
            if !frame.options.certify && !frame.is_stiff() && quadrature.excludes_interval(most)? {
                return Ok(None);
            }
            let edge = loop {
                let edge = quadrature.refine(most)?;
                // The prediction only grows as the edge is resolved. An ordering may take far longer
                // than predicted, so it is tried only when there is much to gain.
                let rival = edge.plan(&frame.problem, most).1;
                if !edge.interior
                    && rival > 3.0 * self.price.least_seconds()
                    && let Some(counter) = self.direct_if_cheaper(rival, most as f64)?
                {
                    return self.direct(counter);
                } else if edge.resolved {
                    break edge;
                }
            };
            let certifier = self.certifier()?;
            if polynomial::find_lowest(
                frame,
                monitor,
                (quadrature, edge),
                self.locked,
                &mut self.guesses,
            )? {
                return self.certified(certifier);
            } else if !edge.interior
                && let Some(counter) =
                    self.direct_if_within(10.0 * edge.plan(&frame.problem, most).1, None)?
            {
                return self.direct(counter);
            }
        }

        let surveying = Survey::seconds(&frame.problem);
        if self.automatic {
            let (domain, window, pairs) = rough_scope(frame);
            let rough = surveying
                + polynomial::plan(&frame.problem, domain, None, (window, pairs), room(frame)).1;
            // Where the k-th pair lies depends on the density, which only a survey can tell. But a
            // survey cannot save much if it costs a good part of the direct route.
            let sure = if most < usize::MAX && matches!(frame.priority, Priority::From(_)) {
                0.0
            } else {
                rough / ROUGHNESS
            };
            if rough > self.price.least_seconds()
                && let Some(counter) =
                    self.direct_if_within(sure.max((8.0 * surveying).min(rough)), Some(pairs))?
            {
                return self.direct(counter);
            }
        }
        let mut survey = Survey::new(frame, monitor)?;
        let (window, pairs) = polynomial::scope(frame, &survey);
        let mut rival = 0.0;
        if self.automatic && !window.is_empty() {
            rival = polynomial::plan(
                &survey.matrix.problem,
                survey.domain(),
                Some(&survey),
                (window, pairs),
                room(frame),
            )
            .1;
            let empty = Side::BOTH.map(|side| frame.empty_rows_on(side)).into_iter().sum();
            let cluster = if window.meets(Window::around(0.0, 0.0)) { empty } else { 0 };
            let (rival, pairs) = with_cluster(rival, pairs, cluster).unwrap_or((rival, pairs));
            if (frame.options.certify || rival > self.price.least_seconds())
                && let Some(counter) = self.direct_if_cheaper(rival, pairs)?
            {
                drop(survey);
                return self.direct(counter);
            }
        }
        let certifier = self.certifier()?;
        loop {
            let mut slicer = Slicer {
                frame,
                monitor,
                locked: self.locked,
                guesses: self.guesses.take(),
                may_yield: self.automatic,
            };
            match slicer.cover(&mut survey) {
                Err(Halt::Stopped(
                    Shortfall::Unresolved | Shortfall::Scaling | Shortfall::Accuracy { .. },
                )) if self.automatic => {}
                covered => return covered.and_then(|()| self.certified(certifier)),
            }
            let cluster = self.locked.on_boundary().count();
            let (rival, pairs) =
                with_cluster(rival, pairs, cluster).unwrap_or((AFFORDABLE_SECONDS, pairs));
            if let Some(counter) = self.direct_if_within(rival, Some(pairs))? {
                drop((survey, certifier));
                return self.direct(counter);
            }
            self.automatic = false;
        }
    }

    /// A counter, if the direct route beats a polynomial one of `rival` seconds and its certificate.
    fn direct_if_cheaper(&mut self, rival: f64, pairs: f64) -> Flow<Option<Counter<'a>>> {
        let certificate = if self.automatic && self.frame.options.certify {
            self.price.certificate_seconds()?
        } else {
            0.0
        };
        self.direct_if_within(CERTIFIED_PREMIUM * rival + certificate, Some(pairs))
    }

    /// A counter, if the direct route fits in memory and in so many `seconds`.
    fn direct_if_within(&mut self, seconds: f64, pairs: Option<f64>) -> Flow<Option<Counter<'a>>> {
        if !self.automatic || self.price.least_seconds() == f64::INFINITY {
            return Ok(None);
        }
        let pairs = pairs.unwrap_or_else(|| rough_scope(self.frame).2);
        if self.price.seconds(pairs, seconds)? >= seconds {
            return Ok(None);
        }
        let counter = self.price.fitting_counter()?;
        self.automatic = counter.is_some();
        Ok(counter)
    }

    fn direct(&mut self, mut counter: Counter<'a>) -> Flow<Option<Certificate>> {
        self.monitor.engine.set(EngineKind::Direct);
        self.price = DirectPrice::new(self.frame, self.monitor);
        direct::cover(&mut counter, self.locked, self.guesses.take()).map(Some)
    }

    /// The counter for a certificate, if one is asked for. Its memory is checked before the work
    /// that it would certify.
    fn certifier(&mut self) -> Flow<Option<Counter<'a>>> {
        if !self.frame.options.certify {
            return Ok(None);
        }
        self.price.certificate_seconds()?;
        let counter = self.price.counter()?;
        counter.factorizer.symbolic.check_counting_memory(self.frame.options.memory_limit)?;
        Ok(Some(counter))
    }

    fn certified(&mut self, certifier: Option<Counter<'a>>) -> Flow<Option<Certificate>> {
        let Some(mut counter) = certifier else { return Ok(None) };
        match counter.certify(self.locked)? {
            Err(_) if self.automatic => self.direct(counter),
            outcome => outcome.map(Some).map_err(Halt::Stopped),
        }
    }
}
