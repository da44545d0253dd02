//! From one level to the next: the smoothed prolongator P, and the Galerkin matrix PᴴAP.
//!
//! The rows of Pᴴ that belong to one aggregate share a pattern, so `W` of them are multiplied at once.

use std::array::from_fn;

use faer::Mat;

use super::accumulator::{Accumulator, Lists, SparseRow, map_rows};
use super::aggregation::aggregates;
use super::candidates::Candidates;
use crate::block::Layout;
use crate::problem::Csr;
use crate::scalar::Number;
use crate::stop::Stop;
use crate::{Result, Simd, dense, single};

/// The most coarse unknowns that an aggregate can have.
pub const WIDEST: usize = 8;

/// The Jacobi step on the prolongator has this weight, over the spectral radius.
const DAMPING: f64 = 4.0 / 3.0;

/// A smoothed prolongator may give the coarse matrix so many times the entries of the fine one. On
/// a graph that is no mesh it would fill in, and is left unsmoothed.
const MOST_FILL: usize = 2;

/// Aggregates whose rows are computed to predict that.
const SAMPLE: usize = 16;

/// A coarse unknown with less energy is a null vector, as on a component of a graph.
const NULL_ENERGY: f64 = 1e-12;

/// Such an unknown, or an empty row, is taken to have this share of the usual energy. A cycle then
/// magnifies it as it does the lowest modes, which would otherwise crowd it out of a search.
pub const NULL_SIZE: f64 = 1e-6;

/// A level, as the next is made from it.
pub struct Grid<T> {
    pub matrix: Csr,
    /// They give the matrix a unit diagonal.
    pub scales: Vec<f64>,
    pub node_of: Vec<u32>,
    pub candidates: Candidates<T>,
}

/// Between two levels, whose matrices have unit diagonals.
pub struct Transfer {
    pub restriction: single::Matrix,
    pub prolongation: single::Matrix,
}

impl<T: Number> Grid<T> {
    /// The next level, given the spectral `radius` of the scaled matrix.
    pub fn coarsen(&self, radius: f64, layout: Layout, stop: Stop<'_>) -> Result<(Self, Transfer)> {
        match self.candidates.width() {
            0..=1 => self.coarsen_by::<1>(radius, layout, stop),
            2..=3 => self.coarsen_by::<3>(radius, layout, stop),
            _ => self.coarsen_by::<WIDEST>(radius, layout, stop),
        }
    }

    fn coarsen_by<const W: usize>(
        &self,
        radius: f64,
        layout: Layout,
        stop: Stop<'_>,
    ) -> Result<(Self, Transfer)> {
        let (dim, members) =
            (self.matrix.dim(), aggregates(&self.matrix, &self.scales, &self.node_of, stop)?);
        let count = members.count();
        let tentative = map_rows(
            0..count,
            stop,
            || (),
            |(), aggregate| self.tentative::<W>(members.get(aggregate)),
        )?;
        let (tentative, coordinates): (Vec<_>, Vec<_>) = tentative.into_iter().unzip();
        let mut firsts = vec![0; count + 1];
        (0..count).for_each(|k| firsts[k + 1] = firsts[k] + coordinates[k].nrows());
        let smooth = |sums: &mut _, k: usize| self.smoothed(&tentative[k], DAMPING / radius, sums);
        let smoothed = map_rows(0..count, stop, || Accumulator::new(dim), smooth)?;
        let mut prolongator = Prolongator::new(smoothed, &firsts, dim);
        if prolongator.predicted_entries(&self.matrix) > MOST_FILL * self.matrix.entries() {
            prolongator = Prolongator::new(tentative, &firsts, dim);
        }

        let places = (0..count).flat_map(|k| (0..coordinates[k].nrows()).map(move |row| (k, row)));
        let places = Vec::from_iter(places);
        let matrix = prolongator.galerkin(&self.matrix, &places, layout.simd, stop)?;
        let size = |energy: f64| if energy.abs() > NULL_ENERGY { energy.abs() } else { NULL_SIZE };
        let scales = Vec::from_iter(matrix.diagonal().iter().map(|&x| size(x).sqrt().recip()));
        let transfer = prolongator.transfer(&self.scales, &scales, &places, layout.complex);
        let vectors = Mat::from_fn(places.len(), self.candidates.vectors.ncols(), |i, j| {
            coordinates[places[i].0][(places[i].1, j)]
        });
        let node_of = places.iter().map(|place| place.0 as u32).collect();
        let candidates = Candidates { vectors, ..self.candidates };
        Ok((Self { matrix, scales, node_of, candidates }, transfer))
    }

    /// An aggregate's rows of Pᴴ before smoothing, and the candidates' coarse entries.
    fn tentative<const W: usize>(&self, rows: &[u32]) -> (SparseRow<[T; W]>, Mat<T>) {
        let (basis, coordinates) = self.candidates.restricted(rows, &self.scales);
        let entry = |(k, &i): (usize, &u32)| {
            let part = |vector: &Vec<T>| vector[k].conjugated().times(self.scales[i as usize]);
            (i, from_fn(|w| basis.get(w).map_or(T::from(0.0), part)))
        };
        (rows.iter().enumerate().map(entry).collect(), coordinates)
    }

    /// Those `rows` times I − `weight`·A·D⁻¹.
    fn smoothed<const W: usize>(
        &self,
        rows: &SparseRow<[T; W]>,
        weight: f64,
        sums: &mut Accumulator<[T; W]>,
    ) -> SparseRow<[T; W]> {
        let factor = |j: u32| -weight * self.scales[j as usize].powi(2);
        multiply(rows, &self.matrix, sums);
        for &(j, entries) in rows {
            add_multiple(sums.at(j as usize), entries, T::from(factor(j).recip()));
        }
        let mut row =
            Vec::from_iter(sums.drain().map(|(j, sum)| (j, sum.map(|x| x.times(factor(j))))));
        row.sort_unstable_by_key(|entry| entry.0);
        row
    }
}

