//! `[as_run]`: what the copy of a spec needs in order to run as the original did.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::overrides::Overrides;
use super::parameters::Engine;

const PREFACE: &str =
    "# How this spec was run: where its paths start, and the flags that changed it.";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct AsRun {
    /// The original's folder, from the copy's.
    folder: String,
    engine: Option<Engine>,
    seed: Option<u64>,
    seeds: Option<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cases: Vec<usize>,
    max_it: Option<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    as_printed: bool,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    moved: BTreeMap<String, String>,
}

impl AsRun {
    pub(crate) fn new(folder: String, moved: BTreeMap<String, String>, flags: &Overrides) -> Self {
        let Overrides { engine, seed, seeds, cases, max_it, as_printed } = flags.clone();
        Self { folder, engine, seed, seeds, cases, max_it, as_printed, moved }
    }

    /// The original's folder, the files that were moved, and the flags.
    pub(super) fn into_parts(self) -> (String, BTreeMap<String, String>, Overrides) {
        let Self { folder, engine, seed, seeds, cases, max_it, as_printed, moved } = self;
        (folder, moved, Overrides { engine, seed, seeds, cases, max_it, as_printed })
    }

    /// The spec in `text` with this section in the place of any that it has.
    pub(crate) fn added_to(&self, text: &str) -> String {
        let mut is_inside = false;
        let is_kept = |line: &&str| {
            let line = line.trim();
            if line.starts_with('[') && !line.contains('=') {
                is_inside = line.starts_with("[as_run]") || line.starts_with("[as_run.");
            }
            !is_inside && line != PREFACE
        };
        let kept: String = text.split_inclusive('\n').filter(is_kept).collect();
        // Text, numbers and lists of them cannot fail to be written.
        let section = toml::to_string(&BTreeMap::from([("as_run", self)])).unwrap_or_default();
        format!("{}\n\n{PREFACE}\n{section}", kept.trim_end())
    }
}
