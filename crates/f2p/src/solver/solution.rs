//! What the solver returns.

use std::fmt;

use faer::Mat;

use crate::engine::{EngineKind, Work};
use crate::named::named;

/// The eigenpairs of an interval.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Ascending, each as often as it is repeated.
    pub eigenvalues: Vec<f64>,
    /// One column for each eigenvalue; orthonormal, or B-orthonormal with a mass matrix.
    pub eigenvectors: Mat<f64>,
    /// ‖Ax − λBx‖/(μ‖x‖) for each pair, where μ = ‖A‖_F/√n.
    pub residuals: Vec<f64>,
    /// Eigenvalues within rounding of an end. A [closed](crate::Solver::closed) interval has them
    /// among its `eigenvalues` instead.
    pub on_boundary: Vec<f64>,
    /// Whether these are all the pairs asked for.
    pub status: Status,
    /// Whether inertia proves that none is missing. Otherwise a complete answer was checked with
    /// fresh random vectors.
    pub certified: bool,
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
    /// The observer stopped the run.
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
            Self::Unresolved => f.write_str("some pairs did not converge: try the other engine"),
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
    /// Filtered block Lanczos on slices of the interval: by far the fastest.
    #[default]
    Auto,
    /// The paper's F₂P.
    F2p,
    /// The paper's FEAST₂.
    Feast2,
    /// FEAST.
    Feast,
}

named!(Method, "the method", Auto = "auto", F2p = "f2p", Feast2 = "feast2", Feast = "feast");

/// How many eigenvalues an interval holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Count {
    /// A whole number when exact.
    pub value: f64,
    /// The error of an estimate, from sampling and smoothing; `None` when inertia gave the count.
    pub standard_error: Option<f64>,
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
