//! The rows that a factor solves for: sixteen lanes wide, or four.

use bytemuck::{Pod, Zeroable};
use pulp::Simd;

use super::scalar::Scalar;
use crate::kernel::strip::{self, Coefficients, RealRow, STRIP};
use crate::kernel::{Row, prefetch};

/// The operations of [`strip`], for strips whose rows are `C`.
pub trait Strips<C>: Sized {
    fn gather<S: Simd>(simd: S, strip: &[C], next: *const C, x: &[Self], tile: &mut [Self; STRIP]);
    fn spread<S: Simd>(
        simd: S,
        strip: &[C],
        next: *const C,
        tile: &[Self; STRIP],
        out: &mut [Self],
    );
    fn substitute_down<S: Simd>(simd: S, head: &[C; STRIP], tile: &mut [Self; STRIP]);
    fn substitute_up<S: Simd>(simd: S, head: &[C; STRIP], tile: &mut [Self; STRIP]);
}

/// One row of the right-hand sides.
pub trait Operand<T: Scalar>: Strips<T::StripRow> + Pod + Send + Sync {
    fn scaled(&self, factor: f64) -> Self;
    fn add(&mut self, other: &Self);
    fn add_times(&mut self, factor: T, other: &Self);

    /// From parts side by side to all real parts first.
    #[inline(always)]
    fn separated(self) -> Self {
        self
    }

    #[inline(always)]
    fn interleaved(self) -> Self {
        self
    }

    /// Of a separated row.
    #[inline(always)]
    fn conjugated(self) -> Self {
        self
    }
}

impl<C: Coefficients> Strips<C> for Row {
    #[inline(always)]
    fn gather<S: Simd>(simd: S, strip: &[C], next: *const C, x: &[Self], tile: &mut [Self; STRIP]) {
        strip::gather::<S, _, 0>(simd, strip, next, x, tile);
    }

    #[inline(always)]
    fn spread<S: Simd>(
        simd: S,
        strip: &[C],
        next: *const C,
        tile: &[Self; STRIP],
        out: &mut [Self],
    ) {
        strip::spread::<S, _, 0>(simd, strip, next, tile, out);
    }

    #[inline(always)]
    fn substitute_down<S: Simd>(simd: S, head: &[C; STRIP], tile: &mut [Self; STRIP]) {
        strip::substitute_down(simd, head, tile);
    }

    #[inline(always)]
    fn substitute_up<S: Simd>(simd: S, head: &[C; STRIP], tile: &mut [Self; STRIP]) {
        strip::substitute_up(simd, head, tile);
    }
}

impl<T: Scalar> Operand<T> for Row {
    #[inline(always)]
    fn scaled(&self, factor: f64) -> Self {
        Row::scaled(self, factor)
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        Row::add(self, other);
    }

    #[inline(always)]
    fn add_times(&mut self, factor: T, other: &Self) {
        factor.add_times(other, self);
    }

    #[inline(always)]
    fn separated(self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane % STRIP * 2 + lane / STRIP]))
    }

    #[inline(always)]
    fn interleaved(self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane % 2 * STRIP + lane / 2]))
    }

    #[inline(always)]
    fn conjugated(self) -> Self {
        Self(std::array::from_fn(|lane| if lane < STRIP { self.0[lane] } else { -self.0[lane] }))
    }
}

/// Four real columns. Reading L takes longer than their arithmetic, so fewer would save nothing.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub(super) struct Narrow([f64; 4]);

impl Narrow {
    pub const LANES: usize = 4;

    #[inline(always)]
    fn plus(self, factor: f64, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] + factor * other.0[lane]))
    }
}

impl Operand<f64> for Narrow {
    #[inline(always)]
    fn scaled(&self, factor: f64) -> Self {
        Self(self.0.map(|x| x * factor))
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        *self = self.plus(1.0, *other);
    }

    #[inline(always)]
    fn add_times(&mut self, factor: f64, other: &Self) {
        *self = self.plus(factor, *other);
    }
}

impl Strips<RealRow> for Narrow {
    /// The sums are held transposed, so that a strip's row is one whole vector.
    #[inline(always)]
    fn gather<S: Simd>(
        _: S,
        strip: &[RealRow],
        next: *const RealRow,
        x: &[Self],
        tile: &mut [Self; STRIP],
    ) {
        let mut sums = [[0.0; STRIP]; Self::LANES];
        for (r, (row, x)) in strip.iter().zip(x).enumerate() {
            prefetch(next.wrapping_add(r));
            for (sum, x) in sums.iter_mut().zip(x.0) {
                *sum = std::array::from_fn(|k| sum[k] + x * row.0[k]);
            }
        }
        for (k, row) in tile.iter_mut().enumerate() {
            row.add(&Self(sums.map(|sum| sum[k])));
        }
    }

    #[inline(always)]
    fn spread<S: Simd>(
        _: S,
        strip: &[RealRow],
        next: *const RealRow,
        tile: &[Self; STRIP],
        out: &mut [Self],
    ) {
        let tile = *tile;
        for (r, (row, out)) in strip.iter().zip(out).enumerate() {
            prefetch(next.wrapping_add(r));
            let mut sum = *out;
            for (&factor, &term) in row.0.iter().zip(&tile) {
                sum = sum.plus(factor, term);
            }
            *out = sum;
        }
    }

    #[inline(always)]
    fn substitute_down<S: Simd>(_: S, head: &[RealRow; STRIP], tile: &mut [Self; STRIP]) {
        for r in 1..STRIP {
            tile[r] = (0..r).fold(tile[r], |sum, k| sum.plus(head[r].0[k], tile[k]));
        }
    }

    #[inline(always)]
    fn substitute_up<S: Simd>(_: S, head: &[RealRow; STRIP], tile: &mut [Self; STRIP]) {
        for k in (0..STRIP - 1).rev() {
            tile[k] = (k + 1..STRIP).fold(tile[k], |sum, r| sum.plus(head[r].0[k], tile[r]));
        }
    }
}
