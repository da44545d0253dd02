//! The text that Octave's `save` writes by default: for each variable, `# key: value` lines and
//! then its numbers.

use num_complex::Complex64;

use super::lines::Lines;
use super::number;
use crate::error::Fault;
use crate::parsed::Parsed;
use crate::read::choice::{COLLECTION_MATRIX, Variable, keep_latest, read_chosen};
use crate::read::entries::Collector;
use crate::read::format::{Context, Format, Head, Input};
use crate::symmetry::Precision;
use crate::text::{excerpt, utf8_or_latin1};

pub const FORMAT: Format = Format { recognizes, read };

const CELL_ELEMENT: &str = "<cell-element>";
const HANDLE: &str = "function handle";
const TOO_MANY: &str = "there are more entries than the sizes declare; correct the sizes";
const MAX_NESTING: usize = 64;
/// So many matrices may pack as well as they like. Later ones count against the limit on expansion.
const UNMETERED_MATRICES: usize = 3;

fn recognizes(head: &Head) -> bool {
    let keys = || head.lines().map_while(|line| line.strip_prefix('#')).map(str::trim_start);
    keys()
        .zip(keys().skip(1))
        .any(|(first, second)| first.starts_with("name: ") && second.starts_with("type: "))
}

/// The keys of one variable so far.
#[derive(Default)]
struct Description {
    name: String,
    kind: String,
    rows: Option<usize>,
    columns: Option<usize>,
    nonzeros: Option<usize>,
    /// The sizes are on a line of their own, and the numbers go column by column.
    by_columns: bool,
    /// A permutation lists the column of each row, or the row of each column.
    permutes_columns: Option<bool>,
}

struct Matrix {
    variable: Variable,
    precision: Precision,
    /// Only the matrices that could be chosen are parsed, and only the chosen one is assembled.
    entries: Option<Result<Collector, Fault>>,
}

#[derive(Default)]
struct Workspace {
    /// Each variable's name, and the matrices that it is or holds.
    saved: Vec<(String, Vec<Matrix>)>,
    /// The variables that are open, each with the number of its members still to come.
    parents: Vec<(String, usize)>,
    parsed: usize,
}

fn read(input: Input, context: Context) -> Result<Parsed, Fault> {
    let (mut lines, mut workspace) = (Lines::new(input)?, Workspace::default());
    let (mut current, mut follows_entries) = (Description::default(), false);
    while let Some(line) = lines.next()?.map(utf8_or_latin1) {
        lines.count_line_as_data();
        let line = line.trim_start();
        if follows_entries && !line.starts_with(['#', '%', '\x1a']) {
            workspace.spoil_last(lines.fault(TOO_MANY));
        }
        let size = |text: &str| {
            let shown = || format!("`{}` is not a size", excerpt(text.as_bytes()));
            text.parse::<usize>().map_err(|_| lines.fault(shown()))
        };
        let key = line.strip_prefix('#').and_then(|line| line.split_once(':'));
        match key.map(|(key, value)| (key.trim(), value.trim())) {
            Some(("name", name)) => {
                current = Description { name: workspace.path_of(name), ..Description::default() };
                follows_entries = false;
            }
            Some(("type", kind)) => current.kind = kind.into(),
            Some(("length", members)) if current.has_members() => {
                if workspace.parents.len() == MAX_NESTING {
                    return Err(lines.fault("the structs are nested too deeply"));
                }
                // What a function has captured cannot be named, like the elements of a cell.
                let Description { name, kind, .. } = std::mem::take(&mut current);
                let name = if kind.ends_with(HANDLE) { CELL_ELEMENT.into() } else { name };
                workspace.parents.push((name, size(members)?));
            }
            _ if !current.kind.ends_with("matrix") => {}
            Some(("rows", rows)) => current.rows = Some(size(rows)?),
            Some(("columns", columns)) => current.columns = Some(size(columns)?),
            Some(("nnz", nonzeros)) => current.nonzeros = Some(size(nonzeros)?),
            Some(("ndims", "2")) => current.by_columns = true,
            Some(("size", order)) => current.rows = Some(size(order)?),
            Some(("orient", side)) => {
                (current.columns, current.permutes_columns) = (current.rows, Some(side == "c"));
            }
            None if current.by_columns => {
                let (rows, columns) = line.split_once(' ').unwrap_or_default();
                (current.rows, current.columns) = (Some(size(rows)?), Some(size(columns.trim())?));
            }
            _ => {}
        }
        if let (Some(rows), Some(columns)) = (current.rows, current.columns) {
            let description = std::mem::take(&mut current);
            follows_entries = workspace.add(&description, (rows, columns), &mut lines, context)?;
        }
    }
    let note = keep_latest(&mut workspace.saved);
    let mut matrices: Vec<Matrix> = workspace.saved.into_iter().flat_map(|(_, own)| own).collect();
    let variables: Vec<Variable> = matrices.iter().map(|matrix| matrix.variable.clone()).collect();
    read_chosen("the Octave file", &variables, context.wanted, |at| {
        let Matrix { entries, precision, .. } = matrices.swap_remove(at);
        let entries = entries.ok_or_else(|| Fault::invalid("name the matrix, as FILE:NAME"))??;
        Ok(entries.finish(precision)?.noting(note))
    })
}

