//! The steps underneath `reproduce`, for any scheduler.

use std::path::PathBuf;
use std::process::ExitCode;

use f2p_experiments::{Event, Plan, Workspace};

use crate::context::show;
use crate::reproduce::Work;

/// Prepare matrices and references, list the independent tasks, and print the plan's path
#[derive(clap::Args)]
#[command(after_help = "Example:\n  plan=$(cargo xtask plan exp5 exp6)")]
pub struct MakePlan {
    #[command(flatten)]
    work: Work,
}

impl MakePlan {
    pub fn run(self, workspace: &Workspace) -> anyhow::Result<ExitCode> {
        let specs = workspace.specs(&self.work.experiments)?;
        let plan = Plan::make(workspace, &specs, &self.work.into(), &show)?;
        for (number, name) in plan.tasks() {
            let state = if plan.is_done(number) { " (done)" } else { "" };
            show(Event::Note(&format!("task {number}: {name}{state}")));
        }
        show(Event::Output(&plan.path().to_string_lossy()));
        Ok(ExitCode::SUCCESS)
    }
}

/// Run one task of a plan, with no network
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cargo xtask task \"$plan\" 3")]
pub struct Task {
    /// The file that `plan` printed
    plan: PathBuf,
    /// The task, counted from 1
    number: usize,
}

impl Task {
    pub fn run(self, workspace: &Workspace) -> anyhow::Result<ExitCode> {
        Plan::open(&self.plan)?.run_task(workspace, self.number, &show)?;
        Ok(ExitCode::SUCCESS)
    }
}

/// Gather the records of a plan's tasks, and render them as `reproduce` does
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cargo xtask merge \"$plan\"")]
pub struct Merge {
    /// The file that `plan` printed
    plan: PathBuf,
}

impl Merge {
    pub fn run(self, workspace: &Workspace) -> anyhow::Result<ExitCode> {
        Plan::open(&self.plan)?.merge(workspace, &show)?;
        Ok(ExitCode::SUCCESS)
    }
}
