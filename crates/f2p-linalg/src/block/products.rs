//! Products of tall blocks with each other and with small matrices.

use std::ops::Range;

use faer::{Mat, MatRef};
use num_complex::Complex64;
use pulp::WithSimd;
use rayon::prelude::*;

use super::layout::split_rows;
use super::{Block, Layout};
use crate::Result;
use crate::error::require_size;
use crate::kernel::strip::{STRIP, gather, spread};
use crate::kernel::{Panel, Row, WIDTH, narrow};
use crate::scalar::Number;

/// Rows of a panel that stay in the first-level cache while the other operand streams by.
const CACHED_ROWS: usize = 64;

impl Block {
    /// The matrix of inner products selfᵀ·other.
    pub fn gram(&self, other: &Self) -> Result<Mat<f64>> {
        require_size("the other block's vector", self.nrows, other.nrows)?;
        Ok(self.project(self.all_panels(), other))
    }

    #[doc(hidden)]
    pub fn all_panels(&self) -> Range<usize> {
        0..self.panels.len()
    }

    /// Xᴴ·other, where X is those `panels` of this block.
    #[doc(hidden)]
    pub fn project<T: Number>(&self, panels: Range<usize>, other: &Self) -> Mat<T> {
        self.inner_products(panels, other, false)
    }

    /// selfᴴ·other when that is known to be Hermitian, at about half the cost.
    #[doc(hidden)]
    pub fn symmetric_gram<T: Number>(&self, other: &Self) -> Mat<T> {
        self.inner_products(self.all_panels(), other, true)
    }

    fn inner_products<T: Number>(
        &self,
        panels: Range<usize>,
        other: &Self,
        symmetric: bool,
    ) -> Mat<T> {
        let (layout, other) = (self.layout, other.in_lanes(self.layout.lanes));
        let (lanes, width) = (layout.lanes, layout.width());
        let height = self.ncols.min(panels.end * width).saturating_sub(panels.start * width);
        let right = &other.panels[..];
        let partial = self.partial_sums(panels, right, symmetric);
        let real = |i: usize, j: usize| -> f64 {
            let (square, i, j) =
                ((i / lanes * right.len() + j / lanes) * lanes, i % lanes, j % lanes);
            let share = |sums: &Vec<Row>| match lanes {
                WIDTH => sums[square + i].0[j],
                _ => sums[square + (i ^ j)].0[i..].iter().step_by(lanes).sum(),
            };
            partial.iter().map(share).sum()
        };
        let entry = |i: usize, j: usize| match (layout.complex, 2 * i, 2 * j) {
            (false, ..) => real(i, j).into(),
            (true, i, j) => {
                Complex64::new(real(i, j) + real(i + 1, j + 1), real(i, j + 1) - real(i + 1, j))
            }
        };
        Mat::from_fn(height, other.ncols, |i, j| {
            T::from_complex(if symmetric && j > i { entry(j, i).conj() } else { entry(i, j) })
        })
    }

    /// Each task's share of the inner products of those `panels` with the `right` ones.
    fn partial_sums(
        &self,
        panels: Range<usize>,
        right: &[Panel],
        symmetric: bool,
    ) -> Vec<Vec<Row>> {
        let (layout, left) = (self.layout, &self.panels[panels]);
        let length = layout.length(self.nrows);
        let task_rows = task_rows(length);
        let tasks = (0..length).into_par_iter().step_by(task_rows).map(|first| {
            let rows = first..length.min(first + task_rows);
            layout.simd.run(Gram { left, right, lanes: layout.lanes, rows, symmetric })
        });
        tasks.collect()
    }

    /// Adds `factor`·X·`small`, where X is the columns of `block` from panel `first` on.
    #[doc(hidden)]
    pub fn add_product<T: Number>(
        &mut self,
        block: &Self,
        first: usize,
        small: MatRef<'_, T>,
        factor: f64,
    ) {
        self.add_weighted(block, first, &Weights::new(self.layout, small, factor));
    }

