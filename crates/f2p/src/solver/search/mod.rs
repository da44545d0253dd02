//! The searches. Each finds pairs, and leaves it to `accuracy` to judge them.

pub mod dense;
pub mod lanczos;
pub mod subspace;
