//! The Rust examples in the manual, which run as tests.

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../crates/f2p/README.md")]
#[doc = include_str!("../../docs/library.md")]
#[doc = include_str!("../../docs/methods.md")]
struct Manual;
