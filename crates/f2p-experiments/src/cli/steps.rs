//! The steps underneath `reproduce`, for any scheduler.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::{Event, Plan, Result};

use super::reproduce::Work;
use super::session::Session;

/// Prepare matrices and references, list the independent tasks, and print the plan's path
#[derive(clap::Args)]
#[command(after_help = "Example:\n  plan=$(STUDY plan demo)")]
pub(super) struct MakePlan {
    #[command(flatten)]
    work: Work,
}

impl MakePlan {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        let workspace = &session.workspace;
        let specs = workspace.specs(&self.work.experiments)?;
        let plan = Plan::make(workspace, &specs, &self.work.into(), &session.observer())?;
        for (number, name) in plan.tasks() {
            let state = if plan.is_done(number) { " (done)" } else { "" };
            session.show(Event::Note(&format!("task {number}: {name}{state}")));
        }
        session.show(Event::Output(&plan.path().to_string_lossy()));
        Ok(ExitCode::SUCCESS)
    }
}

/// Run one task of a plan, with no network
#[derive(clap::Args)]
#[command(after_help = "Example:\n  STUDY task \"$plan\" 3")]
pub(super) struct Task {
    /// The file that `plan` printed
    plan: PathBuf,
    /// The task, counted from 1
    number: usize,
}

impl Task {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        let workspace = &session.workspace;
        Plan::open(&self.plan)?.run_task(workspace, self.number, &session.observer())?;
        Ok(ExitCode::SUCCESS)
    }
}

/// Gather the records of a plan's tasks, and render them as `reproduce` does
#[derive(clap::Args)]
#[command(after_help = "Example:\n  STUDY merge \"$plan\"")]
pub(super) struct Merge {
    /// The file that `plan` printed
    plan: PathBuf,
}

impl Merge {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        let workspace = &session.workspace;
        Plan::open(&self.plan)?.merge(workspace, &session.observer())?;
        Ok(ExitCode::SUCCESS)
    }
}
