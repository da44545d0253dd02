//! The Ritz values of the transform, and what they say about convergence.

use faer::Mat;

use super::Transform;
use crate::dense;

/// Converged pairs this strong are kept although they lie outside the slice: they show an
/// eigenvalue on its end, and start the next slice.
const NEIGHBOUR_STRENGTH: f64 = 0.8;

/// How many of the strongest unwanted pairs must have settled.
const GUARDS: usize = 4;

/// A settled pair has at most this much of any wanted eigenvector in it.
const GUARD_IMPURITY: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub(super) struct Mode {
    pub theta: f64,
    pub strength: f64,
    pub residual: f64,
    pub converged: bool,
}

pub(super) struct Spectrum {
    /// Strongest first.
    pub modes: Vec<Mode>,
    /// Their vectors, in the basis.
    pub vectors: Mat<f64>,
    /// Their residuals, in the block that follows the basis.
    pub leaks: Mat<f64>,
}

impl Spectrum {
    pub fn new(
        transform: &dyn Transform,
        values: &[f64],
        vectors: &Mat<f64>,
        leaks: &Mat<f64>,
    ) -> Self {
        let mut order = Vec::from_iter(0..values.len());
        order.sort_by(|&i, &j| {
            transform.strength(values[j]).total_cmp(&transform.strength(values[i]))
        });
        let mode = |&j: &usize| {
            let (theta, residual) = (values[j], leaks.col(j).norm_l2());
            Mode {
                theta,
                strength: transform.strength(theta),
                residual,
                converged: residual <= transform.target(theta),
            }
        };
        let [vectors, leaks] =
            [vectors, leaks].map(|matrix| dense::select_columns(matrix.as_ref(), &order));
        Self { modes: order.iter().map(mode).collect(), vectors, leaks }
    }

    pub fn wanted(&self) -> &[Mode] {
        &self.modes[..self.modes.partition_point(|mode| mode.strength >= 1.0)]
    }

    /// How many wanted pairs have converged.
    pub fn converged(&self) -> usize {
        self.wanted().iter().filter(|mode| mode.converged).count()
    }

    /// Steps that the slowest wanted pair surely still needs: none gains three digits in one.
    pub fn steps_left(&self, transform: &dyn Transform) -> usize {
        let lags = self.wanted().iter().map(|mode| mode.residual / transform.target(mode.theta));
        (dense::largest(lags).log10() / 3.0).ceil() as usize
    }

    /// The pairs worth handing to Rayleigh-Ritz.
    pub fn candidates(&self) -> Vec<usize> {
        (0..self.modes.len())
            .filter(|&j| self.modes[j].converged && self.modes[j].strength >= NEIGHBOUR_STRENGTH)
            .collect()
    }

    /// Whether the wanted pairs have converged, and the next ones are too pure to be hiding another.
    pub fn is_settled(&self, transform: &dyn Transform) -> bool {
        let pure = |mode: &Mode| {
            transform.strength(mode.theta.signum() * mode.residual).abs()
                <= GUARD_IMPURITY * (1.0 - mode.strength)
        };
        self.modes
            .iter()
            .take(self.wanted().len() + GUARDS)
            .all(|mode| mode.converged || pure(mode))
    }

    /// Whether `steps` from sixteen random vectors would have exposed a wanted pair.
    ///
    /// The Krylov space holds a Chebyshev polynomial that is small from `least` strength to the
    /// strongest Ritz value and large from 1 up. A wanted eigenvector stays hidden from it only if
    /// its weight in the start, χ²₁₆/n, is below 1/n, which has probability 6·10⁻⁸.
    pub fn is_surely_empty(&self, least: f64, steps: usize, dim: usize) -> bool {
        let top = self.modes.first().map_or(least, |mode| mode.strength).max(least + 1e-3);
        let gap = (1.0 - top) / (top - least);
        gap > 0.0
            && gap * ((steps - 1) as f64 * (1.0 + 2.0 * gap).acosh()).cosh().powi(2) >= dim as f64
    }
}
