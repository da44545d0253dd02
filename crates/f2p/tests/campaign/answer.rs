//! Puts a question to the solver, through its public interface.

use std::ops::ControlFlow;

use f2p::engine::{EngineKind, Work};
use f2p::faer::{Mat, MatMut, MatRef};
use f2p::num_complex::Complex64;
use f2p::{
    Count, Density, FallibleOperator, Operator, OperatorError, Problem, Progress, Scalar, Solution,
    Solver, Status,
};

use crate::pencil::Symmetric;
use crate::question::{Ask, Limit, Question};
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

impl<T: Scalar + Into<Complex64>> From<Solution<T>> for Pairs {
    fn from(solution: Solution<T>) -> Self {
        let parts = size_of::<T>() / size_of::<f64>();
        let eigenvectors = Vec::from_iter(solution.eigenvectors.col_iter().map(|column| {
            let entries = Vec::<Complex64>::from_iter(column.iter().map(|&x| x.into()));
            (0..parts).flat_map(|part| entries.iter().map(move |z| [z.re, z.im][part])).collect()
        }));
        Self {
            eigenvalues: solution.eigenvalues,
            eigenvectors,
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

struct Entries<T>(usize, Vec<(usize, usize, T)>);

impl Operator for Entries<f64> {
    fn dim(&self) -> usize {
        self.0
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.1.iter().for_each(|&(i, j, value)| y[i] += value * x[j]);
    }
}

impl FallibleOperator<Complex64> for Entries<Complex64> {
    fn dim(&self) -> usize {
        self.0
    }

    fn try_apply(&self, x: MatRef<Complex64>, y: MatMut<Complex64>) -> Result<(), OperatorError> {
        for (x, mut y) in x.col_iter().zip(y.col_iter_mut()) {
            self.1.iter().for_each(|&(i, j, value)| y[i] += value * x[j]);
        }
        Ok(())
    }
}

pub fn ask(sample: &Sample, question: &Question, observer: Observer) -> f2p::Result<Answer> {
    let (n, matrix, mass) = (sample.order(), &sample.pencil.matrix, sample.pencil.mass.as_ref());
    if sample.is_complex {
        let operator = Entries(n, matrix.complex_entries().collect());
        let problem = match question.matrix_free {
            true => Problem::from_hermitian_operator(&operator)?,
            false => Problem::hermitian(&matrix.to_complex_sparse())?,
        };
        let mass = mass.map(Symmetric::to_complex_sparse);
        solve(mass.iter().try_fold(problem, Problem::with_mass)?, question, observer)
    } else {
        let operator = Entries(n, matrix.entries().collect());
        let problem = match question.matrix_free {
            true => Problem::from_operator(&operator)?,
            false => Problem::new(&matrix.to_sparse())?,
        };
        let mass = mass.map(Symmetric::to_sparse);
        solve(mass.iter().try_fold(problem, Problem::with_mass)?, question, observer)
    }
}

fn solve<T: Scalar + Into<Complex64>>(
    problem: Problem<T>,
    question: &Question,
    observer: Observer,
) -> f2p::Result<Answer> {
    let n = problem.dim();
    let guesses = Mat::<T>::identity(n, n.min(3));
    let mut solver = Solver::new(&problem, question.interval)
        .closed(question.closed)
        .tolerance(question.tolerance)
        .certify(question.certify)
        .method(question.method)
        .engine(question.engine)
        .seed(question.seed)
        .observer(observer);
    if question.has_guesses {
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
