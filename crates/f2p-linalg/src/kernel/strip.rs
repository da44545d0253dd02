//! Products of a panel with a *strip*: eight columns of a tall matrix, stored row by row.
//!
//! Gram matrices, block updates and both triangular solves reduce to [`gather`] and [`spread`].
//! Each streams its strip once and keeps an 8 × 16 tile in registers, and meanwhile asks
//! memory for as many rows from `next`, an address that need not be valid.

use bytemuck::{Pod, Zeroable};
use pulp::Simd;

use super::{Row, prefetch};

/// Columns in a strip.
pub const STRIP: usize = 8;

/// A vector from each half of a [`Row`].
type Pair<S> = [<S as Simd>::f64s; 2];

/// One row of a strip.
pub trait Coefficients: Pod + Send + Sync {
    /// Cache lines that eight coefficients fill.
    const LINES: usize = 1;

    /// `sum + self[k]·x`.
    fn multiply_add<S: Simd>(&self, simd: S, k: usize, x: Pair<S>, sum: Pair<S>) -> Pair<S>;
}

/// Eight real coefficients.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct RealRow(pub [f64; STRIP]);

/// Eight complex coefficients, for panels of eight complex columns.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct ComplexRow {
    pub re: [f64; STRIP],
    pub im: [f64; STRIP],
}

#[inline(always)]
fn real_multiply_add<S: Simd>(simd: S, factor: f64, x: Pair<S>, sum: Pair<S>) -> Pair<S> {
    let factor = simd.splat_f64s(factor);
    [simd.mul_add_e_f64s(factor, x[0], sum[0]), simd.mul_add_e_f64s(factor, x[1], sum[1])]
}

impl Coefficients for RealRow {
    #[inline(always)]
    fn multiply_add<S: Simd>(&self, simd: S, k: usize, x: Pair<S>, sum: Pair<S>) -> Pair<S> {
        real_multiply_add(simd, self.0[k], x, sum)
    }
}

/// A panel is two strips side by side.
impl Coefficients for Row {
    #[inline(always)]
    fn multiply_add<S: Simd>(&self, simd: S, k: usize, x: Pair<S>, sum: Pair<S>) -> Pair<S> {
        real_multiply_add(simd, self.0[k], x, sum)
    }
}

impl Coefficients for ComplexRow {
    const LINES: usize = 2;

    #[inline(always)]
    fn multiply_add<S: Simd>(&self, simd: S, k: usize, x: Pair<S>, sum: Pair<S>) -> Pair<S> {
        let [re, im] = real_multiply_add(simd, self.re[k], x, sum);
        let factor = simd.splat_f64s(self.im[k]);
        [simd.negate_mul_add_e_f64s(factor, x[1], re), simd.mul_add_e_f64s(factor, x[0], im)]
    }
}

#[inline(always)]
fn load<S: Simd>(row: &Row, v: usize) -> Pair<S> {
    let vectors = row.vectors::<S>();
    [vectors[v], vectors[v + vectors.len() / 2]]
}

#[inline(always)]
fn store<S: Simd>(row: &mut Row, v: usize, pair: Pair<S>) {
    let vectors = row.vectors_mut::<S>();
    [vectors[v], vectors[v + vectors.len() / 2]] = pair;
}

/// Asks for row `r` of the strip that will be read next.
#[inline(always)]
fn request<C: Coefficients, const FIRST: usize>(next: *const C, r: usize) {
    let first = next.wrapping_add(r).cast::<f64>().wrapping_add(FIRST);
    (0..C::LINES).for_each(|line| prefetch(first.wrapping_add(line * STRIP)));
}

/// How many of a strip's columns fit in registers at once.
const fn columns_per_pass<S: Simd>() -> usize {
    if S::REGISTER_COUNT >= 32 { STRIP } else { STRIP / 2 }
}

