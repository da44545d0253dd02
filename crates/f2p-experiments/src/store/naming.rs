//! Names rows by as few settings as tell them apart.

use std::collections::{BTreeMap, BTreeSet};

use super::cell::Cell;
use super::row::Row;
use crate::spec::Quantity;

impl Quantity {
    pub(crate) fn settings_of(rows: &[&Row]) -> Vec<Self> {
        Self::settings(rows.iter().map(|row| &row.parameters))
    }

    /// The first few settings that tell `rows` apart, given that those in `known` are shown.
    pub(crate) fn distinguishing(rows: &[&Row], known: &[Self]) -> Vec<Self> {
        Self::choose(rows, known, &Self::settings_of(rows))
    }

    fn choose(rows: &[&Row], known: &[Self], candidates: &[Self]) -> Vec<Self> {
        let groups = |settings: &[Self]| {
            let shown = || known.iter().filter(|quantity| quantity.is_setting()).chain(settings);
            let key = |row: &&Row| shown().map(|setting| setting.of(row).csv()).collect();
            rows.iter().map(key).collect::<BTreeSet<Vec<String>>>().len()
        };
        let mut chosen = Vec::new();
        for &setting in candidates {
            let before = groups(&chosen);
            chosen.push(setting);
            if groups(&chosen) == before {
                chosen.pop();
            }
        }
        chosen
    }

    /// A name for each of `rows`, where the settings in `known` are shown elsewhere.
    pub(crate) fn names(rows: &[&Row], known: &[Self]) -> Vec<String> {
        Self::names_among(rows, known, &Self::settings_of(rows))
    }

    /// Each row's label, with those of `candidates` that tell it from others of that label.
    pub(crate) fn names_among(rows: &[&Row], known: &[Self], candidates: &[Self]) -> Vec<String> {
        let shows_labels = candidates.contains(&Self::Label) && !known.contains(&Self::Label);
        let label = |row: &Row| row.label.clone().filter(|_| shows_labels);
        let mut groups: BTreeMap<Option<String>, Vec<&Row>> = BTreeMap::new();
        rows.iter().for_each(|&row| groups.entry(label(row)).or_default().push(row));
        let has_labels = groups.len() > 1;
        let settings = |(label, group): (Option<String>, Vec<&Row>)| {
            let mut settings = Self::choose(&group, known, candidates);
            if label.is_some() {
                settings.insert(0, Self::Label);
            } else if has_labels && !settings.contains(&Self::Method) {
                settings.insert(0, Self::Method);
            }
            (label, settings)
        };
        let settings: BTreeMap<_, _> = groups.into_iter().map(settings).collect();
        let spans_matrices = known.contains(&Self::Matrix) && Self::Matrix.varies(rows);
        let name = |row: &&Row| match &settings[&label(row)][..] {
            // A case has another number on each matrix, but keeps its place among its likes.
            [settings @ .., Self::Case] if spans_matrices => {
                let is_alike = |other: &Row| {
                    let mut shown = known.iter().filter(|known| known.is_setting()).chain(settings);
                    label(other) == label(row) && shown.all(|key| key.of(other) == key.of(row))
                };
                let earlier = rows.iter().filter(|other| other.case < row.case && is_alike(other));
                let place = 1 + earlier.map(|other| other.case).collect::<BTreeSet<_>>().len();
                match Self::label(settings, row) {
                    name if name.is_empty() => format!("({place})"),
                    name if place > 1 => format!("{name} ({place})"),
                    name => name,
                }
            }
            settings => Self::label(settings, row),
        };
        rows.iter().map(name).collect()
    }

    /// Whether this differs among those of `rows` that it applies to.
    pub(crate) fn varies(self, rows: &[&Row]) -> bool {
        let relevant = rows.iter().filter(|row| self.applies_to(&row.parameters));
        let mut values = relevant.map(|row| self.of(row));
        values.next().is_some_and(|first| values.any(|value| value != first))
    }

    /// This quantity of `row` as a phrase: `FEAST`, `(11.8, 12)` or `m = 70`.
    pub(crate) fn phrase(self, row: &Row) -> String {
        match (self, self.of(row)) {
            (_, Cell::Missing) => format!("no {}", self.name()),
            (Self::Case, value) => format!("case {}", value.marked_up()),
            (Self::MPerS, value) if row.parameters.relative.is_some() => {
                format!("{} = {} (true {})", self.symbol(), value.csv(), Self::S.symbol())
            }
            (Self::Choice(_), value) => format!("{} = {}", self.symbol(), value.csv()),
            (_, Cell::Flag(flag)) => format!("{} = {flag}", self.name()),
            (_, value) if self.is_number() => format!("{} = {}", self.symbol(), value.marked_up()),
            (_, value) => value.marked_up(),
        }
    }

    pub(crate) fn label(settings: &[Self], row: &Row) -> String {
        let relevant = settings.iter().filter(|setting| setting.applies_to(&row.parameters));
        relevant.map(|setting| setting.phrase(row)).collect::<Vec<_>>().join(", ")
    }
}
