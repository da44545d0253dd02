//! The paper's rational filters, as values: what is applied, not how.
//!
//! ```
//! use f2p::filter::{Filter, Quadrature};
//!
//! let interval = f2p::Interval::new(11.0, 12.0)?;
//! let filter = Filter::two_circles(interval, 5.0, &Quadrature::gauss_legendre(8)?)?;
//! assert!(filter.eval(11.5) > 0.9 && filter.eval(14.0).abs() < 1e-2);
//! # Ok::<(), f2p::Error>(())
//! ```

mod quadrature;
mod unit;
mod zolotarev;

use f2p_linalg::error::require;
use num_complex::Complex64;

pub use quadrature::Quadrature;
pub use unit::UnitFilter;
pub use zolotarev::zolotarev;

use crate::{Interval, Result};

/// One term Re{weight/(point − x)} of a circle's filter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pole {
    /// In the upper half plane; on a circle, zₖ = c + r·exp(iπtₖ).
    pub point: Complex64,
    /// On a circle, r·ωₖ·exp(iπtₖ).
    pub weight: Complex64,
}

impl Pole {
    pub(crate) fn eval(&self, x: f64) -> f64 {
        self.weight.fdiv(self.point - x).re
    }
}

/// The quadrature ζ of one circle's spectral projector.
#[derive(Clone, Debug, PartialEq)]
pub struct Circle {
    center: f64,
    radius: f64,
    poles: Vec<Pole>,
}

impl Circle {
    fn new(center: f64, radius: f64, unit: &UnitFilter) -> Self {
        let pole = |(point, weight)| Pole { point: center + point, weight };
        Self { center, radius, poles: unit.scaled(radius).map(pole).collect() }
    }

    /// The center c.
    pub fn center(&self) -> f64 {
        self.center
    }

    /// The radius r.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// One pole a quadrature node.
    pub fn poles(&self) -> &[Pole] {
        &self.poles
    }

    /// ζ(x): near 1 inside the circle, and near 0 outside.
    pub fn eval(&self, x: f64) -> f64 {
        self.poles.iter().map(|pole| pole.eval(x)).sum()
    }

    /// ζ continued to a complex point.
    fn continued(&self, z: Complex64) -> Complex64 {
        let pair = |Pole { point, weight }: &Pole| {
            weight.fdiv(point - z) + weight.conj().fdiv(point.conj() - z)
        };
        self.poles.iter().map(pair).sum::<Complex64>() / 2.0
    }
}

/// The product of one or two circles' filters.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    circles: Vec<Circle>,
}

impl Filter {
    /// FEAST's filter: the circle whose diameter is `interval`.
    pub fn one_circle(interval: Interval, rule: &Quadrature) -> Result<Self> {
        Self::single(interval, &UnitFilter::ellipse(rule, 1.0)?)
    }

    /// Any filter of (−1, 1), moved to `interval`.
    pub fn single(interval: Interval, unit: &UnitFilter) -> Result<Self> {
        require_bounded(interval)?;
        Ok(Self { circles: vec![Circle::new(interval.center(), interval.width() / 2.0, unit)] })
    }

    /// The filter of FEAST₂ and F₂P: Γ_L centered at b − r, then Γ_R centered at a + r.
    /// They overlap in exactly (a, b) when r ≥ (b − a)/2.
    pub fn two_circles(interval: Interval, radius: f64, rule: &Quadrature) -> Result<Self> {
        Self::pair(interval, radius, &UnitFilter::ellipse(rule, 1.0)?)
    }

    /// As [`two_circles`](Self::two_circles), with any filter of (−1, 1) in the place of each.
    pub fn pair(interval: Interval, radius: f64, unit: &UnitFilter) -> Result<Self> {
        require_bounded(interval)?;
        let least = interval.width() / 2.0;
        let requirement =
            format_args!("must be finite and at least (b − a)/2 = {least}, not {radius}");
        require(radius.is_finite() && radius >= least * (1.0 - 1e-12), "the radius", requirement)?;
        let centers = [interval.upper() - radius, interval.lower() + radius];
        Ok(Self { circles: centers.map(|center| Circle::new(center, radius, unit)).into() })
    }

    /// The circles, in the order that they are applied.
    pub fn circles(&self) -> &[Circle] {
        &self.circles
    }

    /// The factor by which an eigenvector of eigenvalue x is multiplied.
    pub fn eval(&self, x: f64) -> f64 {
        self.circles.iter().map(|circle| circle.eval(x)).product()
    }

    /// The product multiplied out: its terms add up to the filter. Where two circles share a pole,
    /// its weight is not finite.
    pub(crate) fn partial_fractions(&self) -> Vec<Pole> {
        let terms = self.circles.iter().enumerate().flat_map(|(own, circle)| {
            circle.poles.iter().map(move |&Pole { point, weight }| {
                let others = self.circles.iter().enumerate().filter(|(index, _)| *index != own);
                let gain: Complex64 = others.map(|(_, other)| other.continued(point)).product();
                Pole { point, weight: weight * gain }
            })
        });
        terms.collect()
    }

    pub(crate) fn poles(&self) -> impl Iterator<Item = &Pole> {
        self.circles.iter().flat_map(Circle::poles)
    }
}

fn require_bounded(interval: Interval) -> Result<()> {
    require(interval.width().is_finite(), "the interval", "must have finite ends to draw a contour")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trapezoid_filter_on_an_ellipse_has_its_closed_form() {
        // With foci ±f and S = √((1 + aspect)/(1 − aspect)), it is sinh(2q ln S)/(cosh(2q ln S) + T_2q(x/f)).
        let (aspect, order) = (0.3f64, 5.0);
        let unit = UnitFilter::ellipse(&Quadrature::trapezoid(5).unwrap(), aspect).unwrap();
        let filter = Filter::single(Interval::new(1.0, 5.0).unwrap(), &unit).unwrap();
        let (growth, focus) = (2.0 * order * aspect.atanh(), (1.0 - aspect * aspect).sqrt());
        for x in [-3.0, 1.0, 2.2, 3.0, 4.9, 7.0] {
            let chebyshev =
                (2.0 * order * Complex64::from((x - 3.0) / 2.0 / focus).acos()).cos().re;
            assert!((filter.eval(x) - growth.sinh() / (growth.cosh() + chebyshev)).abs() < 1e-14);
        }
    }

    #[test]
    fn trapezoid_filter_has_its_closed_form() {
        let interval = Interval::new(1.0, 5.0).unwrap();
        let filter = Filter::one_circle(interval, &Quadrature::trapezoid(6).unwrap()).unwrap();
        for x in [-3.0, 1.0, 2.2, 3.0, 4.9, 7.0f64] {
            assert!((filter.eval(x) - 1.0 / (1.0 + ((x - 3.0) / 2.0).powi(12))).abs() < 1e-14);
        }
    }
}
