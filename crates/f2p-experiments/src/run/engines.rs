//! A case's engine.

use f2p::Problem;
use f2p::engine::{self, Bicg, Chebyshev, Diagonal, Direct, Hybrid};
use f2p::filter::Filter;

use super::{Engine, Parameters, memory_limit};
use crate::error::Result;

/// The last case's engine. The next case keeps its factors where the two filters share a pole.
pub(super) enum Held<'a> {
    Direct(Box<Direct<'a>>),
    Hybrid(Box<Hybrid<'a>>),
    Other(Box<dyn engine::Engine + 'a>),
}

impl<'a> Held<'a> {
    /// The engine of `case`, made from the `last` one where that saves work.
    pub(super) fn after(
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
            Engine::Chebyshev => Self::Other(Box::new(Chebyshev::new(problem, filter)?)),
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

    pub(super) fn engine(&mut self) -> &mut (dyn engine::Engine + 'a) {
        match self {
            Self::Direct(direct) => direct.as_mut(),
            Self::Hybrid(hybrid) => hybrid.as_mut(),
            Self::Other(other) => other.as_mut(),
        }
    }
}
