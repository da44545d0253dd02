//! Everything that decides a run, apart from the matrix and the seed.

use std::collections::BTreeMap;

use f2p::Interval;
use f2p::filter::{Filter, Quadrature, UnitFilter, zolotarev};
use f2p::num_complex::Complex64;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::method_name::MethodName;
use super::question::Question;
use super::relative::Relative;
use crate::error::{Error, Result, unknown_name};

/// How a run applies its filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// One Chebyshev expansion of the whole filter.
    Chebyshev,
    /// A sparse factorization for each pole.
    Direct,
    /// Factorizations for the poles near the spectrum, and a polynomial for the others.
    Hybrid,
    /// The paper's Krylov solves.
    Bicg,
    /// Division, for a diagonal matrix.
    Diagonal,
    /// Division on the matrix's reference spectrum. It starts from the answer, so it is a model of
    /// the run and never a reproduction.
    Eigenbasis,
    /// The automatic solver's own choice; for `method = "auto"` only.
    Auto,
}

impl Engine {
    const ALL: [Self; 7] = [
        Self::Chebyshev,
        Self::Direct,
        Self::Hybrid,
        Self::Bicg,
        Self::Diagonal,
        Self::Eigenbasis,
        Self::Auto,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Chebyshev => "chebyshev",
            Self::Direct => "direct",
            Self::Hybrid => "hybrid",
            Self::Bicg => "bicg",
            Self::Diagonal => "diagonal",
            Self::Eigenbasis => "eigenbasis",
            Self::Auto => "auto",
        }
    }

    /// Whether the automatic solver can be held to this engine.
    pub(crate) fn suits_auto(self) -> bool {
        matches!(self, Self::Chebyshev | Self::Direct | Self::Auto)
    }

    /// Division is cheaper than recycling, and BiCG must see the real right-hand sides to give #iter.
    pub(crate) fn can_recycle(self) -> bool {
        matches!(self, Self::Chebyshev | Self::Direct | Self::Hybrid)
    }
}

impl std::str::FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|engine| engine.name() == name);
        found
            .ok_or_else(|| Error::Request(unknown_name("engine", name, &Self::ALL.map(Self::name))))
    }
}

/// Where a circle's poles and weights come from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    GaussLegendre,
    Trapezoid,
    Zolotarev,
    /// Pairs of node and weight, on [0, 1].
    Custom(Vec<[f64; 2]>),
    /// The real and imaginary parts of a pole and of its weight, for the unit circle.
    Poles(Vec<[f64; 4]>),
}

impl Rule {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::GaussLegendre => "gauss-legendre",
            Self::Trapezoid => "trapezoid",
            Self::Zolotarev => "zolotarev",
            Self::Custom(_) => "custom",
            Self::Poles(_) => "poles",
        }
    }

    /// Whether it integrates along a contour, which may then be an ellipse.
    pub(crate) fn has_contour(&self) -> bool {
        !matches!(self, Self::Zolotarev | Self::Poles(_))
    }
}

/// How many pairs a `num_out` stands for: 0 asks for all of the interval.
pub(crate) fn wanted(num_out: usize) -> usize {
    if num_out == 0 { usize::MAX } else { num_out }
}

/// A case of a spec with every default filled in. The names are the paper's. What a method other
/// than the paper's has no use for is 0, and its engine is then `Auto`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parameters {
    pub method: MethodName,
    pub engine: Engine,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub recycle: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub condense: bool,
    /// Both ends are 0 unless the question is an interval.
    pub interval: [f64; 2],
    pub sweep: bool,
    pub radius: f64,
    pub rule: Rule,
    pub nodes: usize,
    pub m: usize,
    pub num_cmp: usize,
    pub num_out: usize,
    pub num_eigm: usize,
    pub theta: f64,
    pub max_it: usize,
    pub sub_max_it: usize,
    pub shift_fraction: f64,
    pub noise: f64,
    pub krylov_sample: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tol: Option<f64>,
    /// None for a circle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub aspect: Option<f64>,
    /// The Zolotarev rule's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gap: Option<f64>,
    /// `num_out` is its count.
    #[serde(default, skip_serializing_if = "Question::is_interval")]
    pub question: Question,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub threads: Option<usize>,
    /// The paper's method that the automatic solver is to run to the tolerance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solver_method: Option<MethodName>,
    /// Whether the automatic solver must prove its count.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub certify: bool,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub options: BTreeMap<String, Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub relative: Option<Relative>,
}

impl Parameters {
    /// A case that uses no setting.
    pub(super) fn bare(method: MethodName) -> Self {
        Self {
            method,
            engine: Engine::Auto,
            recycle: false,
            condense: false,
            interval: [0.0; 2],
            sweep: false,
            radius: 0.0,
            rule: Rule::GaussLegendre,
            nodes: 0,
            m: 0,
            num_cmp: 0,
            num_out: 0,
            num_eigm: 0,
            theta: 0.0,
            max_it: 1,
            sub_max_it: 0,
            shift_fraction: 0.0,
            noise: 0.0,
            krylov_sample: 0,
            tol: None,
            aspect: None,
            gap: None,
            question: Question::Interval,
            threads: None,
            solver_method: None,
            certify: false,
            options: BTreeMap::new(),
            relative: None,
        }
    }

    /// Whether the method applies a filter by one of the paper's engines, to the standard form.
    pub(crate) fn has_filter(&self) -> bool {
        self.method != MethodName::AUTO && self.engine != Engine::Auto
    }

