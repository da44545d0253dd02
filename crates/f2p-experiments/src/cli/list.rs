//! The arguments of `list`.

use std::process::ExitCode;

use crate::{Event, Result};

use super::session::Session;

/// List the experiments, with their expected cost
#[derive(clap::Args)]
#[command(after_help = "Example:\n  STUDY list")]
pub(super) struct List;

impl List {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        let workspace = &session.workspace;
        session.show(Event::Output(&crate::list(workspace)?));
        Ok(ExitCode::SUCCESS)
    }
}
