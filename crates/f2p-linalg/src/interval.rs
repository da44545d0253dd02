//! The open interval that holds the wanted eigenvalues.

use std::fmt;

use crate::{Error, Result};

/// An open interval (a, b) with a < b. Either end may be infinite.
///
/// ```
/// let interval = f2p::Interval::new(1.0, 2.0)?;
/// assert!(interval.contains(1.5) && !interval.contains(2.0));
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    lower: f64,
    upper: f64,
}

impl Interval {
    /// The whole real line.
    pub const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    /// The interval (`lower`, `upper`); an error unless `lower < upper`.
    pub fn new(lower: f64, upper: f64) -> Result<Self> {
        if lower < upper {
            Ok(Self { lower, upper })
        } else {
            Err(Error::Interval { lower, upper })
        }
    }

    /// The end a.
    pub fn lower(self) -> f64 {
        self.lower
    }

    /// The end b.
    pub fn upper(self) -> f64 {
        self.upper
    }

    /// b − a.
    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// Whether a < x < b.
    pub fn contains(self, x: f64) -> bool {
        self.lower < x && x < self.upper
    }

    #[doc(hidden)]
    pub fn center(self) -> f64 {
        self.lower / 2.0 + self.upper / 2.0
    }

    /// The middle of the widest gap that some values, each with its error bound, leave in a finite
    /// interval. There is none if their bounds cover it.
    ///
    /// ```
    /// let interval = f2p::Interval::new(0.0, 10.0)?;
    /// assert_eq!(interval.widest_gap([(2.0, 1.0), (9.5, 0.5)]), Some(6.0));
    /// assert_eq!(interval.widest_gap([(12.0, 20.0)]), None);
    /// # Ok::<(), f2p::Error>(())
    /// ```
    pub fn widest_gap(self, values: impl IntoIterator<Item = (f64, f64)>) -> Option<f64> {
        let mut taken =
            Vec::from_iter(values.into_iter().map(|(value, bound)| (value - bound, value + bound)));
        taken.push((self.upper, self.upper));
        taken.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut reached, mut widest) = (self.lower, (0.0, 0.0));
        for (lower, upper) in taken {
            if lower.min(self.upper) - reached > widest.1 - widest.0 {
                widest = (reached, lower.min(self.upper));
            }
            reached = reached.max(upper);
        }
        Some(widest.0.midpoint(widest.1)).filter(|&middle| widest.0 < middle && middle < widest.1)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {})", self.lower, self.upper)
    }
}