    fn add_weighted(&mut self, block: &Self, first: usize, weights: &Weights) {
        let (layout, block) = (self.layout, block.in_lanes(self.layout.lanes));
        let task_rows = task_rows(layout.length(self.nrows));
        let tasks = split_rows(&mut self.panels, task_rows).into_par_iter().enumerate();
        tasks.for_each(|(task, mut out)| {
            let inputs = &block.panels[first..first + weights.inputs];
            let inputs: Vec<&[Row]> = inputs.iter().map(|x| &x[task * task_rows..]).collect();
            layout.simd.run(Combine { weights, inputs: &inputs, out: &mut out });
        });
    }

    /// self·`small`, which may leave out trailing columns of this block.
    #[doc(hidden)]
    pub fn times<T: Number>(&self, small: MatRef<'_, T>) -> Self {
        let mut product = self.blank(small.ncols());
        product.add_product(self, 0, small, 1.0);
        product
    }

    /// The norm of each column of Σ block·small over the two `terms`, which is never stored whole.
    /// The blocks are real, with full panels.
    #[doc(hidden)]
    pub fn norms_of_sum(terms: [(&Self, MatRef<'_, f64>); 2]) -> Vec<f64> {
        let (Self { nrows, layout, .. }, ncols) = (terms[0].0, terms[0].1.ncols());
        let terms = terms.map(|(block, small)| (block, Weights::new(*layout, small, 1.0)));
        let (outputs, task_rows) = (ncols.div_ceil(WIDTH), task_rows(*nrows));
        let tasks = (0..*nrows).into_par_iter().step_by(task_rows).map(|start| {
            let mut scratch = Scratch::new(outputs);
            let (mut squares, end) = (vec![Row::ZERO; outputs], (start + task_rows).min(*nrows));
            for first in (start..end).step_by(CACHED_ROWS) {
                let mut out = scratch.zeroed(end - first);
                for (block, weights) in &terms {
                    let inputs = Vec::from_iter(block.panels.iter().map(|x| &x[first..]));
                    layout.simd.run(Combine { weights, inputs: &inputs, out: &mut out });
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
    #[doc(hidden)]
    pub fn transform<T: Number>(&mut self, small: MatRef<'_, T>) {
        self.combine_in_place(Weights::new(self.layout, small, 1.0));
        self.ncols = small.ncols();
    }

    fn combine_in_place(&mut self, weights: Weights) {
        let (simd, length) = (self.layout.simd, self.layout.length(self.nrows));
        split_rows(&mut self.panels, task_rows(length)).into_par_iter().for_each(|mut pieces| {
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
        });
        self.workspace.give_back(self.panels.drain(weights.outputs.min(self.panels.len())..));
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

struct Gram<'a> {
    left: &'a [Panel],
    right: &'a [Panel],
    lanes: usize,
    rows: Range<usize>,
    symmetric: bool,
}

impl WithSimd for Gram<'_> {
    /// `lanes` rows of sums for each pair of panels.
    type Output = Vec<Row>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> Vec<Row> {
        let mut sums = vec![Row::ZERO; self.left.len() * self.right.len() * self.lanes];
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
                    let square = &mut sums[(p * self.right.len() + q) * self.lanes..][..self.lanes];
                    let y = &y[rows.clone()];
                    match (self.lanes, square.as_chunks_mut().0) {
                        (_, [top, bottom]) => {
                            gather::<S, Row, 0>(simd, x, next, y, top);
                            gather::<S, Row, STRIP>(simd, x, next, y, bottom);
                        }
                        (2, _) => narrow::inner_products::<2>(x, next, y, square),
                        (4, _) => narrow::inner_products::<4>(x, next, y, square),
                        _ => narrow::inner_products::<8>(x, next, y, square),
                    }
                }
            }
        }
        sums
    }
}

/// A small matrix cut into squares, by input panel then output panel, as the kernels want them.
/// Zero squares are left out, which halves a triangular product.
struct Weights {
    lanes: usize,
    inputs: usize,
    outputs: usize,
    /// The output panel, the input panel and `lanes` rows of weights.
    squares: Vec<(usize, usize, Vec<Row>)>,
}

impl Weights {
    fn new<T: Number>(layout: Layout, small: MatRef<'_, T>, factor: f64) -> Self {
        let (lanes, parts) = (layout.lanes, layout.parts());
        let [inputs, outputs] = [small.nrows(), small.ncols()].map(|n| n.div_ceil(layout.width()));
        // A complex weight acts on a pair of lanes as a 2 × 2 matrix.
        let real = |i: usize, j: usize| {
            let inside = i < parts * small.nrows() && j < parts * small.ncols();
            let z = if inside { small[(i / parts, j / parts)].to_complex() } else { 0.0.into() };
            factor * [[z.re, z.im], [-z.im, z.re]][i % parts][j % parts]
        };
        let mut squares = Vec::new();
        for (output, input) in (0..inputs).flat_map(|p| (0..outputs).map(move |q| (q, p))) {
            let weight = |k: usize, lane: usize| {
                let (i, j) = if lanes == WIDTH { (k, lane) } else { (lane, lane ^ k) };
                real(input * lanes + i, output * lanes + j)
            };
            let row = |k| Row(std::array::from_fn(|lane| weight(k, lane % lanes)));
            let square = Vec::from_iter((0..lanes).map(row));
            if square.iter().any(|row| row.0 != Row::ZERO.0) {
                squares.push((output, input, square));
            }
        }
        Self { lanes, inputs, outputs, squares }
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
            for (k, (output, input, square)) in self.weights.squares.iter().enumerate() {
                let following =
                    self.weights.squares.get(k + 1).map(|square| &self.inputs[square.1][first..]);
                let next = following.unwrap_or(&self.inputs[0][rows.end..]).as_ptr();
                let (x, out) =
                    (&self.inputs[*input][rows.clone()], &mut self.out[*output][rows.clone()]);
                match (self.weights.lanes, square.as_chunks().0) {
                    (_, [top, bottom]) => {
                        spread::<S, Row, 0>(simd, x, next, top, out);
                        spread::<S, Row, STRIP>(simd, x, next, bottom, out);
                    }
                    (2, _) => narrow::combine::<2>(x, next, square, out),
                    (4, _) => narrow::combine::<4>(x, next, square, out),
                    _ => narrow::combine::<8>(x, next, square, out),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use crate::block::Layout;
    use crate::{Block, Simd, dense};

    #[test]
    fn narrow_and_complex_products_match_dense_ones() {
        for (simd, lanes, complex) in Layout::all() {
            let layout = Layout { lanes, complex, simd };
            let mut x = Block::laid_out(1003, 11, layout).with_noise(1);
            let y = Block::laid_out(1003, 5, Layout { lanes: 4, ..layout }).with_noise(2);
            let (dense_x, dense_y) = (x.to_matrix::<Complex64>(), y.to_matrix::<Complex64>());
            let gram = x.project::<Complex64>(x.all_panels(), &y);
            assert!((&gram - dense_x.adjoint() * &dense_y).norm_max() < 1e-11);
            let own = x.symmetric_gram::<Complex64>(&x);
            assert!((&own - dense_x.adjoint() * &dense_x).norm_max() < 1e-10);
            assert!(
                x.dots(&x).iter().enumerate().all(|(j, dot)| (dot - own[(j, j)].re).abs() < 1e-10)
            );
            x.transform(gram.as_ref());
            assert!((x.to_matrix::<Complex64>() - dense_x * gram).norm_max() < 1e-10);
        }
    }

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
            assert!((x.symmetric_gram::<f64>(&x) - x.gram(&x).unwrap()).norm_max() < 1e-11);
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
