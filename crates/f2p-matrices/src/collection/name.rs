//! Names of collection matrices, and the credit that goes with them.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// `Group/Name` or a bare `Name`.
///
/// Each part has only letters, digits, `_` and `-`, so a name cannot leave a folder or alter a URL.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CollectionName {
    group: Option<String>,
    name: String,
}

impl CollectionName {
    /// The group, unless the name is bare.
    pub fn group(&self) -> Option<&str> {
        self.group.as_deref()
    }

    /// The name without its group.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl FromStr for CollectionName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_word = |part: &str| {
            (1..=100).contains(&part.len())
                && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
        };
        let (group, name) = match text.split_once('/') {
            Some((group, name)) => (Some(group), name),
            None => (None, text),
        };
        if group.is_none_or(is_word) && is_word(name) {
            return Ok(Self { group: group.map(Into::into), name: name.into() });
        }
        let cause = "a collection name is Group/Name or Name, of letters, digits, `_` and `-`";
        Err(Error::BadSource { text: text.into(), cause: cause.into() })
    }
}

impl fmt::Display for CollectionName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.group {
            Some(group) => f.pad(&format!("{group}/{}", self.name)),
            None => f.pad(&self.name),
        }
    }
}

/// Whom to credit for a collection matrix. It displays with the licence and what to cite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Credit {
    /// The name with its group.
    pub name: CollectionName,
    /// The matrix's author, if its file names one.
    pub author: Option<String>,
}

impl fmt::Display for Credit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let author = self.author.as_ref().map(|name| format!(" (by {name})")).unwrap_or_default();
        write!(
            f,
            "{}{author} is from the SuiteSparse Matrix Collection, licence CC-BY 4.0. Cite Davis and \
             Hu 2011 (doi:10.1145/2049662.2049663) and Kolodziej et al. 2019 (doi:10.21105/joss.01244).",
            self.name
        )
    }
}
