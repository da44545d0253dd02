use std::fmt;

/// News of a batch. It displays as a line for a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// Tasks from an earlier run are still in the queue.
    #[non_exhaustive]
    Attached {
        /// How many.
        tasks: usize,
    },
    /// A job array was submitted.
    #[non_exhaustive]
    Submitted {
        /// Slurm's job number.
        job: u64,
        /// How many tasks it has.
        tasks: usize,
    },
    /// The counts have changed.
    #[non_exhaustive]
    Status {
        /// Tasks whose result exists.
        done: usize,
        /// Tasks on a node.
        running: usize,
        /// Tasks that wait for one.
        waiting: usize,
        /// Tasks that ended without a result.
        failed: usize,
    },
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |tasks: usize| if tasks == 1 { "" } else { "s" };
        match *self {
            Self::Attached { tasks } => {
                write!(f, "attached to {tasks} queued task{}", plural(tasks))
            }
            Self::Submitted { job, tasks } => {
                write!(f, "submitted {tasks} task{} as job {job}", plural(tasks))
            }
            Self::Status { done, running, waiting, failed } => write!(
                f,
                "{done} of {} tasks done, {running} running, {waiting} waiting, {failed} failed",
                done + running + waiting + failed
            ),
        }
    }
}
