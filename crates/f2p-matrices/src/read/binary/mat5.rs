//! MATLAB's MAT-file versions 5 to 7: tagged elements, each perhaps compressed.
//!
//! Elements are streamed, so a variable that is not wanted costs no memory, and no declared size is
//! trusted.

use std::io::{self, Read};

use super::numbers::{Class, Kind, Numbers, dense_columns, read_all, read_exactly};
use crate::error::Fault;
use crate::parsed::Parsed;
use crate::read::choice::{COLLECTION_MATRIX, Variable, keep_latest, note_on_others, read_chosen};
use crate::read::entries::{Collector, check_shape, damaged};
use crate::read::format::{Context, Format, Head, Input};
use crate::symmetry::Precision;
use crate::text::excerpt;

pub const FORMAT: Format = Format { recognizes, read };

const HEADER_BYTES: usize = 128;
const MATRIX_ELEMENT: u32 = 14;
const COMPRESSED_ELEMENT: u32 = 15;
const STRUCT_CLASS: usize = 2;
const SPARSE_CLASS: usize = 5;
const SINGLE_CLASS: usize = 7;
const DENSE_CLASSES: std::ops::RangeInclusive<usize> = 6..=15;
/// An object, which has no sides before its name.
const OPAQUE_CLASS: usize = 17;
const COMPLEX_FLAG: usize = 0x800;
const LOGICAL_FLAG: usize = 0x200;
/// The most numbers in an element that only describes an array.
const DESCRIPTION_LENGTH: usize = 1 << 20;
const MAX_NESTING: usize = 8;

fn recognizes(Head { bytes, .. }: &Head) -> bool {
    bytes.get(..19).is_some_and(|text| text.starts_with(b"MATLAB ") && text.ends_with(b" MAT-file"))
        || matches!(bytes.get(124..HEADER_BYTES), Some(b"\0\x01IM" | b"\x01\0MI"))
}

fn read(mut input: Input, context: Context) -> Result<Parsed, Fault> {
    let file = read_all(&mut input.stream)?;
    let (header, elements) =
        file.split_at_checked(HEADER_BYTES).ok_or_else(|| damaged("the header is cut short"))?;
    let big_endian = header.ends_with(b"MI");
    let start = |target| Scan { big_endian, context, target, found: None, others: Vec::new() };
    let mut saved = start(String::new()).list(elements)?;
    let note = keep_latest(&mut saved);
    let scan = |target: &str| -> Result<_, Fault> {
        let mut scan = start(target.into());
        scan.file(&saved)?;
        Ok((scan.found, scan.others))
    };
    let parsed = match scan(context.wanted.unwrap_or(COLLECTION_MATRIX))? {
        (Some(parsed), others) => {
            let note = note_on_others(&others, COLLECTION_MATRIX);
            parsed.noting(note.filter(|_| context.wanted.is_none()))
        }
        (None, variables) => read_chosen("the MATLAB file", &variables, context.wanted, |at| {
            scan(&variables[at].name)?.0.ok_or_else(|| damaged("a variable cannot be found again"))
        })?,
    };
    Ok(parsed.noting(note))
}

/// A variable as the file stores it.
#[derive(Clone, Copy)]
struct Element<'a> {
    is_compressed: bool,
    bytes: &'a [u8],
}

/// A pass over the variables, up to the one that holds `target`. It reads that and lists the others.
struct Scan<'a> {
    big_endian: bool,
    context: Context<'a>,
    target: String,
    found: Option<Parsed>,
    others: Vec<Variable>,
}

impl<'a> Scan<'a> {
    /// The file's variables with their names, for which little of each is unpacked.
    fn list(&self, mut rest: &'a [u8]) -> Result<Vec<(String, Element<'a>)>, Fault> {
        let mut saved = Vec::new();
        while !rest.is_empty() {
            let (kind, length) = (self.word(&mut rest)?, self.word(&mut rest)?);
            let bytes = (rest.split_off(..length as usize))
                .ok_or_else(|| io::Error::from(io::ErrorKind::UnexpectedEof))?;
            if ![MATRIX_ELEMENT, COMPRESSED_ELEMENT].contains(&kind) {
                return Err(damaged("a variable has an unknown type"));
            }
            let element = Element { is_compressed: kind == COMPRESSED_ELEMENT, bytes };
            let input = &mut self.open(element)?;
            if self.numbers(input, DESCRIPTION_LENGTH)?.count(0)? & 0xff != OPAQUE_CLASS {
                self.numbers(input, DESCRIPTION_LENGTH)?;
            }
            saved.push((excerpt(&self.numbers(input, DESCRIPTION_LENGTH)?.bytes), element));
        }
        Ok(saved)
    }

