//! The `f2p-matrices` crate.
