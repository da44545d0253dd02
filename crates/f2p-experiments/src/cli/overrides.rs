//! The flags that change a spec, shared by the commands that run one.

use crate::{Engine, Overrides};

#[derive(clap::Args)]
#[command(next_help_heading = "Overrides")]
pub(super) struct OverrideFlags {
    /// chebyshev, direct, hybrid, bicg, diagonal, eigenbasis (a model run on the reference spectrum), or auto
    #[arg(long, value_name = "E")]
    engine: Option<Engine>,
    /// The seed, or an ensemble's first
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Run an ensemble of N consecutive seeds
    #[arg(long, value_name = "N")]
    seeds: Option<u64>,
    /// Only these cases, counted from 1 in the spec's order
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    case: Vec<usize>,
    /// The number of outer iterations
    #[arg(long, value_name = "N")]
    max_it: Option<usize>,
    /// Do all the work of the paper's method: no recycling and no condensing
    #[arg(long)]
    as_printed: bool,
}

impl From<OverrideFlags> for Overrides {
    fn from(flags: OverrideFlags) -> Self {
        let OverrideFlags { engine, seed, seeds, case, max_it, as_printed } = flags;
        Self { engine, seed, seeds, cases: case, max_it, as_printed }
    }
}
