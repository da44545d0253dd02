use std::process::ExitCode;

use anyhow::anyhow;

use crate::cargo::outside_cargo;
use crate::checkout::root;

/// Run the tests, lints and checks of .ci/run, and name those that this machine has to skip
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cargo xtask ci")]
pub struct Ci;

impl Ci {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let script = root().join(".ci").join("run");
        let status = outside_cargo(&script).arg("--skip-missing").status();
        let status = status.map_err(|cause| anyhow!("cannot run {}: {cause}", script.display()))?;
        Ok(ExitCode::from(u8::from(!status.success())))
    }
}
