//! The algorithms of M.-C. Yeung and L. Lee, *A FEAST variant incorporated with a power
//! iteration* (arXiv:1912.01642), as printed.
//!
//! | paper | here |
//! |---|---|
//! | Algorithms 1, 2 and 3, and FEAST | [`SubspaceIteration`] |
//! | Algorithm 4 | [`F2p::psi`] |
//! | Algorithm 5 | [`F2p::run`] |
//! | §3.4, all eigenvalues of an interval | [`sweep`] |
//!
//! [`F2pLo`] is our own variant. It and [`F2p`] take a positive definite mass matrix, with the
//! [`Direct`](crate::engine::Direct) engine.
//!
//! ```
//! use std::ops::ControlFlow;
//! use f2p::engine::Chebyshev;
//! use f2p::filter::{Filter, Quadrature};
//! use f2p::paper::{F2p, State};
//! use f2p::{Block, Interval, Problem};
//!
//! let problem = Problem::diagonal(&Vec::from_iter((0..200).map(f64::from)))?;
//! let interval = Interval::new(90.5, 110.5)?; // 20 eigenvalues, and only 12 vectors
//! let filter = Filter::two_circles(interval, 40.0, &Quadrature::gauss_legendre(8)?)?;
//! let outcome = F2p::new(interval, 12).num_out(3).tolerance(1e-8).run(
//!     &problem,
//!     &mut Chebyshev::new(&problem, &filter)?,
//!     State::new(Block::random(200, 12, 1)),
//!     |_| ControlFlow::Continue(()),
//! )?;
//! assert!((outcome.pairs.values[0] - 110.0).abs() < 1e-9);
//! # Ok::<(), f2p::Error>(())
//! ```

mod f2p;
mod history;
mod parameters;
mod pencil;
mod psi;
mod ritz;
mod state;
mod subspace;
mod sweep;
mod variant;

use f2p_linalg::error::{require, require_size};
use f2p_linalg::random;

pub use history::{Iteration, Outcome, Pairs, Stop, best_iteration};
pub use parameters::F2p;
pub use state::State;
pub use subspace::SubspaceIteration;
pub use sweep::{Sweep, sweep};
pub use variant::{Circles, F2pLo};

use crate::{Block, Problem, Result};

/// The paper's μ = ‖Ay‖/√n for a random y, an estimate of ‖A‖_F/√n; 1 for the zero matrix.
pub fn scale_factor(problem: &Problem<'_>, seed: u64) -> f64 {
    let y = problem.random_block(1, random::derive(seed, &[0x6d75]));
    let mu = problem.times(&y).to_mat().norm_l2() / (problem.dim() as f64).sqrt();
    if mu > 0.0 { mu } else { 1.0 }
}

fn check_start(problem: &Problem<'_>, start: &Block) -> Result<()> {
    let (n, m) = (problem.dim(), start.ncols());
    require_size("the start block's vector", n, start.nrows())?;
    require(
        (1..=n).contains(&m),
        "m",
        format_args!("must be from 1 to the matrix's {n} rows, not {m}"),
    )
}
