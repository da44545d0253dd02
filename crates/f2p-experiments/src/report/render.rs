//! Writes the folder of each experiment, and the pages that cover them all.

use std::path::Path;

use super::output::Output;
use super::pages::{self, Block};
use super::{ensemble, figures, html, latex, markdown, opening, tables, value_keys, values};
use crate::error::{Error, Result};
use crate::files::{self, same_place};
use crate::judge::baseline;
use crate::judge::history::History;
use crate::run::progress::{Event, Observer};
use crate::spec::Spec;
use crate::store::results::{CASES, Results};
use crate::store::spec_copy;
use crate::store::workspace::Workspace;

/// Renders every experiment under `root` from its records, with `README.md` and `report.html`.
pub fn report(workspace: &Workspace, root: &Path, observer: Observer) -> Result<()> {
    let specs = specs_under(workspace, root, observer)?;
    if specs.is_empty() && !baseline::folder(root).is_dir() {
        return Err(Error::Request(format!(
            "{} holds no experiment; name the folder that `reproduce --out` was given",
            root.display()
        )));
    }
    let _lock = workspace.lock_folder(root)?;
    for spec in specs.iter().filter(|spec| root.join(&spec.name).is_dir()) {
        let folder = root.join(&spec.name);
        let results = Results::load(spec, &folder)?;
        if results.outdated {
            observer(Event::Note(&format!(
                "warning: {} has changed since it was run, so its earlier runs are left out of the \
                 tables and figures. Their records are kept: undo the change, or reproduce it again.",
                spec.name
            )));
        }
        render_experiment(&results, &folder, observer)?;
        value_keys::changed_numbers(spec, &folder)
            .iter()
            .for_each(|warning| observer(Event::Note(warning)));
    }
    render_overview(workspace, root, observer)?;
    observer(Event::Output(&format!("Report: {}", root.join("report.html").display())));
    Ok(())
}

/// As [`report`], after the edited `specs` take the place of the copies that their runs left under
/// `root`. A spec may change in its style, labels, tables, figures and claims, but not in its runs.
pub fn restyle(
    workspace: &Workspace,
    specs: &[Spec],
    root: &Path,
    observer: Observer,
) -> Result<()> {
    for spec in specs {
        let folder = root.join(&spec.name);
        let results = Results::load(spec, &folder)?;
        let copy = spec_copy::read(workspace, &folder)?;
        let is_own = copy.is_none_or(|copy| spec_copy::is_of_own(workspace, &copy));
        let cause = if results.outdated {
            "has other cases or matrices than the runs"
        } else if results.records.is_empty()
            || is_own != workspace.owns(spec) && workspace.has_folder_of_specs()
        {
            "has no runs"
        } else {
            continue;
        };
        return Err(Error::Request(format!(
            "{} {cause} in {}; give the --out that `reproduce` was given, or reproduce it again",
            spec.path.display(),
            folder.display()
        )));
    }
    for spec in specs {
        let (_lock, folder) = (workspace.lock_folder(root)?, root.join(&spec.name));
        if let Some(copy) = spec_copy::read(workspace, &folder)? {
            spec_copy::write(spec, &copy.flags, &folder)?;
        }
    }
    report(workspace, root, observer)
}

