//! The searches. Each finds pairs, and leaves it to `accuracy` to judge them.

pub mod dense;
pub mod lanczos;
pub mod lobpcg;
pub mod one_vector;
pub mod subspace;

use crate::solver::Shortfall;

/// Before this many steps a small residual may only mean that nothing has been seen yet.
const FEWEST_STEPS: usize = 4;

/// How one run of a search went.
#[derive(Default)]
pub struct Round {
    /// The pairs that it added, of those that it was after.
    pub gained: usize,
    /// Another round on this transform would fare no better.
    pub is_stuck: bool,
    /// It found all that it was after, or found that nothing is left.
    pub exhaustive: bool,
    /// Why a pair that converged was not accurate.
    pub rejected: Option<Shortfall>,
    /// The θ that may have more copies than the block could see.
    pub full_clusters: Vec<f64>,
}
