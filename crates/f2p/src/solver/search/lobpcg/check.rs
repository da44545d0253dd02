//! LOBPCG's check for misses.
//!
//! The block has random columns beyond the pairs sought, so it sees every copy of those. A pair that it
//! has not yet brought out still shows in the residuals, which must fall until they could not hide one.

use crate::solver::Setup;
use crate::solver::accuracy::Pair;

/// The first pair beyond the wanted ones has at most this much of any of them in it. Start vectors may
/// all lack a wanted pair, so that only the further columns can show it: then the second share holds.
const GUARD_IMPURITY: [f64; 2] = [1e-2, 1e-4];

/// A preconditioner magnifies the low modes by about their scale over their value. A mode that it does
/// nothing for stays in the block by the inverse of that, and all but surely by this share of it.
const LEAST_TRACE: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Check {
    /// Whether the block reaches the last pair of the question, and the check is wanted.
    pub is_due: bool,
    pub is_warm: bool,
    pub is_preconditioned: bool,
}

impl Check {
    /// For the pairs that are `sought`, which end at `edge`, and the next: how many times too large
    /// its residual is.
    pub fn lags(self, setup: &Setup<'_>, pairs: &[Pair], sought: usize, edge: f64) -> Vec<f64> {
        let mut lags = vec![0.0; sought + 1];
        let Some(guard) = pairs.get(sought).filter(|_| self.is_due) else { return lags };
        if self.is_preconditioned {
            let size = guard.value.abs().max(guard.value - pairs[0].value);
            for (lag, pair) in lags.iter_mut().zip(pairs).take(sought.max(1)) {
                *lag = pair.error / (LEAST_TRACE * size / pair.scale * size).max(pair.attainable());
            }
        }
        // A guard that ties with the last pair is never pure, and converges instead.
        let impurity =
            guard.error / (guard.value - edge) / GUARD_IMPURITY[usize::from(self.is_warm)];
        lags[sought] = lags[sought].max(impurity.min(guard.lag(setup)));
        lags
    }
}
