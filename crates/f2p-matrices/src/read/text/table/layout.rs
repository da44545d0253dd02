//! What a table holds, and where, from a sample of its rows.

use super::fields::{Delimiter, is_number, natural};
use super::guess::Evidence;
use super::header;
use super::names::Names;
use super::rows::{Frame, Row, Sample};
use crate::error::Fault;
use crate::options::{FirstLine, Options, TextFormat};
use crate::text::excerpt;

/// No list has more fields than Abaqus' entries.
const WIDEST_LIST: usize = 5;

pub struct Layout {
    pub format: TextFormat,
    pub frame: Frame,
    /// The header or the user named the format, so it needs no second look at the end of the file.
    pub is_stated: bool,
    /// No header was found, and the user has not said what the first line is.
    pub may_start_with_header: bool,
    /// The number of a line of sizes that cannot be an entry, and the sizes.
    pub sizes: Option<(u64, Vec<u64>)>,
    pub notes: Vec<String>,
}

impl Layout {
    pub fn of(sample: &Sample, options: &Options) -> Result<Self, Fault> {
        let (rows, is_whole) = (sample.rows(), sample.is_whole);
        let (preamble, rest) = rows.split_at(header::preamble_length(&rows, is_whole, options));
        let header = header::among(preamble);
        let names = Names::of(header);
        let sizes = sizes(rest, options)?.filter(|_| names.is_none());
        let data = &rest[usize::from(sizes.is_some())..];
        let Some(first) = data.first() else {
            let line = rows.last().map_or(1, |row| row.line);
            return Err(Fault::on_line(line, "the file has no data, only comments or a header"));
        };
        let may_start_with_header = header.is_empty() && options.first_line.is_none();
        let is_bare = may_start_with_header && sizes.is_none();
        let has_index =
            is_bare && options.format.is_none() && header::has_bare_index(data, is_whole);
        let labelled = has_index || header::is_labelled(header, data, options);
        let width = first.fields.len();
        let columns = (usize::from(labelled)..width).collect();
        let mut frame = Frame { start: first.line, width, columns, may_be_short: false };
        let mut notes = Vec::new();
        if has_index {
            let note = "the first column is taken to number the lines; if not, pass --format";
            notes.push(note.into());
        }

        // Blank space also parts the words of a title or of one name, which shifts the later names.
        let is_shifted = sample.delimiter == Delimiter::Space && header.len() > width;
        let is_whole_row = |at: &[usize]| at.len() == width && at.iter().all(|&at| at < width);
        let names = names.filter(|names| {
            matches!(options.format, None | Some(TextFormat::Triplets | TextFormat::Edges))
                && (!is_shifted || is_whole_row(&names.known))
                && !header::repeats_labels(header, data)
        });
        let numbers = &header[header.len().saturating_sub(frame.columns.len())..];
        let could_be_data = numbers.iter().all(|x| is_number(x)) && !header::counts_up(numbers);
        let is_header_plain =
            preamble.len() == 1 && (labelled && !could_be_data || names.is_some());
        if let (Some(last), None, false) = (preamble.last(), options.first_line, is_header_plain) {
            if labelled && could_be_data && !header::are_plainly_labels(numbers, data) {
                return Err(header::undecided(
                    last.line,
                    "have labels after an empty cell",
                    "header",
                ));
            }
            notes.push(format!(
                "the text up to line {} is taken as a header; if it is data, pass --first-line data",
                last.line
            ));
        }
        let stated = if let Some(names) = &names {
            let offset = usize::from(labelled && header.len() < width);
            let columns = pick(names, header, &first.fields[offset..], &mut notes);
            frame.columns = columns.into_iter().map(|at| at + offset).collect();
            if !is_shifted {
                (frame.width, frame.may_be_short) = (header.len() + offset, true);
            }
            options.format.or(Some(names.format))
        } else {
            let count = frame.columns.len();
            let is_dense = numbers.len() > 1
                && header::counts_up(numbers)
                && (count > WIDEST_LIST || is_whole && data.len() == count);
            let is_dense = is_dense || labelled && header::repeats_labels(header, data);
            options.format.or(is_dense.then_some(TextFormat::Dense))
        };
        let (sized, is_graph) = (sizes.is_some(), options.graph.is_some());
        let evidence = Evidence { data, labelled, is_whole, sized, is_graph };
        let format = stated.map_or_else(|| evidence.format(), Ok)?;
        check_width(format, frame.columns.len(), sized, first)?;
        let is_marked_list = format != TextFormat::Dense && sample.delimiter != Delimiter::Space;
        if is_bare && is_marked_list && header::may_number_a_list(data) {
            return Err(header::undecided(
                first.line,
                "number the columns as pandas does",
                "header",
            ));
        }
        let is_weighted = frame.columns.len() > 2 && !first.fields[width - 1].starts_with('{');
        if format == TextFormat::Edges && names.is_none() && is_weighted {
            if is_bare && stated.is_none() && width == 3 && header::may_be_numbered_list(data) {
                return Err(Fault::on_line(
                    first.line,
                    "the first column may be nodes, or number the lines as pandas does; pass \
                     --format edges if it is nodes, and otherwise save the list with index=False",
                ));
            }
            notes.push("an edge's third field is taken as its weight; no later one is used".into());
        }
        Ok(Self { format, frame, is_stated: stated.is_some(), may_start_with_header, sizes, notes })
    }
}

