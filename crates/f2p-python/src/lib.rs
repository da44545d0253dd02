//! `pyf2p._native`, the compiled half of the Python package.
//!
//! The Python half checks the arguments and builds the results. This half runs the solver on threads
//! that never touch the interpreter.

mod arrays;
mod dense;
mod errors;
mod filters;
mod load;
mod matrix;
mod operator;
mod paper;
mod pools;
mod problem;
mod sequence;
mod solver;
mod steps;
mod worker;

// The GIL guards the idle pools across a `fork`, and the arrays that are read in place.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::{
        errors::{BadOperator, Unsupported},
        filters::{Engine, Filter},
        load::load,
        paper::{iterate, sweep},
        sequence::Sequence,
        solver::{count, density, solve},
        steps::{State, power_step, rayleigh_ritz},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
