//! The arguments of `check`.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::{Error, Result, Spec, Tracking, Workspace};

use super::overrides::OverrideFlags;
use super::session::Session;

/// Run experiments again and compare them with their baselines; exit 1 if a row got worse
///
/// This runs the commands that a spec names.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  STUDY check
  STUDY check demo --engine eigenbasis
  STUDY check my.toml --out mine --report check.xml")]
pub(super) struct Check {
    /// Names from `list`, `all`, or paths of specs [default: the quick set]
    #[arg(value_name = "EXPERIMENT")]
    experiments: Vec<String>,
    /// The folder that `bless --out` was given [default: results]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write the findings as Markdown (.md), JUnit (.xml) or JSON (.json)
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Compare with the stored records instead of the baselines
    #[arg(long, conflicts_with = "OverrideFlags")]
    from_records: bool,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl Check {
    pub(super) fn run(self, session: &Session) -> Result<ExitCode> {
        let workspace = &session.workspace;
        let specs = named_or_quick(workspace, &self.experiments)?;
        let tracking = Tracking::new(workspace, self.out.as_deref());
        let (report, observer) = (self.report.as_deref(), &session.observer());
        let regressions = match self.from_records {
            true => tracking.check_records(&specs, report, observer)?,
            false => tracking.check(&specs, &self.overrides.into(), report, observer)?,
        };
        Ok(ExitCode::from(u8::from(!regressions.is_empty())))
    }
}

pub(super) fn named_or_quick(workspace: &Workspace, names: &[String]) -> Result<Vec<Spec>> {
    if !names.is_empty() {
        return workspace.specs(names);
    }
    let mut specs = workspace.all_specs()?;
    specs.retain(Spec::is_quick);
    if specs.is_empty() {
        return Err(Error::Request(
            "no spec has `quick = true` under [check]; name an experiment".into(),
        ));
    }
    Ok(specs)
}
