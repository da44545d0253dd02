//! Checks a spec's claims on the run, and on each seed of its ensemble.

use crate::spec::{Claim, Table};
use crate::store::results::Results;
use crate::store::row::Row;
use crate::store::summary;

#[derive(Debug, PartialEq)]
pub(crate) enum Finding {
    Holds,
    /// With the rows that contradict the claim.
    Fails(String),
    /// With the reason.
    Unchecked(&'static str),
}

/// The finding on the rows of one seed. One contradicting row refutes a claim, but it holds only
/// if all its cases were run at full length.
pub(crate) fn check(results: &Results, claim: &Claim, rows: &[&Row]) -> Finding {
    let spec = results.spec;
    let table = spec.table(claim.table.as_ref());
    let other_table = spec.table(claim.other_table.as_ref().or(claim.table.as_ref()));
    let cases = spec.claimed(claim);
    let other_cases = claim.other_cases.as_ref().map_or(&cases, |cases| cases.get_ref());
    let full_rows = |table: &Table, case: usize| -> Vec<&Row> {
        let wanted =
            |row: &&Row| row.case == case && row.has_answer() && results.is_full_length(table, row);
        rows.iter().copied().filter(wanted).collect()
    };
    let (mut complete, mut measured, mut applied) = (true, true, false);
    let mut failures = Vec::new();
    for (&case, &other_case) in cases.iter().zip(other_cases) {
        let has_failed =
            |row: &&&Row| row.fault.as_ref().is_some_and(|fault| fault.kind.is_failure());
        let mut lost =
            rows.iter().filter(has_failed).filter(|row| row.case == case || row.case == other_case);
        if let Some(row) = lost.next() {
            failures.push(format!("case {} failed", row.case));
            continue;
        }
        let (own, others) = (full_rows(table, case), full_rows(other_table, other_case));
        complete &= !own.is_empty() && own.len() == others.len();
        for (row, other) in own.into_iter().zip(others) {
            let mut conditions = claim.when.iter().chain([&claim.expect]);
            if !conditions.all(|condition| condition.get_ref().is_measured(row, other)) {
                measured = false;
                continue;
            }
            if claim.when.as_ref().is_some_and(|when| !when.get_ref().holds(row, other)) {
                continue;
            }
            applied = true;
            let expect = claim.expect.get_ref();
            let failure = format!("case {case}: {}", expect.evidence(row, other));
            if !expect.holds(row, other) && !failures.contains(&failure) {
                failures.push(failure);
            }
        }
    }
    if !failures.is_empty() {
        Finding::Fails(failures.join("; "))
    } else if !complete {
        Finding::Unchecked("needs the full run")
    } else if !measured {
        Finding::Unchecked("#iter was not measured")
    } else if !applied {
        Finding::Unchecked("no row meets its condition")
    } else {
        Finding::Holds
    }
}

/// The finding on the seed that the tables show.
pub(crate) fn on_run(results: &Results, claim: &Claim) -> Finding {
    check(results, claim, &results.rows.iter().collect::<Vec<_>>())
}

/// For how many seeds of the ensemble the claim holds, and for how many it could be checked.
pub(crate) fn on_ensemble(results: &Results, claim: &Claim) -> (usize, usize) {
    let (mut held, mut checked) = (0, 0);
    for seed in summary::seeds(&results.ensemble) {
        let rows: Vec<&Row> = results.ensemble.iter().filter(|row| row.seed == seed).collect();
        let finding = check(results, claim, &rows);
        held += usize::from(finding == Finding::Holds);
        checked += usize::from(!matches!(finding, Finding::Unchecked(_)));
    }
    (held, checked)
}
