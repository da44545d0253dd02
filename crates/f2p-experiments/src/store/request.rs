//! What to run, and where its results belong.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::results::CASES;
use super::workspace::Workspace;
use crate::error::{Error, Result};
use crate::spec::{Overrides, Spec};

/// What to run differently from the spec, and where to put the results.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Request {
    /// Departures from the spec.
    pub overrides: Overrides,
    /// The folder that gets one subfolder an experiment. By default `results/`, or a scratch
    /// folder if there are overrides or the spec is not one of the checkout's own.
    pub out: Option<PathBuf>,
    /// Stores the run in `results/`. Of several seeds it stores the ensemble's rows, and leaves the
    /// committed run as it is.
    pub publish: bool,
    /// Sends a run that would replace a committed one to the scratch folder, and compares the two.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub confirm: bool,
    /// Computes every case from its start, whatever has been run before.
    pub fresh: bool,
}

impl Request {
    /// With the flags that `spec` itself holds.
    pub(crate) fn for_spec(&self, spec: &Spec) -> Self {
        Self { overrides: spec.overrides(&self.overrides), ..self.clone() }
    }

    pub(crate) fn publishes_ensemble(&self) -> bool {
        self.publish && self.overrides.seeds.is_some()
    }

    /// Whether this run is set beside a finished one in `results/`.
    pub(crate) fn confirms(&self, workspace: &Workspace, spec: &Spec) -> bool {
        let is_plain =
            !self.publish && self.out.is_none() && self.overrides == Overrides::default();
        let is_finished = workspace.results().join(&spec.name).join(CASES).is_file();
        self.confirm && is_plain && workspace.owns(spec) && is_finished
    }

    /// The folder that `spec`'s own folder goes into.
    pub(crate) fn root(&self, workspace: &Workspace, spec: &Spec) -> Result<PathBuf> {
        let refuse = |message: &str| Err(Error::Request(message.into()));
        let Overrides { seed, seeds, cases, max_it, .. } = &self.overrides;
        let as_specified = self.overrides == Overrides::default() && workspace.owns(spec);
        if self.publish {
            let is_whole = seed.is_none() && cases.is_empty() && max_it.is_none();
            let is_ensemble =
                is_whole && seeds.is_some_and(|seeds| seeds > 1) && workspace.owns(spec);
            return match self.out {
                None if as_specified || is_ensemble => Ok(workspace.results()),
                _ => refuse(
                    "--publish stores only a spec under experiments/: either one run with no override \
                     and no --out, or all its cases with --seeds 2 or more and any --engine",
                ),
            };
        }
        match &self.out {
            Some(out) if !as_specified && workspace.is_committed(&out.join(&spec.name)) => refuse(
                "results/ holds only runs of the specs under experiments/ as they are written; \
                 choose another --out, or store an ensemble with --publish",
            ),
            Some(out) => Ok(out.clone()),
            None if as_specified && !self.confirms(workspace, spec) => Ok(workspace.results()),
            None => Ok(workspace.scratch("scratch")),
        }
    }
}
