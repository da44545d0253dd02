//! What an experiment's folder holds, read against its spec.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::matching;
use super::record::{DENSE_LIMIT, FaultKind, Record};
use super::row::{self, Row};
use super::summary::{self, Summary};
use crate::error::Result;
use crate::spec::{Engine, Spec, Table};

/// The table of all rows, which is written once a run has finished.
pub(crate) const CASES: &str = "cases.csv";

pub(crate) struct Results<'a> {
    pub spec: &'a Spec,
    /// Those that still fit the spec, of every seed, under today's numbers.
    pub records: Vec<Record>,
    /// The rows of the seed that tables and figures show: the spec's if it was run, else the lowest.
    pub rows: Vec<Row>,
    /// The rows of all the records.
    pub all_rows: Vec<Row>,
    /// Rows of two or more seeds that still fit the spec, or none.
    pub ensemble: Vec<Row>,
    /// Whether anything was left out because the spec has changed since it was run.
    pub outdated: bool,
    only_ensemble_outdated: bool,
}

impl<'a> Results<'a> {
    pub(crate) fn load(spec: &'a Spec, folder: &Path) -> Result<Self> {
        let mut records = Record::read_all(folder)?;
        let gone = matching::renumber(spec, &mut records, |record| &mut record.case);
        records.sort_by_key(|record| (record.seed, record.case));
        let (records_outdated, mut ensemble_outdated) = (!gone.is_empty(), false);

        let mut ensemble = Vec::new();
        if let Some(stored) = Summary::read(&Summary::ensemble_path(folder))? {
            // A file may have been rewritten under its old name, which only the content shows.
            let same_content = |row: &Row| {
                let same_name = |record: &&Record| {
                    spec.matrix_index(record.case) == spec.matrix_index(row.case)
                };
                let is_drawn = spec.matrix_of(row.case).is_some_and(|own| own.draws.is_some());
                records
                    .iter()
                    .find(same_name)
                    .filter(|_| !is_drawn)
                    .is_none_or(|record| record.matrix.content() == row.content())
            };
            ensemble = stored.rows;
            ensemble_outdated =
                !matching::renumber(spec, &mut ensemble, |row| &mut row.case).is_empty();
            ensemble.retain(same_content);
            ensemble.iter_mut().for_each(|row| row.take_names(spec));
        }
        let seeds = records.iter().map(|record| record.seed);
        let shown = seeds.min_by_key(|&seed| (seed != spec.seed, seed));
        let all_rows = row::read_all(spec, &records);
        let rows = all_rows.iter().filter(|row| Some(row.seed) == shown).cloned().collect();
        Ok(Self {
            spec,
            records,
            rows,
            all_rows,
            ensemble,
            outdated: records_outdated || ensemble_outdated,
            only_ensemble_outdated: !records_outdated && ensemble_outdated,
        })
    }

