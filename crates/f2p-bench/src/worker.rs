//! One timed run in a process of its own, so that its peak of memory is its own too.

use std::path::{Path, PathBuf};
use std::time::Duration;

use f2p_experiments::trial::{Entrant, Outcome, Trial};
use f2p_experiments::{Question, Spec};
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use crate::context::{self, print};
use crate::process::{self, Ending};
use crate::workload::Workload;
use crate::{Error, Result};

/// The tolerance of every benchmark's spec.
pub const TOLERANCE: f64 = 1e-10;
/// The time that a worker has beyond its limit, to read its matrix or to notice the limit.
const SLACK: Duration = Duration::from_secs(300);

#[derive(Deserialize, Serialize)]
pub enum Job {
    Case { scratch: PathBuf, path: PathBuf, text: String, case: usize, limit: Duration },
    Solve(Solve),
}

/// The automatic solver on a workload, in the form that the builds of every release read.
#[derive(Deserialize, Serialize)]
pub struct Solve {
    matrix: String,
    mass: Option<String>,
    interval: Option<[f64; 2]>,
    lowest: Option<u32>,
    /// The count and the target.
    nearest: Option<(u32, f64)>,
    method: String,
    engine: String,
    tolerance: f64,
    certify: bool,
}

/// Runs a case in this program.
pub fn time(workload: &Workload, case: usize, limit: f64, scratch: &Path) -> Result<Outcome> {
    let (path, text, limit) =
        (workload.path.clone(), workload.text(), Duration::from_secs_f64(limit));
    let job = Job::Case { scratch: scratch.into(), path, text, case, limit };
    let program = std::env::current_exe().map_err(Error::file("this program"))?;
    // A program's own `timeout` passes first, so that the worker can end it.
    Ok(outcome(process::run(&program, &job, scratch, limit + 6 * SLACK)?, |outcome| outcome))
}

/// Asks the question of `entrant` in another build of xtask, which measures its own residual.
pub fn time_other(
    program: &Path,
    workload: &Workload,
    entrant: &Entrant,
    limit: f64,
    scratch: &Path,
) -> Result<Outcome> {
    let job = Job::Solve(Solve::of(workload, entrant));
    let ending = process::run(program, &job, scratch, Duration::from_secs_f64(limit) + SLACK)?;
    Ok(outcome(ending, Outcome::Finished))
}

fn outcome<T>(ending: Ending<T>, finished: fn(T) -> Outcome) -> Outcome {
    match ending {
        Ending::Finished(report) => finished(report),
        Ending::Killed => Outcome::Stopped(None),
        Ending::Failed(cause) => Outcome::Failed(cause),
    }
}

pub fn serve(job: Job) -> Result<()> {
    let run = |scratch: &Path, spec: &Spec, case, limit| {
        Ok::<_, Error>(Trial { workspace: &context::workspace(scratch)?, spec }.run(case, limit)?)
    };
    match job {
        Job::Case { scratch, path, text, case, limit } => {
            let outcome = run(&scratch, &Spec::parse(&path, &text)?, case, limit)?;
            print(serde_json::to_string(&outcome)?)?;
        }
        Job::Solve(solve) => {
            let scratch = tempfile::tempdir().map_err(Error::file(std::env::temp_dir()))?;
            // Earlier releases wait for these two lines, and keep the time limit themselves.
            print("ready")?;
            let outcome = run(
                scratch.path(),
                &solve.workload().spec()?,
                1,
                Duration::from_secs(u32::MAX.into()),
            )?;
            print("solved")?;
            let Outcome::Finished(timing) = outcome else {
                return Err(Error::Unverified(format!("{outcome:?}")));
            };
            print(serde_json::to_string(&timing)?)?;
        }
    }
    Ok(())
}

impl Solve {
    fn of(workload: &Workload, entrant: &Entrant) -> Self {
        let (question, count) = (entrant.question, entrant.count as u32);
        Self {
            matrix: workload.source().into(),
            mass: workload.key("mass").map(String::from),
            interval: (question == Question::Interval).then_some(entrant.interval),
            lowest: (question == Question::Lowest).then_some(count),
            nearest: if let Question::Nearest(target) = question {
                Some((count, target))
            } else {
                None
            },
            method: "auto".into(),
            engine: "auto".into(),
            tolerance: TOLERANCE,
            certify: false,
        }
    }

    fn workload(self) -> Workload {
        let Self { matrix, mass, interval, lowest, nearest, method, engine, tolerance, .. } = self;
        let keys = [
            ("source", Some(matrix.into())),
            ("mass", mass.map(Into::into)),
            ("interval", interval.map(|ends| ends.to_vec().into())),
            ("lowest", lowest.map(Into::into)),
            ("nearest", nearest.map(|(count, _)| count.into())),
            ("target", nearest.map(|(_, target)| target.into())),
        ];
        let matrix = Table::from_iter(
            keys.into_iter().filter_map(|(key, value)| Some((key.into(), value?))),
        );
        let case =
            [("method", Value::from(method)), ("engine", engine.into()), ("tol", tolerance.into())];
        let case = Table::from_iter(case.map(|(key, value)| (key.into(), value)));
        let rest = Table::from_iter([("case".into(), vec![case].into())]);
        Workload { path: "solve.toml".into(), matrix, rest }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_of_release_0_1_0_becomes_a_spec_and_that_the_same_job() {
        let released = serde_json::json!({
            "matrix": "PARSEC/Na5", "mass": null, "interval": [11.8, 12.0], "lowest": null,
            "highest": null, "method": "auto", "subspace": null, "radius": null, "engine": "auto",
            "tolerance": 1e-10, "certify": false,
        });
        let workload = serde_json::from_value::<Solve>(released.clone()).unwrap().workload();
        let (workspace, spec) =
            (context::workspace("".as_ref()).unwrap(), workload.spec().unwrap());
        let entrants = Trial { workspace: &workspace, spec: &spec }.entrants();
        let job = serde_json::to_value(Solve::of(&workload, &entrants[0])).unwrap();
        for (key, value) in released.as_object().unwrap() {
            assert_eq!(&job[key], value, "{key}");
        }
    }
}
