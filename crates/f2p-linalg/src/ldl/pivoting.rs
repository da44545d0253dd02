//! Dense LDLᵀ of a front's fully summed columns, with threshold pivoting (as in Duff and Reid).

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::prelude::Reborrow;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::scalar::Scalar;
use crate::kernel::Buffer;
use crate::stop::Stop;
use crate::{Result, Simd};

/// No entry of L in a tested row exceeds the inverse of this.
const THRESHOLD: f64 = 0.05;

/// A column of the equilibrated matrix that is all below this is a zero pivot.
const NEGLIGIBLE: f64 = 1e-100;

/// Columns updated by one dense product.
pub(super) const BLOCK: usize = 192;

/// Nested window widths; only the innermost is eliminated column by column.
const WINDOWS: [usize; 3] = [BLOCK, 32, 8];

/// One column of a block diagonal matrix: its diagonal entry, and the entry below that, which is
/// zero unless a 2 × 2 block starts here.
pub(super) type Pivot<T> = [T; 2];

/// The fully summed columns of a front, of which the first `pivots.len()` have become L.
pub(super) struct Columns<T> {
    pub height: usize,
    /// The rows before this one take part in the threshold test.
    pub tested: usize,
    pub width: usize,
    pub stride: usize,
    /// Whether the upper triangle is the conjugate of the lower, and not its copy.
    pub hermitian: bool,
    /// Column by column; only the lower triangle has meaning.
    pub values: Buffer<T>,
    /// Which of the original columns now stands at each place.
    pub arrangement: Vec<u32>,
    pub pivots: Vec<Pivot<T>>,
    pub inverses: Vec<Pivot<T>>,
}

impl<T: Scalar> Columns<T> {
    pub fn zeros(height: usize, width: usize, hermitian: bool, stop: Stop<'_>) -> Self {
        // An odd number of cache lines, so that columns do not compete for cache sets.
        let stride = if height < 64 { height } else { (height.div_ceil(8) | 1) * 8 };
        Self {
            height,
            tested: height,
            width,
            stride,
            hermitian,
            values: Buffer::zeros_until(stride * width, stop),
            arrangement: (0..width as u32).collect(),
            pivots: Vec::with_capacity(width),
            inverses: Vec::with_capacity(width),
        }
    }

    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice_with_stride(
            &self.values,
            self.height,
            self.width,
            self.stride,
        )
    }

    /// Eliminates every column that has a stable pivot. The rest end up last, fully updated.
    pub fn factor(&mut self, simd: Simd, stop: Stop<'_>) -> Result<()> {
        self.factor_window(simd, self.width, &WINDOWS, stop)
    }

    /// Works on the columns before `end`, which are all up to date before and after.
    fn factor_window(
        &mut self,
        simd: Simd,
        end: usize,
        windows: &[usize],
        stop: Stop<'_>,
    ) -> Result<()> {
        let Some((&window, inner)) = windows.split_first() else {
            simd.run(
                #[inline(always)]
                || self.eliminate(end),
            );
            return Ok(());
        };
        let mut edge = self.pivots.len();
        while edge < end {
            edge = end.min(edge + window);
            let first = self.pivots.len();
            // The inner windows are too quick to be worth a look at the clock.
            self.factor_window(simd, edge, inner, Stop::default())?;
            self.update(first, edge..end);
            if edge < end {
                stop.check()?;
            }
        }
        Ok(())
    }

    /// Applies the pivots from `first` on to the columns `targets`.
    fn update(&mut self, first: usize, targets: Range<usize>) {
        let (pivots, height, stride) = (&self.pivots[first..], self.height, self.stride);
        let hermitian = self.hermitian;
        if pivots.is_empty() || targets.is_empty() {
            return;
        }
        let (done, rest) = self.values[..targets.end * stride].split_at_mut(targets.start * stride);
        let l = MatRef::from_column_major_slice_with_stride(
            &done[first * stride..],
            height,
            pivots.len(),
            stride,
        );
        rest.par_chunks_mut(BLOCK * stride).enumerate().for_each(|(block, values)| {
            let (top, width) = (targets.start + block * BLOCK, values.len() / stride);
            let target =
                MatMut::from_column_major_slice_with_stride_mut(values, height, width, stride);
            subtract_update(
                target.subrows_mut(top, height - top),
                l.subrows(top, height - top),
                pivots,
                hermitian,
            );
        });
    }

    /// Tries the columns before `end` in turn, until all that are left have failed.
    #[inline(always)]
    fn eliminate(&mut self, end: usize) {
        let Self {
            height, tested, stride, hermitian, values, arrangement, pivots, inverses, ..
        } = self;
        let mut window = Window {
            values,
            arrangement,
            height: *height,
            tested: *tested,
            stride: *stride,
            hermitian: *hermitian,
            next: pivots.len(),
            end,
        };
        let (zero, mut candidate, mut failures) = (T::from(0.0), window.next, 0);
        while failures < end - window.next {
            if !(window.next..end).contains(&candidate) {
                candidate = window.next;
            }
            failures += 1;
            let (diagonal, largest) =
                (window.diagonal(candidate), window.largest(candidate, candidate));
            let negligible = diagonal.magnitude().max(largest) < NEGLIGIBLE;
            if negligible && window.has_untested_entry(candidate) {
                // It may pair with that row in a later front.
            } else if negligible || diagonal.magnitude() >= THRESHOLD * largest {
                let (pivot, inverse) =
                    if negligible { (zero, zero) } else { (diagonal, diagonal.inverse()) };
                window.eliminate_one(candidate, inverse);
                pivots.push([pivot, zero]);
                inverses.push([inverse, zero]);
                failures = 0;
            } else if let Some((partner, [a, b, c], inverse)) = window.stable_pair(candidate) {
                window.eliminate_two(candidate, partner, inverse);
                pivots.extend([[a, b], [c, zero]]);
                inverses.extend([[inverse[0], inverse[1]], [inverse[2], zero]]);
                failures = 0;
            }
            candidate += 1;
        }
    }
}

