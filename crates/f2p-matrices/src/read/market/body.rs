//! The entries of one block of lines. Plain lines take a fast path; all others a careful one.

use super::commas::Commas;
use super::header::{Header, Layout};
use crate::assemble::Entry;
use crate::read::number;
use crate::read::triangles::Sides;
use crate::text::{excerpt, utf8_or_latin1};

/// What a block held. Its line numbers count from the block's start.
#[derive(Default)]
pub struct Block {
    pub entries: Vec<Entry>,
    pub lines: u64,
    pub sides: Sides,
    pub commas: Commas,
    /// What is wrong with the last line, if parsing stopped there.
    pub fault: Option<String>,
}

impl Block {
    /// Parses `text`, stopping at a bad line or once it has found `most` entries.
    pub fn parse(mut text: &[u8], header: &Header, most: usize) -> Self {
        let capacity = memchr::memchr_iter(b'\n', text).count() + 1;
        let mut block = Self { entries: Vec::with_capacity(capacity.min(most)), ..Self::default() };
        while !text.is_empty() && block.entries.len() < most {
            block.lines += 1;
            let entry = if let Some((entry, rest)) = plain_line(text, header) {
                text = rest;
                block.commas.record_plain(entry.value);
                entry
            } else {
                let end = memchr::memchr(b'\n', text).map_or(text.len(), |at| at + 1);
                let line = text.split_off(..end).unwrap_or_default();
                match block.unusual_line(line, header) {
                    Ok(Some(entry)) => entry,
                    Ok(None) => continue,
                    Err(cause) => {
                        block.fault = Some(cause);
                        break;
                    }
                }
            };
            block.sides.record(&entry, block.lines);
            block.entries.push(entry);
        }
        if block.entries.len() < capacity / 2 {
            block.entries.shrink_to_fit();
        }
        block
    }

    #[cold]
    fn unusual_line(&mut self, line: &[u8], header: &Header) -> Result<Option<Entry>, String> {
        let line = line.trim_ascii();
        if matches!(line, [] | [b'%', ..]) {
            return Ok(None);
        }
        let (count, expected) = match header.layout {
            Layout::Coordinate => (3, "row column value"),
            Layout::Pattern => (2, "row column"),
            Layout::Array => (1, "value"),
        };
        let text = utf8_or_latin1(line).replace('\u{2212}', "-");
        let (row, column, value) = match (header.layout, &fields(&text, count)[..]) {
            (_, []) => return Ok(None),
            (Layout::Coordinate, &[row, column, value]) => (row, column, value),
            (Layout::Pattern, &[row, column]) => (row, column, "1"),
            (Layout::Array, &[value]) => ("1", "1", value),
            _ => {
                let hint = if text.contains(',') {
                    "; a decimal comma cannot be told from a separator here, so use points and spaces"
                } else {
                    ""
                };
                return Err(format!("expected `{expected}` but found `{}`{hint}", excerpt(line)));
            }
        };
        Ok(Some(Entry {
            row: number::index(row, header.shape.0, "row")?,
            column: number::index(column, header.shape.1, "column")?,
            value: self.commas.value(value, self.lines)?,
        }))
    }
}

/// Splits a line, without its comment, at spaces and semicolons. Commas separate too, unless there
/// are `count` fields without them.
pub fn fields(line: &str, count: usize) -> Vec<&str> {
    let line = line.split('%').next().unwrap_or_default();
    // Ctrl-Z ends a DOS text file.
    let is_space = |c: char| c.is_whitespace() || matches!(c, ';' | '\x1a');
    let fields = line.split(is_space).map(|field| field.trim_end_matches(','));
    let fields: Vec<&str> = fields.filter(|field| !field.is_empty()).collect();
    if fields.len() == count {
        return fields;
    }
    // With both kinds of separator, `2 1,5` could be an entry that lacks an index.
    match fields[..] {
        [joined] => joined.split(',').collect(),
        _ => fields,
    }
}

/// A well-formed line and the text after it.
#[inline]
fn plain_line<'a>(mut text: &'a [u8], header: &Header) -> Option<(Entry, &'a [u8])> {
    let mut entry = Entry { row: 0, column: 0, value: 1.0 };
    if header.layout != Layout::Array {
        (entry.row, text) = plain_index(skip_space(text), header.shape.0)?;
        (entry.column, text) = plain_index(skip_space(text), header.shape.1)?;
    }
    if header.layout != Layout::Pattern {
        text = skip_space(text);
        let (value, length) = fast_float2::parse_partial::<f64, _>(text).ok()?;
        entry.value = Some(value).filter(|value| value.is_finite())?;
        text = &text[length..];
    }
    Some((entry, skip_space(text).strip_prefix(b"\n")?))
}

#[inline]
fn plain_index(mut text: &[u8], size: usize) -> Option<(u32, &[u8])> {
    let mut index = 0u64;
    while let [digit @ b'0'..=b'9', rest @ ..] = text {
        index = 10 * index + u64::from(digit - b'0');
        if index > size as u64 {
            return None;
        }
        text = rest;
    }
    (index > 0 && text.first()?.is_ascii_whitespace()).then(|| (index as u32 - 1, text))
}

#[inline]
fn skip_space(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t' | b'\r', rest @ ..] = text {
        text = rest;
    }
    text
}
