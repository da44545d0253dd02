//! A NumPy array that a job reads in place.

use f2p::faer::MatRef;
use numpy::{Element, PyArray2, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The array of a `pyf2p._matrices.Dense`.
pub struct Dense<T> {
    /// Keeps the entries alive for a job that goes on after Ctrl-C has ended its call.
    _owner: Py<PyArray2<T>>,
    /// Of entry (0, 0). Unlike a pointer, it can be sent to the job.
    address: usize,
    shape: [usize; 2],
    /// In entries.
    strides: [isize; 2],
    /// Mirrored entries may differ by this share of their rows' largest.
    pub rounding: f64,
}

impl<T: Element> Dense<T> {
    pub fn borrowed_from(dense: &Bound<'_, PyAny>) -> PyResult<Self> {
        let array = dense.getattr("array")?.cast_into::<PyArray2<T>>()?;
        let (size, bytes) = (size_of::<T>() as isize, array.strides());
        if !array.data().is_aligned() || bytes.iter().any(|stride| stride % size != 0) {
            return Err(PyValueError::new_err("the array's entries are not aligned: pass a copy"));
        }
        Ok(Self {
            address: array.data().expose_provenance(),
            shape: [array.shape()[0], array.shape()[1]],
            strides: [bytes[0] / size, bytes[1] / size],
            rounding: dense.getattr("rounding")?.extract()?,
            _owner: array.unbind(),
        })
    }

    #[allow(unsafe_code, reason = "no safe borrow of an array can outlast the GIL and the call")]
    pub fn view(&self) -> MatRef<'_, T> {
        let first = std::ptr::with_exposed_provenance(self.address);
        let ([rows, columns], [down, across]) = (self.shape, self.strides);
        // SAFETY: NumPy holds an aligned `T` at each of these places, in one allocation that it
        // neither frees nor resizes while `_owner` refers to the array. Nothing here writes to it.
        // As for NumPy's own functions that release the GIL, the user must not do so meanwhile.
        unsafe { MatRef::from_raw_parts(first, rows, columns, down, across) }
    }
}
