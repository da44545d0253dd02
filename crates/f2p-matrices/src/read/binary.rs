//! Arrays of binary numbers, and the sparse layouts that MATLAB and SciPy build from them.

use std::io::{self, Read};
use std::ops::Range;

use super::{Parsed, triangles};
use crate::assemble::Entry;
use crate::error::Fault;
use crate::limits::{self, SLACK_BYTES};

/// Reads a whole stream for a format that needs to seek.
pub fn read_all(input: &mut dyn Read) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    loop {
        let step = SLACK_BYTES.max(bytes.len() as u64);
        limits::check_memory(step, "the file's contents")?;
        if (input.take(step).read_to_end(&mut bytes)? as u64) < step {
            return Ok(bytes);
        }
    }
}

/// Reads `length` bytes, allocating only as they arrive.
pub fn read_exactly(input: &mut dyn Read, length: u64) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    if (input.take(length).read_to_end(&mut bytes)? as u64) < length {
        return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
    }
    Ok(bytes)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Signed,
    Unsigned,
    Float,
}

/// How one number is stored. Integers have 1, 2, 4 or 8 bytes, and floats 4 or 8.
#[derive(Clone, Copy)]
pub struct Scalar {
    pub kind: Kind,
    pub width: usize,
    pub big_endian: bool,
}

pub struct Numbers {
    pub scalar: Scalar,
    pub bytes: Vec<u8>,
}

impl Numbers {
    pub fn len(&self) -> usize {
        self.bytes.len() / self.scalar.width
    }

    pub fn value(&self, at: usize) -> Result<f64, Fault> {
        let Scalar { kind, width, big_endian } = self.scalar;
        if at >= self.len() {
            return Err(damaged("an array is too short"));
        }
        let bytes = self.bytes[at * width..][..width].iter();
        let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = if big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) };
        let unused = 64 - 8 * width;
        Ok(match kind {
            Kind::Unsigned => bits as f64,
            Kind::Signed => ((bits << unused) as i64 >> unused) as f64,
            Kind::Float if width == 4 => f32::from_bits(bits as u32).into(),
            Kind::Float => f64::from_bits(bits),
        })
    }

    /// A size, pointer or index.
    pub fn count(&self, at: usize) -> Result<usize, Fault> {
        let value = self.value(at)?;
        let count = value as usize;
        if count as f64 == value {
            Ok(count)
        } else {
            Err(damaged(&format!("{value:?} is no size or index")))
        }
    }

    /// Takes these as pointers, and gives the range of each of `lines` rows or columns.
    pub fn ranges(
        &self,
        lines: usize,
    ) -> Result<impl Iterator<Item = Result<Range<usize>, Fault>>, Fault> {
        if self.len() != lines + 1 || self.count(0)? != 0 {
            return Err(damaged("the pointers do not fit the shape"));
        }
        Ok((0..lines).map(|line| match (self.count(line)?, self.count(line + 1)?) {
            (start, end) if start <= end => Ok(start..end),
            _ => Err(damaged("the pointers decrease")),
        }))
    }
}

pub fn damaged(cause: &str) -> Fault {
    Fault::invalid(format!("the file is damaged: {cause}; save or copy it again"))
}

/// Gathers entries with 0-based indices, checking each against the shape.
pub struct Collector {
    shape: (usize, usize),
    batches: Vec<Vec<Entry>>,
}

impl Collector {
    pub fn new(rows: usize, columns: usize, entries: usize) -> Result<Self, Fault> {
        let storage = triangles::Storage::General;
        let shape = triangles::check_shape(rows as u64, columns as u64, entries as u64, storage)?;
        Ok(Self { shape, batches: Vec::new() })
    }

    pub fn push(&mut self, row: usize, column: usize, value: f64) -> Result<(), Fault> {
        let (rows, columns) = self.shape;
        if row >= rows || column >= columns {
            return Err(damaged(&format!(
                "the 0-based index ({row}, {column}) is out of range for {rows} x {columns}"
            )));
        }
        if value != 0.0 {
            let entry = Entry { row: row as u32, column: column as u32, value };
            match self.batches.last_mut() {
                Some(batch) if batch.len() < triangles::BATCH_ENTRIES => batch.push(entry),
                _ => self.batches.push(vec![entry]),
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Parsed, Fault> {
        triangles::general(self.shape, self.batches)
    }
}
