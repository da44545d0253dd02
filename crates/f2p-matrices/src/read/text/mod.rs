//! Formats that store numbers as text.

pub mod boeing;
mod commas;
mod dofs;
mod fortran;
pub mod konect;
mod lines;
pub mod market;
pub mod nastran;
mod number;
pub mod octave;
pub mod table;
