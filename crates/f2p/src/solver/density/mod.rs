//! What products alone tell about where the eigenvalues lie.

mod edge;
mod moments;

pub use edge::{Edge, Quadrature, has_few_points};
pub use moments::DensityEstimate;
