//! Inner products and combinations of *narrow* panels, which have `L` = 2, 4 or 8 lanes.
//!
//! A [`Row`] then holds 16/`L` rows of the panel. Lane l meets lane l XOR s for each s below `L`,
//! which visits every pair of columns with whole vectors and no sum across lanes. Both kernels
//! meanwhile ask memory for as many rows from `next`, an address that need not be valid.

use super::{Row, prefetch};

/// Half a [`Row`]: the widest vector register.
type Lanes = [f64; 8];

#[inline(always)]
fn exchanged(x: Lanes, s: usize) -> Lanes {
    std::array::from_fn(|lane| x[lane ^ s])
}

#[inline(always)]
fn plus_product(sum: Lanes, x: Lanes, y: Lanes) -> Lanes {
    std::array::from_fn(|lane| sum[lane] + x[lane] * y[lane])
}

#[inline(always)]
fn halves(rows: &[Row]) -> &[Lanes] {
    bytemuck::cast_slice(rows)
}

/// Runs `$body` with each `$s` below `$lanes` as a constant, so that exchanges become shuffles.
macro_rules! each_exchange {
    ($lanes:expr, $s:ident => $body:expr) => {
        each_exchange!(@ $lanes, $s, $body, 0 1 2 3 4 5 6 7)
    };
    (@ $lanes:expr, $s:ident, $body:expr, $($k:literal)*) => {
        $({ let $s: usize = $k; if $s < $lanes { $body } })*
    };
}

/// Adds to `sums[s]`, in lane l, the product of `x` in that lane with `y` in lane l XOR s.
#[inline(always)]
pub fn inner_products<const L: usize>(x: &[Row], next: *const Row, y: &[Row], sums: &mut [Row]) {
    let sums: &mut [[Lanes; 2]] = bytemuck::cast_slice_mut(sums);
    let mut held: [Lanes; L] = std::array::from_fn(|s| sums[s][0]);
    for (r, (&x, &y)) in halves(x).iter().zip(halves(y)).enumerate() {
        prefetch(next.cast::<Lanes>().wrapping_add(r));
        each_exchange!(L, s => held[s % L] = plus_product(held[s % L], x, exchanged(y, s)));
    }
    sums.iter_mut().zip(held).for_each(|(sum, held)| sum[0] = held);
}

/// Adds to `out`, in lane l, the product of `x` in lane l XOR s with `weights[s]` in that lane.
#[inline(always)]
pub fn combine<const L: usize>(x: &[Row], next: *const Row, weights: &[Row], out: &mut [Row]) {
    let held: [Lanes; L] = std::array::from_fn(|s| exchanged(halves(weights)[2 * s], s));
    let out: &mut [Lanes] = bytemuck::cast_slice_mut(out);
    for (r, (&x, out)) in halves(x).iter().zip(out).enumerate() {
        prefetch(next.cast::<Lanes>().wrapping_add(r));
        let mut sum = *out;
        each_exchange!(L, s => sum = plus_product(sum, exchanged(x, s), held[s % L]));
        *out = sum;
    }
}
