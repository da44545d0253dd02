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

    pub(crate) fn center(self) -> f64 {
        self.lower / 2.0 + self.upper / 2.0
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {})", self.lower, self.upper)
    }
}
