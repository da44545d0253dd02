//! Products of tall blocks with each other and with small matrices.

use std::ops::Range;

use faer::{Mat, MatRef};
use pulp::WithSimd;
use rayon::prelude::*;

use super::Block;
use crate::Result;
use crate::error::require_size;
use crate::kernel::strip::{STRIP, gather, spread};
use crate::kernel::{Panel, Row, WIDTH};

/// Rows of a panel that stay in the first-level cache while the other operand streams by.
const CACHED_ROWS: usize = 64;

/// A 16 × 16 piece of a small matrix, as the two tiles that meet a panel's two strips.
type Square = [[Row; STRIP]; 2];

impl Block {
    /// The matrix of inner products selfᵀ·other.
    pub fn gram(&self, other: &Self) -> Result<Mat<f64>> {
        require_size("the other block's vector", self.nrows, other.nrows)?;
        Ok(self.project(self.all_panels(), other))
    }

    pub(crate) fn all_panels(&self) -> Range<usize> {
        0..self.panels.len()
    }

    /// Xᵀ·other, where X is those `panels` of this block.
    pub(crate) fn project(&self, panels: Range<usize>, other: &Self) -> Mat<f64> {
        self.inner_products(panels, other, false)
    }

    /// selfᵀ·other when that is known to be symmetric, at about half the cost.
    pub(crate) fn symmetric_gram(&self, other: &Self) -> Mat<f64> {
        self.inner_products(self.all_panels(), other, true)
    }

    fn inner_products(&self, panels: Range<usize>, other: &Self, symmetric: bool) -> Mat<f64> {
        let height = self.ncols.min(panels.end * WIDTH).saturating_sub(panels.start * WIDTH);
        let (left, right) = (&self.panels[panels], &other.panels[..]);
        let task_rows = task_rows(self.nrows);
        let tasks = (0..self.nrows).into_par_iter().step_by(task_rows).map(|first| {
            let rows = first..self.nrows.min(first + task_rows);
            self.simd.run(Gram { left, right, rows, symmetric })
        });
        let partial: Vec<Vec<Square>> = tasks.collect();
        Mat::from_fn(height, other.ncols, |i, j| {
            let (i, j) = if symmetric && j > i { (j, i) } else { (i, j) };
            let square = i / WIDTH * right.len() + j / WIDTH;
            partial.iter().map(|sums| sums[square].as_flattened()[i % WIDTH].0[j % WIDTH]).sum()
        })
    }

    /// Adds `factor`·X·`small`, where X is the columns of `block` from panel `first` on.
    pub(crate) fn add_product(
        &mut self,
        block: &Self,
        first: usize,
        small: MatRef<'_, f64>,
        factor: f64,
    ) {
        let weights = Weights::new(small, factor);
        let (simd, task_rows) = (self.simd, task_rows(self.nrows));
        let tasks = split_rows(&mut self.panels, task_rows).into_par_iter().enumerate();
        tasks.for_each(|(task, mut out)| {
            let inputs = &block.panels[first..first + weights.inputs];
            let inputs: Vec<&[Row]> = inputs.iter().map(|x| &x[task * task_rows..]).collect();
            simd.run(Combine { weights: &weights, inputs: &inputs, out: &mut out });
        });
    }

    /// self·`small`, which may leave out trailing columns of this block.
    pub(crate) fn times(&self, small: MatRef<'_, f64>) -> Self {
        let mut product = self.blank(small.ncols());
        product.add_product(self, 0, small, 1.0);
        product
    }

