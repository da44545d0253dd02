//! Reads a spec's text, and checks it in full before anything runs.

use std::path::Path;

use f2p_plot::markup::prose;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::as_run::AsRun;
use super::cases::{self, MOST_CASES, Options, Settings};
use super::document::Document;
use super::experiment::{Origin, Spec};
use super::figure::{Figure, Panels};
use super::folder::Folder;
use super::keys;
use super::matrix::{self, MatrixSpec};
use super::method_name::MethodName;
use super::methods::{self, Declaration};
use super::parameters::Parameters;
use super::sections::{Check, Claim, Table};
use super::style::Style;
use super::validate::Validator;
use crate::error::{Result, unknown_name};
use crate::files;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<u32>,
    title: Option<Spanned<String>>,
    description: Option<Spanned<String>>,
    seed: Option<u64>,
    #[serde(default)]
    control: bool,
    matrix: matrix::Sections,
    #[serde(default)]
    method: Vec<methods::Section>,
    #[serde(default)]
    defaults: Settings,
    #[serde(default)]
    case: Vec<Spanned<Settings>>,
    #[serde(default)]
    table: Vec<Table>,
    #[serde(default)]
    figure: Vec<Figure>,
    #[serde(default)]
    style: Style,
    #[serde(default)]
    claim: Vec<Claim>,
    check: Option<Spanned<Check>>,
    as_run: Option<AsRun>,
}

#[derive(Deserialize)]
struct Header {
    version: Option<Spanned<u32>>,
}

impl Spec {
    /// Reads and checks the spec in a file.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(path, &files::read_text(path)?)
    }

    /// Checks the spec in `text`. Its `path` gives it its name, and anchors a relative matrix path.
    ///
    /// ```
    /// let text = "[matrix]\nsource = 'laplace:40'\n[[case]]\ninterval = [1, 2]\nradios = 1";
    /// let mistake = f2p_experiments::Spec::parse("mine.toml".as_ref(), text).unwrap_err();
    /// assert!(mistake.to_string().starts_with("mine.toml:5: unknown key `radios`; did you mean `radius`?"));
    /// ```
    pub fn parse(path: &Path, text: &str) -> Result<Self> {
        Self::parse_with(path, text, &[])
    }

    /// As [`parse`](Self::parse), where a case may also name one of the `linked` methods.
    pub(crate) fn parse_with(path: &Path, text: &str, linked: &[Declaration]) -> Result<Self> {
        let document = Document { path, text };
        if let Some(version) = document.parse::<Header>()?.version
            && let Some(refusal) = files::version_refusal(*version.get_ref(), files::FORMAT_VERSION)
        {
            return Err(document.mistake(version.span(), refusal));
        }
        let mut file: File = document.parse()?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if name.is_empty() || name.starts_with('.') || name == "baselines" {
            return Err(document
                .mistake(0..0, format!("`{name}` cannot name an experiment; rename the file")));
        }
        file.mark_up(&document)?;
        let sections =
            [&mut file.defaults].into_iter().chain(file.case.iter_mut().map(Spanned::get_mut));
        document.parse::<Options>()?.spread_over(&document, sections)?;
        let (original, moved, flags) = file.as_run.take().unwrap_or_default().into_parts();
        let folder = Folder { path: path.with_file_name("").join(original), moved };
        let math = file.style.has_math();
        let matrices = file.matrix.resolve(&document, &folder, math)?;
        let mut methods = [&Declaration::built_in()[..], linked].concat();
        for section in std::mem::take(&mut file.method) {
            methods.push(section.declare(&document, &folder, &methods, math)?);
        }
        if methods.iter().all(|method| method.name != MethodName::F2P_LO) {
            methods.push(Declaration::variant());
        }
        let (cases, mut origins): (Vec<_>, Vec<_>) =
            file.cases(&document, &matrices, &methods)?.into_iter().unzip();
        give_keys(&cases, &matrices, &mut origins);
        file.resolve_numbers(&document, &origins)?;
        if let Some(check) = &file.check {
            let Check { ratio, floor, .. } = *check.get_ref();
            if !(ratio.is_finite() && ratio >= 1.0 && floor.is_finite() && floor > 0.0) {
                return Err(document.mistake(
                    check.span(),
                    "`ratio` must be at least 1 and `floor` above 0, both finite",
                ));
            }
        }
        if file.table.is_empty() {
            file.table.push(Table::of_all_cases());
        }
        let spec = Self {
            path: path.to_owned(),
            text: text.to_owned(),
            folder,
            flags,
            methods,
            title: file.title.map_or_else(|| prose(&name), Spanned::into_inner),
            name,
            description: file.description.map(Spanned::into_inner).unwrap_or_default(),
            seed: file.seed.unwrap_or(1),
            is_control: file.control,
            matrices,
            cases,
            origins,
            tables: file.table,
            figures: file.figure,
            style: file.style,
            claims: file.claim,
            check: file.check.map(Spanned::into_inner).unwrap_or_default(),
        };
        Validator { document: &document, spec: &spec }.run()?;
        Ok(spec)
    }
}

