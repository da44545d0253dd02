//! Orthonormalization by repeated Cholesky QR, which is all block products.
//!
//! A shift keeps the Cholesky factor alive on ill-conditioned blocks (Fukaya et al., shifted
//! CholeskyQR3), and directions that are truly missing are replaced by random ones.

use faer::Mat;

use super::Block;
use crate::error::require;
use crate::scalar::{Number, with_number};
use crate::{Error, Result, dense, random};

/// Each shifted pass lifts weak directions by about 10⁶; any left after these were never there.
const SHIFTED_PASSES: u32 = 3;

/// One pass loses orthogonality by ε·growth², so below this growth it needs no second.
const HARMLESS_GROWTH: f64 = 12.0;

/// The inner product xᴴ·W·y of a positive semidefinite matrix W.
pub trait InnerProduct {
    /// W·x.
    fn weigh(&self, x: &Block) -> Block;

    /// For each row, the size of an entry that has unit length; zero where W's row is.
    fn unit_lengths(&self) -> Vec<f64>;
}

impl Block {
    /// Makes the columns orthonormal, keeping the span of every leading set of them. A block that
    /// has lost rank is completed with random directions drawn from `seed`.
    pub fn orthonormalize(&mut self, seed: u64) -> Result<()> {
        self.orthonormalize_in(None, seed).map(drop)
    }

    /// The same in the inner product of `metric`. Returns how far a direction of the block, its
    /// columns normalized, was stretched: errors in it grew by as much.
    #[doc(hidden)]
    pub fn orthonormalize_in(
        &mut self,
        metric: Option<&dyn InnerProduct>,
        seed: u64,
    ) -> Result<f64> {
        let (n, m) = (self.nrows, self.ncols);
        require(m <= n, "the block", format_args!("has {m} columns: use at most its {n} rows"))?;
        with_number!(self.layout.complex, T => self.cholesky_qr::<T>(metric, seed))
    }

    fn cholesky_qr<T: Number>(
        &mut self,
        metric: Option<&dyn InnerProduct>,
        seed: u64,
    ) -> Result<f64> {
        let (m, mut stretch, mut shifted_passes) = (self.ncols, 1.0, 0);
        for pass in 0..24 {
            let gram: Mat<T> = match metric {
                Some(metric) => self.symmetric_gram(&metric.weigh(self)),
                None => self.symmetric_gram(self),
            };
            let squares = Vec::from_iter((0..m).map(|j| gram[(j, j)].real_part()));
            if squares.iter().any(|square| !(1e-250..1e250).contains(square)) {
                self.restore_range()?;
                // A column of no length is replaced, unless it had only underflowed.
                let weighted = metric.map(|metric| metric.weigh(self));
                let squares = self.dots(weighted.as_ref().unwrap_or(self));
                let lost = Vec::from_iter(squares.iter().map(|&square| square < 1e-250));
                self.scale_columns(&Vec::from_iter(lost.iter().map(|&lost| f64::from(!lost))));
                self.add_directions(&lost, metric, random::derive(seed, &[pass]));
                stretch = f64::INFINITY;
                continue;
            }
            let norms = Vec::from_iter(squares.iter().map(|square| square.sqrt()));
            let Some((inverse, shifted)) = inverse_factor(&gram, &norms) else { break };
            let growth = dense::largest(inverse.col_iter().map(|column| column.norm_l2()));
            let rescaled = |i: usize, j| T::from_complex(inverse[(i, j)].to_complex() / norms[i]);
            self.transform(Mat::from_fn(m, m, rescaled).as_ref());
            stretch *= growth;
            if growth_bound(&inverse) < HARMLESS_GROWTH {
                return Ok(stretch);
            }
            shifted_passes += u32::from(shifted);
            if shifted_passes > SHIFTED_PASSES {
                shifted_passes = 0;
                let missing = Vec::from_iter((0..m).map(|j| inverse[(j, j)].real_part() > 1e4));
                self.add_directions(&missing, metric, random::derive(seed, &[pass]));
            }
        }
        Err(Error::Breakdown { step: "orthonormalization" })
    }

