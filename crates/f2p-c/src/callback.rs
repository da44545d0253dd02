//! A caller's function as an operator. The solver's threads send each product to the caller's.

use std::ffi::c_int;
use std::sync::mpsc::{self, Sender};

use f2p::faer::{MatMut, MatRef};
use f2p::{FallibleOperator, OperatorError};

use crate::matrix::Entry;

/// Takes a number of columns, X and a zeroed Y, and returns 0 if it has set Y.
pub type Callback = Box<dyn Fn(c_int, &[f64], &mut [f64]) -> c_int>;

/// A request for a product with the callback that has this `role`.
pub struct Product {
    pub role: c_int,
    columns: c_int,
    x: Vec<f64>,
    reply: Sender<Result<Vec<f64>, c_int>>,
}

impl Product {
    pub fn compute(self, callback: &Callback) {
        let mut y = vec![0.0; self.x.len()];
        let code = callback(self.columns, &self.x, &mut y);
        // Nobody waits for the reply only if the solve has failed already.
        let _ = self.reply.send(if code == 0 { Ok(y) } else { Err(code) });
    }
}

pub struct Operator<'a> {
    pub role: c_int,
    pub dim: usize,
    pub operations: Option<f64>,
    pub caller: &'a Sender<Product>,
}

impl<T: Entry> FallibleOperator<T> for Operator<'_> {
    fn dim(&self) -> usize {
        self.dim
    }

    fn try_apply(&self, x: MatRef<'_, T>, mut y: MatMut<'_, T>) -> Result<(), OperatorError> {
        let (reply, replies) = mpsc::channel();
        let (role, columns) = (self.role, c_int::try_from(x.ncols())?);
        let entries = x.col_iter().flat_map(|column| column.iter());
        let x = entries.flat_map(|entry| bytemuck::cast_slice(std::slice::from_ref(entry)));
        self.caller.send(Product { role, columns, x: x.copied().collect(), reply })?;
        let image = replies.recv()?.map_err(|code| format!("its callback returned {code}"))?;
        let image: &[T] = bytemuck::cast_slice(&image);
        y.copy_from(MatRef::from_column_major_slice(image, self.dim, columns as usize));
        Ok(())
    }

    fn operations(&self) -> Option<f64> {
        self.operations
    }
}
