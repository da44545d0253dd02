//! Runs independent commands as a Slurm job array.
//!
//! A [`Batch`] is a list of [`Task`]s and a folder for its script and logs. The caller says which
//! tasks are done, by looking at their output; Slurm says which are queued. So running a batch
//! again attaches to it and submits only what is missing.
//!
//! ```
//! use f2p_cluster::{Batch, Options, Outcome, Task};
//!
//! let tasks = (1..=3).map(|i| Task::new(format!("part {i}"), ["touch", &format!("part {i}.done")]));
//! let batch = Batch::new("demo", "jobs", tasks)?;
//! // Commands embed `Options` with `#[command(flatten)]`.
//! let options = Options::parse(["--executor", "slurm", "--partition", "short", "--dry-run"])?;
//! let outcome = batch.run(&options, |index| index == 0, |progress| eprintln!("{progress}"))?;
//! assert!(matches!(outcome, Outcome::DryRun(script) if script.contains("--array=2-3")));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod batch;
mod error;
mod files;
mod options;
mod profile;
mod progress;
mod quantities;
mod queue;
mod record;
mod run;
mod script;
mod slurm;
mod submit;
mod watch;

pub use batch::{Batch, Task};
pub use error::{Error, Failure};
pub use options::{Executor, Options};
pub use progress::Progress;
pub use run::Outcome;
