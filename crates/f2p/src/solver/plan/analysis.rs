//! The price of each attempt, from what has been learnt of the matrix so far.

use std::cell::OnceCell;

use f2p_linalg::cost::{self, Demand, OrderSearch, SMALLEST_ROOM};
use f2p_linalg::ldl::Graph;

use super::peaks::{divide, rough_scope, scope};
use super::{Attempt, Facts, LAST_RESORT, NEGLIGIBLE, Price, SMALL, Setback};
use crate::Interval;
use crate::engine::EngineKind;
use crate::solver::density::{DensityEstimate, Edge, Quadrature, has_few_points};
use crate::solver::locked::COUNTED_CLUSTER;
use crate::solver::search::lanczos::{few_room, seeks_few, width_for_end, width_for_few};
use crate::solver::search::lobpcg;
use crate::solver::setup::Factorizer;
use crate::solver::transform::Unshifted;
use crate::solver::{
    Counter, Flow, Halt, Locked, Pencil, Priority, Setup, Shortfall, Side, Stage, Window,
};

/// Factoring costs at least this multiple of the cheapest ordering. An ordering may take far longer
/// than predicted, so beside the quick search at an end of the spectrum it counts as the second.
const ORDERINGS: [f64; 2] = [3.0, 9.0];

/// Gershgorin's discs and an even density seldom overprice polynomials by more.
const ROUGHNESS: f64 = 4.0;

/// A density cannot save much unless the rival costs this many times as much as estimating it.
const DENSITY_PAYOFF: f64 = 8.0;

/// An estimate of the pairs can be far too high. So they are counted, if that is this many times
/// cheaper than any attempt to find them.
const COUNT_PAYOFF: f64 = 32.0;

/// Polynomials must find every copy in a cluster on the boundary, where inertia only counts them.
/// That multiplies their seconds by the first number, and adds the second.
const CLUSTER_COST: (f64, f64) = (10.0, 1.0);

/// The last attempt may always take the work of so many products between two gains.
const PATIENT_PRODUCTS: f64 = 2e5;

/// Where it converges quickly, one-vector Lanczos takes so many steps a pair, and so many more.
const QUICK_STEPS: (f64, f64) = (3.0, 20.0);

/// It is priced for so many pairs of an interval.
const TYPICAL_PAIRS: usize = 20;

/// Blocks of n vectors that a dense solve holds, without and with a mass matrix.
const DENSE_COPIES: [usize; 2] = [7, 10];

pub struct Analysis<'a> {
    setup: &'a Setup<'a>,
    pub components: Option<Vec<Vec<usize>>>,
    order: Option<OrderSearch<'a>>,
    pub counter: Option<Counter<'a>>,
    pub end: Option<(Quadrature<'a>, Edge)>,
    pub density: Option<DensityEstimate<'a>>,
    /// What LOBPCG foresaw for the rest of its work, when it last yielded.
    pub forecast: f64,
    slices: Option<Price>,
    /// The pairs to find, by inertia or by the density, and by the discs.
    counted: Option<f64>,
    estimated: Option<f64>,
    rough: OnceCell<f64>,
    few_points: OnceCell<bool>,
}

impl<'a> Analysis<'a> {
    pub fn new(setup: &'a Setup<'a>) -> Self {
        let remembered = || {
            (!setup.problem.is_implicit())
                .then(|| Factorizer::remembered(&setup.problem, setup.monitor))?
        };
        Self {
            setup,
            components: None,
            order: None,
            counter: setup
                .factorizer
                .clone()
                .or_else(remembered)
                .map(|factorizer| Counter::new(setup, factorizer)),
            end: None,
            density: None,
            forecast: 0.0,
            slices: None,
            counted: None,
            estimated: None,
            rough: OnceCell::new(),
            few_points: OnceCell::new(),
        }
    }

