//! Eigenpairs of a large sparse real symmetric matrix inside an interval.

mod block;
mod chebyshev;
mod cost;
mod dense;
pub mod engine;
mod error;
pub mod filter;
mod interval;
mod kernel;
mod ldl;
mod named;
pub mod paper;
mod problem;
mod random;
#[cfg(test)]
mod testing;
mod tridiagonal;

pub use block::Block;
pub use error::{Error, Result};
pub use interval::Interval;
pub use kernel::Simd;
pub use problem::{Operator, Problem};
pub use {faer, sprs};
