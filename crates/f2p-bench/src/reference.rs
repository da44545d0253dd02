//! Finds eigenvalues for a workload that owe nothing to our solver.

use std::fs;
use std::path::{Path, PathBuf};

use f2p_experiments::{Question, trial::Entrant};

use crate::context::Context;
use crate::suite::absolute;
use crate::workload::Workload;
use crate::{Error, Result, spectrum};

/// A file for the workload's key `reference`, and what it is. A closed form is written to `scratch`.
pub fn independent(
    context: &Context,
    workload: &Workload,
    asked: &Entrant,
    scratch: &Path,
) -> Result<Option<(PathBuf, &'static str)>> {
    if let Some(values) =
        spectrum::closed_form(workload.source()).filter(|_| workload.key("mass").is_none())
    {
        let (path, lines) =
            (scratch.join("closed-form.txt"), values.iter().map(|value| format!("{value:e}\n")));
        fs::write(&path, String::from_iter(lines)).map_err(Error::file(&path))?;
        return Ok(Some((path, "closed form")));
    }
    // Someone's own matrix may share a name with one of ours.
    let files =
        fs::read_dir(absolute(&context.reference)?).ok().filter(|_| context.flags.matrix.is_none());
    let matrix = workload.source().rsplit(['/', '\\']).next().unwrap_or_default();
    let paths = files.into_iter().flatten().flatten().map(|entry| entry.path());
    Ok(paths.filter(|path| answers(path, matrix, asked)).min().map(|path| (path, "reference file")))
}

/// `NAME.txt` has a whole spectrum, and `NAME_A_B.txt` its part between A and B.
fn answers(file: &Path, matrix: &str, asked: &Entrant) -> bool {
    let name = file.file_name().and_then(|name| name.to_str()?.strip_suffix(".txt"));
    let [lower, upper] = match asked.question {
        Question::Interval => asked.interval,
        Question::Nearest(target) => [target; 2],
        _ => [f64::NEG_INFINITY, f64::INFINITY],
    };
    match Vec::from_iter(name.into_iter().flat_map(|name| name.split('_')))[..] {
        [name] => !name.is_empty() && matrix.starts_with(name),
        [name, a, b] => {
            name == matrix
                && a.parse().is_ok_and(|a: f64| a <= lower)
                && b.parse().is_ok_and(|b: f64| upper <= b)
        }
        _ => false,
    }
}
