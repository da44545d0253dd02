//! What the commands print: the list of experiments, and one experiment's results.

use super::grid::{Grid, Layouts};
use super::{ensemble, findings, tables, text, verdicts};
use crate::error::Result;
use crate::judge::claims;
use crate::judge::verdict::MEASURES;
use crate::spec::Spec;
use crate::store::cell::{Cell, duration};
use crate::store::record::Record;
use crate::store::results::Results;
use crate::store::summary;
use crate::store::workspace::Workspace;

/// The checkout's experiments as a table, with their size and the time of their committed runs.
pub fn list(workspace: &Workspace) -> Result<String> {
    let line = |spec: &Spec| -> Result<Vec<Cell>> {
        let results = Results::load(spec, &workspace.results().join(&spec.name))?;
        let is_timed = results.departures().is_empty();
        let passes = spec.numbered().map(|(_, case)| case.max_it).fold(0, usize::saturating_add);
        let each = if spec.numbered().any(|(_, case)| case.sweep) { " a window" } else { "" };
        let time = results.records.first().filter(|_| is_timed).map(|record| {
            format!(
                "{} (threads: {})",
                duration(summary::seconds(&results.rows)),
                record.provenance.threads
            )
        });
        Ok(vec![
            spec.name.as_str().into(),
            match &spec.matrices[..] {
                [only] => only.source.0.split(',').next().into(),
                several => format!("{} matrices", several.len()).into(),
            },
            spec.numbered().count().into(),
            format!("{passes}{each}").into(),
            time.unwrap_or_else(|| "not timed yet".into()).into(),
            spec.title.as_str().into(),
        ])
    };
    let rows = workspace.all_specs()?.iter().map(line).collect::<Result<_>>()?;
    let headings = ["Name", "Matrix", "Cases", "Iterations", "Expected time", "Title"];
    Ok(text::table(&Grid::new(&headings, rows))
        + "\nThe time is that of the run in results/, without reference eigenvalues and the Krylov sample.")
}

/// An experiment's tables beside the paper's, its claims and its verdicts.
pub(crate) fn for_terminal(results: &Results) -> String {
    let spec = results.spec;
    let mut lines = vec![format!("\n{} ({})\n", text::plain(&spec.heading()), results.status())];
    for sheet in tables::all(results).into_iter().map(Layouts::fullest) {
        lines.push(text::plain(&sheet.caption));
        lines.extend(sheet.panels.iter().map(text::table));
    }
    // The failures end the command, as its error.
    let is_failure = |record: &&Record| record.fault().is_some_and(|fault| fault.kind.is_failure());
    lines.extend(findings::faults(results.records.iter().filter(|record| !is_failure(record))));
    lines.extend(findings::spurious_values(results));
    lines.extend(findings::savings(&results.rows));
    if let Some(label) = results.ensemble_label() {
        lines.push(format!("Ensemble: {label}."));
        for sheet in ensemble::sheets(results) {
            lines.push(text::plain(&sheet.caption));
            lines.extend(sheet.panels.iter().map(text::table));
        }
        lines.extend(verdicts::rows(results, &MEASURES[0]).as_ref().map(text::table));
        lines.extend(verdicts::tests(std::slice::from_ref(results)).as_ref().map(text::table));
    }
    for claim in &spec.claims {
        let (held, checked) = claims::on_ensemble(results, claim);
        let seeds = if checked > 0 {
            format!("; holds for {held} of {checked} seeds")
        } else {
            String::new()
        };
        let finding = findings::wording(&claims::on_run(results, claim));
        lines.push(text::plain(&format!("Claim: {} [{finding}{seeds}]", claim.text.get_ref())));
    }
    for measure in &MEASURES {
        let (name, tally) = (measure.quantity.name(), verdicts::tally([results], measure));
        lines.extend(tally.map(|tally| format!("The paper's rows, by {name}: {tally}")));
    }
    lines.join("\n")
}
