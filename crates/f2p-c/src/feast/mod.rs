//! FEAST's and MKL's routines: their arguments, put to the automatic solver.

mod answer;
mod element;
pub mod info;
mod parameters;

use std::ffi::{c_char, c_int};
use std::io::Write;
use std::ops::ControlFlow;

use f2p::faer::Mat;
use f2p::settings::{Question, Settings, set};
use f2p::sprs::CsMat;
use f2p::{Error, Interval, Problem, Progress, Shortfall, Solution, Solver, Status};
use f2p_matrices::available_memory;

pub use answer::Answer;
pub use element::Element;
use parameters::Task;
pub use parameters::{Fpm, Parameters, defaults};

use crate::failure::{Failure, Result};
use crate::matrix::{Entry, Part, assembled};
use crate::threads;

/// Mirrored entries in single precision may differ by this share of their rows.
const SINGLE_ROUNDING: f64 = 16.0 * f32::EPSILON as f64;

/// An estimate of the count is believed to exceed `m0` once it is this many times as large.
const SURELY_MORE: usize = 2;

/// One call, with its arguments copied.
pub struct Request<T> {
    pub parameters: Parameters,
    pub matrix: Operand<T>,
    pub mass: Option<Operand<T>>,
    pub interval: Interval,
    /// `m0`: the pairs that the caller's arrays can hold.
    pub room: usize,
    pub start: Option<Mat<T>>,
}

/// A or B.
pub struct Operand<T> {
    matrix: CsMat<T>,
    /// The `info` that blames its entries.
    blame: c_int,
}

impl<T: Entry> Operand<T> {
    /// Takes a `matrix` whose entries had the type `E`, and were the argument in this `place`.
    pub fn new<E: Element<Wide = T>>(matrix: CsMat<T>, place: c_int) -> Result<Self> {
        let operand = Self { matrix, blame: info::bad_argument(place) };
        if !E::IS_SINGLE {
            return Ok(operand);
        }
        // The solver allows only for the rounding of double precision, so it is given (A + Aᴴ)/2.
        operand.offer(|matrix| Problem::sparse_within(matrix, SINGLE_ROUNDING))?;
        let entries = Vec::from_iter(operand.matrix.iter());
        let halves = entries.iter().flat_map(|&(value, (row, column))| {
            [(row, column, value.times(0.5)), (column, row, value.conjugated().times(0.5))]
        });
        Ok(Self { matrix: assembled(operand.matrix.rows(), Part::Full, halves), ..operand })
    }

    fn offer<R>(&self, accept: impl FnOnce(&CsMat<T>) -> f2p::Result<R>) -> Result<R> {
        accept(&self.matrix).map_err(|error| Failure::new(self.blame, error))
    }

    fn require_definite(&self) -> Result<()> {
        let problem = self.offer(T::stored)?;
        let settings = Settings { closed: true, certify: true, ..Settings::default() };
        let count = Interval::new(f64::NEG_INFINITY, 0.0)
            .and_then(|interval| settings.solver(&problem, interval, available_memory).count());
        if count.map_err(info::of_solver)?.value > 0.0 {
            let message = "B is not positive definite: mend it, or set fpm(28) to 0";
            return Err(Failure::new(info::MASS_NOT_DEFINITE, message));
        }
        Ok(())
    }
}

pub fn part(uplo: c_char) -> Result<Part> {
    match uplo.to_ne_bytes()[0].to_ascii_uppercase() {
        b'F' => Ok(Part::Full),
        b'U' => Ok(Part::Upper),
        b'L' => Ok(Part::Lower),
        _ => Err(Failure::new(info::bad_argument(1), "uplo must be F, U or L")),
    }
}

pub fn room(m0: c_int, dim: usize) -> Result<usize> {
    let refusal = || Failure::new(info::BAD_M0, format_args!("m0 is {m0}: give 1 to {dim}"));
    usize::try_from(m0).ok().filter(|room| (1..=dim).contains(room)).ok_or_else(refusal)
}

