//! The question and the solver's settings, whatever the type of the entries.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use f2p_linalg::error::{require, require_size};

use super::{Method, Progress, Ranking};
use crate::engine::EngineKind;
use crate::{Block, Interval, Problem, Result};

pub type Observer<'a> = &'a dyn Fn(&Progress) -> ControlFlow<()>;

/// Which of the interval's pairs are wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    All,
    Smallest(usize),
    Largest(usize),
    Nearest(usize, f64),
    /// These come from several parts of the spectrum.
    Ranked(usize, Ranking),
}

#[derive(Clone)]
pub struct Options<'a> {
    pub problem: Problem<'a>,
    pub interval: Interval,
    pub wanted: Wanted,
    pub tolerance: f64,
    pub is_tolerance_set: bool,
    pub relative_tolerance: Option<f64>,
    pub closed: bool,
    pub certify: bool,
    pub checks_for_misses: bool,
    /// Whether the interval is expected to hold no eigenvalue.
    pub is_likely_empty: bool,
    pub constraints: Option<Block>,
    pub engine: EngineKind,
    pub method: Method,
    pub seed: u64,
    pub memory_limit: u64,
    pub time_limit: Option<Duration>,
    pub max_iterations: Option<usize>,
    pub start_vectors: Option<Block>,
    pub observer: Option<Observer<'a>>,
    pub interrupt: Option<&'a AtomicBool>,
    pub subspace: Option<usize>,
    pub radius: Option<f64>,
    pub nodes: Option<usize>,
}

impl<'a> Options<'a> {
    pub fn new(problem: Problem<'a>, interval: Interval) -> Self {
        Self {
            problem,
            interval,
            wanted: Wanted::All,
            tolerance: 1e-12,
            is_tolerance_set: false,
            relative_tolerance: None,
            closed: false,
            certify: false,
            checks_for_misses: true,
            is_likely_empty: false,
            constraints: None,
            engine: EngineKind::Auto,
            method: Method::Auto,
            seed: 0,
            memory_limit: u64::MAX,
            time_limit: None,
            max_iterations: None,
            start_vectors: None,
            observer: None,
            interrupt: None,
            subspace: None,
            radius: None,
            nodes: None,
        }
    }

    pub fn check(&self) -> Result<()> {
        let tolerance = self.tolerance;
        let requirement = format_args!("must lie between 0 and 1, not {tolerance}");
        require(0.0 < tolerance && tolerance < 1.0, "the tolerance", requirement)?;
        let is_share = self.relative_tolerance.is_none_or(|share| (0.0..1.0).contains(&share));
        require(is_share, "the relative tolerance", "must be at least 0 and below 1")?;
        require(self.most() > 0, "the number of pairs", "must be at least 1")?;
        if let Wanted::Nearest(_, target) = self.wanted {
            require(target.is_finite(), "the target", "must be a finite number")?;
            require(self.method == Method::Auto, "the nearest pairs", "need the automatic method")?;
        }
        if let Wanted::Ranked(_, ranking) = self.wanted
            && let Some((shift, _, coefficient)) = ranking.shifted()
        {
            require(
                shift.is_finite() && coefficient.is_finite(),
                "the shift",
                "must be a finite number",
            )?;
            require(
                coefficient != 0.0,
                "the shift",
                "must not be 0 in this mode, which then ranks all eigenvalues alike",
            )?;
        }
        if let Some(vectors) = &self.constraints {
            let name = "the vectors to stay orthogonal to";
            require_size("a vector to stay orthogonal to", self.problem.dim(), vectors.nrows())?;
            require(vectors.is_finite(), name, "must be finite")?;
            require(vectors.ncols() < vectors.nrows(), name, "must be fewer than the rows")?;
            require(self.method == Method::Auto, name, "need the automatic method")?;
        }
        if let Some(vectors) = &self.start_vectors {
            require_size("a start vector", self.problem.dim(), vectors.nrows())?;
            require(vectors.is_finite(), "the start vectors", "must be finite")?;
        }
        if self.method != Method::Auto {
            self.problem.require_standard("the paper's methods have no mass matrix")?;
        } else if self.engine == EngineKind::Chebyshev {
            self.problem.require_standard("the chebyshev engine cannot use a mass matrix")?;
        }
        let requirement = "of FEAST is set by the interval: leave it out, or choose feast2";
        require(self.method != Method::Feast || self.radius.is_none(), "the radius", requirement)?;
        let tuned = self.subspace.is_some() || self.radius.is_some() || self.nodes.is_some();
        let requirement = "belong to the paper's methods: choose f2p, f2p-lo, feast2 or feast";
        require(
            self.method != Method::Auto || !tuned,
            "the subspace, radius and nodes",
            requirement,
        )
    }

    /// Whether they ask for something that products alone cannot give.
    pub fn need_entries(&self) -> Result<bool> {
        let is_counted = || match self.problem.shifted_solver() {
            Some((shift, solver)) => Result::<_>::Ok(solver.count_below(*shift)?.is_some()),
            None => Ok(false),
        };
        let factors = matches!(
            self.engine,
            EngineKind::Direct | EngineKind::Dense | EngineKind::Hybrid | EngineKind::Diagonal
        );
        Ok(factors
            || self.method != Method::Auto && self.engine == EngineKind::Auto
            || self.certify && !is_counted()?)
    }

    /// The most pairs that are wanted.
    pub fn most(&self) -> usize {
        match self.wanted {
            Wanted::All => usize::MAX,
            Wanted::Smallest(count)
            | Wanted::Largest(count)
            | Wanted::Nearest(count, _)
            | Wanted::Ranked(count, _) => count,
        }
    }
}
