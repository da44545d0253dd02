//! What can go wrong between a spec and its report.

use std::path::{Path, PathBuf};

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// A failure, displayed with its cause and remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A mistake in a spec.
    #[error("{}:{line}: {message}\n{line:>5} | {excerpt}", path.display())]
    #[non_exhaustive]
    Spec {
        /// The spec's file.
        path: PathBuf,
        /// The line of the mistake, counted from 1.
        line: usize,
        /// That line's text.
        excerpt: String,
        /// What is wrong.
        message: String,
    },
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        cause: std::io::Error,
    },
    /// A stored file is damaged, or has a newer format.
    #[error("{}: {message}", path.display())]
    #[non_exhaustive]
    Format {
        /// The file.
        path: PathBuf,
        /// What is wrong.
        message: String,
    },
    /// The request cannot be carried out as it stands.
    #[error("{0}")]
    Request(String),
    /// A case was still running at its `time_limit`.
    #[error("it was stopped at its time limit of {seconds} s")]
    #[non_exhaustive]
    TimeLimit {
        /// The limit.
        seconds: f64,
    },
    /// Some cases failed. The others were run, stored and rendered.
    #[error("{} case{} failed:\n{}", cases.len(), if cases.len() == 1 { "" } else { "s" }, cases.join("\n"))]
    #[non_exhaustive]
    Failed {
        /// Each with its cause.
        cases: Vec<String>,
    },
    /// The matrix could not be had.
    #[error(transparent)]
    Matrix(#[from] f2p_matrices::Error),
    /// A figure could not be drawn.
    #[error(transparent)]
    Figure(#[from] f2p_plot::Error),
    /// The tasks could not be run on the cluster.
    #[error(transparent)]
    Cluster(#[from] f2p_cluster::Error),
    /// The solver refused or failed.
    #[error(transparent)]
    Solver(#[from] f2p::Error),
}

/// Attaches the path to an I/O error.
pub(crate) fn at(path: &Path) -> impl FnOnce(std::io::Error) -> Error {
    move |cause| Error::File { path: path.to_owned(), cause }
}

/// Says that `given` is no known `kind`, and which name was meant if one is near.
pub(crate) fn unknown_name(kind: &str, given: &str, known: &[impl AsRef<str>]) -> String {
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    if known.is_empty() {
        return format!("unknown {kind} `{given}`; there are none");
    }
    let lowercase: String = given.to_lowercase().chars().take(100).collect();
    let edits = |name: &str| strsim::damerau_levenshtein(&lowercase, &name.to_lowercase());
    let is_near = |name: &&&str| {
        let (shorter, longer) = (name.len().min(given.len()), name.len().max(given.len()));
        let abbreviates = lowercase.starts_with(**name) || name.starts_with(&lowercase);
        4 * edits(name) <= longer + usize::from(longer > 2) || abbreviates && shorter >= 3
    };
    let nearest = known.iter().filter(is_near).min_by_key(|name| edits(name));
    let guess = nearest.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default();
    format!("unknown {kind} `{given}`{guess} (valid: {})", known.join(", "))
}
