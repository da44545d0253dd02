//! LOBPCG's check for misses.
//!
//! The block has random columns beyond the pairs sought, so it sees every copy of those. A pair that it
//! has not yet brought out still shows in the residuals, which must fall until they could not hide one.

use f2p_linalg::dense;

use crate::solver::Setup;
use crate::solver::accuracy::Pair;

/// The first pair beyond the wanted ones has at most this much of any of them in it. Start vectors may
/// all lack a wanted pair, so that only the further columns can show it: then the second share holds.
const GUARD_IMPURITY: [f64; 2] = [1e-2, 1e-4];

/// A preconditioner magnifies the low modes by about their scale over their value. A mode that it does
/// nothing for stays in the block by the inverse of that, and all but surely by this share of it.
const LEAST_TRACE: f64 = 1e-3;

/// A Ritz value may be off by this share of the largest.
const BLUR: f64 = 64.0 * f64::EPSILON;

#[derive(Clone, Copy)]
pub struct Check {
    /// Whether the block reaches the last pair of the question, and the check is wanted.
    pub is_due: bool,
    pub is_warm: bool,
    /// Whether a preconditioner, or a mass of unknown condition, may favour some modes over others.
    pub is_biased: bool,
}

impl Check {
    /// How many times too large each residual is. The first pairs are `sought`, and end at `edge`.
    pub fn lags(self, setup: &Setup<'_>, pairs: &[Pair], sought: usize, edge: f64) -> Vec<f64> {
        let mut lags = vec![0.0; pairs.len()];
        let Some(guard) = pairs.get(sought).filter(|_| self.is_due) else { return lags };
        if self.is_biased {
            let size = guard.value.abs().max(guard.value - pairs[0].value);
            for (lag, pair) in lags.iter_mut().zip(pairs).take(sought.max(1)) {
                *lag = pair.error / (LEAST_TRACE * size / pair.scale * size).max(pair.attainable());
            }
        }
        // A value that the rounding of far larger ones could have moved past the edge is a guard too.
        let blur = BLUR * dense::largest(pairs.iter().map(|pair| pair.value.abs()));
        for (j, guard) in pairs.iter().enumerate().skip(sought) {
            if j == sought || guard.value - edge <= blur {
                // One that ties with the last pair is never pure, and converges instead.
                let impurity = guard.error
                    / (guard.value - edge).abs()
                    / GUARD_IMPURITY[usize::from(self.is_warm)];
                lags[j] = lags[j].max(impurity.min(guard.lag(setup)));
            }
        }
        lags
    }
}
