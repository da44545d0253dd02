//! What a table holds, when neither its header nor the user says.

use std::ops::Range;

use super::fields::{is_number, natural};
use super::header::starts_symmetric;
use super::rows::Row;
use crate::error::Fault;
use crate::options::TextFormat;
use crate::read::text::number;
use crate::text::excerpt;

/// A column of numbers from here up holds the seconds since 1970, and no imaginary parts.
const EARLIEST_TIME: f64 = 1e8;

/// The sample's rows of data, of which there is at least one.
pub struct Evidence<'a> {
    pub data: &'a [Row<'a>],
    /// The first field of each row only labels it.
    pub labelled: bool,
    /// The file has no more rows.
    pub is_whole: bool,
    /// A line of sizes comes before the rows.
    pub sized: bool,
    /// The user asks for the matrix of a graph.
    pub is_graph: bool,
}

impl Evidence<'_> {
    pub fn format(&self) -> Result<TextFormat, Fault> {
        let first = &self.data[0];
        let fields = &first.fields[usize::from(self.labelled)..];
        let columns = fields.len();
        if let Some(at) = (0..columns).find(|&at| self.all(at..at + 1, str::is_empty)) {
            let column = at + 1 + usize::from(self.labelled);
            let cause = format!("column {column} is empty; delete it, or write 0 for a zero");
            return Err(Fault::on_line(first.line, cause));
        }
        let fourth_is_in = |range: Range<f64>| {
            let is_in = |field: &str| number::real(field).is_ok_and(|x| range.contains(&x));
            columns > 3 && !self.sized && self.all(3..4, is_in)
        };
        let is_cell = |field: &str| field.is_empty() || is_number(field);
        let is_numbered = fields.iter().take(2).all(|field| is_cell(field));
        let is_table = self.data.iter().take(3).all(|row| row.fields.len() == first.fields.len());
        let has_indices = self.all(0..2, |field| natural(field).is_some());
        let edges = (TextFormat::Edges, "edges", has_indices);
        let (list, name, fits) = match fields {
            [_, _, attributes] if attributes.starts_with('{') => return Ok(TextFormat::Edges),
            [_, _] if !is_numbered && is_table => return Ok(TextFormat::Edges),
            [_, _, weight] if !is_numbered && is_number(weight) => return Ok(TextFormat::Edges),
            [_, _] if is_numbered && !self.sized => edges,
            [_, _, _] if is_numbered && self.is_graph && !self.sized => edges,
            [_, _, _, _] if fourth_is_in(EARLIEST_TIME..f64::MAX) => edges,
            _ if is_numbered && (2..=4).contains(&columns) => {
                (TextFormat::Triplets, "triplets", has_indices)
            }
            _ if is_numbered && columns == 5 => {
                let is_dof = |field: &str| natural(field).is_some_and(|dof| dof > 0);
                let fits = self.all(0..4, |field| number::whole(field).is_some())
                    && [1..2, 3..4].into_iter().all(|dofs| self.all(dofs, is_dof));
                (TextFormat::Abaqus, "abaqus", fits)
            }
            _ if is_numbered && (columns > 1 || self.data.len() == 1) => {
                return Ok(TextFormat::Dense);
            }
            _ => {
                let remedy = match fields {
                    [_] if is_numbered => {
                        "; write a diagonal or a triangle as lines of `row column value`"
                    }
                    [.., last] if last.starts_with('{') => {
                        "; if the names of nodes have spaces, separate the fields with tabs"
                    }
                    _ => "",
                };
                let cause = format!(
                    "`{}` does not start a matrix in any known format, nor a table of entries, \
                     rows or edges{remedy}",
                    excerpt(first.text.as_bytes())
                );
                return Err(Fault::on_line(first.line, cause));
            }
        };
        let is_square = self.is_whole && self.data.len() == columns;
        let may_have_times = fourth_is_in(0.0..f64::MAX) && !fourth_is_in(0.0..f64::MIN_POSITIVE);
        // Four entries or more would hardly form a symmetric table by chance.
        let (other, flag) = if is_square && self.all(0..columns, is_cell) {
            if !fits || columns > 3 && !self.labelled && starts_symmetric(self.data) {
                return Ok(TextFormat::Dense);
            }
            ("the rows of a matrix", "dense")
        } else if self.is_graph && may_have_times && list != TextFormat::Edges {
            ("edges with a weight and a time", "edges")
        } else {
            return Ok(list);
        };
        let flags = format!("--format {flag} or --format {name}");
        let cause = format!("these lines may be {other} or a list of entries; pass {flags}");
        Err(Fault::on_line(first.line, cause))
    }

    fn all(&self, columns: Range<usize>, holds: impl Fn(&str) -> bool) -> bool {
        let skipped = columns.start + usize::from(self.labelled);
        let mut fields =
            (self.data.iter()).flat_map(|row| row.fields.iter().skip(skipped).take(columns.len()));
        fields.all(|field| holds(field))
    }
}
