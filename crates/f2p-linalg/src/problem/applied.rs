//! Matrices known only by their action on blocks.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use faer::{Mat, MatMut, MatRef};
use num_complex::Complex64;

use super::array::Array;
use super::{Csr, FallibleOperator, Operator, OperatorError, ShiftedSolver};
use crate::block::Layout;
use crate::scalar::Number;
use crate::{Block, Error, Result};

/// Two inner products of random vectors that agree to this share show no noise beyond rounding.
const EXACT: f64 = 1e-13;

/// An operator is refused if it is more asymmetric than this, and than this multiple of its noise.
const MOST_ASYMMETRY: (f64, f64) = (1e-9, 30.0);

/// Products with more relative noise are not those of one matrix. Half precision has a tenth of it.
const MOST_NOISE: f64 = 0.04;

/// A user's code or array, with entries of type `T`.
#[derive(Clone)]
pub enum Source<'a, T> {
    Operator(&'a dyn FallibleOperator<T>),
    Solver(&'a dyn ShiftedSolver<T>),
    Array(Array<'a, T>),
}

#[derive(Clone)]
pub enum Action<'a> {
    Infallible(&'a dyn Operator),
    Real(Source<'a, f64>),
    Complex(Source<'a, Complex64>),
}

/// Erases the type of the entries, so that the solver is compiled once.
pub trait Acts: Sized {
    fn action(source: Source<'_, Self>) -> Action<'_>;
}

impl Acts for f64 {
    fn action(source: Source<'_, Self>) -> Action<'_> {
        Action::Real(source)
    }
}

impl Acts for Complex64 {
    fn action(source: Source<'_, Self>) -> Action<'_> {
        Action::Complex(source)
    }
}

/// Evaluates `$body` on the [`Source`] of either type, or else `$otherwise`.
macro_rules! on_source {
    ($action:expr, $source:pat => $body:expr, $otherwise:expr) => {
        match $action {
            Action::Real($source) => $body,
            Action::Complex($source) => $body,
            _ => $otherwise,
        }
    };
}

/// An action, times a factor.
#[derive(Clone)]
pub struct Applied<'a> {
    action: Action<'a>,
    dim: usize,
    factor: f64,
    /// About the norm of each row, without the factor. It is empty for an inverse.
    rows: Arc<Vec<f64>>,
    /// The relative error of a product, if that is more than the rounding of double precision.
    pub(super) noise: f64,
    /// While this is set, products are NaN, on which every iteration stops.
    failure: Arc<Mutex<Option<OperatorError>>>,
}

impl<'a> Applied<'a> {
    pub(super) fn new(action: Action<'a>, dim: usize) -> Self {
        let rows = on_source!(&action, Source::Array(array) => array.row_norms(), Arc::default());
        Self { action, dim, factor: 1.0, rows, noise: 0.0, failure: Arc::default() }
    }

    pub fn dim(&self) -> usize {
        self.dim
    }

    pub(super) fn is_complex(&self) -> bool {
        matches!(self.action, Action::Complex(_))
    }

    pub fn is_array(&self) -> bool {
        on_source!(&self.action, Source::Array(_) => true, false)
    }

    /// The operations of one product, if its owner has said.
    pub fn operations(&self) -> Option<f64> {
        let declared = match &self.action {
            Action::Infallible(operator) => operator.operations(),
            action => on_source!(action, Source::Operator(operator) => operator.operations(), None),
        };
        declared.filter(|operations| operations.is_finite() && *operations >= 0.0)
    }

    pub(super) fn scaled(&self, factor: f64) -> Self {
        Self { factor: self.factor * factor, ..self.clone() }
    }

    pub(super) fn row_norms(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().map(|norm| norm * self.factor.abs())
    }

    fn failure(&self) -> MutexGuard<'_, Option<OperatorError>> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The error of the user's code, if it has failed since the last call.
    pub(super) fn check(&self) -> Result<()> {
        self.failure().take().map_or(Ok(()), |error| Err(Error::OperatorFailed(error)))
    }

    /// A shifted solver's count of the eigenvalues below `point`, in the user's units.
    pub fn count_below(&self, point: f64) -> Result<Option<usize>> {
        on_source!(&self.action, Source::Solver(solver) => solver.count_below(point), Ok(None))
            .map_err(Error::OperatorFailed)
    }

    pub fn times(&self, x: &Block) -> Block {
        match &self.action {
            Action::Infallible(operator) => self.through(x, |x, y| {
                operator.apply_block(x, y);
                Ok(())
            }),
            Action::Real(source) => self.through(x, |x, y| source.apply(x, y)),
            Action::Complex(source) => self.through(x, |x, y| source.apply(x, y)),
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
        let factor = if failed { f64::NAN } else { self.factor };
        x.blank(x.ncols()).filled(|i, j| y[(i, j)].times(factor))
    }

    fn block(&self, ncols: usize) -> Block {
        Block::laid_out(
            self.dim,
            ncols,
            Layout { complex: self.is_complex(), ..Layout::full() }.for_width(ncols),
        )
    }

    /// Tries an operator on two random vectors, for its symmetry and its size. Only if they show
    /// noise does their sum tell that from asymmetry.
    pub(super) fn examined(mut self) -> Result<Self> {
        let x = self.block(2).with_noise(0);
        let y = self.times(&x);
        self.check()?;
        let norm = |block: &Block| block.weighted_norms(None).into_iter().fold(0.0, f64::hypot);
        let projected: Mat<Complex64> = x.project(x.all_panels(), &y);
        if !projected.is_all_finite() {
            return Err(Error::Operator { fault: "returned NaN or infinity" });
        }
        let size = norm(&y).max(f64::MIN_POSITIVE);
        let epsilon =
            on_source!(&self.action, Source::Operator(operator) => operator.epsilon(), 0.0);
        let asymmetry = (&projected - projected.adjoint()).norm_max() / size;
        let mut noise = if epsilon > f64::EPSILON { epsilon } else { 0.0 };
        if asymmetry > EXACT.max(4.0 * epsilon) {
            let sum = Mat::from_fn(2, 1, |_, _| 1.0);
            let mut defect = self.times(&x.times(sum.as_ref()));
            self.check()?;
            defect.add_product(&y, 0, sum.as_ref(), -1.0);
            noise = noise.max(norm(&defect) / size);
            if noise > MOST_NOISE || !defect.is_finite() {
                return Err(Error::Operator { fault: "is not linear" });
            } else if asymmetry > MOST_ASYMMETRY.0.max(MOST_ASYMMETRY.1 * noise) {
                return Err(Error::Operator {
                    fault: if self.is_complex() { "is not Hermitian" } else { "is not symmetric" },
                });
            }
            noise = noise.max(asymmetry / 4.0);
        }
        let (images, length) = (y.to_matrix::<Complex64>(), norm(&x) / (self.dim as f64).sqrt());
        (self.noise, self.rows) = (
            noise,
            Arc::new(
                images.row_iter().map(|row| row[0].norm().hypot(row[1].norm()) / length).collect(),
            ),
        );
        Ok(self)
    }

    /// Its entries: an array's own, or else the Hermitian part of its products with the unit vectors.
    pub(super) fn to_csr(&self) -> Result<Csr> {
        let stored = on_source!(&self.action, Source::Array(array) => array.to_csr(), {
            let columns: Mat<Complex64> = self.times(&self.block(self.dim).filled(|i, j| f64::from(i == j))).to_matrix();
            self.check()?;
            if !columns.is_all_finite() {
                return Err(Error::Operator { fault: "returned NaN or infinity" });
            }
            Csr::from_dense(self.dim, |i, j| columns[(i, j)] / 2.0 + columns[(j, i)].conj() / 2.0)
        });
        Ok(stored)
    }
}

impl<T: Number> Source<'_, T> {
    fn apply(&self, x: MatRef<'_, T>, y: MatMut<'_, T>) -> Result<(), OperatorError> {
        match self {
            Self::Operator(operator) => operator.try_apply(x, y),
            Self::Solver(solver) => solver.solve(x, y),
            Self::Array(array) => {
                array.multiply(x, y);
                Ok(())
            }
        }
    }
}
