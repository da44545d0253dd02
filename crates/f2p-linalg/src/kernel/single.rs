//! The sparse product in single precision, fused with a three-term recurrence.

use std::array::from_fn;

use pulp::{Simd, WithSimd};

use super::product::{ROWS_AHEAD, Step};
use super::{prefetch, prefetch_run};

/// The arrays of a sparse matrix, by rows. It need not be square.
#[derive(Clone, Copy)]
pub struct Sparse<'a> {
    pub starts: &'a [usize],
    pub columns: &'a [u32],
    pub values: &'a [f32],
    /// Empty if the matrix is real.
    pub imaginary: &'a [f32],
}

/// One [`Step`] on the rows of `out`, which start at `first`. A term whose factor is zero is not read.
/// A complex column takes two lanes side by side.
pub struct Product<'a, const L: usize> {
    pub matrix: Sparse<'a>,
    pub step: Step,
    pub x: &'a [[f32; L]],
    pub source: &'a [[f32; L]],
    pub first: usize,
    pub out: &'a mut [[f32; L]],
}

impl<const L: usize> WithSimd for Product<'_, L> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { matrix, step, x, source, first, out } = self;
        let [product, input, output, own] =
            [step.product, step.input, step.output, step.source].map(|factor| factor as f32);
        for ((i, ends), out) in (first..).zip(matrix.starts[first..].windows(2)).zip(out) {
            let entries = ends[0]..ends[1];
            let (columns, values) =
                (&matrix.columns[entries.clone()], &matrix.values[entries.clone()]);
            prefetch_run(columns);
            prefetch_run(values);
            prefetch(
                x.as_ptr().wrapping_add(columns.last().map_or(0, |&j| j as usize + ROWS_AHEAD)),
            );
            let mut row = row_times(simd, columns, values, x);
            if !matrix.imaginary.is_empty() {
                let imaginary = row_times(simd, columns, &matrix.imaginary[entries], x);
                let sign = |lane: usize| if lane.is_multiple_of(2) { -1.0 } else { 1.0 };
                let turned = from_fn(|lane| sign(lane) * imaginary[lane ^ 1]);
                row = plus_multiple(simd, row, 1.0, &turned);
            }
            let mut sum = plus_multiple(simd, [0.0; L], product, &row);
            if input != 0.0 {
                sum = plus_multiple(simd, sum, input, &x[i]);
            }
            if output != 0.0 {
                sum = plus_multiple(simd, sum, output, out);
            }
            if own != 0.0 {
                sum = plus_multiple(simd, sum, own, &source[i]);
            }
            *out = sum;
        }
    }
}

/// Two sums, so that consecutive entries do not wait for each other.
#[inline(always)]
fn row_times<S: Simd, const L: usize>(
    simd: S,
    columns: &[u32],
    values: &[f32],
    x: &[[f32; L]],
) -> [f32; L] {
    let (column_pairs, last_column) = columns.as_chunks::<2>();
    let (value_pairs, last_value) = values.as_chunks::<2>();
    let (mut even, mut odd) = ([0.0; L], [0.0; L]);
    for (j, a) in column_pairs.iter().zip(value_pairs) {
        even = plus_multiple(simd, even, a[0], &x[j[0] as usize]);
        odd = plus_multiple(simd, odd, a[1], &x[j[1] as usize]);
    }
    if let (&[j], &[a]) = (last_column, last_value) {
        even = plus_multiple(simd, even, a, &x[j as usize]);
    }
    plus_multiple(simd, even, 1.0, &odd)
}

/// In whole vectors where a row fills them, since the compiler's own grouping of lanes is poor.
#[inline(always)]
fn plus_multiple<S: Simd, const L: usize>(
    simd: S,
    mut sum: [f32; L],
    factor: f32,
    x: &[f32; L],
) -> [f32; L] {
    if L < S::F32_LANES {
        return from_fn(|lane| sum[lane] + factor * x[lane]);
    }
    let factor = simd.splat_f32s(factor);
    let load = |lanes: &[f32]| bytemuck::pod_read_unaligned::<S::f32s>(bytemuck::cast_slice(lanes));
    for (sum, x) in sum.chunks_exact_mut(S::F32_LANES).zip(x.chunks_exact(S::F32_LANES)) {
        let result = simd.mul_add_e_f32s(factor, load(x), load(sum));
        sum.copy_from_slice(bytemuck::cast_slice(std::slice::from_ref(&result)));
    }
    sum
}
