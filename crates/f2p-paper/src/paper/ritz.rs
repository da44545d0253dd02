//! The Ritz pairs of a block, as all the paper's algorithms use them.

use f2p_linalg::dense;
use faer::Mat;

use super::pencil::{Coordinates, Pencil, projected_eigenpairs};
use super::{Iteration, Pairs};
use crate::{Block, Interval, Result};

/// An orthonormal block Y with A·Y and the eigenpairs of YᵀAY.
pub(super) struct Projection {
    pub basis: Block,
    pub image: Block,
    /// Ascending.
    pub values: Vec<f64>,
    pub coordinates: Coordinates,
}

/// Some Ritz pairs, their vectors still in the coordinates of the basis.
pub(super) struct Selection {
    pub values: Vec<f64>,
    pub residuals: Vec<f64>,
    coordinates: Coordinates,
}

impl Projection {
    /// QR-factorizes `block` and solves the projected eigenproblem.
    pub fn new(pencil: &Pencil<'_>, block: Block, seed: u64) -> Result<Self> {
        let mut basis = block.with_simd(pencil.problem.simd());
        pencil.orthonormalize(&mut basis, seed)?;
        let image = pencil.problem.times(&basis);
        let (values, coordinates) = projected_eigenpairs(&basis, &image)?;
        Ok(Self { basis, image, values, coordinates })
    }

    /// The indices of the Ritz values in `interval`, largest first.
    pub fn inside(&self, interval: Interval) -> Vec<usize> {
        (0..self.values.len()).rev().filter(|&i| interval.contains(self.values[i])).collect()
    }

    /// The pairs with these indices, and their residuals ‖Ax − λBx‖/(`scale`·‖x‖).
    pub fn select(&self, pencil: &Pencil<'_>, indices: &[usize], scale: f64) -> Selection {
        let values: Vec<f64> = indices.iter().map(|&i| self.values[i]).collect();
        let coordinates = dense::select_columns(self.coordinates.as_ref(), indices);
        let (rows, columns) = coordinates.shape();
        let residuals = if pencil.is_real_and_standard() {
            // This stores no vectors, which matters at the order of the paper's last experiment.
            let scaled = &Mat::from_fn(rows, columns, |i, j| coordinates[(i, j)].re) / scale;
            let weighted = Mat::from_fn(rows, columns, |i, j| -scaled[(i, j)] * values[j]);
            Block::norms_of_sum([(&self.image, scaled.as_ref()), (&self.basis, weighted.as_ref())])
        } else {
            let vectors = self.basis.times(coordinates.as_ref());
            let mut residuals = self.image.times(coordinates.as_ref());
            let factors = Vec::from_iter(values.iter().map(|value| -value));
            residuals.add_scaled(&pencil.weighted(&vectors), &factors);
            let norms = residuals.norms().into_iter().zip(vectors.norms());
            norms.map(|(residual, length)| residual / length / scale).collect()
        };
        Selection { values, residuals, coordinates }
    }
}

impl Selection {
    /// The worst residual, or −1 with no pairs, as in the paper.
    pub fn error(&self) -> f64 {
        self.residuals.iter().copied().fold(-1.0, f64::max)
    }

    pub fn iteration(&self, power_steps: usize) -> Iteration {
        Iteration::new(self.values.clone(), self.residuals.clone(), power_steps)
    }

    /// The first `count` pairs, with their vectors formed from `basis`.
    pub fn pairs(&self, basis: &Block, count: usize) -> Pairs {
        let count = count.min(self.values.len());
        Pairs {
            values: self.values[..count].to_vec(),
            residuals: self.residuals[..count].to_vec(),
            vectors: basis.times(self.coordinates.subcols(0, count)),
        }
    }
}
