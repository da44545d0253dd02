//! The columns of a list, found by the names that a header gives them.

use crate::options::TextFormat;

const ROWS: [&str; 5] = ["row", "rows", "row_index", "row_ind", "i"];
const COLUMNS: [&str; 6] = ["col", "cols", "column", "col_index", "col_ind", "j"];
const VALUES: [&str; 6] = ["value", "values", "val", "data", "v", "x"];
/// These may be one word of a name, as in `Re(H)` or `value_imag`.
const REAL_PARTS: [&str; 2] = ["real", "re"];
const IMAGINARY_PARTS: [&str; 3] = ["imag", "im", "imaginary"];
const WEIGHTS: [&str; 4] = ["weight", "weights", "w", "value"];
const ENDS: [[&str; 2]; 7] = [
    ["source", "target"],
    ["from", "to"],
    ["src", "dst"],
    ["node1", "node2"],
    ["node_1", "node_2"],
    ["id_1", "id_2"],
    ["fromnodeid", "tonodeid"],
];
/// A wider table with the names `i` and `j` is rather a matrix whose columns are lettered.
const WIDEST_WITH_LETTERS: usize = 5;

/// A header that names the two indices of triplets, or the two ends of edges.
pub struct Names {
    pub format: TextFormat,
    /// The places of the indices, and then of the value and its imaginary part if they are named.
    pub known: Vec<usize>,
    /// The places of the other columns that have a name.
    pub unknown: Vec<usize>,
}

impl Names {
    pub fn of(header: &[&str]) -> Option<Self> {
        let is_in = |list: &[&str], name: &str| list.iter().any(|x| name.eq_ignore_ascii_case(x));
        let find = |list: &[&str]| {
            header.iter().position(|name| {
                (name.len() > 1 || header.len() <= WIDEST_WITH_LETTERS) && is_in(list, name)
            })
        };
        let find_word = |list: &[&str]| {
            header.iter().position(|name| {
                name.split(|c: char| !c.is_alphabetic()).any(|word| is_in(list, word))
            })
        };
        let ends = ENDS.iter().find_map(|&[from, to]| find(&[from]).zip(find(&[to])));
        let (format, (first, second), values) = match ends {
            Some(ends) => (TextFormat::Edges, ends, [find(&WEIGHTS), None]),
            None => {
                let indices = find(&ROWS).zip(find(&COLUMNS))?;
                let value = find(&VALUES).or_else(|| find_word(&REAL_PARTS));
                let imaginary = find_word(&IMAGINARY_PARTS).filter(|&at| Some(at) != value);
                (TextFormat::Triplets, indices, [value, imaginary])
            }
        };
        let known: Vec<usize> =
            [first, second].into_iter().chain(values.into_iter().map_while(|at| at)).collect();
        let unknown = (0..header.len()).filter(|at| !known.contains(at) && !is_index(header[*at]));
        Some(Self { format, unknown: unknown.collect(), known })
    }
}

/// What pandas calls its index column.
pub fn is_index(name: &str) -> bool {
    ["", "Unnamed: 0", "index"].contains(&name)
}
