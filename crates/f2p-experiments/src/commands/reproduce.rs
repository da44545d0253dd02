//! Runs experiments and puts their records where they belong.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::files;
use crate::judge::regression::{Comparison, Regression};
use crate::report;
use crate::run::job::Job;
use crate::run::progress::{Event, Observer};
use crate::spec::{Overrides, Spec};
use crate::store::record::Record;
use crate::store::request::Request;
use crate::store::results::Results;
use crate::store::spec_copy::{self, SPEC_COPY};
use crate::store::summary::{self, Summary};
use crate::store::workspace::Workspace;

/// Runs `specs` here, one after the other, and renders each as it finishes. A case whose method
/// fails holds up no other; [`Error::Failed`] names it at the end.
pub fn reproduce(
    workspace: &Workspace,
    specs: &[Spec],
    request: &Request,
    observer: Observer,
) -> Result<()> {
    let jobs = jobs(workspace, specs, request)?;
    let mut failures = Vec::new();
    for (job, root) in &jobs {
        let (folder, request) = (root.join(&job.spec.name), &request.for_spec(job.spec));
        let warning = report::changed_numbers(job.spec, &folder);
        observer(Event::Note(&format!("{}: writing to {}", job.spec.name, folder.display())));
        let records = job.execute(request.fresh, observer, |record| {
            if request.publishes_ensemble() {
                return Ok(());
            }
            let _lock = workspace.lock_folder(root)?;
            files::write_json(&record.path(&folder), record)
        })?;
        failures.extend(store(workspace, job.spec, &records, request, warning, observer)?);
    }
    conclude(failures)
}

pub(super) fn conclude(cases: Vec<String>) -> Result<()> {
    if cases.is_empty() { Ok(()) } else { Err(Error::Failed { cases }) }
}

/// Each of `records` that failed, with its cause, and its log if `log_of` knows of one.
pub(super) fn failures(
    spec: &Spec,
    records: &[Record],
    log_of: impl Fn(&Record) -> Option<PathBuf>,
) -> Vec<String> {
    let describe = |record: &Record| {
        let cause = &record.fault().filter(|fault| fault.kind.is_failure())?.cause;
        let log = log_of(record).map(|log| format!("\nThe whole log is {}", log.display()));
        let (name, method) = (&spec.name, record.parameters.method.name());
        Some(format!(
            "{name} case {} ({method}, seed {}): {cause}{}",
            record.case,
            record.seed,
            log.unwrap_or_default()
        ))
    };
    records.iter().filter_map(describe).collect()
}

/// The log among the cached runs, if the record's program wrote anything.
pub(super) fn cached_log(workspace: &Workspace, record: &Record) -> Option<PathBuf> {
    let name =
        record.log.as_ref().filter(|name| name.chars().all(|letter| letter.is_ascii_hexdigit()))?;
    let path = workspace.scratch("runs").join(name).with_extension("log");
    path.metadata().is_ok_and(|file| file.len() > 0).then_some(path)
}

/// Each spec's job and output root. Whatever can be refused is refused here, before any run.
pub(crate) fn jobs<'a>(
    workspace: &'a Workspace,
    specs: &'a [Spec],
    request: &Request,
) -> Result<Vec<(Job<'a>, PathBuf)>> {
    let job = |spec| {
        Ok((
            Job::new(workspace, spec, &request.overrides)?,
            request.for_spec(spec).root(workspace, spec)?,
        ))
    };
    let jobs = specs.iter().map(job).collect::<Result<Vec<_>>>()?;
    // The first job loads its matrix at once in any case.
    for (job, _) in jobs.iter().skip(1) {
        job.check_matrices()?;
    }
    for (_, root) in &jobs {
        std::fs::create_dir_all(root).map_err(crate::error::at(root))?;
    }
    Ok(jobs)
}

