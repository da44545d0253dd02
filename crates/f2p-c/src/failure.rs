//! How a call ends: with a code for the program, and a message for its user.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use f2p::Error;

use crate::constants::*;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// Any end but a plain success. The code is a status, or FEAST's `info`.
pub struct Failure {
    pub code: c_int,
    pub message: String,
}

impl Failure {
    pub fn new(code: c_int, message: impl Display) -> Self {
        Self { code, message: message.to_string() }
    }

    pub fn argument(message: impl Display) -> Self {
        Self::new(F2P_BAD_ARGUMENT, message)
    }

    pub fn unknown(kind: &str, constant: c_int) -> Self {
        Self::argument(format_args!("{constant} is no {kind}: use one that f2p.h lists"))
    }

    pub fn with_code(self, code: c_int) -> Self {
        Self { code, ..self }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::Size { .. }
            | Error::Mismatch { .. }
            | Error::Interval { .. }
            | Error::Parameter { .. } => F2P_BAD_ARGUMENT,
            Error::NotFinite { .. }
            | Error::NotSymmetric { .. }
            | Error::NotHermitian { .. }
            | Error::ComplexSymmetric { .. }
            | Error::DiagonalNotReal { .. }
            | Error::Operator { .. }
            | Error::Mass(_)
            | Error::MassNotPositiveDefinite
            | Error::SingularPencil => F2P_BAD_MATRIX,
            Error::Unsupported { .. } => F2P_UNSUPPORTED,
            Error::Memory { .. } => F2P_NO_MEMORY,
            Error::OperatorFailed(_) => F2P_CALLBACK_FAILED,
            _ => F2P_FAILED,
        };
        Self::new(code, error)
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Runs a call from C, keeps its message, and gives its code. A panic becomes the code `on_panic`.
pub fn guarded(on_panic: c_int, call: impl FnOnce() -> Result<()>) -> c_int {
    let outcome = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|_| {
        Err(Failure::new(on_panic, "f2p has a fault of its own: report it, with the matrix"))
    });
    let Failure { code, message } = outcome.err().unwrap_or(Failure::new(F2P_OK, ""));
    let message = CString::new(message.replace('\0', "")).unwrap_or_default();
    // A thread that is ending may have lost its message already.
    let _ = MESSAGE.try_with(|kept| kept.replace(message));
    code
}

/// The message of this thread's last call, which lives until its next.
pub fn last_message() -> *const c_char {
    MESSAGE.try_with(|kept| kept.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
