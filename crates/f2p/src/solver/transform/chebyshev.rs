//! The transform p(A), where p is a peak over a slice, or damps all but the lower end of the spectrum.

use f2p_linalg::chebyshev::peak::{DEEPEST_LOBE, Shape};
use f2p_linalg::chebyshev::{Domain, Series};
use f2p_linalg::cost;
use f2p_linalg::problem::Reordered;

use super::Transform;
use crate::Block;
use crate::solver::accuracy::lanczos_precision;
use crate::solver::density::{DensityEstimate, Edge};
use crate::solver::{Flow, Setup, Side, Window};

/// The threshold for wanted pairs lies this far below the least gain in a slice, so that an
/// eigenvalue on an end is clearly wanted.
const THRESHOLD_FACTOR: f64 = 0.98;

/// At an end of the spectrum, a pair is wanted only if its gain is this far above the damped part's.
const LEAST_GAIN: f64 = 1.02;

/// Polishing removes white noise, for which a low degree is enough and adds little of its own.
const POLISH_DEGREE: usize = 24;

pub struct Polynomial<'a> {
    setup: &'a Setup<'a>,
    matrix: Reordered<'a>,
    series: Series,
    /// For a peak, its shape and the size of the eigenvalues under it.
    peak: Option<(Shape, f64)>,
    /// The least gain of a wanted pair.
    threshold: f64,
    /// About the pairs' own scale, and their residual in A for a relative residual of 1 in p(A).
    scale: f64,
    span: f64,
    /// Holds every eigenvalue that it wants, with room to spare.
    pub reach: Window,
}

impl<'a> Polynomial<'a> {
    pub fn peak(density: &DensityEstimate<'a>, window: Window, shape: Shape) -> Self {
        let (setup, domain) = (density.setup, density.domain());
        let series = shape.series(domain);
        let gains = (0..=16).map(|k| series.eval(window.at(f64::from(k) / 16.0)));
        let threshold = THRESHOLD_FACTOR * gains.fold(f64::INFINITY, f64::min);
        let low = |side: Side| {
            let mut points = (1..=44).map(|k| shape.around(domain, f64::from(k) / 8.0).end(side));
            points.find(|&x| series.eval(x) < 0.9 * threshold).unwrap_or(Window::ALL.end(side))
        };
        Self {
            setup,
            matrix: density.matrix.clone(),
            peak: Some((shape, window.lower.abs().max(window.upper.abs()))),
            scale: 2.0 * setup.sizes.soft.max(window.least_magnitude()),
            span: shape.lobe(domain).width() / 4.0,
            reach: Window { lower: low(Side::Lower), upper: low(Side::Upper) },
            threshold,
            series,
        }
    }

    /// −T_d, on an interval that holds the unwanted eigenvalues. The degree is odd, so that one beyond
    /// the estimated upper end gets a negative gain and is never taken for a wanted one.
    pub fn for_end(setup: &'a Setup<'a>, edge: Edge) -> Self {
        let (Edge { lowest, highest, cut, .. }, mut spread) = (edge, edge.highest - edge.lowest);
        let (degree, lower, upper) = if edge.has_cut() {
            (edge.best_degree(setup).0, cut, highest + Domain::MARGIN * spread)
        } else {
            // Lanczos on the matrix itself finds as many copies as are wanted.
            spread = spread.max(highest.abs()).max(setup.problem.scale());
            (1, highest + spread, highest + 3.0 * spread)
        };
        let coefficients = (0..=degree).map(|k| -f64::from(k == degree)).collect();
        Self {
            setup,
            matrix: Reordered::unchanged(&setup.problem),
            series: Series {
                domain: Domain { lower, upper, reached: (lowest, highest) },
                coefficients,
            },
            peak: None,
            threshold: LEAST_GAIN,
            scale: 2.0 * setup.sizes.soft.max(lowest.abs().min(cut.abs())),
            span: spread / 2.0,
            reach: Window { upper: lower, ..Window::ALL },
        }
    }

    fn multiply(&self, series: &Series, x: &Block) -> Flow<Block> {
        self.setup.monitor.afford(cost::products(
            &self.matrix.problem,
            x.ncols(),
            series.degree(),
        ))?;
        self.setup.tally_products(x.ncols(), series.degree());
        Ok(self.matrix.map(x, |x| series.apply(&self.matrix.problem, x))?)
    }
}

impl Transform for Polynomial<'_> {
    fn apply(&self, x: &Block) -> Flow<Block> {
        self.multiply(&self.series, x)
    }

    fn gain(&self, value: f64) -> f64 {
        self.series.eval(value)
    }

    fn value(&self, theta: f64) -> f64 {
        let (domain, angle) =
            (self.series.domain, theta.max(1.0).acosh() / self.series.degree() as f64);
        domain.lower - 2.0 * domain.half_width() * (angle / 2.0).sinh().powi(2)
    }

    fn relative_gain(&self, theta: f64) -> f64 {
        theta / self.threshold
    }

    fn least_relative_gain(&self) -> Option<f64> {
        self.peak.map(|_| -DEEPEST_LOBE / self.threshold)
    }

    fn precision(&self, theta: f64) -> (f64, f64) {
        let value = self.peak.map_or_else(|| self.value(theta), |peak| peak.1);
        (
            lanczos_precision(self.setup, (self.scale, value), self.span),
            f64::EPSILON * self.series.degree() as f64,
        )
    }

    fn seconds(&self) -> f64 {
        self.series.degree() as f64 * cost::product(&self.matrix.problem)
    }

    fn polish(&self, vectors: Block) -> Flow<Block> {
        let Some((shape, _)) = self.peak else { return self.apply(&vectors) };
        let gentle = Shape { degree: shape.degree.min(POLISH_DEGREE), ..shape };
        self.multiply(&gentle.series(self.series.domain), &vectors)
    }
}
