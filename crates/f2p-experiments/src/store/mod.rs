//! What runs leave on disk, and the rows that are read from it.

pub(crate) mod cell;
pub(crate) mod censored;
pub(crate) mod git;
pub(crate) mod matching;
mod naming;
pub(crate) mod plan;
pub(crate) mod provenance;
mod reading;
pub(crate) mod record;
pub(crate) mod request;
pub(crate) mod results;
pub(crate) mod row;
pub(crate) mod spec_copy;
pub(crate) mod summary;
pub(crate) mod trace;
pub(crate) mod workspace;
