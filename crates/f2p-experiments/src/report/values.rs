//! `values.tex`: a macro for each number that a text may cite.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use f2p_plot::markup;

use super::{findings, latex};
use crate::files;
use crate::judge::pairing::changed_parameters;
use crate::spec::{Quantity, Spec, Table, keys};
use crate::store::cell::Cell;
use crate::store::matching::{self, Fit};
use crate::store::record::Record;
use crate::store::results::Results;
use crate::store::row::Row;
use crate::store::trace::spread;

pub(super) const FILE: &str = "values.tex";
/// Starts the line that lists a case's keys, which the next rendering reads.
const INDEX: &str = "% Case ";

const PREAMBLE: &str = r"% \ftwopvalue{EXPERIMENT/TABLE/CASE/QUANTITY} sets a number, in text or in mathematics.
% CASE is any key from the list below. Prefer one made of settings: a number moves when a case is added.
% \input this file once, before the first use. A key that is not defined stops the compilation.
\providecommand{\ftwopvalue}[1]{\ifcsname ftwop/#1\endcsname\csname ftwop/#1\endcsname\else
  \errmessage{No value is called #1; see values.tex}\fi}
\providecommand{\ftwopdefine}[2]{\expandafter\gdef\csname ftwop/#1\endcsname{\ensuremath{#2}}}
";

/// `earlier` is the file that this replaces.
pub(super) fn macros(results: &Results, earlier: &str) -> String {
    let (spec, experiment) = (results.spec, latex::key(&results.spec.name));
    let savings =
        findings::savings(&results.rows).map(|text| format!("% {text}\n")).unwrap_or_default();
    let mut text = format!("% Status: {}.\n{savings}{PREAMBLE}", markup::latex(&results.status()));
    let keys = lasting_keys(spec, earlier);
    for (&number, own) in &keys {
        text += &format!("{INDEX}{number} [{}]: {}\n", digest(spec, number), own.join(" "));
    }
    for table in &spec.tables {
        for row in results.rows_of(table) {
            let window =
                if row.parameters.sweep { format!(".{}", row.window) } else { String::new() };
            let numbers = spec.numbers_of(row.case).map(|number| number.to_string());
            let cited = cited(results, table, row);
            for case in numbers.chain(keys.get(&row.case).into_iter().flatten().cloned()) {
                let stem = format!("{experiment}/{}/{case}{window}", table.name.get_ref());
                text.extend(
                    cited.iter().map(|(name, number)| {
                        format!("\\ftwopdefine{{{stem}/{name}}}{{{number}}}\n")
                    }),
                );
            }
        }
    }
    text
}

/// The end of each key that a row has, and its number.
fn cited(results: &Results, table: &Table, row: &Row) -> Vec<(String, String)> {
    let seeds: Vec<&Row> =
        results.ensemble.iter().filter(|other| other.same_reading(row)).collect();
    // A range over the seeds that survived would flatter the method.
    let seeds = if seeds.iter().all(|row| row.has_answer()) { seeds } else { Vec::new() };
    let is_model = seeds.iter().any(|row| row.is_model());
    let is_cited = |quantity: &Quantity| {
        use Quantity::*;
        let is_main = matches!(quantity, N | A | B | M | Radius | NumOut | Choice(_));
        is_main || !quantity.is_setting() || table.columns().contains(quantity)
    };
    let mut cited = Vec::new();
    let options = Quantity::options([&row.parameters]);
    for quantity in Quantity::ALL.iter().copied().chain(options).filter(is_cited) {
        let mut define = |ending: &str, cell: Cell| {
            cited.extend(
                latex::number(&cell).map(|number| (format!("{}{ending}", quantity.name()), number)),
            );
        };
        define("", quantity.of(row));
        define("/paper", table.paper_row(row).map(|paper| quantity.in_paper(paper)).into());
        let over_seeds = spread(seeds.iter().filter_map(|row| quantity.of(row).number()));
        let values = over_seeds.filter(|_| quantity.is_error()).into_iter().flatten();
        for (value, name) in values.zip(["min", "median", "max"]) {
            define(
                &format!("/{}{name}", if is_model { "model-" } else { "" }),
                Cell::Scientific(value),
            );
        }
    }
    cited
}

/// Stands for the settings and the matrix of a case.
fn digest(spec: &Spec, number: usize) -> String {
    let case = spec.case(number).and_then(|case| serde_json::to_string(&case.effective()).ok());
    let matrix = spec.matrix_of(number).map_or("", |matrix| &matrix.name);
    files::digest(case.unwrap_or_default() + matrix)[..8].into()
}

/// The keys of each case beside its number: its settings, its label if that is its own, and any
/// that it had in the `earlier` file. So a key outlasts the addition of a case that it would fit too.
fn lasting_keys(spec: &Spec, earlier: &str) -> BTreeMap<usize, Vec<String>> {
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
