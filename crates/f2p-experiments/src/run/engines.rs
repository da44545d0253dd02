//! A case's engine, and the account of what it spends.

use std::cell::{Cell, RefCell};

use f2p::engine::{self, Bicg, Chebyshev, Diagonal, Direct, Hybrid, Recycler, Work};
use f2p::filter::Filter;
use f2p::{Block, Problem};

use super::{Engine, Parameters, memory_limit};
use crate::error::{Error, Result};
use crate::record::Cost;

/// A recycler starts afresh once it holds this many blocks.
const RECYCLED_BLOCKS: usize = 32;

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

/// An empty recycler for blocks of `m` vectors, if it would fit in memory when full.
pub(super) fn recycler(dim: usize, m: usize) -> Result<Recycler> {
    let capacity = (RECYCLED_BLOCKS * m).min(dim / 2);
    let needed = 2 * size_of::<f64>() as u64 * dim as u64 * capacity as u64;
    match memory_limit() {
        Some(limit) if needed > limit => Err(Error::Request(format!(
            "recycling needs up to {} MB and {} MB is free; lower m, or set `recycle = false`",
            needed / 1_000_000,
            limit / 1_000_000
        ))),
        _ => Ok(Recycler::new(dim, capacity)),
    }
}

/// An engine that adds the work of each pass to a total that the iteration's observer can read.
pub(super) struct Metered<'s, 'a> {
    pub engine: &'s mut (dyn engine::Engine + 'a),
    pub recycler: &'s RefCell<Option<Recycler>>,
    pub spent: &'s Cell<Cost>,
}

impl engine::Engine for Metered<'_, '_> {
    fn name(&self) -> &'static str {
        self.engine.name()
    }

    fn apply(&mut self, block: &mut Block, pass: usize) -> f2p::Result<()> {
        let before = self.engine.work();
        match self.recycler.borrow_mut().as_mut() {
            Some(recycler) => recycler.apply(self.engine, block, pass)?,
            None => self.engine.apply(block, pass)?,
        }
        let after = self.engine.work();
        let mut spent = self.spent.get();
        spent.products += after.products - before.products;
        spent.solves += after.solves - before.solves;
        spent.krylov_steps = spent.krylov_steps.max(after.krylov_steps);
        self.spent.set(spent);
        Ok(())
    }

    fn work(&self) -> Work {
        self.engine.work()
    }
}
