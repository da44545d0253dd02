//! Expands `[defaults]` and `[[case]]` into numbered cases.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use serde::Deserialize;
use toml::{Spanned, Value};

use super::combination::{Combination, OPTION};
use super::document::Document;
use super::methods::{Declaration, LONGEST_LIMIT, is_plain_name};
use super::parameters::Parameters;
use super::question::Question;
use crate::error::{Result, unknown_name};

const KEYS: [&str; 35] = [
    "method",
    "engine",
    "recycle",
    "condense",
    "interval",
    "sweep",
    "radius",
    "rule",
    "nodes",
    "m",
    "num_cmp",
    "num_out",
    "num_eigm",
    "theta",
    "max_it",
    "sub_max_it",
    "shift_fraction",
    "noise",
    "krylov_sample",
    "tol",
    "aspect",
    "gap",
    "poles",
    "weights",
    "label",
    "matrix",
    "lowest",
    "highest",
    "nearest",
    "target",
    "threads",
    "time_limit",
    "options",
    "solver_method",
    "certify",
];
pub(super) const MOST_CASES: usize = 10_000;

/// A `[defaults]` or `[[case]]` section.
pub(super) type Settings = BTreeMap<Spanned<String>, Spanned<Value>>;
pub(super) type Keys<'a> = BTreeMap<&'a str, &'a Spanned<Value>>;

/// The `options` of each section. They are read apart, so that each has its place in the text.
#[derive(Deserialize)]
pub(super) struct Options {
    #[serde(default)]
    defaults: SectionOptions,
    #[serde(default)]
    case: Vec<SectionOptions>,
}

#[derive(Default, Deserialize)]
struct SectionOptions {
    #[serde(default)]
    options: Settings,
}

impl Options {
    /// Gives each option a key of its own, in the `sections`: the defaults, and then each case.
    pub(super) fn spread_over<'a>(
        self,
        document: &Document,
        sections: impl Iterator<Item = &'a mut Settings>,
    ) -> Result<()> {
        for (section, own) in sections.zip([self.defaults].into_iter().chain(self.case)) {
            section.remove("options");
            for (name, value) in own.options {
                if !is_plain_name(name.get_ref()) {
                    let message =
                        "`options`: a name has 1 to 64 ASCII letters, digits, `-` and `_`";
                    return Err(document.mistake(name.span(), message));
                }
                let key = format!("{OPTION}{}", name.get_ref());
                section.insert(Spanned::new(name.span(), key), value);
            }
        }
        Ok(())
    }
}

/// The keys of a section with their values, once the keys are known to be valid.
pub(super) fn keys<'a>(document: &Document, section: &'a Settings) -> Result<Keys<'a>> {
    let entry = |(key, value): (&'a Spanned<String>, _)| match key.get_ref().as_str() {
        name if KEYS.contains(&name) || name.starts_with(OPTION) => Ok((name, value)),
        name => {
            let unknown = unknown_name("key", name, &KEYS);
            let message = format!("{unknown}; the keys of your own method go under `options`");
            Err(document.mistake(key.span(), message))
        }
    };
    let keys: Keys = section.iter().map(entry).collect::<Result<_>>()?;
    for key in ["rule", "nodes"] {
        if let Some(value) = keys.get(key).filter(|_| keys.contains_key("poles")) {
            let message = format!("`{key}`: `poles` takes its place; give each its own [[case]]");
            return Err(document.mistake(value.span(), message));
        }
    }
    Ok(keys)
}

/// Refuses a `gap` among a section's `keys` that none of its `cases` uses.
pub(super) fn ensure_gap_is_used<'a>(
    document: &Document,
    keys: &Keys,
    mut cases: impl Iterator<Item = &'a Parameters>,
) -> Result<()> {
    match keys.get("gap") {
        Some(gap) if cases.all(|case| case.gap.is_none()) => Err(document.mistake(
            gap.span(),
            "`gap`: only the Zolotarev filter has one; add `rule = \"zolotarev\"`, or remove it",
        )),
        _ => Ok(()),
    }
}

