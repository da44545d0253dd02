//! What the solver returns.

use std::fmt;

use f2p_linalg::named;
use faer::Mat;

use crate::engine::{EngineKind, Work};

/// The eigenpairs of an interval.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<T = f64> {
    /// Ascending, each as often as it is repeated.
    pub eigenvalues: Vec<f64>,
    /// One column for each eigenvalue; orthonormal, or B-orthonormal with a mass matrix,
    /// unless they are [`normalized_by_matrix`](Self::normalized_by_matrix). A negative semidefinite
    /// mass gives xᴴBx = −1.
    pub eigenvectors: Mat<T>,
    /// How far each value can be from a true eigenvalue, a different one for each value. It covers
    /// the residual and the rounding of the entries, and holds in a partial answer too.
    pub error_bounds: Vec<f64>,
    /// ‖Ax − λBx‖/(μ‖x‖) for each pair, where μ = ‖A‖_F/√n.
    pub residuals: Vec<f64>,
    /// Eigenvalues whose error bounds reach an end. A [closed](crate::Solver::closed) interval has them
    /// among its `eigenvalues` instead.
    pub on_boundary: Vec<f64>,
    /// Whether the number of pairs asked for cuts through a multiple eigenvalue: a copy of one that
    /// is returned has been left out, so its vectors are only a part of its eigenspace.
    pub splits_multiple: bool,
    /// Whether B is indefinite, as in buckling, so that the vectors have |xᴴAx| = 1 instead. If A is
    /// not quite definite, it is A − τB for a small τ that makes it so.
    pub normalized_by_matrix: bool,
    /// Where a singular or indefinite mass gives infinite eigenvalues, the size beyond which they were
    /// taken as infinite, if the answer depends on that. A finite one may lie further out.
    pub infinite_beyond: Option<f64>,
    /// How many independent vectors both matrices send to zero, such as the constant pressure in a
    /// closed box. They were deflated, and any multiple of them may be added to an eigenvector.
    pub shared_null_vectors: usize,
    /// Whether these are all the pairs asked for.
    pub status: Status,
    /// Whether inertia proves that none is missing. Otherwise a complete answer rests on a check
    /// with fresh random vectors.
    pub certified: bool,
    /// False if the [check for missed pairs](crate::Solver::check_for_misses) was left out. Even a
    /// complete answer may then lack copies of a multiple eigenvalue, or what the start vectors lacked.
    pub checked: bool,
    /// The method that ran.
    pub method: Method,
    /// The engine that ran.
    pub engine: EngineKind,
    /// What it cost.
    pub work: Work,
}

/// Whether a [`Solution`] is the whole answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Status {
    /// Every pair asked for is there, to the tolerance.
    Complete,
    /// The pairs returned are true ones, but others may be missing.
    Partial(Shortfall),
}

impl Status {
    /// Whether this is [`Status::Complete`].
    pub fn is_complete(&self) -> bool {
        *self == Self::Complete
    }
}

/// Why a solution is partial.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shortfall {
    /// The iteration limit was reached.
    IterationLimit,
    /// The time limit was reached.
    TimeLimit,
    /// The observer or the interrupt flag stopped the run.
    Stopped,
    /// Some pairs would not reach the tolerance.
    #[non_exhaustive]
    Accuracy {
        /// The largest residual at which one stagnated.
        residual: f64,
    },
    /// Some pairs could not be told from their neighbours.
    Unresolved,
    /// The pairs found are not as many as inertia counts.
    #[non_exhaustive]
    Count {
        /// Pairs found in the range that was counted.
        found: usize,
        /// Eigenvalues in that range.
        expected: usize,
    },
    /// The rows differ too much in scale for this engine or method.
    Scaling,
    /// Rounding the entries moves some eigenvalues too far to tell whether they are in the interval,
    /// or to tell their neighbours apart.
    Precision,
    /// The subspace of a paper's method is too small for the eigenvalues that it must hold.
    #[non_exhaustive]
    Subspace {
        /// A number of vectors that is enough.
        needed: usize,
    },
    /// The mass matrix is too nearly singular to tell some vectors apart.
    Dependence,
    /// Every engine that applies stopped gaining, or used up its budget of work.
    #[non_exhaustive]
    Stalled {
        /// What would help with this question.
        remedy: &'static str,
    },
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::IterationLimit => f.write_str("the iteration limit was reached: raise it"),
            Self::TimeLimit => f.write_str("the time limit was reached: raise it"),
            Self::Stopped => f.write_str("the observer stopped the run"),
            Self::Accuracy { residual } => {
                write!(f, "some residuals stagnated, at up to {residual:.1e}: loosen the tolerance")
            }
            Self::Unresolved => f.write_str("some pairs could not be told apart: tighten the tolerance"),
            Self::Stalled { remedy } => write!(f, "some pairs did not converge: {remedy}"),
            Self::Dependence => f.write_str(
                "the second matrix is so nearly singular that some vectors cannot be told apart: ask for \
                 fewer pairs, remove nearly dependent basis functions, or export it with more digits",
            ),
            Self::Scaling => f.write_str(
                "the rows differ too much in scale for this engine or method: give the sparse matrix \
                 to the automatic method on the direct engine",
            ),
            Self::Precision => f.write_str(
                "rounding the entries moves some eigenvalues too far to place them in double \
                 precision: soften the stiffest couplings or coarsen the finest elements, and keep \
                 the ends of an interval away from them",
            ),
            Self::Subspace { needed } => write!(
                f,
                "the subspace is too small for the eigenvalues in the interval: give it {needed} vectors, or leave it out"
            ),
            Self::Count { found, expected } => write!(
                f,
                "{found} pairs converged where inertia counts {expected}: try another method or engine"
            ),
        }
    }
}

/// The iteration that finds the pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Lanczos, or a dense solve, as the problem suggests: by far the fastest.
    #[default]
    Auto,
    /// The paper's F₂P.
    F2p,
    /// The paper's FEAST₂.
    Feast2,
    /// FEAST.
    Feast,
    /// F₂P-LO, our [variant](crate::paper::F2pLo) of F₂P.
    F2pLo,
}

named!(
    Method,
    "the method",
    Auto = "auto",
    F2p = "f2p",
    Feast2 = "feast2",
    Feast = "feast",
    F2pLo = "f2p-lo"
);

/// How many eigenvalues an interval holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Count {
    /// A whole number when exact.
    pub value: f64,
    /// The error of an estimate, from sampling and smoothing, or from eigenvalues too sensitive to
    /// place; `None` when checked factorizations gave the count.
    pub standard_error: Option<f64>,
    /// Whether it is inexact although inertia counted, since rounding the entries moves eigenvalues
    /// across an end.
    pub is_limited_by_precision: bool,
}

/// A histogram of the eigenvalues.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Density {
    /// The ends of the bins, evenly spaced and ascending.
    pub edges: Vec<f64>,
    /// The eigenvalues in each bin.
    pub counts: Vec<f64>,
    /// Whether they were counted by inertia, not estimated.
    pub exact: bool,
}
