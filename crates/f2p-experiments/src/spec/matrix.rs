//! `[matrix]`: where the matrices come from, and what they must contain.

use std::fmt;
use std::path::PathBuf;

use f2p_matrices::Source;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use toml::{Spanned, Value};

use super::document::Document;
use super::folder::Folder;
use crate::error::Result;

type Text = Spanned<String>;

/// Stands for a run's seed in `draws`.
const SEED: &str = "{seed}";

/// Which matrix a run used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Identity {
    pub source: String,
    pub n: usize,
    pub nonzeros: usize,
    pub trace: f64,
    pub frobenius: f64,
    pub hash: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mass: Option<Box<Identity>>,
}

impl Identity {
    /// Stands for the entries of the matrix and of its mass matrix.
    pub(crate) fn content(&self) -> String {
        match &self.mass {
            Some(mass) => format!("{}-{}", self.hash, mass.hash),
            None => self.hash.clone(),
        }
    }
}

/// Where a spec wants the true eigenvalues to come from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Truth {
    Dense,
    Certified,
    /// The automatic solver's answer, for a matrix too large to factor.
    Uncertified,
    /// As written, and where that leads.
    File(String, PathBuf),
}

/// One matrix of a spec.
#[derive(Debug)]
pub(crate) struct MatrixSpec {
    /// How a case refers to it: its label as written, or else its source.
    pub name: String,
    /// How a report shows it.
    pub label: String,
    /// The source as written, and what that stands for.
    pub source: (String, Source),
    pub mass: Option<(String, Source)>,
    pub reference: Option<Truth>,
    pub credit: Option<String>,
    /// The paper used another draw of a random matrix, so its counts are not ours.
    pub redrawn: bool,
    /// A generator with [`SEED`] in it, which gives each model run a matrix of its own.
    pub draws: Option<String>,
    /// The order, nonzeros, trace and Frobenius norm, where the spec states them.
    stated: [Option<f64>; 4],
    /// The keys of a case that it sets.
    pub(super) settings: Vec<(&'static str, Spanned<Value>)>,
}

impl MatrixSpec {
    /// Each of its own files as it is written, with its path. That may end in a selector, `:NAME`.
    pub(crate) fn files(&self) -> impl Iterator<Item = (&String, &PathBuf)> {
        let sources = [&self.source].into_iter().chain(&self.mass);
        let matrices = sources.filter_map(|(written, source)| match source {
            Source::File(path) => Some((written, path)),
            _ => None,
        });
        matrices.chain(match &self.reference {
            Some(Truth::File(written, path)) => Some((written, path)),
            _ => None,
        })
    }

    /// How `found` differs from what the spec states.
    pub(crate) fn mismatch(&self, found: &Identity) -> Option<String> {
        // A trace may cancel to nothing, so its rounding is judged by the size of the entries.
        let rounding = 1e-10 * found.frobenius.max(found.trace.abs());
        let checks = [
            ("n", found.n as f64, 0.0),
            ("nonzeros", found.nonzeros as f64, 0.0),
            ("trace", found.trace, rounding),
            ("frobenius", found.frobenius, rounding),
        ];
        checks.into_iter().zip(self.stated).find_map(|((key, found, slack), stated)| {
            let stated = stated?;
            let agrees = (stated - found).abs() <= slack;
            (!agrees).then(|| format!("`{key}` is {found}, not {stated}"))
        })
    }

    /// The source of the draw for this `seed`, or without one the spec's own.
    pub(crate) fn source_of(&self, seed: Option<u64>) -> Result<(String, Source)> {
        let Some((draws, seed)) = self.draws.as_ref().zip(seed) else {
            return Ok(self.source.clone());
        };
        let name = draws.replace(SEED, &seed.to_string());
        let source = name.parse()?;
        Ok((name, source))
    }

