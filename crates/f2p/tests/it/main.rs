//! The public interface, tested against closed forms and dense solves.

mod clusters;
mod engines;
mod far_ends;
mod hermitian;
mod limits;
mod lobpcg;
mod matrices;
mod models;
#[cfg(target_arch = "aarch64")]
mod neon;
mod null_spaces;
mod operators;
mod ordinary;
mod paper;
mod pencils;
mod refusals;
mod scaling;
mod slices;
mod solver;
mod solver_faults;
mod truth;
mod variant;
