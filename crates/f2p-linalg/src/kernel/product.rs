//! The sparse product with a panel, fused with a three-term recurrence.

use num_complex::Complex64;
use pulp::{Simd, WithSimd};

use super::{Row, WIDTH, prefetch, prefetch_run, rows, rows_mut};

/// How many entries ahead the rows of `x` are requested.
const LOOK_AHEAD: usize = 32;

/// In a regular matrix, the row that is requested beyond the last one that a row of the matrix reads.
pub(super) const ROWS_AHEAD: usize = 16;

/// A matrix with more entries is read from memory, not from a cache.
const CACHED_ENTRIES: usize = 1 << 20;

/// A running sum over a longer row could round by more than the error bounds allow for.
const LONG_ROW: usize = 512;

/// A long row is summed in pieces of so many entries.
const PIECE: usize = 64;

/// The factors in `out ← product·A·x + input·x + output·out + source·s`. With no `output`, what `out`
/// held does not matter.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    pub product: f64,
    pub input: f64,
    pub output: f64,
    pub source: f64,
}

impl Step {
    /// `out ← A·x`.
    pub const PLAIN: Self = Self { product: 1.0, input: 0.0, output: 0.0, source: 0.0 };
}

/// The arrays of a sparse matrix, by rows.
#[derive(Clone, Copy)]
pub struct Sparse<'a> {
    pub starts: &'a [usize],
    pub columns: &'a [u32],
    pub values: &'a [f64],
    /// Empty if the matrix is real.
    pub imaginary: &'a [f64],
    /// Whether the rows of `x` are read too irregularly for the processor to foresee.
    pub scattered: bool,
}

impl Sparse<'_> {
    #[inline(always)]
    pub fn entry(&self, k: usize) -> Complex64 {
        Complex64::new(self.values[k], self.imaginary.get(k).copied().unwrap_or(0.0))
    }

    #[inline(always)]
    pub fn modulus(&self, k: usize) -> f64 {
        let real = self.values[k];
        self.imaginary
            .get(k)
            .map_or(real.abs(), |&imaginary| crate::dense::modulus(real, imaginary))
    }
}

/// `out ← |A|·x` on the rows of `out`, which start at `first`.
pub struct Moduli<'a, const L: usize> {
    pub matrix: Sparse<'a>,
    pub x: &'a [Row],
    pub first: usize,
    pub out: &'a mut [Row],
}

impl<const L: usize> WithSimd for Moduli<'_, L> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { matrix, x, first, out } = self;
        for (ends, out) in matrix.starts[first..].windows(2).zip(rows_mut::<L>(out)) {
            let mut sum = [0.0; L];
            for k in ends[0]..ends[1] {
                sum =
                    plus_multiple(sum, matrix.modulus(k), rows::<L>(x)[matrix.columns[k] as usize]);
            }
            *out = sum;
        }
    }
}

/// One [`Step`] on the rows of `out`, which start at `first`, for panels of `L` lanes. A complex
/// column takes two lanes side by side.
pub struct Product<'a, const L: usize> {
    pub matrix: Sparse<'a>,
    pub step: Step,
    pub x: &'a [Row],
    pub source: &'a [Row],
    pub first: usize,
    pub out: &'a mut [Row],
}

impl<const L: usize> WithSimd for Product<'_, L> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if !self.matrix.imaginary.is_empty() {
            self.complex_rows()
        } else if L < WIDTH {
            self.narrow_rows()
        } else if self.matrix.scattered {
            self.full_rows::<S, true>(simd)
        } else {
            self.full_rows::<S, false>(simd)
        }
    }
}

