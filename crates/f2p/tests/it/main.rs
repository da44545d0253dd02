//! The public interface, tested against closed forms and dense solves.

mod engines;
mod matrices;
mod paper;
mod refusals;
mod solver;
mod solver_faults;
mod truth;
