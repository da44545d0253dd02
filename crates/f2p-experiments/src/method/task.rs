//! One case with one seed, as a method sees it.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use f2p::engine::Engine;
use f2p::filter::Filter;
use f2p::paper::Iteration;
use f2p::{Block, Interval, Problem};
use f2p_matrices::AnyMatrix;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::engines::CaseEngine;
use super::journal::{Iterate, Journal};
use super::meter::{self, Metered};
use super::problems::Problems;
use crate::error::{Error, Result};
use crate::spec::{Parameters, Question, wanted};

/// A problem, the settings of one case, and a place to [report](Self::report) iterations.
/// [`Method`](crate::Method) has an example.
pub struct Task<'a> {
    pub(super) problems: &'a Problems,
    pub(super) case: &'a Parameters,
    /// The case's interval, or one window of its sweep.
    pub(super) window: [f64; 2],
    pub(super) seed: u64,
    pub(super) scale: f64,
    pub(super) surroundings: Surroundings<'a>,
    pub(super) journal: RefCell<Journal>,
}

/// What a run is given that is no part of its case.
pub(crate) struct Surroundings<'a> {
    /// Where it may save its state, and the least time between two saves.
    pub checkpoint: (&'a Path, Duration),
    /// Where a program finds its matrices, and where its output goes.
    pub exchange: &'a Path,
    pub log: &'a Path,
    pub time_limit: Option<TimeLimit>,
    pub hints: Option<Hints>,
    pub on_note: &'a dyn Fn(&str),
    /// Gets the number of iterations done, and the last one's largest residual.
    pub on_iteration: &'a dyn Fn(usize, Option<f64>),
}

#[derive(Clone, Copy)]
pub(crate) struct TimeLimit {
    pub length: Duration,
    /// Whether it holds for a program only from `ready` to its first iteration, as in a benchmark.
    pub is_for_solve: bool,
}

/// What a peer in a benchmark may be told of the true answer.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Hints {
    pub count: usize,
    pub lower: f64,
    pub upper: f64,
    pub shift: f64,
}

impl<'a> Task<'a> {
    /// The clock starts now.
    pub(crate) fn new(
        problems: &'a Problems,
        case: &'a Parameters,
        window: [f64; 2],
        seed: u64,
        surroundings: Surroundings<'a>,
    ) -> Result<Self> {
        let scale = problems.scale(case, seed)?;
        let journal = RefCell::new(Journal::new());
        Ok(Self { problems, case, window, seed, scale, surroundings, journal })
    }

    /// The matrix A, by rows, with both triangles.
    pub fn matrix(&self) -> &AnyMatrix {
        &self.problems.matrix.entries
    }

    /// The mass matrix B, which is complex if A is.
    pub fn mass(&self) -> Option<&AnyMatrix> {
        self.problems.matrix.mass.as_ref()
    }

