//! What the direct route would cost, found out only as far as it could still win.

use std::f64::consts::PI;

use f2p_linalg::chebyshev::Domain;
use f2p_linalg::cost::{self, Demand, OrderSearch};
use f2p_linalg::ldl::Graph;

use super::direct::{self, Counter, width_for_few};
use super::factorizer::Factorizer;
use super::frame::{Frame, Priority};
use super::krylov::{SMALLEST_ROOM, basis_for, typical_basis};
use super::monitor::{Flow, Monitor};
use super::progress::Stage;
use super::window::Window;

pub(super) struct DirectPrice<'a> {
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    /// Made when it is first needed.
    search: Option<OrderSearch>,
}

impl<'a> DirectPrice<'a> {
    pub fn new(frame: &'a Frame<'a>, monitor: &'a Monitor<'a>) -> Self {
        Self { frame, monitor, search: None }
    }

    /// The least that the route could cost: a few times its cheapest ordering.
    pub fn least_seconds(&self) -> f64 {
        let ordering =
            |csr: &f2p_linalg::problem::Csr| cost::minimum_degree(csr.dim(), csr.entries());
        self.frame
            .problem
            .csr()
            .filter(|csr| csr.entries() < 1 << 31)
            .map_or(f64::INFINITY, |csr| 3.0 * ordering(csr))
    }

    /// The predicted seconds for so many `pairs`, with an order that is worth its cost against a
    /// `rival` of so many seconds.
    pub fn seconds(&mut self, pairs: f64, rival: f64) -> Flow<f64> {
        let (frame, demand) =
            (self.frame, demand(self.frame.problem.dim(), pairs, width_for_few(self.frame)));
        let order = &self.improved(demand, rival)?.best;
        let seconds = cost::factor_and_solve(&frame.problem, order);
        if let Some(width) = width_for_few(frame) {
            let (basis, steps) =
                (2.0 * pairs + (4 * width) as f64, 1.3 * basis_for(pairs, width) / width as f64);
            let orthogonalization =
                steps * cost::narrow_orthogonalization(&frame.problem, width, basis);
            return Ok(demand.factorizations * seconds.0
                + demand.solved_columns * seconds.1
                + orthogonalization);
        }
        // Finding where the wanted pairs end takes a few more counts.
        let counts = if frame.options.most() < usize::MAX { 2.8 } else { 0.8 };
        Ok(counts * seconds.0 + direct::plan(frame.problem.dim(), pairs, room(frame), seconds).1)
    }

    /// The predicted seconds for the counts that certify an answer.
    pub fn certificate_seconds(&mut self) -> Flow<f64> {
        Ok(Demand::COUNTING.seconds(&self.improved(Demand::COUNTING, f64::INFINITY)?.best))
    }

    fn improved(&mut self, demand: Demand, rival: f64) -> Flow<&OrderSearch> {
        self.monitor.begin(Stage::Planning)?;
        let search = match &mut self.search {
            Some(search) => search,
            empty => empty.insert(OrderSearch::new(Graph::of(&self.frame.problem)?)?),
        };
        search.improve(demand, rival)?;
        Ok(search)
    }

    /// A counter with the best order so far.
    pub fn counter(&mut self) -> Flow<Counter<'a>> {
        let (frame, monitor) = (self.frame, self.monitor);
        let factorizer =
            Factorizer::new(&frame.problem, monitor, &self.improved(Demand::COUNTING, 0.0)?.best);
        Ok(Counter::new(frame, monitor, factorizer))
    }

    /// The same, if its factor fits in memory beside a small basis.
    pub fn fitting_counter(&mut self) -> Flow<Option<Counter<'a>>> {
        let (frame, counter) = (self.frame, self.counter()?);
        let basis = frame.bytes(SMALLEST_ROOM.min(2 * frame.problem.dim()));
        let fits = counter.factorizer.symbolic.real_shift_memory(1).1.saturating_add(basis)
            <= frame.options.memory_limit;
        if !fits {
            self.monitor.factor_bytes.set(0);
        }
        Ok(fits.then_some(counter))
    }
}

/// What finding so many `pairs` asks of the factors, with a block of this `width` if they are few.
pub(super) fn demand(dim: usize, pairs: f64, width: Option<usize>) -> Demand {
    if let Some(width) = width {
        // A narrow solve costs as much as twice its columns in a full one.
        return Demand {
            factorizations: 2.5,
            solved_columns: (basis_for(pairs, width) * 2.0).min(typical_basis(pairs) * 1.2),
        };
    }
    let slices = (pairs / 200.0).ceil().max(1.0);
    Demand {
        factorizations: 1.0 + 2.0 * slices,
        solved_columns: slices * typical_basis(pairs / slices).min(dim as f64),
    }
}

/// The domain, the wanted window and its count, if the eigenvalues filled the Gershgorin discs as
/// evenly as Chebyshev points.
pub(super) fn rough_scope(frame: &Frame<'_>) -> (Domain, Window, f64) {
    let (lower, upper) = frame.problem.csr().map_or((0.0, 0.0), |csr| csr.gershgorin());
    let domain = Domain {
        lower: lower - frame.margin(lower),
        upper: upper + frame.margin(upper),
        reached: (lower, upper),
    };
    let (window, per_angle) = (frame.search_window(), frame.problem.dim() as f64 / PI);
    let (mut far, wanted) = (domain.angle(window.lower), frame.options.most() as f64 / per_angle);
    if let Priority::Nearest(target) = frame.priority {
        far = far.min(domain.angle(target) + wanted / 2.0);
    }
    let near = domain.angle(window.upper).max(far - wanted);
    (
        domain,
        Window { lower: domain.point(far), upper: domain.point(near) },
        (far - near) * per_angle,
    )
}

/// The vectors that the memory limit allows.
pub(super) fn room(frame: &Frame<'_>) -> f64 {
    (frame.options.memory_limit / frame.bytes(1)) as f64
}
