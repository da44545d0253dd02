//! Exact counts of eigenvalues, from the signs of a factorization's pivots.

mod counter;
mod division;
mod evidence;
mod extent;

pub use counter::Counter;