pub(crate) fn render_experiment(
    results: &Results,
    folder: &Path,
    observer: Observer,
) -> Result<()> {
    let spec = results.spec;
    let mut output = Output::new(folder);
    if !results.records.is_empty() {
        output.write(CASES, tables::cases(&results.all_rows, &spec.name).to_csv())?;
        let earlier = files::read_text(&folder.join(value_keys::FILE)).unwrap_or_default();
        output.write(value_keys::FILE, values::macros(results, &earlier))?;
    }
    if !results.ensemble.is_empty() {
        output.write("ensemble.csv", tables::cases(&results.ensemble, &spec.name).to_csv())?;
    }
    let layouts = tables::all(results).into_iter();
    let sheets = layouts.flat_map(|layouts| [Some(layouts.alone), layouts.compared]).flatten();
    let sheets = Vec::from_iter(sheets.chain(ensemble::sheets(results)));
    for sheet in &sheets {
        output.write(&format!("tables/{}.csv", sheet.name), sheet.data.to_csv())?;
        output.write(&format!("tables/{}.md", sheet.name), markdown::sheet(sheet))?;
        output.float(&format!("tables/{}.tex", sheet.name), &latex::table(&spec.name, sheet))?;
    }
    let drawn = figures::all(results)?;
    drawn.iter().try_for_each(|captioned| output.figure(&spec.name, captioned))?;
    let has_values = !results.records.is_empty();
    for figure in spec.figures.iter().filter(|_| has_values) {
        let name = figure.name.get_ref();
        if drawn
            .iter()
            .all(|captioned| captioned.name != *name && captioned.name != format!("{name}-1"))
        {
            observer(Event::Note(&format!(
                "{}: the figure `{name}` is left out, since no case that ran has what it shows{}",
                spec.name,
                if figure.show.is_some() { "; if it is new, run the experiment again" } else { "" }
            )));
        }
    }
    let mut foreign = output.foreign.clone();
    foreign.extend(latex::foreign_letters(&latex::text(&spec.title)));
    if !foreign.is_empty() {
        observer(Event::Note(&format!(
            "warning: pdflatex cannot set the letters {} of {}, and prints ? for them in article.tex. \
             Spell them in Latin letters, or use lualatex with a font that has them.",
            String::from_iter(&foreign),
            spec.name
        )));
    }
    output
        .write("article.tex", latex::article(&spec.title, &foreign, has_values, &sheets, &drawn))?;
    output.page("README.md", &markdown::page(&pages::experiment(results, 1)?))?;
    output.finish()
}

/// Writes the two pages that cover all experiments under `root`.
pub(crate) fn render_overview(
    workspace: &Workspace,
    root: &Path,
    observer: Observer,
) -> Result<()> {
    let specs = specs_under(workspace, root, observer)?;
    let all = specs
        .iter()
        .map(|spec| Results::load(spec, &root.join(&spec.name)))
        .collect::<Result<Vec<_>>>()?;
    let history = History::load(workspace, root)?;
    let mut output = Output::new(root);
    figures::history(&history)
        .iter()
        .try_for_each(|captioned| output.figure("baselines", captioned))?;

    let rendered = specs.iter().filter(|spec| root.join(&spec.name).join("README.md").is_file());
    let mut links = vec![("The whole report as one page".to_owned(), "report.html".to_owned())];
    links.extend(rendered.map(|spec| (spec.name.clone(), format!("{}/README.md", spec.name))));
    let agreement = figures::agreement(&all);
    agreement.iter().try_for_each(|captioned| output.figure("all", captioned))?;
    let mut readme = pages::overview(&all, agreement.clone(), Some(Block::Links(links)));
    readme.extend(pages::baselines(&history));

    let figure = agreement.map_or_else(|| opening::first_figure(&all), |own| Ok(Some(own)))?;
    let mut whole = pages::overview(&all, figure, None);
    for results in &all {
        whole.extend(pages::experiment(results, 2)?);
    }
    whole.extend(pages::baselines(&history));

    for (name, page) in
        [("README.md", markdown::page(&readme)), ("report.html", html::page(pages::TITLE, &whole)?)]
    {
        if !output.page(name, &page)? {
            observer(Event::Note(&format!(
                "{} is not a generated page, so it is left alone",
                root.join(name).display()
            )));
        }
    }
    output.finish()
}

/// The specs of the folders under `root`; for the committed results, those not run yet too.
fn specs_under(workspace: &Workspace, root: &Path, observer: Observer) -> Result<Vec<Spec>> {
    let mut found = std::collections::BTreeMap::new();
    let is_committed = same_place(root, &workspace.results());
    for path in workspace.spec_paths()? {
        let name = path.file_stem().unwrap_or_default().to_owned();
        if is_committed || root.join(&name).is_dir() {
            found.insert(name, workspace.read_spec(&path));
        }
    }
    // A workspace's own spec is read as it is today, so that an edit of its style shows.
    let prefers_own = is_committed || workspace.has_folder_of_specs();
    for folder in files::entries(root)? {
        match spec_copy::read(workspace, &folder).transpose() {
            Some(Ok(copy)) if prefers_own && spec_copy::is_of_own(workspace, &copy) => {}
            Some(copy) => _ = found.insert(folder.file_name().unwrap_or_default().to_owned(), copy),
            None => {}
        }
    }
    // A half-written spec must not hold up the report on the others.
    let note =
        |mistake: Error| observer(Event::Note(&format!("left out of the report: {mistake}")));
    Ok(found.into_values().filter_map(|spec| spec.map_err(note).ok()).collect())
}
