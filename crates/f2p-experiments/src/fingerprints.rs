//! What stands for the code that decides a run's numbers. `build.rs` says which code that is.

/// What hands a case to any method, and measures its answer.
pub(crate) const HARNESS: &str = env!("F2P_HARNESS_HASH");
/// That, and the paper's methods.
pub(crate) const PAPER: &str = env!("F2P_PAPER_HASH");
/// Those, and the automatic solver.
pub(crate) const SOLVER: &str = env!("F2P_SOLVER_HASH");
/// The compiler's version, and those of the numerical crates.
pub(crate) const VERSIONS: &str = env!("F2P_VERSIONS");
