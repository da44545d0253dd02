//! Block Lanczos with full reorthogonalization and thick restarts.

use std::borrow::Cow;

use faer::Mat;

use super::{Block, InnerProduct};
use crate::scalar::Number;
use crate::{Error, Result, dense, random};

/// Orthogonality to the basis is lost by ε times the cancellation; past this it is restored.
const HARMLESS_CANCELLATION: f64 = 500.0;

/// Where the vectors live.
pub struct Space<'a> {
    /// `None` is the identity.
    pub inner_product: Option<&'a dyn InnerProduct>,
    /// How many independent vectors have a length.
    pub dim: usize,
    /// Zero in each row that has no length, if there are any. Nothing would keep noise there small.
    pub support: Option<Vec<f64>>,
}

impl Space<'_> {
    /// The inner product's matrix times `x`.
    pub fn weighted<'x>(&self, x: &'x Block) -> Cow<'x, Block> {
        self.inner_product.map_or(Cow::Borrowed(x), |metric| Cow::Owned(metric.weigh(x)))
    }

    /// Random vectors `like` these, in which every row has about unit length.
    pub fn random(&self, like: &Block, ncols: usize, seed: u64) -> Block {
        let mut block = like.blank(ncols).with_noise(seed);
        self.inner_product.iter().for_each(|metric| block.scale_rows(&metric.unit_lengths()));
        block
    }
}

/// The relation F·V = V·T + next·coupling, in the complement of the `deflated` vectors.
pub struct Lanczos<'a, T> {
    space: Space<'a>,
    seed: u64,
    deflated: Vec<&'a Block>,
    pub basis: Block,
    /// The lower triangle of T.
    projected: Mat<T>,
    /// Empty once the basis fills the space.
    next: Block,
    /// Its columns belong to the last columns of the basis.
    coupling: Mat<T>,
    /// The first panel of the basis that `next` is coupled to.
    recent: usize,
}

impl<'a, T: Number> Lanczos<'a, T> {
    /// `start` has a whole number of panels.
    pub fn new(
        space: Space<'a>,
        deflated: Vec<&'a Block>,
        mut start: Block,
        seed: u64,
    ) -> Result<Self> {
        let (basis, next, projected, coupling) =
            (start.blank(0), start.blank(0), Mat::new(), Mat::new());
        let mut lanczos =
            Self { space, seed, deflated, basis, projected, next, coupling, recent: 0 };
        let removed = lanczos.project_out(&mut start).1;
        lanczos.continue_with(start, &removed)?;
        Ok(lanczos)
    }

    pub fn width(&self) -> usize {
        self.next.ncols()
    }

    /// The block that F is to be applied to next.
    pub fn next(&self) -> &Block {
        &self.next
    }

    /// The vectors that the next block is made orthogonal to.
    pub fn held(&self) -> usize {
        self.basis.ncols() + self.deflated.iter().map(|block| block.ncols()).sum::<usize>()
    }

    fn fresh_seed(&mut self) -> u64 {
        self.seed = random::derive(self.seed, &[]);
        self.seed
    }

    /// Adds the next block to the basis, given its image `w` under F.
    pub fn step(&mut self, mut w: Block) -> Result<()> {
        let (old, width, panel) = (self.basis.ncols(), self.width(), w.layout().width());
        self.basis.append(std::mem::replace(&mut self.next, w.blank(0)));

        // The large components lie along the last two blocks; with them gone, one full pass is enough.
        let recent = std::mem::replace(&mut self.recent, old / panel);
        let local: Mat<T> =
            self.basis.project(recent..self.basis.all_panels().end, &self.space.weighted(&w));
        w.add_product(&self.basis, recent, local.as_ref(), -1.0);
        let (mut column, removed) = self.project_out(&mut w);
        let mut recent_rows = column.as_mut().subrows_mut(recent * panel, local.nrows());
        recent_rows += &local;

        self.projected.resize_with(old + width, old + width, |_, _| T::from(0.0));
        self.projected.as_mut().subrows_mut(old, width).copy_from(dense::adjoint(column.as_ref()));
        self.continue_with(w, &removed)
    }

    /// Removes the deflated vectors and the basis from `w`. Returns the basis's coefficients, and
    /// the norm that each column lost.
    fn project_out(&self, w: &mut Block) -> (Mat<T>, Vec<f64>) {
        let blocks = Vec::from_iter(self.deflated.iter().copied().chain([&self.basis]));
        let mut parts: Vec<Mat<T>> = {
            let weighted = self.space.weighted(w);
            blocks.iter().map(|block| block.project(block.all_panels(), &weighted)).collect()
        };
        blocks
            .iter()
            .zip(&parts)
            .for_each(|(block, part)| w.add_product(block, 0, part.as_ref(), -1.0));
        let removed = (0..w.ncols())
            .map(|j| parts.iter().map(|part| part.col(j).squared_norm_l2()).sum::<f64>().sqrt());
        let removed = removed.collect();
        (parts.pop().unwrap_or_else(Mat::new), removed)
    }