impl File {
    fn mark_up(&mut self, document: &Document) -> Result<()> {
        let math = self.style.has_math();
        let mut texts = vec![
            ("title", self.title.as_mut(), math),
            ("description", self.description.as_mut(), math),
        ];
        texts.extend(self.claim.iter_mut().map(|claim| ("text", Some(&mut claim.text), math)));
        for table in &mut self.table {
            let math = table.math.unwrap_or(math);
            texts.push(("caption", table.caption.as_mut(), math));
            texts.extend(table.headings.values_mut().map(|text| ("headings", Some(text), math)));
        }
        for figure in &mut self.figure {
            let math = figure.style(self.style).has_math();
            texts.push(("caption", figure.caption.as_mut(), math));
            texts.push(("xlabel", figure.xlabel.as_mut(), math));
            texts.push(("ylabel", figure.ylabel.as_mut(), math));
            texts.push(("zlabel", figure.zlabel.as_mut(), math));
        }
        texts.into_iter().try_for_each(|(key, text, math)| {
            text.map_or(Ok(()), |text| document.mark_up(key, text, math))
        })
    }

    /// Turns the names of cases into numbers, and each number into that of the case it stands for.
    fn resolve_numbers(&mut self, document: &Document, origins: &[Origin]) -> Result<()> {
        let names: Vec<&[String]> = origins.iter().map(|origin| &origin.names[..]).collect();
        let first =
            |number: usize| origins.get(number.wrapping_sub(1)).map_or(number, |own| own.first);
        let mut numbers: Vec<&mut usize> = Vec::new();
        for table in &mut self.table {
            table.cases.resolve(document, &names, &first)?;
            numbers.extend(table.paper.iter_mut().map(|row| row.case.get_mut()));
        }
        for figure in &mut self.figure {
            figure.cases.resolve(document, &names, &first)?;
            if let Some(Panels::Cases(lists)) = figure.panels.as_mut().map(Spanned::get_mut) {
                numbers.extend(lists.iter_mut().flatten());
            }
        }
        for claim in &mut self.claim {
            claim.cases.resolve(document, &names, &first)?;
            numbers.extend(claim.other_cases.iter_mut().flat_map(Spanned::get_mut));
        }
        numbers.into_iter().for_each(|number| *number = first(*number));
        Ok(())
    }

    /// Every section's cases on the first matrix, then on the second, and so on.
    fn cases(
        &self,
        document: &Document,
        matrices: &[MatrixSpec],
        methods: &[Declaration],
    ) -> Result<Vec<(Parameters, Origin)>> {
        let defaults = cases::keys(document, &self.defaults)?;
        let mut all = Vec::new();
        for (index, matrix) in matrices.iter().enumerate() {
            for section in &self.case {
                let own = cases::keys(document, section.get_ref())?;
                let of_matrix = matrix.settings.iter().map(|(key, value)| (*key, value)).collect();
                let keys = cases::merge([&defaults, &of_matrix, &own]);
                if !runs_on(document, keys.get("matrix").copied(), matrix, matrices)? {
                    continue;
                }
                let cases = cases::expand(document, &keys, section.span(), methods)?;
                cases::ensure_gap_is_used(document, &own, cases.iter())?;
                let labels = cases::labels(document, &keys, &cases)?;
                let (firsts, earlier) = (cases::firsts(&cases, &labels), all.len());
                let time_limit = cases::time_limit(document, &keys)?;
                for ((case, mut label), first) in cases.into_iter().zip(labels).zip(firsts) {
                    let mut names = vec![case.method.name().to_owned(), matrix.name.clone()];
                    if let Some(label) = &mut label {
                        names.push(label.get_ref().clone());
                        document.mark_up("label", label, self.style.has_math())?;
                    }
                    let label = label.map(Spanned::into_inner).filter(|label| !label.is_empty());
                    let (first, key) = (earlier + first + 1, String::new());
                    all.push((
                        case,
                        Origin { matrix: index, label, first, key, time_limit, names },
                    ));
                }
                if matrices.len() > 1 && all.len() > MOST_CASES {
                    let message =
                        format!("the matrices and lists must give at most {MOST_CASES} cases");
                    return Err(document.mistake(section.span(), message));
                }
            }
        }
        if all.is_empty() {
            return Err(document.mistake(0..0, "there is nothing to run; add a [[case]] section"));
        }
        cases::ensure_gap_is_used(document, &defaults, all.iter().map(|(case, _)| case))?;
        Ok(all)
    }
}

fn give_keys(cases: &[Parameters], matrices: &[MatrixSpec], origins: &mut [Origin]) {
    let places = Vec::from_iter((0..cases.len()).filter(|&at| origins[at].first == at + 1));
    let described = places.iter().map(|&at| (&cases[at], &matrices[origins[at].matrix].name[..]));
    for (at, key) in places.iter().zip(keys::of_cases(&Vec::from_iter(described))) {
        origins[*at].names.push(key.clone());
        origins[*at].key = key;
    }
}

/// Whether a case whose key `matrix` is `chosen` runs on `matrix`.
fn runs_on(
    document: &Document,
    chosen: Option<&Spanned<Value>>,
    matrix: &MatrixSpec,
    all: &[MatrixSpec],
) -> Result<bool> {
    let Some(chosen) = chosen else { return Ok(true) };
    let names = document.texts("matrix", chosen)?;
    let known: Vec<&String> = all.iter().map(|matrix| &matrix.name).collect();
    match names.iter().find(|name| !known.contains(name)) {
        Some(name) => Err(document.mistake(chosen.span(), unknown_name("`matrix`", name, &known))),
        None => Ok(names.contains(&matrix.name)),
    }
}
