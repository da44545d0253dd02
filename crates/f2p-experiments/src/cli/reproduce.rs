//! The arguments of `reproduce`.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::{Plan, Request, Result};
use f2p_cluster::Executor;

use super::overrides::OverrideFlags;
use super::session::Session;

/// Run experiments, and write their records, tables and figures
///
/// A committed run is compared with the new one, and replaced only by --publish.
/// A killed run resumes where it stopped when the same command is given again.
/// This runs the commands that a spec names. If a case fails, the others go on, and it exits with 1.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  STUDY reproduce demo
  STUDY reproduce demo --case 2 --max-it 10 --out /tmp/f2p
  STUDY reproduce demo --engine eigenbasis --seeds 24
  STUDY reproduce path/to/spec.toml
  STUDY reproduce all --executor slurm --job-cpus 8 --job-time 2:00:00")]
pub(super) struct Reproduce {
    #[command(flatten)]
    work: Work,
    #[command(flatten)]
    cluster: f2p_cluster::Options,
}

/// What to run, and where its results go.
#[derive(clap::Args)]
pub(super) struct Work {
    /// Names from `list`, `all`, or paths of specs
    #[arg(required = true, value_name = "EXPERIMENT")]
    pub experiments: Vec<String>,
    /// Give each experiment a folder under DIR [default: target/experiments/scratch, or results for a first run]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace the committed run in results/, or with --seeds the committed ensemble
    #[arg(long, conflicts_with_all = ["out", "seed", "case", "max_it"])]
    publish: bool,
    /// Compute every case from its start, even if this code has run it before
    #[arg(long)]
    fresh: bool,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl From<Work> for Request {
    fn from(work: Work) -> Self {
        let Work { out, publish, fresh, overrides, .. } = work;
        Self { overrides: overrides.into(), out, publish, confirm: true, fresh }
    }
}

impl Reproduce {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        let workspace = &session.workspace;
        let specs = workspace.specs(&self.work.experiments)?;
        self.cluster.check()?;
        let request = self.work.into();
        if self.cluster.executor == Executor::Slurm {
            let plan = Plan::make(workspace, &specs, &request, &session.observer())?;
            super::slurm::run(session, &plan, &self.cluster)?;
        } else {
            crate::reproduce(workspace, &specs, &request, &session.observer())?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
