//! The benchmarks behind `cargo xtask bench`.
//!
//! A benchmark is a spec under `experiments/bench`, whose cases the harness runs and measures. This
//! crate has them take turns, each in a process of its own, cuts off those that have lost, and
//! tabulates the times of the verified answers. It also times the kernels.

mod bicg;
mod contest;
mod context;
mod error;
mod machine;
mod margin;
mod modes;
mod options;
mod process;
mod reference;
mod report;
mod spectrum;
mod standing;
mod suite;
mod table;
mod worker;
mod workload;

pub use error::Error;
pub use options::Bench;

type Result<T> = std::result::Result<T, Error>;
