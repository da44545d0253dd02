//! The stored form of a plan.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::request::Request;

#[derive(Serialize, Deserialize)]
pub(crate) struct Content {
    pub solver_hash: String,
    pub request: Request,
    pub experiments: Vec<Experiment>,
    pub tasks: Vec<Task>,
}

/// A spec as it was when the plan was made.
#[derive(Serialize, Deserialize)]
pub(crate) struct Experiment {
    pub path: PathBuf,
    pub text: String,
    /// Those of several matrices are parted by commas.
    pub matrix_hash: String,
    /// The fingerprints of the methods that the study adds, likewise.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub method_hash: String,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Task {
    pub name: String,
    pub experiment: usize,
    pub case: usize,
    pub seed: u64,
}
