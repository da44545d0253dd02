//! Multifrontal LDLᵀ of A − zB: symmetric or Hermitian for real z, with a checked inertia, and
//! complex symmetric for a real pencil and complex z. One [`Symbolic`] analysis serves every shift.
//!
//! Pivots are 1 × 1 or 2 × 2 and pass a threshold test; a column with no such pivot is delayed to
//! the parent front. Every sum has a fixed order, so the thread count changes no bit.

mod dissection;
mod elimination;
mod factor;
mod front;
mod graph;
mod inertia;
mod level_sets;
mod null_space;
mod operand;
mod ordering;
mod packed;
mod pivoting;
mod scalar;
mod schedule;
mod solve;
mod symbolic;

pub use elimination::Elimination;
pub use factor::{Factor, Limits, RealShift};
pub use graph::Graph;
pub use inertia::Inertia;
pub use null_space::pin_shared_null_vectors;
pub use scalar::Scalar;
pub use symbolic::Symbolic;

#[cfg(test)]
mod tests;
