//! A spec together with the changes asked for on the command line.

use super::progress::{Event, Observer, Place, Run};
use super::reference::Reference;
use super::runner::Runner;
use crate::error::{Error, Result};
use crate::method::matrix::Matrix;
use crate::method::problems::Problems;
use crate::spec::{Engine, MethodName, Overrides, Parameters, Spec};
use crate::store::provenance::Provenance;
use crate::store::record::Record;
use crate::store::workspace::Workspace;

const MOST_SEEDS: u64 = 10_000;

pub(crate) struct Job<'a> {
    pub workspace: &'a Workspace,
    pub spec: &'a Spec,
    pub runs: Vec<Run>,
}

impl<'a> Job<'a> {
    pub(crate) fn new(
        workspace: &'a Workspace,
        spec: &'a Spec,
        overrides: &Overrides,
    ) -> Result<Self> {
        let overrides = &spec.overrides(overrides);
        let refuse = |message| Err(Error::Request(message));
        if let Some(&number) = overrides.cases.iter().find(|&&number| spec.case(number).is_none()) {
            return refuse(spec.no_such_case(number));
        }
        if overrides.max_it == Some(0) {
            return refuse("--max-it must be at least 1".into());
        }
        let (first, count) = (overrides.seed.unwrap_or(spec.seed), overrides.seeds.unwrap_or(1));
        if !(1..=MOST_SEEDS).contains(&count) {
            return refuse(format!("--seeds must be from 1 to {MOST_SEEDS}"));
        }
        let Some(last) = first.checked_add(count - 1) else {
            return refuse(format!("{count} seeds from {first} pass the largest; lower --seed"));
        };
        let mut runs = Vec::new();
        // Seeds vary fastest, so that one factorization serves them all.
        for (number, case) in spec.numbered() {
            if overrides.cases.is_empty() || overrides.cases.contains(&number) {
                let case = overrides.apply(case);
                runs.extend((first..=last).map(|seed| Run { number, case: case.clone(), seed }));
            }
        }
        runs.sort_by_key(|run| matrix_of(spec, run));
        if overrides.engine == Some(Engine::Auto)
            && spec.numbered().all(|(_, case)| case.method != MethodName::AUTO)
        {
            return refuse(
                "--engine auto is for cases with `method = \"auto\"`; name another".into(),
            );
        }
        Ok(Self { workspace, spec, runs })
    }

    /// The runs, in groups that share a matrix.
    fn groups(&self) -> impl Iterator<Item = &[Run]> {
        self.runs.chunk_by(|x, y| matrix_of(self.spec, x) == matrix_of(self.spec, y))
    }

    /// Checks that every matrix suits its runs, and returns what stands for the entries of each.
    pub(crate) fn check_matrices(&self) -> Result<Vec<String>> {
        self.groups().map(|runs| Ok(self.matrix(runs)?.identity.content())).collect()
    }

    /// The matrix of a group, once it is known to suit every run.
    pub(crate) fn matrix(&self, runs: &[Run]) -> Result<Matrix> {
        let (index, draw) = runs.first().map(|run| matrix_of(self.spec, run)).unwrap_or_default();
        let matrix = Matrix::load(&self.spec.matrices[index], draw, &self.workspace.loader)?;
        runs.iter().try_for_each(|run| self.check(&matrix, run))?;
        Ok(matrix)
    }

    fn check(&self, matrix: &Matrix, Run { number, case, .. }: &Run) -> Result<()> {
        let (n, source) = (matrix.identity.n, &matrix.identity.source);
        let takes_any_matrix = case.method.is_papers()
            || case.method == MethodName::F2P_LO && self.workspace.method(case.method).is_none();
        let is_filtered_as_it_is = case.has_filter() && takes_any_matrix && !matrix.is_reduced();
        if case.has_filter() && !is_filtered_as_it_is {
            matrix.standard_form()?;
        }
        let takes_mass = matches!(case.engine, Engine::Direct | Engine::Eigenbasis);
        let plots = self.spec.extras(*number).eigenvectors;
        let misfit = plots.iter().find(|plot| plot.points() != Some(n));
        Err(Error::Request(if case.m > n {
            format!("case {number} has m = {}, but {source} has only {n} rows; lower m", case.m)
        } else if !case.question.is_interval() && case.num_out > n {
            format!(
                "case {number} asks for {} pairs, but {source} has only {n} rows; lower `{}`",
                case.num_out,
                case.question.name()
            )
        } else if case.engine == Engine::Diagonal && matrix.diagonal().is_none() {
            format!(
                "{source} is not diagonal; `eigenbasis` runs the diagonal engine on its spectrum"
            )
        } else if is_filtered_as_it_is && matrix.mass.is_some() && !takes_mass {
            format!(
                "only factors can filter {source} with its mass matrix; give case {number} `engine = \"direct\"`"
            )
        } else if is_filtered_as_it_is && case.sweep {
            format!(
                "a sweep needs a real matrix with a small or diagonal mass; remove `sweep` from case {number}"
            )
        } else if let Some(plot) = misfit {
            format!(
                "a figure puts case {number} on the grid {:?}, but {source} has {n} rows; correct its `grid` or its `cases`",
                plot.grid
            )
        } else {
            return Ok(());
        }))
    }

