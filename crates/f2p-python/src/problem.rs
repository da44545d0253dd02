//! The eigenproblem that Python describes: matrices, arrays, and operators on the caller's thread.

use std::sync::Arc;

use f2p::Problem;
use pyo3::prelude::*;

use crate::arrays::Columns;
use crate::dense::Dense;
use crate::errors::Failure;
use crate::matrix::{Compressed, Entry};
use crate::operator::{Applied, Operator, Shifted};
use crate::worker::{Callbacks, Caller, run};

/// A `pyf2p._pencil.Pencil`.
#[derive(FromPyObject)]
pub struct Pencil<'py>(Bound<'py, PyAny>);

/// A or M, in a form that a job can own.
enum Matrix<T> {
    Stored(Compressed<T>),
    Applied(Applied),
}

impl<T: Entry> Matrix<T> {
    fn of(matrix: &Bound<'_, PyAny>) -> PyResult<Self> {
        if matrix.hasattr("apply")? {
            return matrix.extract().map(Self::Applied);
        }
        Compressed::copied_from(matrix).map(Self::Stored)
    }
}

/// A may be a dense array too.
enum First<T> {
    Dense(Arc<Dense<T>>),
    Other(Matrix<T>),
}

impl<'py> Pencil<'py> {
    pub fn is_complex(&self) -> PyResult<bool> {
        self.0.getattr("is_complex")?.extract()
    }

    /// Checks the problem and runs `job` on it, both without the GIL.
    pub fn run<T: Entry, R: IntoPyObject<'py> + Send + 'static>(
        &self,
        threads: Option<usize>,
        progress: Option<Bound<'py, PyAny>>,
        job: impl for<'a> FnOnce(&'a Problem<'a, T>, &'a Caller) -> Result<R, Failure> + Send + 'static,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (matrix, mass) = (self.0.getattr("matrix")?, self.0.getattr("mass")?);
        // The call keeps a share of the array, so that it is released at once, under the GIL.
        let array = matrix.hasattr("array")?.then(|| Dense::borrowed_from(&matrix).map(Arc::new));
        let array = array.transpose()?;
        let matrix = match &array {
            Some(array) => First::Dense(Arc::clone(array)),
            None => First::Other(Matrix::of(&matrix)?),
        };
        let mass = (!mass.is_none()).then(|| Matrix::<T>::of(&mass)).transpose()?;
        let inverse_mass: Option<Applied> = self.0.getattr("inverse_mass")?.extract()?;
        let shifted_inverse: Option<Applied> = self.0.getattr("shifted_inverse")?.extract()?;
        let preconditioner: Option<Applied> = self.0.getattr("preconditioner")?.extract()?;
        let near_null = self.0.getattr("near_null")?;
        let near_null =
            (!near_null.is_none()).then(|| Columns::<T>::copied_from(&near_null)).transpose()?;
        let shift = self.0.getattr("shift")?.extract()?;
        let callbacks = Callbacks { pencil: Some(self.0.clone()), progress };
        run(self.0.py(), threads, &callbacks, move |caller| {
            let operator = |field, applied| Operator { field, applied, caller };
            let inverse_mass = inverse_mass.map(|applied| operator("inverse_mass", applied));
            let preconditioner = preconditioner.map(|applied| operator("preconditioner", applied));
            let shifted = shifted_inverse
                .map(|applied| Shifted { shift, inverse: operator("shifted_inverse", applied) });
            let (array, matrix_operator, mass_operator);
            let mut problem = match matrix {
                First::Dense(dense) => {
                    array = dense;
                    Problem::dense_within(array.view(), array.rounding)?
                }
                First::Other(Matrix::Stored(matrix)) => matrix.offer(T::stored)?,
                First::Other(Matrix::Applied(applied)) => {
                    matrix_operator = operator("matrix", applied);
                    T::applied(&matrix_operator)?
                }
            };
            problem = match mass {
                Some(Matrix::Stored(mass)) => mass.offer(|mass| problem.clone().with_mass(mass))?,
                Some(Matrix::Applied(applied)) => {
                    mass_operator = operator("mass", applied);
                    problem.with_mass_operator(&mass_operator)?
                }
                None => problem,
            };
            if let Some(inverse) = &inverse_mass {
                problem = problem.with_inverse_mass(inverse)?;
            }
            if let Some(solver) = &shifted {
                problem = problem.with_shifted_solver(solver)?;
            }
            if let Some(inverse) = &preconditioner {
                problem = problem.with_preconditioner(inverse)?;
            }
            if let Some(vectors) = near_null {
                problem = problem.with_near_null_vectors(vectors.view())?;
            }
            job(&problem, caller)
        })
    }
}
