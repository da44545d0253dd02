//! The automatic solver as a method. Its history is its answer alone.

use std::time::Duration;

use f2p::engine::{EngineKind, Work};
use f2p::faer::Mat;
use f2p::paper::Iteration;
use f2p::{Interval, Problem, Scalar, Shortfall, Simd, Solver, Status};
use f2p_matrices::AnyMatrix;

use super::answer::{Answer, Ending, Vectors};
use super::interface::Method;
use super::matrix::Matrix;
use super::memory::memory_limit;
use super::task::Task;
use crate::error::{Error, Result};
use crate::spec::{Engine, MethodName, Question};

pub(crate) struct Automatic;

impl Method for Automatic {
    fn name(&self) -> &str {
        MethodName::AUTO.name()
    }

    fn run(&self, task: &Task) -> Result<Answer> {
        let (case, matrix) = (task.case, &task.problems.matrix);
        let call = Call {
            engine: match case.engine {
                Engine::Chebyshev => EngineKind::Chebyshev,
                Engine::Direct => EngineKind::Direct,
                _ => EngineKind::Auto,
            },
            method: case.solver_method.map(|name| name.name().parse()).transpose()?,
            subspace: Some(case.m).filter(|&m| m > 0),
            radius: task.radius(),
            must_certify: case.certify,
            tolerance: case.tol,
            seed: Some(task.seed),
            simd: task.problems.simd,
            time_limit: task.surroundings.time_limit.map(|limit| limit.length),
            ..Call::new(case.question, task.window, case.num_out)
        };
        let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = task.untimed(|| case.threads.map(pool).transpose());
        let pool = pool.map_err(|cause| Error::Request(format!("`threads`: {cause}")))?;
        let solved = match pool {
            Some(pool) => pool.install(|| call.solve(matrix)),
            None => call.solve(matrix),
        };
        let is_late = match &solved {
            Ok(solved) => solved.status == Status::Partial(Shortfall::TimeLimit),
            Err(failure) => matches!(failure, Error::Solver(f2p::Error::Interrupted)),
        };
        if let Some(limit) = call.time_limit.filter(|_| is_late) {
            return Err(Error::TimeLimit { seconds: limit.as_secs_f64() });
        }
        let solved = solved?;
        let (count, shortfall) = (solved.values.len(), solved.shortfall());
        let mut journal = task.journal.borrow_mut();
        (journal.spent.products, journal.spent.solves) = (solved.work.products, solved.work.solves);
        journal.last_choice = (count, (0..count).rev().collect());
        drop(journal);
        let descending = |numbers: &[f64]| numbers.iter().rev().copied().collect();
        task.record(
            Iteration::new(descending(&solved.values), descending(&solved.residuals), 0),
            None,
        );
        let proof = if solved.is_certified { ", certified" } else { "" };
        let detail = Some(format!("{}{proof}", solved.engine));
        Ok(Answer { ending: Ending::Vectors(solved.vectors), shortfall, detail })
    }
}

/// One call of the solver, for a real or a complex matrix.
pub(crate) struct Call {
    question: Question,
    range: [f64; 2],
    /// 0 for all of the range.
    count: usize,
    method: Option<f2p::Method>,
    subspace: Option<usize>,
    radius: Option<f64>,
    pub engine: EngineKind,
    pub tolerance: Option<f64>,
    pub seed: Option<u64>,
    pub simd: Simd,
    pub time_limit: Option<Duration>,
    pub is_closed: bool,
    pub must_certify: bool,
}

pub(crate) struct Solved {
    /// Ascending.
    pub values: Vec<f64>,
    pub status: Status,
    pub is_certified: bool,
    residuals: Vec<f64>,
    vectors: Vectors,
    engine: EngineKind,
    work: Work,
}

impl Solved {
    pub(crate) fn shortfall(&self) -> Option<String> {
        match &self.status {
            Status::Complete => None,
            Status::Partial(shortfall) => Some(shortfall.to_string()),
            other => Some(format!("{other:?}")),
        }
    }
}

impl Call {
    pub(crate) fn new(question: Question, range: [f64; 2], count: usize) -> Self {
        Self {
            question,
            range,
            count,
            engine: EngineKind::Auto,
            method: None,
            subspace: None,
            radius: None,
            tolerance: None,
            seed: None,
            simd: Simd::detect(),
            time_limit: None,
            is_closed: false,
            must_certify: false,
        }
    }

    pub(crate) fn solve(&self, matrix: &Matrix) -> Result<Solved> {
        match &matrix.entries {
            AnyMatrix::Real(_) => self.solve_as(matrix.problem()?, Vectors::Real),
            AnyMatrix::Complex(entries) => {
                self.solve_as(matrix.complex_problem(entries)?, Vectors::Complex)
            }
        }
    }

    /// The eigenvalues of the range in so many `bins`.
    pub(crate) fn density(&self, matrix: &Matrix, bins: usize) -> Result<f2p::Density> {
        Ok(match &matrix.entries {
            AnyMatrix::Real(_) => self.solver(&matrix.problem()?)?.density(bins),
            AnyMatrix::Complex(entries) => {
                self.solver(&matrix.complex_problem(entries)?)?.density(bins)
            }
        }?)
    }

    /// Whether the range is known to hold no eigenvalue.
    pub(crate) fn is_empty(&self, matrix: &Matrix) -> Result<bool> {
        let count = match &matrix.entries {
            AnyMatrix::Real(_) => self.solver(&matrix.problem()?)?.count(),
            AnyMatrix::Complex(entries) => self.solver(&matrix.complex_problem(entries)?)?.count(),
        };
        let is_firm = |error: Option<f64>| error.is_none() || !self.must_certify;
        Ok(count.is_ok_and(|count| is_firm(count.standard_error) && count.value == 0.0))
    }

    fn solve_as<T: Scalar>(
        &self,
        problem: Problem<T>,
        wrap: fn(Mat<T>) -> Vectors,
    ) -> Result<Solved> {
        let solution = self.solver(&problem.with_simd(self.simd))?.solve()?;
        Ok(Solved {
            values: solution.eigenvalues,
            status: solution.status,
            is_certified: solution.certified,
            residuals: solution.residuals,
            vectors: wrap(solution.eigenvectors),
            engine: solution.engine,
            work: solution.work,
        })
    }

    fn solver<'a, T: Scalar>(&self, problem: &'a Problem<'a, T>) -> Result<Solver<'a, T>> {
        let whole = Solver::new(problem, Interval::ALL);
        let solver = match self.question {
            Question::Lowest => whole.smallest(self.count),
            Question::Highest => whole.largest(self.count),
            Question::Nearest(target) => whole.nearest(self.count, target),
            Question::Interval => {
                let all = Solver::new(problem, Interval::new(self.range[0], self.range[1])?);
                if self.count > 0 { all.largest(self.count) } else { all }
            }
        };
        let solver = solver.engine(self.engine).closed(self.is_closed).certify(self.must_certify);
        let solver = self.method.into_iter().fold(solver, Solver::method);
        let solver = self.subspace.into_iter().fold(solver, Solver::subspace);
        let solver = self.radius.into_iter().fold(solver, Solver::radius);
        let solver = self.tolerance.into_iter().fold(solver, Solver::tolerance);
        let solver = self.seed.into_iter().fold(solver, Solver::seed);
        let solver = self.time_limit.into_iter().fold(solver, Solver::time_limit);
        Ok(memory_limit().into_iter().fold(solver, Solver::memory_limit))
    }
}
