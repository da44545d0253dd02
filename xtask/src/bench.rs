//! `bench`: its flags and its work are in `f2p-bench`.

use std::process::ExitCode;

pub use f2p_bench::Bench;

use crate::context;

pub fn run(bench: &Bench) -> anyhow::Result<ExitCode> {
    bench.run(&context::root())?;
    Ok(ExitCode::SUCCESS)
}
