use std::{fmt::Display, io, path::PathBuf};

/// Why a figure could not be made or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file name does not end in a format that this build writes.
    #[error("cannot tell the figure format of {}: end the name in {supported}", path.display())]
    #[non_exhaustive]
    UnknownFormat {
        /// The file asked for.
        path: PathBuf,
        /// The endings that would work.
        supported: &'static str,
    },
    /// The file could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file asked for.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// Drawing or converting failed.
    #[error("cannot draw the figure: {0}")]
    Draw(String),
}

impl Error {
    pub(crate) fn draw(cause: impl Display) -> Self {
        Self::Draw(cause.to_string())
    }
}
