//! MATLAB's MAT-file versions 5 to 7: tagged elements, each perhaps compressed.
//!
//! Elements are streamed, so a variable that is not wanted costs no memory, and no declared size is
//! trusted.

use std::io::{self, Read};

use super::binary::{Collector, Kind, Numbers, Scalar, damaged, read_all, read_exactly};
use super::{Context, Parsed, no_single_matrix};
use crate::error::Fault;
use crate::text::excerpt;

const HEADER_BYTES: usize = 128;
const MATRIX_ELEMENT: u32 = 14;
const COMPRESSED_ELEMENT: u32 = 15;
const STRUCT_CLASS: usize = 2;
const SPARSE_CLASS: usize = 5;
const DENSE_CLASSES: std::ops::RangeInclusive<usize> = 6..=15;
const COMPLEX_FLAG: usize = 0x800;
const LOGICAL_FLAG: usize = 0x200;
/// The most numbers in an element that only describes an array.
const DESCRIPTION_LENGTH: usize = 1 << 20;
const MAX_NESTING: usize = 8;
const MAX_LISTED: usize = 20;

pub fn is_matlab(head: &[u8]) -> bool {
    head.get(..19).is_some_and(|text| text.starts_with(b"MATLAB ") && text.ends_with(b" MAT-file"))
        || matches!(head.get(124..HEADER_BYTES), Some(b"\0\x01IM" | b"\x01\0MI"))
}

/// Reads the wanted variable, else the collection's `Problem.A`, else the only sparse matrix, else
/// the only dense one.
pub fn read(head: &[u8], input: &mut dyn Read, context: Context) -> Result<Parsed, Fault> {
    // Some releases write "MATLAB 7.0" in the text of such a file, so the version field counts too.
    let version = head.get(124..HEADER_BYTES);
    if head.starts_with(b"MATLAB 7.3") || matches!(version, Some(b"\0\x02IM" | b"\x02\0MI")) {
        return Err(Fault::invalid(
            "this is a MATLAB v7.3 (HDF5) file; in MATLAB, load it and save the matrix again with \
             save('matrix.mat', 'A', '-v7')",
        ));
    }
    let file = read_all(input)?;
    let (header, elements) =
        file.split_at_checked(HEADER_BYTES).ok_or_else(|| damaged("the header is cut short"))?;
    let mut scan = Scan {
        big_endian: header.ends_with(b"MI"),
        context,
        target: context.wanted.unwrap_or("Problem.A").into(),
        found: None,
        sparse: Vec::new(),
        dense: Vec::new(),
    };
    scan.file(elements)?;
    if let Some(parsed) = scan.found.take() {
        return Ok(parsed);
    }
    let names = match context.wanted {
        None if !scan.sparse.is_empty() => scan.sparse.clone(),
        _ => [&scan.sparse[..], &scan.dense[..]].concat(),
    };
    if let ([only], None) = (&names[..], context.wanted) {
        scan.target = only.clone();
        scan.file(elements)?;
    }
    scan.found.ok_or_else(|| no_single_matrix("the MATLAB file", context.wanted, &names))
}

/// A pass over the variables that reads `target` and lists the other matrices.
struct Scan<'a> {
    big_endian: bool,
    context: Context<'a>,
    target: String,
    found: Option<Parsed>,
    sparse: Vec<String>,
    dense: Vec<String>,
}

