//! Text with no banner: triplets, dense rows, Abaqus' entries, edge lists and METIS graphs.
//!
//! The first lines tell which it is. Where they leave that open, the file is refused with the flag
//! that settles it.

mod abaqus;
mod dense;
mod edges;
mod fields;
mod guess;
mod header;
mod layout;
mod metis;
mod names;
mod rows;
mod triplets;

use super::lines::Lines;
use crate::error::Fault;
use crate::options::{Options, TextFormat};
use crate::parsed::Parsed;
use crate::read::foreign;
use crate::read::format::{Format, Head};
use layout::Layout;
use rows::{Rows, Sample};

pub const FORMAT: Format = Format {
    recognizes,
    read: |input, context| {
        if context.options.format.is_none()
            && let Some(fault) = foreign::refusal(&Head::new(input.head))
        {
            return Err(fault);
        }
        Lines::single_matrix(input, context, |lines| read(lines, context.options))
    },
};

/// Any text, except the kinds that a failed download leaves.
fn recognizes(head: &Head) -> bool {
    let is_binary = |c: char| c.is_ascii_control() && !c.is_whitespace() && c != '\x1a';
    let is_download = |line: &str| {
        line.starts_with("version https://git-lfs")
            || line.starts_with('<') && !line.starts_with("<http")
    };
    !head.text.contains(is_binary) && head.lines().next().is_some_and(|line| !is_download(line))
}

pub fn read(mut lines: Lines, options: &Options) -> Result<Parsed, Fault> {
    if options.format == Some(TextFormat::Metis) {
        require_graph("a METIS graph", options)?;
        return Ok(metis::read(&mut lines)?.parsed);
    }
    let sample = lines.look_ahead(Sample::take)?;
    // A METIS graph must agree with itself in so many ways that it is simply tried.
    if options.format.is_none() && options.first_line.is_none() && metis::could_start(&sample) {
        match lines.look_ahead(metis::read) {
            Ok(graph) if graph.is_table => {
                return Err(Fault::invalid(
                    "this is a valid METIS graph, but also a list of edges; pass --format metis \
                     or --format edges, and --graph adjacency, laplacian or normalized",
                ));
            }
            Ok(graph) => return require_graph("a METIS graph", options).map(|()| graph.parsed),
            // The stream cannot go on after these.
            Err(fault @ (Fault::Io(_) | Fault::Invalid { line: None, .. })) => return Err(fault),
            Err(Fault::Invalid { line, cause }) if sample.is_ragged() => {
                let cause = format!("the lines differ in length, as in a METIS graph, but {cause}");
                return Err(Fault::Invalid { line, cause });
            }
            Err(_) => {}
        }
    }
    let mut layout = Layout::of(&sample, options)?;
    let mut rows = Rows::new(lines, sample.delimiter, &layout.frame);
    let mut parsed = match layout.format {
        TextFormat::Triplets => triplets::read(&mut rows, &layout, options)?,
        TextFormat::Dense => dense::read(&mut rows)?,
        TextFormat::Abaqus => abaqus::read(&mut rows)?,
        TextFormat::Edges | TextFormat::Metis => {
            let what = format!("a list of edges from line {} on", layout.frame.start);
            require_graph(&what, options)?;
            edges::read(&mut rows, &layout, options)?
        }
    };
    layout.notes.extend(rows.commas.verdict()?);
    parsed.notes.splice(..0, layout.notes);
    Ok(parsed)
}

fn require_graph(what: &str, options: &Options) -> Result<(), Fault> {
    let remedy = "pass --graph adjacency, laplacian or normalized";
    let cause = || format!("this reads as {what}, and a graph has several matrices; {remedy}");
    options.graph.map(drop).ok_or_else(|| Fault::invalid(cause()))
}
