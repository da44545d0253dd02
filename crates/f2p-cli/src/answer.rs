//! What a solve found, apart from the vectors: as JSON and as text.

use f2p::{Solution, faer::Mat};
use serde::{Deserialize, Serialize};

use crate::{
    exit::Exit,
    hertz,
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
    /// Empty in a slice that release 0.1.0 stored.
    #[serde(default)]
    pub error_bounds: Vec<f64>,
    /// In Hz, if they were asked for.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub frequencies: Option<Vec<f64>>,
    pub on_boundary: Vec<f64>,
    #[serde(default)]
    pub splits_multiple: bool,
    #[serde(default)]
    pub normalized_by_matrix: bool,
    #[serde(default)]
    pub infinite_beyond: Option<f64>,
    #[serde(default)]
    pub shared_null_vectors: usize,
}

impl Answer {
    /// Splits a solution into its answer and its vectors.
    pub fn of<T>(solution: Solution<T>, seconds: f64) -> (Self, Mat<T>) {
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
            error_bounds: solution.error_bounds,
            frequencies: None,
            on_boundary: solution.on_boundary,
            splits_multiple: solution.splits_multiple,
            normalized_by_matrix: solution.normalized_by_matrix,
            infinite_beyond: solution.infinite_beyond,
            shared_null_vectors: solution.shared_null_vectors,
        };
        if let f2p::Status::Partial(shortfall) = solution.status {
            answer.fall_short(shortfall.to_string());
        }
        (answer, solution.eigenvectors)
    }

    /// Each eigenvalue with its error bound.
    pub fn enclosures(&self) -> impl Iterator<Item = (f64, f64)> {
        self.eigenvalues.iter().copied().zip(self.error_bounds.iter().copied())
    }

    pub fn add_frequencies(&mut self) {
        self.frequencies = Some(hertz::frequencies(&Vec::from_iter(self.enclosures())));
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

    /// Columns of numbers, with the rest in `#` comments, which `numpy.loadtxt` and gnuplot skip.
    pub fn table(&self, with_bounds: bool) -> String {
        let line = |[value, residual, bound, frequency]: [&str; 4]| {
            let bound = if with_bounds { format!("{bound:<13}") } else { String::new() };
            let frequency = if self.frequencies.is_some() { frequency } else { "" };
            format!("{value:<26}{residual:<10}{bound}{frequency}").trim_end().to_owned()
        };
        let mut lines = Vec::new();
        if !self.eigenvalues.is_empty() {
            lines.push(line(["# eigenvalue", "residual", "error bound", "frequency (Hz)"]));
        }
        for (j, (value, bound)) in self.enclosures().enumerate() {
            let frequency = self.frequencies.as_ref().map(|all| show(all[j])).unwrap_or_default();
            lines.push(line([
                &show(value),
                &format!("{:.1e}", self.residuals[j]),
                &rounded_up(bound),
                &frequency,
            ]));
        }
        if !self.on_boundary.is_empty() {
            let values: Vec<_> = self.on_boundary.iter().copied().map(show).collect();
            lines.push(format!("# on the boundary: {}", values.join(" ")));
        }
        lines.push(format!("# {}", self.summary()));
        lines.push(format!(
            "# method {}, engine {}, {:.3} s",
            self.method, self.engine, self.seconds
        ));
        lines.join("\n")
    }

    /// What the user should know of it, besides a shortfall.
    pub fn notes(&self) -> Vec<String> {
        let boundary = counted(self.on_boundary.len(), "eigenvalue");
        let boundary =
            format!("left out {boundary} on an end of the interval; --closed includes the ends");
        let is_unstable = self.frequencies.iter().flatten().any(|&frequency| frequency < 0.0);
        let zeros = self
            .enclosures()
            .zip(self.frequencies.iter().flatten())
            .filter(|(_, hertz)| **hertz == 0.0);
        let zeros = Vec::from_iter(
            zeros.map(|((value, bound), _)| hertz::frequency(value.abs() + bound, 0.0)),
        );
        let rigid = format!(
            "{} read as 0 Hz; the entries cannot tell that from {:.1e} Hz",
            counted(zeros.len(), "mode"),
            zeros.iter().copied().fold(0.0, f64::max)
        );
        // A zero eigenvalue is far smaller than its bound, and is no cause for a warning.
        let is_rough = self
            .enclosures()
            .any(|(value, bound)| (bound / 8.0..1e3 * bound).contains(&value.abs()));
        let horizon = format!(
            "eigenvalues of size above {:.1e} were taken as infinite",
            self.infinite_beyond.unwrap_or(f64::INFINITY)
        );
        let deflated = format!(
            "deflated {} that both matrices send to zero, such as a constant pressure",
            counted(self.shared_null_vectors, "vector")
        );
        let notes = [
            (self.infinite_beyond.is_some(), horizon.as_str()),
            (self.shared_null_vectors > 0, deflated.as_str()),
            (!zeros.is_empty(), rigid.as_str()),
            (
                is_rough,
                "some error bounds exceed a thousandth of their values; --error-bounds shows them",
            ),
            (!self.on_boundary.is_empty(), boundary.as_str()),
            (
                self.splits_multiple,
                "the count cuts through a multiple eigenvalue, so only some of its copies are here; ask for more to get them all",
            ),
            (
                self.normalized_by_matrix,
                "the second matrix is indefinite, so the eigenvectors are normalized by the first: |xᴴAx| = 1",
            ),
            (
                is_unstable,
                "a negative frequency stands for a negative eigenvalue: that mode is unstable",
            ),
        ];
        notes.into_iter().filter(|note| note.0).map(|note| note.1.to_owned()).collect()
    }
}

/// Two digits that are still a bound.
fn rounded_up(bound: f64) -> String {
    let text = format!("{bound:.1e}");
    if text.parse().is_ok_and(|shown: f64| shown >= bound) {
        text
    } else {
        format!("{:.1e}", 1.05 * bound)
    }
}
