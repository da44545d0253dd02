//! What a run reports: one entry an iteration, and the pairs that it ends with.

use std::io;

use f2p_linalg::dense;
use f2p_linalg::error::require_size;

use crate::{Block, Result, codec};

/// The Ritz values that one outer iteration found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// Descending; empty if none lay in the interval.
    pub values: Vec<f64>,
    /// The relative residual norm of each.
    pub residuals: Vec<f64>,
    /// Accepted products (A − σI)Y: an entry of the paper's `NumAYHist`.
    pub power_steps: usize,
}

impl Iteration {
    /// An entry, as read back from a record.
    pub fn new(values: Vec<f64>, residuals: Vec<f64>, power_steps: usize) -> Self {
        Self { values, residuals, power_steps }
    }

    /// τ_r⁽ᵏ⁾, an entry of the paper's `ErrHist`: the worst of the first `num_out` residuals.
    pub fn error(&self, num_out: usize) -> Option<f64> {
        self.residuals.iter().copied().take(num_out).reduce(f64::max)
    }
}

/// The iteration whose pairs Algorithm 5 returns, had it stopped after `history`: the first with
/// the least error, or none if most iterations found nothing (lines 17-24).
///
/// ```
/// use f2p::paper::{Iteration, best_iteration};
///
/// let history = [1e-3, 1e-9, 1e-6].map(|error| Iteration::new(vec![1.0], vec![error], 0));
/// assert_eq!(best_iteration(&history, 1), Some(1));
/// ```
pub fn best_iteration(history: &[Iteration], num_out: usize) -> Option<usize> {
    let errors =
        || history.iter().enumerate().filter_map(|(k, entry)| Some((k, entry.error(num_out)?)));
    if 2 * errors().count() < history.len() {
        return None;
    }
    errors().min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
}

/// Approximate eigenpairs; their residuals say how far they have converged.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pairs {
    /// Descending.
    pub values: Vec<f64>,
    /// The relative residual norm of each.
    pub residuals: Vec<f64>,
    /// One unit column for each value.
    pub vectors: Block,
}

impl Pairs {
    /// Pairs from their parts, which must agree in number.
    pub fn new(values: Vec<f64>, residuals: Vec<f64>, vectors: Block) -> Result<Self> {
        require_size("the list of residuals", values.len(), residuals.len())?;
        require_size("the block of vectors", values.len(), vectors.ncols())?;
        Ok(Self { values, residuals, vectors })
    }

    pub(super) fn none(dim: usize) -> Self {
        Self { values: Vec::new(), residuals: Vec::new(), vectors: Block::zeros(dim, 0) }
    }

    pub(super) fn error(&self) -> Option<f64> {
        (!self.values.is_empty()).then(|| dense::largest(self.residuals.iter().copied()))
    }

    /// Writes the pairs exactly, for [`load`](Self::load).
    pub fn save(&self, mut out: impl io::Write) -> Result<()> {
        codec::write_header(&mut out)?;
        codec::write_numbers(&mut out, &self.values)?;
        codec::write_numbers(&mut out, &self.residuals)?;
        Ok(codec::write_block(&mut out, &self.vectors)?)
    }

    /// Reads what [`save`](Self::save) wrote.
    pub fn load(mut input: impl io::Read) -> Result<Self> {
        codec::read_header(&mut input)?;
        let (values, residuals) =
            (codec::read_numbers(&mut input)?, codec::read_numbers(&mut input)?);
        Self::new(values, residuals, codec::read_block(&mut input)?)
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The residuals fell below the tolerance.
    Tolerance,
    /// It used all its iterations; the residuals may still be large.
    MaxIterations,
    /// The observer asked.
    Observer,
    /// One of Algorithm 4's tests found that the block needs filtering again.
    NeedsCorrection,
}

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The pairs that the algorithm outputs.
    pub pairs: Pairs,
    /// One entry an iteration.
    pub history: Vec<Iteration>,
    /// Why it ended.
    pub stop: Stop,
}
