//! Fortran formats such as `(16I5)`, `(1P,4E20.12)` and `(3(1X,E24.16))`, and the lines they describe.

use std::ops::Range;

use super::lines::Lines;
use super::number;
use crate::error::Fault;
use crate::limits::LINE_BYTES;
use crate::text::{excerpt, utf8_or_latin1};

const MAX_NESTING: usize = 8;

/// The columns that the fields of a line take.
#[derive(Clone, Default)]
struct Record {
    fields: Vec<Range<usize>>,
    width: usize,
}

impl Record {
    fn append(&mut self, other: &Self, times: usize) -> Option<()> {
        if self.width + times * other.width > LINE_BYTES {
            return None;
        }
        for _ in 0..times.min(times * other.width) {
            let offset = self.width;
            self.fields.extend(other.fields.iter().map(|at| offset + at.start..offset + at.end));
            self.width += other.width;
        }
        Some(())
    }
}

#[derive(Default)]
pub struct FortranFormat {
    first_line: Record,
    /// Fortran starts each later line at the format's last outermost group, if it has one.
    later_lines: Record,
    has_decimals: bool,
    scaled: bool,
}

impl FortranFormat {
    /// The formats of a line in lower case without spaces, up to the first that is not understood.
    pub fn all_in(mut line: &str) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            line = line.split_once('(')?.1;
            let mut format = Self::default();
            (format.first_line, format.later_lines) = format.group(&mut line, 0)?;
            (!format.later_lines.fields.is_empty()).then_some(format)
        })
    }

    /// Takes items up to the closing parenthesis. Gives all of them, and those from the last group on.
    fn group(&mut self, text: &mut &str, depth: usize) -> Option<(Record, Record)> {
        let (mut all, mut last) = (Record::default(), Record::default());
        loop {
            *text = text.trim_start_matches([',', '-', '+']);
            let count = take_number(text);
            let letter = text.chars().next()?;
            *text = &text[letter.len_utf8()..];
            let item = match letter {
                ')' => return Some((all, last)),
                '(' if depth < MAX_NESTING => {
                    last = Record::default();
                    self.group(text, depth + 1)?.0
                }
                'p' => {
                    self.scaled = count? != 0;
                    continue;
                }
                'x' => Record { fields: Vec::new(), width: 1 },
                'i' | 'e' | 'd' | 'f' | 'g' => {
                    *text = text.trim_start_matches(['s', 'n']);
                    let width = take_number(text).filter(|&width| width > 0)?;
                    if let Some(rest) = text.strip_prefix('.') {
                        *text = rest;
                        self.has_decimals |= take_number(text) != Some(0) && letter != 'i';
                        // The digits of the exponent, as in `E25.16E3`.
                        if let Some(rest) = text.strip_prefix('e') {
                            *text = rest;
                            take_number(text);
                        }
                    }
                    Record { fields: std::iter::once(0..width).collect(), width }
                }
                _ => return None,
            };
            // Fortran has no repeat count of 0. It would let a short format discard any amount of work.
            let times = Some(count.unwrap_or(1)).filter(|&times| times > 0 || letter == 'x')?;
            all.append(&item, times)?;
            last.append(&item, times)?;
        }
    }

    /// Gives `count` fields and their line numbers to `field`.
    pub fn read(
        &self,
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
            let record = if done == 0 { &self.first_line } else { &self.later_lines };
            let expected = record.fields.len().min(count - done);
            let fields = split(&line, &record.fields[..expected]).ok_or_else(|| {
                let line = excerpt(line.as_bytes());
                lines.fault(format!(
                    "expected {expected} {what}, {} characters wide, but found `{line}`",
                    record.fields[0].len()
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

    pub fn real(&self, field: &str) -> Result<f64, String> {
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

/// Some writers ignore the widths they declare, so spaces are tried first. Full fields touch, and
/// then only the widths can part them.
fn split<'a>(line: &'a str, fields: &[Range<usize>]) -> Option<Vec<&'a str>> {
    let words: Vec<&str> = line.split_whitespace().collect();
    if words.len() == fields.len() && words.iter().all(|word| number::real(word).is_ok()) {
        return Some(words);
    }
    // Columns 73 to 80 may hold a punched card's sequence number.
    let end = if line.len() <= 80 { line.len().min(72) } else { line.len() };
    let rest = line.as_bytes().get(fields.last()?.end..end).unwrap_or_default();
    if !rest.trim_ascii().is_empty() {
        return None;
    }
    let field = |at: &Range<usize>| line.get(at.start..line.len().min(at.end));
    fields.iter().map(|at| field(at).map(str::trim).filter(|text| !text.is_empty())).collect()
}

fn take_number(text: &mut &str) -> Option<usize> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let number = text[..text.len() - rest.len()].parse::<u16>().ok()?;
    *text = rest;
    Some(number.into())
}
