use std::{path::PathBuf, time::Instant};

use anyhow::{Result, ensure};
use f2p::Solver;
use f2p_cluster::Executor;

use crate::{
    Exit,
    answer::Answer,
    input::{Ends, Input},
    npy,
    output::Output,
    settings::{Settings, set},
    slices::{self, Request},
    values,
};

/// Find the eigenpairs in an interval
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  f2p solve laplace:100x100 --interval 0 0.05
  f2p solve laplace:100x100 --interval -inf inf --bottom 10 --vectors lowest.npy --json
  f2p solve stiffness.mtx --mass mass.mtx --interval 1e-6 1e-4 --plot modes.svg
  f2p solve laplace:40x40 --interval 1 1.1 --method f2p --subspace 40 --radius 0.5
  f2p solve PARSEC/Na5 --interval -inf 8 --slices 8 --executor slurm --job-time 30")]
pub struct Args {
    #[command(flatten)]
    ends: Ends,
    /// Only the K largest eigenvalues of the interval
    #[arg(long, value_name = "K", conflicts_with_all = ["bottom", "slices"], value_parser = values::count)]
    top: Option<usize>,
    /// Only the K smallest eigenvalues of the interval
    #[arg(long, value_name = "K", conflicts_with = "slices", value_parser = values::count)]
    bottom: Option<usize>,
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
    let start = args.start.as_deref().map(npy::read).transpose()?;
    let matrices = args.input.load()?;
    if let Some(slices) = args.slices {
        let request = Request { matrices, interval, slices, settings: args.settings };
        return slices::solve(request, args.work, &args.cluster, &args.output);
    }

    let clock = Instant::now();
    let problem = matrices.problem()?;
    let solver = args.settings.solver(&problem, interval);
    let solver = set(solver, args.top, Solver::largest);
    let solver = set(solver, args.bottom, Solver::smallest);
    let solver = set(solver, start.as_ref().map(|vectors| vectors.as_ref()), Solver::start_vectors);
    let (answer, vectors) = Answer::of(solver.solve()?, clock.elapsed().as_secs_f64());
    args.output.deliver(&answer, &vectors)
}
