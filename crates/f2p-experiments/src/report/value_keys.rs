//! The keys by which a text cites a case, and the warning when one changes its meaning.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use f2p_plot::markup;

use crate::files;
use crate::judge::pairing::changed_parameters;
use crate::spec::{Spec, keys};
use crate::store::matching::{self, Fit};
use crate::store::record::Record;

pub(super) const FILE: &str = "values.tex";
/// Starts the line that lists a case's keys, which the next rendering reads.
const INDEX: &str = "% Case ";

/// The lines that list the `keys` of each case.
pub(super) fn index(spec: &Spec, keys: &BTreeMap<usize, Vec<String>>) -> String {
    let line = |(&number, own): (&usize, &Vec<String>)| {
        format!("{INDEX}{number} [{}]: {}\n", digest(spec, number), own.join(" "))
    };
    keys.iter().map(line).collect()
}

/// Stands for the settings and the matrix of a case.
fn digest(spec: &Spec, number: usize) -> String {
    let case = spec.case(number).and_then(|case| serde_json::to_string(&case.effective()).ok());
    let matrix = spec.matrix_of(number).map_or("", |matrix| &matrix.name);
    files::digest(case.unwrap_or_default() + matrix)[..8].into()
}

/// The keys of each case beside its number: its settings, its label if that is its own, and any
/// that it had in the `earlier` file. So a key outlasts the addition of a case that it would fit too.
pub(super) fn lasting_keys(spec: &Spec, earlier: &str) -> BTreeMap<usize, Vec<String>> {
    let origins = Vec::from_iter(
        spec.numbered().filter_map(|(number, _)| Some((number, spec.origin(number)?))),
    );
    let mut owners =
        BTreeMap::from_iter(origins.iter().map(|&(number, origin)| (origin.key.clone(), number)));
    let mut labelled: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for &(number, origin) in &origins {
        let label = origin.label.as_ref().map(|label| keys::plain(&markup::plain(label)));
        // A label must not pass for a number.
        if let Some(label) = label.filter(|label| label.parse::<f64>().is_err()) {
            labelled.entry(label).or_default().push(number);
        }
    }
    for (label, numbers) in labelled {
        if let [only] = numbers[..] {
            owners.entry(label).or_insert(only);
        }
    }
    let by_digest = BTreeMap::from_iter(
        origins.iter().rev().map(|&(number, _)| (digest(spec, number), number)),
    );
    for line in earlier.lines().filter_map(|line| line.strip_prefix(INDEX)) {
        let parts = line.split_once('[').and_then(|(_, rest)| rest.split_once("]: "));
        let Some((&number, keys)) =
            parts.and_then(|(digest, keys)| Some((by_digest.get(digest)?, keys)))
        else {
            continue;
        };
        keys.split_whitespace().for_each(|key| _ = owners.entry(key.into()).or_insert(number));
    }
    let mut all: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    owners.into_iter().for_each(|(key, number)| all.entry(number).or_default().push(key));
    all
}

/// A warning if a number stands for another case in `spec` than in the records of `folder`.
pub(crate) fn changed_numbers(spec: &Spec, folder: &Path) -> Option<String> {
    // A damaged record is reported where it is needed.
    let records = Record::read_all(folder).ok().filter(|_| folder.join(FILE).is_file())?;
    let describe = |(record, fit): (&Record, Fit)| {
        let (number, today) = (record.case, spec.case(record.case)?);
        let mut changes = changed_parameters(&record.parameters, today);
        if record.parameters.method != today.method {
            // The other settings of two methods do not compare.
            changes.retain(|change| change.starts_with("method "));
        }
        if !spec.matrix_of(number)?.describes(&record.matrix) {
            changes.insert(0, "its matrix".into());
        }
        match fit {
            Fit::Case(moved) if moved != spec.first(number) => {
                let key = &spec.origin(moved)?.key;
                Some((
                    number,
                    format!(
                        "case {number} ({}) used to be what is now case {moved}, `{key}`",
                        changes.join(", ")
                    ),
                ))
            }
            Fit::Gone => Some((number, format!("case {number} ({})", changes.join(", ")))),
            _ => None,
        }
    };
    let changed = BTreeSet::from_iter(
        records.iter().zip(matching::fits(spec, &records)).filter_map(describe),
    );
    let lines: String = changed.iter().map(|(_, change)| format!("\n  {change}")).collect();
    (!lines.is_empty()).then(|| {
        format!(
            "warning: these numbered keys of {} have changed their meaning, so a text that cites them \
             now gets other values, and so does a table, figure or claim with them in its `cases`. \
             Name a case by its settings, as that file lists them.{lines}",
            folder.join(FILE).display()
        )
    })
}