    /// Adds a random vector to each of the `chosen` columns.
    fn add_directions(&mut self, chosen: &[bool], metric: Option<&dyn InnerProduct>, seed: u64) {
        let mut noise = self.blank(self.ncols);
        noise.add_noise(&Vec::from_iter(chosen.iter().map(|&chosen| f64::from(chosen))), seed);
        if let Some(metric) = metric {
            noise.scale_rows(&metric.unit_lengths());
        }
        self.add_multiple(&noise, 1.0);
    }

    /// Brings every column's largest entry near 1, so that squares neither overflow nor vanish.
    fn restore_range(&mut self) -> Result<()> {
        if !self.is_finite() {
            return Err(Error::Breakdown { step: "the iteration" });
        }
        self.normalize_range();
        Ok(())
    }

    /// The same for a block that may have overflowed, which it leaves so.
    #[doc(hidden)]
    pub fn normalize_range(&mut self) {
        let sizes = self.largest_entries(None);
        self.scale_columns(&Vec::from_iter(
            sizes.iter().map(|&x| 1.0 / dense::power_of_two_near(x)),
        ));
    }
}

/// R⁻¹ for the Gram matrix scaled to a unit diagonal, and whether that needed a shift.
fn inverse_factor<T: Number>(gram: &Mat<T>, norms: &[f64]) -> Option<(Mat<T>, bool)> {
    let m = norms.len();
    // In an ill-conditioned inner product, the Gram matrix itself has large errors.
    [0.0, 1e-14, 1e-10, 1e-6, 1e-3].into_iter().map(|share| share * m as f64).find_map(|shift| {
        let unit = Mat::from_fn(m, m, |i, j| {
            let cosine = gram[(i, j)].to_complex() / (norms[i] * norms[j]);
            if i == j { T::from(1.0 + shift) } else { T::from_complex(cosine) }
        });
        let inverse = dense::inverse_cholesky(unit)?;
        (shift > 0.0 || inverse.norm_max() < 1e7).then_some((inverse, shift > 0.0))
    })
}

/// √(‖·‖₁‖·‖∞), an upper bound on the 2-norm.
fn growth_bound<T: Number>(matrix: &Mat<T>) -> f64 {
    let by_columns = dense::largest(matrix.col_iter().map(|column| column.norm_l1()));
    let by_rows = dense::largest(matrix.row_iter().map(|row| row.norm_l1()));
    (by_columns * by_rows).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Orthonormalizes, and checks that the result is orthonormal and spans the input.
    fn check(block: Block) {
        let mut q = block.clone();
        q.orthonormalize(3).unwrap();
        let m = q.ncols();
        assert!((q.gram(&q).unwrap() - Mat::<f64>::identity(m, m)).norm_max() < 1e-13);
        let lost = block.to_mat() - q.times(q.gram(&block).unwrap().as_ref()).to_mat();
        assert!(lost.norm_max() <= 1e-12 * block.to_mat().norm_max());
    }

    #[test]
    fn survives_every_way_of_losing_rank() {
        let random = Block::random(300, 40, 1);
        let entry = |i, j| random.get(i, j).unwrap();
        check(random.clone());
        check(Block::random(40, 40, 2));
        check(Block::zeros(300, 40));
        check(Block::from_fn(300, 40, |i, j| entry(i, j % 3)));
        check(Block::from_fn(300, 40, |_, _| 1.0));
        check(Block::from_fn(300, 40, |i, j| if i < 5 { entry(i, j) } else { 0.0 }));
        check(Block::from_fn(300, 40, |i, j| entry(i, j) * 0.1f64.powi(i as i32)));
        check(Block::from_fn(300, 40, |i, j| entry(i, j) * 1e-200));
        check(Block::from_fn(300, 40, |i, j| entry(i, j) * 1e200));
    }

    #[test]
    fn refuses_what_cannot_be_orthonormal() {
        assert!(Block::random(3, 4, 0).orthonormalize(0).is_err());
        assert!(Block::from_fn(4, 2, |_, _| f64::NAN).orthonormalize(0).is_err());
    }
}
