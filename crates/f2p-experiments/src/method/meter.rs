//! A run's passes through its engine: recycled if the case asks, and counted.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use f2p::Block;
use f2p::engine::{self, Recycler, Work};

use super::engines::CaseEngine;
use super::journal::Journal;
use super::memory::memory_limit;
use super::real_form;
use crate::error::{Error, Result};

/// A recycler starts afresh once it holds this many blocks.
const RECYCLED_BLOCKS: usize = 32;

/// An empty recycler for blocks of `m` vectors, if it would fit in memory when full.
pub(super) fn recycler(dim: usize, m: usize) -> Result<Recycler> {
    let recycler = Recycler::new(dim, RECYCLED_BLOCKS * m);
    let needed = recycler.most_bytes();
    match memory_limit() {
        Some(limit) if needed > limit => Err(Error::Request(format!(
            "recycling needs up to {} MB and {} MB is free; lower m, or set `recycle = false`",
            needed / 1_000_000,
            limit / 1_000_000
        ))),
        _ => Ok(recycler),
    }
}

/// An engine that adds the work of each pass to a run's journal.
pub(super) struct Metered<'a> {
    pub engine: CaseEngine<'static>,
    /// Shared, so that it can be saved between two passes.
    pub recycler: Option<Rc<RefCell<Recycler>>>,
    pub journal: &'a RefCell<Journal>,
    /// Where the engine is left for the next case.
    pub heir: &'a Cell<Option<CaseEngine<'static>>>,
}

impl engine::Engine for Metered<'_> {
    fn name(&self) -> &'static str {
        self.engine.get().name()
    }

    fn apply(&mut self, block: &mut Block, pass: usize) -> f2p::Result<()> {
        let before = self.work();
        real_form::apply(block, |block| match &self.recycler {
            Some(recycler) => recycler.borrow_mut().apply(self.engine.as_engine(), block, pass),
            None => self.engine.as_engine().apply(block, pass),
        })?;
        let (after, spent) = (self.work(), &mut self.journal.borrow_mut().spent);
        spent.products += after.products - before.products;
        spent.solves += after.solves - before.solves;
        spent.krylov_steps = spent.krylov_steps.max(after.krylov_steps);
        Ok(())
    }

    fn work(&self) -> Work {
        self.engine.get().work()
    }
}

impl Drop for Metered<'_> {
    fn drop(&mut self) {
        self.heir.set(Some(std::mem::take(&mut self.engine)));
    }
}
