//! One matrix of a pencil, stored or applied.

use super::{Applied, Csr};
use crate::block::InnerProduct;
use crate::kernel::product::Step;
use crate::{Block, Result, dense};

#[derive(Clone)]
pub enum Matrix<'a> {
    Stored(Csr),
    Applied(Applied<'a>),
}

impl<'a> Matrix<'a> {
    pub fn csr(&self) -> Option<&Csr> {
        if let Self::Stored(csr) = self { Some(csr) } else { None }
    }

    pub fn applied(&self) -> Option<&Applied<'a>> {
        if let Self::Applied(applied) = self { Some(applied) } else { None }
    }

    pub fn dim(&self) -> usize {
        match self {
            Self::Stored(csr) => csr.dim(),
            Self::Applied(applied) => applied.dim(),
        }
    }

    pub fn is_complex(&self) -> bool {
        self.csr().is_some_and(Csr::is_complex) || self.applied().is_some_and(Applied::is_complex)
    }

    /// The size of each row, which for an operator is an estimate.
    pub fn row_sizes(&self) -> Vec<f64> {
        match self {
            Self::Stored(csr) => csr.row_sizes(),
            Self::Applied(applied) => applied.row_norms().collect(),
        }
    }

    /// The rows that are known to have no entry.
    pub(super) fn empty_rows(&self) -> Vec<usize> {
        match self {
            Self::Stored(csr) => {
                (0..csr.dim()).filter(|&i| csr.row_columns(i).is_empty()).collect()
            }
            Self::Applied(applied) if applied.is_array() => applied
                .row_norms()
                .enumerate()
                .filter(|row| row.1 == 0.0)
                .map(|row| row.0)
                .collect(),
            Self::Applied(_) => Vec::new(),
        }
    }

    /// ‖A‖_F/√n, without overflow.
    pub fn root_mean_square(&self) -> f64 {
        let Self::Applied(applied) = self else {
            return self.csr().map_or(0.0, Csr::root_mean_square);
        };
        let unit = dense::power_of_two_near(dense::largest(applied.row_norms()));
        unit * (applied.row_norms().map(|norm| (norm / unit).powi(2)).sum::<f64>()
            / self.dim() as f64)
            .sqrt()
    }

    /// `factor` is plus or minus a power of two.
    pub fn scaled(&self, factor: f64) -> Self {
        match self {
            Self::Stored(csr) => Self::Stored(csr.scaled(factor)),
            Self::Applied(applied) => Self::Applied(applied.scaled(factor)),
        }
    }

    pub fn to_csr(&self) -> Result<Csr> {
        match self {
            Self::Stored(csr) => Ok(csr.clone()),
            Self::Applied(applied) => applied.to_csr(),
        }
    }

    pub fn times(&self, x: &Block) -> Block {
        match self {
            Self::Stored(csr) => csr.times(x),
            Self::Applied(applied) => applied.times(x),
        }
    }

    /// One fused [`Step`] on a whole block.
    pub fn step(&self, step: Step, x: &Block, source: &Block, out: &mut Block) {
        match self {
            Self::Stored(csr) => csr.step(step, x, source, out),
            Self::Applied(applied) => {
                out.scale_columns(&vec![step.output; x.ncols()]);
                out.add_multiple(&applied.times(x), step.product);
                for (block, factor) in [(x, step.input), (source, step.source)] {
                    if factor != 0.0 {
                        out.add_multiple(block, factor);
                    }
                }
            }
        }
    }
}

impl InnerProduct for Matrix<'_> {
    fn weigh(&self, x: &Block) -> Block {
        self.times(x)
    }

    fn unit_lengths(&self) -> Vec<f64> {
        self.csr().map_or_else(|| vec![1.0; self.dim()], Csr::unit_lengths)
    }
}
