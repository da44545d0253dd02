//! `spec-as-run.toml`: a spec with the flags of its run, and the way back to its files.

use std::path::Path;

use super::workspace::Workspace;
use crate::error::Result;
use crate::files;
use crate::spec::{AsRun, Overrides, Spec};

pub(crate) const SPEC_COPY: &str = "spec-as-run.toml";

/// Writes the copy into an experiment's `folder`.
pub(crate) fn write(spec: &Spec, overrides: &Overrides, folder: &Path) -> Result<()> {
    let (start, end) = (files::resolve(folder), spec.folder.absolute());
    // A relative way survives a move of the whole study, but not if it leads through the root.
    let are_near = start.components().take(2).eq(end.components().take(2));
    let way = if are_near { files::relative(&start, &end) } else { end.to_string_lossy().into() };
    let as_run = AsRun::new(way, spec.folder.moved.clone(), overrides);
    files::write(&folder.join(SPEC_COPY), as_run.added_to(&spec.text))
}

/// The copy in an experiment's `folder`, under the folder's name; none if there is none.
pub(crate) fn read(workspace: &Workspace, folder: &Path) -> Result<Option<Spec>> {
    let (path, name) = (folder.join(SPEC_COPY), folder.file_name().unwrap_or_default());
    let spec = path.is_file().then(|| workspace.read_spec(&path)).transpose()?;
    Ok(spec.map(|spec| spec.renamed(&name.to_string_lossy())))
}

/// Whether a `copy` was made from the workspace's own spec of its name.
pub(crate) fn is_of_own(workspace: &Workspace, copy: &Spec) -> bool {
    files::same_place(&copy.folder.path, workspace.experiments())
        && workspace.spec_path(&copy.name).is_file()
}
