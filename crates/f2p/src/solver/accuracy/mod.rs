//! The one home of accuracy. Every search asks it three questions.
//!
//! - How far can this value be from an eigenvalue? [`measure`] bounds it from the residual, and
//!   [`enclose`] makes the bounds hold for distinct eigenvalues.
//! - Is that good enough? [`Pair::is_accurate`] judges it on the pair's own scale.
//! - Is the answer whole? Only evidence can construct a [`Certificate`].

mod certificate;
mod enclosure;
mod merge;
mod pair;

pub use certificate::{Certificate, CheckedCount};
pub use enclosure::{
    CLEARANCE, Enclosure, Place, enclose, gaps, is_blurred, is_undetermined, is_wide,
};
pub use merge::{merge, ranked_values};
pub use pair::{
    ErrorBound, INEXACT_INVERSE, Pair, allowed_error, allowed_residual, lanczos_precision,
    lanczos_residual, measure, measure_with, relative_residuals, residuals, resolvent_errors,
};
