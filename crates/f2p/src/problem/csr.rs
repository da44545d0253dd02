//! A checked symmetric sparse matrix, both triangles stored, with 32-bit indices.

use rayon::prelude::*;
use sprs::CsMatView;

use crate::kernel::product::{Product, Step};
use crate::kernel::{Row, Simd};
use crate::{Block, Error, Result, dense};

/// Mirrored entries may differ by this much, relative to their rows, and are then averaged.
const SYMMETRY_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// Entries in one parallel task of a product.
const TASK_ENTRIES: usize = 16_384;

#[derive(Clone, Debug)]
pub(crate) struct Csr {
    starts: Vec<usize>,
    /// Ascending within a row.
    columns: Vec<u32>,
    values: Vec<f64>,
    scattered: bool,
}

impl Csr {
    /// Checks that `matrix` is square, finite and symmetric, and drops its explicit zeros.
    pub fn checked(matrix: CsMatView<'_, f64>) -> Result<Self> {
        let (rows, columns) = matrix.shape();
        if rows != columns {
            return Err(Error::NotSquare { rows, columns });
        }
        super::check_size(rows)?;
        if let Some((&value, (row, column))) = matrix.iter().find(|(value, _)| !value.is_finite()) {
            return Err(Error::NotFinite { row, column, value });
        }
        let other = matrix.to_other_storage();
        let (by_rows, by_columns) =
            if matrix.is_csr() { (matrix, other.view()) } else { (other.view(), matrix) };
        let sizes: Vec<f64> = by_rows
            .outer_iterator()
            .map(|row| dense::largest(row.data().iter().map(|x| x.abs())))
            .collect();
        let mut lines = by_rows.outer_iterator().zip(by_columns.outer_iterator());
        let mut worst = (0.0, None);
        let csr = Self::from_rows(rows, |row, out| {
            let Some((entries, mirrored)) = lines.next() else { return };
            let (entries, mirrored) =
                (entries.iter().map(|(j, &x)| (j, x)), mirrored.iter().map(|(j, &x)| (j, x)));
            for (column, value, mirrored) in merge(entries, mirrored) {
                let difference = (value - mirrored).abs();
                if difference > worst.0
                    && difference > SYMMETRY_ROUNDING * sizes[row].min(sizes[column])
                {
                    worst =
                        (difference, Some(Error::NotSymmetric { row, column, value, mirrored }));
                }
                let mean = if difference == 0.0 { value } else { value.midpoint(mirrored) };
                if mean != 0.0 {
                    out.push((column as u32, mean));
                }
            }
        });
        worst.1.map_or(Ok(csr), Err)
    }

    /// Builds from `fill(i, entries)`, which lists row i by ascending column.
    pub fn from_rows(n: usize, mut fill: impl FnMut(usize, &mut Vec<(u32, f64)>)) -> Self {
        let mut csr =
            Self { starts: vec![0], columns: Vec::new(), values: Vec::new(), scattered: false };
        let mut entries = Vec::new();
        for i in 0..n {
            entries.clear();
            fill(i, &mut entries);
            csr.columns.extend(entries.iter().map(|entry| entry.0));
            csr.values.extend(entries.iter().map(|entry| entry.1));
            csr.starts.push(csr.columns.len());
        }
        csr.scattered = 4 * csr.jumps() > csr.entries() && n > 8192;
        csr
    }

    /// How many entries read a vector row that the matrix row before did not lead up to.
    fn jumps(&self) -> usize {
        let mut last_read = vec![0; self.dim() + 1];
        let mut jumps = 0;
        for i in 0..self.dim() {
            for &j in self.row(i).0 {
                let j = j as usize;
                jumps += usize::from(last_read[j].max(last_read[j + 1]) + 8 < i);
                last_read[j + 1] = i;
            }
        }
        jumps
    }

    /// Whether a product reads vector rows too irregularly for the processor to foresee.
    pub fn is_scattered(&self) -> bool {
        self.scattered
    }

