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

    /// The eigenvalues from this point to that of `upper`.
    pub fn up_to(self, upper: Self) -> usize {
        upper.below.saturating_sub(self.below)
    }

    /// Whether the eigenvalue of one of the `found` could lie on either side of the point.
    fn is_reached(self, found: &[Enclosure]) -> bool {
        found.iter().any(|member| (member.value - self.point).abs() <= member.bound)
    }
}

/// Every eigenvalue between two points has been found.
#[derive(Clone, Copy, Debug)]
pub struct Certificate {
    /// Eigenvalues that rank within this distance of the last one wanted were counted and not found.
    pub unfound_ties: Option<f64>,
    /// Whether one of those is a copy of a wanted eigenvalue. A tie may also be its mirror image.
    pub has_unfound_copy: bool,
    /// It holds only if the eigenvalues beyond this size are infinite.
    pub infinite_beyond: Option<f64>,
}

impl Certificate {
    const WHOLE: Self = Self { unfound_ties: None, has_unfound_copy: false, infinite_beyond: None };

    /// Needs two counts at points that no bound reaches, and as many enclosures between them.
    pub fn new(
        lower: CheckedCount,
        upper: CheckedCount,
        found: &[Enclosure],
    ) -> Result<Self, Shortfall> {
        if lower.is_reached(found) || upper.is_reached(found) {
            return Err(Shortfall::Precision);
        }
        let window = Window { lower: lower.point, upper: upper.point };
        let found = found.iter().filter(|member| window.contains(member.value)).count();
        let infinite_beyond = lower.horizon.into_iter().chain(upper.horizon).reduce(f64::min);
        match lower.up_to(upper) {
            expected if expected == found => Ok(Self { infinite_beyond, ..Self::WHOLE }),
            expected => Err(Shortfall::Count { found, expected }),
        }
    }

    /// From as many enclosures as the problem has rows: their vectors turn A − σB into a diagonal
    /// matrix, whose inertia is plain.
    pub fn of_whole_spectrum(all: &[Enclosure], dim: usize) -> Option<Self> {
        (all.len() == dim).then_some(Self::WHOLE)
    }

    /// The same, where it ends this `distance` short of the last of the `wanted` among the `found`.
    /// The ascending `counts` include those that failed to certify the ties.
    pub fn short_of_ties(
        self,
        distance: f64,
        counts: &[CheckedCount],
        wanted: &[Enclosure],
        found: &[Enclosure],
    ) -> Self {
        let clear = Vec::from_iter(counts.iter().filter(|count| !count.is_reached(found)));
        let has_unfound_copy = clear.array_windows().any(|&[&lower, &upper]| {
            let window = Window { lower: lower.point, upper: upper.point };
            wanted.iter().any(|member| window.contains(member.value))
                && Self::new(lower, upper, found).is_err()
        });
        Self { unfound_ties: Some(distance), has_unfound_copy, ..self }
    }
}