/// `target −= L·D·Lᵀ`, for a target whose top left entry is on the diagonal, in the first row of `l`,
/// which is stored by columns.
pub(super) fn subtract_update<T: Scalar>(
    target: MatMut<'_, T>,
    l: MatRef<'_, T>,
    pivots: &[Pivot<T>],
    hermitian: bool,
) {
    let (width, minus_one, zero) = (target.ncols(), T::from(-1.0), T::from(0.0));
    let mut values = Vec::with_capacity(width * pivots.len());
    for (column, pivot) in l.subrows(0, width).col_iter().zip(pivots) {
        let column = column.try_as_col_major().map_or(&[][..], |column| column.as_slice());
        values.extend(column.iter().map(|&x| x.mirrored(hermitian) * pivot[0]));
    }
    let mut weighted = MatMut::from_column_major_slice_mut(&mut values, width, pivots.len());
    for (k, &[_, coupling]) in pivots.iter().enumerate().filter(|(_, pivot)| pivot[1] != zero) {
        for i in 0..width {
            weighted[(i, k)] += (l[(i, k + 1)] * coupling).mirrored(hermitian);
            weighted[(i, k + 1)] += l[(i, k)].mirrored(hermitian) * coupling;
        }
    }
    let right = weighted.rb().transpose();
    let triangle = if width >= 48 { width } else { 0 };
    let ((top, below), (l_top, l_below)) =
        (target.split_at_row_mut(triangle), l.split_at_row(triangle));
    if triangle > 0 {
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        triangular::matmul(top, lower, Accum::Add, l_top, full, right, full, minus_one, Par::Seq);
    }
    let rows = (4_000_000 / (width * pivots.len())).max(768).next_multiple_of(32);
    let tasks = below.par_row_chunks_mut(rows).zip(l_below.par_row_chunks(rows));
    tasks.for_each(|(target, l)| matmul(target, Accum::Add, l, right, minus_one, Par::Seq));
}

/// The columns `next..end`, among which pivots are sought.
struct Window<'a, T> {
    values: &'a mut [T],
    arrangement: &'a mut [u32],
    height: usize,
    tested: usize,
    stride: usize,
    hermitian: bool,
    next: usize,
    end: usize,
}

