//! From SciPy's compressed arrays, in any state, to a matrix that the core accepts.

use std::ops::{Add, Mul, Sub};

use f2p::num_complex::Complex64;
use f2p::sprs::CsMat;
use f2p::{FallibleOperator, Problem, Scalar};
use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::errors::Failure;

/// A type of entry that both NumPy and the solver have.
pub trait Entry:
    Scalar + Element + Default + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn conjugate(self) -> Self;
    fn modulus(self) -> f64;
    fn stored<'a>(matrix: &CsMat<Self>) -> f2p::Result<Problem<'a, Self>>;
    fn applied(operator: &dyn FallibleOperator<Self>) -> f2p::Result<Problem<'_, Self>>;
}

impl Entry for f64 {
    fn conjugate(self) -> Self {
        self
    }
    fn modulus(self) -> f64 {
        self.abs()
    }
    fn stored<'a>(matrix: &CsMat<Self>) -> f2p::Result<Problem<'a>> {
        Problem::new(matrix)
    }
    fn applied(operator: &dyn FallibleOperator) -> f2p::Result<Problem<'_>> {
        Problem::from_fallible_operator(operator)
    }
}

impl Entry for Complex64 {
    fn conjugate(self) -> Self {
        self.conj()
    }
    fn modulus(self) -> f64 {
        self.norm()
    }
    fn stored<'a>(matrix: &CsMat<Self>) -> f2p::Result<Problem<'a, Self>> {
        Problem::hermitian(matrix)
    }
    fn applied(operator: &dyn FallibleOperator<Self>) -> f2p::Result<Problem<'_, Self>> {
        Problem::from_hermitian_operator(operator)
    }
}

/// A copy of the arrays of a square CSR or CSC matrix, not yet checked.
pub struct Compressed<T> {
    name: String,
    dim: usize,
    by_rows: bool,
    starts: Vec<usize>,
    indices: Vec<usize>,
    values: Vec<T>,
    /// Mirrored entries may differ by this share of their rows' largest.
    rounding: f64,
}

impl<T: Entry> Compressed<T> {
    /// Copies a `pyf2p._matrices.Stored`.
    pub fn copied_from(stored: &Bound<'_, PyAny>) -> PyResult<Self> {
        let values: PyReadonlyArray1<'_, T> = stored.getattr("data")?.extract()?;
        Ok(Self {
            name: stored.getattr("name")?.extract()?,
            dim: stored.getattr("dim")?.extract()?,
            by_rows: stored.getattr("by_rows")?.extract()?,
            starts: widened(&stored.getattr("indptr")?)?,
            indices: widened(&stored.getattr("indices")?)?,
            values: values.as_slice()?.to_vec(),
            rounding: stored.getattr("rounding")?.extract()?,
        })
    }

    /// Gives the matrix to `accept`. If that refuses one that is Hermitian to the rounding of the
    /// user's type, it is given (A + Aᴴ)/2.
    pub fn offer<R>(self, accept: impl Fn(&CsMat<T>) -> f2p::Result<R>) -> Result<R, Failure> {
        let rounding = self.rounding;
        let matrix = self.canonical()?;
        Ok(accept(&matrix)
            .or_else(|refusal| accept(&averaged(&matrix, rounding).ok_or(refusal)?))?)
    }

    fn canonical(mut self) -> Result<CsMat<T>, Failure> {
        let damaged = |cause: &str| {
            Failure::Invalid(format!("{} is damaged: {cause}; build it again", self.name))
        };
        let used = self.starts.last().copied().unwrap_or(0);
        if self.starts.len() != self.dim + 1 || self.starts[0] != 0 || !self.starts.is_sorted() {
            return Err(damaged("its indptr must ascend from 0, with one entry more than rows"));
        } else if used > self.indices.len().min(self.values.len()) {
            return Err(damaged("its indptr points past the end of its indices or data"));
        }
        self.indices.truncate(used);
        self.values.truncate(used);
        if self.indices.iter().any(|&index| index >= self.dim) {
            return Err(damaged("one of its indices lies outside its shape"));
        }
        let ascends = |ends: &[usize]| self.indices[ends[0]..ends[1]].is_sorted_by(|a, b| a < b);
        let (starts, indices, values) = if self.starts.windows(2).all(ascends) {
            (self.starts, self.indices, self.values)
        } else {
            summed(&self.starts, &self.indices, &self.values)
        };
        let build = if self.by_rows { CsMat::try_new } else { CsMat::try_new_csc };
        build((self.dim, self.dim), starts, indices, values)
            .map_err(|(.., cause)| damaged(&cause.to_string()))
    }
}

