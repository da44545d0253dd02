//! The problem scaled by powers of two to entries of order one, so that no square overflows.

use super::Solver;
use crate::{Error, Problem, Result, dense};

/// Counting points keep this share of a typical row's size away from any eigenvalue, which is far
/// more than a factorization's backward error.
const MARGIN: f64 = 1e-10;

/// A part of the real line, in the frame's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Window {
    pub lower: f64,
    pub upper: f64,
}

impl Window {
    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// Half open, like the difference of two inertia counts.
    pub fn contains(self, x: f64) -> bool {
        self.lower <= x && x < self.upper
    }

    pub fn at(self, share: f64) -> f64 {
        self.lower + share * self.width()
    }
}

pub(super) struct Frame<'a> {
    pub options: &'a Solver<'a>,
    pub problem: Problem<'a>,
    /// The user's interval.
    pub interval: Window,
    /// The user's eigenvalue is this times the frame's; negative if the matrix is mirrored.
    pub unit: f64,
    /// The user's B-normalized vector is this times the frame's.
    pub vector_unit: f64,
    /// The median of a row's size in A over its diagonal in B: the scale of most rounding errors,
    /// which a few huge entries do not move.
    pub typical: f64,
    /// The largest such ratio.
    pub heaviest: f64,
}

impl<'a> Frame<'a> {
    pub fn new(options: &'a Solver<'a>, mirrored: bool) -> Result<Self> {
        let original = options.problem;
        let size = dense::power_of_two_near(original.scale()) * if mirrored { -1.0 } else { 1.0 };
        let mass_size =
            original.mass().map_or(1.0, |mass| dense::power_of_two_near(mass.root_mean_square()));
        let (problem, unit) = (original.scaled(1.0 / size, 1.0 / mass_size), size / mass_size);
        if !unit.is_normal() || !original.scale().is_finite() {
            return Err(Error::Unsupported {
                what: "the eigenvalues are outside the range of double precision",
                remedy: "rescale the matrix",
            });
        }
        let ends = [options.interval.lower() / unit, options.interval.upper() / unit];
        let interval = Window { lower: ends[0].min(ends[1]), upper: ends[0].max(ends[1]) };
        let mut sizes: Vec<f64> = problem.csr().map_or(Vec::new(), |csr| {
            let mass = |i| problem.mass().map_or(1.0, |mass| mass.diagonal_entry(i));
            (0..csr.dim()).map(|i| csr.row_sum(i) / mass(i)).filter(|&size| size > 0.0).collect()
        });
        if sizes.is_empty() {
            sizes.push(2.0 * problem.scale());
        }
        let (middle, heaviest) = ((sizes.len() - 1) / 2, dense::largest(sizes.iter().copied()));
        let typical = *sizes.select_nth_unstable_by(middle, f64::total_cmp).1;
        Ok(Self {
            options,
            problem,
            interval,
            unit,
            vector_unit: 1.0 / mass_size.sqrt(),
            typical,
            heaviest,
        })
    }

    /// How far a counting point near `x` must stay from an eigenvalue.
    pub fn margin(&self, x: f64) -> f64 {
        MARGIN * self.typical.max(x.abs().min(f64::MAX))
    }

    /// The interval, widened to take in every eigenvalue that could be on its boundary.
    pub fn search_window(&self) -> Window {
        let Window { lower, upper } = self.interval;
        let heavy = (64.0 * f64::EPSILON * self.heaviest).min(0.01 * self.interval.width());
        Window {
            lower: lower - self.margin(lower) - heavy,
            upper: upper + self.margin(upper) + heavy,
        }
    }

    /// The relative Lanczos residual to reach for a transform that spans `window`: `factor` times
    /// the tolerance on that scale, and small enough to leave the eigenvalues exact to rounding.
    pub fn precision(&self, factor: f64, window: Window) -> f64 {
        let exact = (f64::EPSILON * self.typical / window.width()).sqrt().clamp(1e-8, 1e-6);
        (factor * self.options.tolerance * self.problem.scale() / window.width())
            .clamp(1e-15, exact)
    }

    /// Bytes in this many vectors.
    pub fn bytes(&self, vectors: usize) -> u64 {
        (8 * self.problem.dim() as u64).saturating_mul(vectors as u64)
    }
}
