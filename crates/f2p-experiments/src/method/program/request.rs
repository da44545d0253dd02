//! The file that tells a program what to do. `docs/methods.md` describes its keys.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::export;
use crate::error::{Error, Result};
use crate::files;
use crate::method::task::Task;

const VERSION: u32 = 1;

/// Writes the request and its start block into `folder`. Returns its path, and that of the vectors.
pub(super) fn write(task: &Task, folder: &Path) -> Result<[PathBuf; 2]> {
    let (case, given, folder) = (task.case, &task.problems.matrix, files::resolve(folder));
    if folder.to_str().is_none() {
        let cause =
            format!("JSON cannot name {}; move the study to a path in Unicode", folder.display());
        return Err(Error::Request(cause));
    }
    // The cases on one matrix share its files.
    let shared = folder.with_file_name(given.identity.content());
    let (matrix, rows) = export::matrix(&given.entries, &shared.join("matrix"))?;
    let mass = given.mass.as_ref().map(|mass| export::matrix(mass, &shared.join("mass")));
    let (mass, mass_rows) = mass.transpose()?.unzip();
    let start = (case.m > 0).then(|| folder.join("start.npy"));
    if let Some(path) = &start {
        export::block(&task.start()?, path)?;
    }
    let [path, vectors] = ["request.json", "vectors.npy"].map(|name| folder.join(name));
    let has_filter = task.radius().is_some() || task.nodes().is_some();
    let request = json!({
        "version": VERSION,
        "method": case.method,
        "matrix": matrix,
        "mass": mass,
        "csr": { "matrix": rows, "mass": mass_rows },
        "n": given.identity.n,
        "complex": given.is_complex(),
        "question": case.question.name(),
        "interval": case.question.is_interval().then_some(case.interval),
        "target": case.question.target(),
        "num_out": task.num_out(),
        "m": start.is_some().then_some(case.m),
        "start": start,
        "max_it": task.max_it(),
        "tol": task.tol(),
        "scale": task.scale(),
        "seed": task.seed(),
        "threads": task.threads(),
        "options": case.options,
        "filter": has_filter.then(|| json!({ "radius": task.radius(), "nodes": task.nodes() })),
        "hints": task.surroundings.hints,
        "vectors": vectors,
    });
    files::write(&path, format!("{request:#}\n"))?;
    Ok([path, vectors])
}