impl<T: Scalar> Window<'_, T> {
    #[inline(always)]
    fn index(&self, i: usize, j: usize) -> usize {
        i.max(j) + i.min(j) * self.stride
    }

    #[inline(always)]
    fn at(&self, i: usize, j: usize) -> T {
        self.values[self.index(i, j)].mirrored(self.hermitian && i < j)
    }

    #[inline(always)]
    fn set(&mut self, i: usize, j: usize, value: T) {
        self.values[self.index(i, j)] = value.mirrored(self.hermitian && i < j);
    }

    /// Rounding leaves a trace of an imaginary part on a Hermitian diagonal, which is dropped.
    #[inline(always)]
    fn diagonal(&self, i: usize) -> T {
        if self.hermitian { T::from(self.at(i, i).real_part()) } else { self.at(i, i) }
    }

    /// The largest off-diagonal entry left in `column`, leaving out the row `except`.
    #[inline(always)]
    fn largest(&self, column: usize, except: usize) -> f64 {
        let mut lanes = [0.0; 8];
        let (chunks, rest) =
            self.values[column * self.stride..][self.end..self.tested].as_chunks::<8>();
        for chunk in chunks {
            for (lane, x) in lanes.iter_mut().zip(chunk) {
                *lane = if x.magnitude() > *lane { x.magnitude() } else { *lane };
            }
        }
        let near = (self.next..self.end)
            .filter(|&i| i != column && i != except)
            .map(|i| self.at(i, column));
        near.chain(rest.iter().copied()).map(T::magnitude).chain(lanes).fold(0.0, f64::max)
    }

    #[inline(always)]
    fn has_untested_entry(&self, column: usize) -> bool {
        (self.tested..self.height).any(|i| self.at(i, column).magnitude() >= NEGLIGIBLE)
    }

    /// The partner, the 2 × 2 block and its inverse, if they pass the threshold test.
    #[inline(always)]
    fn stable_pair(&self, column: usize) -> Option<(usize, [T; 3], [T; 3])> {
        let size = |i: &usize| self.at(*i, column).magnitude();
        let partner = (self.next..self.end)
            .filter(|&i| i != column)
            .max_by(|i, j| size(i).total_cmp(&size(j)))?;
        let [a, b, c] = [self.diagonal(column), self.at(partner, column), self.diagonal(partner)];
        let square = b * b.mirrored(self.hermitian);
        let determinant = a * c - square;
        let others = [self.largest(column, partner), self.largest(partner, column)];
        let growth = (c.magnitude() * others[0] + b.magnitude() * others[1])
            .max(b.magnitude() * others[0] + a.magnitude() * others[1]);
        let stable = b.magnitude() >= NEGLIGIBLE
            && determinant.magnitude() >= (0.5 * square.magnitude()).max(THRESHOLD * growth);
        stable.then(|| (partner, [a, b, c], [c, -b, a].map(|x| x * determinant.inverse())))
    }

    /// Exchanges two rows and columns.
    #[inline(always)]
    fn swap(&mut self, i: usize, j: usize) {
        if i != j {
            for other in (0..self.height).filter(|&other| other != i && other != j) {
                let (first, second) = (self.at(i, other), self.at(j, other));
                self.set(i, other, second);
                self.set(j, other, first);
            }
            self.set(i, j, self.at(j, i));
            self.values.swap(self.index(i, i), self.index(j, j));
            self.arrangement.swap(i, j);
        }
    }

    #[inline(always)]
    fn eliminate_one(&mut self, column: usize, inverse: T) {
        let (k, height, stride) = (self.next, self.height, self.stride);
        self.swap(k, column);
        let (pivot, later) = self.values[k * stride..self.end * stride].split_at_mut(stride);
        for (j, target) in (k + 1..).zip(later.chunks_mut(stride)) {
            let factor = pivot[j].mirrored(self.hermitian) * inverse;
            for (y, &x) in target[j..height].iter_mut().zip(&pivot[j..height]) {
                *y -= factor * x;
            }
        }
        for x in &mut pivot[k + 1..height] {
            *x *= inverse;
        }
        self.next += 1;
    }

    #[inline(always)]
    fn eliminate_two(&mut self, column: usize, partner: usize, [a, b, c]: [T; 3]) {
        let (k, height, stride) = (self.next, self.height, self.stride);
        self.swap(k, column);
        self.swap(k + 1, if partner == k { column } else { partner });
        let above = b.mirrored(self.hermitian);
        let (first, rest) = self.values[k * stride..self.end * stride].split_at_mut(stride);
        let (second, later) = rest.split_at_mut(stride);
        for (j, target) in (k + 2..).zip(later.chunks_mut(stride)) {
            let (u, v) = (first[j].mirrored(self.hermitian), second[j].mirrored(self.hermitian));
            let factors = (u * a + v * above, u * b + v * c);
            for ((y, &u), &v) in
                target[j..height].iter_mut().zip(&first[j..height]).zip(&second[j..height])
            {
                *y -= factors.0 * u + factors.1 * v;
            }
        }
        first[k + 1] = T::from(0.0);
        for (u, v) in first[k + 2..height].iter_mut().zip(&mut second[k + 2..height]) {
            (*u, *v) = (*u * a + *v * b, *u * above + *v * c);
        }
        self.next += 2;
    }
}
