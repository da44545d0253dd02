//! The arguments of `new`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::session::Session;
use crate::{Event, Result};

/// Start a study: a spec, a method in Python, an article and a CI workflow, which all work as they are
#[derive(clap::Args)]
#[command(after_help = "Example:\n  STUDY new my-study")]
pub(super) struct New {
    /// Where to write it; no file there is replaced
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl New {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        session.show(Event::Output(&crate::commands::new(&self.folder)?));
        Ok(ExitCode::SUCCESS)
    }
}
