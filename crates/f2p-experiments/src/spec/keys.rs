//! A name for each case that comes from its settings, and so outlasts a change of its number.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::parameters::Parameters;
use crate::files;

/// These come first in a key, in this order. The other settings follow by name.
const LEADING: [&str; 9] =
    ["matrix", "a", "b", "lowest", "highest", "nearest", "target", "m", "radius"];
/// By default these follow `m`, so they tell cases apart only if nothing else does.
const TRAILING: [&str; 2] = ["num_cmp", "num_out"];

type Fields = BTreeMap<String, String>;

/// For each case and the name of its matrix: the method, `m`, and as few other settings as tell it
/// from the method's other cases, as in `f2p,m=12,nodes=4`.
pub(super) fn of_cases(cases: &[(&Parameters, &str)]) -> Vec<String> {
    let mut keys = vec![String::new(); cases.len()];
    for method in BTreeSet::from_iter(cases.iter().map(|(case, _)| case.method)) {
        let places = Vec::from_iter((0..cases.len()).filter(|&at| cases[at].0.method == method));
        let all = Vec::from_iter(places.iter().map(|&at| fields(cases[at])));
        let (names, mut seen) = (telling(&all), BTreeMap::new());
        for (place, own) in places.into_iter().zip(&all) {
            let settings =
                names.iter().filter_map(|&name| Some(format!(",{name}={}", own.get(name)?)));
            let key = method.name().to_owned() + &settings.collect::<String>();
            let copies: &mut usize = seen.entry(key.clone()).or_default();
            *copies += 1;
            keys[place] = if *copies > 1 { format!("{key},copy={copies}") } else { key };
        }
    }
    keys
}

/// `m`, and each setting that tells more of `all` apart than those before it.
fn telling(all: &[Fields]) -> Vec<&str> {
    let place = |name: &&str| {
        let leading = LEADING.iter().position(|leading| leading == name);
        leading.unwrap_or(LEADING.len() + usize::from(TRAILING.contains(name)))
    };
    let names = BTreeSet::from_iter(all.iter().flat_map(Fields::keys).map(String::as_str));
    let mut candidates = Vec::from_iter(names);
    candidates.sort_by_key(place);
    let kinds = |names: &[&str]| {
        let values =
            |own: &Fields| Vec::from_iter(names.iter().map(|&name| own.get(name).cloned()));
        BTreeSet::from_iter(all.iter().map(values)).len()
    };
    let (mut chosen, mut told) = (Vec::new(), 1);
    for name in candidates {
        if told == all.len() && name != "m" {
            continue;
        }
        chosen.push(name);
        let now = kinds(&chosen);
        if now == told && name != "m" {
            chosen.pop();
        }
        told = now;
    }
    chosen
}

fn fields((case, matrix): (&Parameters, &str)) -> Fields {
    let mut settings = case.effective().settings();
    if let Some(Value::Array(ends)) = settings.remove("interval") {
        settings.extend(["a", "b"].map(String::from).into_iter().zip(ends));
    }
    settings.retain(|name, _| {
        name != "method" && (name != "m" || case.m > 0 || case.relative.is_some())
    });
    settings.insert("matrix".into(), matrix.into());
    settings.into_iter().map(|(name, value)| (name, spelling(&value))).collect()
}

/// A value in the letters that the name of a LaTeX macro can hold under every package.
fn spelling(value: &Value) -> String {
    match value {
        Value::String(text) => plain(text),
        Value::Number(number) => {
            let text = number.to_string();
            text.strip_suffix(".0").unwrap_or(&text).into()
        }
        Value::Bool(flag) => flag.to_string(),
        other => files::digest(other.to_string())[..6].into(),
    }
}

/// `text` with a hyphen for each run of other letters than `A-Z a-z 0-9 . _ -`. If a letter or
/// digit is lost that way, a digest stands for it.
pub(crate) fn plain(text: &str) -> String {
    let is_kept = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
    let mut parts = Vec::from_iter(text.split(|letter| !is_kept(letter)));
    parts.retain(|part| !part.is_empty());
    let digest = files::digest(text);
    if parts.is_empty() || text.chars().any(|letter| letter.is_alphanumeric() && !is_kept(letter)) {
        parts.push(&digest[..6]);
    }
    parts.join("-")
}
