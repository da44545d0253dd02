//! The crate as its users see it.

mod fetching;
mod formats;
mod generators;
mod limits;
mod market;
mod mutation;
mod names;
mod processes;
mod server;
mod shared;
mod support;