/// The keys of all `layers`, of which the later ones win.
pub(super) fn merge<'a>(layers: [&Keys<'a>; 3]) -> Keys<'a> {
    let mut merged = Keys::new();
    for layer in layers {
        if layer.contains_key("rule") {
            merged.retain(|&key, _| key != "poles" && key != "weights");
        }
        if Question::KEYS.iter().any(|key| layer.contains_key(key)) {
            merged.retain(|key, _| !Question::KEYS.contains(key));
        }
        merged.extend(layer);
    }
    merged
}

pub(super) fn time_limit(document: &Document, keys: &Keys) -> Result<Option<Duration>> {
    let Some(value) = keys.get("time_limit") else { return Ok(None) };
    match value.get_ref().clone().try_into::<f64>() {
        Ok(limit) if 0.0 < limit && limit <= LONGEST_LIMIT => {
            Ok(Some(Duration::from_secs_f64(limit)))
        }
        _ => Err(document.mistake(value.span(), "`time_limit`: expected seconds, above 0")),
    }
}

/// For each of `cases`, the place of the first with the same settings and label.
pub(super) fn firsts(cases: &[Parameters], labels: &[Option<Spanned<String>>]) -> Vec<usize> {
    let mut seen = BTreeMap::new();
    let first = |(place, case): (usize, &Parameters)| {
        let label = labels.get(place).cloned().flatten();
        *seen.entry((format!("{:?}", case.effective()), label)).or_insert(place)
    };
    cases.iter().enumerate().map(first).collect()
}

/// The label of each of `cases`. A list has one for each, or one for each that is no repetition.
pub(super) fn labels(
    document: &Document,
    keys: &Keys,
    cases: &[Parameters],
) -> Result<Vec<Option<Spanned<String>>>> {
    let (label, firsts) = (keys.get("label").copied(), firsts(cases, &[]));
    let distinct = Vec::from_iter((0..cases.len()).filter(|&place| firsts[place] == place));
    document.one_each("label", label, (cases.len(), "cases")).or_else(|_| {
        let labels = document.one_each("label", label, (distinct.len(), "cases"))?;
        let label_of = |first| labels[distinct.partition_point(|place| place < first)].clone();
        Ok(firsts.iter().map(label_of).collect())
    })
}

/// One case for each combination of the lists in `keys`; the list written first varies slowest.
pub(super) fn expand(
    document: &Document,
    keys: &Keys,
    section: Range<usize>,
    methods: &[Declaration],
) -> Result<Vec<Parameters>> {
    let mut settings: Vec<_> = keys.iter().map(|(&key, &value)| (key, value)).collect();
    settings.sort_by_key(|(_, value)| value.span().start);

    let mut combinations = vec![BTreeMap::new()];
    for (key, value) in settings {
        let choices = match (key, value.get_ref()) {
            ("label" | "matrix" | "time_limit", _) => continue,
            ("interval", Value::Array(list)) if list.iter().all(Value::is_array) => list,
            (_, Value::Array(list)) if !matches!(key, "interval" | "poles" | "weights") => list,
            (_, single) => std::slice::from_ref(single),
        };
        if !(1..=MOST_CASES).contains(&(choices.len() * combinations.len())) {
            let message = format!("`{key}`: the lists must give between 1 and {MOST_CASES} cases");
            return Err(document.mistake(value.span(), message));
        }
        let extend = |partial: BTreeMap<_, _>| {
            choices.iter().map(move |choice| {
                let mut extended = partial.clone();
                extended.insert(key, (choice, value.span()));
                extended
            })
        };
        combinations = combinations.into_iter().flat_map(extend).collect();
    }
    let resolve =
        |values| Combination { document, section: section.clone(), values }.resolve(methods);
    combinations.into_iter().map(resolve).collect()
}
