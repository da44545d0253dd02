//! Sets later rows beside earlier ones: a run beside its baseline, or one result beside another.

use std::fmt;

use f2p_plot::markup::plain;

use super::pairing::{self, Pair};
use super::rule::{self, Limits};
use crate::spec::{Check, Quantity};
use crate::store::record::FaultKind;
use crate::store::row::Row;

/// One way in which a run is worse than its baseline, or no longer comparable with it.
#[derive(Debug)]
pub struct Regression {
    place: String,
    change: String,
}

impl fmt::Display for Regression {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}: {}", self.place, self.change)
    }
}

/// What became of one row.
pub(crate) struct Change {
    /// The later row, or the earlier one if it has no partner.
    pub row: Row,
    pub old: Option<Row>,
    pub is_lost: bool,
    pub settings: Vec<String>,
    pub failures: Vec<String>,
    pub warnings: Vec<String>,
}

impl Change {
    fn of(pair: Pair) -> Option<Self> {
        let [old, new] = pair;
        let mut settings = Vec::new();
        if let [Some(old), Some(new)] = pair {
            settings = pairing::changed_parameters(&old.parameters, &new.parameters);
        }
        let (failures, warnings) = (Vec::new(), Vec::new());
        Some(Self {
            row: new.or(old)?.clone(),
            old: old.cloned(),
            is_lost: new.is_none(),
            settings,
            failures,
            warnings,
        })
    }

    /// Judges the later row by its fault, if it has one. Returns whether it has an answer as well as
    /// the earlier one, so that their figures can be compared.
    fn judge_faults(&mut self) -> bool {
        let earlier = self.old.as_ref().and_then(|old| old.fault.as_ref()).map(|fault| fault.kind);
        if let Some(fault) = self.row.fault.as_ref().filter(|_| !self.is_lost) {
            let is_worse = fault.kind != FaultKind::Skipped && earlier != Some(fault.kind);
            if is_worse { &mut self.failures } else { &mut self.warnings }.push(fault.sentence());
        }
        self.row.has_answer() && self.old.as_ref().is_none_or(Row::has_answer)
    }

    /// The earlier and the later value.
    pub(crate) fn values(&self, quantity: Quantity) -> [Option<f64>; 2] {
        let new = Some(&self.row).filter(|_| !self.is_lost);
        [self.old.as_ref(), new].map(|row| quantity.of(row?).number())
    }

    /// Later over earlier. Errors below `floor` are rounding, and count as `floor`.
    pub(crate) fn ratio(&self, quantity: Quantity, floor: f64) -> Option<f64> {
        let floor = if quantity.is_error() { floor } else { 0.0 };
        let [old, new] = self.values(quantity).map(|value| value.map(|value| value.max(floor)));
        Some(new? / old?).filter(|ratio| ratio.is_finite())
    }

    pub(crate) fn place(&self) -> String {
        let row = &self.row;
        let mut parts = vec![row.parameters.method.name().to_owned()];
        parts.extend(row.label.as_deref().map(plain));
        parts.push(Quantity::Interval.phrase(row));
        let options = Quantity::options([&row.parameters]);
        parts.extend(options.into_iter().map(|option| plain(&option.phrase(row))));
        if row.parameters.m > 0 {
            parts.push(format!(
                "m = {}, num_out = {}, max_it = {}",
                row.parameters.m, row.num_out, row.max_it
            ));
        }
        format!("case {} ({}, seed {})", row.case, parts.join(", "), row.seed)
    }
}

/// The rows of one experiment or baseline, the worst first.
pub(crate) struct Comparison {
    pub name: String,
    pub rule: Check,
    pub changes: Vec<Change>,
}

impl Comparison {
    /// A run beside its baseline, whose rows it must have, with their parameters and matrix.
    pub(crate) fn with_baseline(name: &str, rule: Check, old: &[Row], new: &[Row]) -> Self {
        let judge = |mut change: Change| {
            let has_answers = change.judge_faults();
            let Change { row, old, is_lost, settings, failures, warnings } = &mut change;
            match old {
                Some(_) if *is_lost => failures.push("the run has no such row".into()),
                _ if !has_answers => {}
                None => warnings.push("it is new, and is not judged until it is blessed".into()),
                Some(old) => {
                    if !settings.is_empty() && old.parameters.same_rows(&row.parameters) {
                        warnings.push(format!("computed in another way ({})", settings.join(", ")));
                    } else if !settings.is_empty() {
                        failures.push(format!(
                            "its parameters have changed since the baseline was blessed ({})",
                            settings.join(", ")
                        ));
                    }
                    if old.content() != row.content() {
                        failures.push(format!(
                            "the matrix was {}, now {}",
                            old.content(),
                            row.content()
                        ));
                    }
                    failures.extend(rule::failures(&rule, old, row, true));
                }
            }
            change
        };
        Self::sorted(
            name,
            rule,
            pairing::exact(old, new).into_iter().filter_map(Change::of).map(judge),
        )
    }

    /// Two results, whose settings may differ on purpose.
    pub(crate) fn between(name: &str, rule: Check, old: &[Row], new: &[Row]) -> Self {
        let judge = |mut change: Change| {
            let has_answers = change.judge_faults();
            let Change { row, old, is_lost, settings, failures, .. } = &mut change;
            match old {
                None => {}
                _ if !has_answers => {}
                Some(_) if *is_lost => failures.push("B has no such row".into()),
                Some(old) => {
                    if old.seed != row.seed {
                        settings.push(format!("seed {} → {}", old.seed, row.seed));
                    }
                    if old.content() != row.content() {
                        let [was, is] = [&*old, &*row].map(|row| Quantity::Matrix.phrase(row));
                        settings.push(if was == is {
                            "the matrix's entries".into()
                        } else {
                            format!("matrix {was} → {is}")
                        });
                    }
                    failures.extend(rule::failures(&rule, old, row, settings.is_empty()));
                }
            }
            change
        };
        Self::sorted(
            name,
            rule,
            pairing::nearest(old, new).into_iter().filter_map(Change::of).map(judge),
        )
    }

    fn sorted(name: &str, rule: Check, changes: impl Iterator<Item = Change>) -> Self {
        let mut comparison = Self { name: name.into(), rule, changes: Vec::new() };
        let mut changes: Vec<Change> = changes.collect();
        changes.sort_by(|x, y| comparison.badness(y).total_cmp(&comparison.badness(x)));
        changes.sort_by_key(|change| change.failures.is_empty());
        comparison.changes = changes;
        comparison
    }

    /// The larger of the ratios of τ_r and of τ_λ.
    pub(crate) fn badness(&self, change: &Change) -> f64 {
        let ratios =
            [Quantity::TauR, Quantity::TauLambda].map(|error| change.ratio(error, self.rule.floor));
        ratios.into_iter().flatten().reduce(f64::max).unwrap_or(1.0)
    }

    pub(crate) fn regressions(&self) -> Vec<Regression> {
        let mut all = Vec::new();
        for change in &self.changes {
            let place = format!("{} {}", self.name, change.place());
            all.extend(
                change
                    .failures
                    .iter()
                    .map(|failure| Regression { place: place.clone(), change: plain(failure) }),
            );
        }
        all
    }

    /// How many rows' τ_r improved by so much that the way back would fail.
    pub(crate) fn improved(&self) -> usize {
        let has_improved = |change: &&Change| {
            let limit = Limits::of(&self.rule, &change.row).tau_r;
            change.values(Quantity::TauR)[0].zip(limit).is_some_and(|(old, limit)| old > limit)
        };
        self.changes.iter().filter(has_improved).count()
    }
}
