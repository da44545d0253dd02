//! The steps of the paper's iterations, one at a time.

use std::ops::ControlFlow;
use std::sync::Arc;

use f2p::engine::Engine;
use f2p::paper::{self, SubspaceIteration};
use f2p::{Block, Interval};
use pyo3::prelude::*;

use crate::arrays::{Columns, Vector};
use crate::paper::Parameters;
use crate::problem::Pencil;
use crate::worker::{Callbacks, run};

/// The fields of `pyf2p.paper.Pairs`, in order.
type Pairs = (Vector, Columns, Vector);

fn fields(pairs: &paper::Pairs) -> Pairs {
    let vectors = Columns::of_block(&pairs.vectors);
    (Vector(pairs.values.clone()), vectors, Vector(pairs.residuals.clone()))
}

#[pyfunction]
pub fn rayleigh_ritz<'py>(
    pencil: Pencil<'py>,
    block: Bound<'py, PyAny>,
    interval: (f64, f64),
    threads: Option<usize>,
) -> PyResult<Bound<'py, PyAny>> {
    let block = Columns::copied_from(&block)?;
    pencil.run(threads, None, move |problem, _| {
        // One pass of Algorithm 1, with no filter.
        let once = SubspaceIteration::new(problem, block.block()).max_it(1);
        Ok(fields(&once.general(Interval::new(interval.0, interval.1)?, |_, _| Ok(()))?.pairs))
    })
}

#[pyfunction]
pub fn power_step<'py>(
    pencil: Pencil<'py>,
    parameters: Parameters,
    block: Bound<'py, PyAny>,
    mut estimates: Vec<f64>,
) -> PyResult<Bound<'py, PyAny>> {
    let block = Columns::copied_from(&block)?;
    pencil.run(parameters.threads, None, move |problem, _| {
        let method = parameters.method(parameters.interval()?);
        let (pairs, shift, next) = method.power_step(problem, block.block(), &mut estimates)?;
        Ok((fields(&pairs), shift, Columns::of_block(&next), estimates))
    })
}

/// Hands Algorithm 5 a block that has been filtered already.
struct Filtered(Columns);

impl Engine for Filtered {
    fn name(&self) -> &'static str {
        "the caller's"
    }

    fn apply(&mut self, block: &mut Block, _pass: usize) -> f2p::Result<()> {
        *block = self.0.block();
        Ok(())
    }
}

/// Blocks are copied with rayon, whose global pool would not survive a `fork`.
fn on_own_thread<'py, R: IntoPyObject<'py> + Send + 'static>(
    py: Python<'py>,
    job: impl FnOnce() -> f2p::Result<R> + Send + 'static,
) -> PyResult<Bound<'py, PyAny>> {
    run(py, Some(1), &Callbacks { pencil: None, progress: None }, |_| Ok(job()?))
}

#[pyclass(frozen, module = "pyf2p._native")]
pub struct State(Arc<paper::State>);

#[pymethods]
impl State {
    #[staticmethod]
    fn at(start: Bound<'_, PyAny>) -> PyResult<Bound<'_, PyAny>> {
        let block = Columns::copied_from(&start)?;
        on_own_thread(start.py(), move || Ok(Self(Arc::new(paper::State::new(block.block())))))
    }

    #[staticmethod]
    fn load<'py>(py: Python<'py>, saved: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let saved = saved.to_vec();
        on_own_thread(py, move || Ok(Self(Arc::new(paper::State::load(&saved[..])?))))
    }

    fn save<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (state, mut saved) = (self.0.clone(), Vec::new());
        on_own_thread(py, move || state.save(&mut saved).map(|()| saved))
    }

    fn shape(&self) -> (usize, usize) {
        (self.0.block().nrows(), self.0.block().ncols())
    }

    fn iterations(&self) -> usize {
        self.0.history().len()
    }

    fn block<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let state = self.0.clone();
        on_own_thread(py, move || Ok(Columns::of_block(state.block())))
    }

    fn pairs<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let state = self.0.clone();
        on_own_thread(py, move || Ok(fields(state.best())))
    }

    /// The state after one more iteration, and that iteration.
    fn step<'py>(
        &self,
        pencil: Pencil<'py>,
        parameters: Parameters,
        filtered: Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (state, mut filtered) = (self.0.clone(), Filtered(Columns::copied_from(&filtered)?));
        pencil.run(parameters.threads, None, move |problem, _| {
            let method = parameters.method(parameters.interval()?);
            let mut next = None;
            let keep = |state: &paper::State| {
                let iteration = state.history().last().map(|last| parameters.step(last));
                next = Some((Self(Arc::new(state.clone())), iteration));
                ControlFlow::Break(())
            };
            method.max_it(usize::MAX).run(problem, &mut filtered, (*state).clone(), keep)?;
            Ok(next)
        })
    }
}
