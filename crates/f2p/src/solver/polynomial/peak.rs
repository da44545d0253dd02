//! The transform p(A), where p is a polynomial peak over the slice.

use std::cell::Cell;
use std::time::Instant;

use super::Survey;
use super::shape::{DEEPEST_LOBE, Shape};
use crate::chebyshev::Series;
use crate::problem::Reordered;
use crate::solver::frame::Window;
use crate::solver::krylov::Transform;
use crate::solver::monitor::{Flow, Halt};
use crate::solver::{Frame, Monitor, Shortfall};
use crate::{Block, cost};

/// The bar for wanted pairs lies this far below the least gain in the slice, so that an eigenvalue
/// on an end is clearly wanted.
const BAR: f64 = 0.98;

/// Polishing removes white noise, for which a low degree is enough and adds little of its own.
const POLISH_DEGREE: usize = 24;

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
        let gains = (0..=16).map(|k| series.eval(window.at(f64::from(k) / 16.0)));
        let bar = BAR * gains.fold(f64::INFINITY, f64::min);
        // The pair's residual in A is a fraction of its residual in F times the peak's width.
        let precision = frame.precision(4.0, shape.lobe(survey.domain()));
        Self {
            monitor,
            matrix: &survey.matrix,
            shape,
            series,
            bar,
            precision: Cell::new(precision),
        }
    }

    /// A point below every eigenvalue that the peak wants.
    pub fn foot(&self) -> f64 {
        let mut points =
            (1..=22).map(|k| self.shape.around(self.series.domain, f64::from(k) / 4.0).lower);
        points.find(|&x| self.series.eval(x) < self.bar).unwrap_or(f64::NEG_INFINITY)
    }

    /// Works to a higher accuracy from now on.
    pub fn sharpen(&self) {
        self.precision.set((self.precision.get() / 100.0).max(1e-15));
    }

    fn multiply(&self, series: &Series, x: &Block, deadline: Option<Instant>) -> Flow<Block> {
        self.monitor.tally(|work| work.products += (series.degree() * x.ncols()) as u64);
        let product = self.matrix.map(x, |x| series.apply(&self.matrix.problem, x, deadline));
        product.map_err(|_| Halt::Stopped(Shortfall::TimeLimit))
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
