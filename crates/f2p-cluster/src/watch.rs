//! Following submitted tasks to their end.

use std::{
    thread,
    time::{Duration, Instant},
};

use crate::{
    Batch, Error, Failure, Progress,
    slurm::{self, Queue},
};

/// The pause between looks at the queue is a tenth of the time waited so far, within these.
const PAUSES: (Duration, Duration) = (Duration::from_millis(500), Duration::from_secs(30));
/// How many looks in a row may fail, as they do while a controller restarts.
const RETRIES: usize = 10;
/// How long a network file system may take to show what a completed task wrote.
const FILE_SYSTEM_LAG: Duration = Duration::from_secs(60);

/// Returns once every task of `pending` has its result or has ended without it.
pub(crate) fn until_ended(
    batch: &Batch,
    mut pending: Queue,
    is_done: impl Fn(usize) -> bool,
    mut report: impl FnMut(&Progress),
) -> Result<(), Error> {
    let (start, name) = (Instant::now(), batch.job_name());
    let (mut last_alive, mut shown, mut misses) = (start, None, 0);
    while !pending.is_empty() {
        thread::sleep((start.elapsed() / 10).clamp(PAUSES.0, PAUSES.1));
        let mut queue = match slurm::queue(&name) {
            Ok(queue) => queue,
            Err(error) if misses == RETRIES => return Err(error),
            Err(_) => {
                misses += 1;
                continue;
            }
        };
        misses = 0;
        for (number, attempt) in &mut pending {
            match queue.remove(number) {
                Some(seen) if seen.job == attempt.job || seen.is_alive() => *attempt = seen,
                _ if attempt.is_alive() => attempt.state = None,
                _ => {}
            }
        }
        pending.retain(|number, _| !is_done(number - 1));

        let alive = pending.values().filter(|attempt| attempt.is_alive()).count();
        let waiting = pending.values().filter(|attempt| attempt.is("PENDING")).count();
        let status = Progress::Status {
            done: batch.tasks.len() - pending.len(),
            running: alive - waiting,
            waiting,
            failed: pending.len() - alive,
        };
        if shown.as_ref() != Some(&status) {
            report(shown.insert(status));
        }
        let lagging = pending.values().any(|attempt| attempt.is("COMPLETED"));
        if alive > 0 {
            last_alive = Instant::now();
        } else if !pending.is_empty() && (!lagging || last_alive.elapsed() > FILE_SYSTEM_LAG) {
            return Err(Error::Tasks(failures(batch, pending)));
        }
    }
    Ok(())
}

fn failures(batch: &Batch, ended: Queue) -> Vec<Failure> {
    let failures = ended.into_iter().map(|(number, attempt)| {
        let job = format!("{}_{number}", attempt.job);
        Failure {
            name: batch.tasks[number - 1].name.clone(),
            log: batch.log(&job),
            job,
            state: attempt.state,
        }
    });
    failures.collect()
}
