//! Arrays that are filled on any thread, and handed to NumPy without another copy.

use f2p::Block;
use f2p::faer::MatRef;
use numpy::ndarray::{Array2, ShapeBuilder};
use numpy::{Element, IntoPyArray, PyArray1, PyArray2, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;

/// Entries that one task copies.
const TASK_ENTRIES: usize = 1 << 16;

/// Becomes an array, where a `Vec` would become a list.
pub struct Vector<T = f64>(pub Vec<T>);

impl<'py, T: Element> IntoPyObject<'py> for Vector<T> {
    type Target = PyArray1<T>;
    type Output = Bound<'py, PyArray1<T>>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(self.0.into_pyarray(py))
    }
}

/// A matrix in Fortran's order.
pub struct Columns<T = f64> {
    shape: (usize, usize),
    entries: Vec<T>,
}

impl<T: Element + Copy + Default> Columns<T> {
    pub fn of(matrix: MatRef<'_, T>) -> Self {
        let rows = matrix.nrows().max(1);
        let mut entries = vec![T::default(); matrix.nrows() * matrix.ncols()];
        let columns = entries.par_chunks_mut(rows).with_min_len(TASK_ENTRIES.div_ceil(rows));
        columns.enumerate().for_each(|(j, column)| match matrix.col(j).try_as_col_major() {
            Some(contiguous) => column.copy_from_slice(contiguous.as_slice()),
            None => column.iter_mut().zip(matrix.col(j).iter()).for_each(|(to, x)| *to = *x),
        });
        Self { shape: matrix.shape(), entries }
    }

    pub fn copied_from(array: &Bound<'_, PyAny>) -> PyResult<Self> {
        let array: PyReadonlyArray2<'_, T> = array.extract()?;
        let transposed = array.as_array().reversed_axes();
        let entries =
            transposed.as_slice().map_or_else(|| transposed.iter().copied().collect(), Vec::from);
        Ok(Self { shape: (transposed.ncols(), transposed.nrows()), entries })
    }

    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(&self.entries, self.shape.0, self.shape.1)
    }
}

impl Columns {
    pub fn of_block(block: &Block) -> Self {
        Self::of(block.to_mat().as_ref())
    }

    pub fn block(&self) -> Block {
        let matrix = self.view();
        Block::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
    }
}

impl<'py, T: Element> IntoPyObject<'py> for Columns<T> {
    type Target = PyArray2<T>;
    type Output = Bound<'py, PyArray2<T>>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let array = Array2::from_shape_vec(self.shape.f(), self.entries)
            .map_err(|cause| PyValueError::new_err(cause.to_string()))?;
        Ok(array.into_pyarray(py))
    }
}