/// `tile[k] += Σᵣ strip[r][FIRST + k]·x[r]`.
#[inline(always)]
pub fn gather<S: Simd, C: Coefficients, const FIRST: usize>(
    simd: S,
    strip: &[C],
    next: *const C,
    x: &[Row],
    tile: &mut [Row; STRIP],
) {
    let held = columns_per_pass::<S>();
    for v in 0..STRIP / S::F64_LANES {
        for pass in 0..STRIP / held {
            let mut sums = [[simd.splat_f64s(0.0); 2]; STRIP];
            for k in 0..held {
                sums[k] = load::<S>(&tile[pass * held + k], v);
            }
            for (r, (row, x)) in strip.iter().zip(x).enumerate() {
                request::<C, FIRST>(next, r);
                let x = load::<S>(x, v);
                for (k, sum) in sums[..held].iter_mut().enumerate() {
                    *sum = row.multiply_add(simd, FIRST + pass * held + k, x, *sum);
                }
            }
            for k in 0..held {
                store::<S>(&mut tile[pass * held + k], v, sums[k]);
            }
        }
    }
}

/// `out[r] += Σₖ strip[r][FIRST + k]·tile[k]`.
#[inline(always)]
pub fn spread<S: Simd, C: Coefficients, const FIRST: usize>(
    simd: S,
    strip: &[C],
    next: *const C,
    tile: &[Row; STRIP],
    out: &mut [Row],
) {
    let held = columns_per_pass::<S>();
    let (row_pairs, last_row) = strip.as_chunks::<2>();
    let (out_pairs, last_out) = out[..strip.len()].as_chunks_mut::<2>();
    for v in 0..STRIP / S::F64_LANES {
        for pass in 0..STRIP / held {
            let first = FIRST + pass * held;
            let mut terms = [[simd.splat_f64s(0.0); 2]; STRIP];
            for k in 0..held {
                terms[k] = load::<S>(&tile[pass * held + k], v);
            }
            // Two rows at a time: one row's sum is a single dependent chain.
            for (r, (rows, out)) in row_pairs.iter().zip(&mut *out_pairs).enumerate() {
                request::<C, FIRST>(next, 2 * r);
                request::<C, FIRST>(next, 2 * r + 1);
                let (mut upper, mut lower) = (load::<S>(&out[0], v), load::<S>(&out[1], v));
                for (k, &term) in terms[..held].iter().enumerate() {
                    upper = rows[0].multiply_add(simd, first + k, term, upper);
                    lower = rows[1].multiply_add(simd, first + k, term, lower);
                }
                store::<S>(&mut out[0], v, upper);
                store::<S>(&mut out[1], v, lower);
            }
            for (row, out) in last_row.iter().zip(&mut *last_out) {
                let mut sum = load::<S>(out, v);
                for (k, &term) in terms[..held].iter().enumerate() {
                    sum = row.multiply_add(simd, first + k, term, sum);
                }
                store::<S>(out, v, sum);
            }
        }
    }
}

/// Forward substitution with the negated strict lower triangle that heads a strip.
#[inline(always)]
pub fn substitute_down<S: Simd, C: Coefficients>(
    simd: S,
    head: &[C; STRIP],
    tile: &mut [Row; STRIP],
) {
    for v in 0..STRIP / S::F64_LANES {
        for r in 1..STRIP {
            let mut sum = load::<S>(&tile[r], v);
            for (k, solved) in tile[..r].iter().enumerate() {
                sum = head[r].multiply_add(simd, k, load::<S>(solved, v), sum);
            }
            store::<S>(&mut tile[r], v, sum);
        }
    }
}

/// Back substitution with the transpose of that triangle.
#[inline(always)]
pub fn substitute_up<S: Simd, C: Coefficients>(
    simd: S,
    head: &[C; STRIP],
    tile: &mut [Row; STRIP],
) {
    for v in 0..STRIP / S::F64_LANES {
        for k in (0..STRIP - 1).rev() {
            let mut sum = load::<S>(&tile[k], v);
            for r in (k + 1..STRIP).rev() {
                sum = head[r].multiply_add(simd, k, load::<S>(&tile[r], v), sum);
            }
            store::<S>(&mut tile[k], v, sum);
        }
    }
}
