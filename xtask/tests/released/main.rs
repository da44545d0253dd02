//! The commands keep their released flags and exit statuses, in a checkout that a release filled.
//! Its files are in the crate `f2p-released`, which also tests that each is read whole.

#[path = "../../../crates/f2p-released/support/commands.rs"]
mod commands;
#[path = "../../../crates/f2p-released/support/files.rs"]
mod files;

use std::fs;
use std::path::Path;
use std::process::Command;

use commands::{command_lines, expect_status};

const V0_1_0: &str = "v0_1_0/xtask";
const V0_2_0: &str = "v0_2_0/xtask";

/// Runs with the released cache, and with no mirror to download from.
#[track_caller]
fn run(checkout: &Path, arguments: &str, status: i32) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.args(arguments.split_whitespace()).current_dir(checkout);
    command.env("CARGO_MANIFEST_DIR", checkout.join("xtask"));
    command.env("F2P_CACHE", checkout.join("cache")).env("F2P_MIRROR", checkout.join("no-mirror"));
    expect_status(command, status);
}

#[test]
fn every_flag_works_with_its_exit_status() {
    for checkout in [V0_1_0, V0_2_0].map(files::copy_of) {
        let script = fs::read_to_string(checkout.path().join("commands.txt")).unwrap();
        for (status, arguments) in command_lines(&script) {
            run(checkout.path(), arguments, status);
        }
    }
}

#[test]
fn a_baseline_passes_the_same_run_and_fails_another() {
    let checkout = files::copy_of(V0_1_0);
    run(checkout.path(), "check", 0);
    let spec = checkout.path().join("experiments/keys.toml");
    let text = fs::read_to_string(&spec).unwrap();
    fs::write(&spec, text.replace("sub_max_it = 20", "sub_max_it = 1")).unwrap();
    run(checkout.path(), "check", 1);
}

#[test]
fn the_errors_in_a_baseline_are_held_against_a_run() {
    let checkout = files::copy_of(V0_2_0);
    let path = checkout.path();
    let baseline = path.join("results/baselines/keys.json");
    let text = fs::read_to_string(&baseline).unwrap();
    fs::write(&baseline, text.replace("0.0814233", "0.00814233")).unwrap();
    run(path, "check", 1);
}