    pub(crate) fn describes(&self, found: &Identity) -> bool {
        let mass = found.mass.as_ref().map(|mass| &mass.source);
        let is_draw = |(before, after): (&str, &str)| {
            let seed = found.source.strip_prefix(before).and_then(|rest| rest.strip_suffix(after));
            seed.is_some_and(|seed| seed.parse::<u64>().is_ok())
        };
        let ends = self.draws.as_ref().and_then(|draws| draws.split_once(SEED));
        (found.source == self.source.0 || ends.is_some_and(is_draw))
            && mass == self.mass.as_ref().map(|mass| &mass.0)
            && self.mismatch(found).is_none()
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Section {
    source: Spanned<Value>,
    mass: Option<Spanned<Value>>,
    label: Option<Spanned<Value>>,
    n: Option<usize>,
    nonzeros: Option<usize>,
    trace: Option<f64>,
    frobenius: Option<f64>,
    credit: Option<String>,
    #[serde(default)]
    redrawn: bool,
    draws: Option<Text>,
    interval: Option<Spanned<Value>>,
    radius: Option<Spanned<Value>>,
    m: Option<Spanned<Value>>,
    lowest: Option<Spanned<Value>>,
    highest: Option<Spanned<Value>>,
    nearest: Option<Spanned<Value>>,
    target: Option<Spanned<Value>>,
    reference: Option<Spanned<Value>>,
}

impl Section {
    fn resolve(&self, document: &Document, folder: &Folder, math: bool) -> Result<Vec<MatrixSpec>> {
        let count = document.texts("source", &self.source)?.len();
        let each = |key, value| document.one_each(key, value, (count, "sources"));
        let whole = |count: Option<usize>| count.map(|count| count as f64);
        let stated = [whole(self.n), whole(self.nonzeros), self.trace, self.frobenius];
        let settings = [
            ("interval", &self.interval),
            ("radius", &self.radius),
            ("m", &self.m),
            ("lowest", &self.lowest),
            ("highest", &self.highest),
            ("nearest", &self.nearest),
            ("target", &self.target),
        ];
        let settings: Vec<_> =
            settings.into_iter().filter_map(|(key, value)| Some((key, value.clone()?))).collect();
        if count > 1 && (!settings.is_empty() || stated.iter().any(Option::is_some)) {
            return Err(document.mistake(
                self.source.span(),
                "`source`: a list takes only `mass`, `label`, `reference`, `credit` and `redrawn` beside it; \
                 for the other keys, give each matrix its own [[matrix]] section",
            ));
        }
        if let Some(draws) = &self.draws {
            let first = Spanned::new(draws.span(), draws.get_ref().replace(SEED, "1"));
            let is_generated =
                matches!(source(document, folder, "draws", first)?.1, Source::Generated(_));
            let is_fixed = count > 1 || self.trace.is_some() || self.frobenius.is_some();
            if draws.get_ref().matches(SEED).count() != 1 || !is_generated || is_fixed {
                let message = "`draws`: expected a generator with {seed} in it once, beside a single \
                               `source` with no `trace` or `frobenius`";
                return Err(document.mistake(draws.span(), message));
            }
        }
        let sources = each("source", Some(&self.source))?.into_iter().flatten();
        let others =
            each("mass", self.mass.as_ref())?.into_iter().zip(each("label", self.label.as_ref())?);
        let mut references = each("reference", self.reference.as_ref())?.into_iter();
        let matrix = |(text, (mass, label)): (Text, (Option<Text>, Option<Text>))| {
            let is_formula = math && label.is_some();
            let mut label = label.unwrap_or_else(|| text.clone());
            let name = label.get_ref().clone();
            document.mark_up("label", &mut label, is_formula)?;
            let mass = mass.filter(|mass| !mass.get_ref().is_empty());
            Ok(MatrixSpec {
                name,
                label: label.into_inner(),
                source: source(document, folder, "source", text)?,
                mass: mass.map(|mass| source(document, folder, "mass", mass)).transpose()?,
                reference: references
                    .next()
                    .flatten()
                    .and_then(|name| truth(name.get_ref(), folder)),
                credit: self.credit.as_deref().map(f2p_plot::markup::prose),
                redrawn: self.redrawn,
                draws: self.draws.clone().map(Spanned::into_inner),
                stated,
                settings: settings.clone(),
            })
        };
        sources.zip(others).map(matrix).collect()
    }
}

fn truth(name: &str, folder: &Folder) -> Option<Truth> {
    Some(match name {
        "" => return None,
        "dense" => Truth::Dense,
        "certified" => Truth::Certified,
        "uncertified" => Truth::Uncertified,
        file => Truth::File(file.into(), folder.join(file)),
    })
}

/// A relative path starts at the spec's folder.
fn source(
    document: &Document,
    folder: &Folder,
    key: &str,
    name: Spanned<String>,
) -> Result<(String, Source)> {
    let refuse =
        |cause: &dyn fmt::Display| document.mistake(name.span(), format!("`{key}`: {cause}"));
    match Source::parse_in(folder.current(name.get_ref()), &folder.path) {
        Ok(Source::Stdin) => Err(refuse(&"a run must be repeatable; save the matrix in a file")),
        Ok(source) => Ok((name.into_inner(), source)),
        Err(cause) => Err(refuse(&cause)),
    }
}

/// One `[matrix]` section, or several `[[matrix]]` sections.
pub(super) struct Sections(Vec<Section>);

impl Sections {
    pub(super) fn resolve(
        &self,
        document: &Document,
        folder: &Folder,
        math: bool,
    ) -> Result<Vec<MatrixSpec>> {
        let mut all: Vec<MatrixSpec> = Vec::new();
        for section in &self.0 {
            for matrix in section.resolve(document, folder, math)? {
                if all.iter().any(|other| other.name == matrix.name) {
                    let message = format!(
                        "two matrices are called `{}`; give each its own `label`",
                        matrix.name
                    );
                    return Err(document.mistake(section.source.span(), message));
                }
                all.push(matrix);
            }
        }
        if all.is_empty() {
            return Err(document.mistake(0..0, "there is no matrix; add a [matrix] section"));
        }
        Ok(all)
    }
}

// An untagged enum would cost errors their lines.
impl<'de> Deserialize<'de> for Sections {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(OneOrMany).map(Self)
    }
}

struct OneOrMany;

impl<'de> Visitor<'de> for OneOrMany {
    type Value = Vec<Section>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a [matrix] section with a `source`")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> std::result::Result<Self::Value, A::Error> {
        Ok(vec![Section::deserialize(MapAccessDeserializer::new(map))?])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> std::result::Result<Self::Value, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list))
    }
}
