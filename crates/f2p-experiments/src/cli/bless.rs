//! The arguments of `bless`.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::{Result, Tracking};

use super::check::named_or_quick;
use super::overrides::OverrideFlags;
use super::session::Session;

/// Make what the experiments give now their baselines, and add it to the history
///
/// This runs the commands that a spec names.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  STUDY bless
  STUDY bless demo --engine eigenbasis
  STUDY bless demo --from-records
  STUDY bless my.toml --out mine")]
pub(super) struct Bless {
    /// Names from `list`, `all`, or paths of specs [default: the quick set]
    #[arg(value_name = "EXPERIMENT")]
    experiments: Vec<String>,
    /// Keep the baselines and their history under DIR, which works for any spec [default: results]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Take the stored records instead of running
    #[arg(long, conflicts_with = "OverrideFlags")]
    from_records: bool,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl Bless {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        let workspace = &session.workspace;
        let specs = named_or_quick(workspace, &self.experiments)?;
        let tracking = Tracking::new(workspace, self.out.as_deref());
        if self.from_records {
            tracking.bless_records(&specs, &session.observer())?;
        } else {
            tracking.bless(&specs, &self.overrides.into(), &session.observer())?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
