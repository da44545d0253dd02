//! Judges rows: against the paper, against a spec's claims, and against earlier rows.

pub(crate) mod baseline;
pub(crate) mod claims;
mod evaluate;
pub(crate) mod history;
pub(crate) mod pairing;
pub(crate) mod ranks;
pub(crate) mod regression;
pub(crate) mod rule;
pub(crate) mod verdict;
