//! Splitting a line of a table into its fields.

use crate::read::text::number;

#[derive(Clone, Copy, PartialEq)]
pub enum Delimiter {
    /// Any run of blank space.
    Space,
    /// A comma, semicolon or tab, so that names may have spaces and fields may be empty.
    Mark(char),
}

impl Delimiter {
    /// The one that a sample of lines of data uses.
    pub fn of(lines: &[&str]) -> Self {
        let words = |line| Self::Space.split(line);
        // In `2 1 0,5` the comma is within a number.
        let separates_by_commas = |line: &str| {
            let unquoted = line.split('"').step_by(2).collect::<Vec<_>>().join("text");
            let words = Self::Space.split(&unquoted);
            let is_within = |word: &str| {
                words.len() > 1
                    && (word.starts_with('{')
                        || word.starts_with('(') && !word.contains("),")
                        || !word.ends_with(',') && number::real(&word.replace(',', ".")).is_ok())
            };
            words.iter().any(|word| word.contains(',') && !is_within(word))
        };
        let most = |holds: &dyn Fn(&str) -> bool| {
            2 * lines.iter().filter(|line| holds(line)).count() > lines.len()
        };
        let has_names =
            lines.iter().skip(1).any(|line| !is_number(words(line).first().unwrap_or(&"")));
        if most(&|line| line.trim_end_matches(';').contains(';')) {
            Self::Mark(';')
        } else if has_names && most(&|line| line.trim().contains('\t')) {
            Self::Mark('\t')
        } else if most(&separates_by_commas) {
            Self::Mark(',')
        } else {
            Self::Space
        }
    }

    pub fn split(self, line: &str) -> Vec<&str> {
        let mut fields = Vec::with_capacity(8);
        let (mut rest, mark) = match self {
            Self::Space => (line, None),
            Self::Mark(mark) => (line, Some(mark)),
        };
        let is_blank =
            |c: char| Some(c) != mark && (c.is_whitespace() || matches!(c, '\x1a' | ';'));
        let ends_field = |c: char| mark.map_or_else(|| is_blank(c), |mark| c == mark);
        loop {
            rest = rest.trim_start_matches(is_blank);
            if rest.is_empty() || starts_comment(rest, fields.len()) {
                break;
            }
            // Nothing separates within quotes, a complex number, or NetworkX's attributes.
            let closed = match rest.as_bytes()[0] {
                b'"' => closing_quote(rest),
                b'(' => rest.find(')'),
                b'{' => rest.rfind('}'),
                _ => Some(0),
            };
            let from = closed.unwrap_or(rest.len());
            let end = rest[from..].find(ends_field).map_or(rest.len(), |at| from + at);
            let mut field = rest[..end].trim_end_matches(is_blank);
            rest = &rest[rest.ceil_char_boundary(end + 1)..];
            if let Some(quoted) = field.strip_prefix('"').and_then(|x| x.strip_suffix('"')) {
                field = quoted.trim();
            } else if let Some((before, _)) =
                field.split_once(" #").filter(|(x, _)| is_number(x.trim()))
            {
                (field, rest) = (before.trim(), "");
            }
            fields.push(field);
        }
        // Spreadsheets pad short rows with empty cells.
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        fields
    }
}

/// `#` and `%` start a comment, unless they start the name of an edge's second node.
fn starts_comment(rest: &str, fields: usize) -> bool {
    match rest.as_bytes() {
        [b'#' | b'%', ..] => fields != 1 && !is_spreadsheet_error(rest),
        [b'*', b'*', ..] | [b'/', b'/', ..] => fields == 0,
        _ => false,
    }
}

/// Whether the text starts with what a spreadsheet shows in place of a value.
pub fn is_spreadsheet_error(text: &str) -> bool {
    let errors = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    errors.iter().any(|error| text.starts_with(error))
}

/// Whether a field starts a quote that takes the rest of its line.
pub fn has_open_quote(field: &str) -> bool {
    field.starts_with('"') && field.matches('"').count() % 2 == 1
}

/// A doubled quote stands for one.
fn closing_quote(text: &str) -> Option<usize> {
    let mut closers = text.match_indices('"').skip(1).step_by(2).map(|(at, _)| at);
    closers.find(|at| !text[at + 1..].starts_with('"'))
}

/// Whether a field is meant as a number, even one that is refused later.
pub fn is_number(field: &str) -> bool {
    field.parse::<f64>().is_ok()
        || is_spreadsheet_error(field)
        || ["n/a", "N/A", "NA"].contains(&field)
        || field.starts_with('(') && number::real(field.trim_matches(['(', ')'])).is_ok()
        || number::complex(field).is_ok()
        || number::real(&field.replace(',', ".").replace('\u{2212}', "-")).is_ok()
}

/// An index or a size, perhaps written as a real: `3`, `3.0`, or `3,0` with a decimal comma.
pub fn natural(field: &str) -> Option<u64> {
    let with_comma = || {
        // Three digits after the comma may be thousands.
        let (whole, fraction) =
            field.split_once(',').filter(|(_, fraction)| fraction.len() != 3)?;
        number::whole(&format!("{whole}.{fraction}"))
    };
    number::whole(field).or_else(with_comma)?.try_into().ok()
}
