//! `libf2p_c`: the solver for C, C++ and Fortran, through its own interface and through FEAST's.
//!
//! [`ffi`] turns pointers into slices and back. Everything else is safe code.

mod callback;
pub mod constants;
mod failure;
mod feast;
pub mod ffi;
mod matrix;
mod options;
mod problem;
mod solution;
mod threads;
