//! The `f2p` command. Results go to standard output, and everything else to standard error.

mod answer;
mod commands;
mod console;
mod exit;
mod files;
mod hertz;
mod input;
mod matrices;
mod npy;
mod output;
mod question;
mod settings;
mod slices;
mod values;

use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser, Subcommand};

use commands::{completions, count, density, fetch, info, search, solve, study};
use exit::Exit;

/// The eigenpairs of a sparse symmetric or Hermitian matrix, in an interval or a few of them, with nothing to tune
#[derive(Parser)]
#[command(
    name = "f2p",
    version,
    after_help = "\
Examples:
  f2p solve laplace:100x100 --interval 0 0.05
  f2p solve laplace:100x100 --bottom 10
  f2p solve PARSEC/Na5 --interval 11.8 12 --vectors na5.npy

Exit status: 0 complete, 1 a cluster job failed, 2 bad input, 3 partial."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Use this many threads [default: every core]
    #[arg(long, global = true, value_name = "N", help_heading = "General", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Show no progress; notes and errors still show
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    Solve(Box<solve::Args>),
    Count(count::Args),
    Density(density::Args),
    Info(info::Args),
    Fetch(fetch::Args),
    Search(search::Args),
    Slices(Box<commands::slices::Args>),
    Study(Box<study::Args>),
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let outcome = study::study().parse(Cli::command()).map_or_else(Ok, run);
    console::clear();
    outcome.unwrap_or_else(|error| {
        console::say(format_args!("error: {error:#}"));
        use f2p_cluster::Error::{NoSlurm, Slurm, Tasks};
        ExitCode::from(match error.downcast_ref() {
            Some(NoSlurm { .. } | Slurm { .. } | Tasks(_)) => 1,
            _ => 2,
        })
    })
}

fn run(cli: Cli) -> Result<ExitCode> {
    console::set_quiet(cli.quiet);
    rayon::ThreadPoolBuilder::new()
        .num_threads(cli.threads.map_or(0, usize::from))
        .build_global()
        .context("cannot start the threads; ask for fewer with --threads")?;
    match cli.command {
        Command::Solve(args) => return solve::run(*args).map(Into::into),
        Command::Slices(args) => return commands::slices::run(*args).map(Into::into),
        Command::Study(args) => return Ok(study::study().quiet(cli.quiet).run(args.command)),
        Command::Count(args) => count::run(args),
        Command::Density(args) => density::run(args),
        Command::Info(args) => info::run(args),
        Command::Fetch(args) => fetch::run(args),
        Command::Search(args) => search::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
    }
    .map(|()| Exit::Complete.into())
}
