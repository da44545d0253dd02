//! A symmetric or Hermitian sparse matrix, both triangles stored, with 32-bit indices.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use crate::block::InnerProduct;
use crate::kernel::product::{Moduli, Product, Sparse, Step};
use crate::kernel::{Row, WIDTH, with_lanes};
use crate::scalar::Number;
use crate::{Block, dense};

/// Entries in one parallel task of a product.
const TASK_ENTRIES: usize = 16_384;

/// `factor` times the stored entries, so that scaling needs no copy.
#[derive(Clone, Debug)]
pub struct Csr {
    arrays: Arc<Arrays>,
    factor: f64,
}

#[derive(Debug, Default)]
struct Arrays {
    starts: Vec<usize>,
    /// Ascending within a row.
    columns: Vec<u32>,
    values: Vec<f64>,
    /// Empty if every entry is real.
    imaginary: Vec<f64>,
    scattered: bool,
}

impl Csr {
    /// Builds from `fill(i, entries)`, which lists row i by ascending column, with room for so
    /// many `entries`.
    pub fn from_rows(
        n: usize,
        entries: usize,
        mut fill: impl FnMut(usize, &mut Vec<(u32, Complex64)>),
    ) -> Self {
        let (mut arrays, mut row) = (Arrays { starts: vec![0], ..Arrays::default() }, Vec::new());
        arrays.columns.reserve_exact(entries);
        arrays.values.reserve_exact(entries);
        for i in 0..n {
            row.clear();
            fill(i, &mut row);
            if !arrays.imaginary.is_empty() || row.iter().any(|entry| entry.1.im != 0.0) {
                arrays.imaginary.resize(arrays.values.len(), 0.0);
                arrays.imaginary.extend(row.iter().map(|entry| entry.1.im));
            }
            arrays.columns.extend(row.iter().map(|entry| entry.0));
            arrays.values.extend(row.iter().map(|entry| entry.1.re));
            arrays.starts.push(arrays.columns.len());
        }
        arrays.scattered = n > 8192 && 4 * arrays.jumps() > arrays.columns.len();
        Self { arrays: Arc::new(arrays), factor: 1.0 }
    }

    /// Without the zeros.
    pub fn from_dense(n: usize, entry: impl Fn(usize, usize) -> Complex64) -> Self {
        Self::from_rows(n, 0, |i, row| {
            row.extend(
                (0..n).map(|j| (j as u32, entry(i, j))).filter(|entry| entry.1 != Complex64::ZERO),
            );
        })
    }

    /// Feeds the places of the entries to a hasher.
    pub fn hash_pattern(&self, hasher: &mut impl std::hash::Hasher) {
        hasher.write(bytemuck::cast_slice(&self.arrays.starts));
        hasher.write(bytemuck::cast_slice(&self.arrays.columns));
    }

    pub fn from_diagonal(entries: &[f64]) -> Self {
        Self::from_rows(entries.len(), entries.len(), |i, row| {
            row.extend((entries[i] != 0.0).then_some((i as u32, entries[i].into())));
        })
    }

