//! The values of `info` that FEAST and MKL document.

use std::ffi::c_int;

use f2p::Error;

use crate::failure::Failure;

pub const NONE_FOUND: c_int = 1;
pub const NOT_CONVERGED: c_int = 2;
pub const M0_TOO_SMALL: c_int = 3;
pub const SUBSPACE_ONLY: c_int = 4;
pub const COUNT_ONLY: c_int = 5;
pub const BAD_INTERVAL: c_int = 200;
pub const BAD_M0: c_int = 201;
pub const BAD_N: c_int = 202;
pub const NO_MEMORY: c_int = -1;
pub const SOLVER_FAILED: c_int = -2;
pub const MASS_NOT_DEFINITE: c_int = -4;

/// For `fpm(entry)`.
pub fn bad_parameter(entry: usize) -> c_int {
    100 + entry as c_int
}

/// For the argument in this `place`, counted from 1.
pub fn bad_argument(place: c_int) -> c_int {
    -100 - place
}

/// For an error that comes once the matrices have been accepted.
pub fn of_solver(error: Error) -> Failure {
    let code = match error {
        Error::Memory { .. } => NO_MEMORY,
        Error::MassNotPositiveDefinite | Error::SingularPencil => MASS_NOT_DEFINITE,
        _ => SOLVER_FAILED,
    };
    Failure::new(code, error)
}
