//! Multifrontal LDLᵀ of A − zB, for real z (indefinite, with inertia) and complex z (complex
//! symmetric). One [`Symbolic`] analysis serves every shift.
//!
//! Pivots are 1 × 1 or 2 × 2 and pass a threshold test; a column with no such pivot is delayed to
//! the parent front. Every sum has a fixed order, so the thread count changes no bit.

mod dissection;
mod elimination;
mod factor;
mod front;
mod ordering;
mod packed;
mod pivoting;
mod scalar;
mod schedule;
mod solve;
mod symbolic;

pub(crate) use elimination::Elimination;
pub(crate) use factor::{Factor, Inertia};
pub(crate) use ordering::Graph;
#[cfg(feature = "probe")]
pub(crate) use scalar::Scalar;
pub(crate) use symbolic::Symbolic;

#[cfg(test)]
mod tests;
