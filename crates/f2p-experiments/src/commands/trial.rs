//! Single runs on the clock, for the benchmarks, which decide who runs when and for how long.

use std::time::Duration;

use f2p_plot::markup::plain;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, at};
use crate::method::matrix::Matrix;
use crate::method::problems::Problems;
use crate::method::task::TimeLimit;
use crate::run::job::Job;
use crate::run::progress::Observer;
use crate::run::reference::Reference;
use crate::run::runner::{Assignment, Runner};
use crate::spec::{Overrides, Parameters, Question, Spec};
use crate::store::provenance::Provenance;
use crate::store::record::{FaultKind, ReferenceSource};
use crate::store::workspace::Workspace;

/// A value near zero has no relative accuracy, so its error is taken against this share of the largest.
const SMALLEST_SHARE: f64 = 1e-3;
/// What rounding does to an eigenvalue in any solver, relative to the matrix's norm.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A spec whose cases are run one at a time, and never reused.
pub struct Trial<'a> {
    /// Where it runs.
    pub workspace: &'a Workspace,
    /// What it runs.
    pub spec: &'a Spec,
}

/// A case of a [`Trial`].
#[derive(Clone, Debug)]
pub struct Entrant {
    /// Its number.
    pub case: usize,
    /// The name of its method, or of the one that the automatic solver is to run.
    pub method: String,
    /// Its label, or else its method's.
    pub label: String,
    /// Whether its method is a program.
    pub is_program: bool,
    /// What it asks.
    pub question: Question,
    /// The interval of that question.
    pub interval: [f64; 2],
    /// The pairs that it asks for; 0 for all of the interval.
    pub count: usize,
    /// The width of its block; 0 if it has none.
    pub m: usize,
    /// The radius of its circles; 0 if it has none.
    pub radius: f64,
    /// Its engine's name.
    pub engine: &'static str,
}

/// How one run ended.
#[derive(Debug, Serialize, Deserialize)]
pub enum Outcome {
    /// With an answer, which may yet be wrong.
    Finished(Timing),
    /// At its limit, with this peak of memory in megabytes.
    Stopped(Option<f64>),
    /// The method is unavailable, for this reason.
    Skipped(String),
    /// For this cause.
    Failed(String),
}

/// An answer and its cost.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Timing {
    /// In all.
    pub seconds: f64,
    /// The seconds of the set-up, and then of each iteration.
    pub laps: Vec<f64>,
    /// Of resident memory.
    pub peak_mb: Option<f64>,
    /// Ascending.
    pub values: Vec<f64>,
    /// The largest, relative to the scale, as the harness measured it.
    pub residual: f64,
    /// A program's version, or the automatic solver's engine.
    pub detail: String,
    /// With single vectors.
    pub products: u64,
    /// For single vectors.
    pub solves: u64,
}

/// The reference eigenvalues of one case.
pub struct TrueValues {
    case: Parameters,
    matrix: Matrix,
    reference: Reference,
}

/// The processor, the threads and the commit, as in `on X (avx2, 8 threads) at commit 1a2b3c4d`.
pub fn machine(workspace: &Workspace) -> String {
    let now = Provenance::current(workspace, &workspace.root);
    format!("on {} ({}, {} threads) at commit {}", now.cpu, now.simd, now.threads, now.revision())
}

