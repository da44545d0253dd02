//! The Ritz values of the transform, and what they say about convergence.

use f2p_linalg::dense;

use crate::solver::transform::Transform;

/// Converged pairs this strong are kept although they lie outside the slice: they show an
/// eigenvalue on its end, and start the next slice.
const NEIGHBOUR_GAIN: f64 = 0.8;

/// A settled pair has at most this much of any wanted eigenvector in it.
const GUARD_IMPURITY: f64 = 0.01;

/// Ritz values within so many of their residuals of each other may be copies.
const CLUSTER_GAP: f64 = 1e4;

/// A Ritz pair of the transform.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mode {
    pub theta: f64,
    /// Wanted from 1 up.
    pub relative_gain: f64,
    pub residual: f64,
    /// The residual at which it has converged.
    pub target: f64,
}

impl Mode {
    pub fn new(transform: &dyn Transform, theta: f64, residual: f64) -> Self {
        Self { theta, relative_gain: transform.relative_gain(theta), residual, target: 0.0 }
    }

    pub fn has_converged(&self) -> bool {
        self.residual <= self.target
    }
}

pub(super) struct Spectrum {
    /// Strongest first.
    pub modes: Vec<Mode>,
    /// A mode is wanted from this relative gain up, which is at least 1.
    pub threshold: f64,
    /// Whether the wanted modes are all that the goal asks for.
    pub meets_goal: bool,
}

impl Spectrum {
    pub fn wanted(&self) -> &[Mode] {
        &self.modes[..self.modes.partition_point(|mode| mode.relative_gain >= self.threshold)]
    }

    /// How many wanted pairs have converged.
    pub fn converged(&self) -> usize {
        self.wanted().iter().filter(|mode| mode.has_converged()).count()
    }

    /// Steps that the slowest wanted pair surely still needs: none gains three digits in one.
    pub fn steps_left(&self) -> usize {
        let lags = self.wanted().iter().map(|mode| mode.residual / mode.target);
        (dense::largest(lags).log10() / 3.0).ceil() as usize
    }

    /// The pairs worth handing to Rayleigh-Ritz.
    pub fn candidates(&self) -> Vec<usize> {
        // Below a relative gain of 1, a monotone filter may give two eigenvalues one gain.
        let least = if self.threshold > 1.0 {
            (NEIGHBOUR_GAIN * self.threshold).max(1.0)
        } else {
            NEIGHBOUR_GAIN
        };
        (0..self.modes.len())
            .filter(|&j| self.modes[j].has_converged() && self.modes[j].relative_gain >= least)
            .collect()
    }

    /// Whether the wanted pairs have converged, and so many `guards` after them are too pure to be
    /// hiding another.
    pub fn is_settled(&self, transform: &dyn Transform, guards: usize) -> bool {
        let pure = |mode: &Mode| {
            transform.relative_gain(mode.theta.signum() * mode.residual).abs()
                <= GUARD_IMPURITY * (self.threshold - mode.relative_gain)
        };
        self.modes
            .iter()
            .take(self.wanted().len() + guards)
            .all(|mode| mode.has_converged() || pure(mode))
    }

    /// The θ of each cluster of wanted modes that has as many members as the block is wide. Such a
    /// cluster may have more. A block would show any other missed eigenvalue, unless the random
    /// start lacked it to within the residual.
    pub fn full_clusters(&self, width: usize) -> Vec<f64> {
        let mut thetas = Vec::from_iter(
            self.modes
                .iter()
                .filter(|mode| mode.has_converged())
                .map(|mode| (mode.theta, mode.target, mode.relative_gain)),
        );
        thetas.sort_by(|a, b| a.0.total_cmp(&b.0));
        let clusters = thetas.chunk_by(|a, b| b.0 - a.0 <= CLUSTER_GAP * a.1.max(b.1));
        let full = clusters.filter(|cluster| {
            cluster.len() >= width && cluster.iter().any(|mode| mode.2 >= self.threshold)
        });
        full.flat_map(|cluster| cluster.iter().map(|mode| mode.0)).collect()
    }

    /// Whether `steps` from sixteen random vectors would have exposed a wanted pair.
    ///
    /// The Krylov space holds a Chebyshev polynomial that is small from `least` relative gain to the
    /// strongest Ritz value and large from 1 up. A wanted eigenvector stays hidden from it only if
    /// its weight in the start, χ²₁₆/n, is below 1/n, which has probability 6·10⁻⁸.
    pub fn is_surely_empty(&self, least: f64, steps: usize, dim: usize) -> bool {
        let top = self.modes.first().map_or(least, |mode| mode.relative_gain).max(least + 1e-3);
        let gap = (1.0 - top) / (top - least);
        gap > 0.0
            && gap * ((steps - 1) as f64 * (1.0 + 2.0 * gap).acosh()).cosh().powi(2) >= dim as f64
    }
}
