//! Tables as booktabs LaTeX, and an article that shows them with the figures.

use std::collections::BTreeSet;

use f2p_plot::markup;

use super::figures::Captioned;
use super::grid::{Column, Grid, Sheet, one_line};
use crate::store::cell::{Cell, decompose};

/// The widest figure, and the longest line of a table, that suit one column of two.
const COLUMN_MM: f64 = 100.0;
const COLUMN_LETTERS: usize = 70;

/// `content`, shrunk if it is wider than the text.
fn fit(content: &str) -> String {
    format!(
        "\\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{%\n{content}}}\n"
    )
}

/// `name` as a part of a label or of a macro's name.
pub(super) fn key(name: &str) -> String {
    name.chars().filter(|c| c.is_ascii_alphanumeric() || "-_.".contains(*c)).collect()
}

/// A float with the label `tab:<experiment>-<name>`. It shrinks if it is wider than the text.
pub(super) fn table(experiment: &str, sheet: &Sheet) -> String {
    let panels: Vec<String> = sheet.panels.iter().map(|panel| fit(&tabular(panel))).collect();
    let is_wide =
        |panel| super::text::table(panel).lines().any(|line| line.chars().count() > COLUMN_LETTERS);
    // A starred float spans both columns, and is an ordinary one where there is only one.
    let float = if sheet.panels.iter().any(is_wide) { "table*" } else { "table" };
    // Labels have had no dots since the first release.
    let experiment = key(experiment).replace('.', "");
    format!(
        "% Needs the packages booktabs and graphicx.\n\\begin{{{float}}}[!htbp]\n\\centering\n\
         \\caption{{{}}}\n\\label{{tab:{experiment}-{}}}\n\\smallskip\n\\footnotesize\n\\setlength{{\\tabcolsep}}{{4pt}}\n{}\\end{{{float}}}\n",
        text(&sheet.caption),
        sheet.name,
        panels.join("\\par\\medskip\n"),
    )
}

/// A float with the label `fig:<experiment>-<name>`, which the document's own fonts set.
pub(super) fn figure(experiment: &str, captioned: &Captioned) -> String {
    let float = if captioned.figure.width_mm() > COLUMN_MM { "figure*" } else { "figure" };
    format!(
        "% Needs the package pgfplots.\n\\begin{{{float}}}[!htbp]\n\\centering\n{}\
         \\caption{{{}}}\n\\label{{fig:{}-{}}}\n\\end{{{float}}}\n",
        fit(captioned.figure.to_tex().trim_end()),
        text(&captioned.caption),
        key(experiment).replace('.', ""),
        key(&captioned.name),
    )
}

/// The letters of a LaTeX `source` that pdfLaTeX cannot set. All others have become commands.
pub(super) fn foreign_letters(source: &str) -> impl Iterator<Item = char> {
    source.chars().filter(|letter| !letter.is_ascii())
}

/// A document to compile in the experiment's folder. Under pdfLaTeX it prints ? for each of the
/// `foreign` letters.
pub(super) fn article(
    title: &str,
    foreign: &BTreeSet<char>,
    has_values: bool,
    sheets: &[Sheet],
    drawn: &[Captioned],
) -> String {
    let tables = sheets.iter().map(|sheet| format!("tables/{}", sheet.name));
    let floats: Vec<String> =
        tables.chain(drawn.iter().map(|captioned| format!("figures/{}", captioned.name))).collect();
    let inputs =
        |names: &[String]| names.iter().map(|name| format!("\\input{{{name}.tex}}\n")).collect();
    // LaTeX can hold back only so many floats.
    let body = floats.chunks(16).map(inputs).collect::<Vec<String>>().join("\\clearpage\n");
    let stand_in =
        |&letter: &char| format!("\\DeclareUnicodeCharacter{{{:04X}}}{{?}}\n", u32::from(letter));
    let stand_ins = match foreign.iter().map(stand_in).collect::<String>() {
        none if none.is_empty() => none,
        lines => format!("\\ifdefined\\pdftexversion\n{lines}\\fi\n"),
    };
    format!(
        "\\documentclass{{article}}\n\\usepackage[a4paper,margin=17mm]{{geometry}}\n\
         \\usepackage{{amsmath,amssymb,booktabs,graphicx,pgfplots}}\n\\pgfplotsset{{compat=1.16}}\n{stand_ins}{}\
         \\begin{{document}}\n\\section*{{{}}}\n{body}\\end{{document}}\n",
        if has_values { "\\input{values.tex}\n" } else { "" },
        text(title)
    )
}

fn tabular(grid: &Grid) -> String {
    let line = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
    let alignment: String = (0..grid.columns.len())
        .map(|column| if grid.is_text(column) { 'l' } else { 'r' })
        .collect();
    let mut body = String::new();
    let (mut spans, mut rules, mut next) = (Vec::new(), String::new(), 1);
    for (group, length) in grid.groups() {
        spans.push(format!("\\multicolumn{{{length}}}{{c}}{{{}}}", text(group)));
        if !group.is_empty() {
            rules += &format!("\\cmidrule(lr){{{next}-{}}}", next + length - 1);
        }
        next += length;
    }
    if !spans.is_empty() {
        body += &(line(spans) + &rules + "\n");
    }
    let head = |(index, column): (usize, &Column)| match text(&column.heading) {
        heading if grid.is_text(index) => heading,
        heading => format!("\\multicolumn{{1}}{{c}}{{{heading}}}"),
    };
    body += &line(grid.columns.iter().enumerate().map(head).collect());
    body += "\\midrule\n";
    for row in &grid.rows {
        body += &line(row.iter().map(cell).collect());
    }
    format!("\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{body}\\bottomrule\n\\end{{tabular}}")
}

fn cell(cell: &Cell) -> String {
    match (cell, cell.formula()) {
        // A blank digit keeps the mantissas of a column in line.
        (&Cell::Scientific(value), Some(number))
            if value != 0.0 && decompose(value, 3).1.abs() < 10 =>
        {
            format!("${number}{{}}^{{\\phantom{{0}}}}$")
        }
        (_, Some(number)) => format!("${number}$"),
        (Cell::Interval(..), _) if !cell.csv().contains('e') => format!("${}$", cell.csv()),
        _ => text(&cell.marked_up()),
    }
}

/// Text as it must be written for LaTeX to print it unchanged.
pub(super) fn text(text: &str) -> String {
    markup::latex(&one_line(text))
}
