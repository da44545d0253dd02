//! The linear algebra of the crate `f2p`: checked problems, tall blocks, kernels and sparse LDLᵀ.
//!
//! Depend on `f2p`, which re-exports the types on this page. The hidden items serve F2P's own crates,
//! and may change in any release.

#[doc(hidden)]
pub mod bisection;
#[doc(hidden)]
pub mod block;
#[doc(hidden)]
pub mod chebyshev;
#[doc(hidden)]
pub mod cost;
#[doc(hidden)]
pub mod dense;
#[doc(hidden)]
pub mod error;
mod interval;
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod ldl;
#[doc(hidden)]
pub mod multigrid;
mod named;
#[doc(hidden)]
pub mod problem;
#[doc(hidden)]
pub mod random;
#[doc(hidden)]
pub mod rayleigh_ritz;
#[doc(hidden)]
pub mod scalar;
mod single;
#[doc(hidden)]
pub mod stop;
#[cfg(test)]
mod testing;
#[doc(hidden)]
pub mod tridiagonal;
#[doc(hidden)]
pub mod window;

#[doc(inline)]
pub use block::Block;
#[doc(inline)]
pub use error::{Error, Result};
#[doc(inline)]
pub use interval::Interval;
#[doc(inline)]
pub use kernel::Simd;
#[doc(inline)]
pub use problem::{FallibleOperator, Operator, OperatorError, Problem, ShiftedSolver};
#[doc(inline)]
pub use scalar::Scalar;
