//! The changes to a spec that the command line asks for.

use serde::{Deserialize, Serialize};

use super::method_name::MethodName;
use super::parameters::{Engine, Parameters};

/// Departures from a spec. A run with any of them never replaces committed results.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overrides {
    /// The engine of every case.
    pub engine: Option<Engine>,
    /// The seed, or an ensemble's first.
    pub seed: Option<u64>,
    /// The number of consecutive seeds to run.
    pub seeds: Option<u64>,
    /// The cases to run, counted from 1; all of them if empty.
    pub cases: Vec<usize>,
    /// The number of outer iterations of every case.
    pub max_it: Option<usize>,
    /// Turns off `recycle` and `condense`, so that the work is that of the paper's method.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub as_printed: bool,
}

impl Overrides {
    /// These, and `base`'s where they are not set.
    pub(super) fn or(&self, base: &Self) -> Self {
        Self {
            engine: self.engine.or(base.engine),
            seed: self.seed.or(base.seed),
            seeds: self.seeds.or(base.seeds),
            cases: if self.cases.is_empty() { &base.cases } else { &self.cases }.clone(),
            max_it: self.max_it.or(base.max_it),
            as_printed: self.as_printed || base.as_printed,
        }
    }

    /// `case` as it is run. The automatic solver has no length, and only two of the engines.
    pub(crate) fn apply(&self, case: &Parameters) -> Parameters {
        let is_auto = case.method == MethodName::AUTO;
        let suits = |engine: &Engine| match is_auto {
            true => engine.suits_auto(),
            false => case.has_filter() && *engine != Engine::Auto,
        };
        let engine = self.engine.filter(suits).unwrap_or(case.engine);
        Parameters {
            engine,
            recycle: case.recycle && engine.can_recycle() && !self.as_printed,
            condense: case.condense && engine == Engine::Diagonal && !self.as_printed,
            max_it: self.max_it.filter(|_| !is_auto).unwrap_or(case.max_it),
            ..case.clone()
        }
    }
}
