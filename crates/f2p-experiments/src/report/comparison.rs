//! What `check` and `compare` found, for the terminal and as Markdown, JUnit or JSON.

use std::path::{Path, PathBuf};

use f2p_plot::markup::{plain, prose};
use serde_json::{Value, json};

use super::grid::{Column, Grid};
use super::{markdown, text};
use crate::error::{Error, Result};
use crate::files;
use crate::judge::regression::{Change, Comparison};
use crate::spec::Quantity::{self, *};
use crate::store::cell::{Cell, scientific};
use crate::store::row::Row;

const COSTS: [Quantity; 3] = [Products, Solves, Seconds];
const FLOOR_NOTE: &str =
    "In a ratio, an error below the spec's floor counts as the floor. Cost never fails a row.";

type Writer = fn([&str; 2], &[Comparison]) -> String;

/// A report that will be written, once its name is known to give a format.
pub(crate) struct ReportFile(PathBuf, Writer);

impl ReportFile {
    pub(crate) fn new(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let writer: Writer = match extension.to_str().filter(|_| !path.is_dir()) {
            Some("md") => as_markdown,
            Some("xml") => as_junit,
            Some("json") => as_json,
            _ => {
                return Err(Error::Request(format!(
                    "cannot tell the format of the report {}: name a file that ends in .md \
                     (Markdown), .xml (JUnit) or .json",
                    path.display()
                )));
            }
        };
        Ok(Self(path.into(), writer))
    }

    /// `sides` name the earlier and the later results.
    pub(crate) fn write(&self, sides: [&str; 2], comparisons: &[Comparison]) -> Result<()> {
        files::write(&self.0, self.1(sides, comparisons))
    }
}

type Ranked<'a> = (&'a Comparison, &'a Change);

/// The rows of all experiments together, the worst first.
fn ranked(comparisons: &[Comparison]) -> Vec<Ranked<'_>> {
    let mut all: Vec<_> = comparisons
        .iter()
        .flat_map(|own| own.changes.iter().map(move |change| (own, change)))
        .collect();
    all.sort_by(|x, y| y.0.badness(y.1).total_cmp(&x.0.badness(x.1)));
    all.sort_by_key(|(_, change)| change.failures.is_empty());
    all
}

fn status(change: &Change) -> &'static str {
    match change {
        _ if !change.failures.is_empty() => "worse",
        _ if !change.is_lost && !change.row.has_answer() => "unanswered",
        Change { old: None, .. } => "new",
        _ if !change.warnings.is_empty() => "drifting",
        _ => "ok",
    }
}

fn failed(changes: &[Change]) -> usize {
    changes.iter().filter(|change| !change.failures.is_empty()).count()
}

fn verdict([a, b]: [&str; 2], comparisons: &[Comparison]) -> String {
    let rows: usize = comparisons.iter().map(|comparison| comparison.changes.len()).sum();
    match comparisons.iter().map(|comparison| failed(&comparison.changes)).sum() {
        0 => format!("ok: B ({b}) is no worse than A ({a}) in {rows} rows."),
        worse => format!("FAILED: B ({b}) is worse than A ({a}) in {worse} of {rows} rows."),
    }
}

fn grid(rows: &[Ranked]) -> Grid {
    let mut grid =
        Grid::new(&["Experiment", "Case", "Method", "max_it", "num_out", "Seed"], Vec::new());
    for error in [TauR, TauLambda] {
        grid.columns.extend(["A", "B", "B/A"].map(|heading| Column::new(error.heading(), heading)));
    }
    grid.columns.extend(COSTS.map(|cost| Column::new("B/A", cost.name())));
    grid.columns.extend(["Status", "Settings that differ"].map(|heading| Column::new("", heading)));
    for (comparison, change) in rows {
        let ratio = |quantity| {
            Cell::from(
                change.ratio(quantity, comparison.rule.floor).map(|ratio| Cell::Rounded(ratio, 3)),
            )
        };
        let row = &change.row;
        let case = if row.parameters.sweep {
            Cell::Text(format!("{}.{}", row.case, row.window))
        } else {
            row.case.into()
        };
        let mut cells = vec![prose(&comparison.name).into(), case];
        cells.extend([Method, MaxIt, NumOut, Seed].map(|setting| setting.of(row)));
        for error in [TauR, TauLambda] {
            cells.extend(change.values(error).map(scientific));
            cells.push(ratio(error));
        }
        cells.extend(COSTS.map(ratio));
        cells.extend([status(change).into(), change.settings.join(", ").into()]);
        grid.rows.push(cells);
    }
    grid
}

/// Each failure and warning, with its row.
fn remarks(rows: &[Ranked]) -> Vec<String> {
    let of_row = |(comparison, change): &Ranked| {
        let remarks = change.failures.iter().chain(&change.warnings);
        remarks
            .map(|remark| format!("{} {}: {remark}", comparison.name, change.place()))
            .collect::<Vec<_>>()
    };
    rows.iter().flat_map(of_row).collect()
}

