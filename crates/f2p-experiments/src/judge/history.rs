//! Every row of every blessing, and the slow drift that only they can show.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::baseline;
use super::regression::Comparison;
use super::rule::Limits;
use crate::error::Result;
use crate::files;
use crate::spec::{Check, Engine, Parameters, Quantity};
use crate::store::cell::Cell;
use crate::store::git;
use crate::store::provenance::Provenance;
use crate::store::record::round;
use crate::store::row::Row;
use crate::store::summary::{self, Summary};
use crate::store::workspace::Workspace;

/// Version 1 had only each row's τ_r. Release 0.1.0 would drop the rest, so it must refuse this one.
const VERSION: u32 = 2;

/// Every blessing so far, oldest first.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct History {
    pub entries: Vec<Blessing>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Blessing {
    pub baseline: String,
    /// In UTC. Version 1 had none, and gets its commit's if git knows it.
    #[serde(default)]
    pub date: Option<String>,
    pub provenance: Provenance,
    pub seconds: f64,
    /// One for each row.
    pub tau_r: Vec<Option<f64>>,
    #[serde(default)]
    pub rows: Vec<Entry>,
}

/// A blessed row. Of a blessing of version 1 that was blessed over, only τ_r is known.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub reading: Option<Reading>,
    pub tau_r: Option<f64>,
    pub tau_lambda: Option<f64>,
    pub limits: Limits,
    pub details: Option<Details>,
    /// Whether the latest blessing has no case with its settings.
    #[serde(skip)]
    pub is_dropped: bool,
}

/// Which row an entry is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Reading {
    /// 0 for a dropped case whose number now belongs to another.
    pub case: usize,
    pub window: usize,
    pub seed: u64,
    pub max_it: usize,
    pub num_out: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Details {
    /// Stands for the parameters and the matrix.
    pub settings: String,
    /// The same without the ways of applying the filter that give the same rows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    /// The case's name by its settings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// The fingerprint of its method's code.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solver_hash: Option<String>,
    pub s: usize,
    pub eig_out: usize,
    pub iterations: usize,
    pub power_steps: usize,
    pub bicg_iter: Option<usize>,
    pub products: u64,
    pub solves: u64,
    pub seconds: f64,
}

impl Entry {
    fn of(rule: &Check, row: &Row) -> Self {
        let Row { case, window, seed, max_it, num_out, tau_r, tau_lambda, .. } = *row;
        let Row {
            s, eig_out, iterations, power_steps, bicg_iter, products, solves, seconds, ..
        } = *row;
        Self {
            reading: Some(Reading { case, window, seed, max_it, num_out }),
            tau_r,
            tau_lambda,
            limits: Limits::of(rule, row),
            is_dropped: false,
            details: Some(Details {
                settings: digest(&row.parameters, row),
                kind: Some(kind(row)),
                key: row.key.clone(),
                solver_hash: row.solver_hash.clone(),
                s,
                eig_out,
                iterations,
                power_steps,
                bicg_iter,
                products,
                solves,
                seconds,
            }),
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        let [own, others] =
            [self, other].map(|entry| entry.details.as_ref().map(|details| &details.settings));
        let unnumbered = |entry: &Self| entry.reading.map(|reading| Reading { case: 0, ..reading });
        unnumbered(self) == unnumbered(other) && own == others
    }

    fn value(&self, quantity: Quantity) -> Cell {
        match quantity {
            Quantity::TauR => self.tau_r.map(Cell::Scientific).into(),
            Quantity::TauLambda => self.tau_lambda.map(Cell::Scientific).into(),
            _ => self.details.as_ref().map(|details| details.iterations).into(),
        }
    }
}

fn digest(parameters: &Parameters, row: &Row) -> String {
    files::digest(serde_json::to_string(parameters).unwrap_or_default() + &row.content())[..12]
        .into()
}

/// The ways to run `case` that give its rows, the plainest first.
fn equivalents(case: &Parameters) -> Vec<Parameters> {
    let engines = match case.engine.can_recycle() && case.has_filter() {
        true => vec![Engine::Chebyshev, Engine::Direct, Engine::Hybrid],
        false => vec![case.engine],
    };
    let savings = [(false, false), (true, false), (false, true)];
    let with = |engine| {
        savings.map(|(recycle, condense)| Parameters { engine, recycle, condense, ..case.clone() })
    };
    engines.into_iter().flat_map(with).collect()
}

fn kind(row: &Row) -> String {
    digest(&equivalents(&row.parameters)[0].effective(), row)
}

impl History {
    fn path(root: &Path) -> PathBuf {
        baseline::folder(root).join("history").join("blessings.json")
    }

