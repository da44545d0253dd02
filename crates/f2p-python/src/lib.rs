//! `pyf2p._native`, the compiled half of the Python package.
//!
//! The Python half checks the arguments and builds the results. This half copies the matrices, and
//! runs the solver on threads that never touch the interpreter.

mod arrays;
mod errors;
mod filters;
mod load;
mod matrix;
mod paper;
mod pools;
mod problem;
mod solver;
mod steps;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        filters::{Engine, Filter},
        load::load,
        paper::{iterate, sweep},
        solver::{count, density, solve},
        steps::{State, power_step, rayleigh_ritz},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
