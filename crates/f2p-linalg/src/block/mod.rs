//! Tall dense blocks of vectors.

mod columns;
pub mod lanczos;
mod layout;
pub mod lobpcg;
mod orthonormal;
pub mod products;
pub mod thick_restart;
mod workspace;

use std::borrow::Cow;

use faer::{Mat, MatMut, MatRef};
use num_complex::Complex64;
use rayon::prelude::*;

pub use layout::Layout;
pub use orthonormal::InnerProduct;
pub use workspace::Workspace;

use crate::kernel::{Panel, Row, Simd, WIDTH};
use crate::random;
use crate::scalar::Number;

/// Rows in one parallel task. Fixed, so that sums and draws do not depend on the thread count.
pub const TASK_ROWS: usize = 1024;

/// An n × m block of vectors, laid out for the kernels.
///
/// ```
/// let mut block = f2p::Block::random(100, 3, 7);
/// block.orthonormalize(0)?;
/// assert!((block.gram(&block)?[(2, 2)] - 1.0).abs() < 1e-14);
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Debug)]
pub struct Block {
    nrows: usize,
    ncols: usize,
    /// Lanes past the last column, and rows past the last, are zero.
    panels: Vec<Panel>,
    layout: Layout,
    workspace: Workspace,
}

impl Clone for Block {
    fn clone(&self) -> Self {
        self.copy_of(self.ncols, &self.panels)
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        self.workspace.give_back(self.panels.drain(..));
    }
}

impl Block {
    /// A block of independent N(0, 1) entries. Column j is the same whatever `ncols` is.
    pub fn random(nrows: usize, ncols: usize, seed: u64) -> Self {
        Self::zeros(nrows, ncols).with_noise(seed)
    }

    /// The block whose entry (i, j) is `entry(i, j)`.
    pub fn from_fn(nrows: usize, ncols: usize, entry: impl FnMut(usize, usize) -> f64) -> Self {
        Self::zeros(nrows, ncols).filled(entry)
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
        (i < self.nrows && j < self.ncols).then(|| self.entry(i, j))
    }

    /// A copy as a faer matrix.
    pub fn to_mat(&self) -> Mat<f64> {
        self.to_matrix()
    }

    #[doc(hidden)]
    pub fn zeros(nrows: usize, ncols: usize) -> Self {
        Self::laid_out(nrows, ncols, Layout::full())
    }

    #[doc(hidden)]
    pub fn laid_out(nrows: usize, ncols: usize, layout: Layout) -> Self {
        Self::in_workspace(nrows, ncols, layout, &Workspace::default())
    }

    pub(crate) fn in_workspace(
        nrows: usize,
        ncols: usize,
        layout: Layout,
        workspace: &Workspace,
    ) -> Self {
        let panels =
            (0..ncols.div_ceil(layout.width())).map(|_| workspace.zeros(layout.length(nrows)));
        Self { nrows, ncols, panels: panels.collect(), layout, workspace: workspace.clone() }
    }

    /// A block like this one, with copies of those `panels`.
    fn copy_of(&self, ncols: usize, panels: &[Panel]) -> Self {
        let panels = panels.iter().map(|panel| self.workspace.copy(panel)).collect();
        Self { ncols, panels, workspace: self.workspace.clone(), ..*self }
    }

    /// A zero block of `ncols` vectors like these.
    #[doc(hidden)]
    pub fn blank(&self, ncols: usize) -> Self {
        Self::in_workspace(self.nrows, ncols, self.layout, &self.workspace)
    }

    /// A block of this shape, in which every lane of every row is about to be written.
    pub(crate) fn to_overwrite(&self) -> Self {
        let panels =
            self.panels.iter().map(|panel| self.workspace.uncleared(panel.len())).collect();
        Self { panels, workspace: self.workspace.clone(), ..*self }
    }

    /// Sets entry (i, j) to `entry(i, j)`. A real block keeps the real part.
    #[doc(hidden)]
    pub fn filled<T: Number>(mut self, entry: impl FnMut(usize, usize) -> T) -> Self {
        self.fill_rows(0, entry);
        self
    }

