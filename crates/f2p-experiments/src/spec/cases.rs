//! Expands `[defaults]` and `[[case]]` into numbered cases.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::{Spanned, Value};

use super::document::{Document, reword};
use crate::error::{Error, Result, unknown_name};
use crate::run::{Engine, Method, Parameters, Rule};

const KEYS: [&str; 18] = [
    "method",
    "engine",
    "recycle",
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
];
const MOST_CASES: usize = 10_000;
const MOST_NODES: usize = 1_000;

/// A `[defaults]` or `[[case]]` section.
pub(super) type Settings = BTreeMap<Spanned<String>, Spanned<Value>>;

/// A number of columns: `15`, or a share of the subspace such as `"m/4"`, rounded down.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) enum Columns {
    Fixed(usize),
    Share(usize),
}

impl Columns {
    pub(crate) fn of(self, m: usize) -> usize {
        match self {
            Self::Fixed(count) => count,
            Self::Share(divisor) => (m / divisor).max(1),
        }
    }
}

impl TryFrom<Value> for Columns {
    type Error = &'static str;

    fn try_from(value: Value) -> std::result::Result<Self, Self::Error> {
        let positive = |count: &usize| *count > 0;
        let columns = match value {
            Value::Integer(count) => count.try_into().ok().filter(positive).map(Self::Fixed),
            Value::String(text) => match text.replace(' ', "").as_str() {
                "m" => Some(Self::Share(1)),
                text => (text.strip_prefix("m/").and_then(|divisor| divisor.parse().ok()))
                    .filter(positive)
                    .map(Self::Share),
            },
            _ => None,
        };
        columns.ok_or("expected a whole number above 0, or a share of m such as \"m/2\"")
    }
}

/// One case for each combination of the lists in a section; the list written first varies slowest.
pub(super) fn expand(
    document: &Document,
    defaults: &Settings,
    section: &Spanned<Settings>,
) -> Result<Vec<Parameters>> {
    let mut settings = BTreeMap::new();
    for (key, value) in defaults.iter().chain(section.get_ref()) {
        if !KEYS.contains(&key.get_ref().as_str()) {
            return Err(document.mistake(key.span(), unknown_name("key", key.get_ref(), &KEYS)));
        }
        settings.insert(key.get_ref().as_str(), value);
    }
    let mut settings: Vec<_> = settings.into_iter().collect();
    settings.sort_by_key(|(_, value)| value.span().start);

    let mut combinations = vec![BTreeMap::new()];
    for (key, value) in settings {
        let choices = match value.get_ref() {
            Value::Array(list) if key != "interval" || list.iter().all(Value::is_array) => list,
            single => std::slice::from_ref(single),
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
    let resolve = |values| Combination { document, section: section.span(), values }.resolve();
    combinations.into_iter().map(resolve).collect()
}

/// One value for each key that a case sets, with its place in the file.
struct Combination<'a> {
    document: &'a Document<'a>,
    section: Range<usize>,
    values: BTreeMap<&'a str, (&'a Value, Range<usize>)>,
}

impl Combination<'_> {
    fn resolve(&self) -> Result<Parameters> {
        let method = self.get("method")?.unwrap_or(Method::F2p);
        let [a, b] = self.interval()?;
        let m: usize = self.required("m")?;
        self.ensure("m", m > 0, "must be at least 1")?;
        let num_cmp = self.get("num_cmp")?.unwrap_or(Columns::Share(2)).of(m);
        self.ensure("num_cmp", num_cmp <= m, &format!("must not exceed m = {m}"))?;
        let num_out = self.get("num_out")?.map_or(num_cmp, |columns: Columns| columns.of(m));
        self.ensure(
            "num_out",
            num_out <= num_cmp,
            &format!("must not exceed num_cmp = {num_cmp}"),
        )?;
        let half_width = (b - a) / 2.0;
        let radius = match method {
            Method::Feast => half_width,
            Method::Feast2 | Method::F2p => self.required("radius")?,
        };
        let rule = self.get("rule")?.unwrap_or(Rule::GaussLegendre);
        let nodes = match &rule {
            Rule::Custom(pairs) => pairs.len(),
            _ => self.count("nodes", 8)?,
        };
        self.ensure("nodes", nodes <= MOST_NODES, &format!("must not exceed {MOST_NODES}"))?;
        let sub_max_it = self.count("sub_max_it", 100)?;
        let case = Parameters {
            method,
            engine: self.get("engine")?.unwrap_or(Engine::Chebyshev),
            recycle: self.get("recycle")?.unwrap_or(false),
            interval: [a, b],
            sweep: self.get("sweep")?.unwrap_or(false),
            radius,
            rule,
            nodes,
            m,
            num_cmp,
            num_out,
            num_eigm: self.count("num_eigm", 5)?,
            theta: self.size("theta", 3.0)?,
            max_it: self.count("max_it", 50)?,
            sub_max_it: if method == Method::F2p { sub_max_it } else { 1 },
            shift_fraction: self.size("shift_fraction", 0.5)?,
            noise: self.size("noise", 0.0)?,
            krylov_sample: self.get("krylov_sample")?.unwrap_or(4),
        };
        self.ensure(
            "recycle",
            !case.recycle || case.engine.can_recycle(),
            "needs the chebyshev, direct or hybrid engine",
        )?;
        let divides = matches!(case.engine, Engine::Diagonal | Engine::Eigenbasis);
        self.ensure(
            "noise",
            case.noise == 0.0 || divides,
            "needs the diagonal or eigenbasis engine",
        )?;
        if let Err(cause) = case.interval().and_then(|interval| case.filter(interval)) {
            let key = if radius >= half_width
                && radius.is_finite()
                && matches!(case.rule, Rule::Custom(_))
            {
                "rule"
            } else {
                "radius"
            };
            return Err(self.mistake(key, &cause.to_string()));
        }
        Ok(case)
    }

    fn interval(&self) -> Result<[f64; 2]> {
        let ends = self.required::<Vec<f64>>("interval")?;
        match ends[..] {
            [a, b] if a < b && (b - a).is_finite() => Ok([a, b]),
            _ => Err(self
                .mistake("interval", "expected [a, b] with finite a < b, or a list of such pairs")),
        }
    }

    fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let value = self.values.get(key).map(|&(value, _)| value.clone().try_into());
        value.transpose().map_err(|cause| self.mistake(key, &reword(cause.message())))
    }

    fn required<T: DeserializeOwned>(&self, key: &str) -> Result<T> {
        let missing = || self.mistake(key, "is missing; set it in this case or under [defaults]");
        self.get(key)?.ok_or_else(missing)
    }

    fn count(&self, key: &str, default: usize) -> Result<usize> {
        let count = self.get(key)?.unwrap_or(default);
        self.ensure(key, count > 0, "must be at least 1").map(|()| count)
    }

    fn size(&self, key: &str, default: f64) -> Result<f64> {
        let size: f64 = self.get(key)?.unwrap_or(default);
        self.ensure(key, size.is_finite() && size >= 0.0, "must be finite and not negative")
            .map(|()| size)
    }

    fn ensure(&self, key: &str, holds: bool, otherwise: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.mistake(key, otherwise)) }
    }

    fn mistake(&self, key: &str, message: &str) -> Error {
        let span = self.values.get(key).map_or(&self.section, |(_, span)| span);
        self.document.mistake(span.clone(), format!("`{key}`: {message}"))
    }
}
