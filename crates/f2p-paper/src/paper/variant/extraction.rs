//! The pairs of the matrix that the recurrence holds, and whether one may have been skipped.

use f2p_linalg::dense;

use super::F2pLo;
use super::recurrence::Recurrence;
use crate::Result;
use crate::paper::Pairs;
use crate::paper::pencil::Pencil;
use crate::paper::ritz::Projection;

/// A vector whose gain is below this share of that at b is mostly noise once it is filtered.
const NEGLIGIBLE_GAIN: f64 = 1e-2;

/// Gains that differ by no more than this may be equal. A vector's spread of gains is a difference of
/// squares, which leaves it half the digits.
const GAIN_ROUNDING: f64 = 1e-6;

/// The points at which the filter is sampled for its least value on a range.
const SAMPLES: u32 = 32;

/// How much less of a skipped eigenvector a converged vector must be able to hide than a random one holds.
const HIDDEN_SHARE: f64 = 1e-3;

pub(super) struct Extraction {
    /// The largest in the interval, apart from spurious ones.
    pub pairs: Pairs,
    /// The highest gain of a vector that was passed over as spurious.
    passed_over: f64,
}

impl F2pLo {
    /// The Rayleigh-Ritz step of the matrix, on the filtered vectors: they are a pass ahead.
    pub(super) fn extract(
        &self,
        pencil: &Pencil<'_>,
        recurrence: &Recurrence<'_>,
        gain: &dyn Fn(f64) -> f64,
        mu: f64,
    ) -> Result<Extraction> {
        let least = negligible_gain(gain(self.interval.upper()));
        let gains = &recurrence.gains[..recurrence.gains.partition_point(|&own| own >= least)];
        let mut passed_over = f64::NEG_INFINITY;
        if gains.is_empty() {
            return Ok(Extraction { pairs: Pairs::none(pencil.problem.dim()), passed_over });
        }
        let ritz = Projection::new(pencil, recurrence.filtered(gains.len()), self.seed)?;
        let inside = ritz.inside(self.interval);
        let coordinates = dense::select_columns(ritz.coordinates.as_ref(), &inside);
        let components =
            dense::product(recurrence.components(&ritz.basis).as_ref(), coordinates.as_ref());

        // A mixture of eigenvectors from both sides of the overlap has a Ritz value between them, but
        // only their own low gain. The unit Ritz vector is G·x, and x has its components over the gains.
        let mut genuine = Vec::new();
        for (&index, column) in inside.iter().zip(components.col_iter()) {
            let weights = column.iter().zip(gains).map(|(part, own)| part.norm_sqr() / (own * own));
            let weights = Vec::from_iter(weights);
            let square: f64 = weights.iter().sum();
            let mean =
                weights.iter().zip(gains).map(|(weight, own)| weight * own).sum::<f64>() / square;
            let spread = (square.recip() - mean * mean).max(0.0).sqrt();
            if mean + spread + GAIN_ROUNDING < gain(ritz.values[index]) {
                passed_over = passed_over.max(mean);
            } else if genuine.len() < self.num_out {
                genuine.push(index);
            }
        }
        let pairs = ritz.select(pencil, &genuine, mu).pairs(&ritz.basis, self.num_out);
        Ok(Extraction { pairs, passed_over })
    }

    /// Whether the run has gone past every pair that could belong among those `found`.
    ///
    /// The recurrence finds eigenvectors in the order of their gains. So all of its vectors must have
    /// converged down to one whose gain is below any that a skipped pair could have.
    pub(super) fn has_skipped_none(
        &self,
        found: &Extraction,
        recurrence: &Recurrence<'_>,
        gain: &dyn Fn(f64) -> f64,
    ) -> bool {
        let (values, n) = (&found.pairs.values, found.pairs.vectors.nrows());
        let lower = values.get(self.num_out - 1).copied().unwrap_or(self.interval.lower());
        let step = (self.interval.upper() - lower) / f64::from(SAMPLES);
        let samples = (0..=SAMPLES).map(|sample| gain(lower + step * f64::from(sample)));
        let least = samples.fold(f64::INFINITY, f64::min);
        if least < negligible_gain(gain(self.interval.upper())) {
            return false;
        }
        // A vector with the residual ρ, whose gain is δ below an eigenvector's, holds at most ρ/δ of it.
        let hidden = HIDDEN_SHARE / (n as f64).sqrt();
        let mut worst = 0.0f64;
        let is_past = |(&own, residual): (&f64, f64)| {
            worst = worst.max(residual);
            let gap = least - own;
            gap > GAIN_ROUNDING && worst <= hidden * gap && found.passed_over < own + gap / 2.0
        };
        self.m == n || recurrence.gains.iter().zip(recurrence.residuals()).any(is_past)
    }
}

/// Vectors of a lower gain are left out of the Rayleigh-Ritz step.
fn negligible_gain(at_upper_end: f64) -> f64 {
    (NEGLIGIBLE_GAIN * at_upper_end).max(GAIN_ROUNDING)
}