    pub fn facts(&self, setbacks: &[(Attempt, Setback)]) -> Facts {
        let (setup, options) = (self.setup, self.setup.options);
        let counting = self.counter.as_ref().map(|counter| 2.0 * counter.factorizer.seconds.0);
        let counting =
            counting.or(self.order.as_ref().map(|order| Demand::COUNTING.seconds(&order.best)));
        let (problem, mut prices) =
            (&setup.problem, vec![self.lanczos(), self.lobpcg(), self.restate()]);
        // The other searches take neither constraints nor a ranking, and do not use the user's solver.
        if setup.constraints.is_none() && !matches!(setup.priority, Priority::Ranked(_)) {
            if !problem.is_implicit() {
                prices.extend([self.dense(), self.direct()]);
            }
            if options.engine == EngineKind::Chebyshev
                || problem.shifted_solver().is_none() && !problem.is_array()
            {
                prices.extend([self.chebyshev_end(), self.chebyshev_slices()]);
            }
        }
        Facts {
            prices: prices.into_iter().flatten().collect(),
            is_implicit: problem.is_implicit(),
            spares_products: cost::is_dear(problem)
                && (options.most() < usize::MAX || !setup.interval.width().is_finite()),
            engine: options.engine,
            is_likely_empty: options.is_likely_empty,
            is_stiff: setup.is_stiff(),
            has_mass: problem.has_mass(),
            is_preconditioned: setup.suits_lobpcg && options.problem.preconditioner().is_some(),
            certificate: if options.certify {
                counting.unwrap_or_else(|| self.least_direct())
            } else {
                0.0
            },
            least_patience: PATIENT_PRODUCTS * cost::product(&setup.problem),
            memory_limit: options.memory_limit,
            setbacks: setbacks.to_vec(),
        }
    }

    /// Takes one step towards the final price of an attempt.
    pub fn refine(&mut self, attempt: Attempt, locked: &mut Locked<'a>) -> Flow<()> {
        let (setup, most) = (self.setup, self.setup.options.most());
        match (attempt, &mut self.counter, &mut self.end) {
            (Attempt::Lanczos | Attempt::Lobpcg | Attempt::Restate, ..) => {}
            (Attempt::Dense, ..) => self.components = Some(Graph::of(&setup.problem)?.components()),
            (Attempt::Direct, None, _) => self.improve_order(self.demand())?,
            (Attempt::Direct, Some(counter), _) => {
                let [lower, upper] = counter.ends(locked)?;
                self.counted = Some(upper.below().saturating_sub(lower.below()).min(most) as f64);
                self.slices = None;
            }
            (Attempt::ChebyshevEnd, _, Some((quadrature, edge))) => {
                *edge = quadrature.refine(most)?
            }
            (Attempt::ChebyshevEnd, _, None) => {
                let mut quadrature = Quadrature::new(setup);
                let edge = quadrature.refine(most)?;
                self.end = Some((quadrature, edge));
            }
            (Attempt::ChebyshevSlices, ..) => self.slices = Some(self.price_slices()?),
        }
        Ok(())
    }

    /// Frees what only the other engines need, and forgets their prices.
    pub fn keep_only(&mut self, attempt: Attempt) {
        if attempt.engine() != EngineKind::Chebyshev {
            (self.end, self.density, self.slices) = (None, None, None);
        }
    }

