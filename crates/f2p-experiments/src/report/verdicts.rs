//! The paper's rows against our runs: one by one, and all together.

use std::collections::BTreeMap;

use f2p_plot::markup::prose;

use super::grid::{Column, Grid};
use crate::judge::ranks::{self, Test, Tester};
use crate::judge::verdict::{self, Judgement, MEASURES, Measure, Verdict};
use crate::spec::Quantity;
use crate::store::cell::Cell;
use crate::store::results::Results;

/// Our own run is near the paper's if their τ_r differ by no more than this factor.
const NEAR: f64 = 10.0;

pub(super) const TEST: &str = "A p-value is the share of all draws, the tested one among them, whose ranks lie \
    as far from the middle as its own. A whole seed is one draw, since its rows are not independent. At 0.05 \
    or less the tested run is rejected as a seed of ours. The same test on our real run checks a model ensemble.";

fn judgements<'a>(results: &'a Results) -> impl Iterator<Item = Judgement<'a>> {
    results.spec.tables.iter().flat_map(|table| verdict::judge(results, table))
}

/// One line for each row of the paper that has this `measure`; none if there is no such row.
pub(super) fn rows(results: &Results, measure: &Measure) -> Option<Grid> {
    let (quantity, has_ensemble) = (measure.quantity, !results.ensemble.is_empty());
    let (number, unit): (fn(f64) -> Cell, _) =
        if quantity.is_error() { (Cell::Scientific, "decades") } else { (Cell::Exact, "width") };
    let headings = ["paper", "ours", "least", "largest", unit, "paper's rank"];
    let shown = if has_ensemble { headings.len() } else { 2 };
    let mut grid = Grid::new(&["Table", "Row"], Vec::new());
    grid.columns
        .extend(headings[..shown].iter().map(|&heading| Column::new(quantity.heading(), heading)));
    grid.columns.push(Column::new("", "Verdict"));
    for table in &results.spec.tables {
        let judgements = verdict::judge(results, table);
        let samples = Vec::from_iter(judgements.iter().filter_map(|row| row.sample));
        let settings = Quantity::distinguishing(&samples, &[]);
        for judgement in &judgements {
            let Some(verdict) = judgement.verdict(measure) else { continue };
            let label = match judgement.sample {
                Some(row) if !settings.is_empty() => Quantity::label(&settings, row),
                _ => format!("case {}", judgement.paper.case.get_ref()),
            };
            let (range, standing) =
                (verdict::range(&judgement.ensemble, quantity), judgement.standing(measure));
            let decimals = usize::from(quantity.is_error());
            let values: [Cell; 6] = [
                quantity.in_paper(judgement.paper),
                judgement.ours.map(|row| quantity.of(row)).into(),
                range.map(|[least, _]| number(least)).into(),
                range.map(|[_, largest]| number(largest)).into(),
                standing.as_ref().map(|standing| format!("{:.decimals$}", standing.width)).into(),
                standing
                    .map(|standing| match standing.rank {
                        [first, last] if first == last => format!("{first} of {}", standing.draws),
                        [first, last] => format!("{first}–{last} of {}", standing.draws),
                    })
                    .into(),
            ];
            let mut cells: Vec<Cell> = vec![table.name.get_ref().as_str().into(), label.into()];
            cells.extend(values.into_iter().take(shown));
            let flag = judgement.excess(measure).map(|excess| {
                format!(" (ours is {} times outside the range)", Cell::Rounded(excess, 2).csv())
            });
            cells.push((verdict.name().to_owned() + &flag.unwrap_or_default()).into());
            grid.rows.push(cells);
        }
    }
    (!grid.rows.is_empty()).then_some(grid)
}

/// `agrees: 3; paper better than every seed: 1`.
pub(super) fn tally<'a>(
    all: impl IntoIterator<Item = &'a Results<'a>>,
    measure: &Measure,
) -> Option<String> {
    let mut counts: BTreeMap<Verdict, usize> = BTreeMap::new();
    for verdict in all.into_iter().flat_map(judgements).filter_map(|row| row.verdict(measure)) {
        *counts.entry(verdict).or_default() += 1;
    }
    let parts: Vec<String> =
        counts.iter().map(|(verdict, count)| format!("{}: {count}", verdict.name())).collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}

