//! The titles and column names above a table, and the labels beside it.

use super::fields::{is_number, natural};
use super::names::{Names, is_index};
use super::rows::Row;
use crate::error::Fault;
use crate::options::{FirstLine, Options, TextFormat};
use crate::read::text::number;

/// How many of the sample's rows are titles and headers.
pub fn preamble_length(rows: &[Row], is_whole: bool, options: &Options) -> usize {
    let (last, earlier) = match (options.first_line, rows.split_last()) {
        (None, Some((only, []))) => return Names::of(&only.fields).map_or(0, |_| 1),
        (None, Some(split)) => split,
        (role, _) => return usize::from(role == Some(FirstLine::Header) && !rows.is_empty()),
    };
    // A line of data has numbers wherever the later lines have them.
    let later = &rows[rows.len() / 2..];
    let numeric: Vec<bool> = (0..last.fields.len())
        .map(|at| later.iter().all(|row| row.fields.get(at).is_none_or(|field| is_number(field))))
        .collect();
    let is_text = |fields: &[&str]| {
        let expected = || fields.iter().zip(&numeric).filter(|(_, numeric)| **numeric);
        let words = expected().filter(|(field, _)| !is_number(field)).count();
        let unlike_data = fields.len() != numeric.len() && numeric.contains(&true);
        2 * words > expected().count() || unlike_data && !is_number(fields[0])
    };
    // A first entry with a missing or broken value must be refused, not dropped as a title. Its
    // indices give it away: they are below their names, or they are nodes that occur again.
    let has_index = |fields: &[&str], at: usize| {
        let field = fields.get(at).filter(|field| !field.is_empty());
        field.zip(numeric.get(at)).is_some_and(|(field, numeric)| !numeric || is_number(field))
    };
    let has_known_node = |fields: &[&str], below: &[Row]| {
        let mut nodes = below.iter().flat_map(|row| row.fields.iter().take(2));
        numeric.starts_with(&[false, false])
            && fields.get(..2).is_some_and(|ends| nodes.any(|node| ends.contains(node)))
    };
    let (mut titles, mut names) = (0, None::<Names>);
    for Row { fields, .. } in earlier {
        let is_entry = || match &names {
            Some(names) => names.known[..2].iter().any(|&at| has_index(fields, at)),
            None => has_known_node(fields, &rows[titles + 1..]),
        };
        match Names::of(fields) {
            None if !is_text(fields) || is_entry() => break,
            None => {}
            // Nodes may be called `i` and `j`.
            _ if names.is_some() && fields.len() == rows[titles - 1].fields.len() && is_entry() => {
                break;
            }
            found => names = found,
        }
        titles += 1;
    }
    titles + usize::from(numbers_the_columns(&rows[titles..], is_whole))
}

/// pandas numbers the columns of a bare array, or of a graph with numbered nodes, which looks like data.
fn numbers_the_columns(rows: &[Row], is_whole: bool) -> bool {
    let [first, below @ ..] = rows else {
        return false;
    };
    let numbers = first.fields.strip_prefix(&[""]).unwrap_or(&first.fields);
    let Some(width) = below.first().map(|row| row.fields.len()) else {
        return false;
    };
    // Where blank space separates, the empty cell in the corner is lost.
    let has_corner = first.fields[0].is_empty() || width > 4 && numbers.len() + 1 == width;
    if has_corner && repeats_labels(&first.fields, below) {
        return true;
    }
    let has_reals = |row: &Row| row.fields[0].contains(['.', ',']);
    let is_plain = match numbers.len() {
        count if count + 1 == width => width > 4 || first.fields.len() == width,
        count if count != width => false,
        _ if below.iter().all(has_reals) && numbers[0] == "0" => true,
        count if count > below.len() => !is_whole && !starts_symmetric(rows),
        count => count == below.len() && count > 2,
    };
    is_plain && numbers.len() > 1 && counts_up(numbers)
}

/// Whether the fields are written 0, 1, 2… or 1, 2, 3…
pub fn counts_up(fields: &[&str]) -> bool {
    (0..2)
        .any(|first: usize| (first..).zip(fields).all(|(count, field)| field.parse() == Ok(count)))
}

/// Whether the first row reads like the first column.
pub fn starts_symmetric(rows: &[Row]) -> bool {
    rows.iter().zip(&rows[0].fields).all(|(row, field)| is_same(row.fields[0], field))
}

fn is_same(a: &str, b: &str) -> bool {
    a == b || number::real(a).is_ok_and(|a| number::real(b) == Ok(a))
}

