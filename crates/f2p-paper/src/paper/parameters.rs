//! The parameters of Algorithms 4 and 5.

use f2p_linalg::error::require;

use super::scale_factor;
use crate::{Interval, Problem, Result};

/// F₂P with the paper's parameters, under the paper's names.
///
/// The paper's experiments run their FEAST₂ as this with `sub_max_it(1)`, and their FEAST as that
/// on a one-circle filter. See the [module](super) for an example.
#[derive(Clone, Debug)]
pub struct F2p {
    pub(super) interval: Interval,
    pub(super) m: usize,
    pub(super) num_cmp: usize,
    pub(super) num_out: Option<usize>,
    pub(super) num_eigm: usize,
    pub(super) theta: f64,
    pub(super) max_it: usize,
    pub(super) sub_max_it: usize,
    pub(super) tolerance: f64,
    scale: Option<f64>,
    pub(super) seed: u64,
    pub(super) shift_fraction: f64,
}

impl F2p {
    /// A search of `interval` with `m` vectors, and the values that the paper's experiments use.
    pub fn new(interval: Interval, m: usize) -> Self {
        Self {
            interval,
            m,
            num_cmp: (m / 2).max(1),
            num_out: None,
            num_eigm: 5,
            theta: 3.0,
            max_it: 50,
            sub_max_it: 100,
            tolerance: 0.0,
            scale: None,
            seed: 0,
            shift_fraction: 0.5,
        }
    }

    /// How many of the largest pairs Algorithm 4 watches; ⌊m/2⌋ by default.
    pub fn num_cmp(self, num_cmp: usize) -> Self {
        Self { num_cmp, ..self }
    }

    /// How many of those are returned; all by default.
    pub fn num_out(self, num_out: usize) -> Self {
        Self { num_out: Some(num_out), ..self }
    }

    /// How many estimates of λ_m are averaged for the shift; 5 by default.
    pub fn num_eigm(self, num_eigm: usize) -> Self {
        Self { num_eigm, ..self }
    }

    /// Power steps are taken while at least m/θ Ritz values are inside; θ = 3 by default.
    pub fn theta(self, theta: f64) -> Self {
        Self { theta, ..self }
    }

    /// The most outer iterations; 50 by default.
    pub fn max_it(self, max_it: usize) -> Self {
        Self { max_it, ..self }
    }

    /// The most iterations of Algorithm 4 in each; 100 by default, and 1 for no power steps.
    pub fn sub_max_it(self, sub_max_it: usize) -> Self {
        Self { sub_max_it, ..self }
    }

    /// Stops once τ_r is below this. The paper, and the default, never stop early.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The μ that divides residuals; by default [`scale_factor`] with the seed.
    pub fn scale(self, mu: f64) -> Self {
        Self { scale: Some(mu), ..self }
    }

    /// Seeds μ, and the directions that refill a block that loses rank.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Puts the shift at σ = a + fraction·(λ_m − a). The paper's, and the default, is 0.5.
    pub fn shift_fraction(self, shift_fraction: f64) -> Self {
        Self { shift_fraction, ..self }
    }

    pub(super) fn mu(&self, problem: &Problem<'_>) -> f64 {
        self.scale.unwrap_or_else(|| scale_factor(problem, self.seed))
    }

    pub(super) fn check(&self) -> Result<()> {
        let Self { m, num_cmp, .. } = *self;
        require(
            self.interval.lower().is_finite(),
            "the interval",
            "needs a finite lower end for the shift",
        )?;
        require((1..=m).contains(&num_cmp), "num_cmp", format_args!("must be from 1 to m = {m}"))?;
        let num_out = self.num_out.unwrap_or(num_cmp);
        require(
            (1..=num_cmp).contains(&num_out),
            "num_out",
            format_args!("must be from 1 to num_cmp = {num_cmp}"),
        )?;
        for (name, count) in
            [("num_eigm", self.num_eigm), ("max_it", self.max_it), ("sub_max_it", self.sub_max_it)]
        {
            require(count > 0, name, "must be at least 1")?;
        }
        require(self.theta >= 0.0, "theta", "must not be negative")?;
        require(self.tolerance >= 0.0, "the tolerance", "must not be negative")?;
        require(self.shift_fraction.is_finite(), "the shift fraction", "must be finite")?;
        require(
            self.scale.is_none_or(|mu| mu.is_normal() && mu > 0.0),
            "the scale μ",
            "must be positive and finite",
        )
    }
}