/// Adds `rows`·`matrix` to the `sums`.
#[inline(always)]
fn multiply<T: Number, const W: usize>(
    rows: &SparseRow<[T; W]>,
    matrix: &Csr,
    sums: &mut Accumulator<[T; W]>,
) {
    for &(i, entries) in rows {
        for (j, x) in matrix.row_entries(i as usize) {
            add_multiple(sums.at(j), entries, T::from_complex(x));
        }
    }
}

#[inline(always)]
fn add_multiple<T: Number, const W: usize>(sum: &mut [T; W], x: [T; W], factor: T) {
    *sum = from_fn(|w| sum[w] + x[w] * factor);
}

/// Pᴴ, by aggregates and by fine unknowns.
struct Prolongator<'a, T, const W: usize> {
    by_aggregate: Vec<SparseRow<[T; W]>>,
    by_unknown: Lists<(u32, [T; W])>,
    /// The first coarse unknown of each aggregate.
    firsts: &'a [usize],
}

/// A block of PᴴAP, by columns.
type Square<T, const W: usize> = [[T; W]; W];

impl<'a, T: Number, const W: usize> Prolongator<'a, T, W> {
    fn new(by_aggregate: Vec<SparseRow<[T; W]>>, firsts: &'a [usize], dim: usize) -> Self {
        let by_unknown = Lists::new(dim, || {
            let rows = (0..).zip(&by_aggregate);
            rows.flat_map(|(k, row)| row.iter().map(move |&(j, x)| (j as usize, (k, x))))
        });
        Self { by_aggregate, by_unknown, firsts }
    }

    fn unknowns(&self, aggregate: u32) -> std::ops::Range<usize> {
        self.firsts[aggregate as usize]..self.firsts[aggregate as usize + 1]
    }

    fn scratch(&self) -> (Accumulator<[T; W]>, Accumulator<Square<T, W>>) {
        (Accumulator::new(self.by_unknown.count()), Accumulator::new(self.by_aggregate.len()))
    }

    /// An aggregate's rows of PᴴAP, by ascending column.
    #[inline(always)]
    fn coarse_rows(
        &self,
        matrix: &Csr,
        aggregate: usize,
        (fine, coarse): &mut (Accumulator<[T; W]>, Accumulator<Square<T, W>>),
    ) -> SparseRow<Square<T, W>> {
        multiply(&self.by_aggregate[aggregate], matrix, fine);
        for (j, left) in fine.drain() {
            for &(other, right) in self.by_unknown.get(j as usize) {
                let columns = coarse.at(other as usize).iter_mut().zip(right);
                columns.for_each(|(column, x)| add_multiple(column, left, x.conjugated()));
            }
        }
        let mut row = Vec::from_iter(coarse.drain());
        row.sort_unstable_by_key(|entry| entry.0);
        row
    }

    fn predicted_entries(&self, matrix: &Csr) -> usize {
        let (count, mut scratch) = (self.by_aggregate.len(), self.scratch());
        let stride = count.div_ceil(SAMPLE).max(1);
        let entries = (0..count).step_by(stride).map(|k| {
            let row = self.coarse_rows(matrix, k, &mut scratch);
            row.iter().map(|entry| self.unknowns(entry.0).len()).sum::<usize>()
                * self.unknowns(k as u32).len()
        });
        stride * entries.sum::<usize>()
    }

    /// PᴴAP. Each coarse unknown has its aggregate, and its place in that, among the `places`.
    fn galerkin(
        &self,
        matrix: &Csr,
        places: &[(usize, usize)],
        simd: Simd,
        stop: Stop<'_>,
    ) -> Result<Csr> {
        let row = |scratch: &mut _, k: usize| {
            simd.run(
                #[inline(always)]
                || self.coarse_rows(matrix, k, scratch),
            )
        };
        let rows = map_rows(0..self.by_aggregate.len(), stop, || self.scratch(), row)?;
        let entries = places.iter().map(|place| W * rows[place.0].len()).sum();
        Ok(Csr::from_rows(places.len(), entries, |i, row| {
            let (aggregate, w) = places[i];
            for (other, square) in &rows[aggregate] {
                let columns = self.unknowns(*other).zip(square);
                row.extend(columns.map(|(j, column)| (j as u32, column[w].to_complex())));
            }
        }))
    }

    fn transfer(
        &self,
        fine: &[f64],
        coarse: &[f64],
        places: &[(usize, usize)],
        complex: bool,
    ) -> Transfer {
        let is_stored = |x: &T| dense::modulus(x.real_part(), x.to_complex().im) > 0.0;
        let restricting = |i: usize| {
            let row = self.by_aggregate[places[i].0]
                .iter()
                .map(move |(j, x)| (*j as usize, x[places[i].1]));
            row.filter(|entry| is_stored(&entry.1))
                .map(move |(j, x)| (j, x.to_complex() * (coarse[i] / fine[j])))
        };
        let prolonging = |j: usize| {
            let row = self.by_unknown.get(j).iter().flat_map(|&(k, x)| self.unknowns(k).zip(x));
            row.filter(|entry| is_stored(&entry.1))
                .map(move |(i, x)| (i, x.to_complex().conj() * (coarse[i] / fine[j])))
        };
        Transfer {
            restriction: single::Matrix::from_rows(
                coarse.len(),
                complex,
                |i| restricting(i).count(),
                restricting,
            ),
            prolongation: single::Matrix::from_rows(
                fine.len(),
                complex,
                |j| prolonging(j).count(),
                prolonging,
            ),
        }
    }
}