    /// The same for the rows from `top` on.
    #[doc(hidden)]
    pub fn fill_rows<T: Number>(&mut self, top: usize, mut entry: impl FnMut(usize, usize) -> T) {
        let (layout, nrows, ncols) = (self.layout, self.nrows, self.ncols);
        for (first, panel) in (0..).step_by(layout.width()).zip(&mut self.panels) {
            for (i, row) in (top..nrows).zip(reals_mut(panel).chunks_mut(layout.lanes).skip(top)) {
                for (j, parts) in (first..ncols).zip(row.chunks_mut(layout.parts())) {
                    let z = entry(i, j).to_complex();
                    parts.iter_mut().zip([z.re, z.im]).for_each(|(x, part)| *x = part);
                }
            }
        }
    }

    /// Copies `part` into these `rows` of the columns from `first` on.
    #[doc(hidden)]
    pub fn set_part<T: Number>(&mut self, rows: &[usize], first: usize, part: MatRef<'_, T>) {
        let layout = self.layout;
        for (j, column) in (first..).zip(part.col_iter()) {
            let (panel, lane) = layout.place(j);
            let entries = &mut reals_mut(&mut self.panels[panel])[lane..];
            for (&i, x) in rows.iter().zip(column.iter()) {
                let (z, parts) =
                    (x.to_complex(), &mut entries[i * layout.lanes..][..layout.parts()]);
                parts.iter_mut().zip([z.re, z.im]).for_each(|(x, part)| *x = part);
            }
        }
    }

    #[doc(hidden)]
    pub fn with_noise(mut self, seed: u64) -> Self {
        self.add_noise(&vec![1.0; self.ncols], seed);
        self
    }

    #[inline]
    fn entry<T: Number>(&self, i: usize, j: usize) -> T {
        let (panel, lane) = self.layout.place(j);
        let parts = &reals(&self.panels[panel])[i * self.layout.lanes + lane..];
        T::from_complex(Complex64::new(parts[0], if self.layout.complex { parts[1] } else { 0.0 }))
    }

    #[doc(hidden)]
    pub fn to_matrix<T: Number>(&self) -> Mat<T> {
        let mut matrix = Mat::zeros(self.nrows, self.ncols);
        self.write_columns(&Vec::from_iter(0..self.ncols), matrix.as_mut());
        matrix
    }

    /// Copies these `columns` into `out`.
    #[doc(hidden)]
    pub fn write_columns<T: Number>(&self, columns: &[usize], out: MatMut<'_, T>) {
        out.par_row_chunks_mut(TASK_ROWS).enumerate().for_each(|(task, out)| {
            for (&j, column) in columns.iter().zip(out.col_iter_mut()) {
                (task * TASK_ROWS..)
                    .zip(column.iter_mut())
                    .for_each(|(i, x)| *x = self.entry(i, j));
            }
        });
    }

    #[doc(hidden)]
    pub fn layout(&self) -> Layout {
        self.layout
    }

    #[doc(hidden)]
    pub fn with_simd(mut self, simd: Simd) -> Self {
        self.layout.simd = simd;
        self
    }

    /// Computes with the instruction set of `other` from now on.
    #[doc(hidden)]
    pub fn adopt_simd(&mut self, other: &Self) {
        self.layout.simd = other.layout.simd;
    }

