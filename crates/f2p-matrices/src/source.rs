//! The ways to name a matrix.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::{CollectionName, Error, Generator, Result};

/// Where a matrix comes from.
///
/// Text is read as the first of these that fits: `-`; a file that exists; a generator such as
/// `laplace:50x50`; a collection name such as `PARSEC/Na5` or `Na5`; any other path.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// A file. `FILE:NAME` picks one variable of a MATLAB file or one member of an archive.
    File(PathBuf),
    /// Standard input.
    Stdin,
    /// A matrix of the SuiteSparse Matrix Collection.
    Collection(CollectionName),
    /// A generated matrix.
    Generated(Generator),
}

impl Source {
    /// Parses `text`, taking a relative path from the folder `base`.
    pub fn parse_in(text: &str, base: &Path) -> Result<Self> {
        let path = base.join(text);
        if text.trim().is_empty() {
            Err(Error::BadSource {
                text: text.into(),
                cause: "give a file, a collection name (PARSEC/Na5) or a generator (laplace:50x50)"
                    .into(),
            })
        } else if text == "-" {
            Ok(Self::Stdin)
        } else if path.exists() && !path.is_dir() {
            Ok(Self::File(path))
        } else if Generator::is_meant_by(text) {
            text.parse().map(Self::Generated).or_else(|error| match split_selector(&path) {
                Some(_) => Ok(Self::File(path)),
                None => Err(error),
            })
        } else {
            Ok(text.parse().map_or(Self::File(path), Self::Collection))
        }
    }
}

/// Splits `FILE:NAME`, if that file exists and the whole path does not.
pub(crate) fn split_selector(path: &Path) -> Option<(&Path, &str)> {
    let (file, name) = path.to_str()?.rsplit_once(':')?;
    (!path.exists() && Path::new(file).is_file()).then_some((file.as_ref(), name))
}

impl FromStr for Source {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_in(text, Path::new(""))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Stdin => f.pad("-"),
            Self::Collection(name) => name.fmt(f),
            Self::Generated(generator) => generator.fmt(f),
        }
    }
}
