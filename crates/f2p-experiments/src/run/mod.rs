//! Turns a case into a record. All code that can change a run's numbers belongs here, in `method`
//! or in `spec/parameters.rs`, which the build fingerprints.

mod extras;
pub(crate) mod job;
mod measure;
pub(crate) mod progress;
pub(crate) mod reference;
mod reuse;
pub(crate) mod runner;
mod sweep;
mod window;