    /// The stored entries, without the factor.
    pub(crate) fn sparse(&self) -> Sparse<'_> {
        let Arrays { starts, columns, values, imaginary, scattered } = &*self.arrays;
        Sparse { starts, columns, values, imaginary, scattered: *scattered }
    }

    /// Whether a product reads vector rows too irregularly for the processor to foresee.
    pub fn is_scattered(&self) -> bool {
        self.arrays.scattered
    }

    pub fn is_complex(&self) -> bool {
        !self.arrays.imaginary.is_empty()
    }

    pub fn dim(&self) -> usize {
        self.arrays.starts.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.arrays.columns.len()
    }

    #[inline]
    pub fn row_columns(&self, i: usize) -> &[u32] {
        &self.arrays.columns[self.arrays.starts[i]..self.arrays.starts[i + 1]]
    }

    #[inline]
    pub fn row_entries(&self, i: usize) -> impl Iterator<Item = (usize, Complex64)> {
        let (sparse, columns) = (self.sparse(), self.row_columns(i).iter());
        columns
            .zip(sparse.starts[i]..)
            .map(move |(&j, k)| (j as usize, self.factor * sparse.entry(k)))
    }

    #[inline]
    pub fn row_moduli(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        let (sparse, columns) = (self.sparse(), self.row_columns(i).iter());
        columns
            .zip(sparse.starts[i]..)
            .map(move |(&j, k)| (j as usize, self.factor.abs() * sparse.modulus(k)))
    }

    /// The rows and columns with these ascending `indices`, which hold all of those rows' entries.
    pub fn dense_part<T: Number>(&self, indices: &[usize]) -> Mat<T> {
        let mut part = Mat::zeros(indices.len(), indices.len());
        for (column, &j) in indices.iter().enumerate() {
            let mut row = 0;
            for (i, entry) in self.row_entries(j) {
                row += indices[row..].iter().take_while(|&&index| index < i).count();
                part[(row, column)] = T::from_complex(entry.conj());
            }
        }
        part
    }

    pub fn diagonal_entry(&self, i: usize) -> f64 {
        let found = self.row_columns(i).binary_search(&(i as u32));
        found.map_or(0.0, |k| self.factor * self.arrays.values[self.arrays.starts[i] + k])
    }

    pub fn diagonal(&self) -> Vec<f64> {
        self.map_rows(|i| self.diagonal_entry(i))
    }

    pub fn is_diagonal(&self) -> bool {
        (0..self.dim()).all(|i| self.row_columns(i).iter().all(|&j| i == j as usize))
    }

    fn map_rows<T: Send>(&self, map: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        (0..self.dim()).into_par_iter().with_min_len(2048).map(map).collect()
    }

    /// The ends of the union of the Gershgorin discs.
    pub fn gershgorin(&self) -> (f64, f64) {
        self.discs(1.0)
    }

    /// The same, widened by so many `roundings` of each radius, which matter where it cancels the
    /// center. With −1, the ends hold for a matrix within rounding of this one.
    pub fn discs(&self, roundings: f64) -> (f64, f64) {
        let discs = self.map_rows(|i| {
            let radius: f64 = self.row_moduli(i).filter(|&(j, _)| j != i).map(|(_, x)| x).sum();
            (
                self.diagonal_entry(i),
                radius * (1.0 + roundings * f64::EPSILON * self.row_columns(i).len() as f64),
            )
        });
        discs.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(lower, upper), (center, radius)| {
            (lower.min(center - radius), upper.max(center + radius))
        })
    }

    /// Gershgorin's lower bound for the rows with a positive diagonal, once that is scaled to 1.
    pub fn dominance(&self) -> f64 {
        let roots = Vec::from_iter(self.diagonal().into_iter().map(f64::sqrt));
        let radius = |i: usize| -> f64 {
            let others = self.row_moduli(i).filter(|&(j, _)| j != i && roots[j] > 0.0);
            others.map(|(j, x)| x / roots[i] / roots[j]).sum()
        };
        1.0 - dense::largest((0..self.dim()).filter(|&i| roots[i] > 0.0).map(radius))
    }

    /// Each row's size wᵢ, such that |aᵢⱼ|² ≤ wᵢ·wⱼ. It is the diagonal of a definite matrix, and
    /// zero for an empty row. A huge entry makes its own row large, but not its neighbours.
    pub fn row_sizes(&self) -> Vec<f64> {
        let most = |i: usize, term: &dyn Fn(usize, f64) -> f64| {
            dense::largest(self.row_moduli(i).map(|(j, x)| term(j, x)))
        };
        let largest = self.map_rows(|i| most(i, &|_, x| x));
        let roots = self.map_rows(|i| {
            let size = most(i, &|j, x| if i == j { x } else { x / largest[j] * x });
            size.max(largest[i].min(f64::MIN_POSITIVE)).sqrt()
        });
        self.map_rows(|i| roots[i] * most(i, &|j, x| x / roots[j]).max(roots[i]))
    }

    /// Whether no 2 × 2 submatrix of `sign`·A, among the `chosen` rows, is plainly indefinite.
    pub fn may_be_semidefinite(&self, sign: f64, chosen: impl Fn(usize) -> bool) -> bool {
        let roots = Vec::from_iter(self.diagonal().into_iter().map(|x| (sign * x).sqrt()));
        let fits = |i: usize| {
            self.row_moduli(i).all(|(j, x)| !chosen(j) || x <= 2.0 * roots[i] * roots[j])
        };
        (0..self.dim()).filter(|&i| chosen(i)).all(fits)
    }

    /// ‖A‖_F/√n, without overflow.
    pub fn root_mean_square(&self) -> f64 {
        let parts = || self.arrays.values.iter().chain(&self.arrays.imaginary);
        let scale = dense::power_of_two_near(dense::largest(parts().map(|x| x.abs())));
        let squares: f64 = parts().map(|x| (x * scale.recip()).powi(2)).sum();
        self.factor.abs() * scale * (squares / self.dim() as f64).sqrt()
    }

    /// `factor` is a power of two, or minus one.
    pub fn scaled(&self, factor: f64) -> Self {
        // Products with the stored entries must stay far from overflow and underflow.
        if (1e-30..1e30).contains(&(self.factor * factor).abs()) {
            Self { arrays: Arc::clone(&self.arrays), factor: self.factor * factor }
        } else {
            self.map(|_, _, x| factor * x)
        }
    }

    /// The matrix of `entry(i, j, aᵢⱼ)`, on the same pattern.
    pub fn map(&self, entry: impl Fn(usize, usize, Complex64) -> Complex64) -> Self {
        Self::from_rows(self.dim(), self.entries(), |i, row| {
            row.extend(self.row_entries(i).map(|(j, x)| (j as u32, entry(i, j, x))));
        })
    }

    /// `weight`·A + `other_weight`·`other`.
    pub fn combined(&self, weight: f64, other: &Self, other_weight: f64) -> Self {
        Self::from_rows(self.dim(), self.entries(), |i, row| {
            let entries = merge(self.row_entries(i), other.row_entries(i));
            row.extend(entries.map(|(j, a, b)| (j as u32, weight * a + other_weight * b)));
        })
    }

    pub(super) fn transposed(&self) -> Self {
        let mut starts = vec![0; self.dim() + 2];
        self.arrays.columns.iter().for_each(|&j| starts[j as usize + 2] += 1);
        (2..starts.len()).for_each(|j| starts[j] += starts[j - 1]);
        let mut entries = vec![(0, Complex64::ZERO); self.entries()];
        for (i, (j, x)) in
            (0..self.dim()).flat_map(|i| self.row_entries(i).map(move |entry| (i, entry)))
        {
            entries[starts[j + 1]] = (i as u32, x);
            starts[j + 1] += 1;
        }
        Self::from_rows(self.dim(), self.entries(), |j, row| {
            row.extend(&entries[starts[j]..starts[j + 1]])
        })
    }

    pub fn times(&self, x: &Block) -> Block {
        let mut out = x.to_overwrite();
        self.step(Step::PLAIN, x, x, &mut out);
        out
    }

    /// One fused step, its panels and their rows shared among the threads.
    pub fn step(&self, step: Step, x: &Block, source: &Block, out: &mut Block) {
        let (matrix, layout) = (self.sparse(), x.layout());
        let step = Step { product: step.product * self.factor, ..step };
        self.for_each_task(out, |panel, first, out| {
            let (x, source) = (&x.panels()[panel][..], &source.panels()[panel][..]);
            with_lanes!(layout.lanes, L => layout.simd.run(Product::<L> { matrix, step, x, source, first, out }))
        });
    }

    /// xᵀ|A|x for each column of `moduli`, which is |x|.
    pub fn absolute_form(&self, moduli: &Block) -> Vec<f64> {
        let (matrix, layout, mut out) = (self.sparse(), moduli.layout(), moduli.to_overwrite());
        self.for_each_task(&mut out, |panel, first, out| {
            let x = &moduli.panels()[panel][..];
            with_lanes!(layout.lanes, L => layout.simd.run(Moduli::<L> { matrix, x, first, out }))
        });
        out.dots(moduli).iter().map(|form| form * self.factor.abs()).collect()
    }

    /// Calls `task(panel, first row of the matrix, that part of the panel)` over all of `out`.
    fn for_each_task(&self, out: &mut Block, task: impl Fn(usize, usize, &mut [Row]) + Sync) {
        let per_row = WIDTH / out.layout().lanes;
        let length =
            (TASK_ENTRIES * self.dim() / (self.entries() + 4 * self.dim()) / per_row.min(4)).max(1);
        out.panels_mut().par_iter_mut().enumerate().for_each(|(p, panel)| {
            let pieces = panel.par_chunks_mut(length).enumerate();
            pieces.for_each(|(t, piece)| task(p, t * length * per_row, piece));
        });
    }
}

