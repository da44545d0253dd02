//! The rows of a table: a sample to tell its layout, and then all of them.

use num_complex::Complex64;

use super::fields::{Delimiter, has_open_quote};
use crate::error::Fault;
use crate::read::text::commas::Commas;
use crate::read::text::lines::Lines;
use crate::read::text::number;
use crate::text::{excerpt, utf8_or_latin1};

const SAMPLE_LINES: usize = 40;

/// The first lines that have fields.
pub struct Sample {
    lines: Vec<(u64, String)>,
    pub delimiter: Delimiter,
    /// The file has no more than these.
    pub is_whole: bool,
}

pub struct Row<'a> {
    pub line: u64,
    pub text: &'a str,
    pub fields: Vec<&'a str>,
}

impl Sample {
    pub fn take(source: &mut Lines) -> Result<Self, Fault> {
        let mut lines = Vec::new();
        while lines.len() < SAMPLE_LINES
            && let Some(line) = source.next()?.map(utf8_or_latin1)
        {
            let is_empty = |delimiter: Delimiter| delimiter.split(&line).is_empty();
            // Excel writes `sep=;` above a table.
            if ![Delimiter::Mark(','), Delimiter::Mark(';')].into_iter().any(is_empty)
                && !line.starts_with("sep=")
            {
                lines.push((source.number, line));
            }
        }
        let texts: Vec<&str> = lines.iter().map(|(_, text)| text.as_str()).collect();
        Ok(Self { delimiter: Delimiter::of(&texts), is_whole: lines.len() < SAMPLE_LINES, lines })
    }

    pub fn rows(&self) -> Vec<Row<'_>> {
        let split = |text| self.delimiter.split(text);
        let rows = self.lines.iter().map(|(at, text)| Row { line: *at, text, fields: split(text) });
        rows.filter(|row| !row.fields.is_empty()).collect()
    }

    /// Whether the lines after the first vary in length more than one broken line would explain.
    pub fn is_ragged(&self) -> bool {
        let widths: Vec<usize> = self.rows().iter().skip(1).map(|row| row.fields.len()).collect();
        widths.windows(2).filter(|pair| pair[0] != pair[1]).count() > 2
            || widths.len() > 1 && widths[0] != widths[1]
    }
}

/// Where the data are in a table.
pub struct Frame {
    /// The number of the first line of data.
    pub start: u64,
    /// The fields of every such line.
    pub width: usize,
    /// The places of the fields to read, in the order that the format expects.
    pub columns: Vec<usize>,
    /// A header gives the width, so a line may leave its last cells empty.
    pub may_be_short: bool,
}

pub struct Rows<'a> {
    pub lines: Lines<'a>,
    pub commas: Commas,
    /// A line that was taken as a comment, but starts like `#word`.
    pub hashtag: Option<u64>,
    delimiter: Delimiter,
    frame: &'a Frame,
}

/// The fields of one line of data.
pub struct Cells<'a> {
    pub fields: &'a [&'a str],
    pub line: u64,
    commas: &'a mut Commas,
}

impl Cells<'_> {
    pub fn value(&mut self, at: usize) -> Result<Complex64, Fault> {
        self.parse(self.fields[at])
    }

    pub fn parse(&mut self, field: &str) -> Result<Complex64, Fault> {
        if let Ok(value) = fast_float2::parse::<f64, _>(field)
            && value.is_finite()
        {
            self.commas.record_plain(value);
            return Ok(value.into());
        }
        let field = field.replace('\u{2212}', "-");
        let value = match field.as_bytes() {
            [] => Err("a cell is empty; write 0 for a zero".into()),
            [.., b')' | b'i' | b'j'] => number::complex(&field),
            _ => self.commas.value(&field, self.line).map(Into::into),
        };
        value.map_err(Fault::invalid)
    }
}

impl<'a> Rows<'a> {
    pub fn new(lines: Lines<'a>, delimiter: Delimiter, frame: &'a Frame) -> Self {
        Self { lines, commas: Commas::default(), hashtag: None, delimiter, frame }
    }

    /// Calls `visit` with the chosen fields of each line of data. Errors get the line's number.
    pub fn for_each(
        &mut self,
        mut visit: impl FnMut(Cells) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let Frame { start, width, ref columns, may_be_short } = *self.frame;
        let is_plain = columns.iter().copied().eq(0..width);
        while self.lines.next()?.is_some() {
            let (line, text) = (self.lines.number, self.lines.current());
            let mut fields = self.delimiter.split(&text);
            if line < start || fields.is_empty() {
                let is_tag = matches!(text.as_bytes(), [b'#' | b'%', b'0'..=b'9' | b'A'.., ..]);
                self.hashtag = self.hashtag.or(is_tag.then_some(line));
                continue;
            }
            if fields.last().is_some_and(|last| has_open_quote(last)) {
                let cause = "a quote is not closed on this line; a cell cannot hold a line break";
                return Err(self.lines.fault(cause));
            }
            if fields.len() > width || fields.len() < width && !may_be_short {
                return Err(self.lines.fault(format!(
                    "expected {width} fields, as at the top of the table, but `{}` has {}",
                    excerpt(text.as_bytes()),
                    fields.len()
                )));
            }
            let count = fields.len();
            if !is_plain || count < width {
                fields = columns.iter().map(|&at| fields.get(at).copied().unwrap_or("")).collect();
            }
            let visited = visit(Cells { fields: &fields, line, commas: &mut self.commas });
            visited.map_err(|fault| self.lines.locate(fault))?;
            self.lines.entries += count.div_ceil(3) as u64;
        }
        Ok(())
    }
}