    /// The norm of each column of Σ block·small over the two `terms`, which is never stored whole.
    pub(crate) fn norms_of_sum(terms: [(&Self, MatRef<'_, f64>); 2]) -> Vec<f64> {
        let (Self { nrows, simd, .. }, ncols) = (terms[0].0, terms[0].1.ncols());
        let terms = terms.map(|(block, small)| (block, Weights::new(small, 1.0)));
        let (outputs, task_rows) = (ncols.div_ceil(WIDTH), task_rows(*nrows));
        let tasks = (0..*nrows).into_par_iter().step_by(task_rows).map(|start| {
            let mut scratch = Scratch::new(outputs);
            let (mut squares, end) = (vec![Row::ZERO; outputs], (start + task_rows).min(*nrows));
            for first in (start..end).step_by(CACHED_ROWS) {
                let mut out = scratch.zeroed(end - first);
                for (block, weights) in &terms {
                    let inputs = Vec::from_iter(block.panels.iter().map(|x| &x[first..]));
                    simd.run(Combine { weights, inputs: &inputs, out: &mut out });
                }
                for (sum, rows) in squares.iter_mut().zip(out) {
                    rows.iter().for_each(|row| sum.add(&Row(row.0.map(|x| x * x))));
                }
            }
            squares
        });
        let partial: Vec<Vec<Row>> = tasks.collect();
        let square =
            |j: usize| partial.iter().map(|sums| sums[j / WIDTH].0[j % WIDTH]).sum::<f64>();
        (0..ncols).map(|j| square(j).sqrt()).collect()
    }

    /// Replaces the block by self·`small`, which is no wider, without a second copy.
    pub(crate) fn transform(&mut self, small: MatRef<'_, f64>) {
        let weights = Weights::new(small, 1.0);
        let simd = self.simd;
        split_rows(&mut self.panels, task_rows(self.nrows)).into_par_iter().for_each(
            |mut pieces| {
                let mut scratch = Scratch::new(weights.outputs);
                let height = pieces[0].len();
                for first in (0..height).step_by(CACHED_ROWS) {
                    let mut out = scratch.zeroed(height - first);
                    let inputs: Vec<&[Row]> =
                        pieces[..weights.inputs].iter().map(|x| &x[first..]).collect();
                    simd.run(Combine { weights: &weights, inputs: &inputs, out: &mut out });
                    for (piece, rows) in pieces.iter_mut().zip(out) {
                        piece[first..first + rows.len()].copy_from_slice(rows);
                    }
                }
            },
        );
        self.ncols = small.ncols();
        self.panels.truncate(weights.outputs);
    }
}

/// [`CACHED_ROWS`] rows of each panel of a product that is never stored whole.
struct Scratch(Vec<Row>);

impl Scratch {
    fn new(panels: usize) -> Self {
        Self(vec![Row::ZERO; panels * CACHED_ROWS])
    }

    /// Each panel's rows, or as many as are `left`.
    fn zeroed(&mut self, left: usize) -> Vec<&mut [Row]> {
        self.0.fill(Row::ZERO);
        self.0.chunks_mut(CACHED_ROWS).map(|rows| &mut rows[..left.min(CACHED_ROWS)]).collect()
    }
}

/// At most 32 tasks, so that their partial sums stay small. It depends on the height alone.
fn task_rows(nrows: usize) -> usize {
    nrows.div_ceil(32).max(6 * CACHED_ROWS).next_multiple_of(CACHED_ROWS)
}

/// For each run of `rows` rows, that piece of every panel.
pub(super) fn split_rows(panels: &mut [Panel], rows: usize) -> Vec<Vec<&mut [Row]>> {
    let mut tasks = Vec::new();
    for panel in panels {
        tasks.resize_with(panel.len().div_ceil(rows), Vec::new);
        tasks.iter_mut().zip(panel.chunks_mut(rows)).for_each(|(task, piece)| task.push(piece));
    }
    tasks
}

struct Gram<'a> {
    left: &'a [Panel],
    right: &'a [Panel],
    rows: Range<usize>,
    symmetric: bool,
}

impl WithSimd for Gram<'_> {
    type Output = Vec<Square>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> Vec<Square> {
        let mut sums = vec![[[Row::ZERO; STRIP]; 2]; self.left.len() * self.right.len()];
        for first in self.rows.clone().step_by(CACHED_ROWS) {
            let rows = first..self.rows.end.min(first + CACHED_ROWS);
            for (p, x) in self.left.iter().enumerate() {
                let x = &x[rows.clone()];
                let next = self
                    .left
                    .get(p + 1)
                    .map_or(self.left[0][rows.end..].as_ptr(), |x| x[first..].as_ptr());
                let needed = if self.symmetric { p + 1 } else { self.right.len() };
                for (q, y) in self.right[..needed].iter().enumerate() {
                    let [top, bottom] = &mut sums[p * self.right.len() + q];
                    gather::<S, Row, 0>(simd, x, next, &y[rows.clone()], top);
                    gather::<S, Row, STRIP>(simd, x, next, &y[rows.clone()], bottom);
                }
            }
        }
        sums
    }
}

