//! The automatic solver's three questions: pairs, a count and a density.

use std::time::Duration;

use f2p::num_complex::Complex64;
use f2p::settings::{self, Question, set};
use f2p::{Interval, Problem, Shortfall, Solver, Spectral, Status, Which};
use pyo3::prelude::*;

use crate::arrays::{Columns, Vector};
use crate::errors::Failure;
use crate::matrix::Entry;
use crate::problem::Pencil;
use crate::sequence::Sequence;
use crate::worker::Caller;

/// The options that Python has set. The others keep the core's defaults.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    interval: (f64, f64),
    #[pyo3(default)]
    lowest: Option<usize>,
    #[pyo3(default)]
    highest: Option<usize>,
    #[pyo3(default)]
    nearest: Option<usize>,
    #[pyo3(default)]
    target: f64,
    #[pyo3(default)]
    largest_magnitude: Option<usize>,
    #[pyo3(default)]
    ranked: Option<Ranked>,
    #[pyo3(default)]
    tol: Option<f64>,
    #[pyo3(default)]
    relative_tol: Option<f64>,
    #[pyo3(default)]
    closed: bool,
    #[pyo3(default)]
    certify: bool,
    #[pyo3(default)]
    check_for_misses: Option<bool>,
    #[pyo3(default)]
    sequence: Option<Sequence>,
    #[pyo3(default)]
    engine: Option<String>,
    #[pyo3(default)]
    method: Option<String>,
    #[pyo3(default)]
    subspace: Option<usize>,
    #[pyo3(default)]
    radius: Option<f64>,
    #[pyo3(default)]
    nodes: Option<usize>,
    #[pyo3(default)]
    seed: Option<u64>,
    #[pyo3(default)]
    memory_limit: Option<u64>,
    #[pyo3(default)]
    time_limit: Option<f64>,
    #[pyo3(default)]
    max_iterations: Option<usize>,
    #[pyo3(default)]
    threads: Option<usize>,
}

/// A `pyf2p._ranking.Ranking`, which has checked its names.
#[derive(FromPyObject)]
struct Ranked {
    k: usize,
    which: String,
    sigma: Option<f64>,
    mode: String,
}

impl Ranked {
    fn question(&self) -> Question {
        let which = match self.which.as_str() {
            "LM" => Which::LargestMagnitude,
            "SM" => Which::SmallestMagnitude,
            "LA" => Which::Largest,
            "SA" => Which::Smallest,
            _ => Which::BothEnds,
        };
        let spectral = match (self.sigma, self.mode.as_str()) {
            (None, _) => Spectral::Plain,
            (Some(sigma), "buckling") => Spectral::Buckling(sigma),
            (Some(sigma), "cayley") => Spectral::Cayley(sigma),
            (Some(sigma), _) => Spectral::ShiftInvert(sigma),
        };
        Question::Ranked(self.k, which, spectral)
    }
}

/// Copies of the vectors that come with a question.
#[derive(Default)]
struct Vectors<T> {
    start: Option<Columns<T>>,
    orthogonal_to: Option<Columns<T>>,
}

impl Settings {
    fn shared(&self) -> f2p::Result<settings::Settings> {
        let question = (self.ranked.as_ref().map(Ranked::question))
            .or(self.largest_magnitude.map(Question::LargestMagnitude))
            .or(self.nearest.map(|count| Question::Nearest(count, self.target)))
            .or(self.highest.map(Question::Highest))
            .or(self.lowest.map(Question::Lowest));
        Ok(settings::Settings {
            question: question.unwrap_or_default(),
            tolerance: self.tol,
            relative_tolerance: self.relative_tol,
            closed: self.closed,
            certify: self.certify,
            check_for_misses: self.check_for_misses,
            engine: self.engine.as_deref().map(str::parse).transpose()?,
            method: self.method.as_deref().map(str::parse).transpose()?,
            seed: self.seed,
            memory_limit: self.memory_limit,
            // A time too long to represent is no limit.
            time_limit: self.time_limit.and_then(|time| Duration::try_from_secs_f64(time).ok()),
            max_iterations: self.max_iterations,
            subspace: self.subspace,
            radius: self.radius,
            nodes: self.nodes,
        })
    }

