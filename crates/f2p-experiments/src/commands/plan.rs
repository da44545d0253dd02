//! `reproduce` in three steps, for any scheduler: make a plan, run each task anywhere, merge.

use std::path::{Path, PathBuf};

use super::reproduce;
use crate::error::{Error, Result};
use crate::files::{self, resolve};
use crate::fingerprints;
use crate::report;
use crate::run::job::Job;
use crate::run::progress::Observer;
use crate::spec::{Overrides, Spec};
use crate::store::plan::{Content, Experiment, Task};
use crate::store::record::Record;
use crate::store::request::Request;
use crate::store::workspace::Workspace;

/// Independent tasks, one for each case and seed. Its folder is named after its content, so a
/// change of spec, matrix, method or solver gives a new plan.
pub struct Plan {
    folder: PathBuf,
    content: Content,
}

const FILE_NAME: &str = "plan.json";

impl Plan {
    /// Gets every matrix and its reference eigenvalues, so that no task needs the network, and
    /// writes the plan.
    pub fn make(
        workspace: &Workspace,
        specs: &[Spec],
        request: &Request,
        observer: Observer,
    ) -> Result<Self> {
        let (mut experiments, mut tasks) = (Vec::new(), Vec::new());
        for (experiment, (job, _)) in reproduce::jobs(workspace, specs, request)?.iter().enumerate()
        {
            let Spec { name, path, text, .. } = job.spec;
            let matrix_hash = job.prepare(observer)?.join(",");
            // Only the folder is resolved: a link to a spec gives the experiment its name.
            let path = resolve(&Path::new(".").join(path).with_file_name(""))
                .join(path.file_name().unwrap_or_default());
            experiments.push(Experiment {
                path,
                text: text.clone(),
                matrix_hash,
                method_hash: method_hash(job.spec),
            });
            tasks.extend(job.runs.iter().map(|run| Task {
                name: format!("{name} case {}, seed {}", run.number, run.seed),
                experiment,
                case: run.number,
                seed: run.seed,
            }));
        }
        let request = Request { out: request.out.as_deref().map(resolve), ..request.clone() };
        let content = Content { solver_hash: fingerprints::solver(), request, experiments, tasks };
        let text = serde_json::to_vec(&content)
            .map_err(|cause| Error::Request(format!("cannot write the plan: {cause}")))?;
        let plan =
            Self { folder: workspace.scratch("plans").join(&files::digest(text)[..16]), content };
        files::write_json(&plan.path(), &plan.content)?;
        Ok(plan)
    }

    /// Reads the plan that [`make`](Self::make) wrote to `path`.
    pub fn open(path: &Path) -> Result<Self> {
        let content: Content =
            files::read_json(&if path.is_dir() { path.join(FILE_NAME) } else { path.into() })?;
        if content.tasks.iter().any(|task| task.experiment >= content.experiments.len()) {
            let message = "a task names no experiment; make the plan again".into();
            return Err(Error::Format { path: path.into(), message });
        }
        let folder = if path.is_dir() { path.into() } else { path.with_file_name("") };
        Ok(Self { folder, content })
    }

    /// The plan's file.
    pub fn path(&self) -> PathBuf {
        self.folder.join(FILE_NAME)
    }

    /// The folder of the plan and of its tasks' records.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Each task's number, counted from 1, and its name.
    pub fn tasks(&self) -> impl Iterator<Item = (usize, &str)> {
        (1..).zip(self.content.tasks.iter().map(|task| task.name.as_str()))
    }

    /// Whether task `number` has left a sound record.
    pub fn is_done(&self, number: usize) -> bool {
        self.record(number).is_ok()
    }

    /// Runs task `number`, or resumes it.
    pub fn run_task(&self, workspace: &Workspace, number: usize, observer: Observer) -> Result<()> {
        let Content { solver_hash, request, experiments, tasks } = &self.content;
        let task = number.checked_sub(1).and_then(|index| tasks.get(index)).ok_or_else(|| {
            Error::Request(format!(
                "there is no task {number}; the plan has tasks 1 to {}",
                tasks.len()
            ))
        })?;
        let experiment = &experiments[task.experiment];
        let spec = workspace.parse_spec(&experiment.path, &experiment.text)?;
        let overrides = Overrides {
            seed: Some(task.seed),
            seeds: Some(1),
            cases: vec![task.case],
            ..request.overrides
        };
        let job = Job::new(workspace, &spec, &overrides)?;
        let was_planned = |hash: &String| experiment.matrix_hash.split(',').any(|own| own == hash);
        let is_same_code =
            *solver_hash == fingerprints::solver() && experiment.method_hash == method_hash(&spec);
        if !is_same_code || !job.check_matrices()?.iter().all(was_planned) {
            return Err(Error::Request(
                "the solver, a method or the matrix has changed since the plan was made; make it again"
                    .into(),
            ));
        }
        let keep = |record: &Record| files::write_json(&self.record_path(number), record);
        job.execute(request.fresh, observer, keep).map(drop)
    }

    /// Stores and renders each experiment whose tasks are all done, as a local run would. It is an
    /// error if any task is not, and [`Error::Failed`] if a case has failed.
    pub fn merge(&self, workspace: &Workspace, observer: Observer) -> Result<()> {
        let (mut missing, mut failures) = (Vec::new(), Vec::new());
        for (index, experiment) in self.content.experiments.iter().enumerate() {
            let (mut records, earlier) = (Vec::new(), missing.len());
            for (number, task) in
                (1..).zip(&self.content.tasks).filter(|(_, task)| task.experiment == index)
            {
                match self.record(number) {
                    Ok(record) => records.push(record),
                    Err(_) => missing.push(format!("\n  task {number}: {}", task.name)),
                }
            }
            if missing.len() == earlier {
                let spec = workspace.parse_spec(&experiment.path, &experiment.text)?;
                let request = self.content.request.for_spec(&spec);
                let folder = request.root(workspace, &spec)?.join(&spec.name);
                let warning = report::changed_numbers(&spec, &folder);
                failures.extend(reproduce::store(
                    workspace, &spec, &records, &request, warning, observer,
                )?);
            }
        }
        if !missing.is_empty() {
            return Err(Error::Request(format!(
                "these tasks have no record yet; run them and merge again:{}",
                missing.concat()
            )));
        }
        // The next plan of the same content must compute again.
        if self.content.request.fresh {
            files::remove(&Record::folder(&self.folder))?;
        }
        // So must it try again what had no answer.
        for (number, _) in self.tasks() {
            if self.record(number).is_ok_and(|record| !record.has_answer()) {
                files::remove(&self.record_path(number))?;
            }
        }
        reproduce::conclude(failures)
    }

    fn record_path(&self, number: usize) -> PathBuf {
        Record::folder(&self.folder).join(format!("task-{number}.json"))
    }

    fn record(&self, number: usize) -> Result<Record> {
        files::read_json(&self.record_path(number))
    }
}

fn method_hash(spec: &Spec) -> String {
    let added = spec.methods_used().filter(|method| method.name.is_added());
    Vec::from_iter(added.map(|method| method.fingerprint())).join(",")
}
