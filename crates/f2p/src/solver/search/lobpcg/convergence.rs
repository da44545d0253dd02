//! How accurate the Ritz pairs are, and how soon they will be accurate enough.

use std::ops::Range;

use crate::solver::Setup;
use crate::solver::accuracy::Pair;
use crate::{Block, Problem};

/// A panel is measured again once its pairs lag by less, since their scales have settled by then.
const NEARLY: f64 = 1e3;

/// A rate of convergence is taken over at least so many steps, after the first few.
const RATE_STEPS: usize = 5;
const FIRST_STEPS: usize = 2;

/// Residuals stand still while a new pair emerges, so no more than this multiple of the steps so far is
/// foreseen.
const FARTHEST: f64 = 50.0;

/// The iteration has stalled if the later half of at least so many steps has gained less than this factor.
const STALL: (usize, f64) = (24, 2.0);

/// Measuring a pair costs as much as a step. So it is measured seldom, and its errors are scaled by
/// the norm of its residual in between.
pub struct Gauges<'a> {
    setup: &'a Setup<'a>,
    /// They make the residual's norm about that in B⁻¹.
    weights: Option<Vec<f64>>,
    norms: Vec<f64>,
    /// Each panel's pairs with their norms when they were measured, and whether they had nearly converged.
    panels: Vec<(Vec<(Pair, f64)>, bool)>,
}

impl<'a> Gauges<'a> {
    /// For residuals in the numbering of `problem`.
    pub fn new(setup: &'a Setup<'a>, problem: &Problem<'_>) -> Self {
        let weights = problem.mass().map(f2p_linalg::block::InnerProduct::unit_lengths);
        Self { setup, weights, norms: Vec::new(), panels: Vec::new() }
    }

    /// Takes the norms of new `residuals`.
    pub fn read(&mut self, residuals: &Block) {
        self.norms = residuals.weighted_norms(self.weights.as_deref());
    }

    /// Their pairs, which have these `values`, in panels of this `width`. So many are `sought`.
    pub fn estimate(
        &mut self,
        values: &[f64],
        width: usize,
        sought: usize,
        mut measure: impl FnMut(Range<usize>) -> Vec<Pair>,
    ) -> Vec<Pair> {
        let mut all = Vec::new();
        for (panel, first) in (0..values.len()).step_by(width).enumerate() {
            let columns = first..values.len().min(first + width);
            let mut measured = || {
                Vec::from_iter(
                    measure(columns.clone()).into_iter().zip(self.norms[first..].iter().copied()),
                )
            };
            let scaled = |known: &[(Pair, f64)]| {
                let pairs = known.iter().zip(columns.clone());
                Vec::from_iter(
                    pairs.map(|((pair, norm), j)| pair.scaled(values[j], self.norms[j] / norm)),
                )
            };
            if panel == self.panels.len() {
                self.panels.push((measured(), false));
            }
            let (known, is_sure) = &mut self.panels[panel];
            let mut lags = scaled(known).into_iter().take(sought.saturating_sub(first).max(1));
            if !*is_sure && lags.all(|pair| pair.lag(self.setup) < NEARLY) {
                (*known, *is_sure) = (measured(), true);
            }
            all.extend(scaled(known));
        }
        all
    }

    /// Has the next estimates measured afresh.
    pub fn forget(&mut self) {
        self.panels.clear();
    }

    /// Of the latest residuals.
    pub fn norms(&self) -> &[f64] {
        &self.norms
    }

    /// Whether the first panel was measured near its end.
    pub fn is_sure(&self) -> bool {
        self.panels.first().is_some_and(|panel| panel.1)
    }

    pub fn drop_panel(&mut self) {
        self.panels.remove(0);
    }
}

/// The least that the worst pair has lagged, as a logarithm, after each step.
#[derive(Default)]
pub struct History {
    lags: Vec<f64>,
    /// The least sum of the values sought, and the last step that lowered it.
    lowest: Option<(f64, usize)>,
}

impl History {
    /// A fall of the `sum` by less than the `rounding` of a value is no gain.
    pub fn push(&mut self, lag: f64, sum: f64, rounding: f64) {
        let least = self.lags.last().copied().unwrap_or(f64::MAX.ln());
        self.lags.push(lag.ln().min(least));
        if self.lowest.is_none_or(|lowest| sum < lowest.0 - NEARLY * rounding) {
            self.lowest = Some((sum, self.lags.len()));
        }
    }

    pub fn steps(&self) -> usize {
        self.lags.len()
    }

    /// At the recent rate, once there is one.
    pub fn steps_left(&self) -> Option<f64> {
        let last =
            self.lags.len().checked_sub(1).filter(|&last| last >= FIRST_STEPS + RATE_STEPS)?;
        let steps = RATE_STEPS.max(last / 3);
        let left = self.lags[last] / (self.lags[last - steps] - self.lags[last]) * steps as f64;
        Some(left.min(FARTHEST * last as f64))
    }

    /// A slow iteration's residuals can stand still while its values fall.
    pub fn has_stalled(&self) -> bool {
        let (steps, half) = (self.lags.len(), self.lags.len() / 2);
        steps >= STALL.0
            && self.lags[half] - self.lags[steps - 1] < STALL.1.ln()
            && self.lowest.is_none_or(|lowest| lowest.1 <= half)
    }
}
