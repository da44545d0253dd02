//! τ_r or τ_λ along a run: by iteration, or by what the run has spent.

use f2p_plot::Legend;

use super::captioned::{AxisPlan, Captioned, axis_title, frame, iteration_axis};
use super::series::{self, Panel, Series};
use crate::spec::{self, Along, Engine, Panels, Quantity};
use crate::store::results::Results;
use crate::store::row::Row;
use crate::store::trace::spread;

/// More curves than this get a panel each if they jump about.
const MOST_JUMPING_CURVES: usize = 3;
/// So many rises by a decade make a figure's curves hard to follow.
const MANY_JUMPS: usize = 12;

pub(super) fn convergence(
    results: &Results,
    wanted: &spec::Figure,
    asked: Option<&Panels>,
    rows: &[&Row],
) -> Vec<Captioned> {
    let (y, along) =
        (wanted.y(), wanted.along.as_ref().map_or(Along::Iteration, |along| *along.get_ref()));
    let (rows, left_out): (Vec<&Row>, Vec<&Row>) =
        rows.iter().partition(|row| has_cost(row, along));
    let mut panels = series::panels(asked, &rows, &[]);
    if let [Panel { title: None, rows }] = &mut panels[..]
        && let [(name, row)] = &mut rows[..]
        && name.is_empty()
    {
        *name = Quantity::Interval.phrase(row);
    }
    let costs = rows.iter().flat_map(|row| {
        row.trace.iter().enumerate().map(|(index, point)| point.cost(index, along))
    });
    let x = match along {
        Along::Iteration => iteration_axis(),
        Along::Products => AxisPlan::fitting("Matrix-vector products".into(), false, costs),
        Along::Solves => AxisPlan::fitting("Linear solves".into(), false, costs),
        Along::Seconds => AxisPlan::fitting("Seconds".into(), false, costs),
    };
    let frame = frame(wanted, x, AxisPlan { label: axis_title(y), is_log: true, limits: None });
    let layers = |series: &Series, rows: &[&Row]| {
        let draw = |row: &&Row| {
            let remark = if asked.is_none() { remark(row) } else { "" };
            let (label, spreads) =
                (series.name.clone() + remark, spreads(&results.seeds_of(row), y, along));
            match row.is_automatic() {
                true => vec![series.markers(
                    &label,
                    spreads.iter().map(|&(x, [_, median, _])| (x, median)).collect(),
                )],
                false => series.median_and_band(&label, &spreads),
            }
        };
        rows.iter().flat_map(draw).collect()
    };
    let captioned = |figure, shown: &[&Row]| {
        let method = method(results, shown, y) + &omission(&left_out, along);
        Captioned::of(results, wanted, figure, shown, &method)
    };
    let mut drawn = series::draw(&panels, &wanted.markers, captioned, &frame, layers);

    // Curves that jump about hide each other, so they are drawn again with a panel each.
    let [Panel { title: None, rows }] = &panels[..] else { return drawn };
    let curve = |row: &Row| spreads(&results.seeds_of(row), y, along);
    let figures = drawn.len();
    for (crowded, rows) in drawn.iter_mut().zip(rows.chunks(rows.len().div_ceil(figures))) {
        let jumps: usize = rows.iter().map(|(_, row)| jumps(&curve(row))).sum();
        if rows.len() <= MOST_JUMPING_CURVES || jumps < MANY_JUMPS || !wanted.markers.is_empty() {
            continue;
        }
        let mut figure = frame.clone();
        for (name, row) in rows {
            let series = Series { name: name.clone(), ..Series::of(row.parameters.method) };
            figure = figure.panel(name.clone() + remark(row)).layers(layers(&series, &[row]));
        }
        let shown: Vec<&Row> = rows.iter().map(|row| row.1).collect();
        crowded.figure = captioned(figure, &shown).figure.legend(Legend::Hidden);
    }
    drawn
}

fn remark(row: &Row) -> &'static str {
    if row.eig_out == 0 { ", no output" } else { "" }
}

/// The automatic solver's iterations are not those of the other methods, and a few power steps are
/// not the cost of a filter that takes no products.
pub(super) fn has_cost(row: &Row, along: Along) -> bool {
    let spent = row.trace.last().map_or(0.0, |last| last.cost(0, along));
    let only_solves = row.parameters.method.is_papers()
        && matches!(row.parameters.engine, Engine::Direct | Engine::Diagonal | Engine::Eigenbasis);
    match along {
        Along::Iteration => !row.is_automatic(),
        Along::Products if only_solves => false,
        _ => spent > 0.0,
    }
}

/// The cost and the spread of the error at each iteration, while at least half of the seeds still
/// run. A run that has stopped keeps its last error, and one that found nothing counts as the worst.
fn spreads(seeds: &[&Row], y: Quantity, along: Along) -> Vec<(f64, [f64; 3])> {
    let at = |index: usize| {
        let costs: Vec<f64> =
            seeds.iter().filter_map(|row| Some(row.trace.get(index)?.cost(index, along))).collect();
        let cost = spread(costs.iter().copied()).filter(|_| 2 * costs.len() >= seeds.len())?[1];
        let errors = || {
            seeds
                .iter()
                .filter_map(|row| row.trace.get(index).or(row.trace.last()))
                .map(|point| point.error(y))
        };
        // A logarithmic axis cannot show an error of 0, which means one below rounding.
        let shown = |error: f64| if error == 0.0 { f64::EPSILON / 2.0 } else { error };
        let [least, _, largest] = spread(errors().flatten().map(shown)).unwrap_or([f64::NAN; 3]);
        let median = spread(errors().map(|error| error.map_or(f64::INFINITY, shown)))?[1];
        Some((cost, [least, if median.is_finite() { median } else { f64::NAN }, largest]))
    };
    (0..).map_while(at).collect()
}

fn jumps(spreads: &[(f64, [f64; 3])]) -> usize {
    spreads.windows(2).filter(|pair| pair[1].1[1] > 10.0 * pair[0].1[1]).count()
}

fn method(results: &Results, rows: &[&Row], y: Quantity) -> String {
    let what = if y == Quantity::TauLambda {
        "error of the output values"
    } else {
        "residual of the output pairs"
    };
    let has_gaps = rows.iter().any(|row| row.trace.iter().any(|point| point.tau_r.is_none()));
    let gaps =
        if has_gaps { "; a gap is an iteration that found nothing in the interval" } else { "" };
    let mut text = format!("The largest relative {what} after each outer iteration{gaps}.");
    if rows.iter().any(|row| row.is_automatic()) {
        text += " The automatic solver is one point: its answer.";
    }
    text + &series::seeds_note(results, rows)
}

/// What a caption says of the rows that have none of the cost that is drawn.
pub(super) fn omission(left_out: &[&Row], along: Along) -> String {
    let mut cases: Vec<String> = left_out.iter().map(|row| row.case.to_string()).collect();
    cases.dedup();
    let has_power_steps = left_out.iter().any(|row| along == Along::Products && row.products > 0);
    let what = if has_power_steps { "products in the filter" } else { along.name() };
    match cases.len() {
        0 => String::new(),
        1 => format!(" Case {} has no {what}, and is left out.", cases[0]),
        _ => format!(" Cases {} have no {what}, and are left out.", cases.join(", ")),
    }
}
