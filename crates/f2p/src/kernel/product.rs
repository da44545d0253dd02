//! The sparse product with a panel, fused with a three-term recurrence.

use pulp::{Simd, WithSimd};

use super::{Row, WIDTH, prefetch};
use crate::problem::Csr;

/// How many entries ahead the rows of `x` are requested.
const LOOK_AHEAD: usize = 32;

/// The factors in `out ← product·A·x + input·x + output·out + source·s`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Step {
    pub product: f64,
    pub input: f64,
    pub output: f64,
    pub source: f64,
}

impl Step {
    /// `out ← A·x`.
    pub const PLAIN: Self = Self { product: 1.0, input: 0.0, output: 0.0, source: 0.0 };
}

/// One [`Step`] on the rows `first..first + out.len()`.
pub(crate) struct Product<'a> {
    pub matrix: &'a Csr,
    pub step: Step,
    pub x: &'a [Row],
    pub source: &'a [Row],
    pub first: usize,
    pub out: &'a mut [Row],
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if self.matrix.is_scattered() {
            self.rows::<S, true>(simd)
        } else {
            self.rows::<S, false>(simd)
        }
    }
}

impl Product<'_> {
    #[inline(always)]
    fn rows<S: Simd, const PREFETCH: bool>(self, simd: S) {
        let Self { matrix, step, x, source, first, out } = self;
        let vectors = WIDTH / S::F64_LANES;
        let all_columns = matrix.columns();
        let zero = simd.splat_f64s(0.0);
        for (i, out) in (first..).zip(out) {
            let (columns, values) = matrix.row(i);
            if PREFETCH {
                let ahead = matrix.start(i) + LOOK_AHEAD;
                for &j in all_columns.get(ahead..ahead + columns.len()).unwrap_or_default() {
                    let row = x.as_ptr().wrapping_add(j as usize);
                    prefetch(row);
                    prefetch(row.cast::<u8>().wrapping_add(64));
                }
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
            accumulate(simd, &mut sum, step.output, out);
            accumulate(simd, &mut sum, step.source, &source[i]);
            let (factor, out) = (simd.splat_f64s(step.product), out.vectors_mut::<S>());
            for v in 0..vectors {
                out[v] = simd.mul_add_e_f64s(factor, simd.add_f64s(even[v], odd[v]), sum[v]);
            }
        }
    }
}

#[inline(always)]
fn accumulate<S: Simd>(simd: S, sum: &mut [S::f64s; WIDTH], factor: f64, row: &Row) {
    let (factor, row) = (simd.splat_f64s(factor), row.vectors::<S>());
    for v in 0..WIDTH / S::F64_LANES {
        sum[v] = simd.mul_add_e_f64s(factor, row[v], sum[v]);
    }
}
