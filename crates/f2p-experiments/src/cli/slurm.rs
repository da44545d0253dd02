//! `reproduce --executor slurm`: hands a plan's `task` commands to Slurm, and merges.

use std::ffi::OsString;

use crate::{Event, Plan, Result};
use f2p_cluster::{Batch, Options, Outcome, Task};

use super::session::Session;

pub(super) fn run(session: &Session, plan: &Plan, options: &Options) -> Result<()> {
    let program = std::env::current_exe().map_err(crate::error::at("this program".as_ref()))?;
    let step = |name: &str| -> Vec<OsString> {
        let prefix = session.prefix.iter().chain([&name]).map(OsString::from);
        [program.clone().into()].into_iter().chain(prefix).chain([plan.path().into()]).collect()
    };
    let task = |(number, name): (usize, &str)| {
        Task::new(name, [step("task"), vec![number.to_string().into()]].concat())
    };
    let batch = Batch::new("reproduce", plan.folder(), plan.tasks().map(task))?
        .when_detached(step("merge"))
        // It tells a task of `cargo xtask` where the checkout is now.
        .inherit("CARGO_MANIFEST_DIR");
    let outcome = batch.run(
        options,
        |index| plan.is_done(index + 1),
        |progress| session.show(Event::Note(&progress.to_string())),
    );
    match outcome? {
        Outcome::Done => plan.merge(&session.workspace, &session.observer())?,
        Outcome::Detached(note) => session.show(Event::Note(&note)),
        Outcome::DryRun(script) => session.show(Event::Output(script.trim_end())),
    }
    Ok(())
}
