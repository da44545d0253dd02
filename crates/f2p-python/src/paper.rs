//! The paper's methods, with the history of their residuals.

use f2p::engine::EngineKind;
use f2p::filter::{Filter, Quadrature};
use f2p::paper::{self, F2p, Iteration, Pairs, State, Stop, SubspaceIteration};
use f2p::settings::{memory_limit, set};
use f2p::{Block, Interval, Problem};
use f2p_matrices::available_memory;
use pyo3::prelude::*;

use crate::arrays::{Columns, Vector};
use crate::errors::Failure;
use crate::problem::Pencil;
use crate::solver::{Work, work};
use crate::worker::Caller;

/// No method holds fewer blocks at once: the basis, its image and the pairs.
const LEAST_BLOCKS: u64 = 3;

/// The paper's parameters. `circles` is 0 for plain power iteration.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Parameters {
    interval: (f64, f64),
    circles: u8,
    m: usize,
    q: usize,
    max_it: usize,
    tol: f64,
    engine: String,
    seed: u64,
    scale: Option<f64>,
    radius: Option<f64>,
    num_cmp: usize,
    num_out: usize,
    num_eigm: Option<usize>,
    theta: Option<f64>,
    sub_max_it: Option<usize>,
    shift_fraction: Option<f64>,
    memory_limit: Option<u64>,
    pub threads: Option<usize>,
}

/// The fields of `pyf2p.paper.Iteration`, in order.
pub type Step = (Vector, Vector, f64, usize);

/// The fields of `pyf2p.paper.Outcome`.
#[derive(IntoPyObject)]
struct Outcome {
    interval: (f64, f64),
    eigenvalues: Vector,
    eigenvectors: Columns,
    residuals: Vector,
    history: Vec<Step>,
    stop: &'static str,
    engine: Option<&'static str>,
    work: Work,
}

/// The fields of `pyf2p.paper.Sweep`.
#[derive(IntoPyObject)]
struct Sweep {
    eigenvalues: Vector,
    eigenvectors: Columns,
    residuals: Vector,
    windows: Vec<Outcome>,
    reached_end: bool,
}

impl Parameters {
    pub fn interval(&self) -> f2p::Result<Interval> {
        Interval::new(self.interval.0, self.interval.1)
    }

    pub fn step(&self, iteration: &Iteration) -> Step {
        let tau_r = iteration.error(self.num_out).unwrap_or(f64::NAN);
        let Iteration { values, residuals, power_steps, .. } = iteration.clone();
        (Vector(values), Vector(residuals), tau_r, power_steps)
    }

    fn filter(&self, interval: Interval) -> f2p::Result<Filter> {
        let rule = Quadrature::gauss_legendre(self.q)?;
        if self.circles == 1 {
            return Filter::one_circle(interval, &rule);
        }
        Filter::two_circles(interval, self.radius.unwrap_or(2.0 * interval.width()), &rule)
    }

    pub fn method(&self, interval: Interval) -> F2p {
        let mut method = F2p::new(interval, self.m)
            .num_cmp(self.num_cmp)
            .num_out(self.num_out)
            .max_it(self.max_it)
            .tolerance(self.tol)
            .seed(self.seed);
        method = set(method, self.num_eigm, F2p::num_eigm);
        method = set(method, self.scale, F2p::scale);
        method = set(method, self.theta, F2p::theta);
        method = set(method, self.sub_max_it, F2p::sub_max_it);
        set(method, self.shift_fraction, F2p::shift_fraction)
    }

    fn search(
        &self,
        problem: &Problem<'_>,
        interval: Interval,
        start: Option<&Columns>,
        caller: &Caller,
    ) -> f2p::Result<(Outcome, Pairs)> {
        let dim = problem.dim();
        let limit = memory_limit(self.memory_limit, dim, available_memory);
        let needed = (8 * LEAST_BLOCKS * dim as u64).saturating_mul(self.m as u64);
        if let Some(limit) = limit.filter(|&limit| limit < needed) {
            return Err(f2p::Error::Memory { what: "the subspace", needed, limit });
        }
        let start = start.map_or_else(|| Block::random(dim, self.m, self.seed), Columns::block);
        let observer = |iteration: &Iteration| caller.report(|| self.step(iteration));
        let (outcome, engine, done) = if self.circles == 0 {
            let method = SubspaceIteration::new(problem, start).max_it(self.max_it);
            (method.tolerance(self.tol).observer(observer).psi()?, None, Default::default())
        } else {
            let (kind, filter) = (self.engine.parse::<EngineKind>()?, self.filter(interval)?);
            let mut engine = kind.build(problem, &filter, self.m, self.max_it, limit)?;
            let observer =
                |state: &State| state.history().iter().rev().take(1).try_for_each(observer);
            let outcome =
                self.method(interval).run(problem, &mut *engine, State::new(start), observer)?;
            (outcome, Some(engine.name()), engine.work())
        };
        let summary = Outcome {
            interval: (interval.lower(), interval.upper()),
            eigenvalues: Vector(outcome.pairs.values.clone()),
            eigenvectors: Columns::of_block(&outcome.pairs.vectors),
            residuals: Vector(outcome.pairs.residuals.clone()),
            history: outcome.history.iter().map(|iteration| self.step(iteration)).collect(),
            stop: match outcome.stop {
                Stop::Tolerance => "tolerance",
                Stop::MaxIterations => "max_it",
                _ => "stopped",
            },
            engine,
            work: work(done),
        };
        Ok((summary, outcome.pairs))
    }
}

#[pyfunction]
pub fn iterate<'py>(
    pencil: Pencil<'py>,
    parameters: Parameters,
    start: Option<Bound<'py, PyAny>>,
    progress: Option<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let start = start.as_ref().map(Columns::copied_from).transpose()?;
    pencil.run(parameters.threads, progress, move |problem, caller| {
        Ok(parameters.search(problem, parameters.interval()?, start.as_ref(), caller)?.0)
    })
}

#[pyfunction]
pub fn sweep<'py>(
    pencil: Pencil<'py>,
    parameters: Parameters,
    start: Option<Bound<'py, PyAny>>,
    progress: Option<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let start = start.as_ref().map(Columns::copied_from).transpose()?;
    pencil.run(parameters.threads, progress, move |problem, caller| {
        let interval = parameters.interval()?;
        let mut windows = Vec::<Outcome>::new();
        let stopped =
            |windows: &[Outcome]| windows.last().is_some_and(|last| last.stop == "stopped");
        let sweep = paper::sweep(interval, parameters.num_out, |window| {
            // A window without pairs ends the sweep.
            if stopped(&windows) {
                return Pairs::new(Vec::new(), Vec::new(), Block::random(problem.dim(), 0, 0));
            }
            let (outcome, pairs) = parameters.search(problem, window, start.as_ref(), caller)?;
            windows.push(outcome);
            Ok(pairs)
        })?;
        let pairs = sweep.distinct()?;
        Ok::<_, Failure>(Sweep {
            eigenvalues: Vector(pairs.values),
            eigenvectors: Columns::of_block(&pairs.vectors),
            residuals: Vector(pairs.residuals),
            reached_end: sweep.reached_end && !stopped(&windows),
            windows,
        })
    })
}
