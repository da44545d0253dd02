//! An edge of an undirected graph a line: two nodes, by number or by name, and perhaps a weight.

use std::collections::HashMap;

use super::fields::{is_spreadsheet_error, natural};
use super::header::undecided;
use super::layout::Layout;
use super::rows::{Cells, Rows};
use crate::error::Fault;
use crate::matrix::AnyMatrix;
use crate::options::Options;
use crate::parsed::{Numbering, Parsed, RowNames};
use crate::read::entries::OpenCollector;
use crate::symmetry;
use crate::text::excerpt;

/// The nodes by their text, numbered as they appear.
#[derive(Default)]
struct Nodes(HashMap<Box<str>, u32>);

impl Nodes {
    fn find(&mut self, name: &str) -> Result<u32, Fault> {
        let next = self.0.len() as u32;
        let is_missing = || name.is_empty() || is_spreadsheet_error(name);
        match self.0.get(name) {
            Some(&found) => Ok(found),
            None if is_missing() => Err(Fault::invalid("a node has no name")),
            None => Ok(*self.0.entry(name.into()).or_insert(next)),
        }
    }

    /// The names in the order of the rows, and the row of each node. If all are numbers they
    /// ascend, and `1.0` is `1`. Otherwise they are text, in the order of the file.
    fn into_rows(self) -> Result<(Vec<String>, Vec<u32>), Fault> {
        let numbered = self.0.keys().all(|name| as_number(name).is_some());
        let key = |name: &str, at: u32| as_number(name).filter(|_| numbered).unwrap_or(at.into());
        let mut nodes = Vec::from_iter(self.0.iter().map(|(name, &at)| (key(name, at), name, at)));
        nodes.sort_unstable();
        let (mut names, mut rows) = (Vec::new(), vec![0; nodes.len()]);
        let is_padded = |name: &str| matches!(name.as_bytes(), [b'0', b'0'..=b'9', ..]);
        for alike in nodes.chunk_by(|a, b| a.0 == b.0) {
            let (number, name, _) = alike[0];
            if alike.len() > 1 && alike.iter().any(|(_, name, _)| is_padded(name)) {
                return Err(Fault::invalid(format!(
                    "the node {number} is written with and without leading zeros, so there may be \
                     several; write it in one way, or put a letter before each name"
                )));
            }
            alike.iter().for_each(|&(.., at)| rows[at as usize] = names.len() as u32);
            names.push(if numbered { number.to_string() } else { name.replace("\"\"", "\"") });
        }
        Ok((names, rows))
    }
}

/// Beyond 15 digits a number written as a real would lose its identity.
fn as_number(name: &str) -> Option<u64> {
    let as_real = || natural(name).filter(|&x| x < 1 << 50 && name.contains(['.', '+']));
    name.parse().ok().or_else(as_real)
}

pub fn read(rows: &mut Rows, layout: &Layout, options: &Options) -> Result<Parsed, Fault> {
    let (mut nodes, mut edges) = (Nodes::default(), OpenCollector::default());
    let (mut weighted, mut first_is_apart) = (false, true);
    let (mut sizes, mut highest) = (None, 0);
    rows.for_each(|mut cells| {
        if edges.count == 0 {
            sizes = as_sizes(cells.fields);
        } else if sizes.is_some() {
            let ends = cells.fields[..2].iter().map(|end| natural(end).unwrap_or(u64::MAX));
            highest = ends.fold(highest, u64::max);
        }
        let mut find = |side: &str, at: usize| match options.bipartite {
            true => nodes.find(&format!("{side} {}", cells.fields[at])),
            false => nodes.find(cells.fields[at]),
        };
        let (from, to) = (find("left", 0)?, find("right", 1)?);
        let weight = weight(&mut cells)?;
        weighted |= weight.is_some();
        first_is_apart &= match edges.count {
            0 => to == 1 && weight.is_none() && nodes.0.keys().all(|x| as_number(x).is_none()),
            _ => from.min(to) > 1,
        };
        edges.push(from, to, weight.unwrap_or(1.0).into())
    })?;
    if let Some(line) = rows.hashtag.filter(|_| nodes.0.keys().any(|x| x.starts_with(['#', '%']))) {
        let cause = "this may be a comment or an edge; quote its first name, or delete the line";
        return Err(Fault::on_line(line, cause));
    }
    if first_is_apart && edges.count > 1 && layout.may_start_with_header {
        return Err(undecided(layout.frame.start, "name the columns", "header"));
    }
    if let Some((order, declared)) = sizes
        && layout.may_start_with_header
        && highest <= order
        && [declared, declared.saturating_mul(2)].contains(&(edges.count - 1))
    {
        // The sizes must count the lines, which they do not if each edge is listed both ways.
        let role = if declared == edges.count - 1 { "sizes" } else { "header" };
        return Err(undecided(layout.frame.start, "count the nodes and edges", role));
    }
    let (names, places) = nodes.into_rows()?;
    let (listed, order) = (edges.count as usize, names.len() as u64);
    let mut parsed = edges.finish((order, order), |node| places[node as usize], None)?;
    if let (AnyMatrix::Real(matrix), false) = (&mut parsed.matrix, weighted)
        && matrix.nnz() < listed
    {
        matrix.map_inplace(|_| 1.0);
        parsed.notes =
            vec![format!("each edge counts once ({} lines repeat one)", listed - matrix.nnz())];
    }
    make_undirected(&mut parsed);
    Ok(Parsed { numbering: Numbering::Named(RowNames::Nodes(names)), ..parsed })
}

/// The counts, if the fields could be `nodes edges` or `nodes nodes edges`.
fn as_sizes(fields: &[&str]) -> Option<(u64, u64)> {
    let (nodes, edges) = match fields {
        [nodes, edges] => (nodes, edges),
        [nodes, again, edges] if nodes == again => (nodes, edges),
        _ => return None,
    };
    natural(nodes).zip(natural(edges).filter(|&edges| edges > 1))
}

/// Gives each edge that is listed one way its other direction.
pub fn make_undirected(parsed: &mut Parsed) {
    let directed = parsed.matrix.nnz();
    let both_ways = symmetry::stored_twice(&parsed.matrix).is_some();
    parsed.matrix = symmetry::mirrored(&parsed.matrix);
    if both_ways && parsed.matrix.nnz() > directed {
        parsed.notes.push(format!(
            "{} edges are listed one way and the others both ways, as in a directed graph; each is \
             taken as one undirected edge",
            parsed.matrix.nnz() - directed
        ));
    }
}

/// A number, or NetworkX's `{'weight': 0.5}`.
fn weight(cells: &mut Cells) -> Result<Option<f64>, Fault> {
    let Some(mut field) = cells.fields.get(2).copied() else { return Ok(None) };
    if field.starts_with('{') {
        let key = ["'weight':", "\"weight\":"].iter().find_map(|key| field.split_once(key));
        let Some((_, rest)) = key else { return Ok(None) };
        // NumPy's numbers are written as `np.float64(0.5)`.
        let value = rest.split([',', '}']).next().unwrap_or_default();
        field = value.rsplit('(').next().unwrap_or_default().trim_matches([' ', ')']);
    }
    match cells.parse(field)? {
        weight if weight.im == 0.0 => Ok(Some(weight.re)),
        _ => Err(Fault::invalid(format!(
            "the weight `{}` is complex; for a complex matrix, pass --format triplets",
            excerpt(field.as_bytes())
        ))),
    }
}
