//! What a solve found, apart from the vectors: as JSON and as text.

use std::fmt;

use f2p::{Solution, faer::Mat};
use serde::{Deserialize, Serialize};

use crate::{
    Exit,
    values::{counted, show},
};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Complete,
    Partial,
}

#[derive(Serialize, Deserialize)]
pub struct Answer {
    pub status: Status,
    /// Why the answer is partial.
    pub shortfall: Option<String>,
    pub certified: bool,
    pub method: String,
    pub engine: String,
    pub seconds: f64,
    /// Columns multiplied by the matrix.
    pub products: u64,
    /// Columns solved with a factorization.
    pub solves: u64,
    pub eigenvalues: Vec<f64>,
    pub residuals: Vec<f64>,
    pub on_boundary: Vec<f64>,
}

impl Answer {
    /// Splits a solution into its answer and its vectors.
    pub fn of(solution: Solution, seconds: f64) -> (Self, Mat<f64>) {
        let mut answer = Self {
            status: Status::Complete,
            shortfall: None,
            certified: solution.certified,
            method: solution.method.to_string(),
            engine: solution.engine.to_string(),
            seconds,
            products: solution.work.products,
            solves: solution.work.solves,
            eigenvalues: solution.eigenvalues,
            residuals: solution.residuals,
            on_boundary: solution.on_boundary,
        };
        if let f2p::Status::Partial(shortfall) = solution.status {
            answer.fall_short(shortfall.to_string());
        }
        (answer, solution.eigenvectors)
    }

    /// Marks the answer partial, for one more reason.
    pub fn fall_short(&mut self, reason: String) {
        (self.status, self.certified) = (Status::Partial, false);
        self.shortfall = Some(match self.shortfall.take() {
            Some(earlier) => format!("{earlier}; {reason}"),
            None => reason,
        });
    }

    pub fn exit(&self) -> Exit {
        match self.status {
            Status::Complete => Exit::Complete,
            Status::Partial => Exit::Partial,
        }
    }

    pub fn summary(&self) -> String {
        let verdict = match &self.shortfall {
            Some(reason) => format!("PARTIAL: {reason}"),
            None if self.certified => "complete, certified by inertia".into(),
            None => "complete, not certified".into(),
        };
        format!("{}: {verdict}", counted(self.eigenvalues.len(), "eigenvalue"))
    }
}

/// Two columns of numbers, with the rest in `#` comments, which `numpy.loadtxt` and gnuplot skip.
impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.eigenvalues.is_empty() {
            writeln!(f, "{:<26}residual", "# eigenvalue")?;
        }
        for (&value, residual) in self.eigenvalues.iter().zip(&self.residuals) {
            writeln!(f, "{:<26}{residual:.1e}", show(value))?;
        }
        if !self.on_boundary.is_empty() {
            let values: Vec<_> = self.on_boundary.iter().copied().map(show).collect();
            writeln!(f, "# on the boundary: {}", values.join(" "))?;
        }
        writeln!(f, "# {}", self.summary())?;
        write!(f, "# method {}, engine {}, {:.3} s", self.method, self.engine, self.seconds)
    }
}
