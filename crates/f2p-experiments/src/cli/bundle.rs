//! The arguments of `bundle`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::session::Session;
use crate::{Error, Result};

/// Pack a finished run for review: the spec as it ran, its methods, matrices and results, and how to confirm it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  STUDY bundle demo --to demo.tar.gz
  STUDY bundle my.toml --out mine --to artifact.tar.gz")]
pub(super) struct Bundle {
    /// A name from `list`, or the path of a spec
    spec: String,
    /// The folder that `reproduce --out` wrote to [default: results]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The archive to write
    #[arg(long, value_name = "FILE.tar.gz")]
    to: PathBuf,
}

impl Bundle {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        let workspace = &session.workspace;
        let [spec] = &workspace.specs(&[self.spec])?[..] else {
            return Err(Error::Request("a bundle holds one experiment; name it".into()));
        };
        let root = self.out.unwrap_or_else(|| workspace.results());
        crate::commands::bundle(workspace, spec, &root, &self.to, &session.observer())?;
        Ok(ExitCode::SUCCESS)
    }
}
