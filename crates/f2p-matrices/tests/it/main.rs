//! The crate as its users see it.

mod appended;
mod complex;
mod fetching;
mod formats;
mod generators;
mod graphs;
mod limits;
mod market;
mod misread;
mod models;
mod mutation;
mod names;
mod nastran;
mod processes;
mod programs;
mod saved;
mod server;
mod shared;
mod soundness;
mod support;
mod tables;
