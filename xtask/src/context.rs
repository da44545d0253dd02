//! What every command gets from its surroundings.

use std::path::PathBuf;
use std::sync::LazyLock;

use anyhow::anyhow;
use f2p_experiments::{Console, Event, Workspace};
use f2p_matrices::{Loader, Progress};

static CONSOLE: LazyLock<Console> = LazyLock::new(Console::default);

/// The checkout, set up by `F2P_SIMD`, `F2P_CACHE` and `F2P_MIRROR`.
pub fn workspace(offline: bool) -> anyhow::Result<Workspace> {
    let name = std::env::var_os("F2P_SIMD").unwrap_or_default();
    let simd = name.to_string_lossy().parse().map_err(|cause| anyhow!("F2P_SIMD: {cause}"))?;
    let loader = Loader::from_env().offline(offline).progress(|progress| {
        if !matches!(progress, Progress::Downloading { bytes: 1.., .. }) {
            show(Event::Note(&progress.to_string()));
        }
    });
    let workspace = Workspace::new(root(), loader, &f2p_matrices::cache_dir());
    Ok(workspace.with_simd(simd))
}

/// The checkout. `cargo run` says where it is now; the build's answer holds for a bare binary.
pub fn root() -> PathBuf {
    let running = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    let own = running.filter(|folder| folder.ends_with("xtask"));
    let mut root = own.unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into());
    root.pop();
    root
}

pub fn show(event: Event) {
    CONSOLE.show(event);
}
