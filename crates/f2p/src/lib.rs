//! The `f2p` crate.
