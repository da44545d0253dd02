//! A user's operators and solvers, which a job calls on the thread that started it.

use f2p::faer::{MatMut, MatRef};
use f2p::{FallibleOperator, OperatorError, ShiftedSolver};
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;

use crate::arrays::Columns;
use crate::matrix::Entry;
use crate::worker::Caller;

/// What the job needs to know of a `pyf2p._operators.Applied`.
#[derive(Clone, Copy, FromPyObject)]
pub struct Applied {
    dim: usize,
    epsilon: f64,
    operations: Option<f64>,
}

/// The operator that the caller's pencil has in its `field`.
pub struct Operator<'a> {
    pub field: &'static str,
    pub applied: Applied,
    pub caller: &'a Caller,
}

/// Calls `call` with a field of the caller's pencil.
fn ask<R: Send + 'static>(
    caller: &Caller,
    field: &'static str,
    call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<R> + Send + 'static,
) -> Result<R, OperatorError> {
    let answer = caller.ask(move |callbacks| {
        callbacks.pencil.as_ref().map(|pencil| call(&pencil.getattr(field)?)).transpose()
    });
    Ok(answer.flatten().ok_or("the caller has an exception to raise")?)
}

impl<T: Entry> FallibleOperator<T> for Operator<'_> {
    fn dim(&self) -> usize {
        self.applied.dim
    }

    fn epsilon(&self) -> f64 {
        self.applied.epsilon
    }

    fn operations(&self) -> Option<f64> {
        self.applied.operations
    }

    fn try_apply(&self, x: MatRef<'_, T>, mut y: MatMut<'_, T>) -> Result<(), OperatorError> {
        let (shape, x) = (x.shape(), Columns::of(x));
        let product = ask(self.caller, self.field, move |operator| {
            let product = operator.call_method1(intern!(operator.py(), "apply"), (x,))?;
            Some(Columns::<T>::copied_from(&product)?)
                .filter(|product| product.view().shape() == shape)
                .ok_or_else(|| PyValueError::new_err("the operator's product has the wrong shape"))
        })?;
        y.copy_from(product.view());
        Ok(())
    }
}

/// The user's solver for A − `shift`·M.
pub struct Shifted<'a> {
    pub shift: f64,
    pub inverse: Operator<'a>,
}

impl<T: Entry> ShiftedSolver<T> for Shifted<'_> {
    fn shift(&self) -> f64 {
        self.shift
    }

    fn solve(&self, b: MatRef<'_, T>, x: MatMut<'_, T>) -> Result<(), OperatorError> {
        self.inverse.try_apply(b, x)
    }

    fn count_below(&self, point: f64) -> Result<Option<usize>, OperatorError> {
        ask(self.inverse.caller, "count_below", move |count| count.call1((point,))?.extract())
    }
}
