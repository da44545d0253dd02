//! Filtering a diagonal matrix by division.

use num_complex::Complex64;

use super::{Engine, EngineKind, NO_MASS, Work};
use crate::error::require_size;
use crate::filter::{Circle, Filter};
use crate::{Block, Error, Problem, Result, random};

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
        problem.require_standard(NO_MASS)?;
        let csr = problem.csr().filter(|csr| csr.is_diagonal()).ok_or(Error::Unsupported {
            what: "the diagonal engine needs a diagonal matrix",
            remedy: "use the chebyshev or the direct engine",
        })?;
        let entries: Vec<f64> = (0..csr.dim()).map(|i| csr.diagonal_entry(i)).collect();
        let circles = filter.circles().iter().map(|circle| Gains::new(circle, &entries)).collect();
        Ok(Self { circles, noise: None, work: Work::default() })
    }

    /// Perturbs each solution of diag(u)·x = y by `level`·‖y‖/‖u‖ times a real N(0, 1) vector.
    /// The paper's level is 10⁻¹⁰.
    pub fn with_noise(self, level: f64, seed: u64) -> Self {
        Self { noise: Some((level, seed)), ..self }
    }
}

impl Gains {
    fn new(circle: &Circle, entries: &[f64]) -> Self {
        let squared_norm = |z: Complex64| {
            entries.iter().map(|x| ((z - x) / circle.radius()).norm_sqr()).sum::<f64>()
        };
        // The nodes' draws are independent, so their weighted sum is one draw of this variance.
        let variances = circle
            .poles()
            .iter()
            .map(|pole| (pole.weight.re / circle.radius()).powi(2) / squared_norm(pole.point));
        Self {
            by_row: entries.iter().map(|&x| circle.eval(x)).collect(),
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
        for (index, gains) in (0..).zip(&self.circles) {
            require_size("the block's vector", gains.by_row.len(), block.nrows())?;
            let noise = self.noise.map(|(level, seed)| {
                let deviations =
                    block.norms().into_iter().map(|norm| level * norm * gains.deviation);
                (
                    Vec::from_iter(deviations),
                    random::derive(seed, &[0x006e_6f69_7365, pass as u64, index]),
                )
            });
            block.scale_rows(&gains.by_row);
            if let Some((deviations, seed)) = noise {
                block.add_noise(&deviations, seed);
            }
            self.work.solves += (gains.nodes * block.ncols()) as u64;
        }
        Ok(())
    }

    fn work(&self) -> Work {
        self.work
    }
}
