//! Where the paths in a spec lead.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::files;

/// The folder in which a spec was written, and in which its programs run.
#[derive(Clone, Debug)]
pub(crate) struct Folder {
    pub path: PathBuf,
    /// The files that a bundle took in from absolute paths, and where it put them.
    pub moved: BTreeMap<String, String>,
}

impl Folder {
    /// A path as the spec has it, or its new place if it was moved.
    pub(crate) fn current<'a>(&'a self, written: &'a str) -> &'a str {
        self.moved.get(written).map_or(written, String::as_str)
    }

    pub(crate) fn join(&self, written: &str) -> PathBuf {
        self.path.join(self.current(written))
    }

    pub(crate) fn absolute(&self) -> PathBuf {
        files::resolve(&Path::new(".").join(&self.path))
    }
}
