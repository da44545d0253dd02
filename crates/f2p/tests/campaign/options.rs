//! How a problem is handed to the solver, and what holds the solver back.

/// An option that may rightly keep the solver from a complete answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    Iterations(usize),
    Memory(u64),
    Subspace(usize),
}

/// How the solver is given the matrices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Sparse,
    /// A is a dense array.
    Array,
    Operators(Aid),
}

/// What comes with the products.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aid {
    None,
    InverseMass,
    ShiftedSolver {
        shift: f64,
        has_inertia: bool,
    },
    /// The inverse of A − `shift`·B.
    Preconditioner {
        shift: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    Cold,
    /// Coordinate vectors, which are exact for some problems and useless for others.
    Coordinates,
    /// The answer to a slightly different problem.
    Nearby,
    /// Converged vectors that look like the answer, but usually lack one that belongs to it.
    AllButOne,
    /// Converged vectors from another part of the spectrum.
    Elsewhere,
}
