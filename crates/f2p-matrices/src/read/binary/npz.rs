//! Zip archives of NumPy arrays: one sparse matrix from `scipy.sparse.save_npz`, or the dense
//! arrays of `numpy.savez`.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use super::npy::{Array, Header, not_two_dimensions, overlong, pickled};
use crate::error::Fault;
use crate::limits;
use crate::parsed::Parsed;
use crate::read::choice::{Variable, read_chosen};
use crate::read::entries::{Collector, damaged};
use crate::read::format::Context;
use crate::text::excerpt;

type Archive = ZipArchive<Cursor<Vec<u8>>>;

/// Enough for the members that only describe the matrix.
const DESCRIPTION_LENGTH: usize = 64;

pub fn is_npz(archive: &Archive) -> bool {
    is_sparse(archive) || archive.file_names().all(|name| name.ends_with(".npy"))
}

fn is_sparse(archive: &Archive) -> bool {
    ["format.npy", "shape.npy"].iter().all(|name| archive.index_for_name(name).is_some())
}

pub fn read(archive: Archive, context: Context) -> Result<Parsed, Fault> {
    if is_sparse(&archive) {
        context.refuse_selector()?;
        read_sparse(archive)
    } else {
        read_dense(archive, context)
    }
}

fn read_dense(mut archive: Archive, context: Context) -> Result<Parsed, Fault> {
    let (mut variables, mut numbers) = (Vec::new(), Vec::new());
    for number in 0..archive.len() {
        let member = archive.by_index(number).map_err(io::Error::from)?;
        let name = excerpt(member.name().trim_end_matches(".npy").as_bytes());
        let header = Header::read(&mut context.meter.unpacked(member))?;
        // A pickle may be the very matrix that is meant, so nothing beside it is taken unasked.
        if header.is_pickle() && context.wanted.is_none_or(|wanted| wanted == name) {
            return Err(pickled());
        }
        if let [rows, columns] = header.shape[..] {
            variables.push(Variable { name, shape: (rows, columns), sparse: false });
            numbers.push(number);
        }
    }
    if variables.is_empty() {
        return Err(Fault::invalid(
            "the NumPy file holds no array of two dimensions; save a sparse matrix with \
             scipy.sparse.save_npz",
        ));
    }
    read_chosen("the NumPy file", &variables, context.wanted, |at| {
        let mut member = archive.by_index(numbers[at]).map_err(io::Error::from)?;
        let parsed = Header::read(&mut member)?.matrix(&mut member)?;
        expect_end(&mut member).map(|()| parsed)
    })
}

/// Reading on to the end also verifies the checksum.
fn expect_end(member: &mut dyn Read) -> Result<(), Fault> {
    match member.read(&mut [0])? {
        0 => Ok(()),
        _ => Err(overlong()),
    }
}

fn read_sparse(archive: Archive) -> Result<Parsed, Fault> {
    let mut file = Npz { archive, shape: (1, 1) };
    let mut format = file.array("format", DESCRIPTION_LENGTH)?.numbers.bytes;
    format.retain(|&byte| byte != 0);
    let shape = file.array("shape", DESCRIPTION_LENGTH)?.numbers;
    if shape.len() != 2 {
        return Err(not_two_dimensions(shape.len()));
    }
    let (rows, columns) = (shape.count(0)?, shape.count(1)?);
    file.shape = (rows as u64, columns as u64);
    let data = file.array("data", usize::MAX)?;
    let size = data.numbers.len();
    let mut entries = Collector::new(rows, columns, size)?;
    match (&format[..], &data.header.shape[..]) {
        (b"csr", [_]) => file.compressed(rows, size, |row, column, at| {
            entries.push(row, column, data.entry(&[at])?)
        })?,
        (b"csc", [_]) => file.compressed(columns, size, |column, row, at| {
            entries.push(row, column, data.entry(&[at])?)
        })?,
        (b"bsr", &[blocks, height @ 1..=usize::MAX, width @ 1..=usize::MAX]) => {
            file.compressed(rows / height, blocks, |row, column, at| {
                (0..height).flat_map(|i| (0..width).map(move |j| (i, j))).try_for_each(|(i, j)| {
                    let column = column.saturating_mul(width).saturating_add(j);
                    entries.push(row * height + i, column, data.entry(&[at, i, j])?)
                })
            })?;
        }
        (b"coo", [_]) if file.archive.index_for_name("coords.npy").is_some() => {
            let coords = file.array("coords", 2 * size)?;
            let index = |axis, at| coords.numbers.count(coords.position(&[axis, at])?);
            for at in 0..size {
                entries.push(index(0, at)?, index(1, at)?, data.entry(&[at])?)?;
            }
        }
        (b"coo", [_]) => {
            let (row, column) =
                (file.array("row", size)?.numbers, file.array("col", size)?.numbers);
            for at in 0..size {
                entries.push(row.count(at)?, column.count(at)?, data.entry(&[at])?)?;
            }
        }
        (b"dia", &[diagonals, length]) => {
            let offsets = file.array("offsets", diagonals)?.numbers;
            for diagonal in 0..diagonals {
                let offset = offsets.value(diagonal)? as i64;
                for column in 0..length.min(columns) {
                    let row = usize::try_from((column as i64).saturating_sub(offset));
                    if let Some(row) = row.ok().filter(|&row| row < rows) {
                        entries.push(row, column, data.entry(&[diagonal, column])?)?;
                    }
                }
            }
        }
        _ => {
            return Err(damaged(&format!(
                "the format `{}` is unknown or does not fit the data",
                excerpt(&format)
            )));
        }
    }
    entries.finish(data.numbers.kind.precision())
}

struct Npz {
    archive: Archive,
    /// The matrix's, once known. It limits the length of every array.
    shape: (u64, u64),
}

impl Npz {
    /// Calls `entry` with the outer index, inner index and position of each stored item.
    fn compressed(
        &mut self,
        lines: usize,
        size: usize,
        mut entry: impl FnMut(usize, usize, usize) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let pointers = self.array("indptr", lines + 1)?.numbers;
        let indices = self.array("indices", size)?.numbers;
        pointers.each_stored(lines, |line, at| entry(line, indices.count(at)?, at))
    }

    fn array(&mut self, name: &str, most: usize) -> Result<Array, Fault> {
        let mut member = match self.archive.by_name(&format!("{name}.npy")) {
            Err(ZipError::FileNotFound) => {
                return Err(damaged(&format!("{name}.npy is missing")));
            }
            member => member.map_err(io::Error::from)?,
        };
        let header = Header::read(&mut member)?;
        if header.count()? > most {
            return Err(damaged(&format!("{name}.npy is longer than the matrix allows")));
        }
        limits::check_size(self.shape.0, self.shape.1, header.count()? as u64)?;
        let array = header.array(&mut member)?;
        expect_end(&mut member).map(|()| array)
    }
}
