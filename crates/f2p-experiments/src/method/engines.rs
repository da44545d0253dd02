//! A case's engine.

use f2p::engine::{self, Bicg, Chebyshev, Condensed, Diagonal, Direct, Hybrid, Work};
use f2p::filter::Filter;
use f2p::{Block, Interval, Problem};

use super::memory::memory_limit;
use crate::error::Result;
use crate::spec::{Engine, Parameters};

/// The last case's engine. The next case keeps its factors where the two filters share a pole,
/// and its condensed noise.
pub(super) enum CaseEngine<'a> {
    Direct(Box<Direct<'a>>),
    Hybrid(Box<Hybrid<'a>>),
    Condensed(Box<Condensed>),
    Other(Box<dyn engine::Engine + 'a>),
}

impl<'a> CaseEngine<'a> {
    /// The engine of `case`, made from the `last` one where that saves work.
    pub(super) fn after(
        last: Option<Self>,
        problem: &Problem<'a>,
        case: &Parameters,
        filter: &Filter,
        seed: u64,
    ) -> Result<Self> {
        let (unit, constant) = case.unit_filter()?;
        if constant == 0.0 {
            let condense = || Condensed::new(problem, filter, case.m, case.noise, seed);
            if let Some(condensed) = case.condense.then(condense).transpose()?.flatten() {
                return Ok(Self::Condensed(Box::new(match last {
                    Some(Self::Condensed(earlier)) => condensed.after(*earlier),
                    _ => condensed,
                })));
            }
            return Self::of_poles(last, problem, case, filter, seed);
        }
        drop(last);
        let mut circles = Vec::new();
        for (index, circle) in (0u64..).zip(filter.circles()) {
            let (center, radius) = (circle.center(), circle.radius());
            let alone = Filter::single(Interval::new(center - radius, center + radius)?, &unit)?;
            circles.push(Self::of_poles(None, problem, case, &alone, seed ^ (index << 63))?);
        }
        Ok(Self::Other(Box::new(WithConstant { circles, constant })))
    }

    fn of_poles(
        last: Option<Self>,
        problem: &Problem<'a>,
        case: &Parameters,
        filter: &Filter,
        seed: u64,
    ) -> Result<Self> {
        match (last, case.engine) {
            (Some(Self::Direct(mut direct)), Engine::Direct) => {
                direct.retarget(filter)?;
                return Ok(Self::Direct(direct));
            }
            (Some(Self::Hybrid(mut hybrid)), Engine::Hybrid) => {
                hybrid.retarget(filter)?;
                return Ok(Self::Hybrid(hybrid));
            }
            (unsuited, _) => drop(unsuited),
        }
        Ok(match case.engine {
            Engine::Direct => Self::Direct(Box::new(Direct::new(problem, filter, memory_limit())?)),
            Engine::Hybrid => Self::Hybrid(Box::new(Hybrid::new(problem, filter, memory_limit())?)),
            Engine::Chebyshev | Engine::Auto => {
                Self::Other(Box::new(Chebyshev::new(problem, filter)?))
            }
            Engine::Bicg => Self::Other(Box::new(Bicg::new(problem, filter)?)),
            Engine::Diagonal | Engine::Eigenbasis => {
                let exact = Diagonal::new(problem, filter)?;
                let noisy = case.noise > 0.0;
                Self::Other(Box::new(if noisy {
                    exact.with_noise(case.noise, seed)
                } else {
                    exact
                }))
            }
        })
    }

    pub(super) fn as_engine(&mut self) -> &mut (dyn engine::Engine + 'a) {
        match self {
            Self::Direct(direct) => direct.as_mut(),
            Self::Hybrid(hybrid) => hybrid.as_mut(),
            Self::Condensed(condensed) => condensed.as_mut(),
            Self::Other(other) => other.as_mut(),
        }
    }

    pub(super) fn get(&self) -> &(dyn engine::Engine + 'a) {
        match self {
            Self::Direct(direct) => direct.as_ref(),
            Self::Hybrid(hybrid) => hybrid.as_ref(),
            Self::Condensed(condensed) => condensed.as_ref(),
            Self::Other(other) => other.as_ref(),
        }
    }

    pub(super) fn condensed(&self) -> Option<&Condensed> {
        if let Self::Condensed(condensed) = self { Some(condensed) } else { None }
    }
}

/// A filter of no circles, which holds nothing.
impl Default for CaseEngine<'_> {
    fn default() -> Self {
        Self::Other(Box::new(WithConstant { circles: Vec::new(), constant: 0.0 }))
    }
}

/// A filter whose circles each have a constant term, which no engine applies.
struct WithConstant<'a> {
    circles: Vec<CaseEngine<'a>>,
    constant: f64,
}

impl engine::Engine for WithConstant<'_> {
    fn name(&self) -> &'static str {
        "circles with a constant term"
    }

    fn apply(&mut self, block: &mut Block, pass: usize) -> f2p::Result<()> {
        for circle in &mut self.circles {
            let before = block.to_mat();
            circle.as_engine().apply(block, pass)?;
            let after = block.to_mat();
            let sum = |i, j| after[(i, j)] + self.constant * before[(i, j)];
            *block = Block::from_fn(before.nrows(), before.ncols(), sum);
        }
        Ok(())
    }

    fn work(&self) -> Work {
        let mut total = Work::default();
        for circle in &self.circles {
            let work = circle.get().work();
            total.products += work.products;
            total.solves += work.solves;
            total.factorizations += work.factorizations;
            total.krylov_steps = total.krylov_steps.max(work.krylov_steps);
        }
        total
    }
}