/// A small matrix cut into squares, by input panel then output panel. Zero squares are left out,
/// which halves a triangular product.
struct Weights {
    inputs: usize,
    outputs: usize,
    squares: Vec<(usize, usize, Square)>,
}

impl Weights {
    fn new(small: MatRef<'_, f64>, factor: f64) -> Self {
        let (inputs, outputs) = (small.nrows().div_ceil(WIDTH), small.ncols().div_ceil(WIDTH));
        let mut squares = Vec::new();
        for (output, input) in (0..inputs).flat_map(|p| (0..outputs).map(move |q| (q, p))) {
            let mut square = [[Row::ZERO; STRIP]; 2];
            for (i, row) in (input * WIDTH..small.nrows()).zip(square.as_flattened_mut()) {
                for (j, x) in (output * WIDTH..small.ncols()).zip(&mut row.0) {
                    *x = factor * small[(i, j)];
                }
            }
            if square.as_flattened().iter().any(|row| row.0 != Row::ZERO.0) {
                squares.push((output, input, square));
            }
        }
        Self { inputs, outputs, squares }
    }
}

struct Combine<'a, 'b> {
    weights: &'a Weights,
    inputs: &'a [&'a [Row]],
    out: &'a mut [&'b mut [Row]],
}

impl WithSimd for Combine<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) {
        let height = self.out.first().map_or(0, |rows| rows.len());
        for first in (0..height).step_by(CACHED_ROWS) {
            let rows = first..height.min(first + CACHED_ROWS);
            for (k, (output, input, [top, bottom])) in self.weights.squares.iter().enumerate() {
                let following =
                    self.weights.squares.get(k + 1).map(|square| &self.inputs[square.1][first..]);
                let next = following.unwrap_or(&self.inputs[0][rows.end..]).as_ptr();
                let (x, out) =
                    (&self.inputs[*input][rows.clone()], &mut self.out[*output][rows.clone()]);
                spread::<S, Row, 0>(simd, x, next, top, out);
                spread::<S, Row, STRIP>(simd, x, next, bottom, out);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Block, Simd, dense};

    #[test]
    fn products_match_dense_ones_on_every_instruction_set() {
        for (simd, (n, m, k)) in Simd::available()
            .into_iter()
            .flat_map(|simd| [(1, 1, 1), (97, 16, 16), (1001, 37, 19)].map(|shape| (simd, shape)))
        {
            let (mut x, y) = (Block::random(n, m, 1).with_simd(simd), Block::random(n, k, 2));
            let gram = x.gram(&y).unwrap();
            assert!(
                (&gram - dense::product(x.to_mat().transpose(), y.to_mat().as_ref())).norm_max()
                    < 1e-11
            );
            assert!((x.symmetric_gram(&x) - x.gram(&x).unwrap()).norm_max() < 1e-11);
            let expected = dense::product(x.to_mat().as_ref(), gram.as_ref());
            assert!((x.times(gram.as_ref()).to_mat() - &expected).norm_max() < 1e-10);
            let norms =
                Block::norms_of_sum([(&x, (3.0 * &gram).as_ref()), (&x, (-&gram).as_ref())]);
            for (norm, column) in norms.iter().zip(expected.col_iter()) {
                assert!((norm / column.norm_l2() - 2.0).abs() < 1e-12);
            }
            x.transform(gram.as_ref());
            assert!((x.to_mat() - &expected).norm_max() < 1e-10);
        }
    }
}
