//! Regression tracking: `bless` stores what a run gives, and `check` holds later runs to it.

use std::path::{Path, PathBuf};

use super::reproduce::{cached_log, conclude, failures};
use crate::error::{Error, Result, at, unknown_name};
use crate::files::same_place;
use crate::judge::baseline;
use crate::judge::history::History;
use crate::judge::regression::{Comparison, Regression};
use crate::report::{self, ReportFile};
use crate::run::job::Job;
use crate::run::progress::{Event, Observer, Run};
use crate::spec::{Overrides, Spec};
use crate::store::cell::{duration, scientific};
use crate::store::record::Record;
use crate::store::results::Results;
use crate::store::row::Row;
use crate::store::summary::{self, Summary};
use crate::store::workspace::Workspace;

/// The baselines of one folder, and their history.
///
/// ```
/// use f2p_experiments::{Overrides, Spec, Tracking, Workspace};
///
/// let folder = tempfile::tempdir()?;
/// let workspace = Workspace::new(folder.path(), f2p_matrices::Loader::from_env(), folder.path());
/// let text = "[matrix]\nsource = 'laplace:40'\n[[case]]\ninterval = [1, 2]\nmethod = 'auto'";
/// let (specs, as_written) = ([Spec::parse("mine.toml".as_ref(), text)?], Overrides::default());
/// let tracking = Tracking::new(&workspace, Some(&folder.path().join("tracked")));
/// tracking.bless(&specs, &as_written, &|_| {})?;
/// assert!(tracking.check(&specs, &as_written, None, &|_| {})?.is_empty());
/// assert!(tracking.history_csv("mine", &[])?.starts_with("commit,date,case,tau_r,tau_lambda,"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Tracking<'a> {
    workspace: &'a Workspace,
    root: PathBuf,
}

impl<'a> Tracking<'a> {
    /// The baselines under `folder`, which may be any spec's, or else the committed ones.
    pub fn new(workspace: &'a Workspace, folder: Option<&Path>) -> Self {
        Self { workspace, root: folder.map_or_else(|| workspace.results(), Into::into) }
    }

    /// Runs `specs` afresh and returns every way in which they fall short of their baselines. Any
    /// `report` is written as Markdown, JUnit or JSON, by its extension.
    pub fn check(
        &self,
        specs: &[Spec],
        overrides: &Overrides,
        report: Option<&Path>,
        observer: Observer,
    ) -> Result<Vec<Regression>> {
        // Blessing is no remedy where it would be refused.
        let blessed = |spec: &Spec| {
            baseline::load(self.workspace, &self.root, spec, &spec.overrides(overrides))
                .or_else(|missing| self.admit(spec).and(Err(missing)))
        };
        self.hold(specs, overrides, &blessed, false, report, observer)
    }

    /// As [`check`](Self::check), with the folder's own records in the place of baselines.
    pub fn check_records(
        &self,
        specs: &[Spec],
        report: Option<&Path>,
        observer: Observer,
    ) -> Result<Vec<Regression>> {
        let recorded = |spec: &Spec| {
            let results = Results::load(spec, &self.root.join(&spec.name))?;
            let runs = Job::new(self.workspace, spec, &Overrides::default())?.runs;
            Ok((String::new(), self.summary_of(spec, &results.records, &runs)?))
        };
        self.hold(specs, &Overrides::default(), &recorded, true, report, observer)
    }

    /// `records`, if they are those of `runs`.
    pub(super) fn summary_of(
        &self,
        spec: &Spec,
        records: &[Record],
        runs: &[Run],
    ) -> Result<Summary> {
        let is_recorded = |run: &Run| {
            let is_its = |record: &Record| {
                (record.case, record.seed) == (run.number, run.seed)
                    && record.parameters.same_settings(&run.case)
            };
            records.iter().any(is_its)
        };
        let is_whole = records.len() == runs.len() && runs.iter().all(is_recorded);
        Summary::of(spec, records).filter(|_| is_whole).ok_or_else(|| {
            Error::Request(format!(
                "{} has no complete run of {}; run `{} reproduce` with the same arguments first",
                self.root.display(),
                spec.name,
                self.workspace.command
            ))
        })
    }

