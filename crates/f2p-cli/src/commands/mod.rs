//! A module a subcommand, each with its `Args` and its `run`.

pub mod completions;
pub mod count;
pub mod density;
pub mod fetch;
pub mod info;
pub mod search;
pub mod slices;
pub mod solve;
pub mod study;