impl Arrays {
    /// How many entries read a vector row that the matrix row before did not lead up to.
    fn jumps(&self) -> usize {
        let (mut last_read, mut jumps) = (vec![0u32; self.starts.len()], 0);
        for (i, ends) in (0..).zip(self.starts.windows(2)) {
            for &j in &self.columns[ends[0]..ends[1]] {
                let j = j as usize;
                jumps += usize::from(last_read[j].max(last_read[j + 1]) + 8 < i);
                last_read[j + 1] = i;
            }
        }
        jumps
    }
}

impl InnerProduct for Csr {
    fn weigh(&self, x: &Block) -> Block {
        self.times(x)
    }

    fn unit_lengths(&self) -> Vec<f64> {
        self.diagonal().iter().map(|&x| if x > 0.0 { 1.0 / x.sqrt() } else { 0.0 }).collect()
    }
}

/// Joins two rows that ascend by column into (column, left value, right value).
pub fn merge(
    left: impl Iterator<Item = (usize, Complex64)>,
    right: impl Iterator<Item = (usize, Complex64)>,
) -> impl Iterator<Item = (usize, Complex64, Complex64)> {
    let (mut left, mut right) = (left.peekable(), right.peekable());
    std::iter::from_fn(move || {
        let column = left.peek().into_iter().chain(right.peek()).map(|entry| entry.0).min()?;
        let value =
            |entry: Option<(usize, Complex64)>| entry.map_or(Complex64::ZERO, |entry| entry.1);
        let here = |entry: &(usize, Complex64)| entry.0 == column;
        Some((column, value(left.next_if(here)), value(right.next_if(here))))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::block::Layout;
    use crate::testing::{random_hermitian, to_dense};

    #[test]
    fn products_match_the_dense_formulas_in_every_layout() {
        for (simd, lanes, complex) in Layout::all() {
            let matrix = random_hermitian(701, 9, 1, complex);
            let mut csr = crate::problem::checked(matrix.view()).unwrap().scaled(-2.0);
            let blocks = [1, 2, 3].map(|seed| {
                Block::laid_out(701, 9, Layout { lanes, complex, simd }).with_noise(seed)
            });
            let ([x, source, start], [dx, dsource, dstart]) =
                (&blocks, blocks.each_ref().map(Block::to_matrix::<Complex64>));
            let step = Step { product: 0.5, input: -2.0, output: 3.0, source: 0.25 };
            let expected = 3.0 * dstart + 0.25 * dsource - to_dense(&matrix) * &dx - 2.0 * &dx;
            for scattered in [false, true] {
                Arc::get_mut(&mut csr.arrays).unwrap().scattered = scattered;
                let mut out = start.clone();
                csr.step(step, x, source, &mut out);
                assert!(
                    (out.to_matrix::<Complex64>() - &expected).norm_max() < 1e-13,
                    "{}",
                    simd.name()
                );
            }
            let moduli =
                |m: &Mat<Complex64>| Mat::from_fn(m.nrows(), m.ncols(), |i, j| m[(i, j)].norm());
            let forms = moduli(&dx).transpose() * moduli(&to_dense(&matrix)) * moduli(&dx);
            for (j, form) in csr.absolute_form(&x.moduli()).iter().enumerate() {
                assert!((form / forms[(j, j)] - 2.0).abs() < 1e-13);
            }
        }
    }
}
