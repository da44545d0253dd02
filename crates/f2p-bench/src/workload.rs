//! One matrix of a benchmark's spec, with the cases that run on it.

use std::path::{Path, PathBuf};

use f2p::sprs::CsMat;
use f2p_experiments::Spec;
use f2p_matrices::{AnyMatrix, Loader};
use toml::{Table, Value};

use crate::Result;

#[derive(Clone)]
pub struct Workload {
    /// The file that it is a part of.
    pub path: PathBuf,
    /// Its entry of that file's `matrix`.
    pub matrix: Table,
    /// The rest of a spec that has no other matrix.
    pub rest: Table,
}

impl Workload {
    pub fn name(&self) -> &str {
        self.key("label").unwrap_or_default()
    }

    pub fn source(&self) -> &str {
        self.key("source").unwrap_or_default()
    }

    pub fn key(&self, key: &str) -> Option<&str> {
        self.matrix.get(key).and_then(Value::as_str)
    }

    pub fn set(&mut self, key: &str, value: impl AsRef<Path>) {
        self.matrix.insert(key.into(), value.as_ref().to_string_lossy().as_ref().into());
    }

    pub fn text(&self) -> String {
        let mut whole = self.rest.clone();
        whole.insert("matrix".into(), self.matrix.clone().into());
        whole.to_string()
    }

    pub fn spec(&self) -> Result<Spec> {
        Ok(Spec::parse(&self.path, &self.text())?)
    }
}

pub fn load(matrix: &str) -> Result<CsMat<f64>> {
    Ok(Loader::from_env().load(&matrix.parse()?)?.matrix)
}

pub fn load_any(matrix: &str) -> Result<AnyMatrix> {
    Ok(Loader::from_env().load_any(&matrix.parse()?)?.matrix)
}