impl<const L: usize> Product<'_, L> {
    #[inline(always)]
    fn full_rows<S: Simd, const PREFETCH: bool>(self, simd: S) {
        let Self { matrix, step, x, source, first, out } = self;
        let vectors = WIDTH / S::F64_LANES;
        let all_columns = matrix.columns;
        let (zero, is_streamed) = (simd.splat_f64s(0.0), all_columns.len() > CACHED_ENTRIES);
        for (i, out) in (first..).zip(out) {
            let entries = matrix.starts[i]..matrix.starts[i + 1];
            let (columns, values) = (&all_columns[entries.clone()], &matrix.values[entries]);
            if columns.len() > LONG_ROW {
                let (x, out) = (rows::<L>(x), &mut rows_mut::<L>(std::slice::from_mut(out))[0]);
                *out = step.finish(long_sum(columns, values, x), x[i], *out, rows::<L>(source)[i]);
                continue;
            }
            if PREFETCH {
                let ahead = matrix.starts[i] + LOOK_AHEAD;
                for &j in all_columns.get(ahead..ahead + columns.len()).unwrap_or_default() {
                    let row = x.as_ptr().wrapping_add(j as usize);
                    prefetch(row);
                    prefetch(row.cast::<u8>().wrapping_add(64));
                }
            }
            if is_streamed {
                prefetch_run(columns);
                prefetch_run(values);
                let row =
                    x.as_ptr().wrapping_add(columns.last().map_or(0, |&j| j as usize + ROWS_AHEAD));
                prefetch(row);
                prefetch(row.cast::<u8>().wrapping_add(64));
            }
            // Two sums, so that consecutive entries do not wait for each other.
            let (mut even, mut odd) = ([zero; WIDTH], [zero; WIDTH]);
            let (column_pairs, last_column) = columns.as_chunks::<2>();
            let (value_pairs, last_value) = values.as_chunks::<2>();
            for (j, a) in column_pairs.iter().zip(value_pairs) {
                accumulate(simd, &mut even, a[0], &x[j[0] as usize]);
                accumulate(simd, &mut odd, a[1], &x[j[1] as usize]);
            }
            if let (&[j], &[a]) = (last_column, last_value) {
                accumulate(simd, &mut even, a, &x[j as usize]);
            }
            let mut sum = [zero; WIDTH];
            accumulate(simd, &mut sum, step.input, &x[i]);
            if step.output != 0.0 {
                accumulate(simd, &mut sum, step.output, out);
            }
            accumulate(simd, &mut sum, step.source, &source[i]);
            let (factor, out) = (simd.splat_f64s(step.product), out.vectors_mut::<S>());
            for v in 0..vectors {
                out[v] = simd.mul_add_e_f64s(factor, simd.add_f64s(even[v], odd[v]), sum[v]);
            }
        }
    }

    #[inline(always)]
    fn narrow_rows(self) {
        let Self { matrix, step, x, source, first, out } = self;
        let (x, source) = (rows::<L>(x), &rows::<L>(source)[first..]);
        let lines = matrix.starts[first..].windows(2).zip(&x[first..]).zip(source);
        for (((ends, own), source), out) in lines.zip(rows_mut::<L>(out)) {
            let (columns, values) =
                (&matrix.columns[ends[0]..ends[1]], &matrix.values[ends[0]..ends[1]]);
            if columns.len() > LONG_ROW {
                *out = step.finish(long_sum(columns, values, x), *own, *out, *source);
                continue;
            }
            let (column_pairs, last_column) = columns.as_chunks::<2>();
            let (value_pairs, last_value) = values.as_chunks::<2>();
            let (mut even, mut odd) = ([0.0; L], [0.0; L]);
            for (j, a) in column_pairs.iter().zip(value_pairs) {
                even = plus_multiple(even, a[0], x[j[0] as usize]);
                odd = plus_multiple(odd, a[1], x[j[1] as usize]);
            }
            if let (&[j], &[a]) = (last_column, last_value) {
                even = plus_multiple(even, a, x[j as usize]);
            }
            *out = step.finish(plus_multiple(even, 1.0, odd), *own, *out, *source);
        }
    }

    /// The real and imaginary parts of A multiply x apart, and are joined once a row.
    #[inline(always)]
    fn complex_rows(self) {
        let Self { matrix, step, x, source, first, out } = self;
        let (x, source) = (rows::<L>(x), &rows::<L>(source)[first..]);
        let lines = matrix.starts[first..].windows(2).zip(&x[first..]).zip(source);
        for (((ends, own), source), out) in lines.zip(rows_mut::<L>(out)) {
            let entries = ends[0]..ends[1];
            let columns = &matrix.columns[entries.clone()];
            let parts = (&matrix.values[entries.clone()], &matrix.imaginary[entries]);
            let (mut real, mut imaginary) = ([0.0; L], [0.0; L]);
            if columns.len() > LONG_ROW {
                (real, imaginary) = (long_sum(columns, parts.0, x), long_sum(columns, parts.1, x));
            } else {
                for (&j, (&a, &b)) in columns.iter().zip(parts.0.iter().zip(parts.1)) {
                    real = plus_multiple(real, a, x[j as usize]);
                    imaginary = plus_multiple(imaginary, b, x[j as usize]);
                }
            }
            let sign = |lane: usize| if lane.is_multiple_of(2) { -1.0 } else { 1.0 };
            let product = std::array::from_fn(|lane| real[lane] + sign(lane) * imaginary[lane ^ 1]);
            *out = step.finish(product, *own, *out, *source);
        }
    }
}

impl Step {
    #[inline(always)]
    fn finish<const L: usize>(
        self,
        product: [f64; L],
        x: [f64; L],
        out: [f64; L],
        source: [f64; L],
    ) -> [f64; L] {
        let out = if self.output == 0.0 { [0.0; L] } else { out };
        let sum = plus_multiple(x.map(|x| self.input * x), self.output, out);
        plus_multiple(plus_multiple(sum, self.source, source), self.product, product)
    }
}

/// A row times `x`, whose pieces are added with Kahan's compensation.
#[inline(always)]
fn long_sum<const L: usize>(columns: &[u32], values: &[f64], x: &[[f64; L]]) -> [f64; L] {
    let (mut total, mut lost) = ([0.0; L], [0.0; L]);
    for (columns, values) in columns.chunks(PIECE).zip(values.chunks(PIECE)) {
        let mut piece = lost;
        for (&j, &a) in columns.iter().zip(values) {
            piece = plus_multiple(piece, a, x[j as usize]);
        }
        let next = plus_multiple(total, 1.0, piece);
        lost = plus_multiple(piece, -1.0, plus_multiple(next, -1.0, total));
        total = next;
    }
    total
}

#[inline(always)]
fn plus_multiple<const L: usize>(sum: [f64; L], factor: f64, x: [f64; L]) -> [f64; L] {
    std::array::from_fn(|lane| sum[lane] + factor * x[lane])
}

#[inline(always)]
fn accumulate<S: Simd>(simd: S, sum: &mut [S::f64s; WIDTH], factor: f64, row: &Row) {
    let (factor, row) = (simd.splat_f64s(factor), row.vectors::<S>());
    for v in 0..WIDTH / S::F64_LANES {
        sum[v] = simd.mul_add_e_f64s(factor, row[v], sum[v]);
    }
}
