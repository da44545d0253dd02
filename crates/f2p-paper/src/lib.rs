//! Yeung and Lee's F₂P and the FEAST methods before it, with their filters and engines.
//!
//! Depend on the crate `f2p`, which re-exports these modules.

mod codec;
pub mod engine;
pub mod filter;
pub mod paper;

use f2p_linalg::{Block, Error, Interval, Problem, Result};
