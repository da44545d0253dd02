//! The transform p(A), where p is a damped Chebyshev expansion of a spike in the slice.

use std::cell::Cell;
use std::f64::consts::PI;

use super::Survey;
use crate::chebyshev::{Domain, Series};
use crate::problem::Reordered;
use crate::solver::frame::Window;
use crate::solver::krylov::Transform;
use crate::solver::monitor::{Flow, Halt};
use crate::solver::{Frame, Monitor, Shortfall};
use crate::{Block, cost};

/// The degree times the slice's angle. The slice's ends then get about half the peak's gain.
const SHARPNESS: f64 = 1.5 * PI;

/// A narrower slice gets a wider peak than it needs, and Lanczos does the rest.
const MAX_DEGREE: f64 = 200_000.0;

/// The bar for wanted pairs lies this far below the gain at the slice's ends, so that an
/// eigenvalue on an end is clearly wanted.
const BAR: f64 = 0.98;

/// No side lobe of Lanczos's damping dips further below zero, relative to the peak.
const DEEPEST_LOBE: f64 = 0.1;

/// Polishing removes white noise, for which a low degree is enough and adds little of its own.
const POLISH_DEGREE: usize = 24;

/// Where the peak stands and how sharp it is.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    center: f64,
    pub degree: usize,
}

impl Shape {
    /// Near an end of the spectrum the peak moves onto it, which halves the degree. At the lower end
    /// that is only `allowed` while nothing there has been retired.
    pub fn of(domain: Domain, window: Window, allowed: bool) -> Self {
        let (far, near) = (domain.angle(window.lower), domain.angle(window.upper));
        let (center, angle) = if allowed && PI - far < (far - near) / 2.0 {
            (PI, 2.0 * (PI - near))
        } else if near < (far - near) / 2.0 {
            (0.0, 2.0 * far)
        } else {
            (far.midpoint(near), far - near)
        };
        Self { center, degree: (SHARPNESS / angle).clamp(2.0, MAX_DEGREE).round() as usize }
    }

    /// Scaled to a gain of 1 at the center.
    fn series(self, domain: Domain) -> Series {
        let term = |k: usize| {
            let x = PI * k as f64 / (self.degree + 1) as f64;
            if k == 0 { 0.5 } else { x.sin() / x * (k as f64 * self.center).cos() }
        };
        let height: f64 = (0..=self.degree).map(|k| term(k) * (k as f64 * self.center).cos()).sum();
        Series { domain, coefficients: (0..=self.degree).map(|k| term(k) / height).collect() }
    }
}

pub(super) struct Peak<'a> {
    monitor: &'a Monitor<'a>,
    matrix: &'a Reordered<'a>,
    shape: Shape,
    series: Series,
    /// The least gain of a wanted pair.
    bar: f64,
    /// The Lanczos residual to reach, relative to θ.
    precision: Cell<f64>,
}

impl<'a> Peak<'a> {
    pub fn new(
        frame: &Frame<'_>,
        monitor: &'a Monitor<'a>,
        survey: &'a Survey<'a>,
        window: Window,
        shape: Shape,
    ) -> Self {
        let series = shape.series(survey.domain());
        let bar = BAR * series.eval(window.lower).min(series.eval(window.upper));
        // The pair's residual in A is about its residual in F times the peak's width.
        let precision = 0.2 * frame.options.tolerance * frame.problem.scale()
            / lobe(survey.domain(), shape).width();
        Self {
            monitor,
            matrix: &survey.matrix,
            shape,
            series,
            bar,
            precision: Cell::new(precision.clamp(1e-15, 1e-8)),
        }
    }

    /// Everything that the peak wants lies inside this.
    pub fn reach(&self) -> Window {
        lobe(self.series.domain, self.shape)
    }

    /// Works to a higher accuracy from now on.
    pub fn sharpen(&self) {
        self.precision.set((self.precision.get() / 100.0).max(1e-15));
    }

    fn multiply(
        &self,
        series: &Series,
        x: &Block,
        deadline: Option<std::time::Instant>,
    ) -> Flow<Block> {
        self.monitor.tally(|work| work.products += (series.degree() * x.ncols()) as u64);
        self.matrix
            .map(x, |x| series.apply(&self.matrix.problem, x, deadline))
            .map_err(|_| Halt::Stopped(Shortfall::TimeLimit))
    }
}

/// The part of the main lobe where the gain is above about 0.4.
fn lobe(domain: Domain, shape: Shape) -> Window {
    let half = 0.62 * SHARPNESS / shape.degree as f64;
    Window {
        lower: domain.point((shape.center + half).min(PI)),
        upper: domain.point((shape.center - half).max(0.0)),
    }
}

impl Transform for Peak<'_> {
    fn apply(&self, x: &Block) -> Flow<Block> {
        self.multiply(&self.series, x, self.monitor.deadline)
    }

    fn strength(&self, theta: f64) -> f64 {
        theta / self.bar
    }

    fn target(&self, theta: f64) -> f64 {
        theta.abs() * self.precision.get().max(f64::EPSILON * self.shape.degree as f64)
    }

    fn polish(&self, _values: &[f64], vectors: Block) -> Flow<Block> {
        let gentle = Shape { degree: self.shape.degree.min(POLISH_DEGREE), ..self.shape };
        self.multiply(&gentle.series(self.series.domain), &vectors, None)
    }

    fn seconds(&self) -> f64 {
        self.shape.degree as f64 * cost::product(&self.matrix.problem)
    }

    fn least_strength(&self) -> Option<f64> {
        Some(-DEEPEST_LOBE / self.bar)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peak_wants_its_whole_slice_and_its_side_lobes_are_shallow() {
        let domain = Domain { lower: -1.0, upper: 1.0, reached: (-1.0, 1.0) };
        for angle in [super::super::WIDEST_ANGLE, 0.5, 0.2, 0.03] {
            for (step, allowed) in (0..=60).flat_map(|step| [(step, false), (step, true)]) {
                let near = (PI - angle) * f64::from(step) / 60.0;
                let window = Window { lower: (near + angle).cos(), upper: near.cos() };
                let series = Shape::of(domain, window, allowed).series(domain);
                let ends = series.eval(window.lower).min(series.eval(window.upper));
                assert!(ends > 0.2, "{angle} {step}: {ends}");
                assert!(
                    (0..=50).all(|k| series.eval(window.at(f64::from(k) / 50.0)) >= ends - 1e-12)
                );
                assert!(
                    (0..=1000)
                        .all(|k| series.eval((PI * f64::from(k) / 1000.0).cos()) > -DEEPEST_LOBE),
                    "{angle} {step}"
                );
            }
        }
    }
}