    /// A way to count by inertia, on an order that suits counting unless there is one.
    pub fn certifier(&mut self) -> Flow<&mut Counter<'a>> {
        loop {
            match self.counter {
                Some(ref mut counter) => return Ok(counter),
                None => self.improve_order(Demand::COUNTING)?,
            }
        }
    }

    /// Minimum degree, then dissection if that is promising, and last the layout of the fronts.
    fn improve_order(&mut self, demand: Demand) -> Flow<()> {
        let (setup, problem) = (self.setup, &self.setup.problem);
        setup.monitor.begin(Stage::Planning)?;
        setup.monitor.spare_bytes(cost::ordering_bytes(problem))?;
        problem.workspace().release();
        match &mut self.order {
            None => {
                self.order = Some(OrderSearch::new(Graph::of(problem)?)?);
                setup
                    .monitor
                    .charge(self.least_direct() / ORDERINGS[usize::from(seeks_few(setup))]);
            }
            Some(order) if order.prospect(demand).is_some() => {
                setup.monitor.charge(order.dissect(demand)?)
            }
            Some(order) => {
                self.counter =
                    Some(Counter::new(setup, Factorizer::new(problem, setup.monitor, &order.best)));
                self.order = None;
            }
        }
        Ok(())
    }

    /// The number of pairs to find, if the question or a count says.
    fn known_pairs(&self) -> Option<f64> {
        let options = self.setup.options;
        let asked = (options.most() < usize::MAX || options.interval == Interval::ALL)
            .then(|| options.most().min(self.setup.metric.dim) as f64);
        self.counted.or(self.estimated).or(asked)
    }

    fn pairs(&self) -> f64 {
        let is_standard = !self.setup.problem.has_mass();
        let rough = || if is_standard { rough_scope(self.setup).2 } else { 1.0 };
        self.known_pairs().unwrap_or_else(|| *self.rough.get_or_init(rough))
    }

    fn demand(&self) -> Demand {
        Demand::for_pairs(self.setup.problem.dim(), self.pairs(), width_for_few(self.setup))
    }

    /// Nothing but a trial can tell how fast it converges, so it is priced as if that were quick.
    fn lanczos(&self) -> Option<Price> {
        let (setup, problem, options) = (self.setup, &self.setup.problem, self.setup.options);
        let is_only_search = problem.shifted_solver().is_some()
            || setup.constraints.is_some()
            || problem.has_mass() && !problem.is_storable();
        let is_ranked = matches!(setup.priority, Priority::Ranked(_));
        let suits_operator = problem.is_implicit()
            && (cost::is_dear(problem) || is_ranked)
            && !(problem.is_storable() && (setup.target().is_some() || problem.has_mass()));
        let is_quick = if problem.has_mass() {
            // No shift is known for the far end of a pencil's spectrum, and finding one takes many counts.
            matches!(setup.metric.pencil, Pencil::Definite { floor: Some(_) })
                && setup.dominant_size().is_some()
        } else {
            options.is_likely_empty
                || self.end.as_ref().is_some_and(|end| end.1.is_steep())
                || self.has_few_points()
        };
        let pairs = match options.most() {
            _ if options.is_likely_empty => 0,
            usize::MAX if options.interval != Interval::ALL => TYPICAL_PAIRS,
            most => most.min(problem.dim()),
        };
        let steps = QUICK_STEPS.0 * pairs as f64 + QUICK_STEPS.1;
        let seconds =
            steps * (Unshifted::price(setup) + cost::one_vector_step(problem, steps / 2.0));
        let price = Price { attempt: Attempt::Lanczos, seconds, bytes: 0, is_final: true };
        (options.engine == EngineKind::Lanczos || is_only_search || suits_operator || is_quick)
            .then_some(price)
    }

    fn lobpcg(&self) -> Option<Price> {
        let (setup, has_floor) =
            (self.setup, Pencil::Definite { floor: None } != self.setup.metric.pencil);
        let is_asked_for = setup.options.engine == EngineKind::Lobpcg
            || setup.options.problem.preconditioner().is_some();
        let (seconds, bytes) = lobpcg::price(setup.options, &setup.problem);
        let price = Price {
            attempt: Attempt::Lobpcg,
            seconds: seconds.max(self.forecast),
            bytes,
            is_final: true,
        };
        (setup.suits_lobpcg && setup.metric.is_definite() && (has_floor || is_asked_for))
            .then_some(price)
    }

    /// Whether the spectrum is a few points. That is asked only before factorizations that take long.
    fn has_few_points(&self) -> bool {
        let (setup, options) = (self.setup, self.setup.options);
        (self.order.is_some() || self.counter.is_some())
            && options.engine == EngineKind::Auto
            && width_for_few(setup).is_some()
            && !setup.is_stiff()
            && self.direct().is_some_and(|price| price.seconds > NEGLIGIBLE)
            && *self.few_points.get_or_init(|| has_few_points(setup))
    }

    fn restate(&self) -> Option<Price> {
        let (setup, problem) = (self.setup, &self.setup.problem);
        let (dim, is_stored) = (problem.dim() as f64, !problem.is_implicit());
        let (seconds, bytes) = match problem.is_storable() {
            true if problem.shifted_solver().is_some() => (LAST_RESORT, 0),
            // Multipliers need a factorization, which may take as long as a dense one.
            true if is_stored => {
                setup.constraints.as_ref().map(|_| (dim.powi(3) / 3.0 / cost::DENSE_RATE, 0))?
            }
            true if problem.is_array() && cost::storing(problem) < SMALL => (0.0, 0),
            true => (cost::storing(problem), setup.bytes(2 * problem.dim())),
            // Polynomials can take a ranking in parts.
            false => {
                let is_plain = !problem.has_mass()
                    && problem.shifted_solver().is_none()
                    && setup.constraints.is_none();
                (is_plain && matches!(setup.priority, Priority::Ranked(_)))
                    .then_some((if cost::is_dear(problem) { LAST_RESORT } else { 0.0 }, 0))?
            }
        };
        Some(Price { attempt: Attempt::Restate, seconds, bytes, is_final: true })
    }

    fn dense(&self) -> Option<Price> {
        let (setup, problem) = (self.setup, &self.setup.problem);
        let seconds = cost::dense_solve(problem, self.components.iter().flatten().map(Vec::len));
        let bytes =
            setup.bytes(DENSE_COPIES[usize::from(problem.mass().is_some())] * problem.dim());
        // The discs may put far too many pairs in an interval, which would favour a dense solve.
        let is_comparable = self.known_pairs().is_some()
            || seconds < SMALL
            || setup.options.engine == EngineKind::Dense;
        let price =
            Price { attempt: Attempt::Dense, seconds, bytes, is_final: self.components.is_some() };
        (problem.csr().is_some() && setup.metric.is_definite() && is_comparable).then_some(price)
    }

    fn least_direct(&self) -> f64 {
        let entries = self.setup.problem.csr().map_or(0, |csr| csr.entries());
        ORDERINGS[usize::from(seeks_few(self.setup))]
            * cost::minimum_degree(self.setup.problem.dim(), entries)
    }

    fn direct(&self) -> Option<Price> {
        let (setup, problem, width) = (self.setup, &self.setup.problem, width_for_few(self.setup));
        problem.csr().filter(|csr| csr.entries() <= i32::MAX as usize)?;
        let search = |seconds: (f64, f64)| match width {
            Some(width) => cost::shift_invert_few(problem, self.pairs(), width, seconds),
            None => {
                // Finding where the wanted pairs end takes a few more counts.
                let counts = if setup.options.most() < usize::MAX { 2.8 } else { 0.8 };
                let counts = if self.counted.is_some() { counts - 2.0 } else { counts };
                let (room, scales) = (setup.most_vectors(), setup.wanted_scales());
                let whole = counts * seconds.0
                    + scales
                        * cost::shift_invert_slices(
                            problem.dim(),
                            self.pairs() / scales,
                            room,
                            seconds,
                        )
                        .1;
                let counting = Demand::COUNTING.factorizations * seconds.0;
                if self.counted.is_some() { whole } else { whole.min(COUNT_PAYOFF * counting) }
            }
        };
        let (seconds, bytes, is_final) = match (&self.counter, &self.order) {
            (Some(counter), _) => {
                let (held, peak) = counter.factorizer.symbolic.real_shift_memory(1);
                let pairs = self.counted.map_or(0, |pairs| pairs as usize);
                let vectors = width.map_or(pairs + SMALLEST_ROOM.min(2 * problem.dim()), |width| {
                    setup.options.most() + few_room(setup, width)
                });
                let bytes = peak.max(held.saturating_add(setup.bytes(vectors)));
                (
                    search(counter.factorizer.seconds),
                    bytes,
                    width.is_some() || self.counted.is_some(),
                )
            }
            (None, Some(order)) => {
                let demand = self.demand();
                let saving = order.prospect(demand).unwrap_or(0.0);
                let seconds = search(cost::factor_and_solve(problem, &order.best)) - saving;
                // On an elastic body, minimum degree says far less of dissection than the level sets do.
                let has_guess = setup.least_direct > 0.0;
                (if has_guess { seconds.min(setup.least_direct) } else { seconds }, 0, false)
            }
            (None, None) => {
                (self.least_direct().max(setup.least_direct), cost::ordering_bytes(problem), false)
            }
        };
        Some(Price { attempt: Attempt::Direct, seconds: seconds.max(0.0), bytes, is_final })
    }

    fn chebyshev_end(&self) -> Option<Price> {
        let (setup, most, edge) =
            (self.setup, self.setup.options.most(), self.end.as_ref().map(|end| end.1));
        if !seeks_few(setup) || edge.is_some_and(|edge| edge.interior) {
            return None;
        }
        Some(Price {
            attempt: Attempt::ChebyshevEnd,
            // The prediction only grows as the edge is resolved.
            seconds: edge
                .map_or(0.0, |edge| edge.best_degree(setup).1)
                .max(self.lanczos().map_or(0.0, |quick| quick.seconds)),
            bytes: setup.bytes(most + few_room(setup, width_for_end(setup))),
            is_final: edge.is_some_and(|edge| edge.resolved),
        })
    }

    fn chebyshev_slices(&self) -> Option<Price> {
        let seconds = DensityEstimate::seconds(&self.setup.problem);
        let bytes = self.setup.bytes(SMALLEST_ROOM.min(2 * self.setup.problem.dim()));
        let unpriced = Price { attempt: Attempt::ChebyshevSlices, seconds, bytes, is_final: false };
        (!self.setup.problem.has_mass()).then(|| self.slices.unwrap_or(unpriced))
    }

    /// First from Gershgorin's discs, and then from the density.
    fn price_slices(&mut self) -> Flow<Price> {
        let (setup, problem, room) = (self.setup, &self.setup.problem, self.setup.most_vectors());
        let unpriced = self.chebyshev_slices().ok_or(Halt::GaveUp(Shortfall::Unresolved))?;
        if self.slices.is_none() && self.density.is_none() && problem.csr().is_some() {
            let (domain, window, pairs) = rough_scope(setup);
            let rough = unpriced.seconds
                + divide(problem, domain, None, (window, self.counted.unwrap_or(pairs)), room).1;
            // Where the k-th pair lies depends on the density, of which the discs know nothing.
            let is_blind =
                setup.options.most() < usize::MAX && matches!(setup.priority, Priority::From(_));
            let sure = if is_blind { 0.0 } else { rough / ROUGHNESS };
            return Ok(Price {
                seconds: sure.max((DENSITY_PAYOFF * unpriced.seconds).min(rough)),
                ..unpriced
            });
        }
        let density = match &mut self.density {
            Some(density) => density,
            none => none.insert(DensityEstimate::new(setup)?),
        };
        let (window, mut pairs) = scope(setup, density);
        let mut seconds = 0.0;
        if !window.is_empty() {
            seconds = divide(
                &density.matrix.problem,
                density.domain(),
                Some(density),
                (window, pairs),
                room,
            )
            .1;
        }
        let empty: usize = Side::BOTH.map(|side| setup.empty_rows_on(side)).into_iter().sum();
        if empty >= COUNTED_CLUSTER && window.meets(Window::around(0.0, 0.0)) {
            (seconds, pairs) =
                (CLUSTER_COST.0 * seconds + CLUSTER_COST.1, (pairs - empty as f64).max(1.0));
        }
        self.estimated = Some(pairs);
        Ok(Price { seconds, is_final: true, ..unpriced })
    }
}
