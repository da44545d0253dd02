//! A spec's tables: in the paper's layout, and beside the paper's values.

use super::findings;
use super::grid::{Column, Grid, Layouts, Sheet};
use crate::spec::MethodName;
use crate::spec::Quantity::{self, *};
use crate::spec::Table;
use crate::store::cell::Cell;
use crate::store::results::Results;
use crate::store::row::Row;

/// Every table that has a row, each followed by the orthogonality table of its sweep.
pub(super) fn all(results: &Results) -> Vec<Layouts> {
    let mut all = Vec::new();
    for table in &results.spec.tables {
        let rows = results.rows_of(table);
        if rows.is_empty() {
            continue;
        }
        let (name, columns) = (table.name.get_ref(), columns(table, &rows));
        let mut caption =
            results.caption(table.caption.as_ref().map_or("", |text| text.get_ref()), &rows);
        if let Some(seeds @ 2..) = rows.iter().map(|row| results.attempts_of(row).len()).max() {
            caption += &format!(" [Seed {} alone, of {seeds} seeds.]", rows[0].seed);
        }
        let has_costs = columns.iter().any(|column| column.is_cost());
        caption.extend(
            findings::savings(rows.iter().copied())
                .filter(|_| has_costs)
                .map(|text| format!(" [{text}]")),
        );
        let alone = Sheet {
            name: name.clone(),
            caption: caption.clone(),
            panels: panels(table, &rows, &columns),
            data: data(&rows, &columns, None),
        };
        let compared = (!table.paper.is_empty()).then(|| Sheet {
            name: format!("{name}-vs-paper"),
            caption: format!("{caption} The paper's values stand beside ours."),
            panels: vec![beside_paper(table, &rows, &columns)],
            data: data(&rows, &columns, Some(table)),
        });
        all.push(Layouts { alone, compared });
        all.extend(super::orthogonality::table(results, table, &rows));
    }
    all
}

/// `cases.csv`: the columns of the paper's tables, how each row was run, and what else varies.
pub(super) fn cases(rows: &[Row], experiment: &str) -> Grid {
    let rows: Vec<&Row> = rows.iter().collect();
    let mut columns = vec![
        Method, A, B, M, NumCmp, NumOut, MaxIt, S, EigOut, TauR, TauLambda, BicgIter, PowerSteps,
        Seed, Engine, Seconds,
    ];
    let is_needed = |&setting: &Quantity| match setting {
        Label => has_labels(&rows),
        Interval | Case => false,
        Choice(_) => true,
        _ => !columns.contains(&setting) && setting.varies(&rows),
    };
    columns.extend(Quantity::settings_of(&rows).into_iter().filter(is_needed).collect::<Vec<_>>());
    let asks_for_few = rows.iter().any(|row| !row.parameters.question.is_interval());
    columns.extend([Question, Target].into_iter().filter(|_| asks_for_few));
    columns.extend(Quantity::distinguishing(&rows, &columns));
    if has_tolerance(&rows) || has_added(&rows) {
        columns.extend([Converged, Iterations, Products, Solves]);
    }
    columns.extend((asks_for_few || has_added(&rows)).then_some(PeakMb));
    columns.extend([Status, Note].into_iter().filter(|_| has_faults(&rows)));
    let mut grid = data(&rows, &columns, None);
    grid.columns.insert(0, Column::new("", "experiment"));
    grid.rows.iter_mut().for_each(|row| row.insert(0, experiment.into()));
    grid
}

fn has_labels(rows: &[&Row]) -> bool {
    rows.iter().any(|row| row.label.is_some())
}

fn has_tolerance(rows: &[&Row]) -> bool {
    rows.iter().any(|row| row.parameters.tol.is_some())
}

fn has_added(rows: &[&Row]) -> bool {
    rows.iter().any(|row| row.parameters.method.is_added())
}

fn has_faults(rows: &[&Row]) -> bool {
    rows.iter().any(|row| row.fault.is_some())
}

/// The spec's columns, after whichever settings are still needed to tell the rows apart, and
/// before whatever else is needed not to mislead: whether an effort led to convergence, and any fault.
fn columns(table: &Table, rows: &[&Row]) -> Vec<Quantity> {
    let mut columns = chosen_columns(&table.columns(), rows);
    let falls_short = rows.iter().any(|row| row.has_answer() && row.converged == Some(false));
    let has_effort = columns.iter().any(|column| column.is_effort());
    columns
        .extend((falls_short && has_effort && !columns.contains(&Converged)).then_some(Converged));
    columns.extend((has_faults(rows) && !columns.contains(&Status)).then_some(Status));
    columns
}

