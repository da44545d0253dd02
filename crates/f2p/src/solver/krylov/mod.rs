//! Finding the pairs of one slice: block Lanczos on a transform of the matrix that makes them
//! dominant, then Rayleigh-Ritz with the matrix itself.

mod acceptance;
mod dominant;
mod lanczos;
mod round;
mod spectrum;
mod threshold;

use f2p_linalg::cost;
use f2p_linalg::kernel::WIDTH;

pub(super) use acceptance::adopt_start_vectors;
pub(super) use dominant::{COUNTED_CLUSTER, find_first};
pub(super) use round::{Goal, Search};

use super::accuracy::Resolvent;
use super::monitor::Flow;
use crate::Block;

/// A function F of the pencil, self-adjoint in the frame's inner product.
pub(super) trait Transform {
    /// F·x.
    fn apply(&self, x: &Block) -> Flow<Block>;

    /// The eigenvalue θ of F that belongs to this eigenvalue of the pencil.
    fn gain(&self, value: f64) -> f64;

    /// θ, in units where it is wanted from 1 up.
    fn strength(&self, theta: f64) -> f64;

    /// The Lanczos residual, relative to θ, at which a pair of F should be accurate as a pair of A,
    /// and the residual that rounding alone leaves.
    fn precision(&self, theta: f64) -> (f64, f64);

    /// Removes rounding noise from nearly converged vectors.
    fn polish(&self, vectors: Block) -> Flow<Block>;

    /// The predicted cost of applying it to one column.
    fn seconds(&self) -> f64;

    /// Whether Lanczos leaves noise in the vectors that would ruin a Rayleigh-Ritz step.
    fn needs_polish(&self) -> bool {
        false
    }

    /// Works more carefully from now on.
    fn sharpen(&self) {}

    /// Its solves, if it has any.
    fn resolvent(&self) -> Option<&dyn Resolvent> {
        None
    }

    /// No eigenvalue of F has less strength, if such a bound is known.
    fn least_strength(&self) -> Option<f64> {
        None
    }
}

/// About how many basis vectors Lanczos builds to converge this many pairs.
pub(super) fn typical_basis(pairs: f64) -> f64 {
    basis_for(pairs, WIDTH)
}

/// The same for a block of any `width`.
pub(super) fn basis_for(pairs: f64, width: usize) -> f64 {
    2.2 * pairs + (9 * width) as f64
}

/// The predicted cost of one slice, given that of applying its transform to one column.
pub(super) fn slice_seconds(dim: usize, pairs: f64, column_seconds: f64) -> f64 {
    let basis = typical_basis(pairs).min(dim as f64);
    let orthogonalization = dim as f64 * basis * (3.0 * basis + 400.0) / cost::DENSE_RATE;
    basis * column_seconds + orthogonalization + 3.0 * cost::dense_eigen(basis)
}

/// The number of equal slices that finds `pairs` soonest, and its cost. `slice(parts)` prices one of
/// that many, and no basis may need more than `room` vectors.
pub(super) fn best_division(pairs: f64, room: f64, slice: impl Fn(f64) -> f64) -> (f64, f64) {
    let fewest = (pairs / largest_slice(room)).ceil().max(1.0);
    let options = std::iter::successors(Some(fewest), |parts| Some((parts * 1.2).ceil()));
    let options = options.take_while(|&parts| parts == fewest || pairs / parts >= WIDTH as f64);
    options
        .map(|parts| (parts, parts * slice(parts)))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or((fewest, 0.0))
}

/// The most pairs whose search fits in `room` vectors.
pub(super) fn largest_slice(room: f64) -> f64 {
    ((room - SMALLEST_ROOM as f64) / 3.5).max(WIDTH as f64)
}

/// Vectors that even the smallest search holds at once.
pub(super) const SMALLEST_ROOM: usize = 16 * WIDTH;
