//! Telling a symmetric or Hermitian matrix from one that is nearly so, and from one that is not.

use std::cmp::Ordering;
use std::fmt;
use std::num::Wrapping;

use num_complex::Complex64;
use rayon::prelude::*;
use sprs::CsMat;
use sprs::binop::csmat_binop;
use xxhash_rust::xxh3::xxh3_128;

use crate::matrix::{AnyMatrix, Scalar, either};

/// The precision in which a file stores its values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precision {
    Single,
    Double,
}

impl Precision {
    /// A difference is rounding if it is this small beside the largest entry of each of its two
    /// rows. The scale is local so that one huge entry, such as a penalty term, hides nothing elsewhere.
    fn rounding(self) -> f64 {
        match self {
            Self::Single => 1e-5,
            Self::Double => 1e-12,
        }
    }
}

/// How the entry at (j, i) follows from the one at (i, j).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mirror {
    Symmetric,
    Hermitian,
    Skew,
}

impl Mirror {
    pub fn of<T: Scalar>(self, value: T) -> T {
        match self {
            Self::Symmetric => value,
            Self::Hermitian => value.conjugate(),
            Self::Skew => -value,
        }
    }
}

/// The two entries across the diagonal that differ most, or a diagonal entry that is not real.
/// Indices count from 1, as in the files.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Asymmetry {
    /// The row of `value`.
    pub row: usize,
    /// The column of `value`.
    pub column: usize,
    /// The entry at (`row`, `column`), or its real part.
    pub value: f64,
    /// The entry at (`column`, `row`), or its real part.
    pub mirror: f64,
    /// The imaginary parts of `value` and `mirror`.
    pub imaginary: [f64; 2],
}

impl fmt::Display for Asymmetry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { row, column, value, mirror, imaginary } = *self;
        let [value, mirror] = [(value, imaginary[0]), (mirror, imaginary[1])]
            .map(|(re, im)| if im == 0.0 { format!("{re:?}") } else { format!("{re:?}{im:+?}i") });
        if row == column {
            return write!(f, "the diagonal entry ({row}, {row}) is {value}, which is not real");
        }
        write!(f, "entry ({row}, {column}) is {value} but entry ({column}, {row}) is {mirror}")
    }
}

pub(crate) enum Symmetry {
    Exact,
    Rounding(Asymmetry),
    Broken(Asymmetry),
}

impl Symmetry {
    pub fn holds(&self) -> bool {
        !matches!(self, Self::Broken(_))
    }
}

/// Compares a square matrix in compressed rows, without stored zeros, with its mirror image. The
/// diagonal counts only in that a Hermitian one must be real.
pub(crate) fn classify(matrix: &AnyMatrix, mirror: Mirror, precision: Precision) -> Symmetry {
    either!(matrix, matrix => match is_exact(matrix, mirror) {
        true => Symmetry::Exact,
        false => worst_pair(matrix, mirror, precision),
    })
}

fn worst_pair<T: Scalar>(matrix: &CsMat<T>, mirror: Mirror, precision: Precision) -> Symmetry {
    let scales: Vec<f64> = (matrix.outer_iterator())
        .map(|row| row.data().iter().fold(0.0, |max, x| x.modulus().max(max)))
        .collect();
    let mut filled = Vec::from_iter(scales.iter().copied().filter(|&scale| scale > 0.0));
    filled.sort_unstable_by(f64::total_cmp);
    let typical = filled.get(filled.len().saturating_sub(1) / 2).copied().unwrap_or(0.0);
    let (mut rounding, mut broken) = (None::<((bool, f64), Asymmetry)>, None);
    for (&value, (row, column)) in matrix {
        let across = matrix.get(column, row).copied().unwrap_or_default();
        let gap = (value + -mirror.of(across)).modulus();
        if gap == 0.0 || row == column && mirror == Mirror::Skew {
            continue;
        }
        // A row that is itself only the rounding of an ordinary one has no scale of its own.
        let smaller = scales[row].min(scales[column]);
        let noise = precision.rounding() * scales[row].max(scales[column]).min(typical);
        let small = gap <= if smaller <= noise { noise } else { precision.rounding() * smaller };
        let worst = if small { &mut rounding } else { &mut broken };
        // A diagonal that is not real is the plainer fault, so it is the one to name.
        let rank = (row == column, gap);
        if worst.is_none_or(|(highest, _)| rank > highest) {
            let (value, across): (Complex64, Complex64) = (value.into(), across.into());
            let (row, column, imaginary) = (row + 1, column + 1, [value.im, across.im]);
            let pair = Asymmetry { row, column, value: value.re, mirror: across.re, imaginary };
            *worst = Some((rank, pair));
        }
    }
    match (broken, rounding) {
        (Some((_, pair)), _) => Symmetry::Broken(pair),
        (None, Some((_, pair))) => Symmetry::Rounding(pair),
        (None, None) => Symmetry::Exact,
    }
}

