//! The `f2p-plot` crate.
