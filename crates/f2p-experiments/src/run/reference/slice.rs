//! A part of the spectrum.

use serde::{Deserialize, Serialize};

/// Ascending eigenvalues: the whole spectrum, or all of those in a closed range.
#[derive(Serialize, Deserialize)]
pub(super) struct Slice {
    pub range: Option<[f64; 2]>,
    pub values: Vec<f64>,
}

impl Slice {
    pub(super) fn covers(&self, [a, b]: [f64; 2]) -> bool {
        self.range.is_none_or(|[lower, upper]| lower <= a && b <= upper)
    }

    pub(super) fn within(&self, [lower, upper]: [f64; 2]) -> Vec<f64> {
        self.below(upper.next_up())[self.below(lower).len()..].to_vec()
    }

    pub(super) fn below(&self, bound: f64) -> &[f64] {
        &self.values[..self.values.partition_point(|&value| value < bound)]
    }
}
