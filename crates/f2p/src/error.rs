//! What can go wrong, each with its remedy.

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a problem or a run was refused. Rows and columns count from 0 in the fields, and from 1 in
/// the messages, as they do in matrix files.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum Error {
    /// The matrix is rectangular.
    #[error("the matrix is {rows} × {columns}, not square: only a square matrix has eigenvalues")]
    NotSquare { rows: usize, columns: usize },
    /// The matrix has no rows, or more than 32-bit indices can address.
    #[error("the matrix has {rows} rows: give one with 1 to {} rows", i32::MAX)]
    Size { rows: usize },
    /// An entry is NaN or infinite.
    #[error("entry ({}, {}) is {value}: every entry must be a finite number", row + 1, column + 1)]
    NotFinite { row: usize, column: usize, value: f64 },
    /// Two mirrored entries differ by more than rounding; these are the worst pair.
    #[error(
        "the matrix is not symmetric: entry ({0}, {1}) is {value} and entry ({1}, {0}) is \
         {mirrored}; store both triangles, or use (A + Aᵀ)/2",
        row + 1, column + 1
    )]
    NotSymmetric { row: usize, column: usize, value: f64, mirrored: f64 },
    /// An [`Operator`](crate::Operator) does not act like a finite symmetric matrix.
    #[error("the operator {fault}: it must apply one fixed, finite, symmetric matrix")]
    Operator { fault: &'static str },
    /// The mass matrix has the fault inside.
    #[error("in the mass matrix, {0}")]
    Mass(Box<Error>),
    /// The mass matrix is singular or indefinite.
    #[error(
        "the mass matrix is not positive definite: check that it is the second matrix of \
         A x = λ B x, and remove massless unknowns"
    )]
    MassNotPositiveDefinite,
    /// Two things that must have the same size do not.
    #[error("{what} has size {found} where {expected} is needed: make the sizes agree")]
    Mismatch { what: &'static str, expected: usize, found: usize },
    /// The ends are NaN, equal or reversed.
    #[error("({lower}, {upper}) is not an interval: give two numbers, the lower one first")]
    Interval { lower: f64, upper: f64 },
    /// A parameter is out of range.
    #[error("{name} {requirement}")]
    Parameter { name: &'static str, requirement: String },
    /// The method or engine does not apply to this problem.
    #[error("{what}: {remedy}")]
    Unsupported { what: &'static str, remedy: &'static str },
    /// The work would not fit in the memory allowed.
    #[error(
        "{what} needs about {} MB and the limit is {} MB: raise the limit, ask for fewer pairs \
         or choose another engine",
        needed.div_ceil(1_000_000), limit / 1_000_000
    )]
    Memory { what: &'static str, needed: u64, limit: u64 },
    /// The arithmetic overflowed or lost all accuracy.
    #[error("{step} broke down: rescale the matrix, or try another engine")]
    Breakdown { step: &'static str },
    /// The time limit passed, or the observer stopped the work, before there was any answer.
    #[error("the work was stopped before it had an answer: raise the time limit")]
    Interrupted,
    /// A saved state could not be written or read.
    #[error("the saved state is unusable ({0}): start the run afresh")]
    Saved(#[from] std::io::Error),
}

/// Refuses the parameter `name` unless `holds`.
pub(crate) fn require(holds: bool, name: &'static str, requirement: impl ToString) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::Parameter { name, requirement: requirement.to_string() })
    }
}

/// Refuses `what` unless it has the `expected` size.
pub(crate) fn require_size(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::Mismatch { what, expected, found }) }
}