    /// Holds each spec to the rows that `earlier` gives, with the name of their history. If it is
    /// to `confirm` them, none may be skipped.
    fn hold(
        &self,
        specs: &[Spec],
        overrides: &Overrides,
        earlier: &dyn Fn(&Spec) -> Result<(String, Summary)>,
        confirm: bool,
        report: Option<&Path>,
        observer: Observer,
    ) -> Result<Vec<Regression>> {
        let report = report.map(ReportFile::new).transpose()?;
        let prepare = |spec| Ok((Job::new(self.workspace, spec, overrides)?, earlier(spec)?));
        let jobs = specs.iter().map(prepare).collect::<Result<Vec<_>>>()?;
        let history = History::load(self.workspace, &self.root)?;
        let mut comparisons = Vec::new();
        for (job, (blessed_as, baseline)) in jobs {
            let name = baseline::name(job.spec, &job.spec.overrides(overrides));
            let now = summary_of_run(job.spec, &job.execute(true, observer, |_| Ok(()))?)?;
            let mut comparison =
                Comparison::with_baseline(&name, job.spec.check, &baseline.rows, &now.rows);
            // A check that judges nothing must not pass.
            let is_strict = confirm || !now.rows.iter().any(Row::has_answer);
            for change in
                comparison.changes.iter_mut().filter(|change| is_strict && !change.row.has_answer())
            {
                if change.old.as_ref().is_none_or(Row::has_answer) {
                    change.failures.append(&mut change.warnings);
                }
            }
            history.warn_of_drift(&blessed_as, &mut comparison);
            let mut lines: Vec<String> =
                comparison.regressions().iter().map(Regression::to_string).collect();
            let verdict = if lines.is_empty() { "ok" } else { "FAILED" };
            for change in &comparison.changes {
                let warn = |warning| format!("warning: {name} {}: {warning}", change.place());
                lines.extend(change.warnings.iter().map(warn));
            }
            let unjudged = comparison.changes.iter().filter(|change| {
                change.failures.is_empty()
                    && !(change.row.has_answer()
                        && change.old.as_ref().is_some_and(Row::has_answer))
            });
            let unjudged = match unjudged.count() {
                0 => String::new(),
                count => format!(" of which {count} could not be judged"),
            };
            lines.push(format!(
                "{name}: {verdict}; {} rows{unjudged}, {} better than the baseline; {} (baseline {}, not judged)",
                now.rows.len(),
                comparison.improved(),
                duration(summary::seconds(&now.rows)),
                duration(summary::seconds(&baseline.rows)),
            ));
            observer(Event::Output(&lines.join("\n")));
            comparisons.push(comparison);
        }
        report.map_or(Ok(()), |report| report.write(["the baseline", "this run"], &comparisons))?;
        Ok(comparisons.iter().flat_map(Comparison::regressions).collect())
    }

    /// Runs `specs`, or reuses runs of the same code, and makes the rows their baselines. A spec
    /// with a case that fails is not blessed.
    pub fn bless(&self, specs: &[Spec], overrides: &Overrides, observer: Observer) -> Result<()> {
        let job = |spec| self.admit(spec).and(Job::new(self.workspace, spec, overrides));
        let jobs = specs.iter().map(job).collect::<Result<Vec<_>>>()?;
        std::fs::create_dir_all(&self.root).map_err(at(&self.root))?;
        for job in jobs {
            let baseline = summary_of_run(
                job.spec,
                &self.answers(job.spec, job.execute(false, observer, |_| Ok(()))?)?,
            )?;
            let name = baseline::name(job.spec, &job.spec.overrides(overrides));
            self.store(job.spec, &name, baseline, observer)?;
        }
        Ok(())
    }

    /// Makes the folder's own records the baselines of `specs`, computing nothing.
    pub fn bless_records(&self, specs: &[Spec], observer: Observer) -> Result<()> {
        let recorded = |spec| {
            self.admit(spec)?;
            let results = Results::load(spec, &self.root.join(&spec.name))?;
            let runs = Job::new(self.workspace, spec, &Overrides::default())?.runs;
            self.summary_of(spec, &results.records, &runs)?;
            summary_of_run(spec, &self.answers(spec, results.records)?)
        };
        let summaries = specs.iter().map(recorded).collect::<Result<Vec<_>>>()?;
        let mut all = specs.iter().zip(summaries);
        all.try_for_each(|(spec, summary)| {
            self.store(spec, &baseline::name(spec, &spec.flags), summary, observer)
        })
    }

