//! What an `f2p_problem` holds, and how it is put to the solver.

use std::collections::BTreeMap;
use std::ffi::c_int;
use std::sync::mpsc::Sender;

use f2p::faer::MatRef;
use f2p::num_complex::Complex64;
use f2p::settings::set;
use f2p::sprs::CsMat;
use f2p::{Count, Density, Solver};

use crate::callback::{Callback, Operator, Product};
use crate::constants::*;
use crate::failure::{Failure, Result};
use crate::matrix::{Entry, Part, Pattern};
use crate::options::{Options, positive};
use crate::solution::Solution;
use crate::threads;

/// Matrices, a question and options.
pub struct Problem {
    is_complex: bool,
    data: Data,
    /// By their roles. They never leave the caller's thread.
    callbacks: BTreeMap<c_int, Callback>,
}

/// What the solver's threads may read. A complex entry is kept as two reals.
struct Data {
    dim: usize,
    matrices: BTreeMap<c_int, Matrix>,
    vectors: BTreeMap<c_int, Vec<f64>>,
    options: Options,
}

enum Matrix {
    Stored(Stored),
    Applied,
}

pub struct Stored {
    pub part: Part,
    pub pattern: Pattern,
    pub values: Vec<f64>,
}

impl Stored {
    fn matrix<T: Entry>(&self) -> CsMat<T> {
        let values: &[T] = bytemuck::cast_slice(&self.values);
        self.pattern.matrix(self.part, |k| values[k])
    }
}

/// Evaluates `$body` on a `$solver` of the problem's type of entry.
macro_rules! with_solver {
    ($problem:expr, $solver:ident => $body:expr) => {
        if $problem.is_complex {
            $problem.ask(|$solver: Solver<'_, Complex64>| $body)
        } else {
            $problem.ask(|$solver: Solver<'_, f64>| $body)
        }
    };
}

impl Problem {
    pub fn new(dim: c_int, scalar: c_int) -> Result<Self> {
        if ![F2P_REAL, F2P_COMPLEX].contains(&scalar) {
            return Err(Failure::unknown("scalar", scalar));
        }
        let data = Data {
            dim: positive("n", dim)?,
            matrices: BTreeMap::new(),
            vectors: BTreeMap::new(),
            options: Options::default(),
        };
        Ok(Self { is_complex: scalar == F2P_COMPLEX, data, callbacks: BTreeMap::new() })
    }

    pub fn dim(&self) -> usize {
        self.data.dim
    }

    /// The reals that make up so many `entries`.
    pub fn reals(&self, entries: usize) -> usize {
        entries.saturating_mul(if self.is_complex { 2 } else { 1 })
    }

    pub fn options(&mut self) -> &mut Options {
        &mut self.data.options
    }

    pub fn store(&mut self, role: c_int, matrix: Stored) -> Result<()> {
        if ![F2P_MATRIX, F2P_MASS].contains(&role) {
            return Err(Failure::unknown("role of a stored matrix", role));
        }
        self.data.matrices.insert(role, Matrix::Stored(matrix));
        Ok(())
    }

    pub fn set_callback(&mut self, role: c_int, callback: Callback) -> Result<()> {
        if ![F2P_MATRIX, F2P_MASS, F2P_PRECONDITIONER].contains(&role) {
            return Err(Failure::unknown("role", role));
        }
        self.data.matrices.insert(role, Matrix::Applied);
        self.callbacks.insert(role, callback);
        Ok(())
    }

    pub fn set_vectors(&mut self, kind: c_int, vectors: &[f64]) -> Result<()> {
        if ![F2P_START, F2P_ORTHOGONAL_TO, F2P_NEAR_NULL].contains(&kind) {
            return Err(Failure::unknown("kind of vectors", kind));
        }
        self.data.vectors.insert(kind, vectors.to_vec());
        Ok(())
    }

    pub fn solve(&self) -> Result<Solution> {
        with_solver!(self, solver => solver.solve().map(Solution::from))
    }

    pub fn count(&self) -> Result<Count> {
        with_solver!(self, solver => solver.count())
    }

    pub fn density(&self, bins: usize) -> Result<Density> {
        with_solver!(self, solver => solver.density(bins))
    }

    fn ask<T: Entry, R: Send>(
        &self,
        question: impl FnOnce(Solver<'_, T>) -> f2p::Result<R> + Send,
    ) -> Result<R> {
        let serve = |product: Product| {
            let callback = &self.callbacks[&product.role];
            product.compute(callback)
        };
        let data = &self.data;
        threads::run(data.options.threads, serve, |caller| data.ask(caller, question))
    }
}

impl Data {
    fn ask<T: Entry, R>(
        &self,
        caller: &Sender<Product>,
        question: impl FnOnce(Solver<'_, T>) -> f2p::Result<R>,
    ) -> Result<R> {
        let Options { interval, settings, operations, .. } = self.options;
        let operator = |role, operations| Operator { role, dim: self.dim, operations, caller };
        let (matrix, mass) = (operator(F2P_MATRIX, operations), operator(F2P_MASS, None));
        let preconditioner = operator(F2P_PRECONDITIONER, None);
        let mut problem = match self.matrices.get(&F2P_MATRIX) {
            Some(Matrix::Stored(stored)) => T::stored(&stored.matrix())?,
            Some(Matrix::Applied) => T::applied(&matrix)?,
            None => {
                let remedy = "call f2p_set_csr or f2p_set_operator with F2P_MATRIX";
                return Err(Failure::argument(format_args!("there is no matrix: {remedy}")));
            }
        };
        problem = match self.matrices.get(&F2P_MASS) {
            Some(Matrix::Stored(stored)) => problem.with_mass(&stored.matrix())?,
            Some(Matrix::Applied) => problem.with_mass_operator(&mass)?,
            None => problem,
        };
        if self.matrices.contains_key(&F2P_PRECONDITIONER) {
            problem = problem.with_preconditioner(&preconditioner)?;
        }
        if let Some(vectors) = self.vectors(F2P_NEAR_NULL) {
            problem = problem.with_near_null_vectors(vectors)?;
        }
        let mut solver = settings.solver(&problem, interval, f2p_matrices::available_memory);
        solver = set(solver, self.vectors(F2P_START), Solver::start_vectors);
        solver = set(solver, self.vectors(F2P_ORTHOGONAL_TO), Solver::orthogonal_to);
        Ok(question(solver)?)
    }

    fn vectors<T: Entry>(&self, kind: c_int) -> Option<MatRef<'_, T>> {
        let reals = self.vectors.get(&kind).filter(|reals| !reals.is_empty())?;
        let entries: &[T] = bytemuck::cast_slice(reals);
        Some(MatRef::from_column_major_slice(entries, self.dim, entries.len() / self.dim))
    }
}
