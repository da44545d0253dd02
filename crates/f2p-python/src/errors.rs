//! Which Python exception each error becomes.

use pyo3::exceptions::{
    PyConnectionError, PyMemoryError, PyOSError, PyRuntimeError, PyTimeoutError, PyValueError,
};
use pyo3::{PyErr, create_exception};

// Python catches these two, to try again with the matrices' entries.
create_exception!(
    pyf2p._native,
    Unsupported,
    PyValueError,
    "No engine takes this form of problem."
);
create_exception!(
    pyf2p._native,
    BadOperator,
    PyValueError,
    "The products fit no Hermitian matrix."
);

/// Why a job failed. It becomes an exception on the caller's thread.
pub enum Failure {
    Solver(f2p::Error),
    Loader(f2p_matrices::Error),
    Invalid(String),
}

impl From<f2p::Error> for Failure {
    fn from(error: f2p::Error) -> Self {
        Self::Solver(error)
    }
}

impl From<f2p_matrices::Error> for Failure {
    fn from(error: f2p_matrices::Error) -> Self {
        Self::Loader(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Solver(error) => from_solver(&error),
            Failure::Loader(error) => from_loader(&error),
            Failure::Invalid(message) => PyValueError::new_err(message),
        }
    }
}

fn from_solver(error: &f2p::Error) -> PyErr {
    let message = error.to_string();
    match error {
        f2p::Error::Memory { .. } => PyMemoryError::new_err(message),
        f2p::Error::Interrupted => PyTimeoutError::new_err(message),
        f2p::Error::Breakdown { .. } => PyRuntimeError::new_err(message),
        f2p::Error::Unsupported { .. } => Unsupported::new_err(message),
        f2p::Error::Operator { .. } => BadOperator::new_err(message),
        _ if names_an_entry(error) => {
            PyValueError::new_err(format!("{message} (rows and columns count from 1 here)"))
        }
        _ => PyValueError::new_err(message),
    }
}

fn names_an_entry(error: &f2p::Error) -> bool {
    use f2p::Error::{
        ComplexSymmetric, DiagonalNotReal, Mass, NotFinite, NotHermitian, NotSymmetric,
    };
    match error {
        Mass(inner) => names_an_entry(inner),
        NotFinite { .. }
        | NotSymmetric { .. }
        | NotHermitian { .. }
        | ComplexSymmetric { .. }
        | DiagonalNotReal { .. } => true,
        _ => false,
    }
}

fn from_loader(error: &f2p_matrices::Error) -> PyErr {
    use f2p_matrices::Error::{Cache, Io, TooLarge, Unavailable};
    let mut message = error.to_string();
    if message.contains(" --") || message.contains("`--") {
        message += " (in Python, a flag such as --first-line header is first_line=\"header\")";
    }
    match error {
        // The kind chooses the subclass, such as FileNotFoundError.
        Io { cause, .. } => std::io::Error::new(cause.kind(), message).into(),
        Cache { .. } => PyOSError::new_err(message),
        Unavailable { .. } => PyConnectionError::new_err(message),
        TooLarge { .. } => PyMemoryError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
