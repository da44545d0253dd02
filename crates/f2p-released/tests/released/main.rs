//! The libraries keep their released interface, and open what a release stored.
//!
//! Each release's `api` is a program that uses all its public items: it calls each function,
//! reads each field, builds and matches what users can, implements each trait, and requires every
//! trait that a type had. Nothing in it runs. A compile error there is a break of users' programs,
//! and the remedy is in the library.

mod experiments;
#[path = "../../support/files.rs"]
mod files;
#[path = "../../support/json.rs"]
mod json;
mod saved;

#[rustfmt::skip]
#[allow(warnings, clippy::all, reason = "generated, and only ever compiled")]
#[path = "../../v0_1_0/api"]
mod v0_1_0 {
    mod f2p;
    mod f2p_cluster;
    mod f2p_experiments;
    mod f2p_matrices;
    mod f2p_plot;
}

#[rustfmt::skip]
#[allow(warnings, clippy::all, reason = "generated, and only ever compiled")]
#[path = "../../v0_2_0/api"]
mod v0_2_0 {
    mod f2p;
    mod f2p_cluster;
    mod f2p_experiments;
    mod f2p_matrices;
    mod f2p_plot;
}
