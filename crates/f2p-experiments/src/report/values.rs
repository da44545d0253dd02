//! `values.tex`: a macro for each number that a text may cite.

use f2p_plot::markup;

use super::{ensemble, findings, latex, value_keys};
use crate::spec::{Quantity, Table};
use crate::store::cell::Cell;
use crate::store::censored;
use crate::store::results::Results;
use crate::store::row::Row;

const PREAMBLE: &str = r"% \ftwopvalue{EXPERIMENT/TABLE/CASE/QUANTITY} sets a number, in text or in mathematics.
% CASE is any key from the list below. Prefer one made of settings: a number moves when a case is added.
% \input this file once, before the first use. A key that is not defined stops the compilation.
\providecommand{\ftwopvalue}[1]{\ifcsname ftwop/#1\endcsname\csname ftwop/#1\endcsname\else
  \errmessage{No value is called #1; see values.tex}\fi}
\providecommand{\ftwopdefine}[2]{\expandafter\gdef\csname ftwop/#1\endcsname{\ensuremath{#2}}}
";

/// `earlier` is the file that this replaces.
pub(super) fn macros(results: &Results, earlier: &str) -> String {
    let (spec, experiment) = (results.spec, latex::key(&results.spec.name));
    let savings =
        findings::savings(&results.rows).map(|text| format!("% {text}\n")).unwrap_or_default();
    let mut text = format!("% Status: {}.\n{savings}{PREAMBLE}", markup::latex(&results.status()));
    let keys = value_keys::lasting_keys(spec, earlier);
    text += &value_keys::index(spec, &keys);
    for table in &spec.tables {
        for row in results.rows_of(table) {
            let window =
                if row.parameters.sweep { format!(".{}", row.window) } else { String::new() };
            let numbers = spec.numbers_of(row.case).map(|number| number.to_string());
            let cited = cited(results, table, row);
            for case in numbers.chain(keys.get(&row.case).into_iter().flatten().cloned()) {
                let stem = format!("{experiment}/{}/{case}{window}", table.name.get_ref());
                text.extend(
                    cited.iter().map(|(name, number)| {
                        format!("\\ftwopdefine{{{stem}/{name}}}{{{number}}}\n")
                    }),
                );
            }
        }
    }
    text
}

/// The end of each key that a row has, and its number.
fn cited(results: &Results, table: &Table, row: &Row) -> Vec<(String, String)> {
    let seeds: Vec<&Row> =
        results.ensemble.iter().filter(|other| other.same_reading(row)).collect();
    // A range over the seeds that survived would flatter the method.
    let seeds = if seeds.iter().all(|row| row.has_answer()) { seeds } else { Vec::new() };
    let is_model = seeds.iter().any(|row| row.is_model());
    let model = if is_model { "model-" } else { "" };
    let is_cited = |quantity: &Quantity| {
        use Quantity::*;
        let is_main = matches!(quantity, N | A | B | M | Radius | NumOut | Choice(_));
        is_main || !quantity.is_setting() || table.columns().contains(quantity)
    };
    let mut cited = Vec::new();
    let options = Quantity::options([&row.parameters]);
    for quantity in Quantity::ALL.iter().copied().chain(options).filter(is_cited) {
        let mut define = |ending: &str, cell: Cell| {
            cited.extend(
                cell.formula().map(|number| (format!("{}{ending}", quantity.name()), number)),
            );
        };
        define("", quantity.of(row));
        define("/paper", table.paper_row(row).map(|paper| quantity.in_paper(paper)).into());
        let is_spent = quantity.is_effort() && row.parameters.tol.is_some() && !is_model;
        let over_seeds =
            censored::spread(&seeds, quantity).filter(|_| quantity.is_error() || is_spent);
        for (statistic, name) in over_seeds.into_iter().flatten().zip(ensemble::STATISTICS) {
            define(&format!("/{model}{name}"), ensemble::cell(statistic, quantity));
        }
    }
    if let Some(converged) = ensemble::converged(&seeds) {
        cited.push((format!("converged/{model}count"), converged.to_string()));
        cited.push((format!("{model}seeds"), seeds.len().to_string()));
    }
    cited
}