    /// The records that can be blessed: all but the skipped ones, if none has failed.
    fn answers(&self, spec: &Spec, mut records: Vec<Record>) -> Result<Vec<Record>> {
        conclude(failures(spec, &records, |record| cached_log(self.workspace, record)))?;
        records.retain(Record::has_answer);
        Ok(records)
    }

    /// Every blessing of the baseline `name` as a table, for the given `cases` or for all.
    pub fn history(&self, name: &str, cases: &[usize]) -> Result<String> {
        self.with_history(name, cases, false)
    }

    /// As [`history`](Self::history), in CSV with every digit and column.
    pub fn history_csv(&self, name: &str, cases: &[usize]) -> Result<String> {
        self.with_history(name, cases, true)
    }

    fn with_history(&self, name: &str, cases: &[usize], as_csv: bool) -> Result<String> {
        let history = History::load(self.workspace, &self.root)?;
        if history.entries.is_empty() {
            return Err(Error::Request(format!(
                "nothing has been blessed under {}; give the --out that `bless` was given",
                self.root.display()
            )));
        }
        let stem = name.strip_suffix(".toml").and(Path::new(name).file_stem());
        let name = stem.and_then(|stem| stem.to_str()).unwrap_or(name);
        let blessings = history.of(name);
        if blessings.is_empty() {
            return Err(Error::Request(unknown_name("baseline", name, &history.names())));
        }
        let readings = || {
            blessings.iter().flat_map(|blessing| &blessing.rows).filter_map(|entry| entry.reading)
        };
        if let Some(case) =
            cases.iter().find(|&&case| readings().all(|reading| reading.case != case))
        {
            return Err(Error::Request(format!(
                "the history of {name} has no case {case}; leave out --case to see those it has"
            )));
        }
        Ok(report::history_table(&blessings, cases, as_csv))
    }

    /// The committed baselines are those of the checkout's own specs.
    fn admit(&self, spec: &Spec) -> Result<()> {
        let is_committed = self.workspace.is_committed(&self.root);
        if !is_committed
            || self.workspace.owns(spec) && same_place(&self.root, &self.workspace.results())
        {
            return Ok(());
        }
        Err(Error::Request(format!(
            "results/ keeps only the baselines of the specs under experiments/; give {} a folder \
             of its own with --out DIR",
            spec.path.display()
        )))
    }

    fn store(&self, spec: &Spec, name: &str, baseline: Summary, observer: Observer) -> Result<()> {
        let (workspace, root) = (self.workspace, &self.root);
        let _lock = workspace.lock_folder(root)?;
        let mut history = History::load(workspace, root)?;
        history.add(name, &spec.check, &baseline);
        for row in baseline.rows.iter().filter(|row| row.fault.is_some()) {
            let warning = "misreported its pairs, and is blessed with the measured figures";
            observer(Event::Note(&format!("warning: {name} case {} {warning}", row.case)));
        }
        let rows = baseline.rows.len();
        let worst = scientific(baseline.rows.iter().filter_map(|row| row.tau_r).reduce(f64::max));
        // The history goes first: it may have just been migrated from the baseline that is replaced.
        history.save(root)?;
        baseline.write(&baseline::path(root, name), false)?;
        report::render_overview(workspace, root, observer)?;
        let worst = worst.marked_up();
        observer(Event::Output(&format!(
            "{name}: blessed {rows} rows; the largest tau_r is {worst}"
        )));
        Ok(())
    }
}

fn summary_of_run(spec: &Spec, records: &[Record]) -> Result<Summary> {
    Summary::of(spec, records)
        .ok_or_else(|| Error::Request(format!("every case of {} was skipped", spec.name)))
}

/// [`Tracking::check`] against the committed baselines.
pub fn check(
    workspace: &Workspace,
    specs: &[Spec],
    overrides: &Overrides,
    observer: Observer,
) -> Result<Vec<Regression>> {
    Tracking::new(workspace, None).check(specs, overrides, None, observer)
}

/// [`Tracking::bless`] for the committed baselines.
pub fn bless(
    workspace: &Workspace,
    specs: &[Spec],
    overrides: &Overrides,
    observer: Observer,
) -> Result<()> {
    Tracking::new(workspace, None).bless(specs, overrides, observer)
}

/// Makes the records in `results/` the baselines of `specs`, computing nothing.
pub fn bless_records(workspace: &Workspace, specs: &[Spec], observer: Observer) -> Result<()> {
    Tracking::new(workspace, None).bless_records(specs, observer)
}
