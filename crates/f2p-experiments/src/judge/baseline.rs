//! Where baselines are kept, and which one a run is held to.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::files;
use crate::spec::{Overrides, Spec};
use crate::store::matching;
use crate::store::summary::Summary;
use crate::store::workspace::Workspace;

/// Each set of overrides has a baseline of its own: `exp2`, `exp2.eigenbasis`, `exp2.case-4`.
pub(crate) fn name(spec: &Spec, overrides: &Overrides) -> String {
    let mut cases = overrides.cases.clone();
    cases.sort_unstable();
    cases.dedup();
    let cases: Vec<String> = cases.iter().map(usize::to_string).collect();
    let parts = [
        Some(spec.name.clone()),
        overrides.engine.map(|engine| engine.name().into()),
        overrides.seed.map(|seed| format!("seed-{seed}")),
        overrides.seeds.map(|seeds| format!("seeds-{seeds}")),
        (!cases.is_empty()).then(|| format!("case-{}", cases.join("-"))),
        overrides.max_it.map(|max_it| format!("max-it-{max_it}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(".")
}

pub(crate) fn folder(root: &Path) -> PathBuf {
    root.join("baselines")
}

pub(crate) fn path(root: &Path, name: &str) -> PathBuf {
    folder(root).join(format!("{name}.json"))
}

/// The baseline for these overrides, with the name under which it was blessed. If they choose cases,
/// it is their part of the first baseline that has them all, whatever numbers they had there.
pub(crate) fn load(
    workspace: &Workspace,
    root: &Path,
    spec: &Spec,
    overrides: &Overrides,
) -> Result<(String, Summary)> {
    let (own, chosen) = (name(spec, overrides), &overrides.cases);
    let whole = name(spec, &Overrides { cases: Vec::new(), ..overrides.clone() });
    let mut names = vec![own.clone()];
    if !chosen.is_empty() {
        names.push(whole.clone());
        names.extend(parts_of(root, &whole)?);
    }
    let mut incomplete = None;
    for (place, name) in names.into_iter().enumerate() {
        let Some(mut baseline) = Summary::read(&path(root, &name))? else { continue };
        if chosen.is_empty() {
            return Ok((name, baseline));
        }
        let gone = matching::renumber(spec, &mut baseline.rows, |row| &mut row.case);
        let has_all = chosen.iter().all(|&case| baseline.rows.iter().any(|row| row.case == case));
        baseline.rows.extend(gone.into_iter().filter(|_| !has_all));
        baseline.rows.retain(|row| chosen.contains(&row.case));
        if has_all {
            return Ok((name, baseline));
        }
        incomplete = incomplete.or((place < 2).then_some((name, baseline)));
    }
    incomplete.ok_or_else(|| {
        Error::Request(format!(
            "there is no baseline {}; `{} bless` with the same arguments makes it",
            path(root, &own).display(),
            workspace.command
        ))
    })
}

/// The names of the baselines that have some of the cases of `whole`.
fn parts_of(root: &Path, whole: &str) -> Result<Vec<String>> {
    let paths = files::with_extension(&folder(root), "json")?;
    let names = paths.iter().filter_map(|path| path.file_stem()?.to_str());
    let without_cases = |name: &str| {
        Vec::from_iter(name.split('.').filter(|part| !part.starts_with("case-"))).join(".")
    };
    Ok(names
        .filter(|&name| name != whole && without_cases(name) == whole)
        .map(String::from)
        .collect())
}