    /// The same vectors in panels of so many lanes.
    #[doc(hidden)]
    pub fn in_lanes(&self, lanes: usize) -> Cow<'_, Self> {
        if lanes == self.layout.lanes {
            return Cow::Borrowed(self);
        }
        let layout = Layout { lanes, ..self.layout };
        let mut copy = Self::in_workspace(self.nrows, self.ncols, layout, &self.workspace);
        copy.copy_columns(0, self, &Vec::from_iter(0..self.ncols));
        Cow::Owned(copy)
    }

    #[doc(hidden)]
    pub fn into_lanes(self, lanes: usize) -> Self {
        if lanes == self.layout.lanes { self } else { self.in_lanes(lanes).into_owned() }
    }

    /// A copy of each panel in turn, unless there is only one.
    #[doc(hidden)]
    pub fn by_panel(&self) -> impl Iterator<Item = Cow<'_, Self>> {
        let width = self.layout.width();
        (0..).step_by(width).zip(self.panels.chunks(1)).map(move |(first, panel)| {
            match self.panels.len() {
                1 => Cow::Borrowed(self),
                _ => Cow::Owned(self.copy_of(width.min(self.ncols - first), panel)),
            }
        })
    }

    #[doc(hidden)]
    pub fn is_finite(&self) -> bool {
        self.panels.iter().all(|panel| reals(panel).iter().all(|x| x.is_finite()))
    }

    #[doc(hidden)]
    pub fn panels(&self) -> &[Panel] {
        &self.panels
    }

    #[doc(hidden)]
    pub fn panels_mut(&mut self) -> &mut [Panel] {
        &mut self.panels
    }

    /// The given columns, in the given order.
    #[doc(hidden)]
    pub fn select(&self, columns: &[usize]) -> Self {
        let mut selected = self.blank(columns.len());
        selected.copy_columns(0, self, columns);
        selected
    }

    /// Puts the columns of `other` after these.
    #[doc(hidden)]
    pub fn append(&mut self, mut other: Self) {
        let (first, layout) = (self.ncols, self.layout);
        self.ncols += other.ncols;
        if first.is_multiple_of(layout.width()) && layout.lanes == other.layout.lanes {
            self.panels.append(&mut other.panels);
        } else {
            let panel = || self.workspace.zeros(layout.length(other.nrows));
            self.panels.resize_with(self.ncols.div_ceil(layout.width()), panel);
            self.copy_columns(first, &other, &Vec::from_iter(0..other.ncols));
        }
    }

    /// Removes the columns from `first` on, and returns them.
    #[doc(hidden)]
    pub fn split_off(&mut self, first: usize) -> Self {
        let (mut rest, width) = (self.blank(0), self.layout.width());
        if first.is_multiple_of(width) {
            (rest.panels, rest.ncols) = (self.panels.split_off(first / width), self.ncols - first);
            self.ncols = first;
        } else if first < self.ncols {
            rest = self.select(&Vec::from_iter(first..self.ncols));
            *self = self.select(&Vec::from_iter(0..first));
        }
        rest
    }

    /// Overwrites the columns from `first` on with those `columns` of `source`.
    fn copy_columns(&mut self, first: usize, source: &Self, columns: &[usize]) {
        let (layout, source_lanes) = (self.layout, source.layout.lanes);
        let tasks = layout::split_rows(&mut self.panels, TASK_ROWS * layout.lanes / WIDTH);
        tasks.into_par_iter().enumerate().for_each(|(task, mut pieces)| {
            for (to, &from) in (first..).zip(columns) {
                let (to, from) = (layout.place(to), source.layout.place(from));
                let rows = &reals(&source.panels[from.0])[task * TASK_ROWS * source_lanes..];
                for part in 0..layout.parts() {
                    let out = reals_mut(pieces[to.0]).chunks_exact_mut(layout.lanes);
                    for (out, row) in out.zip(rows.chunks_exact(source_lanes)) {
                        out[to.1 + part] = row[from.1 + part];
                    }
                }
            }
        });
    }

    /// Adds N(0, `deviations[j]`²) noise to column j.
    #[doc(hidden)]
    pub fn add_noise(&mut self, deviations: &[f64], seed: u64) {
        self.add_noise_below(0, deviations, seed);
    }

    /// The noise that a taller block gets below its first `skipped` rows, a multiple of [`TASK_ROWS`].
    #[doc(hidden)]
    pub fn add_noise_below(&mut self, skipped: usize, deviations: &[f64], seed: u64) {
        let used = self.nrows * self.layout.lanes;
        self.for_each_task(deviations, |panel, first, rows, deviations| {
            let mut draw =
                random::normals(random::derive(seed, &[panel as u64, (skipped + first) as u64]));
            let entries = reals_mut(rows).iter_mut().take(used - first * WIDTH);
            entries
                .zip(deviations.0.iter().cycle())
                .for_each(|(x, deviation)| *x += deviation * draw());
        });
    }

    /// Calls `task(panel, index of the first `Row`, rows, each lane's share of per_column)` over the
    /// whole block.
    fn for_each_task(
        &mut self,
        per_column: &[f64],
        task: impl Fn(usize, usize, &mut [Row], &Row) + Sync,
    ) {
        let layout = self.layout;
        self.panels.par_iter_mut().zip(per_column.par_chunks(layout.width())).enumerate().for_each(
            |(p, (panel, share))| {
                let by_lane = layout.repeat(share);
                let tasks = panel.par_chunks_mut(TASK_ROWS).enumerate();
                tasks.for_each(|(t, rows)| task(p, t * TASK_ROWS, rows, &by_lane));
            },
        );
    }
}

fn reals(rows: &[Row]) -> &[f64] {
    bytemuck::cast_slice(rows)
}

fn reals_mut(rows: &mut [Row]) -> &mut [f64] {
    bytemuck::cast_slice_mut(rows)
}
