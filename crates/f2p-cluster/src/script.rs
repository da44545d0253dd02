//! Job scripts. Paths and arguments are quoted so that they stay text.

use std::{ffi::OsStr, path::Path};

use crate::{Batch, Error, profile::Profile};

pub(crate) const LOGS: &str = "logs";

/// The array script for the tasks with these numbers, which count from 1.
pub(crate) fn array(batch: &Batch, profile: &Profile, numbers: &[usize]) -> Result<String, Error> {
    let throttle = profile.max_running.map(|most| format!("%{most}"));
    let own = [
        format!("--job-name={}", batch.job_name()),
        log_option(batch, "%A_%a")?,
        format!("--array={}{}", ranges(numbers), throttle.unwrap_or_default()),
    ];
    let mut script = head(batch, profile, &own)? + "case \"$SLURM_ARRAY_TASK_ID\" in\n";
    for &number in numbers {
        let command = command_line(&batch.tasks[number - 1].command)?;
        script += &format!("  {number}) exec {command} ;;\n");
    }
    Ok(script + "  *) echo \"no task $SLURM_ARRAY_TASK_ID\" >&2; exit 2 ;;\nesac\n")
}

/// The script of the job that runs `command` once the arrays `after` have ended.
pub(crate) fn last_job(
    batch: &Batch,
    profile: &Profile,
    command: &[impl AsRef<OsStr>],
    after: &[u64],
) -> Result<String, Error> {
    // Not `afterok`: an array stays failed even when a later one has redone its failed task.
    let after: String = after.iter().map(|job| format!(":{job}")).collect();
    let own = [
        format!("--job-name={}", batch.last_job_name()),
        log_option(batch, "%j")?,
        format!("--dependency=afterany{after}"),
    ];
    Ok(format!("{}exec {}\n", head(batch, profile, &own)?, command_line(command)?))
}

fn head(batch: &Batch, profile: &Profile, own: &[String]) -> Result<String, Error> {
    let mut lines = vec!["#!/bin/bash".to_owned()];
    for (name, value) in profile.sbatch_options()? {
        lines.push(match value {
            Some(value) => format!("#SBATCH --{name}={}", directive_value(&value)?),
            None => format!("#SBATCH --{name}"),
        });
    }
    lines.extend(own.iter().map(|option| format!("#SBATCH {option}")));
    lines.push("set -e".into());
    lines.push(format!("cd {}", shell_word(unicode(batch.working_folder.as_ref())?)));
    lines.push(
        r#"export RAYON_NUM_THREADS="${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}""#.into(),
    );
    lines.extend(profile.setup.iter().cloned());
    Ok(lines.join("\n") + "\n")
}

/// Slurm expands `%` anywhere in a log's path, and gives up expanding at a backslash.
fn log_option(batch: &Batch, pattern: &str) -> Result<String, Error> {
    let folder = unicode(batch.folder.as_ref())?.replace('%', "%%");
    if folder.contains('\\') {
        let shown = batch.folder.display();
        return Err(Error::Setting(format!(
            "Slurm cannot write logs under {shown}: choose a folder with no backslash in its path"
        )));
    }
    let path = directive_value(&format!("{folder}/{LOGS}/{pattern}.log"))?;
    Ok(format!("--output={path}"))
}

/// Ascending numbers as Slurm lists them: `1-3,7`.
fn ranges(numbers: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(run);
    runs.collect::<Vec<_>>().join(",")
}

fn command_line(command: &[impl AsRef<OsStr>]) -> Result<String, Error> {
    let words = command.iter().map(|word| unicode(word.as_ref()).map(shell_word));
    Ok(words.collect::<Result<Vec<_>, _>>()?.join(" "))
}

fn unicode(text: &OsStr) -> Result<&str, Error> {
    text.to_str().ok_or_else(|| {
        let shown = Path::new(text).display();
        Error::Setting(format!(
            "{shown} is not valid UTF-8, so no job script can name it: rename it"
        ))
    })
}

fn is_plain(text: &str) -> bool {
    let plain = |c: char| c.is_ascii_alphanumeric() || "-_./:,=+@%".contains(c);
    !text.is_empty() && text.chars().all(plain)
}

fn shell_word(text: &str) -> String {
    if is_plain(text) { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// sbatch reads its directives itself: a line each, with double quotes and backslashes.
fn directive_value(text: &str) -> Result<String, Error> {
    if text.contains(char::is_control) {
        Err(Error::Setting(format!(
            "{text:?} has a control character, which sbatch cannot read: remove it"
        )))
    } else if is_plain(text) {
        Ok(text.to_owned())
    } else {
        Ok(format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"")))
    }
}
