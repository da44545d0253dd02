//! What git knows of a checkout.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{Error, Result};
use crate::files;

fn output(root: &Path, arguments: &[&str]) -> Option<Vec<u8>> {
    let mut git = Command::new("git");
    let output = git.arg("--no-optional-locks").args(arguments).current_dir(root).output().ok()?;
    output.status.success().then_some(output.stdout)
}

/// What a command prints; none if it fails.
pub(super) fn text(root: &Path, arguments: &[&str]) -> Option<String> {
    Some(String::from_utf8_lossy(&output(root, arguments)?).trim().to_owned())
}

/// The commit that `revision` names.
pub(crate) fn commit(root: &Path, revision: &str) -> Option<String> {
    let name = format!("{revision}^{{commit}}");
    text(root, &["rev-parse", "--verify", "--quiet", "--end-of-options", &name])
}

/// When `revision` was committed, in seconds since 1970.
pub(crate) fn commit_time(root: &Path, revision: &str) -> Option<u64> {
    text(root, &["show", "--no-patch", "--format=%ct", &commit(root, revision)?])?.parse().ok()
}

/// Whether anything under `root` differs from the last commit, apart from results: those in
/// `results/`, and in any other folder that has a report.
pub(super) fn has_changes(root: &Path) -> bool {
    let top = text(root, &["rev-parse", "--show-toplevel"]).map(PathBuf::from).unwrap_or_default();
    let status = ["status", "--porcelain", "-z", "--no-renames", "--", ".", ":!results"];
    let entries = output(root, &status).unwrap_or_default();
    // Each entry is two letters and a space, and then a path.
    String::from_utf8_lossy(&entries).split('\0').filter_map(|entry| entry.get(3..)).any(|path| {
        let mut folders = Path::new(path).ancestors().filter(|folder| folder.parent().is_some());
        !folders.any(|folder| top.join(folder).join("report.html").is_file())
    })
}

/// The files of a commit under `root`.
pub(crate) struct Tree<'a> {
    root: &'a Path,
    commit: String,
    names: Vec<PathBuf>,
}

impl<'a> Tree<'a> {
    pub(crate) fn new(root: &'a Path, commit: String) -> Result<Self> {
        let listing = text(root, &["ls-tree", "-r", "-z", "--name-only", &commit]);
        let listing = listing.ok_or_else(|| unreadable(&commit))?;
        let names = listing.split('\0').filter(|name| name.split('/').all(|part| part != ".."));
        Ok(Self { root, names: names.map(PathBuf::from).collect(), commit })
    }

    /// The folders that `--out` was given: those that hold records or baselines.
    pub(crate) fn folders_of_results(&self) -> BTreeSet<&Path> {
        let root_of = |name: &'_ PathBuf| match name.parent()?.file_name()?.to_str()? {
            "records" => Some(3),
            "baselines" => Some(2),
            _ => None,
        };
        let stored = self.names.iter().filter(|name| is_stored(name));
        stored.filter_map(|name| name.ancestors().nth(root_of(name)?)).collect()
    }

    /// Copies the records and baselines under `results`, and the specs there and in `specs`.
    pub(crate) fn extract(&self, results: &Path, specs: &Path, folder: &Path) -> Result<()> {
        let is_needed = |name: &&PathBuf| match name.extension().is_some_and(|end| end == "toml") {
            true => name.starts_with(results) || name.parent() == Some(specs),
            false => name.starts_with(results) && is_stored(name),
        };
        for name in self.names.iter().filter(is_needed) {
            let blob = format!("{}:./{}", self.commit, name.display());
            let content = output(self.root, &["cat-file", "blob", &blob]);
            files::write(&folder.join(name), content.ok_or_else(|| unreadable(&self.commit))?)?;
        }
        Ok(())
    }
}

fn is_stored(name: &Path) -> bool {
    name.extension().is_some_and(|end| end == "json") && !name.ends_with("ensemble.json")
}

fn unreadable(commit: &str) -> Error {
    Error::Request(format!("git cannot read commit {commit}; fetch it first"))
}
