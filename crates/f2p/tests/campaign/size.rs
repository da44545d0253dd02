//! The two campaigns: small problems test the contract, and medium ones the choice of route too.

use std::ops::Range;

use crate::random::Random;

const MOST_SMALL_ORDER: usize = 60;
const MEDIUM_ORDERS: Range<f64> = 500.0..30_000.0;

/// Orthogonalizing k vectors of length n takes nk² steps. This many is all pairs at order 800.
const MOST_ORTHOGONALIZATION: usize = 800 * 800 * 800;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Small,
    Medium,
}

impl Size {
    /// The range in this size's environment variable, or else a few that take seconds.
    pub fn seeds(self) -> Range<u64> {
        let (variable, quick) = match self {
            Self::Small => ("F2P_SEEDS", 0..1000),
            Self::Medium => ("F2P_MEDIUM_SEEDS", 0..12),
        };
        let Ok(text) = std::env::var(variable) else { return quick };
        let number = |text: &str| text.trim().parse().expect("the seeds are N or FIRST..END");
        match text.split_once("..") {
            Some((first, end)) => number(first)..number(end),
            None => number(&text)..number(&text) + 1,
        }
    }

    pub fn order(self, random: &mut Random) -> usize {
        let Range { start, end } = MEDIUM_ORDERS;
        match self {
            Self::Small => random.size(2, MOST_SMALL_ORDER),
            // The cube puts four in five below 5,000.
            Self::Medium => (start * (end / start).powf(random.uniform(0.0, 1.0).powi(3))) as usize,
        }
    }
}

/// The most pairs that a question may ask for at this order.
pub fn affordable_pairs(order: usize) -> usize {
    (MOST_ORTHOGONALIZATION / order).isqrt()
}
