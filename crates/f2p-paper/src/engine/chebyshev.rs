//! The whole filter as one polynomial in real arithmetic.

use f2p_linalg::chebyshev::{Domain, Series};
use f2p_linalg::error::require_size;
use f2p_linalg::problem::Reordered;

use super::interface::{Engine, EngineKind, NO_MASS, Work};
use crate::filter::{Filter, Pole};
use crate::{Block, Error, Problem, Result};

/// The largest error of the expansion: the tolerance of the paper's linear solves.
const TOLERANCE: f64 = 1e-10;

/// Beyond this degree one pass takes hours even on a small matrix.
const MAX_DEGREE: f64 = 2e6;

/// Applies a filter through its Chebyshev expansion, accurate to 10⁻¹⁰. It needs only products.
pub struct Chebyshev<'a> {
    matrix: Reordered<'a>,
    series: Series,
    work: Work,
}

impl<'a> Chebyshev<'a> {
    /// Bounds the spectrum and expands the filter.
    pub fn new(problem: &Problem<'a>, filter: &Filter) -> Result<Self> {
        problem.require_standard(NO_MASS)?;
        let matrix = Reordered::new(problem);
        let domain = Domain::of(&matrix.problem)?;
        Self::expand(matrix, domain, predicted_degree(domain, filter), |x| filter.eval(x))
    }

    /// The expansion of `function`, which should need about this `degree`.
    pub(super) fn expand(
        matrix: Reordered<'a>,
        domain: Domain,
        degree: f64,
        function: impl Fn(f64) -> f64,
    ) -> Result<Self> {
        Ok(Self { matrix, series: fit(domain, degree, function)?, work: Work::default() })
    }

    /// Expands another function, and starts the count of work afresh.
    pub(super) fn refit(&mut self, degree: f64, function: impl Fn(f64) -> f64) -> Result<()> {
        (self.series, self.work) = (fit(self.domain(), degree, function)?, Work::default());
        Ok(())
    }

    pub(super) fn domain(&self) -> Domain {
        self.series.domain
    }
}

fn fit(domain: Domain, degree: f64, function: impl Fn(f64) -> f64) -> Result<Series> {
    if degree > MAX_DEGREE {
        return Err(Error::Unsupported {
            what: "the filter's poles are too near the spectrum for a polynomial",
            remedy: "use a larger radius or the direct engine",
        });
    }
    Ok(Series::fit(domain, (2 * degree as usize + 64).next_power_of_two(), TOLERANCE, function))
}

/// A pole's coefficients decay as the inverse of the Bernstein ellipse through it.
fn decay_rate(domain: Domain, pole: &Pole) -> f64 {
    ((pole.point - domain.center()) / domain.half_width()).acos().im.abs()
}

/// About the degree that a whole filter needs.
pub(super) fn predicted_degree(domain: Domain, filter: &Filter) -> f64 {
    let rates = filter.poles().map(|pole| decay_rate(domain, pole));
    -TOLERANCE.ln() / rates.fold(f64::INFINITY, f64::min)
}

/// About the degree that one term needs: the smaller it is, the sooner it is within the tolerance.
pub(super) fn degree_for(domain: Domain, pole: &Pole) -> f64 {
    let height = pole.weight.norm() / pole.point.im;
    (height / TOLERANCE).ln().max(0.0) / decay_rate(domain, pole)
}

impl Engine for Chebyshev<'_> {
    fn name(&self) -> &'static str {
        EngineKind::Chebyshev.name()
    }

    fn apply(&mut self, block: &mut Block, _pass: usize) -> Result<()> {
        require_size("the block's vector", self.matrix.problem.dim(), block.nrows())?;
        let filtered = self.matrix.map(block, |x| self.series.apply(&self.matrix.problem, x))?;
        // No vector can be stretched by more, if the spectrum lies in the series' domain.
        let gain_bound = 1.01 * self.series.coefficients.iter().map(|c| c.abs()).sum::<f64>();
        let mut norms = filtered.norms().into_iter().zip(block.norms());
        if !norms.all(|(after, before)| after <= gain_bound * before) {
            return Err(Error::Breakdown { step: "the Chebyshev expansion" });
        }
        self.work.products += (self.series.degree() * block.ncols()) as u64;
        *block = filtered;
        Ok(())
    }

    fn work(&self) -> Work {
        self.work
    }
}
