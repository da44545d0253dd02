//! Claims and remarks as tables and one-line tallies.

use std::collections::BTreeSet;

use super::grid::Grid;
use crate::judge::claims::{self, Finding};
use crate::store::cell::Cell;
use crate::store::record::Record;
use crate::store::results::Results;
use crate::store::row::Row;

pub(super) fn claims(results: &Results) -> Option<Grid> {
    let has_ensemble = !results.ensemble.is_empty();
    let line = |claim: &crate::spec::Claim| {
        let when = claim.when.as_ref().map(|when| format!(" where {}", when.get_ref().text));
        let test = claim.expect.get_ref().text.clone() + &when.unwrap_or_default();
        let mut cells: Vec<Cell> = vec![
            claim.text.get_ref().as_str().into(),
            test.into(),
            wording(&claims::on_run(results, claim)).into(),
        ];
        let (held, checked) = claims::on_ensemble(results, claim);
        cells.extend(
            has_ensemble.then(|| (checked > 0).then(|| format!("{held} of {checked}")).into()),
        );
        cells
    };
    let headings = ["Claim", "Test", "This run", "Seeds where it holds"];
    let grid = Grid::new(
        &headings[..3 + usize::from(has_ensemble)],
        results.spec.claims.iter().map(line).collect(),
    );
    (!grid.rows.is_empty()).then_some(grid)
}

pub(super) fn wording(finding: &Finding) -> String {
    match finding {
        Finding::Holds => "holds".into(),
        Finding::Fails(rows) => format!("fails ({rows})"),
        Finding::Unchecked(reason) => format!("not checked: {reason}"),
    }
}

/// How many claims hold, fail, and were not checked.
pub(super) fn claim_counts<'a>(all: impl IntoIterator<Item = &'a Results<'a>>) -> [usize; 3] {
    let mut counts = [0; 3];
    for results in all {
        for claim in &results.spec.claims {
            counts[match claims::on_run(results, claim) {
                Finding::Holds => 0,
                Finding::Fails(_) => 1,
                Finding::Unchecked(_) => 2,
            }] += 1;
        }
    }
    counts
}

/// `hold: 3; fail: 1`.
pub(super) fn claim_tally(results: &Results) -> Option<String> {
    let counts = ["hold", "fail", "not checked"].into_iter().zip(claim_counts([results]));
    let parts =
        counts.filter(|(_, count)| *count > 0).map(|(name, count)| format!("{name}: {count}"));
    Some(Vec::from_iter(parts).join("; ")).filter(|tally| !tally.is_empty())
}

/// Names the cases whose cost of reaching their `tol` says little about their filter.
pub(super) fn spurious_values(results: &Results) -> Option<String> {
    let is_delayed = |record: &&Record| {
        let tol = record.parameters.tol.filter(|_| record.parameters.has_filter());
        tol.is_some_and(|tol| record.windows.iter().any(|window| window.had_spurious_value(tol)))
    };
    let cases: BTreeSet<usize> =
        results.records.iter().filter(is_delayed).map(|record| record.case).collect();
    let cases: Vec<String> = cases.iter().map(usize::to_string).collect();
    (!cases.is_empty()).then(|| {
        format!(
            "In case{} {}, a spurious Ritz value kept the residual above the tolerance while true \
             pairs had converged. Such a delay depends on the seed; compare costs over several.",
            if cases.len() > 1 { "s" } else { "" },
            cases.join(", ")
        )
    })
}

/// Each run that failed, was stopped or skipped, or misreported, with its cause.
pub(super) fn faults<'a>(records: impl IntoIterator<Item = &'a Record>) -> Vec<String> {
    let sentence = |record: &Record| {
        let (method, fault) = (record.parameters.method.name(), record.fault()?);
        Some(format!("Case {} ({method}, seed {}) {}", record.case, record.seed, fault.sentence()))
    };
    records.into_iter().filter_map(sentence).collect()
}

/// Says what was done to save work, if anything was.
pub(super) fn savings<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Option<String> {
    let sentence = |row: &Row| match (row.parameters.recycle, row.parameters.condense) {
        (true, _) => Some(
            "The filter was recycled: it was applied only to what earlier blocks did not span to 1e-10. \
             Products, solves and seconds count that work, not the printed method's.",
        ),
        (_, true) => Some(
            "The rows where the filter leaves only noise were condensed, in one pass an iteration \
             that cases share. Seconds count that work, and solves the printed method's.",
        ),
        _ => None,
    };
    let sentences = Vec::from_iter(BTreeSet::from_iter(rows.into_iter().filter_map(sentence)));
    (!sentences.is_empty()).then(|| sentences.join(" "))
}
