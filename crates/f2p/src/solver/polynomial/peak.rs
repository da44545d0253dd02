//! The transform p(A), where p is a polynomial peak over the slice.

use f2p_linalg::chebyshev::Series;
use f2p_linalg::cost;
use f2p_linalg::problem::Reordered;

use super::Survey;
use super::shape::{DEEPEST_LOBE, Shape};
use crate::Block;
use crate::solver::accuracy::lanczos_precision;
use crate::solver::frame::Frame;
use crate::solver::krylov::Transform;
use crate::solver::monitor::{Flow, Monitor};
use crate::solver::window::Window;

/// The threshold for wanted pairs lies this far below the least gain in the slice, so that an
/// eigenvalue on an end is clearly wanted.
const THRESHOLD_FACTOR: f64 = 0.98;

/// Polishing removes white noise, for which a low degree is enough and adds little of its own.
const POLISH_DEGREE: usize = 24;

pub(super) struct Peak<'a> {
    monitor: &'a Monitor<'a>,
    matrix: &'a Reordered<'a>,
    shape: Shape,
    series: Series,
    /// The least gain of a wanted pair.
    threshold: f64,
    /// The Lanczos residual to reach, relative to θ.
    precision: f64,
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
        let gains = (0..=16).map(|k| series.eval(window.at(f64::from(k) / 16.0)));
        let threshold = THRESHOLD_FACTOR * gains.fold(f64::INFINITY, f64::min);
        // The pair's residual in A is a fraction of its residual in F times the peak's width.
        let precision = lanczos_precision(
            frame,
            2.0 * frame.sizes.soft.max(window.least_magnitude()),
            shape.lobe(survey.domain()).width() / 4.0,
        );
        Self { monitor, matrix: &survey.matrix, shape, series, threshold, precision }
    }

    /// A window that holds every eigenvalue that the peak wants, with room to spare.
    pub fn reach(&self) -> Window {
        let windows = (1..=44).map(|k| self.shape.around(self.series.domain, f64::from(k) / 8.0));
        let is_low = |x: &f64| self.series.eval(*x) < 0.9 * self.threshold;
        Window {
            lower: windows
                .clone()
                .map(|window| window.lower)
                .find(is_low)
                .unwrap_or(f64::NEG_INFINITY),
            upper: windows.map(|window| window.upper).find(is_low).unwrap_or(f64::INFINITY),
        }
    }
}

/// The polynomial of `matrix` times `x`, unless the run is stopped first.
pub(super) fn multiply(
    monitor: &Monitor<'_>,
    matrix: &Reordered<'_>,
    series: &Series,
    x: &Block,
) -> Flow<Block> {
    monitor.tally(|work| work.products += (series.degree() * x.ncols()) as u64);
    let product = matrix.map(x, |x| series.apply(&matrix.problem, x, Some(&monitor.stop_test())));
    product.map_err(|_| monitor.stop())
}

impl Transform for Peak<'_> {
    fn apply(&self, x: &Block) -> Flow<Block> {
        multiply(self.monitor, self.matrix, &self.series, x)
    }

    fn gain(&self, value: f64) -> f64 {
        self.series.eval(value)
    }

    fn strength(&self, theta: f64) -> f64 {
        theta / self.threshold
    }

    fn precision(&self, _theta: f64) -> (f64, f64) {
        (self.precision, f64::EPSILON * self.shape.degree as f64)
    }

    fn polish(&self, vectors: Block) -> Flow<Block> {
        let gentle = Shape { degree: self.shape.degree.min(POLISH_DEGREE), ..self.shape };
        multiply(self.monitor, self.matrix, &gentle.series(self.series.domain), &vectors)
    }

    fn seconds(&self) -> f64 {
        self.shape.degree as f64 * cost::product(&self.matrix.problem)
    }

    fn least_strength(&self) -> Option<f64> {
        Some(-DEEPEST_LOBE / self.threshold)
    }
}
