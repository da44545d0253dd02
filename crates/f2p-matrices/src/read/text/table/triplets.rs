//! An entry a line, as row, column and value, with or without a line of sizes before them.

use num_complex::Complex64;

use super::edges::make_undirected;
use super::fields::natural;
use super::layout::Layout;
use super::rows::{Cells, Rows};
use crate::error::Fault;
use crate::limits;
use crate::options::{IndexBase, Options};
use crate::parsed::{Base, Coverage, Numbering, Parsed};
use crate::read::entries::OpenCollector;
use crate::text::excerpt;

struct Triplet {
    row: u32,
    column: u32,
    value: Complex64,
    line: u64,
}

/// The entries, and what they tell about the file.
#[derive(Default)]
struct List {
    entries: OpenCollector,
    /// The line of the first index 0.
    zero: Option<u64>,
    lower: bool,
    upper: bool,
    /// Some entry is on the diagonal or is not positive, unlike the weights and times of most graphs.
    unlike_graph: bool,
}

impl List {
    fn push(&mut self, Triplet { row, column, value, line }: Triplet) -> Result<(), Fault> {
        self.zero = self.zero.or((row.min(column) == 0).then_some(line));
        (self.lower, self.upper) = (self.lower || row > column, self.upper || row < column);
        self.unlike_graph |= row == column || value.re <= 0.0 || value.im < 0.0;
        self.entries.push(row, column, value)
    }
}

/// What a line of sizes declares.
struct Sizes {
    line: u64,
    shape: (u64, u64),
}

pub fn read(rows: &mut Rows, layout: &Layout, options: &Options) -> Result<Parsed, Fault> {
    // Three whole numbers on the first line may be the sizes, which only the rest can tell.
    let mut is_first = layout.sizes.is_none() && options.first_line.is_none();
    let (mut list, mut held, mut is_repeated) = (List::default(), None::<Triplet>, false);
    rows.for_each(|mut cells| {
        let entry = triplet(&mut cells)?;
        let is_size = |field: &&str| natural(field).is_some_and(|size| size > 0);
        if std::mem::take(&mut is_first) && cells.fields.iter().map(is_size).eq([true; 3]) {
            held = Some(entry);
            return Ok(());
        }
        is_repeated |=
            held.as_ref().is_some_and(|x| (x.row, x.column) == (entry.row, entry.column));
        list.push(entry)
    })?;

    let mut notes = Vec::new();
    let mut sizes =
        layout.sizes.as_ref().map(|(line, numbers)| declared(*line, numbers, &list)).transpose()?;
    if let Some(first) = held {
        sizes = match sizes_on_first_line(&first, &list, is_repeated) {
            // The doubt whether this is a graph, below, is the greater.
            Err(_) if !list.unlike_graph && !layout.is_stated && first.row != first.column => None,
            decided => decided?,
        };
        match sizes {
            None => list.push(first)?,
            Some(_) => notes.push(format!(
                "line {} is taken as the sizes; if it is an entry, pass --first-line data",
                first.line
            )),
        }
    }
    if !list.unlike_graph && sizes.is_none() && !layout.is_stated {
        return Err(Fault::invalid(
            "no entry is on the diagonal and all are positive, so this may be a list of weighted \
             edges; pass --graph adjacency, laplacian or normalized, or --format triplets",
        ));
    }
    let highest = (u64::from(list.entries.highest.0), u64::from(list.entries.highest.1));
    let base = match (options.index_base, list.zero) {
        (Some(IndexBase::One), Some(line)) => {
            return Err(Fault::on_line(line, "an index is 0, but --index-base 1 was given"));
        }
        (Some(IndexBase::One), None) => Base::One,
        (Some(IndexBase::Zero), _) | (None, Some(_)) => Base::Zero,
        (None, None) => match &sizes {
            Some(Sizes { shape, .. }) if highest.0 == shape.0 || highest.1 == shape.1 => Base::One,
            _ => Base::AssumedOne,
        },
    };
    let first = u32::from(base != Base::Zero);
    let needed = (highest.0 + 1 - u64::from(first), highest.1 + 1 - u64::from(first));
    let shape = match sizes {
        Some(Sizes { line, shape }) if needed.0 > shape.0 || needed.1 > shape.1 => {
            let cause = format!(
                "the size is {} x {}, but the indices, which count from {first}, need {} x {}",
                shape.0, shape.1, needed.0, needed.1
            );
            return Err(Fault::on_line(line, cause));
        }
        Some(Sizes { shape, .. }) => shape,
        None if list.lower && list.upper => needed,
        // One triangle need not reach both the last row and the last column.
        None => (needed.0.max(needed.1), needed.0.max(needed.1)),
    };
    let mut parsed = list.entries.finish(shape, |index| index - first, None)?;
    parsed.notes.extend(notes);
    // Below a line of sizes, as in any list of edges, either end of an edge may come first.
    if options.graph.is_some()
        && !layout.is_stated
        && list.lower
        && list.upper
        && shape.0 == shape.1
    {
        make_undirected(&mut parsed);
    }
    let numbering = Numbering::Indices { base, sized: sizes.is_some() };
    Ok(Parsed { coverage: Coverage::Unstated, numbering, ..parsed })
}

