//! The whole filter as one polynomial in real arithmetic.

use super::{Engine, EngineKind, Work};
use crate::chebyshev::{Domain, Series};
use crate::error::require_size;
use crate::filter::Filter;
use crate::problem::Reordered;
use crate::{Block, Error, Problem, Result};

/// The largest error of the expansion: the tolerance of the paper's linear solves.
const TOLERANCE: f64 = 1e-10;

/// Beyond this degree one pass takes hours even on a small matrix.
const MAX_DEGREE: f64 = 2e6;

/// Applies a filter through its Chebyshev expansion, accurate to 10⁻¹⁰. It needs only products.
pub struct Chebyshev<'a> {
    matrix: Reordered<'a>,
    series: Series,
    /// No vector can be stretched by more, if the spectrum lies in the series' domain.
    gain_bound: f64,
    work: Work,
}

impl<'a> Chebyshev<'a> {
    /// Bounds the spectrum and expands the filter.
    pub fn new(problem: &Problem<'a>, filter: &Filter) -> Result<Self> {
        problem.require_standard("the chebyshev engine cannot use a mass matrix")?;
        let matrix = Reordered::new(problem);
        let domain = Domain::of(&matrix.problem)?;
        let degree = predicted_degree(domain, filter);
        if degree > MAX_DEGREE {
            return Err(Error::Unsupported {
                what: "the filter's poles are too near the spectrum for a polynomial",
                remedy: "use a larger radius or the direct engine",
            });
        }
        let points = (2 * degree as usize + 64).next_power_of_two();
        let series = Series::fit(domain, points, TOLERANCE, |x| filter.eval(x));
        let gain_bound = 1.01 * series.coefficients.iter().map(|c| c.abs()).sum::<f64>();
        Ok(Self { matrix, series, gain_bound, work: Work::default() })
    }

    /// Products with the matrix in one pass, for each column.
    pub fn degree(&self) -> usize {
        self.series.degree()
    }
}

/// The coefficients decay as the inverse of the smallest Bernstein ellipse through a pole.
pub(super) fn predicted_degree(domain: Domain, filter: &Filter) -> f64 {
    let rates = filter
        .poles()
        .map(|pole| ((pole.point - domain.center()) / domain.half_width()).acos().im.abs());
    -TOLERANCE.ln() / rates.fold(f64::INFINITY, f64::min)
}

impl Engine for Chebyshev<'_> {
    fn name(&self) -> &'static str {
        EngineKind::Chebyshev.name()
    }

    fn apply(&mut self, block: &mut Block, _pass: usize) -> Result<()> {
        require_size("the block's vector", self.matrix.problem.dim(), block.nrows())?;
        let filtered =
            self.matrix.map(block, |x| self.series.apply(&self.matrix.problem, x, None))?;
        let mut norms = filtered.norms().into_iter().zip(block.norms());
        if !norms.all(|(after, before)| after <= self.gain_bound * before) {
            return Err(Error::Breakdown { step: "the Chebyshev expansion" });
        }
        self.work.products += (self.degree() * block.ncols()) as u64;
        *block = filtered;
        Ok(())
    }

    fn work(&self) -> Work {
        self.work
    }
}
