//! Proof that no eigenvalue is missing.

use f2p_linalg::ldl::Inertia;

use super::Enclosure;
use crate::solver::{Shortfall, Window};

/// A point, and a count of the eigenvalues below it that rounding cannot have changed. Where the
/// mass matrix is not definite, all counts are too large by one constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CheckedCount {
    point: f64,
    below: usize,
    /// The size beyond which eigenvalues are taken as infinite, if none is finite on one side.
    horizon: Option<f64>,
}

impl CheckedCount {
    /// From a factorization at `point`, if its inertia is certain.
    pub fn from_inertia(point: f64, below: usize, inertia: Inertia) -> Option<Self> {
        inertia.is_certain().then_some(Self { point, below, horizon: None })
    }

    /// From the user's own solver, which is trusted.
    pub fn from_user(point: f64, below: usize) -> Self {
        Self { point, below, horizon: None }
    }

    /// At the ends of a window that a theorem says holds the eigenvalues numbered `first..end`.
    pub fn at_bounds(spectrum: Window, first: usize, end: usize) -> [Self; 2] {
        [(spectrum.lower, first), (spectrum.upper, end)].map(|(point, below)| Self {
            point,
            below,
            horizon: None,
        })
    }

    /// At a `point` that no eigenvalue separates from two counts on either side of it.
    pub fn between(left: Self, right: Self, point: f64) -> Option<Self> {
        (left.below == right.below).then_some(Self { point, ..left })
    }

    /// The same count, which stands for an infinite end if what lies beyond `horizon` is infinite.
    pub fn up_to_horizon(self, horizon: Option<f64>) -> Self {
        Self { horizon, ..self }
    }

    pub fn point(self) -> f64 {
        self.point
    }

    pub fn below(self) -> usize {
        self.below
    }
}

/// Every eigenvalue between two points has been found.
#[derive(Clone, Copy, Debug)]
pub struct Certificate {
    /// Copies of the last eigenvalue wanted, as far as this from it, were counted and not found.
    unfound_copies: Option<f64>,
    /// It holds only if the eigenvalues beyond this size are infinite.
    pub infinite_beyond: Option<f64>,
}

impl Certificate {
    /// Needs two counts at points that no bound reaches, and as many enclosures between them.
    pub fn new(
        lower: CheckedCount,
        upper: CheckedCount,
        found: &[Enclosure],
    ) -> Result<Self, Shortfall> {
        let reaches = |member: &Enclosure, end: CheckedCount| {
            (member.value - end.point).abs() <= member.bound
        };
        if found.iter().any(|member| reaches(member, lower) || reaches(member, upper)) {
            return Err(Shortfall::Precision);
        }
        let window = Window { lower: lower.point, upper: upper.point };
        let found = found.iter().filter(|member| window.contains(member.value)).count();
        let infinite_beyond = lower.horizon.into_iter().chain(upper.horizon).reduce(f64::min);
        match upper.below.saturating_sub(lower.below) {
            expected if expected == found => Ok(Self { unfound_copies: None, infinite_beyond }),
            expected => Err(Shortfall::Count { found, expected }),
        }
    }

    /// From as many enclosures as the problem has rows: their vectors turn A − σB into a diagonal
    /// matrix, whose inertia is plain.
    pub fn of_whole_spectrum(all: &[Enclosure], dim: usize) -> Option<Self> {
        (all.len() == dim).then_some(Self { unfound_copies: None, infinite_beyond: None })
    }

    /// The same, where it ends this `distance` short of the last eigenvalue wanted.
    pub fn short_of_copies(self, distance: f64) -> Self {
        Self { unfound_copies: Some(distance), ..self }
    }

    pub fn unfound_copies(self) -> Option<f64> {
        self.unfound_copies
    }
}
