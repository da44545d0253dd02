use std::process::ExitCode;

use anyhow::ensure;
use f2p_experiments::{Spec, Workspace};

use crate::context::show;
use crate::overrides::OverrideFlags;

/// Run experiments again and compare them with their baselines; exit 1 if a row got worse
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cargo xtask check\n  cargo xtask check exp2 --engine eigenbasis"
)]
pub struct Check {
    /// Names from `cargo xtask list`, or `all` [default: the quick set, which needs no network]
    #[arg(value_name = "EXPERIMENT")]
    experiments: Vec<String>,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl Check {
    pub fn run(self, workspace: &Workspace) -> anyhow::Result<ExitCode> {
        let specs = named_or_quick(workspace, &self.experiments)?;
        let regressions = f2p_experiments::check(workspace, &specs, &self.overrides.into(), &show)?;
        Ok(ExitCode::from(u8::from(!regressions.is_empty())))
    }
}

pub fn named_or_quick(workspace: &Workspace, names: &[String]) -> anyhow::Result<Vec<Spec>> {
    if !names.is_empty() {
        return Ok(workspace.specs(names)?);
    }
    let mut specs = workspace.all_specs()?;
    specs.retain(Spec::is_quick);
    ensure!(!specs.is_empty(), "no spec has `quick = true` under [check]; name an experiment");
    Ok(specs)
}
