//! The files of `scipy.sparse.save_npz`: a zip archive of NumPy arrays.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use super::Parsed;
use super::binary::{Collector, Kind, Numbers, Scalar, damaged, read_all, read_exactly};
use crate::error::Fault;
use crate::limits;
use crate::text::excerpt;

const MAX_HEADER_BYTES: u64 = 1 << 16;
/// Enough for the members that only describe the matrix.
const DESCRIPTION_LENGTH: usize = 64;

pub fn read(input: &mut dyn Read) -> Result<Parsed, Fault> {
    let archive = ZipArchive::new(Cursor::new(read_all(input)?)).map_err(io::Error::from)?;
    let mut file = Npz { archive, shape: (1, 1) };
    let mut format = file.array("format", DESCRIPTION_LENGTH)?.numbers.bytes;
    format.retain(|&byte| byte != 0);
    let shape = file.array("shape", DESCRIPTION_LENGTH)?.numbers;
    if shape.len() != 2 {
        return Err(Fault::invalid(format!(
            "the array has {} dimensions, and a matrix has 2",
            shape.len()
        )));
    }
    let (rows, columns) = (shape.count(0)?, shape.count(1)?);
    file.shape = (rows as u64, columns as u64);
    let data = file.array("data", usize::MAX)?;
    let size = data.numbers.len();
    let mut entries = Collector::new(rows, columns, size)?;
    match (&format[..], &data.shape[..]) {
        (b"csr", [_]) => file.compressed(rows, size, |row, column, at| {
            entries.push(row, column, data.value(&[at])?)
        })?,
        (b"csc", [_]) => file.compressed(columns, size, |column, row, at| {
            entries.push(row, column, data.value(&[at])?)
        })?,
        (b"bsr", &[blocks, height @ 1..=usize::MAX, width @ 1..=usize::MAX]) => {
            file.compressed(rows / height, blocks, |row, column, at| {
                (0..height).flat_map(|i| (0..width).map(move |j| (i, j))).try_for_each(|(i, j)| {
                    let column = column.saturating_mul(width).saturating_add(j);
                    entries.push(row * height + i, column, data.value(&[at, i, j])?)
                })
            })?;
        }
        (b"coo", [_]) if file.archive.index_for_name("coords.npy").is_some() => {
            let coords = file.array("coords", 2 * size)?;
            let index = |axis, at| coords.numbers.count(coords.position(&[axis, at])?);
            for at in 0..size {
                entries.push(index(0, at)?, index(1, at)?, data.value(&[at])?)?;
            }
        }
        (b"coo", [_]) => {
            let (row, column) =
                (file.array("row", size)?.numbers, file.array("col", size)?.numbers);
            for at in 0..size {
                entries.push(row.count(at)?, column.count(at)?, data.value(&[at])?)?;
            }
        }
        (b"dia", &[diagonals, length]) => {
            let offsets = file.array("offsets", diagonals)?.numbers;
            for diagonal in 0..diagonals {
                let offset = offsets.value(diagonal)? as i64;
                for column in 0..length.min(columns) {
                    let row = usize::try_from((column as i64).saturating_sub(offset));
                    if let Some(row) = row.ok().filter(|&row| row < rows) {
                        entries.push(row, column, data.value(&[diagonal, column])?)?;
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
    entries.finish()
}

struct Npz {
    archive: ZipArchive<Cursor<Vec<u8>>>,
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
        for (line, range) in pointers.ranges(lines)?.enumerate() {
            range?.try_for_each(|at| entry(line, indices.count(at)?, at))?;
        }
        Ok(())
    }

    fn array(&mut self, name: &str, most: usize) -> Result<Array, Fault> {
        let mut member = match self.archive.by_name(&format!("{name}.npy")) {
            Err(ZipError::FileNotFound) => {
                return Err(Fault::invalid(format!(
                    "this zip archive has no {name}.npy, so scipy.sparse.save_npz did not write it; \
                     save the matrix that way, or unpack the archive and give the matrix file"
                )));
            }
            member => member.map_err(io::Error::from)?,
        };
        let array = Array::read(&mut member, |count| {
            if count > most {
                return Err(damaged(&format!("{name}.npy is longer than the matrix allows")));
            }
            limits::check_size(self.shape.0, self.shape.1, count as u64)
        })?;
        // Reading on to the end also verifies the checksum.
        match member.read(&mut [0])? {
            0 => Ok(array),
            _ => Err(damaged(&format!("{name}.npy is longer than its header says"))),
        }
    }
}

struct Array {
    numbers: Numbers,
    shape: Vec<usize>,
    column_major: bool,
}

impl Array {
    /// Reads a `.npy` stream, if `admit` accepts the count of numbers that it declares.
    fn read(
        input: &mut dyn Read,
        admit: impl Fn(usize) -> Result<(), Fault>,
    ) -> Result<Self, Fault> {
        let width = match read_exactly(input, 8)?.strip_prefix(b"\x93NUMPY") {
            Some([1, _]) => 2,
            Some([2 | 3, _]) => 4,
            _ => return Err(damaged("a member is not a NumPy array")),
        };
        let length =
            read_exactly(input, width)?.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
        let header = read_exactly(input, length.min(MAX_HEADER_BYTES))?;
        let header = String::from_utf8_lossy(&header).replace([' ', 'L'], "");
        let between = |start: &str, end: char| Some(header.split_once(start)?.1.split_once(end)?.0);
        let sides = |text: &str| text.split_terminator(',').map(|side| side.parse().ok()).collect();
        let (Some(code), Some::<Vec<usize>>(shape)) =
            (between("'descr':'", '\''), between("'shape':(", ')').and_then(sides))
        else {
            return Err(damaged("an array's header is unreadable"));
        };
        let (scalar, per_item) = scalar(code)?;
        let count = shape.iter().fold(per_item, |count, &side| count.saturating_mul(side));
        admit(count)?;
        let bytes = read_exactly(input, count as u64 * scalar.width as u64)?;
        let column_major = header.contains("'fortran_order':True");
        Ok(Self { numbers: Numbers { scalar, bytes }, shape, column_major })
    }

    fn value(&self, index: &[usize]) -> Result<f64, Fault> {
        self.numbers.value(self.position(index)?)
    }

    fn position(&self, index: &[usize]) -> Result<usize, Fault> {
        let axes = index.iter().zip(&self.shape);
        if index.len() != self.shape.len() || axes.clone().any(|(at, side)| at >= side) {
            return Err(damaged("an array is too short"));
        }
        let step = |position, (at, side): (&usize, &usize)| position * side + at;
        Ok(if self.column_major { axes.rfold(0, step) } else { axes.fold(0, step) })
    }
}

/// Decodes a type such as `<f8`, and says how many numbers make one item.
fn scalar(code: &str) -> Result<(Scalar, usize), Fault> {
    let size = code.get(2..).and_then(|size| size.parse().ok());
    let (kind, width, per_item) = match (code.as_bytes().get(1), size) {
        (Some(b'c'), _) => return Err(Fault::Complex),
        (Some(b'f'), Some(width @ (4 | 8))) => (Kind::Float, width, 1),
        (Some(b'i'), Some(width @ (1 | 2 | 4 | 8))) => (Kind::Signed, width, 1),
        (Some(b'u' | b'b'), Some(width @ (1 | 2 | 4 | 8))) => (Kind::Unsigned, width, 1),
        (Some(b'S'), Some(letters @ 1..)) => (Kind::Unsigned, 1, letters),
        (Some(b'U'), Some(letters @ 1..)) => (Kind::Unsigned, 4, letters),
        _ => {
            return Err(Fault::invalid(format!(
                "the NumPy type `{}` is not supported; save A.astype(float) instead",
                excerpt(code.as_bytes())
            )));
        }
    };
    Ok((Scalar { kind, width, big_endian: code.starts_with('>') }, per_item))
}