    /// The real problem to iterate on. For a method that uses [an engine](crate::Setting::Engine) it
    /// has no mass matrix: a pencil is in its standard form, and so are the method's vectors.
    pub fn problem(&self) -> Result<&Problem<'static>> {
        self.untimed(|| self.problems.of(self.case))
    }

    /// Which pairs are wanted.
    pub fn question(&self) -> Question {
        self.case.question
    }

    /// The open interval. It is an error if the question is another.
    pub fn interval(&self) -> Result<Interval> {
        if !self.case.question.is_interval() {
            return Err(Error::Request("this method needs an `interval`".into()));
        }
        Ok(Interval::new(self.window[0], self.window[1])?)
    }

    /// How many pairs are wanted; none stands for all of the interval.
    pub fn num_out(&self) -> Option<usize> {
        Some(self.case.num_out).filter(|&count| count > 0)
    }

    /// The block that F₂P starts from with this seed. It is an error if the case has no `m`.
    pub fn start(&self) -> Result<Block> {
        if self.case.m == 0 {
            return Err(Error::Request("this method needs `m`; set it in the case".into()));
        }
        if self.case.has_filter() && self.problem()?.is_complex() {
            let problem = self.problem()?;
            return Ok(self.untimed(|| problem.random_block(self.case.m, self.seed)));
        }
        let rows = self.problems.order(self.case);
        Ok(self.untimed(|| Block::random(rows, self.case.m, self.seed)))
    }

    /// The most iterations that may be reported.
    pub fn max_it(&self) -> usize {
        self.case.max_it
    }

    /// Stop once every wanted residual is at most this times the [scale](Self::scale).
    pub fn tol(&self) -> Option<f64> {
        self.case.tol
    }

    /// μ, about ‖A‖_F/√n. A table's τ_r is a residual divided by it.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The seed of any random draw.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The cores that the method may use.
    pub fn threads(&self) -> usize {
        self.case.threads.unwrap_or_else(rayon::current_num_threads)
    }

    /// The case's `radius`, if it has one and the method [uses](crate::Method::uses) it.
    pub fn radius(&self) -> Option<f64> {
        Some(self.case.radius).filter(|&radius| radius > 0.0)
    }

    /// The case's `nodes`, if the method uses them or an engine.
    pub fn nodes(&self) -> Option<usize> {
        Some(self.case.nodes).filter(|&nodes| nodes > 0)
    }

    /// The case's `num_cmp`, if the method uses it.
    pub fn num_cmp(&self) -> Option<usize> {
        Some(self.case.num_cmp).filter(|&count| count > 0)
    }

    /// One of the case's `options`. It is an error if its value is of another type.
    pub fn option<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        let value = self.case.options.get(name).map(T::deserialize).transpose();
        value.map_err(|cause| Error::Request(format!("the option `{name}`: {cause}")))
    }

    /// The case's engine, for its rule on two circles of this `radius`, or else on the interval's
    /// own circle. Its work is counted. The method must use [`Setting::Engine`](crate::Setting::Engine).
    pub fn engine(&self, radius: Option<f64>) -> Result<Box<dyn Engine + '_>> {
        if !self.case.has_filter() {
            return Err(Error::Request("list `Setting::Engine` in the method's `uses`".into()));
        }
        let case = Parameters { radius: radius.unwrap_or(0.0), ..self.case.clone() };
        Ok(Box::new(self.metered(&case.filter(self.interval()?)?)?))
    }

    /// Records an iteration. An error says that it is malformed or that a limit has passed, and
    /// should be returned.
    pub fn report(&self, iterate: Iterate) -> Result<()> {
        let Iterate { values, residuals, seconds, .. } = &iterate;
        let (mut journal, max_it) = (self.journal.borrow_mut(), self.max_it());
        let mistake = if values.len() != residuals.len() {
            Some(format!("it has {} values and {} residuals", values.len(), residuals.len()))
        } else if !values.iter().chain(residuals).all(|number| number.is_finite()) {
            Some("a value or a residual is not finite".into())
        } else if residuals.iter().chain(seconds).any(|&number| number < 0.0) {
            Some("a residual or a time is negative".into())
        } else if journal.history.len() == max_it {
            Some(format!("it is one more than max_it = {max_it}"))
        } else {
            journal.count(&iterate).err()
        };
        if let Some(mistake) = mistake {
            let number = journal.history.len() + 1;
            return Err(Error::Request(format!("iteration {number} is malformed: {mistake}")));
        }
        // An eigenvalue within rounding of an end is outside, as it is for the reference.
        let ([a, b], rounding) = (self.window, self.problems.matrix.rounding(self.window));
        let inside = [a + rounding, b - rounding];
        let kept = self.case.question.choose(values, inside, wanted(self.case.num_out));
        let iteration = Iteration::new(
            kept.iter().map(|&place| values[place]).collect(),
            kept.iter().map(|&place| residuals[place] / self.scale).collect(),
            0,
        );
        journal.last_choice = (values.len(), kept);
        drop(journal);
        self.record(iteration, *seconds);
        self.announce();
        self.check_time()
    }

    /// Runs `work` with the clock stopped, as for a start-up that is no part of the method.
    pub fn untimed<T>(&self, work: impl FnOnce() -> T) -> T {
        self.journal.borrow_mut().tick();
        let result = work();
        self.journal.borrow_mut().lap();
        result
    }

    /// Adds an iteration in its final form, after so many `seconds` or else by the clock.
    pub(super) fn record(&self, iteration: Iteration, seconds: Option<f64>) {
        let journal = &mut *self.journal.borrow_mut();
        journal.tick();
        journal.spent.seconds = seconds.unwrap_or(journal.spent.seconds);
        journal.history.push(iteration);
        journal.costs.push(journal.spent);
    }

    /// Tells the observer of the last iteration.
    pub(super) fn announce(&self) {
        self.untimed(|| {
            let history = &self.journal.borrow().history;
            let error = history.last().and_then(|last| last.error(wanted(self.case.num_out)));
            (self.surroundings.on_iteration)(history.len(), error);
        });
    }

    pub(super) fn check_time(&self) -> Result<()> {
        let journal = self.journal.borrow();
        match self.surroundings.time_limit.map(|limit| limit.length.as_secs_f64()) {
            Some(seconds) if journal.setup_seconds + journal.spent.seconds > seconds => {
                Err(Error::TimeLimit { seconds })
            }
            _ => Ok(()),
        }
    }

    pub(super) fn metered(&self, filter: &Filter) -> Result<Metered<'_>> {
        let (problem, case) = (self.untimed(|| self.problems.for_engine(self.case))?, self.case);
        self.journal.borrow_mut().tick();
        let last = &self.problems.last_engine;
        let engine = CaseEngine::after(last.take(), problem, case, filter, self.seed)?;
        let journal = &mut *self.journal.borrow_mut();
        let seconds = journal.lap();
        match journal.history.is_empty() {
            true => journal.setup_seconds += seconds,
            false => journal.spent.seconds += seconds,
        }
        let recycler = || meter::recycler(problem.dim(), case.m).map(RefCell::new).map(Rc::new);
        let recycler = case.recycle.then(recycler).transpose()?;
        Ok(Metered { engine, recycler, journal: &self.journal, heir: last })
    }

    /// The scale, and all that was reported.
    pub(crate) fn finish(self) -> (f64, Journal) {
        (self.scale, self.journal.into_inner())
    }
}
