//! Tall dense blocks of vectors.

mod columns;
mod orthonormal;
pub(crate) mod products;

use faer::{Mat, MatRef};
use rayon::prelude::*;

use crate::kernel::{Panel, Row, Simd, WIDTH};
use crate::random;

/// Rows in one parallel task. Fixed, so that sums and draws do not depend on the thread count.
pub(crate) const TASK_ROWS: usize = 1024;

/// An n × m block of vectors, laid out for the kernels.
///
/// ```
/// let mut block = f2p::Block::random(100, 3, 7);
/// block.orthonormalize(0)?;
/// assert!((block.gram(&block)?[(2, 2)] - 1.0).abs() < 1e-14);
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Block {
    nrows: usize,
    ncols: usize,
    /// Columns past `ncols` are zero.
    panels: Vec<Panel>,
    simd: Simd,
}

impl Block {
    /// A block of independent N(0, 1) entries. Column j is the same whatever `ncols` is.
    pub fn random(nrows: usize, ncols: usize, seed: u64) -> Self {
        let mut block = Self::zeros(nrows, ncols);
        block.add_noise(&vec![1.0; ncols], seed);
        block
    }

    /// The block whose entry (i, j) is `entry(i, j)`.
    pub fn from_fn(nrows: usize, ncols: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut block = Self::zeros(nrows, ncols);
        for (first, panel) in (0..).step_by(WIDTH).zip(&mut block.panels) {
            for (i, row) in panel.iter_mut().enumerate() {
                for (j, x) in (first..ncols).zip(&mut row.0) {
                    *x = entry(i, j);
                }
            }
        }
        block
    }

    /// The length of each vector.
    pub fn nrows(&self) -> usize {
        self.nrows
    }

    /// The number of vectors.
    pub fn ncols(&self) -> usize {
        self.ncols
    }

    /// Entry (i, j), if the block has it.
    pub fn get(&self, i: usize, j: usize) -> Option<f64> {
        (i < self.nrows && j < self.ncols).then(|| self.panels[j / WIDTH][i].0[j % WIDTH])
    }

    /// A copy as a faer matrix.
    pub fn to_mat(&self) -> Mat<f64> {
        let mut matrix = Mat::zeros(0, 0);
        matrix.reserve(self.nrows, self.ncols);
        matrix.resize_with(self.nrows, 0, |_, _| 0.0);
        for (p, panel) in self.panels.iter().enumerate() {
            append_columns(&mut matrix, panel, WIDTH.min(self.ncols - p * WIDTH));
        }
        matrix
    }

    pub(crate) fn zeros(nrows: usize, ncols: usize) -> Self {
        let panels = (0..ncols.div_ceil(WIDTH)).map(|_| Panel::zeros(nrows)).collect();
        Self { nrows, ncols, panels, simd: Simd::detect() }
    }

    /// A zero block of `ncols` vectors like these.
    pub(crate) fn blank(&self, ncols: usize) -> Self {
        Self::zeros(self.nrows, ncols).with_simd(self.simd)
    }

    pub(crate) fn from_mat(matrix: MatRef<'_, f64>) -> Self {
        Self::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
    }

    pub(crate) fn with_simd(self, simd: Simd) -> Self {
        Self { simd, ..self }
    }

    /// Computes with the instruction set of `other` from now on.
    pub(crate) fn adopt_simd(&mut self, other: &Self) {
        self.simd = other.simd;
    }

    pub(crate) fn panels(&self) -> &[Panel] {
        &self.panels
    }

    pub(crate) fn panels_mut(&mut self) -> &mut [Panel] {
        &mut self.panels
    }

    /// The given columns, in the given order.
    pub(crate) fn select(&self, columns: &[usize]) -> Self {
        let mut selected = self.blank(columns.len());
        selected.copy_columns(0, self, columns);
        selected
    }

    /// Puts the columns of `other` after these.
    pub(crate) fn append(&mut self, other: Self) {
        let first = self.ncols;
        self.ncols += other.ncols;
        if first.is_multiple_of(WIDTH) {
            self.panels.extend(other.panels);
        } else {
            self.panels.resize_with(self.ncols.div_ceil(WIDTH), || Panel::zeros(other.nrows));
            self.copy_columns(first, &other, &Vec::from_iter(0..other.ncols));
        }
    }

    /// Overwrites the columns from `first` on with those `columns` of `source`.
    fn copy_columns(&mut self, first: usize, source: &Self, columns: &[usize]) {
        let tasks = products::split_rows(&mut self.panels, TASK_ROWS);
        tasks.into_par_iter().enumerate().for_each(|(task, mut pieces)| {
            for (to, &from) in (first..).zip(columns) {
                let rows = &source.panels[from / WIDTH][task * TASK_ROWS..];
                for (out, row) in pieces[to / WIDTH].iter_mut().zip(rows) {
                    out.0[to % WIDTH] = row.0[from % WIDTH];
                }
            }
        });
    }

    /// Adds N(0, `deviations[j]`²) noise to column j.
    pub(crate) fn add_noise(&mut self, deviations: &[f64], seed: u64) {
        self.for_each_task(deviations, |panel, first, rows, deviations| {
            let mut draw = random::normals(random::derive(seed, &[panel as u64, first as u64]));
            for row in rows {
                for (x, deviation) in row.0.iter_mut().zip(&deviations.0) {
                    *x += deviation * draw();
                }
            }
        });
    }

    /// Calls `task(panel, first row, rows, that panel's share of per_column)` over the whole block.
    fn for_each_task(
        &mut self,
        per_column: &[f64],
        task: impl Fn(usize, usize, &mut [Row], &Row) + Sync,
    ) {
        self.panels.par_iter_mut().zip(per_column.par_chunks(WIDTH)).enumerate().for_each(
            |(p, (panel, share))| {
                let mut padded = Row::ZERO;
                padded.0[..share.len()].copy_from_slice(share);
                let tasks = panel.par_chunks_mut(TASK_ROWS).enumerate();
                tasks.for_each(|(t, rows)| task(p, t * TASK_ROWS, rows, &padded));
            },
        );
    }
}

/// Widens `matrix` by the first `count` columns of `panel`.
pub(crate) fn append_columns(matrix: &mut Mat<f64>, panel: &[Row], count: usize) {
    let first = matrix.ncols();
    matrix.resize_with(panel.len(), first + count, |_, _| 0.0);
    let added = matrix.as_mut().subcols_mut(first, count);
    added.par_row_chunks_mut(TASK_ROWS).zip(panel.par_chunks(TASK_ROWS)).for_each(|(out, rows)| {
        for (j, column) in out.col_iter_mut().enumerate() {
            column.iter_mut().zip(rows).for_each(|(x, row)| *x = row.0[j]);
        }
    });
}
