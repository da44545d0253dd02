//! Filtering only the part of a block that earlier blocks do not span.

use std::io;

use f2p_linalg::dense;
use f2p_linalg::error::require_size;
use f2p_linalg::kernel::WIDTH;
use faer::Mat;

use super::interface::Engine;
use crate::{Block, Error, Result, codec};

/// The share of a column that may be left unfiltered: the tolerance of the paper's linear solves.
const TOLERANCE: f64 = 1e-10;

/// The share of a block that a restart may give up.
const NEGLIGIBLE: f64 = 1e-11;

/// A restart costs about as much as a few passes.
const RESTART_INTERVAL: usize = 5;

/// Remembers what one filter did to earlier blocks. The filter is linear, and the blocks of a
/// subspace iteration soon lie in the span of their forerunners, so most passes need no engine.
///
/// ```
/// use f2p::engine::{Chebyshev, Engine, Recycler};
/// use f2p::filter::{Filter, Quadrature};
///
/// let problem = f2p::Problem::diagonal(&Vec::from_iter((0..100).map(f64::from)))?;
/// let filter = Filter::one_circle(f2p::Interval::new(20.0, 60.0)?, &Quadrature::trapezoid(4)?)?;
/// let (mut engine, mut recycler) = (Chebyshev::new(&problem, &filter)?, Recycler::new(100, 40));
/// recycler.apply(&mut engine, &mut f2p::Block::random(100, 8, 1), 0)?;
/// let work = engine.work();
/// recycler.apply(&mut engine, &mut f2p::Block::random(100, 8, 1), 1)?;
/// assert_eq!(engine.work(), work);
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Recycler {
    /// Orthonormal.
    basis: Block,
    /// The filter times each column of the basis.
    images: Block,
    capacity: usize,
}

impl Recycler {
    /// An empty memory for up to `capacity` vectors of length `dim`, and as many images. When it
    /// is full it starts afresh.
    pub fn new(dim: usize, capacity: usize) -> Self {
        let none = Block::zeros(dim, 0);
        Self { basis: none.clone(), images: none, capacity: capacity.min(dim / 2) }
    }

    /// The bytes that it holds when full.
    pub fn most_bytes(&self) -> u64 {
        (2 * size_of::<f64>() as u64)
            .saturating_mul(self.basis.nrows() as u64)
            .saturating_mul(self.capacity as u64)
    }

    /// Does what [`Engine::apply`] does, to 10⁻¹⁰ of each column's norm. Every call must bring an
    /// engine for the same matrix and filter.
    pub fn apply(&mut self, engine: &mut dyn Engine, block: &mut Block, pass: usize) -> Result<()> {
        require_size("the block's vector", self.basis.nrows(), block.nrows())?;
        let norms = block.norms();
        if block.ncols() > self.capacity || !norms.iter().all(|norm| norm.is_normal()) {
            return engine.apply(block, pass);
        }
        self.basis.adopt_simd(block);
        self.images.adopt_simd(block);
        let known = self.basis.gram(block)?;
        let mut rest = block.clone();
        rest.add_product(&self.basis, 0, known.as_ref(), -1.0);
        let mut fresh = significant_part(&rest, &norms)?;
        if self.basis.ncols() + fresh.ncols() > self.capacity {
            *self = Self::new(block.nrows(), self.capacity);
            return self.apply(engine, block, pass);
        }

        let mut filtered = self.images.times(known.as_ref());
        if fresh.ncols() > 0 {
            self.orthonormalize(&mut fresh, pass as u64)?;
            let mut images = fresh.clone();
            engine.apply(&mut images, pass)?;
            require_size("the filtered block's vector", fresh.nrows(), images.nrows())?;
            require_size("the filtered block's width", fresh.ncols(), images.ncols())?;
            filtered.add_product(&images, 0, fresh.gram(&rest)?.as_ref(), 1.0);
            self.basis.append(fresh);
            self.images.append(images);
        } else if pass.is_multiple_of(RESTART_INTERVAL) {
            self.restart(&known, &norms)?;
        }
        *block = filtered;
        Ok(())
    }

