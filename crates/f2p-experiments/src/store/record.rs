//! What a run leaves behind: all that is needed to repeat it and to report on it.

use std::path::{Path, PathBuf};

use f2p::paper::Iteration;
use serde::{Deserialize, Serialize};

use super::provenance::Provenance;
use crate::error::Result;
use crate::files;
use crate::method::journal::{Contour, Cost};
use crate::spec::{EigenvectorPlot, Identity, Parameters};

/// The largest order that is solved densely: 800 MB and a minute or two. Beyond it, a model run has
/// only a part of the spectrum.
pub(crate) const DENSE_LIMIT: usize = 10_000;

/// One case of a spec, run with one seed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    /// Counted from 1 in the spec's order.
    pub case: usize,
    pub seed: u64,
    pub parameters: Parameters,
    pub matrix: Identity,
    pub provenance: Provenance,
    /// Not known for the records of release 0.1.0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference_source: Option<ReferenceSource>,
    /// What a program's log is called among the cached runs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub log: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sweep: Option<SweepOutcome>,
    /// One, unless the case is a sweep.
    pub windows: Vec<Window>,
}

impl Record {
    pub(crate) fn folder(experiment: &Path) -> PathBuf {
        experiment.join("records")
    }

    pub(crate) fn path(&self, experiment: &Path) -> PathBuf {
        Self::folder(experiment).join(format!("case-{:02}.seed-{}.json", self.case, self.seed))
    }

    pub(crate) fn log_path(&self, experiment: &Path) -> PathBuf {
        experiment.join("logs").join(format!("case-{:02}.seed-{}.log", self.case, self.seed))
    }

    pub(crate) fn fault(&self) -> Option<&Fault> {
        self.windows.iter().find_map(|window| window.fault.as_ref())
    }

    pub(crate) fn has_answer(&self) -> bool {
        self.fault().is_none_or(|fault| fault.kind == FaultKind::Belied)
    }

    /// Whether its vectors, residuals and costs are those of a pencil's standard form.
    pub(crate) fn is_of_standard_form(&self) -> bool {
        self.matrix.mass.is_some()
            && self.parameters.has_filter()
            && self.windows.iter().all(|window| !window.is_unreduced)
    }

    pub(crate) fn paths(experiment: &Path) -> Result<Vec<PathBuf>> {
        let mut paths = files::with_extension(&Self::folder(experiment), "json")?;
        paths.retain(|path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            name.starts_with("case-") && name.contains(".seed-")
        });
        Ok(paths)
    }

    /// An experiment's records, by seed and then by case.
    pub(crate) fn read_all(experiment: &Path) -> Result<Vec<Self>> {
        let paths = Self::paths(experiment)?;
        let mut records =
            paths.iter().map(|path| files::read_json(path)).collect::<Result<Vec<Self>>>()?;
        records.sort_by_key(|record| (record.seed, record.case));
        Ok(records)
    }
}

/// Where the eigenvalues that a run is measured against came from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ReferenceSource {
    Diagonal,
    Dense,
    /// An answer of the automatic solver that was both complete and certified.
    Certified,
    /// One that was complete, where the spec asks for no more.
    Uncertified,
    /// A file that the spec names.
    File,
}

/// What is amiss with a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fault {
    pub kind: FaultKind,
    /// One line, and then the end of any log.
    pub cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FaultKind {
    Failed,
    /// At its time limit.
    Stopped,
    /// The method was unavailable.
    Skipped,
    /// It has an answer, which is not what the method reported.
    #[serde(rename = "misreported")]
    Belied,
}

impl FaultKind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Failed => "failed",
            Self::Stopped => "stopped",
            Self::Skipped => "skipped",
            Self::Belied => "misreported",
        }
    }

    pub(crate) fn is_failure(self) -> bool {
        matches!(self, Self::Failed | Self::Stopped)
    }
}

impl Fault {
    /// The kind and the whole cause.
    pub(crate) fn sentence(&self) -> String {
        let remedy = if self.kind == FaultKind::Belied {
            "; the row shows the measured figures"
        } else {
            ""
        };
        format!("{}: {}{remedy}", self.kind.name(), self.cause)
    }
}

