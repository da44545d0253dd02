//! Rutherford-Boeing and Harwell-Boeing files: compressed columns in Fortran's fixed-width fields.

use num_complex::Complex64;

use super::fortran::FortranFormat;
use super::lines::Lines;
use super::number;
use crate::assemble::Entry;
use crate::error::Fault;
use crate::parsed::Parsed;
use crate::read::entries::{Batches, Sides, Storage, check_shape};
use crate::read::format::{Format, Head};
use crate::symmetry::Mirror;
use crate::text::{excerpt, utf8_or_latin1};

pub const FORMAT: Format =
    Format { recognizes, read: |input, context| Lines::single_matrix(input, context, read) };

/// The third line starts with a type such as `RSA`, and the fourth with a Fortran format.
fn recognizes(head: &Head) -> bool {
    let mut lines = head.lines().take(4);
    let mut previous = "";
    lines.any(|line| {
        let code = std::mem::replace(&mut previous, line).split_whitespace().next();
        line.starts_with('(')
            && code.is_some_and(|code| {
                code.len() == 3 && code.bytes().all(|b| b.is_ascii_alphabetic())
            })
    })
}

fn read(mut lines: Lines) -> Result<Parsed, Fault> {
    let header = Header::read(&mut lines).map_err(|fault| lines.locate(fault))?;
    let (rows, columns) = header.shape;
    let [pointer_format, index_format] = &header.formats;

    let mut pointers: Vec<usize> = Vec::new();
    pointer_format.read(&mut lines, columns + 1, "column pointers", |field, _| {
        let allowed = match pointers.last() {
            None => 1..=1,
            Some(_) if pointers.len() == columns => header.entries + 1..=header.entries + 1,
            Some(&previous) => previous + 1..=header.entries + 1,
        };
        let pointer = number::whole(field).and_then(|pointer| usize::try_from(pointer).ok());
        let pointer = pointer.filter(|pointer| allowed.contains(pointer)).ok_or_else(|| {
            format!(
                "the column pointer `{}` is wrong: they must rise from 1 to {}, one more than the entries",
                excerpt(field.as_bytes()),
                header.entries + 1
            )
        })?;
        pointers.push(pointer - 1);
        Ok(())
    })?;

    let (mut entries, mut sides, mut column) = (Vec::new(), Sides::default(), 0);
    index_format.read(&mut lines, header.entries, "row indices", |field, line| {
        while pointers[column + 1] <= entries.len() {
            column += 1;
        }
        let entry =
            Entry { row: number::index(field, rows, "row")?, column: column as u32, value: 1.0 };
        sides.record(&entry, line);
        entries.push(entry);
        Ok(())
    })?;

    let (mut batches, mut entries) = (Batches::default(), entries.into_iter());
    if let Some(format) = &header.value_format {
        let count = header.entries * if header.complex { 2 } else { 1 };
        let mut real_part = None;
        format.read(&mut lines, count, "values", |field, _| {
            let number = format.real(field)?;
            let value = match real_part.take() {
                Some(real_part) => Complex64::new(real_part, number),
                None if header.complex => {
                    real_part = Some(number);
                    return Ok(());
                }
                None => number.into(),
            };
            entries.next().inspect(|entry| batches.push(entry.row, entry.column, value));
            Ok(())
        })?;
    }
    if !header.has_right_sides {
        expect_no_more_numbers(&mut lines)?;
    }
    // Only a pattern has entries left.
    entries.for_each(|entry| batches.push(entry.row, entry.column, Complex64::ONE));
    batches.complete(header.shape, header.storage, sides)
}

fn expect_no_more_numbers(lines: &mut Lines) -> Result<(), Fault> {
    while let Some(line) = lines.next()? {
        if matches!(
            line.trim_ascii_start(),
            [b'0'..=b'9', ..] | [b'+' | b'-' | b'.', b'.' | b'0'..=b'9', ..]
        ) {
            return Err(lines.fault(
                "there are more numbers than the header declares; correct its type or sizes, or \
                 keep one matrix in the file",
            ));
        }
    }
    Ok(())
}

struct Header {
    shape: (usize, usize),
    entries: usize,
    storage: Storage,
    /// Each value is followed by its imaginary part.
    complex: bool,
    /// For the pointers and the indices.
    formats: [FortranFormat; 2],
    /// A pattern has none.
    value_format: Option<FortranFormat>,
    has_right_sides: bool,
}

impl Header {
    fn read(lines: &mut Lines) -> Result<Self, Fault> {
        let mut next = || match lines.next()? {
            Some(line) => Ok(utf8_or_latin1(line).to_lowercase()),
            None => Err(Fault::invalid("the file ends within its header")),
        };
        let numbers = |line: &str| -> Option<Vec<u64>> {
            line.split_whitespace().map(|n| n.parse().ok()).collect()
        };
        let (mut counts, mut sizes) = (next()?, next()?);
        // A blank title has been passed over already.
        if numbers(&sizes).is_some() {
            (counts, sizes) = (sizes, next()?);
        }
        let has_right_sides = numbers(&counts).is_some_and(|counts| counts.get(4) > Some(&0));

        let (code, sizes) = sizes.trim().split_once(char::is_whitespace).unwrap_or_default();
        let (&[field, symmetry, assembly], Some(&[rows, columns, entries, ..])) =
            (code.as_bytes(), numbers(sizes).as_deref())
        else {
            return Err(Fault::invalid(
                "expected a type such as RSA and the numbers of rows, columns and entries",
            ));
        };
        let storage = match (field, symmetry, assembly) {
            (b'q', ..) => {
                return Err(Fault::invalid(
                    "the values are kept in another file; save the matrix with its values",
                ));
            }
            (.., b'e') => {
                return Err(Fault::invalid(
                    "the file holds unassembled finite elements; assemble the matrix and save that",
                ));
            }
            (b'r' | b'c' | b'i' | b'p', b's', b'a') => Some(Mirror::Symmetric),
            (b'r' | b'c' | b'i' | b'p', b'h', b'a') => Some(Mirror::Hermitian),
            (b'r' | b'c' | b'i' | b'p', b'u' | b'r', b'a') => None,
            (b'r' | b'c' | b'i' | b'p', b'z', b'a') => Some(Mirror::Skew),
            _ => {
                return Err(Fault::invalid(format!(
                    "`{}` is not a type such as RSA or RUA",
                    excerpt(code.as_bytes())
                )));
            }
        };
        let shape = check_shape(rows, columns, entries, storage)?;

        let line = next()?.replace(' ', "");
        let mut formats = FortranFormat::all_in(&line);
        let mut format = || {
            formats.next().ok_or_else(|| {
                let line = excerpt(line.as_bytes());
                Fault::invalid(format!(
                    "expected Fortran formats such as (16I5) (16I5) (4E20.12) but found `{line}`"
                ))
            })
        };
        let formats = [format()?, format()?];
        let value_format = (field != b'p' && entries > 0).then(format).transpose()?;
        if has_right_sides {
            next()?;
        }
        Ok(Self {
            shape,
            entries: entries as usize,
            storage,
            complex: field == b'c',
            formats,
            value_format,
            has_right_sides,
        })
    }
}