pub(super) fn chosen_columns(asked: &[Quantity], rows: &[&Row]) -> Vec<Quantity> {
    let mut settings: Vec<Quantity> = Vec::new();
    settings.extend(Matrix.varies(rows).then_some(Matrix));
    // Its options may tell an added method from the others, but do not name it.
    let needs_method =
        has_added(rows) && Method.varies(rows) && !rows.iter().all(|row| row.label.is_some());
    settings.extend(needs_method.then_some(Method));
    if !asked.is_empty() {
        settings.retain(|setting| !asked.contains(setting));
        settings.extend(Quantity::distinguishing(rows, &[&settings[..], asked].concat()));
        return [&settings[..], asked].concat();
    }
    settings.extend(has_labels(rows).then_some(Label));
    settings.push(Interval);
    settings.extend(Quantity::distinguishing(rows, &settings));
    let effort: &[Quantity] = match has_tolerance(rows) {
        true => &[Converged, Iterations, Products, Solves],
        false if has_added(rows) => &[Iterations, Products, Solves],
        false => &[BicgIter, PowerSteps],
    };
    [&settings[..], &[S, EigOut, TauR, TauLambda], effort].concat()
}

fn plain(rows: &[&Row], columns: &[Quantity], heading: impl Fn(Quantity) -> String) -> Grid {
    let cells = |row: &&Row| columns.iter().map(|column| column.of(row)).collect();
    let columns = columns.iter().map(|&column| Column::new("", heading(column))).collect();
    Grid { columns, rows: rows.iter().map(cells).collect() }
}

fn in_paper(table: &Table, quantity: Quantity, row: &Row) -> Cell {
    table.paper_row(row).map(|paper| quantity.in_paper(paper)).into()
}

fn paper_has(table: &Table, quantity: Quantity) -> bool {
    table.paper.iter().any(|paper| quantity.in_paper(paper) != Cell::Missing)
}

fn data(rows: &[&Row], columns: &[Quantity], paper: Option<&Table>) -> Grid {
    let are_intervals = rows.iter().all(|row| row.parameters.question.is_interval());
    let split = |&column: &Quantity| {
        if column == Interval && are_intervals { vec![A, B] } else { vec![column] }
    };
    let mut columns: Vec<Quantity> = columns.iter().flat_map(split).collect();
    // Cut off from its caption, a row must still show how it was run.
    for provenance in [MaxIt, Seed, Engine] {
        if !columns.contains(&provenance) {
            columns.push(provenance);
        }
    }
    let saves_work = rows.iter().any(|row| row.parameters.saving().is_some());
    if saves_work && columns.iter().any(|column| column.is_cost()) && !columns.contains(&Work) {
        columns.push(Work);
    }
    let mut grid = plain(rows, &columns, |column| column.name().into());
    let Some(table) = paper else { return grid };
    for quantity in columns.into_iter().filter(|&quantity| paper_has(table, quantity)) {
        grid.columns.push(Column::new("", format!("paper_{}", quantity.name())));
        grid.rows
            .iter_mut()
            .zip(rows)
            .for_each(|(cells, row)| cells.push(in_paper(table, quantity, row)));
    }
    grid
}

fn beside_paper(table: &Table, rows: &[&Row], columns: &[Quantity]) -> Grid {
    let mut grid = Grid { columns: Vec::new(), rows: vec![Vec::new(); rows.len()] };
    for &quantity in columns {
        let (heading, paired) = (&table.heading(quantity), paper_has(table, quantity));
        if paired {
            grid.columns.extend([Column::new(heading, "ours"), Column::new(heading, "paper")]);
        } else {
            grid.columns.push(Column::new("", heading));
        }
        for (cells, row) in grid.rows.iter_mut().zip(rows) {
            cells.push(quantity.of(row));
            cells.extend(paired.then(|| in_paper(table, quantity, row)));
        }
    }
    grid
}

fn panels(table: &Table, rows: &[&Row], columns: &[Quantity]) -> Vec<Grid> {
    if table.panels.is_empty() {
        return vec![plain(rows, columns, |column| table.heading(column))];
    }
    let panels = table.panels.iter().map(|methods| side_by_side(table, methods, rows, columns));
    panels.filter(|panel| !panel.rows.is_empty()).collect()
}

/// One line for each setting, with a group of columns for each of `methods`.
fn side_by_side(
    table: &Table,
    methods: &[MethodName],
    rows: &[&Row],
    columns: &[Quantity],
) -> Grid {
    let shown = columns.iter().copied().filter(|&column| column != Method);
    let (settings, outcomes): (Vec<_>, Vec<_>) = shown.partition(|column| column.is_setting());
    let key = |row: &Row| -> Vec<Cell> { settings.iter().map(|setting| setting.of(row)).collect() };
    let mut lines: Vec<&Row> = Vec::new();
    for &row in rows.iter().filter(|row| methods.contains(&row.parameters.method)) {
        if !lines.iter().any(|line| key(line) == key(row)) {
            lines.push(row);
        }
    }
    let mut grid = plain(&lines, &settings, |setting| table.heading(setting));
    for &method in methods {
        let own = rows.iter().find(|row| row.parameters.method == method);
        let label = own.map_or_else(|| method.label(), |row| Method.of(row).marked_up());
        for &outcome in
            outcomes.iter().filter(|&&outcome| outcome != PowerSteps || method == MethodName::F2P)
        {
            grid.columns.push(Column::new(&label, table.heading(outcome)));
            for (cells, line) in grid.rows.iter_mut().zip(&lines) {
                let row = rows
                    .iter()
                    .find(|row| row.parameters.method == method && key(row) == key(line));
                cells.push(row.map(|row| outcome.of(row)).into());
            }
        }
    }
    grid
}
