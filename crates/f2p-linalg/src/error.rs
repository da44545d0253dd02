//! What can go wrong, each with its remedy.

use num_complex::Complex64;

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
    /// The mass matrix is indefinite, and A is not definite either.
    #[error(
        "the mass matrix is not positive definite or semidefinite, and the first matrix is not \
         definite, so the eigenvalues may be complex: check that the mass is the second matrix of \
         A x = λ B x, or for buckling that the structure is supported"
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
        "{what} needs about {0} MB and the limit is {1} MB: raise the limit to {0} MB, ask for fewer \
         pairs or choose another engine",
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
    /// Two mirrored entries are not conjugates; these are the worst pair.
    #[error(
        "the matrix is not Hermitian: entry ({0}, {1}) is {value} and entry ({1}, {0}) is \
         {mirrored}; store both triangles, or use (A + Aᴴ)/2",
        row + 1, column + 1
    )]
    #[non_exhaustive]
    NotHermitian { row: usize, column: usize, value: Complex64, mirrored: Complex64 },
    /// Mirrored entries are equal where they should be conjugates.
    #[error(
        "the matrix is complex symmetric, not Hermitian, so its eigenvalues are complex: entries \
         ({0}, {1}) and ({1}, {0}) are both {value}; conjugate one triangle if that was meant",
        row + 1, column + 1
    )]
    #[non_exhaustive]
    ComplexSymmetric { row: usize, column: usize, value: Complex64 },
    /// An entry on the diagonal has an imaginary part.
    #[error(
        "the matrix is not Hermitian, since its diagonal is not real: entry ({0}, {0}) is {value}; \
         remove any damping or absorbing term",
        row + 1
    )]
    #[non_exhaustive]
    DiagonalNotReal { row: usize, value: Complex64 },
    /// A − λB is singular, to rounding, whatever λ is.
    #[error(
        "the pencil is singular: both matrices send some vector to zero, to rounding, so every number \
         is an eigenvalue; remove redundant constraints, massless loose parts or nearly dependent \
         basis functions"
    )]
    SingularPencil,
    /// A [`FallibleOperator`](crate::FallibleOperator) returned the error inside.
    #[error("the operator failed: {0}")]
    OperatorFailed(#[source] Box<dyn std::error::Error + Send + Sync>),
    /// A user's inverse, or shifted solver, belongs to another matrix.
    #[error("{what}: it leaves a relative residual of {residual:.1e}; correct it, or leave it out")]
    #[non_exhaustive]
    NotInverse { what: &'static str, residual: f64 },
}

/// Refuses the parameter `name` unless `holds`.
pub fn require(holds: bool, name: &'static str, requirement: impl ToString) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::Parameter { name, requirement: requirement.to_string() })
    }
}

/// Refuses `what` unless it has the `expected` size.
pub fn require_size(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::Mismatch { what, expected, found }) }
}