impl Trial<'_> {
    /// Its cases, in order.
    pub fn entrants(&self) -> Vec<Entrant> {
        let entrant = |(number, case): (usize, &Parameters)| {
            let method = self.spec.method(case.method)?;
            Some(Entrant {
                case: number,
                method: case.solver_method.unwrap_or(case.method).name().into(),
                label: plain(self.spec.label_of(number).unwrap_or(&method.label)),
                is_program: method.program().is_some(),
                question: case.question,
                interval: case.interval,
                count: case.num_out,
                m: case.m,
                radius: case.radius,
                engine: case.engine.name(),
            })
        };
        self.spec.numbered().filter_map(entrant).collect()
    }

    /// Gets the reference eigenvalues of a case, and leaves them in the cache for its runs.
    pub fn true_values(&self, case: usize, observer: Observer) -> Result<TrueValues> {
        let job = self.job(case)?;
        let matrix = job.matrix(&job.runs)?;
        let runs = job.resolved(&matrix, &job.runs, observer)?;
        let reference = job.reference(&matrix, &runs, observer)?;
        Ok(TrueValues { case: runs[0].case.clone(), matrix, reference })
    }

    /// Runs a case, and stops it once its solve has taken `limit`.
    pub fn run(&self, case: usize, limit: Duration) -> Result<Outcome> {
        let (workspace, job) = (self.workspace, self.job(case)?);
        let matrix = job.matrix(&job.runs)?;
        let run = &job.resolved(&matrix, &job.runs, &|_| ())?[0];
        let method = self.spec.method_of(&run.case)?;
        // Only hints need the truth, which would otherwise take memory from the run.
        let reference = match method.program().is_some_and(|program| program.takes_hints) {
            true => job.reference(&matrix, std::slice::from_ref(run), &|_| ())?,
            false => Reference::whole(Vec::new(), ReferenceSource::File),
        };
        let problems = Problems::new(matrix, &[], workspace.simd)?;
        let scratch = tempfile::tempdir().map_err(at(&std::env::temp_dir()))?;
        let assignment = Assignment {
            case: &run.case,
            seed: run.seed,
            method,
            time_limit: Some(TimeLimit { length: limit, is_for_solve: true }),
            extras: &Default::default(),
            folder: &scratch.path().join("run"),
        };
        let runner = Runner { workspace, problems, reference, observer: &|_| () };
        let (window, _) = runner.run_window(&assignment, run.case.interval, 0)?;
        let peak_mb = window.peak_bytes.map(|bytes| bytes as f64 / 1e6);
        match (window.fault, window.shortfall) {
            (Some(fault), _) if fault.kind == FaultKind::Stopped => {
                return Ok(Outcome::Stopped(peak_mb));
            }
            (Some(fault), _) if fault.kind == FaultKind::Skipped => {
                return Ok(Outcome::Skipped(fault.cause));
            }
            (Some(fault), _) if fault.kind == FaultKind::Failed => {
                return Ok(Outcome::Failed(fault.cause));
            }
            (_, Some(shortfall)) => return Ok(Outcome::Failed(shortfall)),
            _ => {}
        }
        let last = window.history.last().ok_or_else(|| Error::Request("nothing was run".into()))?;
        let marks = Vec::from_iter(
            [0.0].into_iter().chain(window.history.iter().map(|step| step.cost.seconds)),
        );
        let laps = marks.windows(2).map(|pair| pair[1] - pair[0]);
        Ok(Outcome::Finished(Timing {
            seconds: window.setup_seconds + last.cost.seconds,
            laps: [window.setup_seconds].into_iter().chain(laps).collect(),
            peak_mb,
            values: last.values.iter().rev().copied().collect(),
            residual: last.residuals.iter().copied().fold(0.0, f64::max),
            detail: window.detail.unwrap_or_default(),
            products: last.cost.products,
            solves: last.cost.solves,
        }))
    }

    fn job(&self, case: usize) -> Result<Job<'_>> {
        Job::new(
            self.workspace,
            self.spec,
            &Overrides { cases: vec![case], ..Overrides::default() },
        )
    }
}

impl TrueValues {
    /// `dense`, `diagonal`, `certified`, `uncertified` or `file`.
    pub fn source(&self) -> String {
        format!("{:?}", self.reference.source).to_lowercase()
    }

    /// How many values the answer has.
    pub fn count(&self) -> Result<usize> {
        Ok(self.descending(&[])?.len())
    }

    /// The largest relative error of the ascending `values`, or why they are wrong: they are too
    /// few or too many, or one is off by more than `accuracy` and rounding.
    pub fn error_of(
        &self,
        values: &[f64],
        accuracy: f64,
    ) -> Result<std::result::Result<f64, String>> {
        let found = Vec::from_iter(values.iter().rev().copied());
        let truth = self.descending(&found)?;
        if found.len() != truth.len() {
            return Ok(Err(format!("{} eigenvalues instead of {}", found.len(), truth.len())));
        }
        let largest = truth.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
        let floor =
            SMALLEST_SHARE * if largest > 0.0 { largest } else { self.matrix.typical_size() };
        let (mut worst, mut is_wrong) = (0.0f64, false);
        for (value, exact) in found.iter().zip(truth) {
            let (error, size) = ((value - exact).abs(), exact.abs().max(floor));
            is_wrong |= error > accuracy * size + ROUNDING * self.matrix.norm();
            worst = worst.max(error / size);
        }
        Ok(if is_wrong { Err(format!("an eigenvalue is off by {worst:.1e}")) } else { Ok(worst) })
    }

    fn descending(&self, found: &[f64]) -> Result<Vec<f64>> {
        let mut answer =
            self.reference.answer(&self.matrix, &self.case, self.case.interval, found)?;
        answer.values.truncate(answer.count);
        Ok(answer.values)
    }
}