    pub fn dim(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    #[inline(always)]
    pub fn start(&self, i: usize) -> usize {
        self.starts[i]
    }

    pub fn columns(&self) -> &[u32] {
        &self.columns
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> (&[u32], &[f64]) {
        let range = self.starts[i]..self.starts[i + 1];
        (&self.columns[range.clone()], &self.values[range])
    }

    pub fn row_entries(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        let (columns, values) = self.row(i);
        columns.iter().zip(values).map(|(&j, &x)| (j as usize, x))
    }

    pub fn diagonal_entry(&self, i: usize) -> f64 {
        let (columns, values) = self.row(i);
        columns.binary_search(&(i as u32)).map_or(0.0, |k| values[k])
    }

    pub fn is_diagonal(&self) -> bool {
        (0..self.dim()).all(|i| self.row_entries(i).all(|(j, _)| i == j))
    }

    /// Σⱼ |aᵢⱼ|.
    pub fn row_sum(&self, i: usize) -> f64 {
        self.row(i).1.iter().map(|x| x.abs()).sum()
    }

    /// The ends of the union of the Gershgorin discs.
    pub fn gershgorin(&self) -> (f64, f64) {
        (0..self.dim()).fold((f64::INFINITY, f64::NEG_INFINITY), |(lower, upper), i| {
            let center = self.diagonal_entry(i);
            let radius: f64 =
                self.row_entries(i).filter(|&(j, _)| j != i).map(|(_, x)| x.abs()).sum();
            (lower.min(center - radius), upper.max(center + radius))
        })
    }

    /// ‖A‖_F/√n, without overflow.
    pub fn root_mean_square(&self) -> f64 {
        let scale = dense::power_of_two_near(dense::largest(self.values.iter().map(|x| x.abs())));
        let squares: f64 = self.values.iter().map(|x| (x / scale).powi(2)).sum();
        scale * (squares / self.dim() as f64).sqrt()
    }

    pub fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        scaled.values.iter_mut().for_each(|x| *x *= factor);
        scaled
    }

    pub fn times(&self, x: &Block, simd: Simd) -> Block {
        let mut out = x.blank(x.ncols());
        let panels = out.panels_mut().par_iter_mut().zip(x.panels());
        panels.for_each(|(out, x)| self.step(simd, Step::PLAIN, x, x, out));
        out
    }

    /// One fused step on one panel, its rows shared among the threads.
    pub fn step(&self, simd: Simd, step: Step, x: &[Row], source: &[Row], out: &mut [Row]) {
        let rows = (TASK_ENTRIES * self.dim() / (self.entries() + 4 * self.dim())).max(1);
        out.par_chunks_mut(rows).enumerate().for_each(|(task, out)| {
            simd.run(Product { matrix: self, step, x, source, first: task * rows, out });
        });
    }
}

/// Joins two rows that ascend by column into (column, left value, right value).
pub(crate) fn merge(
    left: impl Iterator<Item = (usize, f64)>,
    right: impl Iterator<Item = (usize, f64)>,
) -> impl Iterator<Item = (usize, f64, f64)> {
    let (mut left, mut right) = (left.peekable(), right.peekable());
    std::iter::from_fn(move || {
        let column = left.peek().into_iter().chain(right.peek()).map(|entry| entry.0).min()?;
        let value = |entry: Option<(usize, f64)>| entry.map_or(0.0, |entry| entry.1);
        let here = |entry: &(usize, f64)| entry.0 == column;
        Some((column, value(left.next_if(here)), value(right.next_if(here))))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_symmetric, to_dense};

    #[test]
    fn fused_step_matches_the_dense_formula_on_every_instruction_set() {
        let matrix = random_symmetric(700, 9, 1);
        let mut csr = Csr::checked(matrix.view()).unwrap();
        let [x, source, start] = [1, 2, 3].map(|seed| Block::random(700, 16, seed));
        let step = Step { product: 0.5, input: -2.0, output: 3.0, source: 0.25 };
        let expected = 0.5 * dense::product(to_dense(&matrix).as_ref(), x.to_mat().as_ref())
            - 2.0 * x.to_mat()
            + 3.0 * start.to_mat()
            + 0.25 * source.to_mat();
        for simd in Simd::available() {
            for scattered in [false, true] {
                csr.scattered = scattered;
                let mut out = start.clone();
                csr.step(simd, step, &x.panels()[0], &source.panels()[0], &mut out.panels_mut()[0]);
                assert!((out.to_mat() - &expected).norm_max() < 1e-13, "{}", simd.name());
            }
        }
    }
}
