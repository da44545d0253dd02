//! Which figures an experiment gets.

mod agreement;
mod captioned;
mod curves;
mod ensemble;
mod filter;
mod heat_map;
mod history;
mod profile;
mod series;
mod trend;
mod views;

pub(super) use agreement::agreement;
pub(super) use captioned::Captioned;
pub(super) use history::history;

use crate::error::Result;
use crate::spec::{Figure, Panels, Quantity};
use crate::store::results::Results;
use crate::store::row::Row;

/// The spec's own figures, and those that every experiment gets.
pub(super) fn all(results: &Results) -> Result<Vec<Captioned>> {
    let spec = results.spec;
    let mut drawn = Vec::new();
    for wanted in &spec.figures {
        let table = spec.table(wanted.table.as_ref());
        let in_table = results.rows_of(table);
        let of_case = |&case: &usize| in_table.iter().copied().filter(move |row| row.case == case);
        let rows: Vec<&Row> = spec.chosen(table, &wanted.cases).iter().flat_map(of_case).collect();
        let panels = wanted.panels.as_ref().map(|panels| panels.get_ref());
        drawn.extend(match (wanted.subject(), &wanted.profile, &wanted.x, &wanted.z) {
            (Some(subject), ..) => views::views(results, wanted, &rows, subject)?,
            (_, Some(cost), ..) => profile::profile(results, wanted, &rows, *cost.get_ref()),
            (.., Some(x), Some(z)) => of_answers(results, &rows, |rows| {
                let axes = [*x.get_ref(), wanted.y(), *z.get_ref()];
                heat_map::heat_map(results, wanted, panels, rows, axes)
            }),
            (.., Some(x), None) => of_answers(results, &rows, |rows| {
                trend::trend(results, wanted, panels, rows, *x.get_ref())
            }),
            _ => of_answers(results, &rows, |rows| {
                curves::convergence(results, wanted, panels, rows)
            }),
        });
    }

    // Of the readings of one run, the last is usually the longest.
    let is_last = |row: &&Row| {
        let last =
            results.rows.iter().rfind(|other| (other.case, other.window) == (row.case, row.window));
        last.is_some_and(|last| std::ptr::eq(last, *row))
    };
    let rows: Vec<&Row> = results.rows.iter().filter(is_last).collect();
    let by_matrix = Quantity::Matrix.varies(&rows).then_some(Panels::By(Quantity::Matrix));
    let is_free = |name: &str| spec.figures.iter().all(|figure| figure.name.get_ref() != name);
    if spec
        .figures
        .iter()
        .all(|figure| figure.x.is_some() || figure.profile.is_some() || figure.show.is_some())
        && is_free("convergence")
    {
        let wanted = Figure::named("convergence");
        drawn.extend(of_answers(results, &rows, |rows| {
            curves::convergence(results, &wanted, by_matrix.as_ref(), rows)
        }));
    }
    if by_matrix.is_some()
        && profile::has_rivals(&rows)
        && spec.figures.iter().all(|figure| figure.profile.is_none())
        && is_free("profile")
    {
        drawn.extend(profile::profile(
            results,
            &Figure::named("profile"),
            &rows,
            profile::common_cost(&rows),
        ));
    }
    drawn.extend(filter::all(results)?);
    drawn.extend(spec.tables.iter().flat_map(|table| ensemble::ranges(results, table)));
    Ok(drawn)
}

/// Draws those of `rows` that have an answer, and names the others in each caption.
fn of_answers(
    results: &Results,
    rows: &[&Row],
    draw: impl Fn(&[&Row]) -> Vec<Captioned>,
) -> Vec<Captioned> {
    let (answered, others): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| row.has_answer());
    let mut drawn = draw(&answered);
    if !others.is_empty() {
        let note = format!(" [Left out: {}.]", results.fault_notes(&others).join("; "));
        drawn.iter_mut().for_each(|captioned| captioned.caption += &note);
    }
    drawn
}
