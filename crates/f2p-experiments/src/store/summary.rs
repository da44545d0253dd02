//! Rows without their histories: the stored form of ensembles and baselines.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::provenance::Provenance;
use super::record::Record;
use super::row::{self, Row};
use crate::error::Result;
use crate::files;
use crate::spec::{Identity, Spec};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Summary {
    /// That of the rows which name no other.
    pub matrix: Identity,
    pub provenance: Provenance,
    pub rows: Vec<Row>,
}

impl Summary {
    /// None if there are no records.
    pub(crate) fn of(spec: &Spec, records: &[Record]) -> Option<Self> {
        let last = records.last()?;
        Some(Self {
            matrix: last.matrix.clone(),
            provenance: last.provenance.clone(),
            rows: row::read_all(spec, records),
        })
    }

    /// None if there is no such file.
    pub(crate) fn read(path: &Path) -> Result<Option<Self>> {
        if !path.exists() {
            return Ok(None);
        }
        let mut summary: Self = files::read_json(path)?;
        for row in &mut summary.rows {
            row.matrix.get_or_insert_with(|| summary.matrix.clone());
            row.solver_hash.get_or_insert_with(|| summary.provenance.solver_hash.clone());
            // Release 0.1.0 did not store it, since its runs never stopped early.
            if row.iterations == 0 && row.has_answer() {
                row.iterations = row.max_it;
            }
        }
        Ok(Some(summary))
    }

    pub(crate) fn write(mut self, path: &Path, with_traces: bool) -> Result<()> {
        for row in &mut self.rows {
            row.matrix.take_if(|matrix| *matrix == self.matrix);
            row.solver_hash.take_if(|hash| *hash == self.provenance.solver_hash);
            row.trace.retain(|_| with_traces);
        }
        files::write_json(path, &self)
    }

    pub(crate) fn ensemble_path(experiment: &Path) -> PathBuf {
        experiment.join("ensemble.json")
    }
}

/// The seeds of `rows`, ascending, each once.
pub(crate) fn seeds<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<u64> {
    let seeds: std::collections::BTreeSet<u64> = rows.into_iter().map(|row| row.seed).collect();
    seeds.into_iter().collect()
}

/// The rows that are one reading of one case with different seeds, in the order of their first.
pub(crate) fn by_reading<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<Vec<&'a Row>> {
    let mut groups: Vec<Vec<&Row>> = Vec::new();
    for row in rows {
        match groups.iter_mut().find(|group| group[0].same_reading(row)) {
            Some(group) => group.push(row),
            None => groups.push(vec![row]),
        }
    }
    groups
}

/// The time of the runs behind `rows`: a run that is read twice counts once, at its longest.
pub(crate) fn seconds(rows: &[Row]) -> f64 {
    let mut runs = std::collections::BTreeMap::new();
    for row in rows {
        let longest: &mut f64 = runs.entry((row.case, row.window, row.seed)).or_default();
        *longest = longest.max(row.seconds);
    }
    runs.values().fold(0.0, |sum, seconds| sum + seconds)
}