    /// A thick restart: keeps only those Ritz vectors of the filter that the block, whose
    /// coordinates are `known`, still contains. The iteration has damped the others for good.
    fn restart(&mut self, known: &Mat<f64>, norms: &[f64]) -> Result<()> {
        let (_, vectors) = dense::eigen(self.basis.symmetric_gram::<f64>(&self.images).as_ref())?;
        let rotated = dense::product(vectors.transpose(), known.as_ref());
        let share = |i| (0..norms.len()).map(|j| (rotated[(i, j)] / norms[j]).powi(2)).sum::<f64>();
        let shares = Vec::from_iter((0..rotated.nrows()).map(share));
        let mut order = Vec::from_iter(0..shares.len());
        order.sort_by(|&i, &j| shares[j].total_cmp(&shares[i]));
        let mut lost = 0.0;
        let negligible = order.iter().rev().take_while(|&&i| {
            lost += shares[i];
            lost <= NEGLIGIBLE.powi(2)
        });
        let kept = (order.len() - negligible.count()).next_multiple_of(WIDTH);
        if 4 * kept <= 3 * order.len() {
            let rotation = dense::select_columns(vectors.as_ref(), &order[..kept]);
            self.basis.transform(rotation.as_ref());
            self.images.transform(rotation.as_ref());
        }
        Ok(())
    }

    /// Makes `fresh` orthonormal, and orthogonal to the basis, which it is already up to rounding.
    fn orthonormalize(&self, fresh: &mut Block, seed: u64) -> Result<()> {
        for _ in 0..4 {
            fresh.orthonormalize(seed)?;
            let overlap = self.basis.gram(fresh)?;
            fresh.add_product(&self.basis, 0, overlap.as_ref(), -1.0);
            if overlap.norm_l2() < 0.1 {
                return fresh.orthonormalize(seed);
            }
        }
        Err(Error::Breakdown { step: "recycling the filter's work" })
    }

    /// Writes the memory exactly, for [`load`](Self::load).
    pub fn save(&self, mut out: impl io::Write) -> Result<()> {
        codec::write_header(&mut out)?;
        codec::write_count(&mut out, self.capacity)?;
        codec::write_block(&mut out, &self.basis)?;
        Ok(codec::write_block(&mut out, &self.images)?)
    }

    /// Reads what [`save`](Self::save) wrote.
    pub fn load(mut input: impl io::Read) -> Result<Self> {
        codec::read_header(&mut input)?;
        let capacity = codec::read_count(&mut input)?;
        let (basis, images) = (codec::read_block(&mut input)?, codec::read_block(&mut input)?);
        require_size("a saved image", basis.nrows(), images.nrows())?;
        require_size("the list of saved images", basis.ncols(), images.ncols())?;
        Ok(Self { basis, images, capacity })
    }
}

/// The principal directions of `rest` that exceed the tolerance, relative to the columns' `norms`.
/// A panel costs the same however few columns it has, so the next ones fill it up.
fn significant_part(rest: &Block, norms: &[f64]) -> Result<Block> {
    let m = norms.len();
    let gram: Mat<f64> = rest.symmetric_gram(rest);
    let relative = Mat::from_fn(m, m, |i, j| gram[(i, j)] / norms[i] / norms[j]);
    if relative.diagonal().column_vector().sum() <= TOLERANCE * TOLERANCE {
        return Ok(rest.blank(0));
    }
    let (_, axes) = dense::eigen(relative.as_ref())?;
    let directions =
        rest.times(Mat::from_fn(m, m, |i, j| axes[(i, m - 1 - j)] / norms[i]).as_ref());
    // The Gram matrix cannot show sizes below 10⁻⁸ of the largest, so they are measured again.
    let count = directions.norms().iter().rposition(|&size| size > TOLERANCE).map_or(0, |j| j + 1);
    Ok(directions.select(&Vec::from_iter(0..count.next_multiple_of(WIDTH).min(m))))
}