    /// Whether a table may read the run after fewer iterations.
    pub(crate) fn has_iterations(&self) -> bool {
        self.method != MethodName::AUTO
    }

    /// Whether a table may read the run for fewer pairs.
    pub(crate) fn can_show_fewer(&self) -> bool {
        self.has_iterations() && self.question.is_interval() && self.num_out > 0
    }

    pub(crate) fn interval(&self) -> Result<Interval> {
        Ok(Interval::new(self.interval[0], self.interval[1])?)
    }

    /// The filter of the unit circle, and the constant that is added to it.
    pub(crate) fn unit_filter(&self) -> Result<(UnitFilter, f64)> {
        let (rule, constant) = match &self.rule {
            Rule::GaussLegendre => (Quadrature::gauss_legendre(self.nodes)?, 0.0),
            Rule::Trapezoid => (Quadrature::trapezoid(self.nodes)?, 0.0),
            Rule::Zolotarev => zolotarev(self.nodes, self.gap.unwrap_or_default())?,
            Rule::Custom(pairs) => {
                let (nodes, weights): (Vec<_>, Vec<_>) = pairs.iter().map(|&[t, w]| (t, w)).unzip();
                (Quadrature::new(nodes, weights)?, 0.0)
            }
            Rule::Poles(terms) => {
                let term = |&[x, y, u, v]: &[f64; 4]| (Complex64::new(x, y), Complex64::new(u, v));
                return Ok((UnitFilter::new(terms.iter().map(term))?, 0.0));
            }
        };
        Ok((UnitFilter::ellipse(&rule, self.aspect.unwrap_or(1.0))?, constant))
    }

    /// The filter of `window`, without any constant.
    pub(crate) fn filter(&self, window: Interval) -> Result<Filter> {
        let (unit, _) = self.unit_filter()?;
        Ok(match self.method {
            MethodName::FEAST => Filter::single(window, &unit),
            method if method.is_added() && self.radius == 0.0 => Filter::single(window, &unit),
            _ => Filter::pair(window, self.radius, &unit),
        }?)
    }

    /// The factor by which the filter of the interval multiplies an eigenvector, by its eigenvalue.
    pub(crate) fn gain(&self) -> Result<impl Fn(f64) -> f64 + use<>> {
        let (filter, (_, constant)) = (self.filter(self.interval()?)?, self.unit_filter()?);
        Ok(move |x| filter.circles().iter().map(|circle| circle.eval(x) + constant).product())
    }

    /// A range in which the interval and the edges of its filter can be seen.
    pub(crate) fn neighbourhood(&self) -> [f64; 2] {
        let [a, b] = self.interval;
        // With eight nodes a circle's edge is blurred over about a fifth of its radius.
        let margin = (b - a).max(0.2 * self.radius);
        [a - margin, b + margin]
    }

    /// What saves work beside the printed method, as a label.
    pub(crate) fn saving(&self) -> Option<&'static str> {
        (self.recycle.then_some("recycled")).or(self.condense.then_some("condensed"))
    }

    /// The case without the settings that its method ignores. FEAST and FEAST₂ take no power
    /// steps, though their records hold the settings for them. What follows from s is left out too.
    pub(crate) fn effective(&self) -> Self {
        match self.method {
            MethodName::FEAST | MethodName::FEAST2 => {
                Self { num_eigm: 0, theta: 0.0, shift_fraction: 0.0, ..self.unresolved() }
            }
            _ => self.unresolved(),
        }
    }

    /// Each setting under its key in a spec.
    pub(crate) fn settings(&self) -> serde_json::Map<String, Value> {
        let Ok(Value::Object(mut settings)) = serde_json::to_value(self) else {
            return serde_json::Map::new();
        };
        settings.retain(|key, _| !["options", "question", "relative"].contains(&&key[..]));
        if let Some(relative) = self.relative {
            settings.insert("m".into(), format!("{}s", relative.m_per_s).into());
        }
        if !self.question.is_interval() {
            settings.retain(|key, _| key != "interval" && key != "num_out");
            settings.insert(self.question.name().into(), self.num_out.into());
            settings.extend(self.question.target().map(|target| ("target".into(), target.into())));
        }
        for (name, value) in &self.options {
            let is_taken = settings.contains_key(name) || ["a", "b", "matrix"].contains(&&name[..]);
            let key = if is_taken { format!("options.{name}") } else { name.clone() };
            settings.insert(key, value.clone());
        }
        settings
    }

    /// Whether the two are one case: they differ at most in what their method ignores.
    pub(crate) fn same_settings(&self, other: &Self) -> bool {
        self.method == other.method
            && (self.m == other.m || self.relative.is_some())
            && self.effective() == other.effective()
    }

    /// Whether the two describe one case, perhaps run on another engine or for another length.
    pub(crate) fn same_case(&self, other: &Self) -> bool {
        let Self { engine, recycle, condense, max_it, .. } = *self;
        self.same_settings(&Self { engine, recycle, condense, max_it, ..other.clone() })
    }

    /// Whether the two differ at most in ways of applying the filter that give the same rows.
    pub(crate) fn same_rows(&self, other: &Self) -> bool {
        let interchangeable = self.engine.can_recycle() && other.engine.can_recycle();
        self.same_case(other)
            && self.max_it == other.max_it
            && (interchangeable || self.engine == other.engine)
    }
}
