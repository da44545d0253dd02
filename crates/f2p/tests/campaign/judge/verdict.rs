//! How a problem can end.

#[derive(Debug, PartialEq)]
pub enum Outcome {
    Right,
    /// An estimate, from a route that gives nothing else.
    Estimated,
    /// Partial, inexact or refused, for this reason, and with nothing false in it.
    GaveUp(String),
    /// The oracle could not solve the problem, so the solver was not asked.
    Unjudged,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    WrongValue,
    MissingValue,
    WrongBoundary,
    BrokenBound,
    /// The bounds of a complete answer are too wide to mean anything.
    Unresolved,
    FalseNote,
    UnnotedSplit,
    FalseSplit,
    FalseCount,
    FalseDensity,
    WrongVector,
    Malformed,
    FalseRemedy,
    /// The automatic solver did not end by itself.
    RunsOn,
    /// It took many times the work of a forced route.
    Costly,
    Panic,
}

/// A breach of the solver's contract.
#[derive(Debug)]
pub struct Breach {
    pub fault: Fault,
    pub detail: String,
}

impl Breach {
    pub fn within(self, context: &str) -> Self {
        Self { detail: format!("{context}: {}", self.detail), ..self }
    }
}

pub type Verdict<T = ()> = Result<T, Breach>;

/// Returns a [`Breach`] from the calling function unless the condition holds.
macro_rules! require {
    ($holds:expr, $fault:ident, $($detail:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            use $crate::judge::verdict::{Breach, Fault};
            return Err(Breach { fault: Fault::$fault, detail: format!($($detail)+) });
        }
    };
}
pub(crate) use require;
