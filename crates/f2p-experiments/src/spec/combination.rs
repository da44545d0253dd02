//! Turns one value for each key of a case into its parameters.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Value;

use super::document::{Document, reword};
use super::method_name::MethodName;
use super::methods::{Declaration, Setting};
use super::parameters::{Engine, Parameters, Rule};
use super::question::Question;
use super::relative::{Relative, multiple_of};
use crate::error::{Error, Result, unknown_name};

/// What the key of an option starts with.
pub(super) const OPTION: &str = "options.";
const MOST_NODES: usize = 1_000;
const MOST_THREADS: usize = 1_024;
/// The Zolotarev filter is sharp to 0.2% of the radius, as Güttel et al. have it with R = 10⁶.
const DEFAULT_GAP: f64 = 0.998;
const AUTO_TOLERANCE: f64 = 1e-12;
/// Stands for an m that follows s while a case is checked. Any fixed count fits in it.
const UNKNOWN_M: usize = usize::MAX;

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

/// One value for each key that a case sets, with its place in the file.
pub(super) struct Combination<'a> {
    pub document: &'a Document<'a>,
    pub section: Range<usize>,
    pub values: BTreeMap<&'a str, (&'a Value, Range<usize>)>,
}

impl Combination<'_> {
    pub(super) fn resolve(&self, methods: &[Declaration]) -> Result<Parameters> {
        let name = self.get("method")?.unwrap_or(MethodName::F2P);
        let method = methods.iter().find(|method| method.name == name).ok_or_else(|| {
            let known = Vec::from_iter(methods.iter().map(|method| method.name.name()));
            let unknown = unknown_name("value", name.name(), &known);
            self.mistake("method", &format!("{unknown}; a [[method]] section adds your own"))
        })?;
        let mut case = self.question(name)?;
        case.tol = self.get("tol")?;
        self.ensure(
            "tol",
            case.tol.is_none_or(|tol| 0.0 < tol && tol < 1.0),
            "must lie between 0 and 1",
        )?;
        self.with_relative_m(match name {
            MethodName::AUTO => self.automatic(case),
            _ if name.is_papers() => self.papers(case),
            _ => self.added(case, &method.uses),
        }?)
    }

    /// The factor of a `key` that is written as a multiple of `unit`.
    fn multiple(&self, key: &str, unit: &str) -> Result<Option<f64>> {
        let Some(text) = self.values.get(key).and_then(|(value, _)| value.as_str()) else {
            return Ok(None);
        };
        let expected = format!("expected a number, or a multiple such as \"2*{unit}\"");
        multiple_of(unit, text).map(Some).ok_or_else(|| self.mistake(key, &expected))
    }

    fn m(&self) -> Result<Option<usize>> {
        self.multiple("m", "s")?.map_or_else(|| self.get("m"), |_| Ok(Some(UNKNOWN_M)))
    }

    fn required_m(&self) -> Result<usize> {
        self.m()?.map_or_else(|| self.required("m"), Ok)
    }

    /// `case`, with those of its settings marked that follow from an `m` such as "0.5*s".
    fn with_relative_m(&self, case: Parameters) -> Result<Parameters> {
        let Some(m_per_s) = self.multiple("m", "s")? else { return Ok(case) };
        let num_cmp = self.get("num_cmp")?.unwrap_or(Columns::Share(2));
        let num_out = self.get("num_out")?.unwrap_or(num_cmp);
        let divisor = |columns, is_used: bool| match columns {
            Columns::Share(divisor) if is_used => Some(divisor),
            _ => None,
        };
        let relative = Relative {
            m_per_s,
            m: divisor(Columns::Share(1), case.m > 0),
            num_cmp: divisor(num_cmp, case.num_cmp > 0),
            num_out: divisor(num_out, case.num_out > 0 && case.question.is_interval()),
        };
        if relative.m.or(relative.num_out).is_none() {
            return Ok(case);
        }
        self.ensure(
            "m",
            case.question.is_interval(),
            "s is the count of an `interval`; give a number",
        )?;
        Ok(Parameters { relative: Some(relative), ..case }.unresolved())
    }

    /// The radius, or 0 if the case has none.
    fn radius(&self, case: &Parameters) -> Result<f64> {
        let Some(factor) = self.multiple("radius", "(b-a)")? else {
            return self.size("radius", 0.0);
        };
        self.ensure("radius", case.question.is_interval(), "needs an `interval`; give a number")?;
        Ok(factor * (case.interval[1] - case.interval[0]))
    }

    /// A case with its question and nothing else.
    fn question(&self, method: MethodName) -> Result<Parameters> {
        let mut asked = Question::KEYS.into_iter().filter(|key| self.values.contains_key(key));
        let (key, bare) = (asked.next().unwrap_or("interval"), Parameters::bare(method));
        if let Some(other) = asked.next() {
            let message = format!("cannot go with `{key}`; give each its own [[case]]");
            return Err(self.mistake(other, &message));
        }
        let question = match key {
            "lowest" => Question::Lowest,
            "highest" => Question::Highest,
            "nearest" => Question::Nearest(self.required("target")?),
            _ => return Ok(Parameters { interval: self.interval()?, ..bare }),
        };
        self.ensure("target", question.target().is_none_or(f64::is_finite), "must be finite")?;
        Ok(Parameters { question, num_out: self.count(key, 1)?, ..bare })
    }

    fn papers(&self, case: Parameters) -> Result<Parameters> {
        self.ensure_interval(&case)?;
        let m = self.required_m()?;
        let (num_cmp, num_out) = self.columns(m)?;
        let radius = match case.method {
            MethodName::FEAST => (case.interval[1] - case.interval[0]) / 2.0,
            _ => self.required::<Value>("radius").and_then(|_| self.radius(&case))?,
        };
        let sub_max_it = self.count("sub_max_it", 100)?;
        self.with_filter(Parameters {
            condense: self.get("condense")?.unwrap_or(false),
            sweep: self.get("sweep")?.unwrap_or(false),
            radius,
            m,
            num_cmp,
            num_out,
            num_eigm: self.count("num_eigm", 5)?,
            theta: self.size("theta", 3.0)?,
            max_it: self.max_it()?,
            sub_max_it: if case.method == MethodName::F2P { sub_max_it } else { 1 },
            shift_fraction: self.size("shift_fraction", 0.5)?,
            krylov_sample: self.get("krylov_sample")?.unwrap_or(4),
            ..case
        })
    }

    fn automatic(&self, case: Parameters) -> Result<Parameters> {
        let engine = self.get::<Engine>("engine")?.filter(|engine| engine.suits_auto());
        let solver_method = self.get("solver_method")?.filter(|&name| name != MethodName::AUTO);
        let has_radius = matches!(solver_method, Some(MethodName::F2P | MethodName::F2P_LO));
        let is_known = has_radius || matches!(solver_method, None | Some(MethodName::FEAST));
        self.ensure(
            "solver_method",
            is_known,
            "expected \"auto\", \"f2p\", \"f2p-lo\" or \"feast\"",
        )?;
        Ok(Parameters {
            engine: engine.unwrap_or(Engine::Auto),
            solver_method,
            certify: self.get("certify")?.unwrap_or(false),
            m: solver_method.and(self.m()?).unwrap_or(0),
            radius: if has_radius { self.radius(&case)? } else { 0.0 },
            num_out: self.pairs_sought(&case)?,
            tol: case.tol.or(Some(AUTO_TOLERANCE)),
            threads: self.threads()?,
            ..case
        })
    }

    /// The case of a method that a study adds.
    fn added(&self, mut case: Parameters, uses: &[Setting]) -> Result<Parameters> {
        let has_engine = uses.contains(&Setting::Engine);
        if has_engine || uses.contains(&Setting::NumCmp) || self.values.contains_key("m") {
            case.m = self.required_m()?;
            self.ensure("m", case.m > 0, "must be at least 1")?;
        }
        case.num_out = self.pairs_sought(&case)?;
        (case.max_it, case.threads) = (self.max_it()?, self.threads()?);
        case.options = self.options()?;
        if uses.contains(&Setting::NumCmp) {
            case.num_cmp = self.columns(case.m)?.0;
        }
        if uses.contains(&Setting::Radius) {
            case.radius = self.radius(&case)?;
        }
        if uses.contains(&Setting::Nodes) {
            case.nodes = self.nodes()?;
        }
        if !has_engine {
            return Ok(case);
        }
        self.ensure_interval(&case)?;
        let fits = case.method != MethodName::F2P_LO || case.num_out <= case.m;
        self.ensure("num_out", fits, &format!("must not exceed m = {}", case.m))?;
        self.with_filter(case)
    }

    fn ensure_interval(&self, case: &Parameters) -> Result<()> {
        let message = format!(
            "`{}` needs an `interval`; ask this of `method = \"auto\"`, or of a program",
            case.method.name()
        );
        self.ensure(case.question.name(), case.question.is_interval(), &message)
    }

    /// Other methods seek the pairs that the paper's would output, or else all, which is 0.
    fn pairs_sought(&self, case: &Parameters) -> Result<usize> {
        if !case.question.is_interval() {
            return Ok(case.num_out);
        }
        let stated = self.get("num_out")?.or(self.get("num_cmp")?);
        Ok(match (self.m()?, stated) {
            _ if self.get("sweep")?.unwrap_or(false) => 0,
            (None, None) => 0,
            (_, Some(Columns::Fixed(count))) => count,
            (Some(m @ 1..), Some(share)) => share.of(m),
            _ => self.columns(self.required_m()?)?.1,
        })
    }

    fn options(&self) -> Result<BTreeMap<String, serde_json::Value>> {
        let mut options = BTreeMap::new();
        for (key, (value, _)) in &self.values {
            let Some(name) = key.strip_prefix(OPTION) else { continue };
            self.ensure(key, suits_json(value), "JSON has no dates, `nan` or `inf`; use text")?;
            options.insert(name.into(), self.required(key)?);
        }
        Ok(options)
    }

    fn threads(&self) -> Result<Option<usize>> {
        let threads = self.get("threads")?;
        let is_possible = threads.is_none_or(|threads| (1..=MOST_THREADS).contains(&threads));
        self.ensure("threads", is_possible, &format!("must be from 1 to {MOST_THREADS}"))?;
        Ok(threads)
    }

    fn max_it(&self) -> Result<usize> {
        self.count("max_it", 50)
    }

    fn nodes(&self) -> Result<usize> {
        self.count("nodes", 8)
    }

    /// `case` with its filter, and the way to apply it.
    fn with_filter(&self, case: Parameters) -> Result<Parameters> {
        let rule = self.rule()?;
        let aspect = Some(self.size("aspect", 1.0)?).filter(|&aspect| aspect != 1.0);
        self.ensure(
            "aspect",
            aspect.is_none() || rule.has_contour(),
            "the Zolotarev rule and `poles` have no contour; give the ellipse its own [[case]]",
        )?;
        let gap = Some(self.size("gap", DEFAULT_GAP)?).filter(|_| rule == Rule::Zolotarev);
        let nodes = match &rule {
            Rule::Custom(pairs) => pairs.len(),
            Rule::Poles(terms) => terms.len(),
            _ => self.nodes()?,
        };
        self.ensure("nodes", nodes <= MOST_NODES, &format!("must not exceed {MOST_NODES}"))?;
        let case = Parameters {
            engine: self.get("engine")?.unwrap_or(Engine::Chebyshev),
            recycle: self.get("recycle")?.unwrap_or(false),
            rule,
            nodes,
            noise: self.size("noise", 0.0)?,
            aspect,
            gap,
            ..case
        };
        self.ensure(
            "engine",
            case.engine != Engine::Auto,
            "only `method = \"auto\"` chooses its own; name one, such as \"direct\"",
        )?;
        self.ensure(
            "recycle",
            !case.recycle || case.engine.can_recycle(),
            "needs the chebyshev, direct or hybrid engine",
        )?;
        self.ensure(
            "condense",
            !case.condense || case.engine == Engine::Diagonal && case.noise > 0.0 && !case.sweep,
            "needs the diagonal engine with `noise`, and no `sweep`",
        )?;
        let divides = matches!(case.engine, Engine::Diagonal | Engine::Eigenbasis);
        self.ensure(
            "noise",
            case.noise == 0.0 || divides,
            "needs the diagonal or eigenbasis engine",
        )?;
        let shaping = match case.rule {
            Rule::Zolotarev => "gap",
            Rule::Poles(_) if self.values.contains_key("poles") => "poles",
            _ if aspect.is_some_and(|aspect| !aspect.is_normal()) => "aspect",
            _ => "rule",
        };
        case.unit_filter().map_err(|cause| self.mistake(shaping, &cause.to_string()))?;
        let filter = case.interval().and_then(|interval| case.filter(interval));
        filter.map_err(|cause| self.mistake("radius", &cause.to_string()))?;
        Ok(case)
    }

    /// `num_cmp` and `num_out`.
    fn columns(&self, m: usize) -> Result<(usize, usize)> {
        self.ensure("m", m > 0, "must be at least 1")?;
        let num_cmp = self.get("num_cmp")?.unwrap_or(Columns::Share(2)).of(m);
        self.ensure("num_cmp", num_cmp <= m, &format!("must not exceed m = {m}"))?;
        let num_out = self.get("num_out")?.map_or(num_cmp, |columns: Columns| columns.of(m));
        self.ensure(
            "num_out",
            num_out <= num_cmp || m == UNKNOWN_M,
            &format!("must not exceed num_cmp = {num_cmp}"),
        )?;
        Ok((num_cmp, num_out))
    }

    fn rule(&self) -> Result<Rule> {
        if !self.values.contains_key("poles") {
            self.ensure("weights", !self.values.contains_key("weights"), "needs `poles`")?;
            let name = self.values.get("rule").and_then(|(value, _)| value.as_str());
            self.ensure(
                "rule",
                !matches!(name, Some("custom" | "poles")),
                "write { custom = [[node, weight], …] }, or set `poles` and `weights` instead",
            )?;
            return Ok(self.get("rule")?.unwrap_or(Rule::GaussLegendre));
        }
        let (poles, weights) = (self.complex_numbers("poles")?, self.complex_numbers("weights")?);
        let message = format!("needs one weight for each of the {} poles", poles.len());
        self.ensure("weights", weights.len() == poles.len(), &message)?;
        self.ensure(
            "weights",
            weights.is_empty() || weights.iter().flatten().any(|&part| part != 0.0),
            "must not all be 0",
        )?;
        let term = |([x, y], [u, v]): ([f64; 2], [f64; 2])| [x, y, u, v];
        Ok(Rule::Poles(poles.into_iter().zip(weights).map(term).collect()))
    }

    fn complex_numbers(&self, key: &str) -> Result<Vec<[f64; 2]>> {
        let number = |value: Value| match value {
            Value::Array(_) => value.try_into::<Vec<f64>>().ok()?.try_into().ok(),
            real => Some([real.try_into().ok()?, 0.0]),
        };
        let numbers = self.required::<Vec<Value>>(key)?.into_iter().map(number);
        let expected = "expected a list of complex numbers, such as [[0.7, 0.7], [-0.7, 0.7]]";
        numbers.collect::<Option<_>>().ok_or_else(|| self.mistake(key, expected))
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

fn suits_json(value: &Value) -> bool {
    match value {
        Value::Float(number) => number.is_finite(),
        Value::Datetime(_) => false,
        Value::Array(list) => list.iter().all(suits_json),
        Value::Table(table) => table.values().all(suits_json),
        Value::String(_) | Value::Integer(_) | Value::Boolean(_) => true,
    }
}
