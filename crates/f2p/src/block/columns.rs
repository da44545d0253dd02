//! Operations that treat each column, or each row, of a block alone.

use rayon::prelude::*;

use super::{Block, TASK_ROWS};
use crate::kernel::{Row, WIDTH};

impl Block {
    /// The inner product of each column with the same column of `other`.
    pub(crate) fn dots(&self, other: &Self) -> Vec<f64> {
        let panels = self.panels.iter().zip(&other.panels);
        let mut dots: Vec<f64> = panels.flat_map(|(x, y)| panel_dots(x, y).0).collect();
        dots.truncate(self.ncols);
        dots
    }

    pub(crate) fn norms(&self) -> Vec<f64> {
        self.dots(self).into_iter().map(f64::sqrt).collect()
    }

    /// Σᵢ `weights[i]`·xᵢ² for each column x.
    pub(crate) fn weighted_squares(&self, weights: &[f64]) -> Vec<f64> {
        let sums = self.panels.par_iter().flat_map_iter(|panel| {
            let mut sum = Row::ZERO;
            panel
                .iter()
                .zip(weights)
                .for_each(|(row, weight)| sum.add(&Row(row.0.map(|x| weight * x * x))));
            sum.0
        });
        let mut sums: Vec<f64> = sums.collect();
        sums.truncate(self.ncols);
        sums
    }

    pub(crate) fn scale_columns(&mut self, factors: &[f64]) {
        self.for_each_task(factors, |_, _, rows, factors| {
            for row in rows {
                row.0.iter_mut().zip(&factors.0).for_each(|(x, factor)| *x *= factor);
            }
        });
    }

    pub(crate) fn scale_rows(&mut self, factors: &[f64]) {
        self.for_each_task(&vec![0.0; self.ncols], |_, first, rows, _| {
            rows.iter_mut().zip(&factors[first..]).for_each(|(row, &by)| *row = row.scaled(by));
        });
    }

    /// Adds `factors[j]` times column j of `other` to column j.
    pub(crate) fn add_scaled(&mut self, other: &Self, factors: &[f64]) {
        self.for_each_task(factors, |panel, first, rows, factors| {
            for (row, term) in rows.iter_mut().zip(&other.panels[panel][first..]) {
                for j in 0..WIDTH {
                    row.0[j] += factors.0[j] * term.0[j];
                }
            }
        });
    }

    /// Adds `factor` times `other`.
    pub(crate) fn add_multiple(&mut self, other: &Self, factor: f64) {
        self.add_scaled(other, &vec![factor; self.ncols]);
    }

    /// The block whose row i is row `order[i]` of this one.
    pub(crate) fn permuted(&self, order: &[u32]) -> Self {
        let mut permuted = self.blank(self.ncols);
        permuted.for_each_task(&vec![0.0; self.ncols], |panel, first, rows, _| {
            let source: &[Row] = &self.panels[panel];
            rows.iter_mut().zip(&order[first..]).for_each(|(row, &i)| *row = source[i as usize]);
        });
        permuted
    }
}

fn panel_dots(x: &[Row], y: &[Row]) -> Row {
    let tasks = x.par_chunks(TASK_ROWS).zip(y.par_chunks(TASK_ROWS));
    let partial = tasks.map(|(x, y)| {
        let mut sum = Row::ZERO;
        for (x, y) in x.iter().zip(y) {
            for j in 0..WIDTH {
                sum.0[j] += x.0[j] * y.0[j];
            }
        }
        sum
    });
    let mut total = Row::ZERO;
    partial.collect::<Vec<_>>().iter().for_each(|sum| total.add(sum));
    total
}
