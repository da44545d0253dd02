//! The arguments of `report`.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::Result;

use super::session::Session;

/// Render every table, figure and page from the records, computing nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  STUDY report
  STUDY report --out /tmp/f2p
  STUDY report my.toml --out mine")]
pub(super) struct Report {
    /// Specs of your own whose style, labels, tables or figures you have edited since their runs
    #[arg(value_name = "SPEC")]
    specs: Vec<String>,
    /// The folder that `reproduce --out` wrote to [default: results]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Report {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        let workspace = &session.workspace;
        let root = self.out.unwrap_or_else(|| workspace.results());
        crate::restyle(workspace, &workspace.specs(&self.specs)?, &root, &session.observer())?;
        Ok(ExitCode::SUCCESS)
    }
}
