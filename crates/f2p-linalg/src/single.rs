//! Sparse matrices and panels in single precision, which move half the bytes. They serve
//! preconditioners, whose rounding slows a search at worst, and never reaches its answer.

use num_complex::Complex64;
use rayon::prelude::*;

use crate::block::{Layout, TASK_ROWS};
use crate::kernel::product::Step;
use crate::kernel::single::{Product, Sparse};
use crate::kernel::{Buffer, Row, rows, rows_mut, with_lanes};
use crate::problem::Csr;

/// Entries in one parallel task of a product.
const TASK_ENTRIES: usize = 32_768;

pub struct Matrix {
    pattern: Pattern,
    values: Vec<f32>,
    imaginary: Vec<f32>,
}

enum Pattern {
    Own { starts: Vec<usize>, columns: Vec<u32> },
    Shared(Csr),
}

impl Matrix {
    /// The matrix whose row i has the `length(i)` entries of `row(i)`.
    pub fn from_rows<I: Iterator<Item = (usize, Complex64)>>(
        nrows: usize,
        complex: bool,
        length: impl Fn(usize) -> usize,
        row: impl Fn(usize) -> I + Sync,
    ) -> Self {
        let mut starts = vec![0; nrows + 1];
        (0..nrows).for_each(|i| starts[i + 1] = starts[i] + length(i));
        let entries = starts[nrows];
        let (mut columns, mut values) = (vec![0; entries], vec![0.0; entries]);
        let mut imaginary = vec![0.0; if complex { entries } else { 0 }];
        let mut rest = (&mut columns[..], &mut values[..], &mut imaginary[..]);
        let tasks = Vec::from_iter((0..nrows).step_by(TASK_ROWS).map(|first| {
            let last = nrows.min(first + TASK_ROWS);
            let part = ..starts[last] - starts[first];
            let parts = (rest.0.split_off_mut(part), rest.1.split_off_mut(part));
            (first..last, parts.0.zip(parts.1), rest.2.split_off_mut(part).unwrap_or_default())
        }));
        tasks.into_par_iter().for_each(|(rows, parts, imaginary)| {
            let ((columns, values), mut k) = (parts.unwrap_or_default(), 0);
            rows.flat_map(&row).for_each(|(j, x)| {
                (columns[k], values[k]) = (j as u32, x.re as f32);
                if complex {
                    imaginary[k] = x.im as f32;
                }
                k += 1;
            });
        });
        Self { pattern: Pattern::Own { starts, columns }, values, imaginary }
    }

    /// Frees its indices, for those of a matrix with the same pattern that is kept anyway.
    pub fn share_pattern(&mut self, original: &Csr) {
        self.pattern = Pattern::Shared(original.clone());
    }

    fn sparse(&self) -> Sparse<'_> {
        let (starts, columns) = match &self.pattern {
            Pattern::Own { starts, columns } => (&starts[..], &columns[..]),
            Pattern::Shared(csr) => (csr.sparse().starts, csr.sparse().columns),
        };
        Sparse { starts, columns, values: &self.values, imaginary: &self.imaginary }
    }

    pub fn nrows(&self) -> usize {
        self.sparse().starts.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.values.len()
    }

    /// One fused step, its rows shared among the threads.
    pub fn step(&self, step: Step, x: &Panel, source: &Panel, out: &mut Panel) {
        let (matrix, layout) = (self.sparse(), x.layout);
        let task_rows =
            (TASK_ENTRIES * self.nrows() / (self.entries() + 4 * self.nrows() + 1)).max(1);
        with_lanes!(layout.lanes, L => {
            let (x, source) = (x.rows::<L>(), source.rows::<L>());
            out.rows_mut::<L>().par_chunks_mut(task_rows).enumerate().for_each(|(task, out)| {
                layout.simd.run(Product { matrix, step, x, source, first: task * task_rows, out })
            })
        })
    }
}

/// Vectors that are laid out as one panel of a block is.
pub struct Panel {
    storage: Buffer<Row>,
    nrows: usize,
    pub layout: Layout,
}

impl Panel {
    pub fn zeros(nrows: usize, layout: Layout) -> Self {
        let length = (nrows * layout.lanes * size_of::<f32>()).div_ceil(size_of::<Row>());
        Self { storage: Buffer::zeros(length), nrows, layout }
    }

    pub fn reals(&self) -> &[f32] {
        &bytemuck::cast_slice(&self.storage)[..self.nrows * self.layout.lanes]
    }

    pub fn reals_mut(&mut self) -> &mut [f32] {
        &mut bytemuck::cast_slice_mut(&mut self.storage)[..self.nrows * self.layout.lanes]
    }

    fn rows<const L: usize>(&self) -> &[[f32; L]] {
        self.reals().as_chunks().0
    }

    fn rows_mut<const L: usize>(&mut self) -> &mut [[f32; L]] {
        self.reals_mut().as_chunks_mut().0
    }

    /// Rounds a block's `panel`, after multiplying its rows and columns by these factors.
    pub fn load(&mut self, panel: &[Row], by_row: &[f64], by_column: &[f64]) {
        let by_lane = self.layout.repeat(by_column).0;
        with_lanes!(self.layout.lanes, L => {
            let rows = self.rows_mut::<L>().par_iter_mut().zip(rows::<L>(panel)).zip(by_row);
            rows.with_min_len(TASK_ROWS).for_each(|((out, row), factor)| {
                *out = std::array::from_fn(|lane| (row[lane] * factor * by_lane[lane]) as f32)
            })
        })
    }

    /// Overwrites a block's `panel` with these vectors, their rows multiplied by factors.
    pub fn store(&self, panel: &mut [Row], by_row: &[f64]) {
        with_lanes!(self.layout.lanes, L => {
            let rows = rows_mut::<L>(panel).par_iter_mut().zip(self.rows::<L>()).zip(by_row);
            rows.with_min_len(TASK_ROWS)
                .for_each(|((out, row), factor)| *out = row.map(|x| f64::from(x) * factor))
        })
    }

    /// The inner product of all the vectors together with those of `other`.
    pub fn dot(&self, other: &Self) -> f64 {
        let tasks = self.reals().par_chunks(TASK_ROWS).zip(other.reals().par_chunks(TASK_ROWS));
        let part = |(x, y): (&[f32], &[f32])| x.iter().zip(y).map(|(x, y)| x * y).sum::<f32>();
        tasks.map(part).collect::<Vec<_>>().into_iter().map(f64::from).sum()
    }

    /// Adds `factor` times `other`.
    pub fn add_multiple(&mut self, other: &Self, factor: f64) {
        let entries = self.reals_mut().par_iter_mut().zip(other.reals());
        entries.with_min_len(TASK_ENTRIES).for_each(|(x, y)| *x += factor as f32 * y);
    }
}
