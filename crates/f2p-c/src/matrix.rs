//! From a caller's rows, with one triangle or both, to a matrix that the core accepts.

use std::ffi::c_int;
use std::ops::Range;

use f2p::num_complex::Complex64;
use f2p::sprs::CsMat;
use f2p::{FallibleOperator, Problem, Scalar};

/// A type of entry that the solver computes in.
pub trait Entry: Scalar {
    fn applied(operator: &dyn FallibleOperator<Self>) -> f2p::Result<Problem<'_, Self>>;
    fn stored<'a>(matrix: &CsMat<Self>) -> f2p::Result<Problem<'a, Self>>;
}

impl Entry for f64 {
    fn applied(operator: &dyn FallibleOperator) -> f2p::Result<Problem<'_>> {
        Problem::from_fallible_operator(operator)
    }
    fn stored<'a>(matrix: &CsMat<Self>) -> f2p::Result<Problem<'a>> {
        Problem::new(matrix)
    }
}

impl Entry for Complex64 {
    fn applied(operator: &dyn FallibleOperator<Self>) -> f2p::Result<Problem<'_, Self>> {
        Problem::from_hermitian_operator(operator)
    }
    fn stored<'a>(matrix: &CsMat<Self>) -> f2p::Result<Problem<'a, Self>> {
        Problem::hermitian(matrix)
    }
}

/// The entries that a caller says are stored.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Full,
    Upper,
    Lower,
}

impl Part {
    /// The rows of a `column` that it has.
    pub fn rows(self, column: usize, dim: usize) -> Range<usize> {
        match self {
            Self::Full => 0..dim,
            Self::Upper => 0..column + 1,
            Self::Lower => column..dim,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum BadIndex {
    #[error("the first row starts at {start}, but indices count from {base}")]
    FirstStart { start: c_int, base: c_int },
    #[error("row {row} ends before it starts: the row starts must not descend")]
    Descending { row: usize },
    #[error("a column index is {column}: each must be from {first} to {last}")]
    Column { column: c_int, first: c_int, last: i64 },
}

/// The n + 1 row starts of a CSR matrix, checked.
#[derive(Clone)]
pub struct Starts {
    starts: Vec<usize>,
    base: c_int,
}

impl Starts {
    pub fn new(starts: &[c_int], base: c_int) -> Result<Self, BadIndex> {
        if let Some(&start) = starts.first().filter(|&&start| start != base) {
            return Err(BadIndex::FirstStart { start, base });
        }
        if let Some(row) = starts.windows(2).position(|ends| ends[0] > ends[1]) {
            return Err(BadIndex::Descending { row: row + base as usize });
        }
        Ok(Self { starts: starts.iter().map(|start| (start - base) as usize).collect(), base })
    }

    pub fn entries(&self) -> usize {
        self.starts.last().copied().unwrap_or(0)
    }

    pub fn with_columns(self, columns: &[c_int]) -> Result<Pattern, BadIndex> {
        let (first, dim) = (self.base, self.starts.len() - 1);
        let last = dim as i64 - 1 + i64::from(first);
        match columns.iter().find(|&&column| column < first || i64::from(column) > last) {
            Some(&column) => Err(BadIndex::Column { column, first, last }),
            None => Ok(Pattern {
                starts: self.starts,
                columns: columns.iter().map(|column| (column - first) as u32).collect(),
            }),
        }
    }
}

/// The checked indices of a CSR matrix, from 0. A row may be unsorted, and may repeat a column.
pub struct Pattern {
    starts: Vec<usize>,
    columns: Vec<u32>,
}

impl Pattern {
    /// The whole matrix, whose `k`-th stored entry is `value(k)`.
    pub fn matrix<T: Entry>(&self, part: Part, value: impl Fn(usize) -> T) -> CsMat<T> {
        let value = &value;
        let entries = self.starts.windows(2).enumerate().flat_map(|(row, ends)| {
            (ends[0]..ends[1]).map(move |k| (row, self.columns[k] as usize, value(k)))
        });
        assembled(self.starts.len() - 1, part, entries)
    }
}

/// The matrix of (row, column, value) `entries`, in which repeats add up.
///
/// One triangle is mirrored, unless the other has entries too. Dropping those would turn a matrix
/// given by the wrong triangle into its diagonal, so they stay, and must pass the check of symmetry.
pub fn assembled<T: Entry>(
    dim: usize,
    part: Part,
    entries: impl Iterator<Item = (usize, usize, T)> + Clone,
) -> CsMat<T> {
    let zero = T::from(0.0);
    let entries = entries.filter(move |entry| entry.2 != zero);
    let is_mirrored = part != Part::Full
        && entries.clone().all(|(row, column, _)| part.rows(column, dim).contains(&row));
    let entries = entries.flat_map(|(row, column, value)| {
        let mirror = (is_mirrored && row != column).then(|| (column, row, value.conjugated()));
        std::iter::once((row, column, value)).chain(mirror)
    });

    let mut next = vec![0; dim + 1];
    entries.clone().for_each(|(row, ..)| next[row + 1] += 1);
    (0..dim).for_each(|row| next[row + 1] += next[row]);
    let mut by_rows = vec![(0, zero); next[dim]];
    entries.for_each(|(row, column, value)| {
        by_rows[next[row]] = (column, value);
        next[row] += 1;
    });

    let (mut starts, mut first) = (vec![0], 0);
    let (mut columns, mut values) = (Vec::with_capacity(next[dim]), Vec::with_capacity(next[dim]));
    for &end in &next[..dim] {
        let row = &mut by_rows[first..end];
        row.sort_by_key(|entry| entry.0);
        for repeats in row.chunk_by(|a, b| a.0 == b.0) {
            columns.push(repeats[0].0);
            values.push(repeats.iter().fold(zero, |sum, entry| sum + entry.1));
        }
        starts.push(columns.len());
        first = end;
    }
    CsMat::new((dim, dim), starts, columns, values)
}
