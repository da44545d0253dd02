//! Designing the polynomial: a Chebyshev expansion of a spike, with Lanczos's damping.
//!
//! A higher degree costs more products a step but leaves fewer eigenvalues near the top of the
//! peak, and so needs fewer steps. The density of the spectrum decides between the two.

use std::f64::consts::PI;

use crate::chebyshev::{Domain, Series};
use crate::cost;

use crate::Problem;
use crate::window::Window;

/// At the angle δ from its center, a peak of degree d has about the gain cos²(π/2·dδ/`FOOT`).
const FOOT: f64 = 5.5;

/// The largest dδ allowed at a slice's ends, where the gain is then about a quarter.
const SHARPEST: f64 = 3.6;

/// No side lobe dips further below zero, relative to the peak.
pub const DEEPEST_LOBE: f64 = 0.12;

/// Lanczos works as hard as if it sought this share of the pairs that have half the ends' gain or more.
const EFFORT_SHARE: f64 = 0.7;

const LOWEST_DEGREE: f64 = 4.0;

/// A slice that would like more gets a wider peak, and Lanczos does the rest.
pub const HIGHEST_DEGREE: usize = 200_000;

/// Where the peak stands, as an angle, and how sharp it is.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub center: f64,
    pub degree: usize,
}

/// A shape for a slice, with its predicted effort.
#[derive(Clone, Copy)]
pub struct Design {
    pub shape: Shape,
    /// The pairs that Lanczos will in effect have to converge.
    pub pairs: f64,
    pub seconds: f64,
}

impl Shape {
    /// The shapes that cover `window`, with dδ at its farther end: centered on it, sharpest first,
    /// then centered on the nearer end of the spectrum.
    fn covering(domain: Domain, window: Window) -> impl Iterator<Item = (Self, f64)> {
        let (far, near) = (domain.angle(window.lower), domain.angle(window.upper));
        let end = if far + near > PI { (PI, PI - near) } else { (0.0, far) };
        [(far.midpoint(near), (far - near) / 2.0), end].into_iter().flat_map(|(center, reach)| {
            let sharpest = (SHARPEST / reach).min(HIGHEST_DEGREE as f64);
            let degrees = std::iter::successors(Some(sharpest), |degree| Some(degree / 1.15));
            degrees.take_while(|&degree| degree >= LOWEST_DEGREE).map(move |degree| {
                (Self { center, degree: degree as usize }, degree.floor() * reach)
            })
        })
    }

    /// The window within dδ = `offset` of the center.
    pub fn around(self, domain: Domain, offset: f64) -> Window {
        let angle = offset / self.degree as f64;
        Window {
            lower: domain.point((self.center + angle).min(PI)),
            upper: domain.point((self.center - angle).max(0.0)),
        }
    }

    /// The whole peak, between its first zeros.
    pub fn lobe(self, domain: Domain) -> Window {
        self.around(domain, FOOT)
    }

    /// Scaled to a gain of 1 at the center.
    pub fn series(self, domain: Domain) -> Series {
        let term = |k: usize| {
            let x = PI * k as f64 / (self.degree + 1) as f64;
            if k == 0 { 0.5 } else { x.sin() / x * (k as f64 * self.center).cos() }
        };
        let height: f64 = (0..=self.degree).map(|k| term(k) * (k as f64 * self.center).cos()).sum();
        Series { domain, coefficients: (0..=self.degree).map(|k| term(k) / height).collect() }
    }
}

/// Every design for `window` up to `highest` degree, priced with the eigenvalue `count` of a window.
pub fn designs(
    problem: &Problem<'_>,
    domain: Domain,
    window: Window,
    highest: usize,
    count: impl Fn(Window) -> f64,
) -> impl Iterator<Item = Design> {
    let (dim, product) = (problem.dim(), cost::product(problem));
    Shape::covering(domain, window).filter(move |(shape, _)| shape.degree <= highest).map(
        move |(shape, offset)| {
            let half_gain =
                ((PI / 2.0 * offset / FOOT).cos() / 2f64.sqrt()).acos() * 2.0 / PI * FOOT;
            let (pairs, column) = (
                EFFORT_SHARE * count(shape.around(domain, half_gain)),
                shape.degree as f64 * product,
            );
            // The look for missed pairs takes about four more blocks.
            Design { shape, pairs, seconds: cost::slice(dim, pairs, column) + 64.0 * column }
        },
    )
}

pub fn cheapest(designs: impl Iterator<Item = Design>) -> Option<Design> {
    designs.min_by(|a, b| a.seconds.total_cmp(&b.seconds))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_is_high_on_its_slice_and_has_shallow_side_lobes() {
        let domain = Domain { lower: -1.0, upper: 1.0, reached: (-1.0, 1.0) };
        for (angle, step) in [PI / 4.0, 0.4, 0.1]
            .into_iter()
            .flat_map(|angle| (0..=20).map(move |step| (angle, step)))
        {
            let near = (PI - angle) * f64::from(step) / 20.0;
            let window = Window { lower: (near + angle).cos(), upper: near.cos() };
            assert!(Shape::covering(domain, window).next().is_some());
            for (shape, _) in Shape::covering(domain, window) {
                let series = shape.series(domain);
                assert!(
                    (0..=50).all(|k| series.eval(window.at(f64::from(k) / 50.0)) > 0.1),
                    "{shape:?}"
                );
                assert!(
                    (0..=500)
                        .all(|k| series.eval((PI * f64::from(k) / 500.0).cos()) > -DEEPEST_LOBE),
                    "{shape:?}"
                );
            }
        }
    }
}
