//! Everything that decides a run, apart from the matrix and the seed.

use f2p::Interval;
use f2p::filter::{Filter, Quadrature};
use f2p::paper::F2p;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, unknown_name};

/// One of the three methods that the paper compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Method {
    Feast,
    Feast2,
    F2p,
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Feast => "feast",
            Self::Feast2 => "feast2",
            Self::F2p => "f2p",
        }
    }
}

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
}

impl Engine {
    const ALL: [Self; 6] =
        [Self::Chebyshev, Self::Direct, Self::Hybrid, Self::Bicg, Self::Diagonal, Self::Eigenbasis];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Chebyshev => "chebyshev",
            Self::Direct => "direct",
            Self::Hybrid => "hybrid",
            Self::Bicg => "bicg",
            Self::Diagonal => "diagonal",
            Self::Eigenbasis => "eigenbasis",
        }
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

/// A quadrature rule on [0, 1].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    GaussLegendre,
    Trapezoid,
    /// Pairs of node and weight.
    Custom(Vec<[f64; 2]>),
}

/// A case of a spec with every default filled in. The names are the paper's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parameters {
    pub method: Method,
    pub engine: Engine,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub recycle: bool,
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
}

impl Parameters {
    pub(crate) fn interval(&self) -> Result<Interval> {
        Ok(Interval::new(self.interval[0], self.interval[1])?)
    }

    pub(crate) fn filter(&self, window: Interval) -> Result<Filter> {
        let rule = match &self.rule {
            Rule::GaussLegendre => Quadrature::gauss_legendre(self.nodes),
            Rule::Trapezoid => Quadrature::trapezoid(self.nodes),
            Rule::Custom(pairs) => {
                let (nodes, weights): (Vec<_>, Vec<_>) = pairs.iter().map(|&[t, w]| (t, w)).unzip();
                Quadrature::new(nodes, weights)
            }
        }?;
        Ok(match self.method {
            Method::Feast => Filter::one_circle(window, &rule),
            Method::Feast2 | Method::F2p => Filter::two_circles(window, self.radius, &rule),
        }?)
    }

    pub(crate) fn algorithm(&self, window: Interval) -> F2p {
        F2p::new(window, self.m)
            .num_cmp(self.num_cmp)
            .num_out(self.num_out)
            .num_eigm(self.num_eigm)
            .theta(self.theta)
            .max_it(self.max_it)
            .sub_max_it(self.sub_max_it)
            .shift_fraction(self.shift_fraction)
    }

    /// Whether the two describe one case, perhaps run on another engine or for another length.
    pub(crate) fn same_case(&self, other: &Self) -> bool {
        let Self { engine, recycle, max_it, .. } = *self;
        *self == Self { engine, recycle, max_it, ..other.clone() }
    }
}
