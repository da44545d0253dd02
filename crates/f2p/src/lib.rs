//! Eigenpairs of a large sparse real symmetric or complex Hermitian matrix inside an interval.
//!
//! ```
//! use f2p::sprs::CsMat;
//!
//! let matrix = CsMat::new((3, 3), vec![0, 2, 4, 5], vec![0, 1, 0, 1, 2], vec![2., 1., 1., 2., 7.]);
//! let solution = f2p::solve(&matrix, 0.0, 5.0)?;
//! assert!(solution.status.is_complete());
//! assert!((solution.eigenvalues[1] - 3.0).abs() < 1e-12);
//! # Ok::<(), f2p::Error>(())
//! ```
//!
//! - [`solve`] needs nothing tuned. [`Solver`] adds a mass matrix, matrix-free [`Operator`]s, the k
//!   largest or smallest pairs, limits, counts and densities.
//! - [`paper`] has Yeung and Lee's F₂P and the FEAST methods before it, as printed, with their
//!   [`filter`]s and the [`engine`]s that apply them.
//!
//! The crate opens no file, prints nothing and keeps no global state. It runs on the current rayon
//! pool, and one seed gives one result whatever the number of threads.

#[cfg(feature = "probe")]
#[doc(hidden)]
pub mod probe;
#[doc(hidden)]
pub mod settings;
mod solver;

#[doc(inline)]
pub use f2p_linalg::{
    Block, Error, FallibleOperator, Interval, Operator, OperatorError, Problem, Result, Scalar,
    ShiftedSolver, Simd,
};
#[doc(inline)]
pub use f2p_paper::{engine, filter, paper};
pub use solver::{
    Count, Density, Method, Progress, Sequence, Shortfall, Solution, Solver, Spectral, Stage,
    Status, Which, solve,
};
pub use {faer, num_complex, sprs};