/// One run of a method. It has no history if it has no answer.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Window {
    /// For the lowest, highest or nearest pairs, one that just holds the true ones.
    pub interval: [f64; 2],
    /// The true number of eigenvalues in the interval.
    pub s: usize,
    /// The `num_out` largest true eigenvalues below the interval's upper end, descending.
    pub reference: Vec<f64>,
    pub mu: f64,
    pub krylov: Option<KrylovSteps>,
    /// The time to expand the filter, or to factor what an earlier case had not.
    pub setup_seconds: f64,
    pub history: Vec<Step>,
    /// Why the answer is partial.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shortfall: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fault: Option<Fault>,
    /// Of resident memory.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peak_bytes: Option<u64>,
    /// A program's version, or the automatic solver's choice of engine.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    /// Whether the method was told the count of the true answer, and where it lies.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub was_hinted: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub contour: Option<Contour>,
    /// Whether a filter's method ran on a pencil as it is, and not on its standard form.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_unreduced: bool,
    /// This and the pictures are kept only if a figure shows them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub density: Option<Histogram>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pictures: Vec<Picture>,
}

/// The eigenvalues near the interval, in bins.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Histogram {
    pub edges: Vec<f64>,
    pub counts: Vec<f64>,
    /// Counted by inertia, and not estimated.
    pub is_exact: bool,
}

/// An eigenvector on its grid.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Picture {
    pub plot: EigenvectorPlot,
    pub value: f64,
    /// Of a grid with three sides, the plane that holds most of the vector, counted from 0.
    pub plane: usize,
    /// The points that a cell spans along each side.
    pub step: usize,
    /// Whether the cells are entries, and not their sizes.
    pub is_signed: bool,
    /// Row by row.
    pub cells: Vec<Vec<f64>>,
}

/// The paper's #iter: the steps of the slowest Krylov solve.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct KrylovSteps {
    pub steps: usize,
    /// How many start columns were solved for; none if this covers every solve of the run.
    pub sample: Option<usize>,
}

/// One outer iteration.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Step {
    /// The `num_out` largest Ritz values in the interval, descending.
    pub values: Vec<f64>,
    pub residuals: Vec<f64>,
    pub power_steps: usize,
    pub cost: Cost,
}

impl Window {
    /// Whether a spurious Ritz value ever stood above a pair that had converged to `tol`. That
    /// pair is then larger than the true eigenvalue of its rank.
    pub(crate) fn had_spurious_value(&self, tol: f64) -> bool {
        let slack = tol.sqrt() * (self.interval[1] - self.interval[0]);
        self.history.iter().any(|step| {
            let mut pairs = step.values.iter().zip(&step.residuals).zip(&self.reference);
            pairs.any(|((value, &residual), exact)| residual <= tol && value - exact > slack)
        })
    }
}

impl Step {
    /// The stored form of an iteration; none if a number in it is not finite.
    pub(crate) fn new(iteration: &Iteration, num_out: usize, cost: Cost) -> Option<Self> {
        let values: Vec<f64> = iteration.values.iter().take(num_out).copied().collect();
        let residuals = iteration.residuals.iter().take(num_out);
        let residuals: Vec<f64> = residuals.map(|&residual| round(residual, 6)).collect();
        let finite = values.iter().chain(&residuals).all(|number| number.is_finite());
        finite.then(|| Self {
            values,
            residuals,
            power_steps: iteration.power_steps,
            cost: Cost { seconds: round(cost.seconds, 5), ..cost },
        })
    }

    pub(crate) fn iteration(&self) -> Iteration {
        Iteration::new(self.values.clone(), self.residuals.clone(), self.power_steps)
    }
}

/// What the windows of a sweep found together.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SweepOutcome {
    /// Whether the sweep reached the interval's lower end.
    pub reached_end: bool,
    /// The distinct computed eigenvalues in the interval, descending.
    pub values: Vec<f64>,
    /// The true ones, descending.
    pub reference: Vec<f64>,
    /// The paper's ortho_ij between windows i and j.
    pub orthogonality: Vec<Vec<f64>>,
}

/// `number` to `digits` significant decimal digits.
pub(crate) fn round(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}
