//! Formats that are not read. Some would pass for a table, and give a wrong matrix.

use std::num::NonZeroU64;

use super::format::Head;
use crate::error::Fault;

const FROM_NETWORKX: &str = "load it with NetworkX and save it with write_edgelist";
const FROM_ABAQUS: &str = "export the assembled matrix, with *MATRIX GENERATE (not ELEMENT BY ELEMENT) and *MATRIX OUTPUT";

/// Says what the file is and how to convert it, if it has the signs of such a format.
pub fn refusal(head: &Head) -> Option<Fault> {
    let lines: Vec<&str> = head.lines().collect();
    let first = lines.first().copied().unwrap_or_default();
    let has_tag = |tag| first.starts_with('<') && head.text.contains(tag);
    let is_nested_list = first.strip_prefix("[[").is_some_and(|rest| {
        rest.trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '-')
    });
    let (what, remedy) = if is_dimacs(&lines) {
        ("a DIMACS graph", "list its edges with `sed -n 's/^[ae] //p'`, and pass --graph")
    } else if first.starts_with('#') && lines.get(1).is_some_and(|x| x.starts_with("# GMT ")) {
        ("an adjacency list of NetworkX", FROM_NETWORKX)
    } else if first.to_lowercase().starts_with("*vertices") {
        ("a Pajek graph", FROM_NETWORKX)
    } else if lines.iter().take(3).any(|&line| line == "graph [") {
        ("a GML graph", FROM_NETWORKX)
    } else if has_tag("<graphml") || has_tag("<gexf") {
        ("a graph in XML", FROM_NETWORKX)
    } else if first.starts_with('<') && first.contains(" sparse ") {
        ("what SciPy prints for a sparse matrix", "save the matrix with scipy.sparse.save_npz")
    } else if is_nested_list {
        ("a printed array or a JSON list", "save the matrix with numpy.save or numpy.savetxt")
    } else if first.starts_with("Mat Object:") {
        ("the text of PETSc's ASCII viewer", "save the matrix with `-mat_view binary:FILE`")
    } else if is_op4_text(first) || is_op4_binary(head.bytes) {
        ("Nastran's OP4 format", "have the matrices punched as DMIG, with PARAM,EXTOUT,DMIGPCH")
    } else if is_ansys_full(head.bytes) {
        ("a .full file of Ansys", "load it with *SMAT, and save Matrix Market with *EXPORT,,MMF")
    } else if lines.iter().any(|line| line.to_uppercase().starts_with("*USER ELEMENT")) {
        ("an element's matrix from Abaqus", FROM_ABAQUS)
    } else if is_abaqus_by_element(&lines) {
        ("Abaqus' output element by element", FROM_ABAQUS)
    } else {
        return None;
    };
    Some(Fault::invalid(format!("this is {what}, which is not read; {remedy}")))
}

/// Comments that start with `c`, and then `p kind nodes edges`.
fn is_dimacs(lines: &[&str]) -> bool {
    let mut words = lines.iter().map(|line| line.split_whitespace().collect::<Vec<_>>());
    words.find(|words| words.first() != Some(&"c")).is_some_and(|words| {
        matches!(words[..], ["p", _, nodes, edges]
            if [nodes, edges].iter().all(|count| count.parse::<u64>().is_ok()))
    })
}

/// The columns, rows, form and type in eight characters each, and then the matrix's name.
fn is_op4_text(first: &str) -> bool {
    let Some(name) = first.find(|c: char| c.is_ascii_alphabetic()) else {
        return false;
    };
    let numbers: Vec<&str> = first[..name].split_whitespace().collect();
    first[..name].ends_with(['1', '2', '3', '4'])
        && name > 24
        && numbers.len() == 4
        && numbers.iter().all(|number| number.parse::<i64>().is_ok())
        && first.split_whitespace().nth(3).is_some_and(|word| word.parse::<f64>().is_err())
}

/// A Fortran record, between two copies of its length, of the same six words in 4 or 8 bytes each.
fn is_op4_binary(bytes: &[u8]) -> bool {
    [24, 48].into_iter().any(|length| has_words(bytes, [(0, length), (1 + length / 4, length)]))
}

/// Ansys' files start with a record of 100 words, of which the first tells the kind of file.
fn is_ansys_full(bytes: &[u8]) -> bool {
    has_words(bytes, [(0, 100), (2, 4)])
}

/// Whether the 32-bit words at these places have these values, in either byte order.
fn has_words(bytes: &[u8], expected: [(u32, u32); 2]) -> bool {
    let words = bytes.as_chunks().0;
    [u32::to_le_bytes, u32::to_be_bytes].into_iter().any(|encode| {
        expected.iter().all(|&(at, value)| words.get(at as usize) == Some(&encode(value)))
    })
}

/// Each line has an element's number before a position, by rows or by nodes, and a value with a
/// point and an exponent. The first position is on the diagonal.
fn is_abaqus_by_element(lines: &[&str]) -> bool {
    let is_entry = |at: usize, line: &str| {
        let fields: Vec<&str> = line.split([',', ' ']).filter(|field| !field.is_empty()).collect();
        let [element, position @ .., value] = &fields[..] else {
            return false;
        };
        let (row, column) = position.split_at(position.len() / 2);
        matches!(position.len(), 2 | 4)
            && element.parse::<NonZeroU64>().is_ok()
            && position.iter().all(|index| index.parse::<i64>().is_ok())
            && (at > 0 || row == column)
            && value.contains('.')
            && value.contains(['e', 'E'])
    };
    let entries: Vec<&str> = lines.iter().copied().filter(|line| !line.starts_with("**")).collect();
    // The head may end within its last line.
    matches!(&entries[..], [whole @ .., _] if whole.len() > 1
        && whole.iter().enumerate().all(|(at, line)| is_entry(at, line)))
}
