//! The arguments of `compare`.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::Result;

use super::session::Session;

/// Compare two stored results, computing nothing; exit 1 if B is worse than A
#[derive(clap::Args)]
#[command(after_help = "Examples:
  STUDY compare before after
  STUDY compare HEAD~3 results --report changes.md")]
pub(super) struct Compare {
    /// The earlier results: a folder, a git revision, or REVISION:FOLDER
    a: PathBuf,
    /// The later ones
    b: PathBuf,
    /// Also write the findings as Markdown (.md), JUnit (.xml) or JSON (.json)
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Compare {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        let workspace = &session.workspace;
        let regressions = crate::compare(
            workspace,
            [&self.a, &self.b],
            self.report.as_deref(),
            &session.observer(),
        )?;
        Ok(ExitCode::from(u8::from(!regressions.is_empty())))
    }
}
