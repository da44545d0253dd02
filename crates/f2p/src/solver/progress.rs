//! What the solver reports on the way.

use std::fmt;

use crate::engine::Work;

/// What an observer is told.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What starts now.
    pub stage: Stage,
    /// Pairs that have converged.
    pub found: usize,
    /// Pairs sought, once counted or estimated.
    pub expected: Option<usize>,
    /// Filter passes done.
    pub iterations: usize,
    /// The work done so far.
    pub work: Work,
}

/// A part of the solver's work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Ordering the matrix, or estimating its spectrum.
    Planning,
    /// Counting eigenvalues by inertia.
    Counting,
    /// Factoring at a shift.
    Factoring,
    /// Applying a filter to a block.
    Iterating,
    /// Looking for missed pairs with fresh random vectors.
    Checking,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Planning => "planning",
            Self::Counting => "counting",
            Self::Factoring => "factoring",
            Self::Iterating => "iterating",
            Self::Checking => "checking",
        })
    }
}
