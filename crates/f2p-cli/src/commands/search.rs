use anyhow::{Result, ensure};
use f2p::settings::set;
use f2p_matrices::{IndexEntry, Query};
use serde_json::json;

use crate::{console, input::Network, values};

/// List the matrices of the SuiteSparse Matrix Collection that fit a name, size and symmetry
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  f2p search parsec
  f2p search --symmetric --real --min-rows 1e4 --max-rows 2e4")]
pub struct Args {
    /// Part of GROUP/NAME, in any letter case
    name: Option<String>,
    /// At least this many rows
    #[arg(long, value_name = "N", value_parser = values::count)]
    min_rows: Option<usize>,
    /// At most this many rows
    #[arg(long, value_name = "N", value_parser = values::count)]
    max_rows: Option<usize>,
    /// At least this many nonzeros
    #[arg(long, value_name = "N", value_parser = values::count)]
    min_nonzeros: Option<usize>,
    /// At most this many nonzeros
    #[arg(long, value_name = "N", value_parser = values::count)]
    max_nonzeros: Option<usize>,
    /// Only symmetric or Hermitian matrices
    #[arg(long)]
    symmetric: bool,
    /// Only real matrices
    #[arg(long)]
    real: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    network: Network,
}

pub fn run(args: Args) -> Result<()> {
    let range = |what: &str, least: Option<usize>, most: Option<usize>| {
        let (least, most) = (least.unwrap_or(0), most.unwrap_or(usize::MAX));
        ensure!(least <= most, "--min-{what} is above --max-{what}; swap them");
        Ok(least as u64..=most as u64)
    };
    let query = Query::default()
        .name(args.name.as_deref().unwrap_or_default())
        .rows(range("rows", args.min_rows, args.max_rows)?)
        .nonzeros(range("nonzeros", args.min_nonzeros, args.max_nonzeros)?);
    let query = set(query, args.symmetric.then_some(true), Query::symmetric);
    let query = set(query, args.real.then_some(true), Query::real);
    let entries = args.network.loader().search(&query)?;
    if args.json {
        console::print_json(&entries.iter().map(as_json).collect::<Vec<_>>())
    } else if entries.is_empty() {
        console::note("no matrix of the collection fits");
        Ok(())
    } else {
        console::print(table(&entries))
    }
}

fn as_json(entry: &IndexEntry) -> serde_json::Value {
    json!({
        "name": entry.name.to_string(),
        "rows": entry.rows,
        "columns": entry.columns,
        "nonzeros": entry.nonzeros,
        "real": entry.real,
        "symmetric": entry.symmetric,
        "positive_definite": entry.positive_definite,
        "kind": entry.kind,
    })
}

fn table(entries: &[IndexEntry]) -> String {
    let width = entries.iter().map(|entry| entry.name.to_string().len()).fold(4, usize::max);
    let line = |[name, rows, columns, nonzeros, class, kind]: [&dyn std::fmt::Display; 6]| {
        format!("{name:<width$} {rows:>10} {columns:>10} {nonzeros:>12}  {class:<17}  {kind}")
    };
    let row = |entry: &IndexEntry| {
        let class = match (entry.real, entry.symmetric) {
            (false, _) => "complex",
            (true, false) => "not symmetric",
            (true, true) if entry.positive_definite => "positive definite",
            (true, true) => "symmetric",
        };
        line([&entry.name, &entry.rows, &entry.columns, &entry.nonzeros, &class, &entry.kind])
    };
    let header = line([&"name", &"rows", &"columns", &"nonzeros", &"type", &"kind"]);
    let lines: Vec<_> = [header].into_iter().chain(entries.iter().map(row)).collect();
    lines.join("\n")
}
