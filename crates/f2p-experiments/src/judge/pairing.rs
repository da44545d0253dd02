//! Finds which rows of two results belong together, and how their settings differ.

use serde_json::Value;

use crate::spec::Parameters;
use crate::store::row::Row;
use crate::store::summary;

/// A row of the earlier results and its partner in the later ones; one of them may be missing.
pub(crate) type Pair<'a> = [Option<&'a Row>; 2];

struct Pairing<'a> {
    /// One for each later row.
    pairs: Vec<Pair<'a>>,
    /// The earlier rows that are still free.
    old: Vec<&'a Row>,
}

impl<'a> Pairing<'a> {
    fn new(old: Vec<&'a Row>, new: Vec<&'a Row>) -> Self {
        Self { pairs: new.into_iter().map(|row| [None, Some(row)]).collect(), old }
    }

    /// Pairs free rows on one matrix by `is_partner`: those with one number first, and the last first.
    fn pair_by(&mut self, is_partner: impl Fn(&Row, &Row) -> bool) {
        for may_move in [false, true] {
            for [partner, new] in self.pairs.iter_mut().rev().filter(|pair| pair[0].is_none()) {
                let suits = |old: &&Row| {
                    new.is_some_and(|new| {
                        (may_move || old.case == new.case)
                            && is_partner(old, new)
                            && old.content() == new.content()
                    })
                };
                *partner = self.old.iter().rposition(suits).map(|index| self.old.remove(index));
            }
        }
    }

    /// Pairs the rows whose settings have changed, those with the fewest changes first. They must
    /// be `eligible`, and have one number, or one method on one matrix.
    fn pair_nearest(&mut self, eligible: impl Fn(&Row, &Row) -> bool) {
        let mut candidates = Vec::new();
        for (place, pair) in self.pairs.iter().enumerate().rev() {
            let [None, Some(new)] = pair else { continue };
            for (index, old) in
                self.old.iter().enumerate().rev().filter(|(_, old)| eligible(old, new))
            {
                let [was, is] =
                    [old, new].map(|row| row.matrix.as_ref().map(|matrix| &matrix.source));
                let is_kin = old.parameters.method == new.parameters.method && was == is;
                if is_kin || old.case == new.case {
                    let changes = changed_parameters(&old.parameters, &new.parameters).len();
                    let distance = changes + usize::from(old.content() != new.content());
                    candidates.push((
                        (distance, !old.reads_alike(new), old.case != new.case),
                        place,
                        index,
                    ));
                }
            }
        }
        candidates.sort_by_key(|candidate| candidate.0);
        let mut old = Vec::from_iter(self.old.drain(..).map(Some));
        for (_, place, index) in candidates {
            if self.pairs[place][0].is_none() {
                self.pairs[place][0] = old[index].take();
            }
        }
        self.old.extend(old.into_iter().flatten());
    }

    /// Forgets each free row for which a paired one `stands_in`.
    fn forget(&mut self, stands_in: impl Fn(&Row, &Row) -> bool) {
        let paired = Vec::from_iter(self.pairs.iter().filter_map(|pair| pair[0]));
        self.old.retain(|free| {
            !paired.iter().any(|other| is_same_run(other, free) && stands_in(other, free))
        });
    }

    fn finish(mut self) -> Vec<Pair<'a>> {
        self.pairs.extend(self.old.into_iter().map(|row| [Some(row), None]));
        self.pairs
    }
}

fn is_same_run(x: &Row, y: &Row) -> bool {
    (x.seed, x.window) == (y.seed, y.window)
        && x.parameters.same_settings(&y.parameters)
        && x.content() == y.content()
}

/// Pairs the same reading of the same settings and seed, and then of changed settings.
pub(super) fn exact<'a>(old: &'a [Row], new: &'a [Row]) -> Vec<Pair<'a>> {
    let is_alike = |old: &Row, new: &Row| old.seed == new.seed && old.reads_alike(new);
    let mut pairing = Pairing::new(old.iter().collect(), new.iter().collect());
    for likeness in [Parameters::same_settings, Parameters::same_rows] {
        pairing
            .pair_by(|old, new| is_alike(old, new) && likeness(&old.parameters, &new.parameters));
    }
    // Earlier releases ran a case again for each value of a setting that it ignores.
    pairing.forget(Row::reads_alike);
    pairing.pair_nearest(is_alike);
    pairing.finish()
}

/// Pairs rows of the same settings, and then of the nearest, however they were read. It takes the
/// seeds that both have, or else the first of each.
pub(super) fn nearest<'a>(old: &'a [Row], new: &'a [Row]) -> Vec<Pair<'a>> {
    let (old_seeds, new_seeds) = (summary::seeds(old), summary::seeds(new));
    let common: Vec<u64> =
        old_seeds.iter().copied().filter(|seed| new_seeds.contains(seed)).collect();
    let chosen = |rows: &'a [Row], seeds: &[u64]| -> Vec<&'a Row> {
        let seeds = if common.is_empty() { &seeds[..seeds.len().min(1)] } else { &common };
        rows.iter().filter(|row| seeds.contains(&row.seed)).collect()
    };
    let corresponds = |old: &Row, new: &Row| {
        old.window == new.window && (common.is_empty() || old.seed == new.seed)
    };
    let mut pairing = Pairing::new(chosen(old, &old_seeds), chosen(new, &new_seeds));
    for likeness in [Parameters::same_settings, Parameters::same_case] {
        for may_differ in [false, true] {
            pairing.pair_by(|old, new| {
                corresponds(old, new)
                    && (may_differ || old.reads_alike(new))
                    && likeness(&old.parameters, &new.parameters)
            });
        }
        // A shorter run has fewer readings, which loses no case.
        pairing.forget(|_, _| true);
    }
    let settled = Vec::from_iter(pairing.pairs.iter().filter_map(|pair| pair[0].and(pair[1])));
    pairing.pair_nearest(|old, new| {
        corresponds(old, new) && !settled.iter().any(|other| is_same_run(other, new))
    });
    pairing.forget(|_, _| true);
    pairing.finish()
}

/// The parameters that differ and matter, each as `nodes 8 → 16`.
pub(crate) fn changed_parameters(old: &Parameters, new: &Parameters) -> Vec<String> {
    let [was, is] = match old.method == new.method {
        true => [old, new].map(|case| case.effective().settings()),
        false => [old, new].map(Parameters::settings),
    };
    let show = |value: Option<&Value>| match value {
        None => "unset".into(),
        Some(Value::String(text)) => text.clone(),
        Some(Value::Object(rule)) => rule.keys().cloned().collect(),
        Some(value) => value.to_string(),
    };
    let keys = was.keys().chain(is.keys().filter(|key| !was.contains_key(*key)));
    let changed = keys.filter(|key| was.get(*key) != is.get(*key));
    changed.map(|key| format!("{key} {} → {}", show(was.get(key)), show(is.get(key)))).collect()
}
