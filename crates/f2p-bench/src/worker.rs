//! Our side of a timed run, in the process that [`Job::command`] starts.

use std::{ops::ControlFlow, process::Command, time::Instant};

use f2p::{
    Block, Interval, Problem, Solution, Solver, Status,
    engine::{Diagonal, Engine, EngineKind},
    faer::ColRef,
    filter::{Filter, Quadrature},
    paper::{F2p, State},
    sprs::CsMat,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Error, Result,
    context::print,
    machine,
    process::{READY, Report, SOLVED},
    workload::{Workload, load},
};

/// The one setting that the solver is given.
pub const TOLERANCE: f64 = 1e-10;
/// The paper's quadrature nodes on a half circle.
const NODES: usize = 8;
/// The level of Experiment 7's noise.
const NOISE: f64 = 1e-10;

#[derive(Deserialize, Serialize)]
pub enum Job {
    Solve(Solve),
    Iterate(Iterate),
}

/// The solver on a workload.
#[derive(Clone, Deserialize, Serialize)]
pub struct Solve {
    pub matrix: String,
    pub mass: Option<String>,
    pub interval: (f64, f64),
    pub lowest: Option<usize>,
    pub highest: Option<usize>,
    pub method: String,
    pub subspace: Option<usize>,
    pub radius: Option<f64>,
    pub engine: String,
    pub tolerance: f64,
    pub certify: bool,
}

/// A few outer iterations of F₂P, as the paper's experiments run it.
#[derive(Clone, Deserialize, Serialize)]
pub struct Iterate {
    pub matrix: String,
    pub interval: (f64, f64),
    pub m: usize,
    pub radius: f64,
    pub engine: String,
    pub iterations: usize,
}

#[derive(Deserialize, Serialize)]
pub struct IterationReport {
    pub setup_seconds: f64,
    /// The median of an outer iteration.
    pub seconds: f64,
    pub peak_mb: Option<f64>,
}

impl Job {
    pub fn command(&self) -> Result<Command> {
        let mut command =
            Command::new(std::env::current_exe().map_err(Error::file("this program"))?);
        command.args(["bench", "--worker", &serde_json::to_string(self)?]);
        Ok(command)
    }
}

pub fn serve(job: Job) -> Result<()> {
    print(match job {
        Job::Solve(job) => serde_json::to_string(&job.run()?)?,
        Job::Iterate(job) => serde_json::to_string(&job.run()?)?,
    });
    Ok(())
}

/// Runs `work` on the clock; gives its result, the seconds and the peak memory.
fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64, Option<f64>)> {
    machine::reset_peak_memory();
    print(READY);
    let clock = Instant::now();
    let result = work()?;
    let (seconds, peak) = (clock.elapsed().as_secs_f64(), machine::peak_megabytes());
    print(SOLVED);
    Ok((result, seconds, peak))
}

/// The share of free memory that the `f2p` command allows itself.
fn memory_limit() -> Option<u64> {
    f2p_matrices::available_memory().map(|free| free / 5 * 4)
}

impl Solve {
    pub fn of(workload: &Workload) -> Self {
        Self {
            matrix: workload.matrix.clone(),
            mass: workload.mass.clone(),
            interval: (workload.lower, workload.upper),
            lowest: workload.lowest,
            highest: None,
            method: f2p::Method::Auto.to_string(),
            subspace: None,
            radius: None,
            engine: EngineKind::Auto.to_string(),
            tolerance: TOLERANCE,
            certify: false,
        }
    }

    fn run(&self) -> Result<Report> {
        let (matrix, mass) = (load(&self.matrix)?, self.mass.as_deref().map(load).transpose()?);
        let limit = memory_limit().unwrap_or(u64::MAX);
        let (solution, seconds, peak_mb) = timed(|| {
            let problem = mass.iter().try_fold(Problem::new(&matrix)?, Problem::with_mass)?;
            let solver = Solver::new(&problem, Interval::new(self.interval.0, self.interval.1)?)
                .tolerance(self.tolerance)
                .engine(self.engine.parse()?)
                .method(self.method.parse()?)
                .certify(self.certify)
                .memory_limit(limit);
            let solver = self.lowest.into_iter().fold(solver, Solver::smallest);
            let solver = self.highest.into_iter().fold(solver, Solver::largest);
            let solver = self.subspace.into_iter().fold(solver, Solver::subspace);
            Ok(self.radius.into_iter().fold(solver, Solver::radius).solve()?)
        })?;
        if let Status::Partial(shortfall) = &solution.status {
            return Err(Error::Unverified(shortfall.to_string()));
        }
        Ok(Report {
            seconds,
            peak_mb,
            residual: worst_residual(&matrix, mass.as_ref(), &solution),
            detail: format!(
                "{}{}",
                solution.engine,
                if solution.certified { ", certified" } else { "" }
            ),
            products: solution.work.products,
            solves: solution.work.solves,
            values: solution.eigenvalues,
        })
    }
}

/// The largest ‖Ax − λBx‖/(μ‖x‖), by none of the solver's own kernels.
fn worst_residual(matrix: &CsMat<f64>, mass: Option<&CsMat<f64>>, solution: &Solution) -> f64 {
    let scale = ColRef::from_slice(matrix.data()).norm_l2() / (matrix.rows() as f64).sqrt();
    let residual = |(x, value): (ColRef<f64>, &f64)| {
        let row = |of: &CsMat<f64>, i| {
            of.outer_view(i).map_or(0.0, |row| row.iter().map(|(j, a)| a * x[j]).sum())
        };
        let entry = |i| row(matrix, i) - value * mass.map_or(x[i], |mass| row(mass, i));
        (0..x.nrows()).map(|i| entry(i).powi(2)).sum::<f64>().sqrt() / x.norm_l2() / scale
    };
    let residuals = solution.eigenvectors.par_col_iter().zip(&solution.eigenvalues).map(residual);
    residuals.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}

impl Iterate {
    pub fn filter(&self) -> Result<Filter> {
        let interval = Interval::new(self.interval.0, self.interval.1)?;
        Ok(Filter::two_circles(interval, self.radius, &Quadrature::gauss_legendre(NODES)?)?)
    }

    fn run(&self) -> Result<IterationReport> {
        let problem = Problem::new(&load(&self.matrix)?)?;
        let (filter, limit) = (self.filter()?, memory_limit());
        let method = F2p::new(Interval::new(self.interval.0, self.interval.1)?, self.m)
            .max_it(self.iterations);
        let (marks, _, peak_mb) = timed(|| {
            let clock = Instant::now();
            let mut engine: Box<dyn Engine> = match self.engine.parse()? {
                EngineKind::Diagonal => {
                    Box::new(Diagonal::new(&problem, &filter)?.with_noise(NOISE, 1))
                }
                kind => kind.build(&problem, &filter, self.m, self.iterations, limit)?,
            };
            let start = State::new(Block::random(problem.dim(), self.m, 1));
            let mut marks = vec![clock.elapsed().as_secs_f64()];
            method.run(&problem, engine.as_mut(), start, |_| {
                marks.push(clock.elapsed().as_secs_f64());
                ControlFlow::Continue(())
            })?;
            Ok(marks)
        })?;
        let seconds = machine::median(marks.windows(2).map(|pair| pair[1] - pair[0]));
        Ok(IterationReport { setup_seconds: marks[0], seconds, peak_mb })
    }
}