    /// `row`'s reading for every seed that ran with its settings on its solver.
    pub(crate) fn seeds_of<'r>(&'r self, row: &'r Row) -> Vec<&'r Row> {
        let twins = |rows: &'r [Row]| -> Vec<&Row> {
            let is_twin =
                |other: &&Row| other.same_reading(row) && other.parameters == row.parameters;
            rows.iter().filter(is_twin).filter(|other| !other.trace.is_empty()).collect()
        };
        match (twins(&self.all_rows), twins(&self.ensemble)) {
            (recorded, _) if recorded.len() > 1 => recorded,
            (_, published)
                if published.len() > 1 && published[0].solver_hash == row.solver_hash =>
            {
                published
            }
            _ => vec![row],
        }
    }

    /// `row`'s case with every seed that was run, be there an answer or not.
    pub(crate) fn attempts_of<'r>(&'r self, row: &'r Row) -> Vec<&'r Row> {
        let twins = |rows: &'r [Row]| {
            let is_twin =
                |other: &&Row| other.same_reading(row) && other.parameters == row.parameters;
            Vec::from_iter(rows.iter().filter(is_twin))
        };
        match (twins(&self.all_rows), twins(&self.ensemble)) {
            (recorded, published) if recorded.len() < 2 && published.len() > 1 => published,
            (recorded, _) => recorded,
        }
    }

    /// Which of the cases of `rows` had a fault, with any seed, and which methods had hints.
    pub(crate) fn fault_notes(&self, rows: &[&Row]) -> Vec<String> {
        let list = |names: BTreeSet<&str>| Vec::from_iter(names).join(", ");
        let mut groups: BTreeMap<String, BTreeSet<(usize, &str)>> = BTreeMap::new();
        for row in rows {
            let attempts = self.attempts_of(row);
            let kinds =
                Vec::from_iter(attempts.iter().filter_map(|own| Some(own.fault.as_ref()?.kind)));
            for kind in &kinds {
                let count = kinds.iter().filter(|other| *other == kind).count();
                let seeds = match attempts.len() {
                    all if all == count => String::new(),
                    all => format!(" with {count} of {all} seeds"),
                };
                let remark =
                    if *kind == FaultKind::Belied { ", so measured figures are shown" } else { "" };
                let case = (row.case, row.parameters.method.name());
                groups.entry(format!("{}{seeds}{remark}", kind.name())).or_default().insert(case);
            }
        }
        let note = |(what, cases): (String, BTreeSet<(usize, &str)>)| {
            let numbers = Vec::from_iter(cases.iter().map(|case| case.0.to_string())).join(", ");
            let (plural, methods) = (
                if cases.len() > 1 { "s" } else { "" },
                list(cases.iter().map(|case| case.1).collect()),
            );
            format!("case{plural} {numbers} ({methods}) {what}")
        };
        let was_hinted = |row: &&&Row| {
            let record = self.record_of(row).filter(|record| record.has_answer());
            record.is_some_and(|record| record.windows.iter().any(|window| window.was_hinted))
        };
        let hinted =
            list(rows.iter().filter(was_hinted).map(|row| row.parameters.method.name()).collect());
        let hints =
            (!hinted.is_empty()).then(|| format!("{hinted} had hints from the true answer"));
        groups.into_iter().map(note).chain(hints).collect()
    }

    /// The fingerprints of the code, other than its method's today, that made any of the results.
    pub(crate) fn other_solvers(&self) -> Vec<&str> {
        let is_stale = |row: &&Row| {
            let today = self.spec.method(row.parameters.method).map(|method| method.fingerprint());
            row.solver_hash.as_deref() != today
        };
        let stale = self.all_rows.iter().chain(&self.ensemble).filter(is_stale);
        let mut hashes = Vec::from_iter(stale.filter_map(|row| row.solver_hash.as_deref()));
        hashes.sort_unstable();
        hashes.dedup();
        hashes
    }

    /// The rows of a table, in its order of cases.
    pub(crate) fn rows_of(&self, table: &Table) -> Vec<&Row> {
        let order = self.spec.chosen(table, &Default::default());
        let mut rows: Vec<&Row> = self.rows.iter().filter(|row| table.shows(row)).collect();
        rows.sort_by_key(|row| order.iter().position(|&case| case == row.case));
        rows
    }

    pub(crate) fn record_of(&self, row: &Row) -> Option<&Record> {
        self.records.iter().find(|record| (record.case, record.seed) == (row.case, row.seed))
    }

    /// Whether `row` was read after as many iterations as the spec asks of `table`.
    pub(crate) fn is_full_length(&self, table: &Table, row: &Row) -> bool {
        let case = self.spec.case(row.case);
        table.shows(row) && case.is_some_and(|case| table.reading(case).1 == row.max_it)
    }

    fn cases_run(&self) -> usize {
        let was_run = |&(number, _): &(usize, _)| self.rows.iter().any(|row| row.case == number);
        self.spec.numbered().filter(was_run).count()
    }

    /// Every way in which the shown rows fall short of the spec or depart from it.
    pub(crate) fn departures(&self) -> Vec<String> {
        let mut departures = Vec::new();
        let (run, all) = (self.cases_run(), self.spec.numbered().count());
        if run == 0 {
            let status =
                if self.ensemble.is_empty() { "not run yet" } else { "run as an ensemble only" };
            departures.push(status.into());
        } else if run < all {
            departures.push(format!("{run} of {all} cases run"));
        }
        departures.extend(self.departures_among(&Vec::from_iter(&self.rows)));
        departures.extend(self.fault_notes(&Vec::from_iter(&self.rows)));
        if self.only_ensemble_outdated {
            departures
                .push("the ensemble of an earlier spec left out: run it again with --seeds".into());
        } else if self.outdated {
            departures.push("runs of an earlier spec left out".into());
        }
        departures
    }

    pub(crate) fn status(&self) -> String {
        let departures = self.departures();
        if departures.is_empty() { "run as specified".into() } else { departures.join("; ") }
    }

    /// `text`, and then how the runs behind `rows` depart from the spec.
    pub(crate) fn caption(&self, text: &str, rows: &[&Row]) -> String {
        let mut departures = self.departures_among(rows);
        departures.sort();
        departures.extend(self.fault_notes(rows));
        if rows.iter().any(|row| row.parameters.relative.is_some()) {
            departures.push("m is set from the true count s".into());
        }
        let text = if text.is_empty() { &self.spec.title } else { text };
        if departures.is_empty() {
            text.trim().into()
        } else {
            format!("{} [Note: {}.]", text.trim(), departures.join("; "))
        }
    }

    /// How the runs behind `rows` depart from the spec, each way once.
    fn departures_among(&self, rows: &[&Row]) -> Vec<String> {
        let are_models = rows.iter().all(|row| row.is_model() || !row.parameters.has_filter());
        let mut departures = Vec::new();
        for departure in rows.iter().flat_map(|row| self.departures_of(row, are_models)) {
            if !departures.contains(&departure) {
                departures.push(departure);
            }
        }
        departures
    }

    /// A model run is named by its case, unless the others `are_models` too.
    fn departures_of(&self, row: &Row, are_models: bool) -> Vec<String> {
        let (run, mut departures) = (&row.parameters, Vec::new());
        let Some(case) = self.spec.case(row.case) else {
            return departures;
        };
        if run.engine == Engine::Eigenbasis {
            departures.push(match are_models {
                true => "model run in the eigenbasis, not a reproduction".into(),
                false => format!("case {} is a model run in the eigenbasis", row.case),
            });
        } else if run.engine != case.engine {
            departures.push(format!("engine {}", run.engine.name()));
        } else if run.saving().is_none() && case.saving().is_some() {
            departures.push("as printed, with no work saved".into());
        }
        if run.max_it != case.max_it {
            let change = if run.max_it < case.max_it { "cut short at" } else { "extended to" };
            departures.push(format!("{change} max_it = {}", run.max_it));
        }
        if row.seed != self.spec.seed {
            departures.push(format!("seed {}", row.seed));
        }
        if self
            .record_of(row)
            .and_then(|record| record.sweep.as_ref())
            .is_some_and(|sweep| !sweep.reached_end)
        {
            departures.push("the sweep stopped before the end of its interval".into());
        }
        let window = self.record_of(row).and_then(|record| record.windows.get(row.window));
        if let Some(shortfall) = window.and_then(|window| window.shortfall.as_ref()) {
            departures.push(format!("the answer of case {} is partial ({shortfall})", row.case));
        }
        departures
    }

    /// `12 seeds, model runs in the eigenbasis`, if there is an ensemble.
    pub(crate) fn ensemble_label(&self) -> Option<String> {
        let seeds = summary::seeds(&self.ensemble).len();
        let mut kind = String::new();
        if let Some(row) = self.ensemble.iter().find(|row| row.is_model()) {
            kind += ", model runs in the eigenbasis";
            if row.matrix.as_ref().is_some_and(|matrix| matrix.n > DENSE_LIMIT) {
                kind += " on the part that the filter reaches";
            }
            if self.spec.matrix_of(row.case).is_some_and(|matrix| matrix.draws.is_some()) {
                kind += ", each on its own draw of the matrix";
            }
        }
        (seeds > 0).then(|| format!("{seeds} seeds{kind}"))
    }
}
