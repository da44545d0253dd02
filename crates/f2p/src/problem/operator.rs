//! Matrices known only by their action.

use faer::{Mat, MatMut, MatRef};

use crate::{Block, Error, Result};

/// A real symmetric matrix that is applied, never stored.
///
/// ```
/// struct Levels(usize);
///
/// impl f2p::Operator for Levels {
///     fn dim(&self) -> usize {
///         self.0
///     }
///     fn apply(&self, x: &[f64], y: &mut [f64]) {
///         (0..self.0).for_each(|i| y[i] = i as f64 * x[i]);
///     }
/// }
///
/// let problem = f2p::Problem::from_operator(&Levels(100))?;
/// assert_eq!(problem.dim(), 100);
/// # Ok::<(), f2p::Error>(())
/// ```
pub trait Operator: Sync {
    /// The number of rows.
    fn dim(&self) -> usize;

    /// Sets y = A·x. Both have [`dim`](Self::dim) entries, and y arrives zeroed.
    fn apply(&self, x: &[f64], y: &mut [f64]);

    /// Sets Y = A·X. By default the columns go through [`apply`](Self::apply), in parallel.
    fn apply_block(&self, x: MatRef<'_, f64>, y: MatMut<'_, f64>) {
        use rayon::prelude::*;
        y.par_col_iter_mut().zip(x.par_col_iter()).for_each(|(y, x)| {
            let mut out = vec![0.0; y.nrows()];
            self.apply(&Vec::from_iter(x.iter().copied()), &mut out);
            y.iter_mut().zip(out).for_each(|(y, value)| *y = value);
        });
    }
}

pub(super) fn apply(operator: &dyn Operator, x: &Block) -> Mat<f64> {
    let mut y = Mat::zeros(x.nrows(), x.ncols());
    operator.apply_block(x.to_mat().as_ref(), y.as_mut());
    y
}

/// Tries the operator on random vectors, and returns an estimate of ‖A‖_F/√n.
pub(super) fn examine(operator: &dyn Operator) -> Result<f64> {
    let x = Block::random(operator.dim(), 16, 0);
    let y = apply(operator, &x);
    if !y.is_all_finite() {
        return Err(Error::Operator { fault: "returned NaN or infinity" });
    }
    let projected = x.gram(&Block::from_mat(y.as_ref()))?;
    if (&projected - projected.transpose()).norm_max() > 1e-9 * y.norm_l2() {
        return Err(Error::Operator { fault: "is not symmetric" });
    }
    Ok(y.norm_l2() / x.to_mat().norm_l2())
}
