//! A table's content, apart from any output format.

use f2p_plot::markup::{self, Level};

use crate::store::cell::Cell;

#[derive(Clone, Default)]
pub(super) struct Column {
    /// A heading above this column and its neighbours of the same group; may be empty.
    pub group: String,
    pub heading: String,
}

impl Column {
    pub(super) fn new(group: impl Into<String>, heading: impl Into<String>) -> Self {
        Self { group: group.into(), heading: heading.into() }
    }
}

#[derive(Clone, Default)]
pub(super) struct Grid {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
}

impl Grid {
    pub(super) fn new(headings: &[&str], rows: Vec<Vec<Cell>>) -> Self {
        let columns = headings.iter().map(|&heading| Column::new("", heading)).collect();
        Self { columns, rows }
    }

    /// Each run of columns under one group heading, with its length; none if there are no groups.
    pub(super) fn groups(&self) -> Vec<(&str, usize)> {
        if self.columns.iter().all(|column| column.group.is_empty()) {
            return Vec::new();
        }
        let runs = self.columns.chunk_by(|x, y| x.group == y.group);
        runs.map(|run| (run[0].group.as_str(), run.len())).collect()
    }

    /// Words are set flush left, and numbers flush right.
    pub(super) fn is_text(&self, column: usize) -> bool {
        let is_text =
            |cell: &Cell| matches!(cell, Cell::Text(_) | Cell::Method(..) | Cell::Interval(..));
        self.rows.iter().any(|row| is_text(&row[column]))
    }

    pub(super) fn to_csv(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let headings = self.columns.iter().map(|column| column.heading.clone()).collect();
        let field = |cell: &Cell| match cell {
            Cell::Text(text) => markup::csv_field(text),
            _ => cell.csv(),
        };
        let rows = self.rows.iter().map(|row| row.iter().map(field).collect::<Vec<_>>());
        // Rows of equal length cannot fail to be written to memory.
        let _ = std::iter::once(headings).chain(rows).try_for_each(|row| writer.write_record(row));
        writer.into_inner().unwrap_or_default()
    }
}

/// A table as it is published: laid out in panels for readers, and one row a run for programs.
pub(super) struct Sheet {
    pub name: String,
    pub caption: String,
    pub panels: Vec<Grid>,
    pub data: Grid,
}

/// A table alone, and beside the paper's values if the spec has them.
pub(super) struct Layouts {
    pub alone: Sheet,
    pub compared: Option<Sheet>,
}

impl Layouts {
    pub(super) fn fullest(self) -> Sheet {
        self.compared.unwrap_or(self.alone)
    }
}

/// The stretches of `text` that stand on one level, without markup. Line breaks become spaces.
pub(super) fn levels(text: &str) -> Vec<(String, Level)> {
    let runs = markup::runs(&one_line(text));
    let stretches = runs.chunk_by(|x, y| x.level == y.level);
    stretches
        .map(|runs| (runs.iter().map(|run| run.text.as_str()).collect(), runs[0].level))
        .collect()
}

/// Escapes `text` with `escape`, and wraps its scripts in `<sub>` and `<sup>`.
pub(super) fn with_sub_tags(text: &str, escape: fn(&str) -> String) -> String {
    let tag = |(run, level): (String, Level)| match level {
        Level::Base => escape(&run),
        Level::Subscript => format!("<sub>{}</sub>", escape(&run)),
        Level::Superscript => format!("<sup>{}</sup>", escape(&run)),
    };
    levels(text).into_iter().map(tag).collect()
}

pub(super) fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_ascii_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
