//! Starting Cargo from a program that Cargo has started.

use std::ffi::OsStr;
use std::process::Command;

/// A program that is or starts Cargo, without the variables that `cargo run` gave this one. ring's
/// build script watches them, so Cargo would build it again, and all that depends on it.
pub fn outside_cargo(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            command.env_remove(&name);
        }
    }
    command
}
