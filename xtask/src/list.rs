use std::process::ExitCode;

use f2p_experiments::{Event, Workspace};

use crate::context::show;

/// List the experiments, with their expected cost
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cargo xtask list")]
pub struct List;

impl List {
    pub fn run(self, workspace: &Workspace) -> anyhow::Result<ExitCode> {
        show(Event::Output(&f2p_experiments::list(workspace)?));
        Ok(ExitCode::SUCCESS)
    }
}
