//! What every engine offers, and the engines' names.

use f2p_linalg::named;

use crate::{Block, Result};

pub(super) const NO_MASS: &str = "this engine's filter has no mass matrix";

/// A filter of one matrix, ready to be applied.
pub trait Engine {
    /// What to call it in reports.
    fn name(&self) -> &'static str;

    /// Replaces `block` by the filter of the matrix times it. `pass` counts the caller's
    /// iterations from 0, so that an engine with noise can repeat it in a resumed run.
    fn apply(&mut self, block: &mut Block, pass: usize) -> Result<()>;

    /// The work done so far.
    fn work(&self) -> Work {
        Work::default()
    }
}

/// Work done, counted in single vectors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Products of the matrix with a vector, inside filters.
    pub products: u64,
    /// Shifted linear systems solved.
    pub solves: u64,
    /// Sparse factorizations.
    pub factorizations: u64,
    /// The most steps that any Krylov solve took: the paper's `#iter`.
    pub krylov_steps: Option<usize>,
    /// All the work of an automatic solve, as the operations of a dense product that would take as
    /// long. A model gives it, so it is the same on every machine. An engine alone leaves it at 0.
    pub operations: u64,
}

impl Work {
    #[doc(hidden)]
    pub fn add(&mut self, other: Self) {
        self.products += other.products;
        self.solves += other.solves;
        self.operations += other.operations;
        self.factorizations += other.factorizations;
        self.krylov_steps = self.krylov_steps.max(other.krylov_steps);
    }
}

/// An engine, by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EngineKind {
    /// `Chebyshev` or `Direct`, whichever is predicted to be faster within the memory limit.
    #[default]
    Auto,
    /// A polynomial of the matrix: [`Chebyshev`](super::Chebyshev).
    Chebyshev,
    /// Sparse factorizations: [`Direct`](super::Direct).
    Direct,
    /// The paper's Krylov solves: [`Bicg`](super::Bicg).
    Bicg,
    /// Division, for a diagonal matrix: [`Diagonal`](super::Diagonal).
    Diagonal,
    /// Factorizations for a few poles, and a polynomial for the others: [`Hybrid`](super::Hybrid).
    Hybrid,
    /// Every pair at once, from a dense copy of the matrix. Only the automatic method has it.
    Dense,
    /// Lanczos on the matrix itself, or on the user's solver, one vector at a time. It spends the fewest
    /// products. Only the automatic method has it.
    Lanczos,
    /// LOBPCG from the bottom of the spectrum, on algebraic multigrid or the user's preconditioner. It
    /// factors nothing. Only the automatic method has it.
    Lobpcg,
}

named!(
    EngineKind,
    "the engine",
    Auto = "auto",
    Chebyshev = "chebyshev",
    Direct = "direct",
    Bicg = "bicg",
    Diagonal = "diagonal",
    Hybrid = "hybrid",
    Dense = "dense",
    Lanczos = "lanczos",
    Lobpcg = "lobpcg"
);
