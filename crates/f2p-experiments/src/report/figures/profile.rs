//! The performance profile of Dolan and Moré (2002).

use std::collections::{BTreeMap, BTreeSet};

use f2p_plot::markup::math;

use super::captioned::{AxisPlan, Captioned, frame};
use super::curves::{has_cost, omission};
use super::series::{self, Series};
use crate::report::findings;
use crate::spec::{self, Along, Limits, Quantity};
use crate::store::cell::Cell;
use crate::store::results::Results;
use crate::store::row::Row;
use crate::store::trace::spread;

/// The residual that counts as solved if neither the figure nor a case names one.
const DEFAULT_TOLERANCE: f64 = 1e-8;
const PROBLEM: [Quantity; 2] = [Quantity::Matrix, Quantity::Interval];

/// Whether two ways to solve have each run on several matrices.
pub(super) fn has_rivals(rows: &[&Row]) -> bool {
    let mut matrices: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (name, row) in Quantity::names(rows, &PROBLEM).into_iter().zip(rows) {
        matrices.entry(name).or_default().insert(Quantity::Matrix.phrase(row));
    }
    matrices.values().filter(|matrices| matrices.len() > 1).count() > 1
}

/// A cost that all of `rows` have, and that depends on no machine if there is one.
pub(super) fn common_cost(rows: &[&Row]) -> Along {
    let rows = Vec::from_iter(rows.iter().filter(|row| row.has_answer()));
    let is_only = |own, other| rows.iter().all(|row| has_cost(row, own) && !has_cost(row, other));
    if is_only(Along::Solves, Along::Products) {
        Along::Solves
    } else if rows.iter().all(|row| has_cost(row, Along::Products)) {
        Along::Products
    } else {
        Along::Seconds
    }
}

/// For each way to solve, the share of the problems that it solves within a factor of the least cost.
pub(super) fn profile(
    results: &Results,
    wanted: &spec::Figure,
    rows: &[&Row],
    along: Along,
) -> Vec<Captioned> {
    let with_answer = rows.iter().filter(|row| row.s > 0 && !row.parameters.sweep);
    let (rows, left_out): (Vec<&Row>, Vec<&Row>) =
        with_answer.partition(|row| !row.has_answer() || has_cost(row, along));
    let loosest = rows
        .iter()
        .filter(|row| !row.is_automatic())
        .filter_map(|row| row.parameters.tol)
        .reduce(f64::max);
    let tol =
        wanted.tol.as_ref().map(|tol| *tol.get_ref()).or(loosest).unwrap_or(DEFAULT_TOLERANCE);
    let cost = |row: &Row| {
        let first_within = |seed: &&Row| {
            // Only the end of an added method's run is measured, so it must stay within `tol`.
            let last_miss = seed.trace.iter().rposition(|point| !point.meets(tol));
            let unproven = last_miss.filter(|_| seed.parameters.method.is_added()).unwrap_or(0);
            let solved =
                seed.trace.iter().enumerate().skip(unproven).find(|(_, point)| point.meets(tol));
            let is_partial = seed.is_automatic() && seed.converged == Some(false);
            // A program need not give its cost on every line, so the next that it gives stands in.
            let first = solved.filter(|_| !is_partial).map_or(seed.trace.len(), |solved| solved.0);
            let costs =
                seed.trace.iter().enumerate().map(|(index, point)| point.cost(index, along));
            costs.skip(first).find(|&cost| cost > 0.0).unwrap_or(f64::INFINITY)
        };
        let lost = results.attempts_of(row).into_iter().filter(|seed| !seed.has_answer());
        let seeds = results.seeds_of(row).into_iter().filter(|seed| seed.has_answer()).chain(lost);
        spread(Vec::from_iter(seeds).iter().map(first_within))
            .map_or(f64::INFINITY, |costs| costs[1])
    };
    let same_problem =
        |x: &Row, y: &Row| PROBLEM.iter().all(|setting| setting.of(x) == setting.of(y));
    let ratio = |row: &Row| {
        let rivals = rows.iter().filter(|other| same_problem(other, row));
        Some(cost(row) / rivals.map(|other| cost(other)).fold(f64::INFINITY, f64::min))
            .filter(|ratio| ratio.is_finite())
    };
    let is_first = |&(index, row): &(usize, &&Row)| {
        !rows[..index].iter().any(|other| same_problem(other, row))
    };
    let problems = rows.iter().enumerate().filter(is_first).count();
    let end = (1.5 * rows.iter().filter_map(|row| ratio(row)).fold(1.0, f64::max)).max(2.0);

    let layers = |series: &Series, rows: &[&Row]| {
        let ratios: Vec<f64> = rows.iter().filter_map(|row| ratio(row)).collect();
        vec![series.line(&series.name, steps(ratios, problems, end))]
    };
    let panels = series::panels(None, &rows, &PROBLEM);
    let names: BTreeSet<&String> =
        panels.iter().flat_map(|panel| &panel.rows).map(|row| &row.0).collect();
    let captioned = |figure, shown: &[&Row]| {
        let mut method = format!(
            "Performance profile: the share of the {problems} problems on which the right pairs reach {} ≤ {} \
             within a factor {} of the fewest {}.",
            Quantity::TauR.heading(),
            math(&Cell::Exact(tol).formula().unwrap_or_default()),
            math(r"\alpha"),
            along.name(),
        );
        method.extend(findings::savings(shown.iter().copied()).map(|text| format!(" {text}")));
        if let Some(seeds @ 2..) = shown.iter().map(|row| results.seeds_of(row).len()).max() {
            method += &format!(" A cost is the median of {seeds} seeds.");
        }
        if names.len() * problems != rows.len() {
            method += " Not every method ran on every problem; such a problem counts as unsolved.";
        }
        Captioned::of(results, wanted, figure, shown, &(method + &omission(&left_out, along)))
    };
    let x_label = format!("Factor {} over the fewest {}", math(r"\alpha"), along.name());
    let x = AxisPlan { label: x_label, is_log: true, limits: Some(Limits(0.95, end)) };
    let y = AxisPlan {
        label: "Share of the problems solved".into(),
        is_log: false,
        limits: Some(Limits(-0.04, 1.04)),
    };
    series::draw(&panels, &wanted.markers, captioned, &frame(wanted, x, y), layers)
}

/// The corners of the share of `problems` whose ratio is at most x, from 1 to `end`.
fn steps(mut ratios: Vec<f64>, problems: usize, end: f64) -> Vec<(f64, f64)> {
    let share = |ratios: &[f64], x: f64| {
        ratios.iter().filter(|&&ratio| ratio <= x).count() as f64 / problems as f64
    };
    ratios.sort_by(f64::total_cmp);
    let mut corners = vec![(1.0, share(&ratios, 1.0))];
    for &x in ratios.iter().chain([&end]) {
        let (last_x, before) = corners[corners.len() - 1];
        if x > last_x {
            corners.extend([(x, before), (x, share(&ratios, x))]);
        }
    }
    corners.dedup();
    corners
}
