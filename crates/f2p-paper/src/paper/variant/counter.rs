//! How many eigenvalues lie between two points, by the means that an engine has.

use std::f64::consts::PI;

use f2p_linalg::chebyshev::{Domain, Moments};
use f2p_linalg::cost::Demand;
use f2p_linalg::kernel::WIDTH;
use f2p_linalg::ldl::{Graph, Limits, Symbolic};

use crate::engine::{EngineKind, Work};
use crate::{Problem, Result};

/// An estimate starts with so many moments, and doubles them up to the second number.
const ORDERS: [usize; 2] = [64, 1 << 16];

/// The factorizations that placing the circles usually takes.
const TYPICAL_COUNTS: f64 = 8.0;

pub(super) struct Counter<'a> {
    problem: &'a Problem<'a>,
    means: Means,
    pub work: Work,
}

enum Means {
    Diagonal(Vec<f64>),
    /// With the points that were counted, and the eigenvalues below each.
    Inertia {
        symbolic: Box<Symbolic>,
        memory_limit: u64,
        known: Vec<(f64, usize)>,
    },
    /// An end of a window may blur `blur` eigenvalues, however few the window holds.
    Moments {
        moments: Box<Moments>,
        blur: f64,
    },
}

impl<'a> Counter<'a> {
    /// It counts by inertia beside an engine that factors, and otherwise estimates from products.
    pub fn new(
        problem: &'a Problem<'a>,
        engine: EngineKind,
        memory_limit: Option<u64>,
        blur: f64,
        seed: u64,
    ) -> Result<Self> {
        let mut work = Work::default();
        let diagonal = problem.csr().filter(|csr| csr.is_diagonal() && !problem.has_mass());
        let factors = matches!(engine, EngineKind::Direct | EngineKind::Hybrid);
        let means = if let Some(csr) = diagonal {
            Means::Diagonal(csr.diagonal())
        } else if factors || problem.has_mass() {
            let demand = Demand { factorizations: TYPICAL_COUNTS, ..Demand::COUNTING };
            let order = demand.order(Graph::of(problem)?, f64::INFINITY)?;
            let symbolic = Box::new(Symbolic::new(problem, &order));
            let memory_limit = memory_limit.unwrap_or(u64::MAX);
            symbolic.check_counting_memory(memory_limit)?;
            Means::Inertia { symbolic, memory_limit, known: Vec::new() }
        } else {
            work.products = ((Domain::steps(problem.dim(), Domain::MARGIN) + 1) * WIDTH) as u64;
            let probes = problem.random_block(WIDTH, seed);
            let moments = Box::new(Moments::new(problem, Domain::of(problem)?, probes));
            Means::Moments { moments, blur }
        };
        Ok(Self { problem, means, work })
    }

    pub fn between(&mut self, lower: f64, upper: f64) -> Result<f64> {
        let Self { problem, means, work } = self;
        match means {
            Means::Diagonal(entries) => {
                Ok(entries.iter().filter(|&&entry| lower < entry && entry < upper).count() as f64)
            }
            Means::Inertia { symbolic, memory_limit, known } => {
                let mut below = |point: f64| -> Result<usize> {
                    if let Some(&(_, count)) = known.iter().find(|known| known.0 == point) {
                        return Ok(count);
                    }
                    // A count within rounding of an eigenvalue may be off, which moves a circle little.
                    let limits = Limits { bytes: *memory_limit, stop: problem.stop() };
                    let count = symbolic.inertia(point, limits)?.negative;
                    work.factorizations += 1;
                    known.push((point, count));
                    Ok(count)
                };
                Ok(below(upper)?.saturating_sub(below(lower)?) as f64)
            }
            Means::Moments { moments, blur } => {
                let mut order = moments.order().max(ORDERS[0]);
                loop {
                    while moments.order() < order {
                        problem.stop().check()?;
                        moments.extend(problem);
                        work.products += WIDTH as u64;
                    }
                    let count = moments.count(lower, upper);
                    let blurred = blurred_at(moments, lower).max(blurred_at(moments, upper));
                    if blurred <= blur.max(count / 2.0) || order >= ORDERS[1] {
                        return Ok(count);
                    }
                    order *= 2;
                }
            }
        }
    }
}

/// The eigenvalues so near to `point` that the moments cannot tell on which side they lie.
fn blurred_at(moments: &Moments, point: f64) -> f64 {
    let (domain, step) = (moments.domain, moments.resolution());
    if !(domain.lower..domain.upper).contains(&point) {
        return 0.0;
    }
    let angle = domain.angle(point);
    moments.count(domain.point((angle + step).min(PI)), domain.point((angle - step).max(0.0)))
}