    /// Puts `question` to a solver with these settings.
    fn ask<T: Entry, R>(
        &self,
        problem: &Problem<'_, T>,
        vectors: &Vectors<T>,
        caller: &Caller,
        question: impl FnOnce(&Solver<'_, T>) -> f2p::Result<R>,
    ) -> Result<R, Failure> {
        let observer = |progress: &f2p::Progress| {
            let f2p::Progress { stage, found, expected, iterations, work: done, .. } = *progress;
            caller.report(|| (stage.to_string(), found, expected, iterations, work(done)))
        };
        let interval = Interval::new(self.interval.0, self.interval.1)?;
        let solver = self.shared()?.solver(problem, interval, f2p_matrices::available_memory);
        let mut solver = solver.observer(&observer).interrupt(&caller.interrupted);
        let [start, orthogonal_to] = [&vectors.start, &vectors.orthogonal_to]
            .map(|columns| columns.as_ref().map(Columns::view));
        solver = set(solver, start, Solver::start_vectors);
        solver = set(solver, orthogonal_to, Solver::orthogonal_to);
        Ok(question(&solver)?)
    }
}

/// The fields of `pyf2p.Work`, in order.
pub type Work = (u64, u64, u64, Option<usize>);

pub fn work(work: f2p::engine::Work) -> Work {
    (work.products, work.solves, work.factorizations, work.krylov_steps)
}

/// The fields of `pyf2p.Solution`.
#[derive(IntoPyObject)]
struct Solution<V> {
    eigenvalues: Vector,
    eigenvectors: V,
    error_bounds: Vector,
    residuals: Vector,
    status: &'static str,
    message: String,
    certified: bool,
    checked: bool,
    on_boundary: Vector,
    splits_multiple: bool,
    normalized_by_matrix: bool,
    infinite_beyond: Option<f64>,
    shared_null_vectors: usize,
    unused_rows: Vector<i64>,
    method: &'static str,
    engine: &'static str,
    work: Work,
}

fn status(status: &Status) -> (&'static str, String) {
    let Status::Partial(shortfall) = status else {
        return ("complete", "every pair asked for was found".into());
    };
    let name = match shortfall {
        Shortfall::IterationLimit => "iteration_limit",
        Shortfall::TimeLimit => "time_limit",
        Shortfall::Stopped => "stopped",
        Shortfall::Accuracy { .. } => "accuracy",
        Shortfall::Count { .. } => "count",
        Shortfall::Scaling => "scaling",
        Shortfall::Dependence => "dependence",
        Shortfall::Precision => "precision",
        Shortfall::Subspace { .. } => "subspace",
        _ => "unresolved",
    };
    (name, shortfall.to_string())
}

type Object<'py> = Bound<'py, PyAny>;

#[pyfunction]
pub fn solve<'py>(
    pencil: Pencil<'py>,
    settings: Settings,
    start: Option<Object<'py>>,
    orthogonal_to: Option<Object<'py>>,
    progress: Option<Object<'py>>,
) -> PyResult<Object<'py>> {
    let solve = if pencil.is_complex()? { solve_in::<Complex64> } else { solve_in::<f64> };
    solve(&pencil, settings, start, orthogonal_to, progress)
}

fn solve_in<'py, T: Entry>(
    pencil: &Pencil<'py>,
    settings: Settings,
    start: Option<Object<'py>>,
    orthogonal_to: Option<Object<'py>>,
    progress: Option<Object<'py>>,
) -> PyResult<Object<'py>> {
    let vectors = Vectors {
        start: start.as_ref().map(Columns::<T>::copied_from).transpose()?,
        orthogonal_to: orthogonal_to.as_ref().map(Columns::copied_from).transpose()?,
    };
    pencil.run(settings.threads, progress, move |problem, caller| {
        let solution =
            settings.ask(problem, &vectors, caller, |solver| match &settings.sequence {
                Some(sequence) => sequence.lend(|state| solver.solve_in(state)),
                None => solver.solve(),
            })?;
        let (status, message) = status(&solution.status);
        Ok(Solution {
            eigenvalues: Vector(solution.eigenvalues),
            eigenvectors: Columns::of(solution.eigenvectors.as_ref()),
            error_bounds: Vector(solution.error_bounds),
            residuals: Vector(solution.residuals),
            status,
            message,
            certified: solution.certified,
            checked: solution.checked,
            on_boundary: Vector(solution.on_boundary),
            splits_multiple: solution.splits_multiple,
            normalized_by_matrix: solution.normalized_by_matrix,
            infinite_beyond: solution.infinite_beyond,
            shared_null_vectors: solution.shared_null_vectors,
            unused_rows: Vector(problem.unused_rows().into_iter().map(|row| row as i64).collect()),
            method: solution.method.name(),
            engine: solution.engine.name(),
            work: work(solution.work),
        })
    })
}

#[pyfunction]
pub fn count<'py>(
    pencil: Pencil<'py>,
    settings: Settings,
    progress: Option<Object<'py>>,
) -> PyResult<Object<'py>> {
    let count = if pencil.is_complex()? { count_in::<Complex64> } else { count_in::<f64> };
    count(&pencil, settings, progress)
}

fn count_in<'py, T: Entry>(
    pencil: &Pencil<'py>,
    settings: Settings,
    progress: Option<Object<'py>>,
) -> PyResult<Object<'py>> {
    pencil.run(settings.threads, progress, move |problem: &Problem<'_, T>, caller| {
        let count = settings.ask(problem, &Vectors::default(), caller, |solver| solver.count())?;
        Ok((count.value, count.standard_error, count.is_limited_by_precision))
    })
}

#[pyfunction]
pub fn density<'py>(
    pencil: Pencil<'py>,
    settings: Settings,
    bins: usize,
    progress: Option<Object<'py>>,
) -> PyResult<Object<'py>> {
    let density = if pencil.is_complex()? { density_in::<Complex64> } else { density_in::<f64> };
    density(&pencil, settings, bins, progress)
}

fn density_in<'py, T: Entry>(
    pencil: &Pencil<'py>,
    settings: Settings,
    bins: usize,
    progress: Option<Object<'py>>,
) -> PyResult<Object<'py>> {
    pencil.run(settings.threads, progress, move |problem: &Problem<'_, T>, caller| {
        let density =
            settings.ask(problem, &Vectors::default(), caller, |solver| solver.density(bins))?;
        Ok((Vector(density.counts), Vector(density.edges), density.exact))
    })
}
