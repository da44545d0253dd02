//! A table over the seeds of an ensemble: the least, the median and the largest of each outcome.

use super::grid::{Column, Grid, Sheet};
use super::tables;
use crate::spec::{Quantity, Table};
use crate::store::cell::Cell;
use crate::store::censored::{self, Censored};
use crate::store::results::Results;
use crate::store::row::Row;
use crate::store::summary;

pub(super) const STATISTICS: [&str; 3] = ["min", "median", "max"];
/// So many quantities fit across a page, with three columns each.
const QUANTITIES_PER_PANEL: usize = 2;

/// One for each table that the ensemble has rows of.
pub(super) fn sheets(results: &Results) -> Vec<Sheet> {
    results.spec.tables.iter().filter_map(|table| sheet(results, table)).collect()
}

/// Whether `quantity` is an outcome that depends on the seed.
pub(super) fn has_spread(quantity: Quantity) -> bool {
    quantity.is_error()
        || quantity.is_effort()
        || matches!(quantity, Quantity::PowerSteps | Quantity::PeakMb)
}

/// How many of `seeds` converged; none if they had no tolerance.
pub(super) fn converged(seeds: &[&Row]) -> Option<usize> {
    let has_converged = |row: &&&Row| row.has_answer() && row.converged == Some(true);
    seeds.first()?.parameters.tol.map(|_| seeds.iter().filter(has_converged).count())
}

fn sheet(results: &Results, table: &Table) -> Option<Sheet> {
    let mut groups = summary::by_reading(results.ensemble.iter().filter(|row| table.shows(row)));
    let order = results.spec.chosen(table, &Default::default());
    groups.sort_by_key(|seeds| {
        (order.iter().position(|&case| case == seeds[0].case), seeds[0].window)
    });
    let firsts = Vec::from_iter(groups.iter().map(|seeds| seeds[0]));
    let columns = tables::chosen_columns(&table.columns(), &firsts);
    let settings = Vec::from_iter(
        columns.iter().copied().filter(|&own| own.is_setting() && own != Quantity::Seed),
    );
    let outcomes = Vec::from_iter(columns.iter().copied().filter(|&own| has_spread(own)));
    if firsts.is_empty() || outcomes.is_empty() {
        return None;
    }
    let has_tolerance = firsts.iter().any(|row| row.parameters.tol.is_some());
    let grid = |outcomes: &[Quantity], is_data: bool| {
        let heading = |own: Quantity| if is_data { own.name().into() } else { table.heading(own) };
        let mut columns = Vec::from_iter(settings.iter().map(|&own| Column::new("", heading(own))));
        columns.push(Column::new("", if is_data { "seeds" } else { "Seeds" }));
        columns.extend(has_tolerance.then(|| Column::new("", heading(Quantity::Converged))));
        for &outcome in outcomes {
            columns.extend(STATISTICS.map(|statistic| match is_data {
                true => Column::new("", format!("{}_{statistic}", outcome.name())),
                false => Column::new(heading(outcome), statistic),
            }));
        }
        let line = |seeds: &Vec<&Row>| {
            let mut cells = Vec::from_iter(settings.iter().map(|setting| setting.of(seeds[0])));
            cells.push(seeds.iter().filter(|row| row.has_answer()).count().into());
            cells.extend(has_tolerance.then(|| converged(seeds).into()));
            for &outcome in outcomes {
                let spread = censored::spread(seeds, outcome);
                cells.extend([0, 1, 2].map(|at| spread.map(|all| cell(all[at], outcome)).into()));
            }
            cells
        };
        Grid { columns, rows: groups.iter().map(line).collect() }
    };
    let name = table.name.get_ref();
    let mut caption = format!("The rows of {name} over {}.", results.ensemble_label()?);
    if groups.iter().flatten().any(|row| row.converged == Some(false))
        && outcomes.iter().any(|own| own.is_effort())
    {
        caption += " After >, a figure is what was spent by runs that did not converge.";
    }
    caption.extend(results.fault_notes(&firsts).iter().map(|note| format!(" [Note: {note}.]")));
    let panels =
        outcomes.chunks(QUANTITIES_PER_PANEL).map(|outcomes| grid(outcomes, false)).collect();
    Some(Sheet { name: format!("{name}-ensemble"), caption, panels, data: grid(&outcomes, true) })
}

pub(super) fn cell(statistic: Censored, quantity: Quantity) -> Cell {
    let cell = statistic.cell(quantity);
    if statistic.is_bound { Cell::Above(Box::new(cell)) } else { cell }
}
