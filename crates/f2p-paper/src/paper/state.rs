//! Everything that Algorithm 5 carries from one outer iteration to the next.

use std::io;

use super::{Iteration, Pairs};
use crate::{Block, Result, codec};

/// A run of [`F2p`](super::F2p) between two iterations. Saved and loaded, it continues with the
/// same result to the last bit.
#[derive(Clone, Debug)]
pub struct State {
    pub(super) block: Block,
    pub(super) eigm_history: Vec<f64>,
    pub(super) history: Vec<Iteration>,
    /// The pairs with the least error so far.
    pub(super) best: Pairs,
}

impl State {
    /// The state before the first iteration, from the n × m block `start`.
    pub fn new(start: Block) -> Self {
        Self {
            best: Pairs::none(start.nrows()),
            block: start,
            eigm_history: Vec::new(),
            history: Vec::new(),
        }
    }

    #[doc(hidden)]
    pub fn block(&self) -> &Block {
        &self.block
    }

    #[doc(hidden)]
    pub fn best(&self) -> &Pairs {
        &self.best
    }

    /// The iterations done.
    pub fn history(&self) -> &[Iteration] {
        &self.history
    }

    /// Writes the state exactly, for [`load`](Self::load).
    pub fn save(&self, mut out: impl io::Write) -> Result<()> {
        self.best.save(&mut out)?;
        codec::write_block(&mut out, &self.block)?;
        codec::write_numbers(&mut out, &self.eigm_history)?;
        codec::write_count(&mut out, self.history.len())?;
        for iteration in &self.history {
            codec::write_numbers(&mut out, &iteration.values)?;
            codec::write_numbers(&mut out, &iteration.residuals)?;
            codec::write_count(&mut out, iteration.power_steps)?;
        }
        Ok(out.flush()?)
    }

    /// Reads what [`save`](Self::save) wrote.
    pub fn load(mut input: impl io::Read) -> Result<Self> {
        let best = Pairs::load(&mut input)?;
        let (block, eigm_history) =
            (codec::read_block(&mut input)?, codec::read_numbers(&mut input)?);
        let mut history = Vec::new();
        for _ in 0..codec::read_count(&mut input)? {
            let (values, residuals) =
                (codec::read_numbers(&mut input)?, codec::read_numbers(&mut input)?);
            history.push(Iteration::new(values, residuals, codec::read_count(&mut input)?));
        }
        Ok(Self { block, eigm_history, history, best })
    }
}