    /// The history under `root`, of either version; an empty one if there is none.
    pub(crate) fn load(workspace: &Workspace, root: &Path) -> Result<Self> {
        let path = Self::path(root);
        let mut history =
            if path.exists() { files::read_versioned(&path, VERSION)? } else { Self::default() };
        for blessing in history.entries.iter_mut().filter(|blessing| blessing.rows.is_empty()) {
            blessing.migrate(workspace, root);
        }
        let lacks_kind =
            |entry: &Entry| entry.details.as_ref().is_some_and(|own| own.kind.is_none());
        let older = history.entries.iter().filter(|blessing| blessing.rows.iter().any(lacks_kind));
        for name in BTreeSet::from_iter(older.map(|blessing| blessing.baseline.clone())) {
            // A damaged baseline is reported where it is needed, and must not hide the history.
            if let Ok(Some(stored)) = Summary::read(&baseline::path(root, &name)) {
                history.fill_in_kinds(&stored.rows);
            }
        }
        Ok(history)
    }

    /// An entry of an earlier release has no `kind`, but may have the digest of an equivalent of one
    /// of these `rows`.
    fn fill_in_kinds(&mut self, rows: &[Row]) {
        let mut known = BTreeMap::new();
        for row in rows {
            let own = kind(row);
            known.extend(
                equivalents(&row.parameters).iter().map(|way| (digest(way, row), own.clone())),
            );
        }
        let entries = self.entries.iter_mut().flat_map(|blessing| &mut blessing.rows);
        for details in entries.filter_map(|entry| entry.details.as_mut()) {
            details.kind = details.kind.take().or_else(|| known.get(&details.settings).cloned());
        }
    }

    pub(crate) fn save(&self, root: &Path) -> Result<()> {
        files::write_versioned(&Self::path(root), VERSION, self)
    }

    pub(crate) fn add(&mut self, name: &str, rule: &Check, baseline: &Summary) {
        let now = std::time::SystemTime::UNIX_EPOCH.elapsed().ok();
        self.entries.push(Blessing {
            baseline: name.into(),
            date: now.map(|now| date(now.as_secs())),
            provenance: baseline.provenance.clone(),
            seconds: round(summary::seconds(&baseline.rows), 4),
            tau_r: baseline.rows.iter().map(|row| row.tau_r).collect(),
            rows: baseline.rows.iter().map(|row| Entry::of(rule, row)).collect(),
        });
    }

    /// The baselines' names, in order.
    pub(crate) fn names(&self) -> Vec<&str> {
        let names = self.entries.iter().map(|blessing| blessing.baseline.as_str());
        names.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The blessings of a baseline, in which each case has its number in the latest.
    pub(crate) fn of(&self, name: &str) -> Vec<Blessing> {
        let own = Vec::from_iter(self.entries.iter().filter(|blessing| blessing.baseline == name));
        own.iter().map(|blessing| blessing.numbered_as(own[own.len() - 1])).collect()
    }

    /// Warns of each row that passes against its baseline, but would fail against an earlier
    /// blessing of the same settings.
    pub(crate) fn warn_of_drift(&self, name: &str, comparison: &mut Comparison) {
        let blessings = self.of(name);
        for change in comparison.changes.iter_mut().filter(|change| change.failures.is_empty()) {
            let now = Entry::of(&comparison.rule, &change.row);
            let earlier = || {
                let entries = blessings
                    .iter()
                    .flat_map(|blessing| blessing.rows.iter().map(move |entry| (blessing, entry)));
                entries.filter(|(_, entry)| entry.is_like(&now))
            };
            for (index, (quantity, _)) in now.limits.each().into_iter().enumerate() {
                let limits =
                    earlier().filter_map(|found| Some((found.1.limits.each()[index].1?, found)));
                let Some((limit, (blessing, best))) = limits.min_by(|x, y| x.0.total_cmp(&y.0))
                else {
                    continue;
                };
                if now.value(quantity).number().is_some_and(|value| value > limit) {
                    change.warnings.push(format!(
                        "{} has drifted from {} at commit {} to {}, which would fail against that blessing",
                        quantity.name(),
                        best.value(quantity).marked_up(),
                        blessing.provenance.revision(),
                        now.value(quantity).marked_up(),
                    ));
                }
            }
        }
    }
}

impl Blessing {
    /// What is known of each case, by its number.
    fn cases(&self) -> BTreeMap<usize, &Details> {
        self.rows
            .iter()
            .rev()
            .filter_map(|entry| Some((entry.reading?.case, entry.details.as_ref()?)))
            .collect()
    }

