//! A method, and what it is handed. The paper's three, our variant, the automatic solver, a program and
//! a type from another crate all implement [`Method`].

pub(crate) mod answer;
pub(crate) mod automatic;
mod checkpoint;
mod engines;
mod interface;
pub(crate) mod journal;
pub(crate) mod matrix;
pub(crate) mod memory;
mod meter;
pub(crate) mod paper;
pub(crate) mod pencil;
pub(crate) mod problems;
pub(crate) mod program;
mod real_form;
pub(crate) mod task;
pub(crate) mod variant;

pub use answer::Answer;
pub use interface::Method;
pub use journal::Iterate;
pub use task::Task;
