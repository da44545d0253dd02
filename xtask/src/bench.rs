//! `bench`: hands over to the program `xtask-bench`, which no other command has to wait for.

use std::env::consts::EXE_EXTENSION;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use anyhow::{anyhow, ensure};

use crate::cargo::outside_cargo;
use crate::checkout::root;

/// Time the solver against its peers, and against the machine's limits
#[derive(clap::Args)]
#[command(disable_help_flag = true, after_help = "Example:\n  cargo xtask bench --help")]
pub struct Bench {
    /// The modes and flags that `cargo xtask bench --help` lists
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

impl Bench {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        // With the feature, Cargo has built both programs.
        if !cfg!(feature = "bench") {
            self.build()?;
        }
        let this = std::env::current_exe()?.canonicalize()?;
        let program = this.with_file_name("xtask-bench").with_extension(EXE_EXTENSION);
        hand_over(Command::new(&program).arg("bench").args(&self.arguments))
            .map_err(|cause| anyhow!("cannot run {}: {cause}", program.display()))
    }

    fn build(&self) -> anyhow::Result<()> {
        // Under `--against` this is the other build, and the environment names the wrong checkout.
        let is_other = self.arguments.first().is_some_and(|first| first == "--worker");
        let folder = if is_other { PathBuf::from(env!("CARGO_MANIFEST_DIR")) } else { root() };
        let mut cargo = outside_cargo("cargo");
        cargo.args(["build", "--package=xtask", "--features=bench", "--bin=xtask-bench"]);
        cargo.args((!cfg!(debug_assertions)).then_some("--release"));
        let status = cargo.current_dir(&folder).status();
        let status =
            status.map_err(|cause| anyhow!("cannot run cargo in {}: {cause}", folder.display()))?;
        ensure!(status.success(), "the benchmarks did not build");
        Ok(())
    }
}

/// Keeps the process, since a benchmark reads its workers' memory, and stops them, by their ids.
#[cfg(unix)]
fn hand_over(command: &mut Command) -> std::io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(command))
}

#[cfg(not(unix))]
fn hand_over(command: &mut Command) -> std::io::Result<ExitCode> {
    Ok(if command.status()?.success() { ExitCode::SUCCESS } else { ExitCode::from(2) })
}
