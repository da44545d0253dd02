//! The locally optimal block recurrence (Knyazev's LOBPCG, unpreconditioned) for the largest
//! eigenvalues of the filter G. Its basis is kept orthonormal, as Hetmaniuk and Lehoucq do it.

use f2p_linalg::dense;
use f2p_linalg::error::require_size;
use f2p_linalg::random;
use faer::Mat;

use crate::engine::Engine;
use crate::paper::pencil::{Coordinates, Pencil, projected_eigenpairs};
use crate::{Block, Error, Result};

/// Removing a component up to this size leaves no more than rounding behind.
const SMALL_OVERLAP: f64 = 0.1;

/// Each projection gains up to sixteen digits, and a block that needs more than these has none.
const MOST_PROJECTIONS: u64 = 6;

pub(super) struct Recurrence<'a> {
    pencil: &'a Pencil<'a>,
    m: usize,
    /// Orthonormal: the m Ritz vectors X of G, and then the directions P of their last step.
    basis: Block,
    /// G times the basis.
    images: Block,
    /// The Ritz values of X, descending.
    pub gains: Vec<f64>,
    /// What the next pass filters: the start block, and later the residuals GX − X·diag(gains).
    pending: Block,
}

impl<'a> Recurrence<'a> {
    pub fn new(pencil: &'a Pencil<'a>, start: Block) -> Self {
        let (m, none) = (start.ncols(), start.blank(0));
        Self { pencil, m, basis: none.clone(), images: none, gains: Vec::new(), pending: start }
    }

    /// Filters the new directions, and takes the best m vectors from them, X and P.
    pub fn step(&mut self, engine: &mut dyn Engine, pass: usize, seed: u64) -> Result<()> {
        let (n, m, seed) = (self.basis.nrows(), self.m, random::derive(seed, &[pass as u64]));
        let mut new = leading(&self.pending, m.min(n - self.basis.ncols()));
        self.pending = new.blank(0);
        if new.ncols() > 0 {
            self.orthonormalize(&mut new, seed)?;
            let mut images = new.clone();
            engine.apply(&mut images, pass)?;
            require_size("the filtered block's vector", n, images.nrows())?;
            require_size("the filtered block's width", new.ncols(), images.ncols())?;
            if !images.is_finite() {
                return Err(Error::Breakdown { step: "the filter" });
            }
            self.basis.append(new);
            self.images.append(images);
        }
        let (gains, vectors) =
            projected_eigenpairs(&self.basis, &self.pencil.weighted(&self.images))?;
        let rotation = self.rotation(&vectors, seed)?;
        self.basis.transform(rotation.as_ref());
        self.images.transform(rotation.as_ref());
        self.gains = gains.into_iter().rev().take(m).collect();

        self.pending = self.filtered(m);
        let factors = Vec::from_iter(self.gains.iter().map(|gain| -gain));
        self.pending.add_scaled(&leading(&self.basis, m), &factors);
        Ok(())
    }

    /// G times the first `count` Ritz vectors.
    pub fn filtered(&self, count: usize) -> Block {
        leading(&self.images, count)
    }

    /// ‖Gx − gain·x‖ for each Ritz vector.
    pub fn residuals(&self) -> Vec<f64> {
        self.pencil.norms(&self.pending)
    }

    /// The components of `vectors` along the Ritz vectors, and then along P.
    pub fn components(&self, vectors: &Block) -> Coordinates {
        self.pencil.inner_products(&self.basis, vectors)
    }

    /// Makes `new` orthonormal, and orthogonal to the basis.
    fn orthonormalize(&self, new: &mut Block, seed: u64) -> Result<()> {
        for attempt in 0..MOST_PROJECTIONS {
            self.pencil.orthonormalize(new, random::derive(seed, &[attempt]))?;
            if self.basis.ncols() == 0 {
                return Ok(());
            }
            let overlap = self.components(new);
            new.add_product(&self.basis, 0, overlap.as_ref(), -1.0);
            if overlap.norm_l2() < SMALL_OVERLAP {
                return self.pencil.orthonormalize(new, seed);
            }
        }
        Err(Error::Breakdown { step: "the locally optimal recurrence" })
    }

    /// The coordinates of the new X and P, from the ascending Ritz `vectors`. P spans what the old X
    /// has outside the new.
    fn rotation(&self, vectors: &Coordinates, seed: u64) -> Result<Coordinates> {
        let (size, m) = (vectors.ncols(), self.m);
        let (others, directions) = (size - m, m.min(size - m));
        let mut steps = Block::laid_out(others, directions, self.basis.layout());
        if directions > 0 {
            steps = steps.filled(|i, j| vectors[(j, i)].conj());
            steps.orthonormalize(seed)?;
        }
        let steps = dense::product(vectors.subcols(0, others), steps.to_matrix().as_ref());
        Ok(Mat::from_fn(size, m + directions, |i, j| match j.checked_sub(m) {
            None => vectors[(i, size - 1 - j)],
            Some(direction) => steps[(i, direction)],
        }))
    }
}

fn leading(block: &Block, count: usize) -> Block {
    block.select(&Vec::from_iter(0..count))
}
