//! Factorizations for the few poles near the spectrum, and a polynomial for the rest.

use f2p_linalg::chebyshev::Domain;
use f2p_linalg::cost;
use f2p_linalg::ldl::Graph;
use f2p_linalg::problem::Reordered;

use super::chebyshev::{Chebyshev, degree_for};
use super::interface::{Engine, EngineKind, NO_MASS, Work};
use super::resolvents::{Resolvents, TYPICAL_RUN, demand};
use crate::filter::{Filter, Pole};
use crate::{Block, Error, Problem, Result};

/// Terms that reach this size cancel so much that their rounding shows at 10⁻¹⁰.
const LARGEST_TERM: f64 = 1e3;

/// Applies a filter in partial fractions: by LDLᵀ at the poles that would need the highest
/// degree, and by one Chebyshev expansion, accurate to 10⁻¹⁰, for what is left.
pub struct Hybrid<'a> {
    resolvents: Resolvents<'a>,
    /// What one factored pole costs, counted in degrees of the polynomial.
    pole_price: f64,
    poles: Vec<Pole>,
    rest: Chebyshev<'a>,
    work: Work,
}

impl<'a> Hybrid<'a> {
    /// Factors as many poles as is predicted to be fastest within `memory_limit` bytes.
    pub fn new(problem: &Problem<'a>, filter: &Filter, memory_limit: Option<u64>) -> Result<Self> {
        problem.require_standard(NO_MASS)?;
        let (columns, passes) = TYPICAL_RUN;
        let order = demand(filter.poles().count().div_ceil(2), TYPICAL_RUN)
            .order(Graph::of(problem)?, f64::INFINITY)?;
        let degree_seconds = (columns * passes) as f64 * cost::product(problem);
        let matrix = Reordered::new(problem);
        let domain = Domain::of(&matrix.problem)?;
        let mut engine = Self {
            resolvents: Resolvents::new(problem, &order, memory_limit),
            pole_price: demand(1, TYPICAL_RUN).seconds(&order) / degree_seconds,
            poles: Vec::new(),
            // The zero filter, until `retarget` has parted the poles.
            rest: Chebyshev::expand(matrix, domain, 0.0, |_| 0.0)?,
            work: Work::default(),
        };
        engine.retarget(filter)?;
        Ok(engine)
    }

    /// Changes the filter, keeping the factors of the poles that the two share, and starts the
    /// count of work afresh.
    pub fn retarget(&mut self, filter: &Filter) -> Result<()> {
        let mut poles = filter.partial_fractions();
        if !poles.iter().all(|pole| pole.weight.norm() <= LARGEST_TERM * pole.point.im) {
            return Err(Error::Unsupported {
                what: "the hybrid engine cannot part two circles whose poles nearly coincide",
                remedy: "change the radius a little, or use the direct engine",
            });
        }
        let domain = self.rest.domain();
        poles.sort_by(|a, b| degree_for(domain, b).total_cmp(&degree_for(domain, a)));
        let degree = |factored| poles.get(factored).map_or(0.0, |pole| degree_for(domain, pole));
        let price = |factored: usize| factored as f64 * self.pole_price + degree(factored);
        let factored = (0..=poles.len())
            .filter(|&factored| self.resolvents.check_memory(factored).is_ok())
            .min_by(|&a, &b| price(a).total_cmp(&price(b)))
            .unwrap_or(0);

        let (near, far) = poles.split_at(factored);
        let factorizations = self.resolvents.hold(near)?;
        self.rest.refit(degree(factored), |x| far.iter().map(|pole| pole.eval(x)).sum())?;
        (self.poles, self.work) = (near.to_vec(), Work { factorizations, ..Work::default() });
        Ok(())
    }
}

impl Engine for Hybrid<'_> {
    fn name(&self) -> &'static str {
        EngineKind::Hybrid.name()
    }

    fn apply(&mut self, block: &mut Block, pass: usize) -> Result<()> {
        if self.poles.is_empty() {
            return self.rest.apply(block, pass);
        }
        let mut near = block.clone();
        self.rest.apply(block, pass)?;
        self.resolvents.apply(&self.poles, &mut near)?;
        block.add_multiple(&near, 1.0);
        self.work.solves += (self.poles.len() * block.ncols()) as u64;
        Ok(())
    }

    fn work(&self) -> Work {
        Work { products: self.rest.work().products, ..self.work }
    }
}
