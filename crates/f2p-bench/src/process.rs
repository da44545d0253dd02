//! Starts a worker, and waits for the line of JSON that it ends with.

use std::{
    fs::{self, File},
    path::Path,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use serde::{Serialize, de::DeserializeOwned};

use crate::{Error, Result};

const POLL: Duration = Duration::from_millis(20);

pub enum Ending<T> {
    Finished(T),
    Killed,
    Failed(String),
}

/// Runs `job` in `program`, which is a build of xtask, for at most `patience`.
pub fn run<T: DeserializeOwned>(
    program: &Path,
    job: &impl Serialize,
    scratch: &Path,
    patience: Duration,
) -> Result<Ending<T>> {
    let [out, errors] = ["worker.out", "worker.err"].map(|name| scratch.join(name));
    let create = |path: &Path| File::create(path).map_err(Error::file(path));
    let mut command = Command::new(program);
    command.args(["bench", "--worker", &serde_json::to_string(job)?]);
    command.stdin(Stdio::null()).stdout(create(&out)?).stderr(create(&errors)?);
    let (mut child, start) = (command.spawn().map_err(Error::file(program))?, Instant::now());
    let status = loop {
        match child.try_wait().map_err(Error::file(program))? {
            Some(status) => break status,
            None if start.elapsed() < patience => thread::sleep(POLL),
            None => {
                return child
                    .kill()
                    .and_then(|()| child.wait())
                    .map(|_| Ending::Killed)
                    .map_err(Error::file(program));
            }
        }
    };
    let last_line = |path: &Path| fs::read_to_string(path).ok()?.lines().last().map(String::from);
    let report = last_line(&out).and_then(|line| serde_json::from_str(&line).ok());
    Ok(match report.filter(|_| status.success()) {
        Some(report) => Ending::Finished(report),
        None => {
            Ending::Failed(last_line(&errors).unwrap_or_else(|| format!("no report ({status})")))
        }
    })
}