    /// With the numbers that its cases have in `latest`. A case that is not there is marked, and
    /// loses its number if another has taken that.
    fn numbered_as(&self, latest: &Self) -> Self {
        let (own, mut free, mut numbers) = (self.cases(), latest.cases(), BTreeMap::new());
        let likenesses: [fn(&Details, &Details) -> bool; 2] =
            [|x, y| x.settings == y.settings, |x, y| x.kind.is_some() && x.kind == y.kind];
        for (is_like, may_move) in
            likenesses.into_iter().flat_map(|like| [(like, false), (like, true)])
        {
            for (&number, details) in &own {
                let suits = |&(&today, other): &(&usize, &&Details)| {
                    (may_move || today == number) && is_like(details, other)
                };
                if let Some((&today, _)) =
                    free.iter().find(suits).filter(|_| !numbers.contains_key(&number))
                {
                    numbers.insert(number, today);
                    free.remove(&today);
                }
            }
        }
        let mut renumbered = self.clone();
        for entry in renumbered.rows.iter_mut().filter(|entry| entry.details.is_some()) {
            let Some(reading) = &mut entry.reading else { continue };
            entry.is_dropped = !numbers.contains_key(&reading.case);
            let is_taken = numbers.values().any(|&today| today == reading.case);
            reading.case = numbers.get(&reading.case).copied().unwrap_or(if is_taken {
                0
            } else {
                reading.case
            });
        }
        renumbered
    }

    /// Fills in a blessing of version 1 from the stored baseline, as far as that is the same one.
    fn migrate(&mut self, workspace: &Workspace, root: &Path) {
        let commit = self.provenance.commit.as_deref();
        self.date = commit.and_then(|commit| git::commit_time(&workspace.root, commit)).map(date);
        let experiment = self.baseline.split('.').next().unwrap_or_default();
        let spec = workspace.read_spec(&workspace.spec_path(experiment));
        let rule = spec.map(|spec| spec.check).unwrap_or_default();
        // A damaged baseline is reported where it is needed, and must not hide the history.
        let stored = Summary::read(&baseline::path(root, &self.baseline)).ok().flatten();
        let stored = stored.filter(|stored| stored.rows.len() == self.tau_r.len());
        let is_same = stored.as_ref().is_some_and(|stored| {
            stored.provenance == self.provenance
                && stored.rows.iter().map(|row| &row.tau_r).eq(&self.tau_r)
        });
        let entry = |(index, &tau_r): (usize, &Option<f64>)| {
            let known = stored
                .as_ref()
                .map(|stored| Entry::of(&rule, &stored.rows[index]))
                .unwrap_or_default();
            let limits = Limits {
                tau_r: tau_r.map(|tau| rule.ratio * tau.max(rule.floor)),
                ..Limits::default()
            };
            if is_same {
                known
            } else {
                Entry { reading: known.reading, tau_r, limits, ..Entry::default() }
            }
        };
        self.rows = self.tau_r.iter().enumerate().map(entry).collect();
    }
}

/// Seconds since 1970 as an ISO 8601 time.
fn date(seconds: u64) -> String {
    let (mut days, mut year, mut month) = (seconds / 86_400, 1970u64, 1);
    loop {
        let is_leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length =
            [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
        if days < length || year > 9999 {
            break;
        }
        (days, year, month) = (days - length, year + u64::from(month == 12), month % 12 + 1);
    }
    let [hour, minute, second] = [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60];
    format!("{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}Z", days + 1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_agree_with_the_calendar() {
        assert_eq!(super::date(951_782_399), "2000-02-28T23:59:59Z");
        assert_eq!(super::date(951_782_400), "2000-02-29T00:00:00Z");
        assert_eq!(super::date(4_107_542_400), "2100-03-01T00:00:00Z");
    }
}
