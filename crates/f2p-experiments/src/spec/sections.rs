//! The sections of a spec that describe its tables, claims and checks.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::combination::Columns;
use super::condition::Condition;
use super::method_name::MethodName;
use super::parameters::Parameters;
use super::quantity::Quantity;
use super::selection::Selection;

/// `[[table]]`: one reading of the runs, its layout, and the paper's figures for it.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Table {
    pub name: Spanned<String>,
    #[serde(default)]
    pub caption: Option<Spanned<String>>,
    /// Overrides that of `[style]`.
    pub math: Option<bool>,
    #[serde(default)]
    pub cases: Selection,
    pub max_it: Option<Spanned<usize>>,
    pub num_out: Option<Spanned<Columns>>,
    #[serde(default)]
    pub(super) columns: Vec<Spanned<Quantity>>,
    /// The author's own, by the name of the quantity.
    #[serde(default)]
    pub(super) headings: BTreeMap<String, Spanned<String>>,
    /// Panels, one below the other, of methods that stand side by side.
    #[serde(default)]
    pub panels: Vec<Vec<MethodName>>,
    #[serde(default)]
    pub paper: Vec<PaperRow>,
    /// The paper's ortho_ij, if the table's case is a sweep.
    #[serde(default)]
    pub paper_orthogonality: Vec<Vec<f64>>,
}

impl Table {
    pub(super) fn of_all_cases() -> Self {
        Self {
            name: Spanned::new(0..0, "results".into()),
            caption: None,
            math: None,
            cases: Selection::default(),
            max_it: None,
            num_out: None,
            columns: Vec::new(),
            headings: BTreeMap::new(),
            panels: Vec::new(),
            paper: Vec::new(),
            paper_orthogonality: Vec::new(),
        }
    }

    pub(crate) fn columns(&self) -> Vec<Quantity> {
        self.columns.iter().map(|column| *column.get_ref()).collect()
    }

    /// What readers see above the column of `quantity`.
    pub(crate) fn heading(&self, quantity: Quantity) -> String {
        let own = self.headings.iter().find(|(name, _)| Quantity::named(name) == quantity);
        own.map_or_else(|| quantity.symbol(), |(_, heading)| heading.get_ref().clone())
    }

    /// The `num_out` and `max_it` with which this table reads a run.
    pub(crate) fn reading(&self, run: &Parameters) -> (usize, usize) {
        let fewer = self.num_out.as_ref().filter(|_| run.can_show_fewer());
        let num_out =
            fewer.map_or(run.num_out, |columns| columns.get_ref().of(run.m).min(run.num_out));
        let max_it = self.max_it.as_ref().map_or(run.max_it, |cut| run.max_it.min(*cut.get_ref()));
        (num_out, max_it)
    }
}

/// One row of a table of the paper.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PaperRow {
    pub case: Spanned<usize>,
    /// The window, if the case is a sweep.
    pub interval: Option<[f64; 2]>,
    pub s: Option<usize>,
    pub eig_out: Option<usize>,
    pub tau_r: Option<f64>,
    pub tau_lambda: Option<f64>,
    pub bicg_iter: Option<usize>,
    pub power_steps: Option<usize>,
    pub smallest: Option<f64>,
    pub largest: Option<f64>,
}

/// `[[claim]]`: a statement that every chosen row must bear out.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Claim {
    pub text: Spanned<String>,
    pub table: Option<Spanned<String>>,
    #[serde(default)]
    pub cases: Selection,
    pub when: Option<Spanned<Condition>>,
    pub expect: Spanned<Condition>,
    /// The table of the rows that `other.` refers to; by default the claim's own.
    pub other_table: Option<Spanned<String>>,
    /// Their cases, one for each of `cases`; by default the same ones.
    pub other_cases: Option<Spanned<Vec<usize>>>,
}

/// `[check]`: how `check` compares a run with its baseline.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Check {
    /// Whether `check` runs this spec when given no names.
    pub quick: bool,
    pub ratio: f64,
    pub floor: f64,
}

impl Default for Check {
    fn default() -> Self {
        Self { quick: false, ratio: 3.0, floor: 1e-11 }
    }
}