fn triplet(cells: &mut Cells) -> Result<Triplet, Fault> {
    let index = |at: usize| {
        let field = cells.fields[at];
        let index = natural(field).ok_or_else(|| {
            let field = excerpt(field.as_bytes());
            Fault::invalid(format!("the index `{field}` is not a whole number from 0 up"))
        })?;
        limits::check_rows(index).map(|()| index as u32)
    };
    let (row, column) = (index(0)?, index(1)?);
    let value = match cells.fields.len() {
        2 => Complex64::ONE,
        3 => cells.value(2)?,
        _ => cells.value(2)? + Complex64::I * cells.value(3)?,
    };
    Ok(Triplet { row, column, value, line: cells.line })
}

/// Reads `rows columns entries`, `order entries`, `rows columns` or `order`.
fn declared(line: u64, numbers: &[u64], list: &List) -> Result<Sizes, Fault> {
    let count = list.entries.count;
    let shape = match *numbers {
        [order] => (order, order),
        [order, entries] if entries == count => (order, order),
        [rows, columns] if columns <= u64::from(list.entries.highest.1) + 1 || rows == columns => {
            (rows, columns)
        }
        [rows, columns, entries] if entries == count => (rows, columns),
        [.., entries] => return Err(Fault::on_line(line, miscount(entries, count))),
        [] => return Err(Fault::on_line(line, "the sizes must be `rows columns entries`")),
    };
    Ok(Sizes { line, shape })
}

/// Takes the first line as the sizes if it bounds and counts the others, and as an entry if it
/// does not bound them or fits among them.
fn sizes_on_first_line(
    first: &Triplet,
    rest: &List,
    is_repeated: bool,
) -> Result<Option<Sizes>, Fault> {
    let (highest, count, declared) =
        (rest.entries.highest, rest.entries.count, first.value.re as u64);
    if count == 0 || highest.0 > first.row || highest.1 > first.column {
        return Ok(None);
    }
    if declared == count {
        let shape = (first.row.into(), first.column.into());
        return Ok(Some(Sizes { line: first.line, shape }));
    }
    let is_reached = highest.0.max(highest.1) + 1 >= first.row.max(first.column);
    if is_reached
        && !is_repeated
        && (declared < count.min(first.row.into()) || first.row != first.column)
    {
        return Ok(None);
    }
    let cause = miscount(declared, count) + ", or else it is an entry: then pass --first-line data";
    Err(Fault::on_line(first.line, cause))
}

fn miscount(declared: u64, count: u64) -> String {
    let causes = "the file is truncated or the line is wrong";
    format!("as the sizes, this line declares {declared} entries, but {count} follow; {causes}")
}