/// A negative index becomes one that is too large.
fn widened(indices: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
    let widen = |index: i64| usize::try_from(index).unwrap_or(usize::MAX);
    if let Ok(narrow) = indices.extract::<PyReadonlyArray1<'_, i32>>() {
        return Ok(narrow.as_slice()?.iter().map(|&index| widen(index.into())).collect());
    }
    let wide: PyReadonlyArray1<'_, i64> = indices.extract()?;
    Ok(wide.as_slice()?.iter().copied().map(widen).collect())
}

/// Sorts each line, and adds up its duplicates.
fn summed<T: Entry>(
    starts: &[usize],
    indices: &[usize],
    values: &[T],
) -> (Vec<usize>, Vec<usize>, Vec<T>) {
    let (mut new_starts, mut new_indices, mut sums) = (vec![0], Vec::new(), Vec::new());
    let mut line = Vec::new();
    for ends in starts.windows(2) {
        line.clear();
        line.extend((ends[0]..ends[1]).map(|k| (indices[k], values[k])));
        line.sort_by_key(|entry| entry.0);
        for copies in line.chunk_by(|a, b| a.0 == b.0) {
            new_indices.push(copies[0].0);
            sums.push(copies.iter().fold(T::default(), |sum, entry| sum + entry.1));
        }
        new_starts.push(sums.len());
    }
    (new_starts, new_indices, sums)
}

/// (A + Aᴴ)/2, if mirrored entries differ by `rounding` at most, on the scale of their two rows.
fn averaged<T: Entry>(matrix: &CsMat<T>, rounding: f64) -> Option<CsMat<T>> {
    let adjoint = matrix.transpose_view().to_other_storage().map(|x| x.conjugate());
    let mut sizes = vec![0.0f64; matrix.rows()];
    matrix.iter().for_each(|(x, (row, _))| sizes[row] = sizes[row].max(x.modulus()));
    let mut filled = Vec::from_iter(sizes.iter().copied().filter(|&size| size > 0.0));
    filled.sort_unstable_by(f64::total_cmp);
    let typical = *filled.get(filled.len() / 2)?;
    // The smaller row decides, so that one huge entry hides nothing, unless that row is itself only
    // the rounding of an ordinary one.
    let allowed = |first: f64, second: f64| {
        let (smaller, noise) = (first.min(second), rounding * first.max(second).min(typical));
        if smaller <= noise { noise } else { rounding * smaller }
    };
    let (mut starts, mut indices, mut halves) = (vec![0], Vec::new(), Vec::new());
    for (i, lines) in matrix.outer_iterator().zip(adjoint.outer_iterator()).enumerate() {
        for (j, &entry) in lines.0.iter() {
            let difference = (entry - lines.1.get(j).copied().unwrap_or_default()).modulus();
            if !difference.is_finite() || difference > allowed(sizes[i], sizes[j]) {
                return None;
            }
        }
        for (j, &entry) in lines.0.iter().chain(lines.1.iter()) {
            indices.push(j);
            halves.push(entry * T::from(0.5));
        }
        starts.push(halves.len());
    }
    let (starts, indices, values) = summed(&starts, &indices, &halves);
    let build = if matrix.is_csr() { CsMat::try_new } else { CsMat::try_new_csc };
    build(matrix.shape(), starts, indices, values).ok()
}