impl Workspace {
    fn path_of(&mut self, name: &str) -> String {
        let name = excerpt(name.as_bytes());
        if name == CELL_ELEMENT {
            return name;
        }
        while self.parents.pop_if(|(_, members)| *members == 0).is_some() {}
        match self.parents.last_mut() {
            Some((parent, members)) => {
                *members -= 1;
                format!("{parent}.{name}")
            }
            None => {
                self.saved.push((name.clone(), Vec::new()));
                name
            }
        }
    }

    /// Lists a matrix, and says whether it has read all its entries too.
    fn add(
        &mut self,
        description: &Description,
        shape: (usize, usize),
        lines: &mut Lines,
        context: Context,
    ) -> Result<bool, Fault> {
        let Description { name, kind, .. } = description;
        let Some((_, matrices)) = self.saved.last_mut().filter(|_| !name.starts_with(CELL_ELEMENT))
        else {
            return Ok(false);
        };
        let variable = Variable { name: name.clone(), shape, sparse: kind.contains("sparse") };
        let could_be_chosen = match context.wanted {
            Some(wanted) => variable.answers_to(wanted),
            None => variable.is_matrix() || name == COLLECTION_MATRIX,
        };
        self.parsed += usize::from(could_be_chosen);
        let mut read = || description.read(shape, lines).map_err(|fault| lines.locate(fault));
        let entries = could_be_chosen.then(|| match self.parsed {
            ..=UNMETERED_MATRICES => context.meter.suspended(read),
            _ => read(),
        });
        if let Some(Err(fault @ Fault::Io(_))) = entries {
            return Err(fault);
        }
        let is_read = matches!(entries, Some(Ok(_)));
        let precision = if kind.contains("float") { Precision::Single } else { Precision::Double };
        matrices.push(Matrix { variable, precision, entries });
        Ok(is_read)
    }

    /// The last matrix is refused with `fault` if it is chosen, unless it has an earlier one.
    fn spoil_last(&mut self, fault: Fault) {
        let last = self.saved.last_mut().and_then(|(_, matrices)| matrices.last_mut());
        if let Some(Matrix { entries: Some(entries @ Ok(_)), .. }) = last {
            *entries = Err(fault);
        }
    }
}

impl Description {
    /// Whether `length` counts the variables that follow within this one.
    fn has_members(&self) -> bool {
        ["struct", "class", HANDLE].iter().any(|kind| self.kind.ends_with(kind))
    }

    fn read(&self, (rows, columns): (usize, usize), lines: &mut Lines) -> Result<Collector, Fault> {
        let diagonal = self.kind.contains("diagonal");
        let count = match self.nonzeros {
            Some(nonzeros) => nonzeros,
            None if diagonal || self.permutes_columns.is_some() => rows.min(columns),
            None => rows.saturating_mul(columns),
        };
        let (mut entries, mut done) = (Collector::new(rows, columns, count)?, 0);
        let index = |text: &str, size, axis: &str| -> Result<usize, Fault> {
            Ok(number::index(text, size, axis).map_err(Fault::invalid)? as usize)
        };
        while done < count {
            let line = lines.next()?.map(utf8_or_latin1).filter(|line| !line.starts_with('#'));
            let line = line.ok_or_else(|| {
                Fault::invalid(format!("{} ends after {done} of its {count} entries", self.name))
            })?;
            let mut words = line.split_whitespace();
            while let Some(word) = words.next() {
                let value = |text| number::complex(text).map_err(Fault::invalid);
                let (row, column, value) = match (self.nonzeros, self.permutes_columns) {
                    _ if done == count => return Err(Fault::invalid(TOO_MANY)),
                    (Some(_), _) => {
                        let [column, last] = [(); 2].map(|()| words.next().unwrap_or_default());
                        (index(word, rows, "row")?, index(column, columns, "column")?, value(last)?)
                    }
                    (_, Some(true)) => (index(word, rows, "row")?, done, Complex64::ONE),
                    (_, Some(false)) => (done, index(word, columns, "column")?, Complex64::ONE),
                    _ if diagonal => (done, done, value(word)?),
                    _ if self.by_columns => (done % rows, done / rows, value(word)?),
                    _ => (done / columns, done % columns, value(word)?),
                };
                entries.push(row, column, value)?;
                done += 1;
                lines.entries += 1;
            }
        }
        Ok(entries)
    }
}