pub fn interval(emin: f64, emax: f64) -> Result<Interval> {
    let finite = Interval::new(emin, emax).ok().filter(|_| emin.is_finite() && emax.is_finite());
    finite.ok_or_else(|| {
        let message =
            format!("emin is {emin} and emax is {emax}: give finite ends, the lower first");
        Failure::new(info::BAD_INTERVAL, message)
    })
}

/// The columns of `x` that are not zero, as those past an earlier call's `m` are.
pub fn start<E: Element>(x: &[E], dim: usize) -> Result<Option<Mat<E::Wide>>> {
    if !x.iter().all(|entry| is_finite(entry.widened())) {
        return Err(Failure::argument("x is not finite: set all m0 columns, or set fpm(5) to 0"));
    }
    let is_used = |column: &&[E]| column.iter().any(|entry| entry.widened() != 0.0.into());
    let columns = Vec::from_iter(x.chunks(dim).filter(is_used));
    let vectors = Mat::from_fn(dim, columns.len(), |i, j| columns[j][i].widened());
    Ok(Some(vectors).filter(|vectors| vectors.ncols() > 0))
}

fn is_finite<T: Entry>(entry: T) -> bool {
    entry.to_complex().is_finite()
}

impl<T: Entry> Request<T> {
    pub fn answer(&self) -> Result<Answer<T>> {
        let outcome = threads::run(None, |()| (), |_| Ok(self.solve()));
        outcome.map_err(|failure| failure.with_code(info::SOLVER_FAILED))?
    }

    fn solve(&self) -> Result<Answer<T>> {
        let mut problem = self.matrix.offer(T::stored)?;
        if let Some(mass) = &self.mass {
            problem = mass.offer(|mass| problem.with_mass(mass))?;
            if self.parameters.checks_mass {
                mass.require_definite()?;
            }
        }
        let half = (self.room / 2).max(1);
        let solution = match self.parameters.task {
            Task::Interval | Task::Subspace => self.search_interval(&problem),
            Task::Lowest => self.solver(&problem, Question::Lowest(half)).solve(),
            Task::Highest => self.solver(&problem, Question::Highest(half)).solve(),
            Task::Count => {
                let count = self.solver(&problem, Question::All).count();
                return count.map(Answer::of_count).map_err(info::of_solver);
            }
        };
        Ok(Answer::of_solution(solution.map_err(info::of_solver)?, self))
    }

    fn solver<'a>(&'a self, problem: &'a Problem<'a, T>, question: Question) -> Solver<'a, T> {
        // FEAST's digits are those of the eigenvalues, however small they are beside the entries.
        let tolerance = Some(self.parameters.tolerance);
        let settings = Settings {
            question,
            tolerance,
            relative_tolerance: tolerance,
            closed: true,
            ..Settings::default()
        };
        let solver = settings.solver(problem, self.interval, available_memory);
        set(solver, self.start.as_ref().map(Mat::as_ref), Solver::start_vectors)
    }

    /// Every pair of the interval or, if they seem too many, only enough to show that they are.
    fn search_interval(&self, problem: &Problem<'_, T>) -> f2p::Result<Solution<T>> {
        let watch = |progress: &Progress| {
            let at_least = progress.found.max(progress.expected.unwrap_or(0) / SURELY_MORE);
            if at_least > self.room { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        match self.solver(problem, Question::All).observer(&watch).solve() {
            Ok(stopped) if stopped.status == Status::Partial(Shortfall::Stopped) => {}
            Err(Error::Memory { .. } | Error::Interrupted) => {}
            outcome => return outcome,
        }
        self.solver(problem, Question::Lowest(self.room + 1)).solve()
    }
}

/// The line that `fpm(1)` asks for.
pub fn print(outcome: &Result<()>) {
    let line = match outcome {
        Ok(()) => "info = 0".into(),
        Err(Failure { code, message }) => format!("info = {code}: {message}"),
    };
    // A closed output is no reason to lose the answer.
    let _ = writeln!(std::io::stdout(), "f2p in the place of FEAST: {line}");
}
