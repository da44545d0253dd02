//! The networks of KONECT: lists of edges under a banner such as `% bip unweighted`.

use super::lines::Lines;
use super::table;
use crate::error::Fault;
use crate::options::{FirstLine, Options, TextFormat};
use crate::parsed::Parsed;
use crate::read::format::{Context, Format, Head, Input};

pub const FORMAT: Format = Format { recognizes: |head| structure(head).is_some(), read };

/// How the word for a network's weights ends.
const WEIGHTS: [&str; 4] = ["weighted", "positive", "signed", "dynamic"];

/// The banner's first word.
fn structure<'a>(head: &'a Head) -> Option<&'a str> {
    let mut words = head.lines().next()?.strip_prefix('%')?.split_whitespace();
    let structure = words.next().filter(|word| ["sym", "asym", "bip"].contains(word))?;
    let has_weights = |word: &str| WEIGHTS.iter().any(|end| word.ends_with(end));
    (structure == "bip" || words.next().is_some_and(has_weights)).then_some(structure)
}

fn read(input: Input, context: Context) -> Result<Parsed, Fault> {
    let options = Options {
        format: context.options.format.or(Some(TextFormat::Edges)),
        first_line: context.options.first_line.or(Some(FirstLine::Data)),
        bipartite: structure(&Head::new(input.head)) == Some("bip"),
        ..*context.options
    };
    Lines::single_matrix(input, context, |lines| table::read(lines, &options))
}
