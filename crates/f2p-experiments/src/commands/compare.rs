//! Compares two stored results, computing nothing.

use std::collections::BTreeMap;
use std::path::Path;

use crate::error::{Error, Result, at};
use crate::files::{self, resolve};
use crate::judge::baseline;
use crate::judge::regression::{Comparison, Regression};
use crate::report::{self, ReportFile};
use crate::run::progress::{Event, Observer};
use crate::spec::Spec;
use crate::store::record::Record;
use crate::store::row::{self, Row};
use crate::store::summary::Summary;
use crate::store::workspace::Workspace;
use crate::store::{git, matching, spec_copy};

/// What one side holds under one name.
#[derive(Default)]
struct Stored {
    spec: Option<Spec>,
    records: Vec<Record>,
    baseline: Vec<Row>,
}

impl Stored {
    /// The rows of the records, or else those of the baseline.
    fn rows(&self, spec: Option<&Spec>) -> Vec<Row> {
        match spec {
            _ if self.records.is_empty() => self.baseline.clone(),
            Some(spec) => {
                let mut records = self.records.clone();
                let gone = matching::renumber(spec, &mut records, |record| &mut record.case);
                records.extend(gone);
                row::read_all(spec, &records)
            }
            None => row::read_whole(&self.records),
        }
    }
}

type Side = BTreeMap<String, Stored>;

/// Sets the results `b` beside the results `a`, and returns every way in which `b` is worse by the
/// rule of [`check`](crate::check). Each is a folder of results, one experiment's folder, or a git
/// revision of the checkout, perhaps with a folder as in `HEAD~1:mine`. Any `report` is written as Markdown, JUnit or JSON, by its extension.
pub fn compare(
    workspace: &Workspace,
    [a, b]: [&Path; 2],
    report: Option<&Path>,
    observer: Observer,
) -> Result<Vec<Regression>> {
    let report = report.map(ReportFile::new).transpose()?;
    let (old, new) = (open(workspace, a, b)?, open(workspace, b, a)?);
    let (a, b) = (a.to_string_lossy(), b.to_string_lossy());
    let are_single = old.len() == 1 && new.len() == 1;
    let mut comparisons = Vec::new();
    for (name, later) in &new {
        let Some(earlier) = old.get(name).or(old.values().next().filter(|_| are_single)) else {
            continue;
        };
        // One spec reads both sides, so that a new table is not taken for a change.
        let spec = later.spec.as_ref().or(earlier.spec.as_ref());
        let rule = spec.map(|spec| spec.check).unwrap_or_default();
        let both = |has: fn(&Stored) -> bool| has(earlier) && has(later);
        let (have_records, have_baselines) =
            (both(|side| !side.records.is_empty()), both(|side| !side.baseline.is_empty()));
        if have_records || !have_baselines {
            comparisons.push(Comparison::between(
                name,
                rule,
                &earlier.rows(spec),
                &later.rows(spec),
            ));
        }
        if have_baselines {
            let name = format!("baselines/{name}");
            comparisons.push(Comparison::between(&name, rule, &earlier.baseline, &later.baseline));
        }
    }
    let only = |own: &Side, other: &Side| {
        let names = own.keys().filter(|name| !are_single && !other.contains_key(*name));
        names.cloned().collect::<Vec<_>>().join(", ")
    };
    let (only_a, only_b) = (only(&old, &new), only(&new, &old));
    if comparisons.is_empty() {
        return Err(Error::Request(format!(
            "{a} has {only_a} and {b} has {only_b}, so no experiment is in both; to compare two \
             of different names, give their own folders"
        )));
    }
    for (side, names) in [(&a, only_a), (&b, only_b)].iter().filter(|(_, names)| !names.is_empty())
    {
        observer(Event::Note(&format!("only in {side}, and not compared: {names}")));
    }
    observer(Event::Output(&report::comparison_text([&a, &b], &comparisons)));
    report.map_or(Ok(()), |report| report.write([&a, &b], &comparisons))?;
    Ok(comparisons.iter().flat_map(Comparison::regressions).collect())
}

fn open(workspace: &Workspace, place: &Path, other: &Path) -> Result<Side> {
    let mut side =
        if place.is_dir() { read(workspace, place, workspace.experiments())? } else { Side::new() };
    let name = place.to_str().filter(|_| side.is_empty());
    let revision = name.map(|name| revision(workspace, name, other)).transpose()?.flatten();
    let is_revision = revision.is_some();
    side = revision.unwrap_or(side);
    let cause = match is_revision {
        _ if !side.is_empty() => return Ok(side),
        false if !place.is_dir() => "is neither a folder nor a git revision",
        _ => "holds no records or baselines",
    };
    Err(Error::Request(format!(
        "{} {cause}; name a folder that `reproduce --out` or `bless --out` was given, or a commit with results/, or COMMIT:FOLDER",
        place.display()
    )))
}

/// What the revision `name` holds: in the folder that it names; in a study, in the folder that it
/// is compared with; in `results/`; or in its only folder of results.
fn revision(workspace: &Workspace, name: &str, other: &Path) -> Result<Option<Side>> {
    let root = &resolve(&workspace.root);
    let with_folder = || {
        let (revision, folder) = name.split_once(':')?;
        Some((
            git::commit(root, revision)?,
            Some(files::relative(root, &resolve(&root.join(folder)))),
        ))
    };
    let Some((commit, named)) = with_folder().or_else(|| Some((git::commit(root, name)?, None)))
    else {
        return Ok(None);
    };
    let tree = git::Tree::new(root, commit)?;
    let (folders, other) = (tree.folders_of_results(), files::relative(root, &resolve(other)));
    let usual =
        [Some(Path::new(&other)).filter(|_| workspace.is_study), Some(Path::new("results"))];
    let usual = usual.into_iter().flatten().find(|folder| folders.contains(folder));
    let only = folders.first().copied().filter(|_| folders.len() == 1);
    let Some(results) = named.as_deref().map(Path::new).or(usual).or(only) else {
        return Ok(Some(Side::new()));
    };
    let specs = workspace.experiments().strip_prefix(&workspace.root).unwrap_or(Path::new(""));
    let copy = tempfile::tempdir().map_err(at(&std::env::temp_dir()))?;
    tree.extract(results, specs, copy.path())?;
    read(workspace, &copy.path().join(results), &copy.path().join(specs)).map(Some)
}

fn read(workspace: &Workspace, root: &Path, experiments: &Path) -> Result<Side> {
    // Without its spec, a run is still read at its full length.
    let own_spec = |name: &str| workspace.read_spec(&experiments.join(format!("{name}.toml"))).ok();
    let mut side = Side::new();
    let folders =
        if Record::paths(root)?.is_empty() { files::entries(root)? } else { vec![resolve(root)] };
    for folder in folders.iter().filter(|folder| folder.is_dir()) {
        let records = Record::read_all(folder)?;
        if !records.is_empty() {
            let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let spec =
                spec_copy::read(workspace, folder).ok().flatten().or_else(|| own_spec(&name));
            side.insert(name, Stored { spec, records, baseline: Vec::new() });
        }
    }
    for path in files::with_extension(&baseline::folder(root), "json")? {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let stored = side.entry(name.clone()).or_default();
        stored.spec = stored.spec.take().or_else(|| own_spec(name.split('.').next()?));
        stored.baseline = Summary::read(&path)?.map(|summary| summary.rows).unwrap_or_default();
    }
    Ok(side)
}
