//! What one solve of a sweep leaves for the next.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;

/// Links the solves of nearby problems, as in a parameter sweep or a self-consistent loop.
///
/// Give one to each `solve` as `sequence`. It keeps the ordering of the matrix's pattern, and the
/// last answer's vectors to start from.
#[pyclass(frozen, from_py_object, module = "pyf2p")]
#[derive(Clone, Default)]
pub struct Sequence(Arc<Mutex<f2p::Sequence>>);

#[pymethods]
impl Sequence {
    #[new]
    fn new() -> Self {
        Self::default()
    }
}

impl Sequence {
    /// Lends the state to `solve`. Meanwhile another solve finds it empty, and so never waits for
    /// one that Ctrl-C has left running, or that called it.
    pub fn lend<R>(&self, solve: impl FnOnce(&mut f2p::Sequence) -> R) -> R {
        let mut state = std::mem::take(&mut *self.state());
        let outcome = solve(&mut state);
        *self.state() = state;
        outcome
    }

    fn state(&self) -> MutexGuard<'_, f2p::Sequence> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
