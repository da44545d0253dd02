//! What a user can bring in place of a stored matrix: its products, or solves with it.

use faer::{MatMut, MatRef};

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

    /// About how many floating-point operations one product with a vector takes. Without this, products
    /// are taken to be dear, and the solver spends as few as it can.
    fn operations(&self) -> Option<f64> {
        None
    }
}

/// A symmetric or Hermitian matrix that is applied, never stored, by code that can fail. Its first
/// error ends the solve, and comes back in [`Error::OperatorFailed`](crate::Error::OperatorFailed).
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

    /// The machine epsilon of its arithmetic. Any further noise, as of an inner iteration, is measured.
    fn epsilon(&self) -> f64 {
        f64::EPSILON
    }

    /// About how many floating-point operations one product with a vector takes. Without this, products
    /// are taken to be dear, and the solver spends as few as it can.
    fn operations(&self) -> Option<f64> {
        None
    }
}

/// Whatever went wrong in a [`FallibleOperator`].
pub type OperatorError = Box<dyn std::error::Error + Send + Sync>;

/// A user's own solver for A − σB at one shift σ, where B is the identity if there is no mass.
///
/// ```
/// use f2p::faer::{MatMut, MatRef};
/// use f2p::{Interval, OperatorError, Problem, ShiftedSolver, Solver};
///
/// /// For the matrix diag(0, 1, 2, …).
/// struct Divide;
///
/// impl ShiftedSolver for Divide {
///     fn shift(&self) -> f64 {
///         500.3
///     }
///     fn solve(&self, b: MatRef<f64>, mut x: MatMut<f64>) -> Result<(), OperatorError> {
///         for (i, j) in (0..b.nrows()).flat_map(|i| (0..b.ncols()).map(move |j| (i, j))) {
///             x[(i, j)] = b[(i, j)] / (i as f64 - self.shift());
///         }
///         Ok(())
///     }
///     fn count_below(&self, point: f64) -> Result<Option<usize>, OperatorError> {
///         Ok(Some(point.ceil().clamp(0.0, 1000.0) as usize))
///     }
/// }
///
/// let problem = Problem::diagonal(&Vec::from_iter((0..1000).map(f64::from)))?;
/// let problem = problem.with_shifted_solver(&Divide)?;
/// let solution = Solver::new(&problem, Interval::ALL).nearest(2, 500.3).solve()?;
/// assert!(solution.certified && (solution.eigenvalues[1] - 501.0).abs() < 1e-9);
/// # Ok::<(), f2p::Error>(())
/// ```
pub trait ShiftedSolver<T = f64>: Sync {
    /// σ. The eigenvalues nearest to it converge first.
    fn shift(&self) -> f64;

    /// Sets X = (A − σB)⁻¹·`b`. X arrives zeroed.
    fn solve(&self, b: MatRef<'_, T>, x: MatMut<'_, T>) -> Result<(), OperatorError>;

    /// How many eigenvalues lie below a finite `point`, if it can tell: the negative pivots of
    /// A − `point`·B. The counts are trusted, and certify the answer.
    fn count_below(&self, _point: f64) -> Result<Option<usize>, OperatorError> {
        Ok(None)
    }
}