/// The row of the preamble that names the columns, which a row of units may follow.
pub fn among<'a>(preamble: &'a [Row]) -> &'a [&'a str] {
    let rows = || preamble.iter().map(|row| &row.fields[..]);
    let named = rows().rfind(|fields| Names::of(fields).is_some());
    named
        .or_else(|| rows().find(|fields| is_index(fields[0])))
        .or(rows().next_back())
        .unwrap_or_default()
}

/// Whether the rows start with the names of the columns, as those of a labelled matrix do.
pub fn repeats_labels(header: &[&str], data: &[Row]) -> bool {
    let names = header.len().checked_sub(data[0].fields.len() - 1).map(|start| &header[start..]);
    let is_same = |(name, row): (&&str, &Row)| is_same(name, row.fields[0]);
    // The first row of a symmetric matrix repeats its first column too, but seldom has no two alike.
    let are_distinct =
        |names: &[&str]| (1..names.len()).all(|at| !names[..at].contains(&names[at]));
    names.is_some_and(|names| {
        (2..=names.len()).contains(&data.len())
            && names.iter().zip(data).all(is_same)
            && (are_distinct(&names[..data.len()]) || !is_number(names[0]))
    })
}

/// Whether numbers above a table are no row of it: whole, and in order or unlike its entries.
pub fn are_plainly_labels(numbers: &[&str], data: &[Row]) -> bool {
    let labels: Option<Vec<u64>> = numbers.iter().map(|label| natural(label)).collect();
    let has_point = |fields: &[&str]| fields.iter().any(|field| field.contains(['.', ',']));
    let are_unlike = !has_point(numbers) && data.iter().any(|row| has_point(&row.fields));
    labels.is_some_and(|labels| labels.is_sorted() || are_unlike)
}

/// The refusal of a line that may be data, or else do what `other` says and have this role.
pub fn undecided(line: u64, other: &str, role: &str) -> Fault {
    let flags = format!("--first-line {role} or --first-line data");
    Fault::on_line(line, format!("this line may be data, or {other}; pass {flags}"))
}

/// Whether the first column only labels the rows. pandas leaves its name empty, and R leaves it out.
pub fn is_labelled(header: &[&str], data: &[Row], options: &Options) -> bool {
    let width = data[0].fields.len();
    let labels: Vec<&str> = data.iter().map(|row| row.fields[0]).collect();
    let may_be_dense = options.format.is_none_or(|format| format == TextFormat::Dense);
    width > 2
        && (header.len() == width && is_index(header[0]) && !header[1].is_empty()
            || header.len() <= width && may_be_dense && repeats_labels(header, data)
            || header.len() + 1 == width
                && counts_up(&labels)
                && (width > 3 || Names::of(header).is_some()))
}

/// Whether the first column is 0, 1, 2…, as pandas writes its index.
fn numbers_the_lines(data: &[Row]) -> bool {
    let labels: Vec<&str> = data.iter().map(|row| row.fields[0]).collect();
    data.len() > 4 && labels[0] == "0" && counts_up(&labels)
}

/// Whether the rows may be pandas' index and then two indices. If the second column never repeats,
/// the first is plainly the rows of a diagonal, a path or a ring.
pub fn may_be_numbered_list(data: &[Row]) -> bool {
    numbers_the_lines(data)
        && data.iter().all(|row| row.fields.get(2).is_some_and(|field| natural(field).is_some()))
        && data.windows(2).any(|pair| pair[0].fields[1] == pair[1].fields[1])
}

/// Whether a table with no header has pandas' index before its triplets or its dense rows.
pub fn has_bare_index(data: &[Row], is_whole: bool) -> bool {
    let width = data[0].fields.len();
    let has_extra_column = if is_whole { width == data.len() + 1 } else { width > data.len() };
    let is_numbered_dense = numbers_the_lines(data) && has_extra_column && !starts_symmetric(data);
    data.iter().all(|row| row.fields.len() == width)
        && if width == 4 { may_be_numbered_list(data) } else { is_numbered_dense }
}

/// Whether a list starts with `0,1,2` and the later lines suggest that it is no entry: they all
/// have a decimal point in their values, or one has the same position.
pub fn may_number_a_list(data: &[Row]) -> bool {
    let [first, below @ ..] = data else {
        return false;
    };
    let has_point = |row: &Row| row.fields.get(2).is_some_and(|value| value.contains('.'));
    matches!(first.fields[..], ["0", "1", "2"] | ["0", "1", "2", "3"])
        && (below.len() > 2 && below.iter().all(has_point)
            || below.iter().any(|row| row.fields.starts_with(&["0", "1"])))
}
