//! What the runs on one matrix share.

use std::cell::{Cell, OnceCell};

use f2p::{Problem, Simd};

use super::engines::CaseEngine;
use super::matrix::Matrix;
use crate::error::Result;
use crate::spec::{MethodName, Parameters};

/// A matrix in the forms that the methods take, each made when it is first asked for.
pub(crate) struct Problems {
    pub matrix: Matrix,
    pub(super) simd: Simd,
    /// With its mass matrix.
    pencil: OnceCell<Problem<'static>>,
    standard: OnceCell<Problem<'static>>,
    real_form: OnceCell<Problem<'static>>,
    /// For each case that is a model run, the diagonal matrix of its eigenvalues.
    models: Vec<(Parameters, Problem<'static>)>,
    pub(super) last_engine: Cell<Option<CaseEngine<'static>>>,
}

impl Problems {
    pub(crate) fn new(
        matrix: Matrix,
        models: &[(Parameters, Vec<f64>)],
        simd: Simd,
    ) -> Result<Self> {
        let model = |(case, values): &(Parameters, Vec<f64>)| {
            Ok((case.clone(), Problem::diagonal(values)?.with_simd(simd)))
        };
        Ok(Self {
            matrix,
            simd,
            pencil: OnceCell::new(),
            standard: OnceCell::new(),
            real_form: OnceCell::new(),
            models: models.iter().map(model).collect::<Result<_>>()?,
            last_engine: Cell::new(None),
        })
    }

    /// What `case` iterates on.
    pub(super) fn of(&self, case: &Parameters) -> Result<&Problem<'static>> {
        match self.model(case) {
            Some(model) => Ok(model),
            None if case.has_filter() && !self.matrix.is_reduced() => {
                self.kept(&self.pencil, Matrix::own_problem)
            }
            None if case.has_filter() || self.matrix.mass.is_none() => self.standard(),
            // Only a filter's method is given a complex problem.
            None if self.matrix.is_complex() => self.standard(),
            None => self.kept(&self.pencil, Matrix::problem),
        }
    }

    /// What the engine of `case` works on.
    pub(super) fn for_engine(&self, case: &Parameters) -> Result<&Problem<'static>> {
        match self.of(case)? {
            problem if problem.is_complex() => self.kept(&self.real_form, Matrix::real_form),
            problem => Ok(problem),
        }
    }

    pub(crate) fn order(&self, case: &Parameters) -> usize {
        self.model(case).map_or(self.matrix.identity.n, Problem::dim)
    }

    /// What residuals are divided by. It is the paper's μ wherever F₂P would iterate on the same
    /// matrix, and a part of the spectrum takes that from the whole.
    pub(super) fn scale(&self, case: &Parameters, seed: u64) -> Result<f64> {
        let (matrix, n) = (&self.matrix, self.matrix.identity.n);
        let is_standard = matrix.mass.is_none() && !matrix.is_complex();
        if case.has_filter() && matrix.is_reduced()
            || is_standard && case.method != MethodName::AUTO
        {
            let whole = self.model(case).filter(|model| model.dim() == n);
            return Ok(f2p::paper::scale_factor(whole.map_or_else(|| self.standard(), Ok)?, seed));
        }
        let exact = matrix.identity.frobenius / (n as f64).sqrt();
        Ok(if exact > 0.0 { exact } else { 1.0 })
    }

    /// Frees the last engine's factors, unless `case` may reuse them.
    pub(crate) fn make_room_for(&self, case: &Parameters) {
        if !case.has_filter() {
            self.last_engine.take();
        }
    }

    fn model(&self, case: &Parameters) -> Option<&Problem<'static>> {
        self.models.iter().find(|(modelled, _)| modelled == case).map(|(_, model)| model)
    }

    fn standard(&self) -> Result<&Problem<'static>> {
        self.kept(&self.standard, Matrix::standard_problem)
    }

    fn kept<'a>(
        &self,
        place: &'a OnceCell<Problem<'static>>,
        make: fn(&Matrix) -> Result<Problem<'static>>,
    ) -> Result<&'a Problem<'static>> {
        match place.get() {
            Some(problem) => Ok(problem),
            None => make(&self.matrix).map(|made| place.get_or_init(|| made.with_simd(self.simd))),
        }
    }
}
