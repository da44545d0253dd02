use std::process::ExitCode;

use f2p_experiments::Workspace;

use crate::check::named_or_quick;
use crate::context::show;
use crate::overrides::OverrideFlags;

/// Make what the experiments give now their baselines, and add it to the history
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo xtask bless
  cargo xtask bless exp2 --engine eigenbasis
  cargo xtask bless exp5 --from-records")]
pub struct Bless {
    /// Names from `cargo xtask list`, or `all` [default: the quick set]
    #[arg(value_name = "EXPERIMENT")]
    experiments: Vec<String>,
    /// Take the records in results/ instead of running
    #[arg(long, conflicts_with_all = ["engine", "seed", "seeds", "case", "max_it"])]
    from_records: bool,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl Bless {
    pub fn run(self, workspace: &Workspace) -> anyhow::Result<ExitCode> {
        let specs = named_or_quick(workspace, &self.experiments)?;
        if self.from_records {
            f2p_experiments::bless_records(workspace, &specs, &show)?;
        } else {
            f2p_experiments::bless(workspace, &specs, &self.overrides.into(), &show)?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
