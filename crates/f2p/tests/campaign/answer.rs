//! Puts a question to the solver, through its public interface.

use std::ops::ControlFlow;

use f2p::engine::{EngineKind, Work};
use f2p::num_complex::Complex64;
use f2p::{Count, Density, Problem, Progress, Solution, Solver, Status};

use crate::field::Field;
use crate::operators::{Inverse, Product, Shifted};
use crate::options::{Aid, Form, Limit};
use crate::pencil::Pencil;
use crate::question::{Ask, Question};
use crate::sample::Sample;

type Observer<'a> = &'a dyn Fn(&Progress) -> ControlFlow<()>;

#[derive(Debug)]
pub enum Answer {
    Pairs(Box<Pairs>),
    Count(Count),
    Density(Density),
    Seams(Vec<f64>),
}

/// A real or complex solution.
#[derive(Clone, Debug)]
pub struct Pairs {
    pub eigenvalues: Vec<f64>,
    /// A complex one has its real part, and then its imaginary part.
    pub eigenvectors: Vec<Vec<f64>>,
    pub error_bounds: Vec<f64>,
    pub residuals: Vec<f64>,
    pub on_boundary: Vec<f64>,
    pub splits_multiple: bool,
    pub status: Status,
    pub certified: bool,
    pub infinite_beyond: Option<f64>,
    pub shared_null_vectors: usize,
    pub engine: EngineKind,
    pub work: Work,
}

impl<T: Field> From<Solution<T>> for Pairs {
    fn from(solution: Solution<T>) -> Self {
        Self {
            eigenvalues: solution.eigenvalues,
            eigenvectors: solution.eigenvectors.col_iter().map(T::real_form).collect(),
            error_bounds: solution.error_bounds,
            residuals: solution.residuals,
            on_boundary: solution.on_boundary,
            splits_multiple: solution.splits_multiple,
            status: solution.status,
            certified: solution.certified,
            infinite_beyond: solution.infinite_beyond,
            shared_null_vectors: solution.shared_null_vectors,
            engine: solution.engine,
            work: solution.work,
        }
    }
}

/// The `guesses` are in real form.
pub fn ask(
    sample: &Sample,
    question: &Question,
    guesses: &[Vec<f64>],
    observer: Observer,
) -> f2p::Result<Answer> {
    let (pencil, form) = (&sample.pencil, question.form);
    match sample.is_complex {
        true => {
            pose::<Complex64>(pencil, form, &|problem| solve(problem, question, guesses, observer))
        }
        false => pose::<f64>(pencil, form, &|problem| solve(problem, question, guesses, observer)),
    }
}

/// Hands the pencil to `solve` in the given form.
fn pose<T: Field>(
    pencil: &Pencil,
    form: Form,
    solve: &dyn Fn(Problem<T>) -> f2p::Result<Answer>,
) -> f2p::Result<Answer> {
    let (matrix, mass) = (&pencil.matrix, pencil.mass.as_ref());
    let solve_stored = |problem: Problem<T>| match mass {
        Some(mass) => solve(problem.with_mass(&T::sparse(mass))?),
        None => solve(problem),
    };
    let aid = match form {
        Form::Sparse => return solve_stored(T::stored(&T::sparse(matrix))?),
        Form::Array => return solve_stored(Problem::<T>::dense(T::array(matrix).as_ref())?),
        Form::Operators(aid) => aid,
    };
    let (operator, mass_operator) = (Product::new(matrix), mass.map(Product::new));
    let mut problem = T::matrix_free(&operator)?;
    if let Some(mass_operator) = &mass_operator {
        problem = problem.with_mass_operator(mass_operator)?;
    }
    match aid {
        Aid::None => solve(problem),
        Aid::InverseMass => {
            solve(problem.with_inverse_mass(&Inverse::new(&pencil.mass_or_identity()))?)
        }
        Aid::Preconditioner { shift } => {
            solve(problem.with_preconditioner(&Inverse::new(&pencil.shifted(shift)))?)
        }
        Aid::ShiftedSolver { shift, has_inertia } => {
            solve(problem.with_shifted_solver(&Shifted::new(pencil, shift, has_inertia))?)
        }
    }
}

fn solve<T: Field>(
    problem: Problem<T>,
    question: &Question,
    guesses: &[Vec<f64>],
    observer: Observer,
) -> f2p::Result<Answer> {
    let guesses = T::columns(problem.dim(), guesses);
    let mut solver = Solver::new(&problem, question.interval)
        .closed(question.closed)
        .tolerance(question.tolerance)
        .certify(question.certify)
        .check_for_misses(question.checks_for_misses)
        .method(question.method)
        .engine(question.engine)
        .seed(question.seed)
        .observer(observer);
    if guesses.ncols() > 0 {
        solver = solver.start_vectors(guesses.as_ref());
    }
    solver = match question.limit {
        Some(Limit::Iterations(passes)) => solver.max_iterations(passes),
        Some(Limit::Memory(bytes)) => solver.memory_limit(bytes),
        Some(Limit::Subspace(columns)) => solver.subspace(columns),
        None => solver,
    };
    let pairs = |solver: Solver<T>| Ok(Answer::Pairs(Box::new(solver.solve()?.into())));
    match question.ask {
        Ask::All => pairs(solver),
        Ask::Smallest(k) => pairs(solver.smallest(k)),
        Ask::Largest(k) => pairs(solver.largest(k)),
        Ask::Nearest(k, target) => pairs(solver.nearest(k, target)),
        Ask::LargestMagnitude(k) => pairs(solver.largest_magnitude(k)),
        Ask::Count => solver.count().map(Answer::Count),
        Ask::Density(bins) => solver.density(bins).map(Answer::Density),
        Ask::Split(parts) => solver.split(parts).map(Answer::Seams),
    }
}
