//! Matrices known only by their action.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use faer::{Mat, MatMut, MatRef};
use num_complex::Complex64;

use crate::scalar::Number;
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

/// A symmetric or Hermitian matrix that is applied, never stored, by code that can fail. Its first
/// error ends the solve, and comes back in [`Error::OperatorFailed`].
///
/// ```
/// use f2p::faer::{MatMut, MatRef};
///
/// struct Remote;
///
/// impl f2p::FallibleOperator for Remote {
///     fn dim(&self) -> usize {
///         100
///     }
///     fn try_apply(&self, _: MatRef<f64>, _: MatMut<f64>) -> Result<(), f2p::OperatorError> {
///         Err("no connection".into())
///     }
/// }
///
/// let refusal = f2p::Problem::from_fallible_operator(&Remote).unwrap_err();
/// assert!(refusal.to_string().contains("no connection"));
/// ```
pub trait FallibleOperator<T = f64>: Sync {
    /// The number of rows.
    fn dim(&self) -> usize;

    /// Sets Y = A·X. Both have [`dim`](Self::dim) rows, and Y arrives zeroed.
    fn try_apply(&self, x: MatRef<'_, T>, y: MatMut<'_, T>) -> Result<(), OperatorError>;

    /// The machine epsilon of its arithmetic, which the test of its symmetry allows for. An operator
    /// in single precision also needs a looser tolerance.
    fn epsilon(&self) -> f64 {
        f64::EPSILON
    }
}

/// Whatever went wrong in a [`FallibleOperator`].
pub type OperatorError = Box<dyn std::error::Error + Send + Sync>;

#[derive(Clone, Copy)]
pub(super) enum Action<'a> {
    Real(&'a dyn Operator),
    Fallible(&'a dyn FallibleOperator),
    Hermitian(&'a dyn FallibleOperator<Complex64>),
}

/// An operator, times a factor.
#[derive(Clone)]
pub(super) struct Applied<'a> {
    pub action: Action<'a>,
    pub factor: f64,
    /// While this is set, products are NaN, on which every iteration stops.
    failure: Arc<Mutex<Option<OperatorError>>>,
}

impl<'a> Applied<'a> {
    pub fn new(action: Action<'a>) -> Self {
        Self { action, factor: 1.0, failure: Arc::default() }
    }

    pub fn dim(&self) -> usize {
        match self.action {
            Action::Real(operator) => operator.dim(),
            Action::Fallible(operator) => operator.dim(),
            Action::Hermitian(operator) => operator.dim(),
        }
    }

    pub fn failure(&self) -> MutexGuard<'_, Option<OperatorError>> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The operator times `x`, without the factor.
    pub fn apply(&self, x: &Block) -> Block {
        match self.action {
            Action::Real(operator) => self.through(x, |x, y| {
                operator.apply_block(x, y);
                Ok(())
            }),
            Action::Fallible(operator) => self.through(x, |x, y| operator.try_apply(x, y)),
            Action::Hermitian(operator) => self.through(x, |x, y| operator.try_apply(x, y)),
        }
    }

    fn through<T: Number>(
        &self,
        x: &Block,
        apply: impl FnOnce(MatRef<'_, T>, MatMut<'_, T>) -> Result<(), OperatorError>,
    ) -> Block {
        let mut y = Mat::zeros(x.nrows(), x.ncols());
        let mut failed = self.failure().is_some();
        if !failed
            && x.ncols() > 0
            && let Err(error) = apply(x.to_matrix().as_ref(), y.as_mut())
        {
            self.failure().get_or_insert(error);
            failed = true;
        }
        x.blank(x.ncols()).filled(|i, j| if failed { T::from(f64::NAN) } else { y[(i, j)] })
    }

    /// Tries the operator on the random vectors `x`, and returns an estimate of ‖A‖_F/√n.
    pub fn examine(&self, x: &Block) -> Result<f64> {
        let y = self.apply(x);
        if let Some(error) = self.failure().take() {
            return Err(Error::OperatorFailed(error));
        }
        let norm = |block: &Block| block.weighted_norms(None).into_iter().fold(0.0, f64::hypot);
        let projected: Mat<Complex64> = x.project(x.all_panels(), &y);
        if !projected.is_all_finite() {
            return Err(Error::Operator { fault: "returned NaN or infinity" });
        }
        let epsilon = match self.action {
            Action::Real(_) => f64::EPSILON,
            Action::Fallible(operator) => operator.epsilon(),
            Action::Hermitian(operator) => operator.epsilon(),
        };
        if (&projected - projected.adjoint()).norm_max() > (100.0 * epsilon).max(1e-9) * norm(&y) {
            let complex = x.layout().complex;
            return Err(Error::Operator {
                fault: if complex { "is not Hermitian" } else { "is not symmetric" },
            });
        }
        Ok(norm(&y) / norm(x))
    }
}
