//! Polynomials of the matrix, in the Chebyshev basis of an interval that holds its spectrum.

mod bounds;
mod moments;
pub mod peak;
mod series;

pub use bounds::Domain;
pub use moments::Moments;
pub use series::Series;
