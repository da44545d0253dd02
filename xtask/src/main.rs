//! `cargo xtask`: the commands of a study, in this checkout, and two for the project itself.

mod bench;
mod cargo;
mod checkout;
mod ci;

use std::io::Write;
use std::process::ExitCode;

use clap::CommandFactory;
use f2p_experiments::{Study, StudyCommand};

/// Run the F2P experiments, report on them, and track regressions
#[derive(clap::Parser)]
#[command(bin_name = "cargo xtask", after_help = "Example:\n  cargo xtask reproduce demo")]
enum Command {
    #[command(flatten)]
    Study(Box<StudyCommand>),
    Bench(bench::Bench),
    Ci(ci::Ci),
}

fn main() -> ExitCode {
    let study = Study::new().called("cargo xtask", &[]).in_checkout(checkout::root());
    let outcome = match study.parse(Command::command()) {
        Err(status) => return status,
        Ok(Command::Study(command)) => return study.run(*command),
        Ok(Command::Bench(command)) => command.run(),
        Ok(Command::Ci(command)) => command.run(),
    };
    outcome.unwrap_or_else(|error| {
        let _ = writeln!(std::io::stderr(), "error: {error}");
        ExitCode::from(2)
    })
}
