//! The fields of one line of bulk data.

use crate::read::text::number;

/// The columns before the data, and those up to the continuation mark.
const DATA_START: usize = 8;
const DATA_END: usize = 72;

pub struct Fields<'a> {
    /// The card's name, or the mark by which the line continues a card.
    pub first: &'a str,
    /// Eight fields or four large ones, or a multiple of that where free fields run on.
    pub data: Vec<&'a str>,
    /// What follows the data: the mark that a continuation line repeats, or a line's number.
    pub last: &'a str,
}

impl<'a> Fields<'a> {
    /// Small, large or free fields.
    pub fn of(line: &'a str) -> Self {
        let columns = |start: usize, end: usize| {
            line[line.floor_char_boundary(start)..line.floor_char_boundary(end)].trim()
        };
        let free = line.split_once(',');
        let first = free.map_or_else(|| columns(0, DATA_START), |(first, _)| first.trim());
        let count = if first.contains('*') { 4 } else { 8 };
        let Some((_, rest)) = free else {
            let width = (DATA_END - DATA_START) / count;
            let starts = (DATA_START..DATA_END).step_by(width);
            let data = starts.map(|start| columns(start, start + width)).collect();
            return Self { first, data, last: columns(DATA_END, line.len()) };
        };
        let mut data: Vec<&str> = rest.split(',').map(str::trim).collect();
        let last = if data.len() == count + 1 { data.remove(count) } else { "" };
        data.resize(data.len().next_multiple_of(count), "");
        Self { first, data, last }
    }

    pub fn is_continuation(&self) -> bool {
        // In `+ 2 1 3.` the first eight columns hold an entry, and not only a mark.
        self.first.is_empty()
            || self.first.starts_with(['*', '+']) && self.first.split_whitespace().count() < 3
    }

    pub fn is_card(&self) -> bool {
        let name = self.first.trim_end_matches(['*', ' ']);
        name.starts_with(char::is_alphabetic) && name.chars().all(char::is_alphanumeric)
    }

    /// Whether the data start as those of a line that continues a column.
    pub fn starts_with_entry(&self) -> bool {
        matches!(self.data[..], [node, dof, value, second, ..]
            if is_entry(node, dof, value) && (second.is_empty() || second.contains('.')))
    }

    /// Whether several numbers stand beyond the columns that Nastran reads.
    pub fn overflows(&self) -> bool {
        let words = || self.last.split_whitespace();
        words().count() > 1 && words().all(|word| number::real(word).is_ok())
    }
}

/// The data of a DMIG line whose fields only blanks separate, with the empty fields put back.
pub fn of_words(line: &str, starts_card: bool) -> Result<Vec<&str>, &'static str> {
    const UNCLEAR: &str = "with only blanks between the fields, each entry must be a node, a \
                           component and a value with a point; separate the fields with commas";
    let mut words: Vec<&str> = line.split_whitespace().collect();
    words.retain(|word| !matches!(*word, "+" | "*"));
    let (mut data, entries) = match (starts_card, &words[..]) {
        (true, [_, _, "0", ..]) => return Ok(words.split_off(1)),
        (true, [_, name, node, dof, entries @ ..]) => (vec![*name, *node, *dof, ""], entries),
        (true, _) => return Err(UNCLEAR),
        (false, entries) => (Vec::new(), entries),
    };
    for entry in entries.chunks(3) {
        match *entry {
            [node, dof, value] if is_entry(node, dof, value) => data.extend([node, dof, value, ""]),
            _ => return Err(UNCLEAR),
        }
    }
    Ok(data)
}

fn is_entry(node: &str, dof: &str, value: &str) -> bool {
    node.parse::<u64>().is_ok()
        && matches!(dof.as_bytes(), [] | [b'0'..=b'6'])
        && value.contains('.')
}

pub fn expand_tabs(line: &str) -> String {
    let mut parts = line.split('\t');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| {
        let padding = " ".repeat(8 - text.len() % 8);
        text + &padding + part
    })
}
