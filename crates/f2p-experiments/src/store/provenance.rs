//! The code and machine behind a result.

use std::path::Path;

use serde::{Deserialize, Serialize};
use sysinfo::{CpuRefreshKind, RefreshKind, System};

use super::git;
use super::workspace::Workspace;
use crate::fingerprints;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Provenance {
    /// The study's own. None outside a git repository.
    pub commit: Option<String>,
    /// Whether anything but results differed from that commit.
    pub dirty: bool,
    /// The fingerprint of the method's code.
    pub solver_hash: String,
    /// Ours first.
    pub versions: String,
    pub cpu: String,
    pub simd: String,
    pub threads: usize,
}

impl Provenance {
    /// With the commit of the repository that `root` lies in.
    pub(crate) fn current(workspace: &Workspace, root: &Path) -> Self {
        let system =
            System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
        let brand = system.cpus().first().map_or("", |cpu| cpu.brand().trim());
        Self {
            commit: git::text(root, &["rev-parse", "HEAD"]),
            dirty: git::has_changes(root),
            solver_hash: fingerprints::solver(),
            versions: fingerprints::versions(),
            cpu: format!("{brand} ({})", std::env::consts::ARCH).trim().into(),
            simd: workspace.simd.name().into(),
            threads: rayon::current_num_threads(),
        }
    }

    /// The commit's short name, marked if the tree had changes.
    pub(crate) fn revision(&self) -> String {
        let commit = self.commit.as_deref().unwrap_or("unknown");
        let short: String = commit.chars().take(8).collect();
        if self.dirty { short + "+changes" } else { short }
    }
}