    /// `runs` with the settings that follow from the true count s.
    pub(crate) fn resolved(
        &self,
        matrix: &Matrix,
        runs: &[Run],
        observer: Observer,
    ) -> Result<Vec<Run>> {
        let mut resolved = runs.to_vec();
        if runs.iter().all(|run| run.case.relative.is_none()) {
            return Ok(resolved);
        }
        resolved.iter_mut().for_each(|run| run.case = run.case.for_count(1));
        let reference = self.reference(matrix, &resolved, observer)?;
        for run in resolved.iter_mut().filter(|run| run.case.relative.is_some()) {
            run.case = run.case.for_count(reference.count_and_below(matrix, run.case.interval)?.0);
            run.case.check_shares(run.number)?;
            self.check(matrix, run)?;
        }
        Ok(resolved)
    }

    pub(crate) fn reference(
        &self,
        matrix: &Matrix,
        runs: &[Run],
        observer: Observer,
    ) -> Result<Reference> {
        matrix.notes.iter().for_each(|note| observer(Event::Note(note)));
        let truth =
            runs.first().and_then(|run| self.spec.matrix_of(run.number)?.reference.as_ref());
        Reference::prepare(matrix, truth, &cases(runs), &self.workspace.references, observer)
    }

    /// Gets the matrices and their reference eigenvalues: all that may need the network or be
    /// shared. Returns what stands for the entries of each.
    pub(crate) fn prepare(&self, observer: Observer) -> Result<Vec<String>> {
        let prepare = |runs| {
            let matrix = self.matrix(runs)?;
            let runs = self.resolved(&matrix, runs, observer)?;
            self.reference(&matrix, &runs, observer).map(|_| matrix.identity.content())
        };
        self.groups().map(prepare).collect()
    }

    /// Carries out every run, and hands each record to `keep` as soon as it exists.
    pub(crate) fn execute(
        &self,
        fresh: bool,
        observer: Observer,
        mut keep: impl FnMut(&Record) -> Result<()>,
    ) -> Result<Vec<Record>> {
        // A fault in the last matrix must show before the runs on the first.
        self.groups().skip(1).try_for_each(|runs| self.matrix(runs).map(drop))?;
        let (workspace, mut records) = (self.workspace, Vec::new());
        let provenance = Provenance::current(workspace, &workspace.repository_of(self.spec));
        let mut all = self.runs.clone();
        for runs in self.groups() {
            let matrix = self.matrix(runs)?;
            let runs = &self.resolved(&matrix, runs, observer)?;
            all[records.len()..][..runs.len()].clone_from_slice(runs);
            let reference = self.reference(&matrix, runs, observer)?;
            let problems = Problems::new(matrix, &reference.models, workspace.simd)?;
            let runner = Runner { workspace, problems, reference, observer };
            for run in runs {
                observer(Event::Started(Place::new(&self.spec.name, &all, records.len())));
                let record = runner.record(self.spec, run, &provenance, fresh)?;
                keep(&record)?;
                observer(record.fault().map_or(Event::Finished, |fault| Event::Faulted {
                    status: fault.kind.name(),
                    cause: &fault.cause,
                }));
                records.push(record);
            }
        }
        Ok(records)
    }
}

/// The index of a run's matrix, and the seed of its draw if it has one of its own.
fn matrix_of(spec: &Spec, run: &Run) -> (usize, Option<u64>) {
    let has_draws = spec.matrix_of(run.number).is_some_and(|matrix| matrix.draws.is_some());
    let is_drawn = has_draws && run.case.engine == Engine::Eigenbasis;
    (spec.matrix_index(run.number).unwrap_or(0), is_drawn.then_some(run.seed))
}

fn cases(runs: &[Run]) -> Vec<&Parameters> {
    let mut cases = Vec::from_iter(runs.iter().map(|run| &run.case));
    cases.dedup();
    cases
}
