//! How much memory a run may take, and how much it took.

use std::fs;

/// The bytes that factors may take: most of what is free.
pub(super) fn memory_limit() -> Option<u64> {
    f2p_matrices::available_memory().map(|bytes| bytes / 10 * 9)
}

/// Starts a process's peak of resident memory afresh. Only Linux can.
pub(crate) fn reset_peak(process: u32) {
    // The number that proc(5) gives this action.
    fs::write(format!("/proc/{process}/clear_refs"), "5").ok();
}

/// A running process's peak of resident memory, in bytes. Only Linux tells.
pub(crate) fn peak(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let field = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024 * field.trim().strip_suffix(" kB")?.parse::<u64>().ok()?)
}
