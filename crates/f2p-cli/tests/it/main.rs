//! The `f2p` command, run as a user runs it.

mod accuracy;
mod collection;
mod completions;
mod complex;
mod few;
mod hertz;
mod reading;
mod real_files;
mod refusals;
mod sandbox;
mod slices;
mod solve;
#[cfg(unix)]
mod study;
mod survey;
mod truth;
