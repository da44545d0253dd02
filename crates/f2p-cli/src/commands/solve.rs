use std::{path::PathBuf, time::Instant};

use anyhow::{Result, ensure};
use f2p::settings::set;
use f2p::{Interval, Solver};
use f2p_cluster::Executor;

use crate::{
    answer::Answer,
    console,
    exit::Exit,
    input::Input,
    matrices::{Entry, Matrices, either, note_unused_rows},
    npy,
    output::Output,
    question::{Ends, FEW, Wanted},
    settings::Settings,
    slices::{self, Request},
    values::counted,
};

/// Find the eigenpairs in an interval, or the K lowest, highest or nearest
#[derive(clap::Args)]
#[command(mut_arg("interval", |flag| flag.required(false).required_unless_present_any(FEW)))]
#[command(after_help = "\
Examples:
  f2p solve laplace:100x100 --interval 0 0.05
  f2p solve laplace:100x100 --bottom 10 --vectors lowest.npy --json
  f2p solve laplace:100x100 --nearest 5 --target 1.5 --error-bounds
  f2p solve stiffness.mtx --mass mass.mtx --interval 20 2000 --hertz --plot modes.svg
  f2p solve laplace:40x40 --interval 1 1.1 --method f2p --subspace 40 --radius 0.5
  f2p solve PARSEC/Na5 --interval -inf 8 --slices 8 --executor slurm --job-time 30")]
pub struct Args {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    wanted: Wanted,
    #[command(flatten)]
    input: Input,
    /// Guesses at the eigenvectors, one a column, such as those of a nearby matrix
    #[arg(long, value_name = "IN.npy", conflicts_with = "slices")]
    start: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    settings: Settings,
    /// Cut the interval into N slices of about equal count, solve each as a task, and merge them
    #[arg(long, value_name = "N", help_heading = "Cluster", value_parser = slices::count)]
    slices: Option<usize>,
    /// The folder for the slices' plan, results and logs [default on Slurm: f2p-slices-<id>]
    #[arg(long, value_name = "DIR", help_heading = "Cluster", requires = "slices")]
    work: Option<PathBuf>,
    #[command(flatten)]
    cluster: f2p_cluster::Options,
}

pub fn run(args: Args) -> Result<Exit> {
    let interval = args.ends.interval()?;
    args.settings.check()?;
    args.cluster.check()?;
    ensure!(
        args.slices.is_some() || args.cluster.executor == Executor::Local,
        "--executor slurm needs --slices N, the number of tasks"
    );
    // A mistyped name is refused before a large matrix is read.
    args.start.as_deref().map(npy::open).transpose()?;
    let matrices = args.input.load()?;
    let Some(slices) = args.slices else {
        return either!(matrices, matrices => solve(&args, matrices, interval));
    };
    let request =
        Request { matrices, interval, slices, hertz: args.ends.hertz, settings: args.settings };
    slices::solve(request, args.work, &args.cluster, &args.output)
}

fn solve<T: Entry>(args: &Args, matrices: Matrices<T>, interval: Interval) -> Result<Exit> {
    let start = args.start.as_deref().map(npy::read::<T>).transpose()?;
    let clock = Instant::now();
    let problem = matrices.into_problem()?;
    note_unused_rows(&problem);
    let solver = args.settings.solver(&problem, interval, args.wanted.question(&args.ends));
    let solver = set(solver, start.as_ref().map(|vectors| vectors.as_ref()), Solver::start_vectors);
    let (mut answer, vectors) = Answer::of(solver.solve()?, clock.elapsed().as_secs_f64());
    if args.ends.hertz {
        answer.add_frequencies();
    }
    let found = answer.eigenvalues.len();
    if answer.shortfall.is_none()
        && let Some(asked) = args.wanted.count().filter(|&asked| found < asked)
    {
        let whole = if interval == Interval::ALL { "problem" } else { "interval" };
        console::note(format_args!(
            "{asked} were asked for, but the {whole} has only {}",
            counted(found, "eigenvalue")
        ));
    }
    args.output.deliver(&answer, &vectors)
}
