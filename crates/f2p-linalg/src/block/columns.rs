//! Operations that treat each column, or each row, of a block alone.

use std::ops::Add;

use rayon::prelude::*;

use super::{Block, TASK_ROWS};
use crate::dense;
use crate::kernel::{Row, WIDTH, rows, rows_mut, with_lanes};

impl Block {
    /// The real part of the inner product of each column with the same column of `other`.
    #[doc(hidden)]
    pub fn dots(&self, other: &Self) -> Vec<f64> {
        let other = other.in_lanes(self.layout.lanes);
        self.by_column(f64::add, |panel, first, rows| {
            let mut sum = Row::ZERO;
            for (x, y) in rows.iter().zip(&other.panels[panel][first..]) {
                for j in 0..WIDTH {
                    sum.0[j] += x.0[j] * y.0[j];
                }
            }
            sum
        })
    }

    #[doc(hidden)]
    pub fn norms(&self) -> Vec<f64> {
        self.dots(self).into_iter().map(f64::sqrt).collect()
    }

    /// The norm of each column, its rows multiplied by any `weights`, whatever its size.
    #[doc(hidden)]
    pub fn weighted_norms(&self, weights: Option<&[f64]>) -> Vec<f64> {
        let squares = |units: &[f64]| self.reduce(weights, units, |x| x * x, f64::add);
        let sums = squares(&vec![1.0; self.ncols]);
        if sums.iter().all(|sum| (1e-280..1e280).contains(sum)) {
            return sums.into_iter().map(f64::sqrt).collect();
        }
        let sizes =
            Vec::from_iter(self.largest_entries(weights).into_iter().map(dense::power_of_two_near));
        let sums = squares(&Vec::from_iter(sizes.iter().map(|size| 1.0 / size)));
        sums.iter().zip(sizes).map(|(sum, size)| sum.sqrt() * size).collect()
    }

    /// The largest real or imaginary part in each column, its rows multiplied by any `weights`.
    pub(super) fn largest_entries(&self, weights: Option<&[f64]>) -> Vec<f64> {
        self.reduce(weights, &vec![1.0; self.ncols], f64::abs, f64::max)
    }

    /// Joins `term(weights[i]·xᵢⱼ·units[j])` over each column j.
    fn reduce(
        &self,
        weights: Option<&[f64]>,
        units: &[f64],
        term: impl Fn(f64) -> f64 + Sync,
        join: impl Fn(f64, f64) -> f64 + Sync + Copy,
    ) -> Vec<f64> {
        let layout = self.layout;
        self.by_column(join, |panel, first, piece| {
            let (units, mut total) = (layout.repeat(&units[panel * layout.width()..]), Row::ZERO);
            with_lanes!(layout.lanes, L => {
                for (i, row) in (first * WIDTH / L..self.nrows).zip(rows::<L>(piece)) {
                    let weight = weights.map_or(1.0, |weights| weights[i]);
                    for (lane, x) in row.iter().enumerate() {
                        total.0[lane] = join(total.0[lane], term(weight * x * units.0[lane]));
                    }
                }
            });
            total
        })
    }

    /// Joins, in a fixed order, what `task(panel, index of the first `Row`, rows)` gives each lane.
    fn by_column(
        &self,
        join: impl Fn(f64, f64) -> f64 + Copy,
        task: impl Fn(usize, usize, &[Row]) -> Row + Sync,
    ) -> Vec<f64> {
        let panels = self.panels.iter().enumerate().flat_map(|(p, panel)| {
            let tasks = panel.par_chunks(TASK_ROWS).enumerate();
            let partial: Vec<Row> = tasks.map(|(t, rows)| task(p, t * TASK_ROWS, rows)).collect();
            let total = |lane| partial.iter().map(|row| row.0[lane]).fold(0.0, join);
            self.layout.fold(Row(std::array::from_fn(total)), join)
        });
        panels.take(self.ncols).collect()
    }

    /// Each entry's modulus.
    #[doc(hidden)]
    pub fn moduli(&self) -> Self {
        let (mut moduli, complex) = (self.to_overwrite(), self.layout.complex);
        moduli.for_each_task(&vec![0.0; self.ncols], |panel, first, rows, _| {
            for (out, row) in rows.iter_mut().zip(&self.panels[panel][first..]) {
                *out = Row(row.0.map(f64::abs));
                for pair in out.0.as_chunks_mut::<2>().0.iter_mut().filter(|_| complex) {
                    *pair = [dense::modulus(pair[0], pair[1]), 0.0];
                }
            }
        });
        moduli
    }

    /// The same entries with random signs.
    #[doc(hidden)]
    pub fn with_random_signs(&self, seed: u64) -> Self {
        let mut signed = self.blank(self.ncols).with_noise(seed);
        signed.for_each_task(&vec![0.0; self.ncols], |panel, first, rows, _| {
            for (out, row) in rows.iter_mut().zip(&self.panels[panel][first..]) {
                *out = Row(std::array::from_fn(|lane| row.0[lane].copysign(out.0[lane])));
            }
        });
        signed
    }

    #[doc(hidden)]
    pub fn scale_columns(&mut self, factors: &[f64]) {
        self.for_each_task(factors, |_, _, rows, factors| {
            for row in rows {
                row.0.iter_mut().zip(&factors.0).for_each(|(x, factor)| *x *= factor);
            }
        });
    }

    #[doc(hidden)]
    pub fn scale_rows(&mut self, factors: &[f64]) {
        let lanes = self.layout.lanes;
        self.for_each_task(&vec![0.0; self.ncols], |_, first, piece, _| {
            with_lanes!(lanes, L => {
                let rows = rows_mut::<L>(piece).iter_mut().zip(&factors[first * WIDTH / L..]);
                rows.for_each(|(row, factor)| *row = row.map(|x| x * factor));
            });
        });
    }

    /// Adds `factors[j]` times column j of `other` to column j.
    #[doc(hidden)]
    pub fn add_scaled(&mut self, other: &Self, factors: &[f64]) {
        let other = other.in_lanes(self.layout.lanes);
        self.for_each_task(factors, |panel, first, rows, factors| {
            for (row, term) in rows.iter_mut().zip(&other.panels[panel][first..]) {
                for j in 0..WIDTH {
                    row.0[j] += factors.0[j] * term.0[j];
                }
            }
        });
    }

    /// Adds `factor` times `other`.
    #[doc(hidden)]
    pub fn add_multiple(&mut self, other: &Self, factor: f64) {
        self.add_scaled(other, &vec![factor; self.ncols]);
    }

    /// The block whose row i is row `order[i]` of this one.
    #[doc(hidden)]
    pub fn permuted(&self, order: &[u32]) -> Self {
        let mut permuted = self.to_overwrite();
        permuted.for_each_task(&vec![0.0; self.ncols], |panel, first, piece, _| {
            with_lanes!(self.layout.lanes, L => {
                let source = rows::<L>(&self.panels[panel]);
                let rows = rows_mut::<L>(piece).iter_mut().zip(&order[first * WIDTH / L..]);
                rows.for_each(|(row, &i)| *row = source[i as usize]);
            });
        });
        permuted
    }
}