/// The named columns to read. If the header names no value, the only other column has it.
fn pick(names: &Names, header: &[&str], first: &[&str], notes: &mut Vec<String>) -> Vec<usize> {
    let shown = |at: &usize| format!("`{}`", excerpt(header[*at].as_bytes()));
    let (mut columns, mut others) = (names.known.clone(), names.unknown.clone());
    others.retain(|&at| first.get(at).is_some_and(|field| is_number(field)));
    if let ([_, _], [only]) = (&columns[..], &others[..])
        && names.unknown.len() == 1
    {
        notes.push(format!("the values are taken from the column {}", shown(only)));
        columns.push(*only);
    } else if let Some(other) = others.first() {
        notes.push(format!("the column {} and any others with numbers are not used", shown(other)));
    }
    columns
}

/// Refuses a first row whose number of fields does not fit the format.
fn check_width(format: TextFormat, columns: usize, sized: bool, first: &Row) -> Result<(), Fault> {
    use TextFormat::{Abaqus, Dense, Edges, Metis, Triplets};
    let expected = match (format, columns) {
        (Triplets, 3 | 4) | (Abaqus, 5) | (Edges, 2..) | (Dense, _) => return Ok(()),
        (Triplets, 2) if sized => return Ok(()),
        (Triplets, _) => "`row column value`, or one column called `value`,",
        (Abaqus, _) => "`node, dof, node, dof, value`",
        (Edges | Metis, _) => "`node node` or `node node weight`",
    };
    let found = excerpt(first.text.as_bytes());
    Err(Fault::on_line(first.line, format!("expected {expected} but found `{found}`")))
}

/// The first row, if the user calls it the sizes, or if it is a few whole numbers unlike the next.
fn sizes(rows: &[Row], options: &Options) -> Result<Option<(u64, Vec<u64>)>, Fault> {
    let numbers = |row: &Row| {
        let numbers: Option<Vec<u64>> = row.fields.iter().map(|field| natural(field)).collect();
        Some((row.line, numbers.filter(|numbers| numbers.len() <= 3 && numbers[0] > 0)?))
    };
    match (options.first_line, rows) {
        (Some(FirstLine::Sizes), [first, ..]) => numbers(first).map(Some).ok_or_else(|| {
            Fault::on_line(first.line, "the sizes must be `rows columns entries`, in whole numbers")
        }),
        (None, [first, second, ..]) if first.fields.len() != second.fields.len() => {
            Ok(numbers(first).filter(|_| options.format != Some(TextFormat::Edges)))
        }
        _ => Ok(None),
    }
}
