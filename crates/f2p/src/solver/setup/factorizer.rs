//! An order of elimination, laid out and priced.

use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use f2p_linalg::cost::{self, Demand};
use f2p_linalg::ldl::{Elimination, Graph, Inertia, Limits, Symbolic};

use crate::solver::plan::QUICK_PENCIL;
use crate::solver::{Flow, Monitor, Stage};
use crate::{Error, Problem, Result};

#[derive(Clone)]
pub struct Factorizer {
    pub symbolic: Arc<Symbolic>,
    /// Predicted seconds for one factorization, and for solving one column.
    pub seconds: (f64, f64),
}

impl Factorizer {
    pub fn new(problem: &Problem<'_>, monitor: &Monitor<'_>, order: &Elimination) -> Self {
        monitor.order.replace(Some((pattern(problem), order.clone())));
        let symbolic = Arc::new(Symbolic::new(problem, order));
        monitor.factor_bytes.set(symbolic.real_shift_memory(1).1);
        Self { symbolic, seconds: cost::factor_and_solve(problem, order) }
    }

    /// With the order of an earlier solve, if that had the same pattern.
    pub fn remembered(problem: &Problem<'_>, monitor: &Monitor<'_>) -> Option<Self> {
        let (_, order) = monitor.order.take().filter(|known| known.0 == pattern(problem))?;
        Some(Self::new(problem, monitor, &order))
    }

    /// With that order, or else one that suits `demand`.
    pub fn for_demand(problem: &Problem<'_>, monitor: &Monitor<'_>, demand: Demand) -> Flow<Self> {
        monitor.begin(Stage::Planning)?;
        if let Some(factorizer) = Self::remembered(problem, monitor) {
            return Ok(factorizer);
        }
        monitor.spare_bytes(cost::ordering_bytes(problem))?;
        let order = demand.order(Graph::of(problem)?, f64::INFINITY)?;
        Ok(Self::new(problem, monitor, &order))
    }

    /// The inertia that `factor` finds. It is uncertain if the factorization breaks down.
    pub fn inertia(
        &self,
        monitor: &Monitor<'_>,
        factor: impl FnOnce(&Symbolic, Limits<'_>) -> Result<Inertia>,
    ) -> Flow<Inertia> {
        self.symbolic.check_counting_memory(monitor.limits().bytes)?;
        monitor.begin(Stage::Counting)?;
        monitor.tally(self.seconds.0, |work| work.factorizations += 1);
        match factor(&self.symbolic, monitor.limits()) {
            Err(Error::Breakdown { .. }) => Ok(Inertia { negative: 0, sensitivity: f64::INFINITY }),
            inertia => Ok(inertia?),
        }
    }
}

/// A pencil's factorizer, which is made only when it is needed if a rival is quicker than factoring.
pub struct LazyFactorizer<'a> {
    problem: &'a Problem<'a>,
    monitor: &'a Monitor<'a>,
    demand: Demand,
    /// Until it is made, the seconds that factoring is taken to exceed.
    pub least: f64,
    pub made: Option<Factorizer>,
}

impl<'a> LazyFactorizer<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        monitor: &'a Monitor<'a>,
        demand: Demand,
        rival: f64,
    ) -> Flow<Self> {
        monitor.begin(Stage::Planning)?;
        let mut made = Factorizer::remembered(problem, monitor);
        let mut least = rival.next_up();
        if made.is_none()
            && rival.is_finite()
            && rival > 0.0
            && monitor.spare_bytes(cost::ordering_bytes(problem)).is_ok()
        {
            least = demand.least_seconds(&Graph::of(problem)?);
        }
        if made.is_none() && least <= rival {
            made = Some(Factorizer::for_demand(problem, monitor, demand)?);
        }
        Ok(Self { problem, monitor, demand, least, made })
    }

    /// The predicted cost of one factorization, or else what factoring is known to exceed.
    pub fn seconds(&self) -> f64 {
        self.made.as_ref().map_or(self.least.max(QUICK_PENCIL), |made| made.seconds.0)
    }

    pub fn inertia(
        &mut self,
        factor: impl FnOnce(&Symbolic, Limits<'_>) -> Result<Inertia>,
    ) -> Flow<Inertia> {
        let made = match &mut self.made {
            Some(made) => made,
            none => none.insert(Factorizer::for_demand(self.problem, self.monitor, self.demand)?),
        };
        made.inertia(self.monitor, factor)
    }
}

fn pattern(problem: &Problem<'_>) -> u64 {
    let mut hasher = DefaultHasher::new();
    problem.csr().into_iter().chain(problem.mass()).for_each(|csr| csr.hash_pattern(&mut hasher));
    hasher.finish()
}
