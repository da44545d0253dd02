//! A dense Hermitian matrix that stays in its owner's memory.

use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;

use super::Csr;
use super::symmetry::{SYMMETRY_ROUNDING, check_size, checked_within};
use crate::scalar::Number;
use crate::{Error, Result};

/// Columns in a tile. A tile of so many rows serves both of its products while it is in cache.
const TILE: usize = 32;
const TILE_ROWS: usize = 1024;

/// The tasks of a product, each with its own sum. Their number is fixed, and so are the sums.
const TASKS: usize = 8;

/// With fewer than one nonzero in so many entries, a sparse copy is small, and far quicker to use.
const SPARSE: usize = 20;

/// Products read only the lower triangle, which halves their traffic and makes them exactly Hermitian.
/// If the triangles differ by more than rounding, they take the mean of both.
#[derive(Clone)]
pub struct Array<'a, T> {
    /// The matrix or, if `is_transposed`, its transpose: whichever has contiguous columns.
    view: MatRef<'a, T>,
    is_transposed: bool,
    is_uneven: bool,
    pub(super) is_mostly_zero: bool,
    /// The square tiles on the diagonal, with both triangles.
    diagonal: Arc<Vec<Mat<T>>>,
    row_norms: Arc<Vec<f64>>,
}

/// What one pass learns of each row.
#[derive(Clone, Copy, Default)]
struct RowFacts {
    largest: f64,
    squares: f64,
    nonzeros: usize,
    /// The largest difference from a mirrored entry.
    asymmetry: f64,
}

impl<'a, T: Number> Array<'a, T> {
    /// Mirrored entries may differ by the share `rounding` of their rows.
    pub(super) fn checked(matrix: MatRef<'a, T>, rounding: f64) -> Result<Self> {
        let (n, columns) = matrix.shape();
        if n != columns {
            return Err(Error::NotSquare { rows: n, columns });
        }
        check_size(n)?;
        let is_transposed = matrix.col_stride().abs() < matrix.row_stride().abs();
        let view = if is_transposed { matrix.transpose() } else { matrix };
        let tile = |first: usize| {
            let size = TILE.min(n - first);
            Mat::from_fn(size, size, |i, j| hermitian_entry(view, first + i, first + j))
        };
        let rows = row_facts(view);
        // Anything doubtful is judged, and named, as in a sparse matrix.
        if !rows
            .iter()
            .all(|row| row.squares.is_finite() && row.asymmetry <= rounding * row.largest)
        {
            let entries = (0..n).flat_map(|i| (0..n).map(move |j| matrix[(i, j)]));
            let (starts, indices) =
                ((0..=n).map(|i| i * n).collect(), (0..n * n).map(|k| k % n).collect());
            checked_within(
                sprs::CsMat::new((n, n), starts, indices, entries.collect()).view(),
                rounding,
            )?;
        }
        let norm = |(j, row): (usize, &RowFacts)| {
            if row.squares.is_normal() { row.squares.sqrt() } else { view.col(j).norm_l2() }
        };
        let row_norms = Arc::new(rows.iter().enumerate().map(norm).collect());
        Ok(Self {
            view,
            is_transposed,
            is_mostly_zero: SPARSE * rows.iter().map(|row| row.nonzeros).sum::<usize>() < n * n,
            is_uneven: rows.iter().any(|row| row.asymmetry > SYMMETRY_ROUNDING * row.largest),
            diagonal: Arc::new((0..n).step_by(TILE).map(tile).collect()),
            row_norms,
        })
    }

    pub(super) fn row_norms(&self) -> Arc<Vec<f64>> {
        Arc::clone(&self.row_norms)
    }

    /// The transpose of a Hermitian matrix is its conjugate.
    fn oriented(&self, entry: T) -> T {
        if self.is_transposed { entry.conjugated() } else { entry }
    }

    pub(super) fn to_csr(&self) -> Csr {
        Csr::from_dense(self.view.nrows(), |i, j| {
            self.oriented(hermitian_entry(self.view, i, j)).to_complex()
        })
    }

    pub(super) fn multiply(&self, x: MatRef<'_, T>, mut y: MatMut<'_, T>) {
        let ((n, m), one) = (x.shape(), T::from(1.0));
        let x = Mat::from_fn(n, m, |i, j| self.oriented(x[(i, j)]));
        let task = |task: usize| {
            let mut sum = Mat::zeros(n, m);
            for (index, square) in self.diagonal.iter().enumerate().skip(task).step_by(TASKS) {
                let (first, width) = (index * TILE, square.nrows());
                let own = x.subrows(first, width);
                matmul(sum.subrows_mut(first, width), Accum::Add, square, own, one, Par::Seq);
                for top in (first + width..n).step_by(TILE_ROWS) {
                    let height = TILE_ROWS.min(n - top);
                    let tile = self.view.submatrix(top, first, height, width);
                    let mirror = self.view.submatrix(first, top, width, height);
                    let mean = self.is_uneven.then(|| {
                        Mat::from_fn(height, width, |i, j| mean(tile[(i, j)], mirror[(j, i)]))
                    });
                    let tile = mean.as_ref().map_or(tile, Mat::as_ref);
                    matmul(sum.subrows_mut(top, height), Accum::Add, tile, own, one, Par::Seq);
                    matmul(
                        sum.subrows_mut(first, width),
                        Accum::Add,
                        tile.adjoint(),
                        x.subrows(top, height),
                        one,
                        Par::Seq,
                    );
                }
            }
            sum
        };
        let sums: Vec<Mat<T>> =
            (0..TASKS.min(self.diagonal.len())).into_par_iter().map(task).collect();
        for (i, j) in (0..m).flat_map(|j| (0..n).map(move |i| (i, j))) {
            y[(i, j)] =
                self.oriented(sums.iter().fold(T::from(0.0), |total, sum| total + sum[(i, j)]));
        }
    }
}

