//! Polynomials of the matrix, in the Chebyshev basis of an interval that holds its spectrum.

mod bounds;
mod moments;
mod series;

pub(crate) use bounds::Domain;
pub(crate) use moments::Moments;
pub(crate) use series::Series;
