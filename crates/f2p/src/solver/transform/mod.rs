//! Functions of the pencil that make the wanted eigenvalues dominant.

mod chebyshev;
mod preconditioner;
mod shift_invert;
mod unshifted;
mod user_inverse;

pub use chebyshev::Polynomial;
pub use preconditioner::Preconditioner;
pub use shift_invert::ShiftInvert;
pub use unshifted::Unshifted;
pub use user_inverse::UserInverse;

use crate::Block;
use crate::solver::Flow;
use crate::solver::accuracy::ErrorBound;

/// A function F of the pencil, self-adjoint in the pencil's inner product.
pub trait Transform {
    /// F·x.
    fn apply(&self, x: &Block) -> Flow<Block>;

    /// The same, where the inner product's matrix times x is at hand.
    fn apply_weighted(&self, x: &Block, _weighted: &Block) -> Flow<Block> {
        self.apply(x)
    }

    /// The eigenvalue θ of F that belongs to this eigenvalue of the pencil.
    fn gain(&self, value: f64) -> f64;

    /// The reverse, where F is monotonic.
    fn value(&self, theta: f64) -> f64;

    /// θ, in units where it is wanted from 1 up.
    fn relative_gain(&self, theta: f64) -> f64 {
        theta
    }

    /// No eigenvalue of F has less relative gain, if such a bound is known.
    fn least_relative_gain(&self) -> Option<f64> {
        None
    }

    /// The Lanczos residual, relative to θ, at which a pair of F should be accurate as a pair of A,
    /// and the residual that rounding alone leaves.
    fn precision(&self, theta: f64) -> (f64, f64);

    /// The predicted cost of applying it to one column.
    fn seconds(&self) -> f64;

    /// A block for Lanczos to start from, made of `random` vectors. It may ignore them unless they
    /// are `guided` by guesses.
    fn start(&self, random: &dyn Fn() -> Block, _guided: bool) -> Flow<Block> {
        Ok(random())
    }

    /// Removes rounding noise from nearly converged vectors.
    fn polish(&self, vectors: Block) -> Flow<Block> {
        self.apply(&vectors)
    }

    /// Whether Lanczos leaves noise in the vectors that would ruin a Rayleigh-Ritz step.
    fn needs_polish(&self) -> bool {
        false
    }

    /// Uses iterative refinement from now on.
    fn refine_solves(&self) {}

    /// The error bound that its solves give, if it has any.
    fn error_bound(&self) -> Option<&dyn ErrorBound> {
        None
    }
}
