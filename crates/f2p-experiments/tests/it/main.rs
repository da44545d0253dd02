//! The harness, used as its commands use it, in throw-away checkouts.

mod checkout;
mod regressions;
mod reports;
mod runs;
mod shared;
mod specs;
