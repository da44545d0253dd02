//! Ways to apply a [`Filter`](crate::filter::Filter) to a block. All give the same result to about 10⁻¹⁰.
//!
//! ```
//! use f2p::engine::{Chebyshev, Engine};
//! use f2p::filter::{Filter, Quadrature};
//!
//! let problem = f2p::Problem::diagonal(&[1.0, 2.0, 3.0])?;
//! let filter = Filter::one_circle(f2p::Interval::new(1.5, 2.5)?, &Quadrature::gauss_legendre(8)?)?;
//! let mut block = f2p::Block::from_fn(3, 1, |_, _| 1.0);
//! Chebyshev::new(&problem, &filter)?.apply(&mut block, 0)?;
//! assert!((block.to_mat()[(1, 0)] - filter.eval(2.0)).abs() < 1e-10);
//! # Ok::<(), f2p::Error>(())
//! ```

mod bicg;
mod build;
mod chebyshev;
mod condensed;
mod diagonal;
mod direct;
mod hybrid;
mod interface;
mod recycler;
mod resolvents;

pub use bicg::{Bicg, krylov_steps};
pub use chebyshev::Chebyshev;
pub use condensed::Condensed;
pub use diagonal::Diagonal;
pub use direct::Direct;
pub use hybrid::Hybrid;
pub use interface::{Engine, EngineKind, Work};
pub use recycler::Recycler;
