//! Polynomials of the matrix, in the Chebyshev basis of an interval that holds its spectrum.

mod bounds;
mod series;

pub(crate) use bounds::Domain;
pub(crate) use series::Series;
