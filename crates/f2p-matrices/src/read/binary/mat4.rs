//! MATLAB's MAT-file version 4: for each variable five integers, its name and its numbers.

use std::io;

use num_complex::Complex64;

use super::numbers::{Class, Kind, Numbers, dense_columns, read_all};
use crate::error::Fault;
use crate::parsed::Parsed;
use crate::read::choice::{Variable, keep_latest, read_chosen};
use crate::read::entries::{Collector, damaged};
use crate::read::format::{Context, Format, Input};
use crate::text::excerpt;

/// There is no magic number, but few other files start with a valid header.
pub const FORMAT: Format = Format { recognizes: |head| Header::parse(head.bytes).is_some(), read };

const HEADER_BYTES: usize = 20;
const MAX_NAME_BYTES: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Dense,
    Text,
    /// A table of rows, columns, values and perhaps imaginary parts, whose last line is the shape.
    Sparse,
}

struct Header {
    kind: Kind,
    content: Content,
    shape: (usize, usize),
    has_imaginary: bool,
    name_bytes: usize,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        [false, true].into_iter().find_map(|big_endian| {
            let word = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
            let words: &[[u8; 4]; 5] = bytes.as_chunks().0.first_chunk()?;
            let [code, rows, columns, imaginary, name_bytes] = words.map(|x| word(x) as usize);
            // The code's digits give the byte order, a zero, the type of number and the content.
            let code = code.checked_sub(if big_endian { 1000 } else { 0 })?;
            let (class, width) = *[
                (Class::Float, 8),
                (Class::Float, 4),
                (Class::Signed, 4),
                (Class::Signed, 2),
                (Class::Unsigned, 2),
                (Class::Unsigned, 1),
            ]
            .get(code / 10)?;
            let content = *[Content::Dense, Content::Text, Content::Sparse].get(code % 10)?;
            (imaginary <= 1 && (2..=MAX_NAME_BYTES).contains(&name_bytes)).then_some(Self {
                kind: Kind::real(class, width, big_endian),
                content,
                shape: (rows, columns),
                has_imaginary: imaginary == 1,
                name_bytes,
            })
        })
    }
}

fn read(mut input: Input, context: Context) -> Result<Parsed, Fault> {
    let file = read_all(&mut input.stream)?;
    let (mut rest, mut saved) = (&file[..], Vec::new());
    while !rest.is_empty() {
        let mut take = |bytes: usize| {
            rest.split_off(..bytes).ok_or_else(|| io::Error::from(io::ErrorKind::UnexpectedEof))
        };
        let header = Header::parse(take(HEADER_BYTES)?)
            .ok_or_else(|| damaged("a variable's header is unreadable"))?;
        let name = excerpt(&take(header.name_bytes)?[..header.name_bytes - 1]);
        let (rows, columns) = header.shape;
        let bytes = rows.saturating_mul(columns).saturating_mul(header.kind.width);
        let numbers = |bytes| Numbers { kind: header.kind, bytes };
        let real = numbers(take(bytes)?);
        let imaginary = header.has_imaginary.then(|| take(bytes)).transpose()?.map(numbers);
        saved.push((name, (header, real, imaginary)));
    }
    let note = keep_latest(&mut saved);
    let (mut variables, mut contents) = (Vec::new(), Vec::new());
    for (name, (header, real, imaginary)) in saved {
        let (rows, columns) = header.shape;
        let shape = match header.content {
            Content::Text => continue,
            Content::Dense => header.shape,
            Content::Sparse if rows > 0 && (3..=4).contains(&columns) => {
                (real.count(rows - 1)?, real.count(2 * rows - 1)?)
            }
            Content::Sparse => return Err(damaged("a sparse matrix has the wrong layout")),
        };
        variables.push(Variable { name, shape, sparse: header.content == Content::Sparse });
        contents.push((header, real, imaginary));
    }
    let parsed = read_chosen("the MATLAB file", &variables, context.wanted, |at| {
        let ((header, real, imaginary), Variable { shape, sparse, .. }) =
            (&contents[at], &variables[at]);
        if *sparse {
            return sparse_matrix(*shape, real, header.shape);
        }
        dense_columns(*shape, real.kind.precision(), |at| {
            real.with_imaginary(imaginary.as_ref(), at)
        })
    })?;
    Ok(parsed.noting(note))
}

fn sparse_matrix(
    (rows, columns): (usize, usize),
    table: &Numbers<&[u8]>,
    (length, width): (usize, usize),
) -> Result<Parsed, Fault> {
    let mut entries = Collector::new(rows, columns, length - 1)?;
    let index = |at| table.count(at)?.checked_sub(1).ok_or_else(|| damaged("an index is 0"));
    for at in 0..length - 1 {
        let imaginary = if width == 4 { table.value(3 * length + at)? } else { 0.0 };
        let value = Complex64::new(table.value(2 * length + at)?, imaginary);
        entries.push(index(at)?, index(length + at)?, value)?;
    }
    entries.finish(table.kind.precision())
}