/// How the paper's rows fare, in sentences; none if there are none.
pub(super) fn finding(all: &[Results]) -> Option<String> {
    let reproductions = || all.iter().filter(|results| !results.spec.is_control);
    let mut finding = format!(
        "The paper's rows, judged by their residual τ_{{r}}: {}.",
        tally(reproductions(), &MEASURES[0])?
    );
    let mut tester = Tester::default();
    let tested = reproductions().filter_map(|results| Some((results, tester.test(results).paper?)));
    let tested = Vec::from_iter(tested);
    if !tested.is_empty() {
        let p = ranks::combined(&Vec::from_iter(tested.iter().map(|own| own.1)));
        let rejected = tested.iter().filter(|own| own.1 <= ranks::LEVEL);
        let rejected = Vec::from_iter(rejected.map(|own| prose(&own.0.spec.name))).join(", ");
        finding += &format!(
            " A rank test of all of them {} them as one more seed of our runs (p = {}){}.",
            if p <= ranks::LEVEL { "rejects" } else { "does not reject" },
            Cell::Rounded(p, 2).csv(),
            if rejected.is_empty() {
                rejected
            } else {
                format!("; taken alone, it rejects {rejected}")
            },
        );
    }
    Some(finding)
}

/// Of how many rows our real run's τ_r is near the paper's.
fn near<'a>(all: impl IntoIterator<Item = &'a Results<'a>>) -> Option<String> {
    let real = all
        .into_iter()
        .flat_map(judgements)
        .filter(|row| row.ours.is_some_and(|row| !row.is_model()));
    let distances = Vec::from_iter(real.filter_map(|row| row.distance()));
    let near = distances.iter().filter(|&&distance| distance <= NEAR).count();
    (!distances.is_empty()).then(|| format!("{near} of {}", distances.len()))
}

/// The test of each experiment's ranks, and of all together; none without an ensemble.
pub(super) fn tests(all: &[Results]) -> Option<Grid> {
    let line = |name: String, test: &Test, near: Option<String>| -> Vec<Cell> {
        let p = |p: Option<f64>| Cell::from(p.map(|p| Cell::Rounded(p, 2)));
        let [tau_r, tau_lambda, steps] = test.by_measure.map(p);
        vec![
            name.into(),
            tau_r,
            tau_lambda,
            steps,
            p(test.paper),
            test.outcome().into(),
            p(test.real_run),
            near.into(),
        ]
    };
    let mut grid = Grid::new(&["Experiment"], Vec::new());
    let headings =
        MEASURES.iter().map(|measure| measure.quantity.heading()).chain(["all", "outcome"]);
    grid.columns.extend(headings.map(|heading| Column::new("The paper's p", heading)));
    let near_heading = format!("τ_{{r}} within {NEAR} times the paper's");
    grid.columns.extend(["p", &near_heading].map(|heading| Column::new("Our real run", heading)));

    let (mut tester, mut tests) = (Tester::default(), Vec::new());
    for results in all.iter().filter(|results| !results.spec.is_control) {
        let test = tester.test(results);
        if test.paper.is_some() {
            grid.rows.push(line(results.spec.name.clone(), &test, near([results])));
            tests.push((results, test));
        }
    }
    if tests.len() > 1 {
        let joined = |of: &dyn Fn(&Test) -> Option<f64>| {
            let p_values = Vec::from_iter(tests.iter().filter_map(|(_, test)| of(test)));
            (!p_values.is_empty()).then(|| ranks::combined(&p_values))
        };
        let together = Test {
            by_measure: [0, 1, 2].map(|index| joined(&|test| test.by_measure[index])),
            paper: joined(&|test| test.paper),
            real_run: joined(&|test| test.real_run),
            least: joined(&|test| Some(test.least)).unwrap_or(1.0),
        };
        let near = near(tests.iter().map(|&(results, _)| results));
        grid.rows.push(line("together, by Fisher's method".into(), &together, near));
    }
    for results in all.iter().filter(|results| results.spec.is_control) {
        let test = Tester::default().test(results);
        let name = format!("{} (wrong on purpose)", results.spec.name);
        grid.rows.extend(test.paper.map(|_| line(name, &test, None)));
    }
    (!grid.rows.is_empty()).then_some(grid)
}
