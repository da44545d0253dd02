//! Ritz pairs of the matrices themselves, each with its measured accuracy.

use f2p_linalg::rayleigh_ritz::rayleigh_ritz;
use f2p_linalg::scalar::{Number, with_number};
use faer::Mat;
use num_complex::Complex64;

use super::accuracy::{ErrorBound, Pair, measure};
use super::{Pencil, Setup};
use crate::{Block, Result};

/// The largest inner product left between two vectors of an answer.
pub const ORTHOGONALITY: f64 = 1e-10;

/// A Gram matrix whose rows of cosines sum to less has a condition below 10.
const DOMINANT_ROW: f64 = 1.8;

/// Pairs whose vectors are orthonormal in the pencil's inner product.
#[derive(Clone)]
pub struct Ritz {
    pub pairs: Vec<Pair>,
    pub vectors: Block,
}

impl Ritz {
    /// No pairs, with vectors laid out `like` these.
    pub fn none(like: &Block) -> Self {
        Self { pairs: Vec::new(), vectors: like.blank(0) }
    }

    /// The Ritz pairs of the span of `vectors`, which should be nearly orthogonal.
    pub fn of(
        setup: &Setup<'_>,
        mut vectors: Block,
        sharper: Option<&dyn ErrorBound>,
    ) -> Result<Self> {
        with_number!(setup.problem.is_complex(), T => rotate::<T>(setup, &mut vectors))?;
        Ok(Self { pairs: measure(setup, &vectors, sharper), vectors })
    }

    /// Takes in the `rough` pairs, if all then `pass`, and says whether it did. A new pair inherits the
    /// residuals of those that it is orthogonal to, until they are rotated together.
    pub fn absorb(
        &mut self,
        setup: &Setup<'_>,
        rough: &Self,
        sharper: Option<&dyn ErrorBound>,
        pass: impl Fn(&Pair) -> bool,
    ) -> Result<bool> {
        if self.pairs.is_empty() || rough.pairs.iter().all(&pass) {
            return Ok(false);
        }
        let mut all = self.vectors.clone();
        all.append(rough.vectors.clone());
        let joint = Self::of(setup, all, sharper)?;
        let is_accurate = joint.pairs.iter().all(pass);
        if is_accurate {
            *self = joint;
        }
        Ok(is_accurate)
    }

    pub fn values(&self) -> Vec<f64> {
        self.pairs.iter().map(|pair| pair.value).collect()
    }

    pub fn append(&mut self, mut other: Self) {
        self.pairs.append(&mut other.pairs);
        self.vectors.append(other.vectors);
    }

    /// Removes the pairs that `taken` picks, and returns them.
    pub fn extract(&mut self, taken: impl Fn(&Pair) -> bool) -> Self {
        let taken = Vec::from_iter(self.pairs.iter().map(taken));
        self.extract_columns(|j| taken[j])
    }

    /// The same, by their places.
    pub fn extract_columns(&mut self, taken: impl Fn(usize) -> bool) -> Self {
        let (out, kept): (Vec<usize>, Vec<usize>) = (0..self.pairs.len()).partition(|&j| taken(j));
        let none = Self::none(&self.vectors);
        if out.is_empty() {
            return none;
        } else if kept.is_empty() {
            return std::mem::replace(self, none);
        }
        let [out, kept] = [out, kept].map(|columns| Self {
            pairs: columns.iter().map(|&j| self.pairs[j]).collect(),
            vectors: self.vectors.select(&columns),
        });
        *self = kept;
        out
    }

    /// The largest component of each column of `block` along these vectors.
    pub fn overlaps(&self, setup: &Setup<'_>, block: &Block) -> Vec<f64> {
        if self.pairs.is_empty() {
            return vec![0.0; block.ncols()];
        }
        let all: Mat<Complex64> =
            self.vectors.project(self.vectors.all_panels(), &setup.weighted(block));
        all.col_iter().map(|column| column.norm_max()).collect()
    }

    /// Removes from `block` each component along these vectors that exceeds `negligible`, and
    /// returns the largest.
    pub fn deflate(&self, setup: &Setup<'_>, block: &mut Block, negligible: f64) -> f64 {
        if self.pairs.is_empty() {
            return 0.0;
        }
        with_number!(setup.problem.is_complex(), T => {
            let all: Mat<T> = self.vectors.project(self.vectors.all_panels(), &setup.weighted(block));
            let kept = |i, j| if all[(i, j)].to_complex().l1_norm() > negligible { all[(i, j)] } else { T::from(0.0) };
            block.add_product(&self.vectors, 0, Mat::from_fn(all.nrows(), all.ncols(), kept).as_ref(), -1.0);
            all.norm_max()
        })
    }
}

/// Turns `vectors` into Ritz vectors.
fn rotate<T: Number>(setup: &Setup<'_>, vectors: &mut Block) -> Result<()> {
    let mut gram: Mat<T> = vectors.symmetric_gram(&setup.weighted(vectors));
    // One Cholesky factor loses orthogonality by ε times the condition of the Gram matrix.
    let cosine = |i: usize, j: usize| {
        gram[(i, j)].to_complex().l1_norm()
            / (gram[(i, i)].real_part().sqrt() * gram[(j, j)].real_part().sqrt())
    };
    let is_dominant = |i| (0..gram.nrows()).map(|j| cosine(i, j)).sum::<f64>() < DOMINANT_ROW;
    if !(0..gram.nrows()).all(is_dominant) {
        vectors.orthonormalize_in(setup.inner_product(), setup.options.seed)?;
        gram = vectors.symmetric_gram(&setup.weighted(vectors));
    }
    // A shifted inner product would blur the eigenvalues far below its shift, so B is used if it can be.
    let in_mass = matches!(setup.metric.pencil, Pencil::Shifted { rank: Some(_), .. });
    let (projected, gram) = if setup.metric.is_indefinite() {
        // The eigenvalues of this projected pencil are 1/(λ − shift).
        (vectors.symmetric_gram(&setup.mass_times(vectors)), gram)
    } else {
        let projected = vectors.symmetric_gram(&setup.problem.times(vectors));
        (projected, if in_mass { vectors.symmetric_gram(&setup.mass_times(vectors)) } else { gram })
    };
    vectors.transform(rayleigh_ritz::<T>(projected, Some(gram))?.1.as_ref());
    if in_mass {
        let squares = vectors.dots(&setup.weighted(vectors));
        vectors.scale_columns(&Vec::from_iter(squares.iter().map(|square| square.sqrt().recip())));
    }
    Ok(())
}
