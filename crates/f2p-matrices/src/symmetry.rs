//! Telling a symmetric matrix from a nearly symmetric and a non-symmetric one.

use std::cmp::Ordering;
use std::fmt;
use std::num::Wrapping;

use rayon::prelude::*;
use sprs::CsMat;
use xxhash_rust::xxh3::xxh3_128;

/// A difference is rounding if it is this small beside the largest entry of each of its two rows.
/// The scale is local so that one huge entry, such as a penalty term, hides nothing elsewhere.
const ROUNDING: f64 = 1e-12;

/// The two entries across the diagonal that differ most. Indices count from 1, as in the files.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Asymmetry {
    /// The row of `value`.
    pub row: usize,
    /// The column of `value`.
    pub column: usize,
    /// The entry at (`row`, `column`).
    pub value: f64,
    /// The entry at (`column`, `row`).
    pub mirror: f64,
}

impl Asymmetry {
    fn gap(&self) -> f64 {
        (self.value - self.mirror).abs()
    }
}

impl fmt::Display for Asymmetry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { row, column, value, mirror } = self;
        write!(f, "entry ({row}, {column}) is {value:?} but entry ({column}, {row}) is {mirror:?}")
    }
}

pub(crate) enum Symmetry {
    Exact,
    Rounding(Asymmetry),
    Broken(Asymmetry),
}

/// Compares a square matrix in compressed rows, without stored zeros, with `sign` times its transpose.
pub(crate) fn classify(matrix: &CsMat<f64>, sign: f64) -> Symmetry {
    if is_exact(matrix, sign) {
        return Symmetry::Exact;
    }
    let scales: Vec<f64> = (matrix.outer_iterator())
        .map(|row| row.data().iter().fold(0.0, |max, x| x.abs().max(max)))
        .collect();
    let (mut rounding, mut broken) = (None::<Asymmetry>, None);
    for (&value, (row, column)) in matrix.iter().filter(|(_, (row, column))| row != column) {
        let mirror = matrix.get(column, row).map_or(0.0, |x| sign * x);
        let pair = Asymmetry { row: row + 1, column: column + 1, value, mirror };
        let small = pair.gap() <= ROUNDING * scales[row].min(scales[column]);
        let worst = if small { &mut rounding } else { &mut broken };
        if pair.gap() > worst.map_or(0.0, |worst| worst.gap()) {
            *worst = Some(pair);
        }
    }
    broken.map(Symmetry::Broken).or(rounding.map(Symmetry::Rounding)).unwrap_or(Symmetry::Exact)
}

/// Compares the triangles by sums of 128-bit hashes, because looking up each entry's mirror would
/// miss the cache every time.
fn is_exact(matrix: &CsMat<f64>, sign: f64) -> bool {
    let hash = |row: usize, column: usize, value: f64| {
        xxh3_128([row as u64, column as u64, value.to_bits()].map(u64::to_le_bytes).as_flattened())
    };
    let balance = (0..matrix.rows()).into_par_iter().filter_map(|row| {
        let entries = matrix.outer_view(row)?;
        let terms = entries.iter().map(|(column, &value)| match column.cmp(&row) {
            Ordering::Less => Wrapping(hash(row, column, value)),
            Ordering::Equal => Wrapping(0),
            Ordering::Greater => -Wrapping(hash(column, row, sign * value)),
        });
        Some(terms.sum::<Wrapping<u128>>())
    });
    balance.sum::<Wrapping<u128>>() == Wrapping(0)
}

/// (A + Aᵀ)/2.
pub(crate) fn symmetric_part(matrix: &CsMat<f64>) -> CsMat<f64> {
    let transpose = matrix.transpose_view().to_csr();
    sprs::binop::csmat_binop(matrix.view(), transpose.view(), |a, b| a.midpoint(*b))
}

/// Whether one side of the diagonal is empty.
pub(crate) fn is_triangular(matrix: &CsMat<f64>) -> bool {
    matrix.iter().all(|(_, (row, column))| row >= column)
        || matrix.iter().all(|(_, (row, column))| row <= column)
}
