//! Filters of the interval (−1, 1), before they are moved to the wanted one.

use std::f64::consts::PI;

use f2p_linalg::error::require;
use num_complex::Complex64;

use super::quadrature::{Quadrature, check_order};
use crate::Result;

/// The function Σ Re{wₖ/(zₖ − x)}, which should be near 1 on (−1, 1) and near 0 outside.
///
/// ```
/// use f2p::filter::{Filter, UnitFilter};
/// use f2p::num_complex::Complex64;
///
/// // One pole at i gives 1/(1 + x²).
/// let unit = UnitFilter::new([(Complex64::I, Complex64::I)])?;
/// let filter = Filter::single(f2p::Interval::new(10.0, 14.0)?, &unit)?;
/// assert!((filter.eval(16.0) - 0.2).abs() < 1e-15);
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct UnitFilter {
    /// Each pole, and its weight as a direction and a real factor.
    terms: Vec<(Complex64, Complex64, f64)>,
}

impl UnitFilter {
    /// Poles zₖ of your own, each with its weight wₖ. They lie above the real axis; their
    /// conjugates are implied.
    pub fn new(terms: impl IntoIterator<Item = (Complex64, Complex64)>) -> Result<Self> {
        let terms: Vec<_> = terms.into_iter().map(|(pole, weight)| (pole, weight, 1.0)).collect();
        check_order(terms.len())?;
        let is_above = terms.iter().all(|(pole, ..)| pole.is_finite() && pole.im > 0.0);
        require(is_above, "the poles", "must be finite and lie above the real axis")?;
        require(
            terms.iter().all(|(_, weight, _)| weight.is_finite()),
            "weights",
            "must be finite",
        )?;
        Ok(Self { terms })
    }

    /// The contour integral over the ellipse through ±1 and ±i·`aspect`, by `rule`. An aspect of 1
    /// gives the circle.
    pub fn ellipse(rule: &Quadrature, aspect: f64) -> Result<Self> {
        let requirement = format_args!("must be finite and above 0, not {aspect}");
        require(aspect.is_normal() && aspect > 0.0, "the aspect", requirement)?;
        let term = |(node, &weight): (&f64, &f64)| {
            let (sin, cos) = ((PI * node).sin(), (PI * node).cos());
            (Complex64::new(cos, aspect * sin), Complex64::new(aspect * cos, sin), weight)
        };
        Ok(Self { terms: rule.nodes().iter().zip(rule.weights()).map(term).collect() })
    }

    /// The poles and weights of the filter of (−`radius`, `radius`).
    pub(super) fn scaled(&self, radius: f64) -> impl Iterator<Item = (Complex64, Complex64)> {
        let scale = move |&(pole, direction, factor): &(Complex64, Complex64, f64)| {
            (radius * pole, factor * (radius * direction))
        };
        self.terms.iter().map(scale)
    }
}
