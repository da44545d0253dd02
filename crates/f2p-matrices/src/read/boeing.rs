//! Rutherford-Boeing and Harwell-Boeing files: compressed columns in Fortran's fixed-width fields.

use super::lines::Lines;
use super::triangles::{self, BATCH_ENTRIES, Sides, Storage};
use super::{Parsed, number};
use crate::assemble::Entry;
use crate::error::Fault;
use crate::text::{excerpt, utf8_or_latin1};

/// The third line starts with a type such as `RSA`, and the fourth with a Fortran format.
pub fn is_boeing(opening: &str) -> bool {
    let mut lines = opening.lines().map(str::trim_start).filter(|line| !line.is_empty()).take(4);
    let mut previous = "";
    lines.any(|line| {
        let code = std::mem::replace(&mut previous, line).split_whitespace().next();
        line.starts_with('(')
            && code.is_some_and(|code| {
                code.len() == 3 && code.bytes().all(|b| b.is_ascii_alphabetic())
            })
    })
}

pub fn read(mut lines: Lines) -> Result<Parsed, Fault> {
    let header = Header::read(&mut lines).map_err(|fault| lines.locate(fault))?;
    let (rows, columns) = header.shape;
    let [pointer_format, index_format] = header.formats;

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

    if let Some(format) = header.value_format {
        let mut next = 0;
        format.read(&mut lines, header.entries, "values", |field, _| {
            entries[next].value = format.real(field)?;
            next += 1;
            Ok(())
        })?;
    }
    let batches = entries.chunks(BATCH_ENTRIES).map(<[Entry]>::to_vec).collect();
    drop(entries);
    triangles::complete(header.shape, batches, header.storage, sides)
}

struct Header {
    shape: (usize, usize),
    entries: usize,
    storage: Storage,
    /// For the pointers and the indices.
    formats: [Format; 2],
    /// A pattern has none.
    value_format: Option<Format>,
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
            (b'c', ..) => return Err(Fault::Complex),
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
            (b'r' | b'i' | b'p', b's' | b'h', b'a') => Storage::Symmetric,
            (b'r' | b'i' | b'p', b'u' | b'r', b'a') => Storage::General,
            (b'r' | b'i' | b'p', b'z', b'a') => Storage::Skew,
            _ => {
                return Err(Fault::invalid(format!(
                    "`{}` is not a type such as RSA or RUA",
                    excerpt(code.as_bytes())
                )));
            }
        };
        let shape = triangles::check_shape(rows, columns, entries, storage)?;

        let line = next()?.replace(' ', "");
        let mut formats =
            line.split_inclusive(')').filter(|text| text.contains('(')).map(Format::parse);
        let mut format = || {
            formats.next().flatten().ok_or_else(|| {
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
        Ok(Self { shape, entries: entries as usize, storage, formats, value_format })
    }
}

/// A Fortran format such as `(16I5)` or `(1P,4E20.12)`.
#[derive(Clone, Copy)]
struct Format {
    per_line: usize,
    width: usize,
    has_decimals: bool,
    scaled: bool,
}

impl Format {
    fn parse(text: &str) -> Option<Self> {
        let text = text.replace(['(', ')', ','], "");
        let (scale, text) = text.split_once('p').unwrap_or(("0", &text));
        let (repeat, rest) = text.split_once(['i', 'e', 'd', 'f', 'g'])?;
        let rest = rest.trim_start_matches(['s', 'n']);
        let (width, decimals) = rest.split_once('.').unwrap_or((rest, "0"));
        let positive = |text: &str| text.parse::<u16>().ok().filter(|&n| n > 0).map(usize::from);
        Some(Self {
            per_line: if repeat.is_empty() { 1 } else { positive(repeat)? },
            width: positive(width)?,
            has_decimals: decimals != "0" && !text.contains('i'),
            scaled: scale != "0",
        })
    }

    /// Gives `count` fields and their line numbers to `field`.
    fn read(
        self,
        lines: &mut Lines,
        count: usize,
        what: &str,
        mut field: impl FnMut(&str, u64) -> Result<(), String>,
    ) -> Result<(), Fault> {
        let mut done = 0;
        while done < count {
            let Some(line) = lines.next()?.map(utf8_or_latin1) else {
                return Err(lines.fault(format!(
                    "too few {what}: the file ends after {done} of {count}; it is truncated"
                )));
            };
            let expected = self.per_line.min(count - done);
            let fields = self.split(&line, expected).ok_or_else(|| {
                let line = excerpt(line.as_bytes());
                lines.fault(format!(
                    "expected {expected} {what}, {} characters wide, but found `{line}`",
                    self.width
                ))
            })?;
            for text in fields {
                field(text, lines.number).map_err(|cause| lines.fault(cause))?;
            }
            done += expected;
            lines.entries += expected as u64;
        }
        Ok(())
    }

    /// Some writers ignore the widths they declare, so spaces are tried first. Full fields touch,
    /// and then only the widths can part them.
    fn split(self, line: &str, expected: usize) -> Option<Vec<&str>> {
        let words: Vec<&str> = line.split_whitespace().collect();
        if words.len() == expected && words.iter().all(|word| number::real(word).is_ok()) {
            return Some(words);
        }
        // Columns past 72 may hold a punched card's sequence number.
        let end = expected * self.width;
        if !line.get(end..line.len().min(72)).unwrap_or_default().trim().is_empty() {
            return None;
        }
        let field = |at: usize| line.get(at * self.width..line.len().min((at + 1) * self.width));
        (0..expected).map(|at| field(at).map(str::trim).filter(|text| !text.is_empty())).collect()
    }

    fn real(self, field: &str) -> Result<f64, String> {
        // Old compilers wrote a blank for the exponent's plus sign.
        let field = field.replace("E ", "E+").replace("D ", "D+");
        let value = number::real(&field)?;
        let has_exponent = field
            .trim_start_matches(['+', '-'])
            .contains(|c: char| c != '.' && !c.is_ascii_digit());
        if value != 0.0
            && (self.has_decimals && !field.contains('.') || self.scaled && !has_exponent)
        {
            return Err(format!(
                "`{}` is ambiguous, because under this file's format Fortran would move its decimal \
                 point; write it with a point and an exponent",
                excerpt(field.as_bytes())
            ));
        }
        Ok(value)
    }
}