    /// The array that an element holds, after its tag.
    fn open(&self, element: Element<'a>) -> Result<io::Take<Box<dyn Read + 'a>>, Fault> {
        let (input, length): (Box<dyn Read>, _) = if element.is_compressed {
            let decoder = flate2::bufread::ZlibDecoder::new(element.bytes);
            let mut unpacked = self.context.meter.unpacked(decoder);
            let length = self.array_length(&mut unpacked)?;
            (Box::new(unpacked), length)
        } else {
            (Box::new(element.bytes), element.bytes.len() as u64)
        };
        Ok(input.take(length))
    }

    fn file(&mut self, saved: &[(String, Element<'a>)]) -> Result<(), Fault> {
        for (_, element) in saved {
            let mut input = self.open(*element)?;
            self.array(&mut input, None, 0)?;
            if self.found.is_some() {
                // The checksum is at the very end.
                io::copy(&mut input.into_inner(), &mut io::sink())?;
                break;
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
        } else if name == self.target && self.found.is_none() {
            self.found = Some(self.context.meter.suspended(|| match class {
                SPARSE_CLASS => {
                    self.sparse_matrix(input, (rows, columns), description.count(1)?, flags)
                }
                _ => self.dense_matrix(input, (rows, columns), flags),
            })?);
        } else {
            let sparse = class == SPARSE_CLASS;
            self.others.push(Variable { name, shape: (rows, columns), sparse });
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
            io::copy(&mut field, &mut io::sink())?;
        }
        Ok(())
    }

    fn sparse_matrix(
        &self,
        input: &mut dyn Read,
        (rows, columns): (usize, usize),
        capacity: usize,
        flags: usize,
    ) -> Result<Parsed, Fault> {
        let mut entries = Collector::new(rows, columns, capacity)?;
        let indices = self.numbers(input, capacity.max(1))?;
        let pointers = self.numbers(input, columns + 1)?;
        let mut values = self.numbers(input, capacity.max(1))?;
        // MATLAB tags the single bytes of a logical sparse matrix as doubles.
        if flags & LOGICAL_FLAG != 0 && values.len() < pointers.count(columns)? {
            values.kind = Kind { class: Class::Unsigned, width: 1, ..values.kind };
        }
        let imaginary = self.imaginary_parts(input, capacity.max(1), flags)?;
        pointers.each_stored(columns, |column, at| {
            entries.push(indices.count(at)?, column, values.with_imaginary(imaginary.as_ref(), at)?)
        })?;
        entries.finish(values.kind.precision())
    }

    fn dense_matrix(
        &self,
        input: &mut dyn Read,
        shape: (usize, usize),
        flags: usize,
    ) -> Result<Parsed, Fault> {
        let size = shape.0.saturating_mul(shape.1);
        check_shape(shape.0 as u64, shape.1 as u64, size as u64, None)?;
        let values = self.numbers(input, size)?;
        let imaginary = self.imaginary_parts(input, size, flags)?;
        // The class tells the precision, since MATLAB stores numbers in the narrowest type that fits.
        let single = flags & 0xff == SINGLE_CLASS;
        let precision = if single { Precision::Single } else { Precision::Double };
        dense_columns(shape, precision, |at| values.with_imaginary(imaginary.as_ref(), at))
    }

    fn imaginary_parts(
        &self,
        input: &mut dyn Read,
        most: usize,
        flags: usize,
    ) -> Result<Option<Numbers>, Fault> {
        (flags & COMPLEX_FLAG != 0).then(|| self.numbers(input, most)).transpose()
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
        let (class, width) = match tag & 0xffff {
            1 => (Class::Signed, 1),
            2 | 16 => (Class::Unsigned, 1),
            3 => (Class::Signed, 2),
            4 => (Class::Unsigned, 2),
            5 => (Class::Signed, 4),
            6 => (Class::Unsigned, 4),
            7 => (Class::Float, 4),
            9 => (Class::Float, 8),
            12 => (Class::Signed, 8),
            13 => (Class::Unsigned, 8),
            _ => return Err(damaged("an array has an unknown type")),
        };
        if length / width as u64 > most as u64 {
            return Err(damaged("an array is longer than its variable's size allows"));
        }
        let bytes = read_exactly(input, length)?;
        io::copy(&mut input.take(padded - length), &mut io::sink())?;
        Ok(Numbers { kind: Kind::real(class, width, self.big_endian), bytes })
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