impl Scan<'_> {
    fn file(&mut self, mut rest: &[u8]) -> Result<(), Fault> {
        while !rest.is_empty() && self.found.is_none() {
            let (kind, length) = (self.word(&mut rest)?, self.word(&mut rest)?);
            let mut element = (rest.split_off(..length as usize))
                .ok_or_else(|| io::Error::from(io::ErrorKind::UnexpectedEof))?;
            match kind {
                MATRIX_ELEMENT => self.array(&mut element, None, 0)?,
                COMPRESSED_ELEMENT => {
                    let meter = self.context.meter;
                    let mut unpacked = meter.unpacked(flate2::bufread::ZlibDecoder::new(element));
                    let length = self.array_length(&mut unpacked)?;
                    self.array(&mut unpacked.by_ref().take(length), None, 0)?;
                    if self.found.is_some() {
                        // The checksum is at the very end.
                        io::copy(&mut unpacked, &mut io::sink())?;
                    }
                }
                _ => return Err(damaged("a variable has an unknown type")),
            }
        }
        Ok(())
    }

    /// Looks at one variable, or at the struct field called `field`.
    fn array(
        &mut self,
        input: &mut dyn Read,
        field: Option<String>,
        depth: usize,
    ) -> Result<(), Fault> {
        let description = self.numbers(input, DESCRIPTION_LENGTH)?;
        let flags = description.count(0)?;
        let class = flags & 0xff;
        if ![STRUCT_CLASS, SPARSE_CLASS].contains(&class) && !DENSE_CLASSES.contains(&class) {
            return Ok(());
        }
        let sides = self.numbers(input, DESCRIPTION_LENGTH)?;
        let own_name = self.numbers(input, DESCRIPTION_LENGTH)?.bytes;
        let name = field.unwrap_or_else(|| excerpt(&own_name));
        // The nameless variable holds the data of MATLAB's objects.
        if sides.len() != 2 || name.is_empty() {
            return Ok(());
        }
        let (rows, columns) = (sides.count(0)?, sides.count(1)?);
        if class == STRUCT_CLASS {
            if (rows, columns) == (1, 1) && depth < MAX_NESTING {
                self.fields(input, &name, depth)?;
            }
        } else if name == self.target {
            if flags & COMPLEX_FLAG != 0 {
                return Err(Fault::Complex);
            }
            self.found = Some(self.context.meter.suspended(|| match class {
                SPARSE_CLASS => {
                    let logical = flags & LOGICAL_FLAG != 0;
                    self.sparse_matrix(input, (rows, columns), description.count(1)?, logical)
                }
                _ => self.dense_matrix(input, (rows, columns)),
            })?);
        } else if class == SPARSE_CLASS || rows.min(columns) > 1 {
            let list = if class == SPARSE_CLASS { &mut self.sparse } else { &mut self.dense };
            list.extend((list.len() < MAX_LISTED).then_some(name));
        }
        Ok(())
    }

    fn fields(&mut self, input: &mut dyn Read, parent: &str, depth: usize) -> Result<(), Fault> {
        let width = self.numbers(input, 1)?.count(0)?;
        for padded in self.numbers(input, DESCRIPTION_LENGTH)?.bytes.chunks(width.max(1)) {
            let name = excerpt(padded.split(|&byte| byte == 0).next().unwrap_or_default());
            let length = self.array_length(input)?;
            let mut field = input.take(length);
            if length > 0 {
                self.array(&mut field, Some(format!("{parent}.{name}")), depth + 1)?;
            }
            if self.found.is_some() {
                break;
            }
            io::copy(&mut field, &mut io::sink())?;
        }
        Ok(())
    }

    fn sparse_matrix(
        &self,
        input: &mut dyn Read,
        (rows, columns): (usize, usize),
        capacity: usize,
        logical: bool,
    ) -> Result<Parsed, Fault> {
        let mut entries = Collector::new(rows, columns, capacity)?;
        let indices = self.numbers(input, capacity.max(1))?;
        let pointers = self.numbers(input, columns + 1)?;
        let mut values = self.numbers(input, capacity.max(1))?;
        // MATLAB tags the single bytes of a logical sparse matrix as doubles.
        if logical && values.len() < pointers.count(columns)? {
            values.scalar = Scalar { kind: Kind::Unsigned, width: 1, ..values.scalar };
        }
        for (column, range) in pointers.ranges(columns)?.enumerate() {
            for at in range? {
                entries.push(indices.count(at)?, column, values.value(at)?)?;
            }
        }
        entries.finish()
    }

    fn dense_matrix(
        &self,
        input: &mut dyn Read,
        (rows, columns): (usize, usize),
    ) -> Result<Parsed, Fault> {
        let size = rows.saturating_mul(columns);
        let mut entries = Collector::new(rows, columns, size)?;
        let values = self.numbers(input, size)?;
        for at in 0..size {
            entries.push(at % rows, at / rows, values.value(at)?)?;
        }
        entries.finish()
    }

    /// Reads an element of at most `most` numbers.
    fn numbers(&self, input: &mut dyn Read, most: usize) -> Result<Numbers, Fault> {
        let tag = self.word(input)?;
        // Up to four bytes of data may share eight bytes with their type and length.
        let (length, padded) = match u64::from(tag >> 16) {
            0 => {
                let length = u64::from(self.word(input)?);
                (length, length.next_multiple_of(8))
            }
            length => (length.min(4), 4),
        };
        let (kind, width) = match tag & 0xffff {
            1 => (Kind::Signed, 1),
            2 | 16 => (Kind::Unsigned, 1),
            3 => (Kind::Signed, 2),
            4 => (Kind::Unsigned, 2),
            5 => (Kind::Signed, 4),
            6 => (Kind::Unsigned, 4),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged("an array has an unknown type")),
        };
        if length / width as u64 > most as u64 {
            return Err(damaged("an array is longer than its variable's size allows"));
        }
        let bytes = read_exactly(input, length)?;
        io::copy(&mut input.take(padded - length), &mut io::sink())?;
        Ok(Numbers { scalar: Scalar { kind, width, big_endian: self.big_endian }, bytes })
    }

    fn array_length(&self, input: &mut dyn Read) -> Result<u64, Fault> {
        match (self.word(input)?, self.word(input)?) {
            (MATRIX_ELEMENT, length) => Ok(length.into()),
            _ => Err(damaged("a variable has an unknown type")),
        }
    }

    fn word(&self, input: &mut dyn Read) -> io::Result<u32> {
        let mut bytes = [0; 4];
        input.read_exact(&mut bytes)?;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }
}
