use std::process::{Command, ExitCode};

use anyhow::anyhow;

use crate::context::root;

/// Run everything that continuous integration runs (.ci/run)
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cargo xtask ci")]
pub struct Ci;

impl Ci {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let script = root().join(".ci").join("run");
        let status = Command::new(&script).current_dir(root()).status();
        let status = status.map_err(|cause| anyhow!("cannot run {}: {cause}", script.display()))?;
        Ok(ExitCode::from(u8::from(!status.success())))
    }
}
