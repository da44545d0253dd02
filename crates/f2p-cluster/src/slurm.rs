//! The two Slurm commands that are needed: `sbatch` and `squeue`.

use std::{collections::BTreeMap, path::Path, process::Command};

use crate::Error;

/// The states from which a job does not come back.
const ENDED: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

/// One try at one task.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Attempt {
    pub(crate) job: u64,
    /// `None` once Slurm has forgotten it.
    pub(crate) state: Option<String>,
}

impl Attempt {
    pub(crate) fn is_alive(&self) -> bool {
        self.state.as_deref().is_some_and(|state| !ENDED.contains(&state))
    }

    pub(crate) fn is(&self, state: &str) -> bool {
        self.state.as_deref() == Some(state)
    }
}

/// The latest attempt at each task number. A job that is no array has the number 0.
pub(crate) type Queue = BTreeMap<usize, Attempt>;

pub(crate) fn submit(script: &Path) -> Result<u64, Error> {
    let mut sbatch = Command::new("sbatch");
    // These would override the directives by which tasks and logs are tracked.
    for variable in ["JOB_NAME", "OUTPUT", "ERROR", "ARRAY_INX"] {
        sbatch.env_remove(format!("SBATCH_{variable}"));
    }
    let answer = output("sbatch", sbatch.arg("--parsable").arg(script))?;
    // A site's wrapper may print lines of its own around `JOB[;CLUSTER]`.
    let job = |line: &str| line.split(';').next()?.trim().parse().ok();
    answer.lines().rev().find_map(job).ok_or_else(|| Error::Slurm {
        program: "sbatch",
        message: format!("it gave no job number, but {answer:?}"),
    })
}

/// This user's jobs named `name`, recently ended ones included.
pub(crate) fn queue(name: &str) -> Result<Queue, Error> {
    let mut squeue = Command::new("squeue");
    // A user's own defaults could hide jobs.
    for variable in ["PARTITION", "ACCOUNT", "QOS"] {
        squeue.env_remove(format!("SQUEUE_{variable}"));
    }
    squeue.args(["--me", "--all", "--noheader", "--array", "--states=all", "--format=%F %K %T"]);
    Ok(parse_queue(&output("squeue", squeue.arg(format!("--name={name}")))?))
}

fn parse_queue(listing: &str) -> Queue {
    let row = |line: &str| {
        let [job, task, state] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let (job, state) = (job.parse().ok()?, Some(state.to_owned()));
        Some((task.parse().unwrap_or(0), Attempt { job, state }))
    };
    let mut rows: Vec<(usize, Attempt)> = listing.lines().filter_map(row).collect();
    rows.sort_by_key(|(_, attempt)| (attempt.is_alive(), attempt.job));
    let mut queue = Queue::new();
    queue.extend(rows);
    queue
}

fn output(program: &'static str, command: &mut Command) -> Result<String, Error> {
    let output = command.output().map_err(|cause| Error::NoSlurm { program, cause })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let message = String::from_utf8_lossy(&output.stderr).trim().to_owned();
    Err(Error::Slurm { program, message })
}

#[cfg(test)]
mod tests {
    use super::parse_queue;

    #[test]
    fn the_latest_attempt_at_a_task_counts() {
        let queue =
            parse_queue("CLUSTER: a\n12 2 RUNNING\n9 2 FAILED\n9 1 COMPLETED\n13 N/A PENDING\n");
        let seen: Vec<_> = queue.iter().map(|(&n, a)| (n, a.job, a.is_alive())).collect();
        assert_eq!(seen, [(0, 13, true), (1, 9, false), (2, 12, true)]);
    }
}
