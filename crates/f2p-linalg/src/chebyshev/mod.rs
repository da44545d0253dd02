//! Polynomials of the matrix, in the Chebyshev basis of an interval that holds its spectrum.

mod bounds;
mod moments;
mod series;

pub use bounds::Domain;
pub use moments::Moments;
pub use series::Series;
