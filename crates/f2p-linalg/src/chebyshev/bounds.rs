//! Safe bounds on the spectrum: outside them a Chebyshev expansion explodes.

use crate::kernel::WIDTH;
use crate::kernel::product::Step;
use crate::tridiagonal::{Recurrence, extreme_eigenvalues};
use crate::{Error, Problem, Result, cost};

/// An interval that holds the whole spectrum, and its map onto [−1, 1].
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    pub lower: f64,
    pub upper: f64,
    /// The extreme Ritz values: the spectrum reaches at least this far.
    pub reached: (f64, f64),
}

impl Domain {
    /// The share of the spectrum's width that is normally added at each end.
    pub const MARGIN: f64 = 0.01;

    pub fn of(problem: &Problem<'_>) -> Result<Self> {
        Self::with_margin(problem, Self::MARGIN)
    }

    /// The extreme Ritz values of sixteen independent Lanczos runs, widened by `margin` and cut
    /// back to the Gershgorin discs.
    pub fn with_margin(problem: &Problem<'_>, margin: f64) -> Result<Self> {
        let mut runs = Runs::new(problem);
        (0..Self::steps(problem.dim(), margin)).try_for_each(|_| runs.advance())?;
        Ok(Self::around(problem, runs.ends(), margin))
    }

    /// Bounds whose lower end is a good share of the least eigenvalue, if that is `least` or more and
    /// so many `steps` show it. The runs stop as soon as either is plain.
    pub fn of_definite(problem: &Problem<'_>, least: f64, steps: usize) -> Result<Self> {
        const GOOD_SHARE: f64 = 0.5;
        /// The theorem holds for margins of up to about this.
        const WIDEST: f64 = 0.2;
        let (mut runs, mut margin) = (Runs::new(problem), WIDEST);
        loop {
            let needed = Self::steps(problem.dim(), margin);
            (runs.history.len()..needed).try_for_each(|_| runs.advance())?;
            let bounds = Self::around(problem, runs.ends(), margin);
            if bounds.lower >= GOOD_SHARE * bounds.reached.0
                || bounds.reached.0 < least
                || needed >= steps
            {
                return Ok(bounds);
            }
            margin *= 0.8;
        }
    }

    fn around(problem: &Problem<'_>, (least, most): (f64, f64), margin: f64) -> Self {
        let discs =
            problem.csr().map_or((f64::NEG_INFINITY, f64::INFINITY), |csr| csr.gershgorin());
        let (slack, size) =
            (margin * (most - least), least.abs().max(most.abs()).max(problem.scale()));
        // Mapping a spectrum that is nearly one point onto [−1, 1] would magnify rounding too much.
        let padding = (1e-4 * size - (most - least)).max(1e-14 * size);
        let (lower, upper) =
            ((least - slack).max(discs.0) - padding, (most + slack).min(discs.1) + padding);
        Self { lower, upper, reached: (least, most) }
    }

    /// After k steps one Lanczos run misses an end by more than the share ε of the width with
    /// probability below 1.648·√n·exp(−√ε·(2k − 1)), whatever the matrix (Kuczyński and
    /// Woźniakowski). These steps bring that to 0.1, so all sixteen miss with probability 10⁻¹⁶.
    pub fn steps(dim: usize, margin: f64) -> usize {
        let odds = (16.48 * (dim as f64).sqrt()).ln();
        ((odds / (margin / (1.0 + 2.0 * margin)).sqrt() + 1.0) / 2.0).ceil() as usize
    }

    /// The predicted cost of the usual bounds.
    pub fn seconds(problem: &Problem<'_>) -> f64 {
        (Self::steps(problem.dim(), Self::MARGIN) * WIDTH) as f64
            * (cost::product(problem) + 1e-9 * problem.dim() as f64)
    }

    pub fn center(self) -> f64 {
        self.lower.midpoint(self.upper)
    }

    pub fn half_width(self) -> f64 {
        self.upper / 2.0 - self.lower / 2.0
    }

    /// The point whose image is cos(`angle`).
    pub fn point(self, angle: f64) -> f64 {
        let from_end = |angle: f64| 2.0 * self.half_width() * (angle / 2.0).sin().powi(2);
        let mirrored = std::f64::consts::PI - angle;
        if angle < mirrored {
            self.upper - from_end(angle)
        } else {
            self.lower + from_end(mirrored)
        }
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

/// Sixteen independent Lanczos runs.
struct Runs<'p> {
    problem: &'p Problem<'p>,
    recurrence: Recurrence<'p>,
    /// Each step's (α, β) for every run.
    history: Vec<Vec<(f64, f64)>>,
}

impl<'p> Runs<'p> {
    fn new(problem: &'p Problem<'p>) -> Self {
        let recurrence = Recurrence::new(problem, &problem.random_block(WIDTH, 0x626f_756e_6473));
        Self { problem, recurrence, history: Vec::new() }
    }

    fn advance(&mut self) -> Result<()> {
        self.problem.stop().check()?;
        let entries = self.recurrence.advance();
        if !entries.iter().all(|(alpha, beta)| alpha.is_finite() && beta.is_finite()) {
            return Err(Error::Breakdown { step: "bounding the spectrum" });
        }
        self.history.push(entries);
        Ok(())
    }

    /// The extreme Ritz values.
    fn ends(&self) -> (f64, f64) {
        let (history, mut least, mut most) = (&self.history, f64::INFINITY, f64::NEG_INFINITY);
        for run in 0..WIDTH {
            let length =
                history.iter().position(|step| step[run].1 == 0.0).map_or(history.len(), |k| k + 1);
            let ends = extreme_eigenvalues(&Vec::from_iter(
                history[..length].iter().map(|step| step[run]),
            ));
            (least, most) = (least.min(ends.0), most.max(ends.1));
        }
        (least, most)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dense;
    use crate::testing::{random_symmetric, to_dense};

    #[test]
    fn bounds_hold_the_spectrum_and_are_close() {
        for seed in 0..12 {
            let matrix = random_symmetric([1, 2, 30, 250][seed % 4], 6, seed as u64);
            let (values, _) = dense::eigen(to_dense(&matrix).as_ref()).unwrap();
            let (least, most) = (values[0], values[values.len() - 1]);
            let domain = Domain::of(&Problem::new(&matrix).unwrap()).unwrap();
            assert!(domain.lower < least && most < domain.upper);
            assert!(domain.upper - domain.lower < 1.03 * (most - least) + 3e-4 * most.abs());
        }
    }
}
