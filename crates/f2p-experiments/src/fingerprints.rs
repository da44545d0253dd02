//! What stands for the code that decides a run's numbers. `build/main.rs` says which code that is.
//!
//! These are functions, never inlined, so that a new fingerprint compiles nothing else again.

/// What hands a case to any method, and measures its answer.
#[inline(never)]
pub(crate) fn harness() -> String {
    env!("F2P_HARNESS_HASH").into()
}

/// That, and the paper's methods.
#[inline(never)]
pub(crate) fn paper() -> String {
    env!("F2P_PAPER_HASH").into()
}

/// Those, and the automatic solver.
#[inline(never)]
pub(crate) fn solver() -> String {
    env!("F2P_SOLVER_HASH").into()
}

/// Our version, the compiler's, and those of the numerical crates.
#[inline(never)]
pub(crate) fn versions() -> String {
    env!("F2P_VERSIONS").into()
}