fn hermitian_entry<T: Number>(view: MatRef<'_, T>, i: usize, j: usize) -> T {
    mean(view[(i, j)], view[(j, i)])
}

fn mean<T: Number>(entry: T, mirrored: T) -> T {
    let mirrored = mirrored.conjugated();
    if entry == mirrored { entry } else { entry.times(0.5) + mirrored.times(0.5) }
}

/// Reads each tile of the lower triangle beside its mirror image.
fn row_facts<T: Number>(view: MatRef<'_, T>) -> Vec<RowFacts> {
    const SQUARE: usize = 64;
    let n = view.nrows();
    let size = |z: Complex64| z.re.abs() + z.im.abs();
    let task = |task: usize| {
        let (mut rows, mut mirror) =
            (vec![RowFacts::default(); n], Mat::<T>::zeros(SQUARE, SQUARE));
        for left in (task * SQUARE..n).step_by(TASKS * SQUARE) {
            for top in (left..n).step_by(SQUARE) {
                let (height, width) = (SQUARE.min(n - top), SQUARE.min(n - left));
                mirror
                    .submatrix_mut(0, 0, height, width)
                    .copy_from(view.submatrix(left, top, width, height).transpose());
                for j in 0..width {
                    let mut column = RowFacts::default();
                    let entries =
                        view.col(left + j).subrows(top, height).iter().zip(mirror.col_as_slice(j));
                    for ((entry, mirrored), row) in entries.zip(&mut rows[top..]) {
                        let (entry, mirrored) = (entry.to_complex(), mirrored.to_complex().conj());
                        // A NaN on either side must reach the sum.
                        let squares = (entry.norm_sqr() + mirrored.norm_sqr()) / 2.0;
                        let facts = RowFacts {
                            largest: size(entry),
                            squares,
                            nonzeros: usize::from(size(entry) > 0.0),
                            asymmetry: size(entry - mirrored),
                        };
                        row.add(facts);
                        column.add(facts);
                    }
                    if top > left {
                        rows[left + j].add(column);
                    }
                }
            }
        }
        rows
    };
    let parts: Vec<Vec<RowFacts>> =
        (0..TASKS.min(n.div_ceil(SQUARE))).into_par_iter().map(task).collect();
    let total = |i: usize| {
        let mut total = RowFacts::default();
        parts.iter().for_each(|rows| total.add(rows[i]));
        total
    };
    (0..n).map(total).collect()
}

impl RowFacts {
    #[inline(always)]
    fn add(&mut self, other: Self) {
        let larger = |a: f64, b: f64| if b > a { b } else { a };
        self.largest = larger(self.largest, other.largest);
        self.asymmetry = larger(self.asymmetry, other.asymmetry);
        self.squares += other.squares;
        self.nonzeros += other.nonzeros;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_hermitian, to_dense};

    #[test]
    fn products_and_entries_are_those_of_the_matrix_in_either_order() {
        let matrix = to_dense(&random_hermitian(1100, 40, 1, true));
        let by_rows = matrix.transpose().to_owned();
        let x = Mat::from_fn(1100, 3, |i, j| Complex64::cis((i * i + j) as f64));
        for view in [matrix.as_ref(), by_rows.transpose()] {
            let (array, mut y) = (Array::checked(view, 1e-15).unwrap(), Mat::zeros(1100, 3));
            array.multiply(x.as_ref(), y.as_mut());
            assert!((y - &matrix * &x).norm_max() < 1e-12);
            assert!(
                (array.to_csr().dense_part::<Complex64>(&Vec::from_iter(0..1100)) - &matrix)
                    .norm_max()
                    < 1e-15
            );
            assert!((array.row_norms[700] - matrix.row(700).norm_l2()).abs() < 1e-13);
        }
    }

    #[test]
    fn triangles_that_differ_are_averaged() {
        let matrix = Mat::from_fn(70, 70, |i, j| if i < j { 1.0 + 2e-7 } else { 1.0 });
        let (array, mut y) = (Array::checked(matrix.as_ref(), 1e-6).unwrap(), Mat::zeros(70, 1));
        array.multiply(Mat::ones(70, 1).as_ref(), y.as_mut());
        assert!(y.col(0).iter().all(|sum: &f64| (sum - 70.0 - 69e-7).abs() < 1e-12));
    }

    #[test]
    fn a_faulty_entry_is_named() {
        let with =
            |entry: f64| Mat::from_fn(70, 70, |i, j| if (i, j) == (3, 68) { entry } else { 1.0 });
        let check = |entry: f64| Array::checked(with(entry).as_ref(), 1e-15).map(drop);
        assert!(matches!(check(f64::NAN), Err(Error::NotFinite { row: 3, column: 68, .. })));
        assert!(matches!(check(1.001), Err(Error::NotSymmetric { row: 3, column: 68, .. })));
    }
}