    /// Makes `next` an orthonormal block that spans `w`, which has just lost the `removed` norms.
    fn continue_with(&mut self, mut w: Block, removed: &[f64]) -> Result<()> {
        self.space.support.iter().for_each(|support| w.scale_rows(support));
        let (free, weighted, seed) = (
            self.space.dim.saturating_sub(self.held()),
            self.space.weighted(&w),
            self.fresh_seed(),
        );
        let (mut next, mut cancellation) = if free <= w.ncols() {
            (self.space.random(&w, free, seed), f64::INFINITY)
        } else {
            let ratios = w
                .dots(&weighted)
                .into_iter()
                .zip(removed)
                .map(|(left, removed)| removed / left.abs().sqrt());
            (w.clone(), ratios.fold(1.0, f64::max))
        };
        for _ in 0..12 {
            cancellation *= next.orthonormalize_in(self.space.inner_product, self.fresh_seed())?;
            if cancellation < HARMLESS_CANCELLATION || free == 0 {
                self.coupling = next.project(next.all_panels(), &weighted);
                self.next = next;
                return Ok(());
            }
            let removed = self.project_out(&mut next).1;
            // Rounding noise may never leave an invariant subspace, so a column of it is drawn afresh.
            let lost = Vec::from_iter(removed.iter().map(|&removed| f64::from(removed >= 0.999)));
            if lost.contains(&1.0) {
                let seed = self.fresh_seed();
                next.add_scaled(&self.space.random(&next, next.ncols(), seed), &lost);
                self.project_out(&mut next);
            }
            let removed = dense::largest(removed);
            cancellation = if removed < 0.999 {
                1.0 / (1.0 - removed * removed).sqrt()
            } else {
                f64::INFINITY
            };
        }
        Err(Error::Breakdown { step: "orthogonalization" })
    }

    /// The Ritz pairs of F, by descending `merit` of their values.
    pub fn ritz_pairs(&self, merit: &dyn Fn(f64) -> f64) -> Result<RitzPairs<T>> {
        let (values, vectors) = dense::eigen(self.projected.as_ref())?;
        let mut order = Vec::from_iter(0..values.len());
        order.sort_by(|&i, &j| merit(values[j]).total_cmp(&merit(values[i])));
        let (vectors, last) = (
            dense::select_columns(vectors.as_ref(), &order),
            self.coupling.ncols().min(values.len()),
        );
        let residuals = dense::product(
            self.coupling.subcols(0, last),
            vectors.subrows(values.len() - last, last),
        );
        Ok(RitzPairs { values: order.iter().map(|&j| values[j]).collect(), vectors, residuals })
    }

    /// Shrinks the basis to the first `keep` Ritz vectors, a whole number of panels.
    pub fn restart(&mut self, pairs: &RitzPairs<T>, keep: usize) {
        self.basis.transform(pairs.vectors.subcols(0, keep));
        self.projected =
            Mat::from_fn(keep, keep, |i, j| T::from(if i == j { pairs.values[i] } else { 0.0 }));
        (self.coupling, self.recent) = (pairs.residuals.subcols(0, keep).to_owned(), 0);
    }

    /// F·y/θ for each `chosen` Ritz vector y. The relation gives that last application for free.
    pub fn into_vectors(mut self, pairs: &RitzPairs<T>, chosen: &[usize]) -> Block {
        let entry = |i: usize, j: usize| match i.checked_sub(pairs.vectors.nrows()) {
            None => pairs.vectors[(i, j)],
            Some(i) => pairs.residuals[(i, j)].times(pairs.values[j].recip()),
        };
        self.basis.append(self.next);
        self.basis.transform(
            Mat::from_fn(self.basis.ncols(), chosen.len(), |i, j| entry(i, chosen[j])).as_ref(),
        );
        self.basis
    }
}

/// Ritz values, their vectors in the basis, and their residuals in the block that follows it.
pub struct RitzPairs<T> {
    values: Vec<f64>,
    vectors: Mat<T>,
    residuals: Mat<T>,
}

impl<T: Number> RitzPairs<T> {
    /// Each value, and the norm of its residual.
    pub fn iter(&self) -> impl Iterator<Item = (f64, f64)> {
        self.values
            .iter()
            .copied()
            .zip(self.residuals.col_iter().map(|residual| residual.norm_l2()))
    }
}
