//! Safe bounds on the spectrum: outside them a Chebyshev expansion explodes.

use faer::Mat;

use crate::kernel::WIDTH;
use crate::kernel::product::Step;
use crate::tridiagonal::Recurrence;
use crate::{Problem, Result, dense};

/// The share of the spectrum's width that is added at each end.
const MARGIN: f64 = 0.01;

/// An interval that holds the whole spectrum, and its map onto [−1, 1].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Domain {
    pub lower: f64,
    pub upper: f64,
}

impl Domain {
    /// The extreme Ritz values of sixteen independent Lanczos runs, widened by [`MARGIN`] and cut
    /// back to the Gershgorin discs.
    ///
    /// After k steps one run misses an end by more than the share ε of the width with probability
    /// below 1.648·√n·exp(−√ε·(2k − 1)), whatever the matrix (Kuczyński and Woźniakowski). The steps
    /// bring that to 0.1, so all sixteen miss with probability 10⁻¹⁶.
    pub fn of(problem: &Problem<'_>) -> Result<Self> {
        let odds = (16.48 * (problem.dim() as f64).sqrt()).ln();
        let steps = ((odds / (0.98 * MARGIN).sqrt() + 1.0) / 2.0).ceil() as usize;
        let mut recurrence =
            Recurrence::new(problem, &problem.random_block(WIDTH, 0x626f_756e_6473));
        let history: Vec<_> = (0..steps).map(|_| recurrence.advance()).collect();
        let (mut lower, mut upper) = (f64::INFINITY, f64::NEG_INFINITY);
        for run in 0..WIDTH {
            let length =
                history.iter().position(|step| step[run].1 == 0.0).map_or(steps, |k| k + 1);
            let tridiagonal = Mat::from_fn(length, length, |i, j| match i.wrapping_sub(j) {
                0 => history[j][run].0,
                1 => history[j][run].1,
                _ => 0.0,
            });
            let (ritz, _) = dense::eigen(tridiagonal.as_ref())?;
            (lower, upper) = (lower.min(ritz[0]), upper.max(ritz[length - 1]));
        }
        let margin = MARGIN * (upper - lower);
        let discs =
            problem.csr().map_or((f64::NEG_INFINITY, f64::INFINITY), |csr| csr.gershgorin());
        let rounding = 1e-12 * problem.scale().max(lower.abs()).max(upper.abs());
        Ok(Self {
            lower: (lower - margin).max(discs.0) - rounding,
            upper: (upper + margin).min(discs.1) + rounding,
        })
    }

    pub fn center(self) -> f64 {
        self.lower.midpoint(self.upper)
    }

    pub fn half_width(self) -> f64 {
        self.upper / 2.0 - self.lower / 2.0
    }

    /// The point whose image is cos(`angle`).
    pub fn point(self, angle: f64) -> f64 {
        self.center() + self.half_width() * angle.cos()
    }

    /// The arccosine of the image of `x`: π at the lower end and below, 0 at the upper and above.
    pub fn angle(self, x: f64) -> f64 {
        2.0 * (self.upper - x).max(0.0).sqrt().atan2((x - self.lower).max(0.0).sqrt())
    }

    /// The step `out ← factor·Â·x − out`, where Â is the matrix mapped onto [−1, 1].
    pub fn step(self, factor: f64) -> Step {
        let product = factor / self.half_width();
        Step { product, input: -product * self.center(), output: -1.0, source: 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_symmetric, to_dense};

    #[test]
    fn bounds_hold_the_spectrum_and_are_close() {
        for seed in 0..12 {
            let matrix = random_symmetric([1, 2, 30, 250][seed % 4], 6, seed as u64);
            let (values, _) = dense::eigen(to_dense(&matrix).as_ref()).unwrap();
            let (least, most) = (values[0], values[values.len() - 1]);
            let domain = Domain::of(&Problem::new(&matrix).unwrap()).unwrap();
            assert!(domain.lower < least && most < domain.upper);
            assert!(domain.upper - domain.lower < 1.03 * (most - least) + 1e-10);
        }
    }
}
