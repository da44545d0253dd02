//! One archive with all that a reviewer needs to rerun an experiment and confirm it.

mod inputs;
mod readme;

use std::fs;
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;
use sha2::{Digest, Sha256};

use self::inputs::Inputs;
use super::tracking::Tracking;
use crate::error::{Error, Result, at};
use crate::method::matrix::Matrix;
use crate::run::job::Job;
use crate::run::progress::{Event, Observer};
use crate::spec::{AsRun, Overrides, Spec};
use crate::store::results::Results;
use crate::store::spec_copy;
use crate::store::workspace::Workspace;
use crate::{files, report};

/// Packs the run of `given` that is stored under `root` into the file `to`. It runs no method.
pub(crate) fn bundle(
    workspace: &Workspace,
    given: &Spec,
    root: &Path,
    to: &Path,
    observer: Observer,
) -> Result<()> {
    let name = to.file_name().unwrap_or_default().to_string_lossy();
    if !(name.ends_with(".tar.gz") || name.ends_with(".tgz")) {
        return Err(Error::Request(format!(
            "--to {}: name a file that ends in .tar.gz",
            to.display()
        )));
    }
    let stored = root.join(&given.name);
    let copy = spec_copy::read(workspace, &stored)?;
    let spec = copy.as_ref().unwrap_or(given);
    let runs = Job::new(workspace, spec, &Overrides::default())?.runs;
    Tracking::new(workspace, Some(root)).summary_of(
        spec,
        &Results::load(spec, &stored)?.records,
        &runs,
    )?;
    if AsRun::default().added_to(&spec.text) != AsRun::default().added_to(&given.text) {
        let path = given.path.display();
        observer(Event::Note(&format!(
            "{path} has been edited since its run; the bundle has it as it ran"
        )));
    }

    let stage = tempfile::tempdir().map_err(at(&std::env::temp_dir()))?;
    let top = &files::resolve(stage.path());
    let inputs = Inputs::of(workspace, spec)?;
    let spec = workspace.read_spec(&inputs.copy_into(spec, &top.join("study"))?)?;
    let folder = top.join("results").join(&spec.name);
    for path in files::under(&stored)? {
        files::copy(&stored.join(&path), &folder.join(&path))?;
    }
    spec_copy::write(&spec, &spec.flags, &folder)?;
    let results = Results::load(&spec, &folder)?;
    ensure_as_run(workspace, &results)?;
    report::render_experiment(&results, &folder, observer)?;
    report::render_overview(workspace, &top.join("results"), observer)?;

    let command =
        readme::command(top, &spec, inputs.manifest_of_crate(&top.join("study")).as_deref());
    files::write(&top.join("README.md"), readme::text(&results, &command))?;
    files::write(
        &top.join("manifest.json"),
        format!("{:#}\n", readme::manifest(&results, &command)),
    )?;
    files::write(&top.join("SHA256SUMS"), checksums(top)?)?;
    pack(top, &spec.name, to)?;
    let taken = files::under(&top.join("study"))?;
    let taken = Vec::from_iter(taken.iter().map(|path| path.to_string_lossy())).join(", ");
    observer(Event::Note(&format!(
        "the study's files in it: {taken}; a method's `files` adds others"
    )));
    observer(Event::Output(&format!(
        "Wrote {}. In its folder, this reruns and confirms it:\n  {command}",
        to.display()
    )));
    Ok(())
}

/// Refuses a bundle whose own matrices and programs are not those that made its records.
fn ensure_as_run(workspace: &Workspace, results: &Results) -> Result<()> {
    let refuse = |what: &str| {
        Err(Error::Request(format!(
            "{what} is not as it was in the run; reproduce it again, and then bundle it"
        )))
    };
    let mut checked = Vec::new();
    for record in &results.records {
        let method = results.spec.method_of(&record.parameters)?;
        if method.program().is_some() && method.fingerprint() != record.provenance.solver_hash {
            return refuse(&format!("the code of the method `{}`, or of F2P,", method.name.name()));
        }
        let Some(matrix) =
            results.spec.matrix_of(record.case).filter(|own| own.files().next().is_some())
        else {
            continue;
        };
        if !checked.contains(&&matrix.name) {
            checked.push(&matrix.name);
            if Matrix::load(matrix, None, &workspace.loader)?.identity.content()
                != record.matrix.content()
            {
                return refuse(&format!("the matrix {}", matrix.source.0));
            }
        }
    }
    Ok(())
}

/// In the form that `sha256sum --check` reads.
fn checksums(top: &Path) -> Result<String> {
    let line = |name: PathBuf| {
        let digest = Sha256::digest(fs::read(top.join(&name)).map_err(at(&name))?);
        let digits: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(format!("{digits}  {}\n", files::relative(Path::new(""), &name)))
    };
    files::under(top)?.into_iter().map(line).collect()
}

fn pack(top: &Path, name: &str, to: &Path) -> Result<()> {
    let paths = files::under(top)?;
    files::write_with(to, |file| {
        let mut archive = tar::Builder::new(GzEncoder::new(file, flate2::Compression::default()));
        // No owner and no date, which would say more about the author than about the study.
        archive.mode(tar::HeaderMode::Deterministic);
        let add = |path: &PathBuf| {
            archive.append_path_with_name(top.join(path), Path::new(name).join(path))
        };
        paths.iter().try_for_each(add).map_err(at(to))?;
        archive.into_inner().and_then(GzEncoder::finish).map(drop).map_err(at(to))
    })
}