/// Whether anything but the time has changed, which no two runs share.
fn differs((comparison, change): &Ranked) -> bool {
    let has_moved = |quantity| {
        let [a, b] = change.values(quantity);
        a != b && change.ratio(quantity, comparison.rule.floor) != Some(1.0)
    };
    let fault = |row: &Row| row.fault.as_ref().map(|fault| fault.kind);
    change.is_lost
        || change.old.as_ref().map(fault) != Some(fault(&change.row))
        || !(change.failures.is_empty() && change.settings.is_empty())
        || [TauR, TauLambda, Products, Solves].into_iter().any(has_moved)
}

/// Only the rows that differ.
pub(crate) fn for_terminal(sides: [&str; 2], comparisons: &[Comparison]) -> String {
    let rows: Vec<Ranked> = ranked(comparisons).into_iter().filter(differs).collect();
    let mut lines = match rows.is_empty() {
        true => vec!["No row differs in its settings, errors or counts of work.".into()],
        false => vec![text::table(&grid(&rows)), FLOOR_NOTE.into()],
    };
    lines.extend(remarks(&rows).iter().map(|remark| text::plain(remark)));
    lines.push(verdict(sides, comparisons));
    lines.join("\n")
}

fn as_markdown(sides: [&str; 2], comparisons: &[Comparison]) -> String {
    let item = |remark: &String| format!("- {}\n", markdown::text(remark));
    let rows = ranked(comparisons);
    format!(
        "{}\n\n{}\n{}\n{FLOOR_NOTE}\n",
        markdown::text(&verdict(sides, comparisons)),
        remarks(&rows).iter().map(item).collect::<String>(),
        markdown::table(&grid(&rows)),
    )
}

fn as_junit(_: [&str; 2], comparisons: &[Comparison]) -> String {
    let escape = |text: &str| {
        let is_forbidden =
            |letter: char| letter.is_control() || matches!(letter, '\u{FFFE}' | '\u{FFFF}');
        let text = plain(text).replace(is_forbidden, " ");
        text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
    };
    let (mut suites, mut tests, mut failures) = (String::new(), 0, 0);
    for Comparison { name, changes, .. } in comparisons {
        let (name, failed) = (escape(name), failed(changes));
        (tests, failures) = (tests + changes.len(), failures + failed);
        suites += &format!(
            "  <testsuite name=\"{name}\" tests=\"{}\" failures=\"{failed}\" errors=\"0\">\n",
            changes.len()
        );
        for change in changes {
            let (place, seconds) = (escape(&change.place()), change.row.seconds);
            suites += &format!(
                "    <testcase classname=\"{name}\" name=\"{place}\" time=\"{seconds:.3}\">"
            );
            if !change.failures.is_empty() {
                let message = escape(&change.failures.join("; "));
                suites += &format!("<failure message=\"{message}\">{message}</failure>");
            }
            let notes = [&change.warnings[..], &change.settings].concat().join("; ");
            if !notes.is_empty() {
                suites += &format!("<system-out>{}</system-out>", escape(&notes));
            }
            suites += "</testcase>\n";
        }
        suites += "  </testsuite>\n";
    }
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <testsuites tests=\"{tests}\" failures=\"{failures}\" errors=\"0\">\n\
         {suites}</testsuites>\n"
    )
}

fn as_json([a, b]: [&str; 2], comparisons: &[Comparison]) -> String {
    let texts = |texts: &[String]| texts.iter().map(|text| plain(text)).collect::<Vec<_>>();
    let row = |(comparison, change): (&Comparison, &Change)| {
        let row = &change.row;
        let mut fields = json!({
            "experiment": comparison.name, "case": row.case, "window": row.window, "seed": row.seed,
            "method": row.parameters.method.name(), "max_it": row.max_it, "num_out": row.num_out,
            "status": status(change), "failures": texts(&change.failures),
            "warnings": texts(&change.warnings), "settings": texts(&change.settings),
        });
        for quantity in [TauR, TauLambda, Iterations].into_iter().chain(COSTS) {
            let ([a, b], ratio) =
                (change.values(quantity), change.ratio(quantity, comparison.rule.floor));
            fields[quantity.name()] = json!({ "a": a, "b": b, "ratio": ratio });
        }
        fields
    };
    let rows: Vec<Value> = ranked(comparisons).into_iter().map(row).collect();
    let passed = comparisons.iter().all(|comparison| failed(&comparison.changes) == 0);
    format!(
        "{:#}\n",
        json!({ "version": files::FORMAT_VERSION, "a": a, "b": b, "passed": passed, "rows": rows })
    )
}
