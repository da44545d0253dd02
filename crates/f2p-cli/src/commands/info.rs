use anyhow::Result;
use f2p::sprs::CsMat;
use f2p_matrices::{Fingerprint, Source};
use serde_json::json;

use crate::{
    console,
    input::{self, MATRIX_HELP, Network},
    values::show,
};

/// Describe a matrix, symmetric or not
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  f2p info laplace:100x100
  gunzip -c stiffness.mtx.gz | f2p info - --json")]
pub struct Args {
    #[arg(help = MATRIX_HELP)]
    matrix: String,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    network: Network,
}

pub fn run(args: Args) -> Result<()> {
    let source: Source = args.matrix.parse()?;
    let loaded = args.network.loader().inspect(&source)?;
    input::tell(&source, &loaded);
    let (rows, columns) = loaded.matrix.shape();
    let symmetric = rows == columns && loaded.asymmetry.is_none();
    let facts = Fingerprint::of(&loaded.matrix);
    let bounds = gershgorin(&loaded.matrix).filter(|_| symmetric);
    if args.json {
        return console::print_json(&json!({
            "rows": rows,
            "columns": columns,
            "nonzeros": facts.nonzeros,
            "symmetric": symmetric,
            "trace": facts.trace,
            "frobenius": facts.frobenius,
            "gershgorin": bounds,
            "hash": facts.hash,
            "notes": loaded.notes,
            "credit": loaded.credit.map(|credit| credit.to_string()),
        }));
    }
    let symmetry = match loaded.asymmetry {
        Some(worst) => format!("no: {worst}"),
        None if symmetric => "yes".into(),
        None => "no: not square".into(),
    };
    let mut lines = vec![
        ("size", format!("{rows} × {columns}")),
        (
            "nonzeros",
            format!("{} ({:.1} a row)", facts.nonzeros, facts.nonzeros as f64 / rows.max(1) as f64),
        ),
        ("symmetric", symmetry),
        ("trace", show(facts.trace)),
        ("Frobenius norm", show(facts.frobenius)),
    ];
    lines.extend(bounds.map(|(low, high)| {
        ("spectrum within", format!("[{}, {}] (Gershgorin)", show(low), show(high)))
    }));
    lines.push(("content hash", facts.hash));
    let lines: Vec<_> = lines.iter().map(|(name, value)| format!("{name:<17}{value}")).collect();
    console::print(lines.join("\n"))
}

fn gershgorin(matrix: &CsMat<f64>) -> Option<(f64, f64)> {
    let discs = matrix.outer_iterator().enumerate().map(|(i, row)| {
        let center = row.get(i).copied().unwrap_or(0.0);
        let radius: f64 = row.iter().filter(|&(j, _)| j != i).map(|(_, x)| x.abs()).sum();
        (center - radius, center + radius)
    });
    discs.reduce(|(low, high), disc| (low.min(disc.0), high.max(disc.1)))
}
