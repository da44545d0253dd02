use std::{io, path::PathBuf};

/// Why a benchmark could not be run, or its result is not to be trusted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The solver refused.
    #[error(transparent)]
    Solver(#[from] f2p::Error),
    /// A matrix could not be had.
    #[error(transparent)]
    Matrix(#[from] f2p_matrices::Error),
    /// The harness refused a spec, or could not run it.
    #[error(transparent)]
    Harness(#[from] f2p_experiments::Error),
    /// A figure could not be saved.
    #[error(transparent)]
    Figure(#[from] f2p_plot::Error),
    /// A worker's job or report is malformed.
    #[error("cannot exchange data with a worker: {0}")]
    Protocol(#[from] serde_json::Error),
    /// A file could not be read or written, or a program not started.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file or program.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The flags ask for something that is not there.
    #[error("{0}")]
    Usage(String),
    /// Our own solver gave no verified answer.
    #[error("no verified answer: {0}")]
    Unverified(String),
}

impl Error {
    pub(crate) fn file(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::File { path: path.into(), cause }
    }
}
