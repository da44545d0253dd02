//! Filtering a diagonal matrix by division.

use f2p_linalg::error::require_size;
use f2p_linalg::random;
use num_complex::Complex64;

use super::interface::{Engine, EngineKind, NO_MASS, Work};
use crate::filter::{Circle, Filter};
use crate::{Block, Error, Problem, Result};

/// Applies a filter to a diagonal matrix exactly, or with the noise by which the paper's
/// Experiment 7 imitates BiCG.
pub struct Diagonal {
    circles: Vec<Gains>,
    noise: Option<(f64, u64)>,
    work: Work,
}

/// What one circle does to a vector.
struct Gains {
    by_row: Vec<f64>,
    /// The deviation of its noise, for a unit right-hand side and a unit noise level.
    deviation: f64,
    nodes: usize,
}

impl Diagonal {
    /// Evaluates the filter at every diagonal entry.
    pub fn new(problem: &Problem<'_>, filter: &Filter) -> Result<Self> {
        let entries = Self::entries(problem)?;
        Ok(Self::on_rows(filter, &entries, &entries, 0))
    }

    pub(super) fn entries(problem: &Problem<'_>) -> Result<Vec<f64>> {
        problem.require_standard(NO_MASS)?;
        let csr = problem.csr().filter(|csr| csr.is_diagonal()).ok_or(Error::Unsupported {
            what: "the diagonal engine needs a diagonal matrix",
            remedy: "use the chebyshev or the direct engine",
        })?;
        Ok((0..csr.dim()).map(|i| csr.diagonal_entry(i)).collect())
    }

    /// Filters blocks whose rows have the entries `rows`, with the noise of the `whole` diagonal.
    /// It wipes out so many `further` rows.
    pub(super) fn on_rows(filter: &Filter, whole: &[f64], rows: &[f64], further: usize) -> Self {
        let mut circles =
            Vec::from_iter(filter.circles().iter().map(|circle| Gains::new(circle, whole, rows)));
        circles.iter_mut().for_each(|gains| gains.by_row.resize(rows.len() + further, 0.0));
        Self { circles, noise: None, work: Work::default() }
    }

    /// Applies the filter, and gives the deviation of the last circle's noise in each column.
    pub(super) fn filter(&mut self, block: &mut Block, pass: usize) -> Result<Vec<f64>> {
        let mut deviations = Vec::new();
        for (index, gains) in self.circles.iter().enumerate() {
            require_size("the block's vector", gains.by_row.len(), block.nrows())?;
            if let Some((level, _)) = self.noise {
                deviations =
                    block.norms().iter().map(|norm| level * norm * gains.deviation).collect();
            }
            block.scale_rows(&gains.by_row);
            if let Some((_, seed)) = self.noise {
                block.add_noise(&deviations, noise_seed(seed, pass, index));
            }
            self.work.solves += (gains.nodes * block.ncols()) as u64;
        }
        Ok(deviations)
    }

    /// Perturbs each solution of diag(u)·x = y by `level`·‖y‖/‖u‖ times a real N(0, 1) vector.
    /// The paper's level is 10⁻¹⁰.
    pub fn with_noise(self, level: f64, seed: u64) -> Self {
        Self { noise: Some((level, seed)), ..self }
    }
}

pub(super) fn noise_seed(seed: u64, pass: usize, circle: usize) -> u64 {
    random::derive(seed, &[0x006e_6f69_7365, pass as u64, circle as u64])
}

impl Gains {
    fn new(circle: &Circle, whole: &[f64], rows: &[f64]) -> Self {
        let squared_norm = |z: Complex64| {
            whole.iter().map(|x| ((z - x) / circle.radius()).norm_sqr()).sum::<f64>()
        };
        // The nodes' draws are independent, so their weighted sum is one draw of this variance.
        let variances = circle
            .poles()
            .iter()
            .map(|pole| (pole.weight.re / circle.radius()).powi(2) / squared_norm(pole.point));
        Self {
            by_row: rows.iter().map(|&x| circle.eval(x)).collect(),
            deviation: variances.sum::<f64>().sqrt(),
            nodes: circle.poles().len(),
        }
    }
}

impl Engine for Diagonal {
    fn name(&self) -> &'static str {
        EngineKind::Diagonal.name()
    }

    fn apply(&mut self, block: &mut Block, pass: usize) -> Result<()> {
        self.filter(block, pass).map(drop)
    }

    fn work(&self) -> Work {
        self.work
    }
}