/// Makes `records` the content of the experiment's folder, and renders it. Any `warning` is shown
/// after the tables. Returns the cases that failed.
pub(crate) fn store(
    workspace: &Workspace,
    spec: &Spec,
    records: &[Record],
    request: &Request,
    warning: Option<String>,
    observer: Observer,
) -> Result<Vec<String>> {
    let root = request.root(workspace, spec)?;
    let folder = root.join(&spec.name);
    let _lock = workspace.lock_folder(&root)?;
    if let Some(ensemble) =
        Summary::of(spec, records).filter(|all| summary::seeds(&all.rows).len() > 1)
    {
        // Curves are drawn over the seeds of the spec's own engine, whose records are not published.
        let with_traces = request.publish && request.overrides.engine.is_none();
        ensemble.write(&Summary::ensemble_path(&folder), with_traces)?;
    }
    if !request.publishes_ensemble() {
        replace_records(&folder, records)?;
        replace_logs(workspace, &folder, records)?;
        // Beside this project's committed results, a copy would only repeat the spec.
        if !workspace.is_study
            && workspace.is_committed(&folder)
            && request.overrides == Overrides::default()
        {
            files::remove(&folder.join(SPEC_COPY))?;
        } else {
            spec_copy::write(spec, &request.overrides, &folder)?;
        }
    }
    let committed = request.confirms(workspace, spec).then(|| workspace.results().join(&spec.name));
    if let Some(committed) = &committed {
        // The verdicts on the paper's rows need the committed ensemble.
        let path = Summary::ensemble_path(&folder);
        match Summary::read(&Summary::ensemble_path(committed))? {
            Some(ensemble) => ensemble.write(&path, true)?,
            None => files::remove(&path)?,
        }
    }
    let results = Results::load(spec, &folder)?;
    observer(Event::Output(&report::for_terminal(&results)));
    report::render_experiment(&results, &folder, observer)?;
    report::render_overview(workspace, &root, observer)?;
    if let Some(committed) = &committed {
        observer(Event::Output(&confirmation(&Results::load(spec, committed)?, &results)));
    }
    observer(Event::Output(&format!("Records, tables and figures: {}", folder.display())));
    warning.iter().for_each(|warning| observer(Event::Note(warning)));
    let log_of = |record: &Record| {
        Some(record.log_path(&folder))
            .filter(|path| path.is_file())
            .or_else(|| cached_log(workspace, record))
    };
    Ok(failures(spec, records, log_of))
}

/// Whether a run gave the `committed` rows, to within the rule of `check` in both directions.
fn confirmation(committed: &Results, run: &Results) -> String {
    let (name, rows) = (&run.spec.name, run.rows.len());
    let comparison = Comparison::with_baseline(name, run.spec.check, &committed.rows, &run.rows);
    let mut differences =
        Vec::from_iter(comparison.regressions().iter().map(Regression::to_string));
    let better = comparison.improved();
    differences.extend((better > 0).then(|| format!("{name}: tau_r is smaller in {better} rows")));
    let unjudged = comparison.changes.iter().filter(|change| {
        change.old.as_ref().is_none_or(|old| old.has_answer() != change.row.has_answer())
    });
    let unjudged = unjudged.filter(|change| change.failures.is_empty()).count();
    differences.extend(
        (unjudged > 0)
            .then(|| format!("{name}: {unjudged} rows have an answer in only one of the two")),
    );
    if committed.records.len() < run.records.len() && committed.outdated {
        differences = vec![format!("{name}: its spec has changed since the committed run")];
    }
    if differences.is_empty() {
        return format!(
            "This run confirms the {rows} committed rows of {name}; results/ is unchanged."
        );
    }
    format!(
        "{}\nThis run differs from the committed rows of {name}; results/ is unchanged. To replace \
         them, give the same command with --publish.",
        differences.join("\n")
    )
}

fn replace_records(folder: &Path, records: &[Record]) -> Result<()> {
    let paths: Vec<PathBuf> = records.iter().map(|record| record.path(folder)).collect();
    for (path, record) in paths.iter().zip(records) {
        files::write_json(path, record)?;
    }
    let earlier = Record::paths(folder)?;
    earlier.iter().filter(|path| !paths.contains(path)).try_for_each(|path| files::remove(path))
}

fn replace_logs(workspace: &Workspace, folder: &Path, records: &[Record]) -> Result<()> {
    let earlier = files::with_extension(&folder.join("logs"), "log")?;
    let is_ours = |path: &&PathBuf| {
        path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("case-"))
    };
    earlier.iter().filter(is_ours).try_for_each(|path| files::remove(path))?;
    for record in records {
        if let Some(log) = cached_log(workspace, record).and_then(|path| std::fs::read(path).ok()) {
            files::write(&record.log_path(folder), log)?;
        }
    }
    Ok(())
}