/// Compares the triangles by sums of 128-bit hashes, because looking up each entry's mirror would
/// miss the cache every time.
fn is_exact<T: Scalar>(matrix: &CsMat<T>, mirror: Mirror) -> bool {
    let hash = |row: usize, column: usize, value: T| {
        let Complex64 { re, im } = value.into();
        let words = [row as u64, column as u64, re.to_bits(), (im + 0.0).to_bits()];
        Wrapping(xxh3_128(words.map(u64::to_le_bytes).as_flattened()))
    };
    let balance = (0..matrix.rows()).into_par_iter().filter_map(|row| {
        let entries = matrix.outer_view(row)?;
        let terms = entries.iter().map(|(column, &value)| match column.cmp(&row) {
            Ordering::Less => hash(row, column, value),
            Ordering::Equal => {
                Wrapping((mirror != Mirror::Skew && mirror.of(value) != value).into())
            }
            Ordering::Greater => -hash(column, row, mirror.of(value)),
        });
        Some(terms.sum::<Wrapping<u128>>())
    });
    balance.sum::<Wrapping<u128>>() == Wrapping(0)
}

/// (A + Aᴴ)/2.
pub(crate) fn hermitian_part(matrix: &AnyMatrix) -> AnyMatrix {
    either!(matrix, matrix => {
        let transpose = matrix.transpose_view().to_csr();
        csmat_binop(matrix.view(), transpose.view(), |a, b| a.mean(b.conjugate())).into()
    })
}

/// Fills each empty position of a square matrix with the conjugate of the entry across the diagonal.
pub(crate) fn mirrored(matrix: &AnyMatrix) -> AnyMatrix {
    either!(matrix, matrix => {
        let transpose = matrix.transpose_view().to_csr();
        csmat_binop(matrix.view(), transpose.view(), |&own, across| {
            if own.modulus() == 0.0 { across.conjugate() } else { own }
        })
        .into()
    })
}

/// Whether there are entries below the diagonal, and whether there are any above it.
pub(crate) fn sides(matrix: &AnyMatrix) -> (bool, bool) {
    either!(matrix, matrix => (
        matrix.iter().any(|(_, (row, column))| row > column),
        matrix.iter().any(|(_, (row, column))| row < column),
    ))
}

/// Whether the entries off the diagonal are all on one side of it, and there are some.
pub(crate) fn is_one_triangle(matrix: &AnyMatrix) -> bool {
    let (lower, upper) = sides(matrix);
    lower != upper
}

/// The first position above the diagonal that has an entry, as its mirror has too.
pub(crate) fn stored_twice(matrix: &AnyMatrix) -> Option<(usize, usize)> {
    either!(matrix, matrix => {
        matrix.iter().map(|(_, at)| at).find(|&(i, j)| i < j && matrix.get(j, i).is_some())
    })
}

pub(crate) fn has_diagonal(matrix: &AnyMatrix) -> bool {
    either!(matrix, matrix => matrix.iter().any(|(_, (row, column))| row == column))
}
