//! A baseline's blessings as a table.

use super::grid::Grid;
use super::text;
use crate::judge::history::{Blessing, Entry};
use crate::store::cell::Cell;

const HEADINGS: [&str; 22] = [
    "commit",
    "date",
    "case",
    "tau_r",
    "tau_lambda",
    "window",
    "seed",
    "max_it",
    "num_out",
    "s",
    "eig_out",
    "iterations",
    "power_steps",
    "bicg_iter",
    "products",
    "solves",
    "seconds",
    "tau_r_limit",
    "tau_lambda_limit",
    "dirty",
    "solver_hash",
    "settings",
];
/// The columns that a terminal has room for, beside the last.
const SHOWN: usize = 17;

/// One line for each row of each blessing, oldest first.
pub(crate) fn table(blessings: &[Blessing], cases: &[usize], as_csv: bool) -> String {
    let is_shown = |column: &usize| as_csv || *column < SHOWN || *column == HEADINGS.len() - 1;
    let shown = Vec::from_iter((0..HEADINGS.len()).filter(is_shown));
    let number = |entry: &Entry| entry.reading.map(|reading| reading.case);
    let is_chosen = |entry: &&Entry| {
        let latest = blessings.last().map_or(&[][..], |latest| &latest.rows);
        let is_replaced =
            || entry.is_dropped && latest.iter().any(|other| number(other) == number(entry));
        cases.is_empty() || number(entry).is_some_and(|own| cases.contains(&own)) && !is_replaced()
    };
    let mut grid =
        Grid::new(&Vec::from_iter(shown.iter().map(|&column| HEADINGS[column])), Vec::new());
    for blessing in blessings {
        let lines =
            blessing.rows.iter().filter(is_chosen).map(|entry| line(blessing, entry, as_csv));
        grid.rows
            .extend(lines.map(|cells| shown.iter().map(|&column| cells[column].clone()).collect()));
    }
    if as_csv { String::from_utf8_lossy(&grid.to_csv()).into_owned() } else { text::table(&grid) }
}

fn line(blessing: &Blessing, entry: &Entry, is_exact: bool) -> [Cell; HEADINGS.len()] {
    let (provenance, reading, details) =
        (&blessing.provenance, entry.reading, entry.details.as_ref());
    let error = |error: Option<f64>| {
        error.map(if is_exact { Cell::Exact } else { Cell::Scientific }).into()
    };
    [
        if is_exact { provenance.commit.clone().into() } else { provenance.revision().into() },
        blessing.date.clone().into(),
        reading.map(|reading| reading.case).filter(|&case| case > 0).into(),
        error(entry.tau_r),
        error(entry.tau_lambda),
        reading.map(|reading| reading.window).into(),
        reading.map(|reading| Cell::Count(reading.seed)).into(),
        reading.map(|reading| reading.max_it).into(),
        reading.map(|reading| reading.num_out).into(),
        details.map(|details| details.s).into(),
        details.map(|details| details.eig_out).into(),
        details.map(|details| details.iterations).into(),
        details.map(|details| details.power_steps).into(),
        details.and_then(|details| details.bicg_iter).into(),
        details.map(|details| Cell::Count(details.products)).into(),
        details.map(|details| Cell::Count(details.solves)).into(),
        details.map(|details| Cell::Rounded(details.seconds, 3)).into(),
        error(entry.limits.tau_r),
        error(entry.limits.tau_lambda),
        Cell::Flag(provenance.dirty),
        details
            .and_then(|details| details.solver_hash.as_deref())
            .unwrap_or(&provenance.solver_hash)
            .into(),
        details.map(|details| details.key.as_deref().unwrap_or(&details.settings)).into(),
    ]
}
