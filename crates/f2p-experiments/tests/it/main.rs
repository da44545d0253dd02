//! The harness, used as its commands use it, in throw-away checkouts.

mod checkout;
mod ensembles;
mod figures;
mod fingerprint;
mod identity;
mod linked;
#[cfg(unix)]
mod programs;
mod questions;
mod regressions;
mod reports;
mod runs;
mod savings;
mod shared;
mod specs;
mod studies;
mod tracking;
mod variant;
mod views;
