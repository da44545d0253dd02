//! Checking that a user's matrix is square, finite and symmetric or Hermitian.

use num_complex::Complex64;
use sprs::CsMatView;

use super::csr::{Csr, merge};
use crate::scalar::Number;
use crate::{Error, Result, dense};

/// Mirrored entries may differ by this much, relative to their rows, and are then averaged.
pub(super) const SYMMETRY_ROUNDING: f64 = 16.0 * f64::EPSILON;

pub(super) fn check_size(rows: usize) -> Result<()> {
    if (1..=i32::MAX as usize).contains(&rows) { Ok(()) } else { Err(Error::Size { rows }) }
}

/// The matrix without its explicit zeros.
pub fn checked<T: Number>(matrix: CsMatView<'_, T>) -> Result<Csr> {
    checked_within(matrix, SYMMETRY_ROUNDING)
}

/// The same, where mirrored entries may differ by the share `rounding` of their rows.
pub fn checked_within<T: Number>(matrix: CsMatView<'_, T>, rounding: f64) -> Result<Csr> {
    let (rows, columns) = matrix.shape();
    if rows != columns {
        return Err(Error::NotSquare { rows, columns });
    }
    check_size(rows)?;
    let is_infinite = |x: &T| !x.to_complex().is_finite();
    if matrix.data().iter().any(is_infinite)
        && let Some((entry, (row, column))) = matrix.iter().find(|entry| is_infinite(entry.0))
    {
        let Complex64 { re, im } = entry.to_complex();
        return Err(Error::NotFinite { row, column, value: if re.is_finite() { im } else { re } });
    }
    let mut lines = matrix.outer_iterator();
    let outer = Csr::from_rows(rows, matrix.nnz(), |_, row| {
        let Some(line) = lines.next() else { return };
        let entries = line.iter().map(|(j, x)| (j as u32, x.to_complex()));
        row.extend(entries.filter(|entry| entry.1 != Complex64::ZERO));
    });
    if (matrix.is_csr() || !outer.is_complex()) && is_exactly_hermitian(&outer) {
        return Ok(outer);
    }
    let inner = outer.transposed();
    if matrix.is_csr() {
        averaged(&outer, &inner, rounding)
    } else {
        averaged(&inner, &outer, rounding)
    }
}

/// Needs no transposed copy: going down the rows meets each earlier row's entries in their order.
fn is_exactly_hermitian(matrix: &Csr) -> bool {
    let sparse = matrix.sparse();
    let mut unmatched = Vec::with_capacity(matrix.dim());
    for (i, ends) in sparse.starts.windows(2).enumerate() {
        let mut k = ends[0];
        unmatched.push(k + sparse.columns[k..ends[1]].partition_point(|&j| (j as usize) < i));
        while k < ends[1] && sparse.columns[k] as usize <= i {
            let j = sparse.columns[k] as usize;
            let mirror = unmatched[j];
            if mirror >= sparse.starts[j + 1]
                || sparse.columns[mirror] as usize != i
                || sparse.entry(mirror) != sparse.entry(k).conj()
            {
                return false;
            }
            (unmatched[j], k) = (mirror + 1, k + 1);
        }
    }
    unmatched == sparse.starts[1..]
}

/// How far the entries that join rows of these sizes may differ. The smaller row decides, so that one
/// huge entry hides nothing, unless that row is itself only the rounding of an ordinary one.
fn allowed_asymmetry(first: f64, second: f64, typical: f64, rounding: f64) -> f64 {
    let (smaller, noise) = (first.min(second), rounding * first.max(second).min(typical));
    if smaller <= noise { noise } else { rounding * smaller }
}

/// (A + Aᴴ)/2, if that changes A by rounding alone.
fn averaged(matrix: &Csr, transposed: &Csr, rounding: f64) -> Result<Csr> {
    let size = |i| dense::largest(matrix.row_moduli(i).map(|entry| entry.1));
    let sizes = Vec::from_iter((0..matrix.dim()).map(size));
    let mut filled = Vec::from_iter(sizes.iter().copied().filter(|&size| size > 0.0));
    let middle = filled.len().saturating_sub(1) / 2;
    let typical = *filled.select_nth_unstable_by(middle, f64::total_cmp).1;
    let (mut worst, mut symmetric) = ((0.0, None), true);
    let csr = Csr::from_rows(matrix.dim(), matrix.entries(), |row, out| {
        for (column, value, mirrored) in merge(matrix.row_entries(row), transposed.row_entries(row))
        {
            let allowed = allowed_asymmetry(sizes[row], sizes[column], typical, rounding);
            let difference = (value - mirrored.conj()).norm();
            if difference > worst.0 && difference > allowed {
                worst = (difference, Some((row, column, value, mirrored)));
            }
            symmetric &= (value - mirrored).norm() <= allowed;
            let mean =
                Complex64::new(value.re.midpoint(mirrored.re), value.im.midpoint(-mirrored.im));
            if mean != Complex64::ZERO {
                out.push((column as u32, mean));
            }
        }
    });
    let Some((row, column, value, mirrored)) = worst.1 else { return Ok(csr) };
    Err(if !matrix.is_complex() {
        Error::NotSymmetric { row, column, value: value.re, mirrored: mirrored.re }
    } else if row == column {
        Error::DiagonalNotReal { row, value }
    } else if symmetric {
        Error::ComplexSymmetric { row, column, value }
    } else {
        Error::NotHermitian { row, column, value, mirrored }
    })
}
