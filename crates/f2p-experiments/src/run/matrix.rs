//! An experiment's matrix, checked by content.

use f2p::sprs::CsMat;
use f2p_matrices::{Fingerprint, Loaded, Loader, Source};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::spec::MatrixSpec;

/// Which matrix a run used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Identity {
    pub source: String,
    pub n: usize,
    pub nonzeros: usize,
    pub trace: f64,
    pub frobenius: f64,
    pub hash: String,
}

pub(crate) struct Matrix {
    pub entries: CsMat<f64>,
    pub identity: Identity,
    /// What the reader assumed or repaired.
    pub notes: Vec<String>,
}

impl Matrix {
    pub(crate) fn load(spec: &MatrixSpec, source: &Source, loader: &Loader) -> Result<Self> {
        let Loaded { matrix: entries, notes, .. } = loader.load(source)?;
        let fingerprint = Fingerprint::of(&entries);
        let identity = Identity {
            source: spec.source.get_ref().clone(),
            n: fingerprint.n,
            nonzeros: fingerprint.nonzeros,
            trace: fingerprint.trace,
            frobenius: fingerprint.frobenius,
            hash: fingerprint.hash,
        };
        match spec.mismatch(&identity) {
            None => Ok(Self { entries, identity, notes }),
            Some(mismatch) => Err(Error::Request(format!(
                "{} is not the matrix that the spec describes: {mismatch}. Supply the right \
                 matrix, or correct the spec's [matrix] section",
                identity.source
            ))),
        }
    }

    /// The diagonal, if nothing lies off it.
    pub(crate) fn diagonal(&self) -> Option<Vec<f64>> {
        let mut diagonal = vec![0.0; self.entries.rows()];
        for (&entry, (row, column)) in &self.entries {
            if row == column {
                diagonal[row] = entry;
            } else if entry != 0.0 {
                return None;
            }
        }
        Some(diagonal)
    }
}
