//! Matrices and blocks in the files that a program reads.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use f2p::Block;
use f2p::num_complex::Complex64;
use f2p::sprs::CsMat;
use f2p_matrices::AnyMatrix;
use serde::Serialize;

use crate::error::{Result, at};
use crate::files;

/// A matrix's rows as three arrays, under SciPy's names.
#[derive(Serialize)]
pub(super) struct Rows {
    indptr: PathBuf,
    indices: PathBuf,
    data: PathBuf,
}

/// Writes a matrix beside `stem`, unless an earlier run has. Returns its Matrix Market file too.
pub(super) fn matrix(matrix: &AnyMatrix, stem: &Path) -> Result<(PathBuf, Rows)> {
    match matrix {
        AnyMatrix::Real(matrix) => entries(matrix, stem, false),
        AnyMatrix::Complex(matrix) => entries(matrix, stem, true),
    }
}

fn entries<T: Copy + Into<Complex64>>(
    matrix: &CsMat<T>,
    stem: &Path,
    is_complex: bool,
) -> Result<(PathBuf, Rows)> {
    let (field, kind, reals) = if is_complex { ("complex", "<c16", 2) } else { ("real", "<f8", 1) };
    let parts = |&entry: &T| {
        let Complex64 { re, im } = entry.into();
        [re, im].into_iter().take(reals)
    };
    let once = |extension: &str, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
        let path = stem.with_extension(extension);
        let stamp_path = stem.with_extension(format!("{extension}.stamp"));
        // A program may have changed the file in place.
        let stamp =
            || path.metadata().map(|file| format!("{} {:?}", file.len(), file.modified().ok()));
        if stamp().ok().is_none_or(|stamp| files::read_text(&stamp_path).ok() != Some(stamp)) {
            files::write_with(&path, |file| fill(file).map_err(at(&path)))?;
            files::write(&stamp_path, stamp().map_err(at(&path))?)?;
        }
        Ok::<_, crate::error::Error>(path)
    };
    let market = once("mtx", &|file| {
        let (n, count) = (matrix.rows(), matrix.nnz());
        writeln!(file, "%%MatrixMarket matrix coordinate {field} general\n{n} {n} {count}")?;
        matrix.iter().try_for_each(|(entry, (row, column))| {
            write!(file, "{} {}", row + 1, column + 1)?;
            parts(entry).try_for_each(|part| write!(file, " {part:e}"))?;
            writeln!(file)
        })
    })?;
    let integers = |file: &mut dyn Write, list: &[usize]| {
        array(file, "<i8", &[list.len()], list.iter().map(|&index| (index as i64).to_le_bytes()))
    };
    let data = || matrix.data().iter().flat_map(parts).map(f64::to_le_bytes);
    let rows = Rows {
        indptr: once("indptr.npy", &|file| integers(file, &matrix.proper_indptr()))?,
        indices: once("indices.npy", &|file| integers(file, matrix.indices()))?,
        data: once("data.npy", &|file| array(file, kind, &[matrix.nnz()], data()))?,
    };
    Ok((market, rows))
}

pub(super) fn block(block: &Block, path: &Path) -> Result<()> {
    let shape = [block.nrows(), block.ncols()];
    let row = |row| (0..shape[1]).filter_map(move |column| block.get(row, column));
    let entries = (0..shape[0]).flat_map(row).map(f64::to_le_bytes);
    files::write_with(path, |file| array(file, "<f8", &shape, entries).map_err(at(path)))
}

/// An `.npy` file by rows, which is the order that a hand-written reader expects.
fn array(
    file: &mut dyn Write,
    kind: &str,
    shape: &[usize],
    mut words: impl Iterator<Item = [u8; 8]>,
) -> io::Result<()> {
    let shape = match shape {
        [length] => format!("{length},"),
        _ => Vec::from_iter(shape.iter().map(usize::to_string)).join(", "),
    };
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape}), }}");
    // Version 1.0, and a header of 118 bytes, so that the data start at byte 128.
    file.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
    writeln!(file, "{header:<117}")?;
    words.try_for_each(|word| file.write_all(&word))
}
