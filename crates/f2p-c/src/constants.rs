//! The constants of `f2p.h`. Each kind has its own range, so that one in the wrong place is refused.

use std::ffi::c_int;

/// Status: done, and any answer is complete.
pub const F2P_OK: c_int = 0;
/// Status: there is a solution, but pairs may be missing from it. The message says why.
pub const F2P_PARTIAL: c_int = 1;
/// Status: a null pointer, an unknown constant, or a number out of range.
pub const F2P_BAD_ARGUMENT: c_int = -1;
/// Status: bad indices, entries that are not finite, or matrices with no real eigenvalues.
pub const F2P_BAD_MATRIX: c_int = -2;
/// Status: the engine or an option does not apply to this problem.
pub const F2P_UNSUPPORTED: c_int = -3;
/// Status: the work would not fit in the memory limit.
pub const F2P_NO_MEMORY: c_int = -4;
/// Status: a callback returned something other than 0.
pub const F2P_CALLBACK_FAILED: c_int = -5;
/// Status: the solver broke down, or reached its time limit before it had any answer.
pub const F2P_FAILED: c_int = -6;

/// Scalar: an entry is a double.
pub const F2P_REAL: c_int = 101;
/// Scalar: an entry is two doubles, the real part first.
pub const F2P_COMPLEX: c_int = 102;

/// Role: A, in A x = lambda B x.
pub const F2P_MATRIX: c_int = 201;
/// Role: B, which is the identity unless it is given.
pub const F2P_MASS: c_int = 202;
/// Role: a positive definite approximate inverse of A, for the lowest pairs. It must be a callback.
pub const F2P_PRECONDITIONER: c_int = 203;

/// Part: both triangles are stored.
pub const F2P_FULL: c_int = 301;
/// Part: the diagonal and the entries above it.
pub const F2P_UPPER: c_int = 302;
/// Part: the diagonal and the entries below it.
pub const F2P_LOWER: c_int = 303;

/// Question: every pair of the interval. This is the default.
pub const F2P_ALL: c_int = 401;
/// Question: its k lowest.
pub const F2P_LOWEST: c_int = 402;
/// Question: its k highest.
pub const F2P_HIGHEST: c_int = 403;
/// Question: its k nearest to a target.
pub const F2P_NEAREST: c_int = 404;
/// Question: its k farthest from zero.
pub const F2P_LARGEST_MAGNITUDE: c_int = 405;

/// Option: the largest residual, relative to the size of a row of A; 1e-12 by default.
pub const F2P_TOLERANCE: c_int = 501;
/// Option: bounds each value's error by this share of the value instead.
pub const F2P_RELATIVE_TOLERANCE: c_int = 502;
/// Option: 1 includes the eigenvalues on the ends of the interval.
pub const F2P_CLOSED: c_int = 503;
/// Option: 1 proves the count by a factorization, even where that costs more.
pub const F2P_CERTIFY: c_int = 504;
/// Option: the seed of the random vectors; 0 by default.
pub const F2P_SEED: c_int = 505;
/// Option: in bytes; by default 80% of what is free.
pub const F2P_MEMORY_LIMIT: c_int = 506;
/// Option: in seconds.
pub const F2P_TIME_LIMIT: c_int = 507;
/// Option: the most filter passes.
pub const F2P_MAX_ITERATIONS: c_int = 508;
/// Option: the number of threads; 0, the default, leaves it to the environment.
pub const F2P_THREADS: c_int = 509;
/// Option: the floating-point operations of A's callback for one vector. Without it, the solver
/// spares products at the cost of other work.
pub const F2P_OPERATIONS: c_int = 510;

/// Vectors: guesses at eigenvectors.
pub const F2P_START: c_int = 601;
/// Vectors: only eigenvectors that are orthogonal to these are sought.
pub const F2P_ORTHOGONAL_TO: c_int = 602;
/// Vectors: up to eight that A sends to nearly zero, such as rigid motions, for multigrid.
pub const F2P_NEAR_NULL: c_int = 603;

/// Array: the eigenvalues, ascending.
pub const F2P_VALUES: c_int = 701;
/// Array: n entries for each value, one vector after another. Only this array can be complex.
pub const F2P_VECTORS: c_int = 702;
/// Array: how far each value can be from a true eigenvalue.
pub const F2P_ERROR_BOUNDS: c_int = 703;
/// Array: each pair's residual, as the tolerance measures it.
pub const F2P_RESIDUALS: c_int = 704;
/// Array: the eigenvalues left out because they lie on an end of an open interval.
pub const F2P_ON_BOUNDARY: c_int = 705;
/// Array: empty, or the size beyond which a singular mass's eigenvalues were taken as infinite.
pub const F2P_INFINITE_BEYOND: c_int = 706;

/// Property: a factorization or a dense solve proves that no eigenvalue is missing.
pub const F2P_CERTIFIED: c_int = 801;
/// Property: k cuts through a multiple eigenvalue.
pub const F2P_SPLITS_MULTIPLE: c_int = 802;
/// Property: B is indefinite, so the vectors are normalized by A instead.
pub const F2P_NORMALIZED_BY_MATRIX: c_int = 803;
/// Property: A and B share null vectors, which may be added to any eigenvector.
pub const F2P_SHARES_NULL_VECTORS: c_int = 804;
