//! The arguments of `history`.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::{Event, Result, Tracking};

use super::session::Session;

/// Print every blessing of a baseline, row by row
#[derive(clap::Args)]
#[command(after_help = "Examples:
  STUDY history demo --case 3
  STUDY history my.toml --out mine --csv > history.csv")]
pub(super) struct History {
    /// An experiment, its spec's path, or a baseline with overrides such as demo.seed-2
    name: String,
    /// Only these cases, by their numbers in the latest blessing
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    case: Vec<usize>,
    /// Print CSV, with every digit and column
    #[arg(long)]
    csv: bool,
    /// The folder that `bless --out` was given [default: results]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl History {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        let workspace = &session.workspace;
        let tracking = Tracking::new(workspace, self.out.as_deref());
        let table = match self.csv {
            true => tracking.history_csv(&self.name, &self.case)?,
            false => tracking.history(&self.name, &self.case)?,
        };
        session.show(Event::Output(table.trim_end()));
        Ok(ExitCode::SUCCESS)
    }
}
