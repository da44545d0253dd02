//! The spectral density from Chebyshev moments of random vectors (the kernel polynomial method).

use std::f64::consts::PI;

use super::Domain;
use crate::bisection::bisect;
use crate::{Block, Problem};

/// The moments vᵀTₖ(Â)v of each random unit vector v, extendable to any order.
pub struct Moments {
    pub domain: Domain,
    dim: f64,
    /// Tₖ₋₁(Â)V and Tₖ(Â)V.
    previous: Block,
    current: Block,
    /// By order, then vector.
    moments: Vec<Vec<f64>>,
}

impl Moments {
    pub fn new(problem: &Problem<'_>, domain: Domain, mut probes: Block) -> Self {
        probes.scale_columns(&Vec::from_iter(probes.norms().iter().map(|norm| 1.0 / norm)));
        let mut current = probes.blank(probes.ncols());
        problem.step(domain.step(1.0), &probes, &probes, &mut current);
        let moments = vec![vec![1.0; probes.ncols()], current.dots(&probes)];
        Self { domain, dim: problem.dim() as f64, previous: probes, current, moments }
    }

    pub fn order(&self) -> usize {
        self.moments.len()
    }

    /// Adds two moments for one product, since T₂ₖ = 2Tₖ² − T₀ and T₂ₖ₊₁ = 2TₖTₖ₊₁ − T₁.
    pub fn extend(&mut self, problem: &Problem<'_>) {
        problem.step(self.domain.step(2.0), &self.current, &self.current, &mut self.previous);
        for (order, other) in [&self.current, &self.previous].into_iter().enumerate() {
            let dots = self.current.dots(other).into_iter().zip(&self.moments[order]);
            self.moments.push(dots.map(|(dot, low)| 2.0 * dot - low).collect());
        }
        std::mem::swap(&mut self.previous, &mut self.current);
    }

    /// The angle over which an eigenvalue is smeared.
    pub fn resolution(&self) -> f64 {
        PI / self.order() as f64
    }

    /// Each vector's estimate of the count between two points, from the first `order` moments.
    pub fn counts(&self, lower: f64, upper: f64, order: usize) -> Vec<f64> {
        let (far, near) = (self.domain.angle(lower), self.domain.angle(upper));
        let mut counts = vec![self.dim * (far - near) / PI; self.current.ncols()];
        // Jackson's damping keeps the density non-negative.
        let step = PI / (order + 1) as f64;
        for (k, moments) in self.moments[..order].iter().enumerate().skip(1) {
            let (left, k) = ((order + 1 - k) as f64, k as f64);
            let damping =
                (left * (k * step).cos() + (k * step).sin() / step.tan()) / (order + 1) as f64;
            let weight = self.dim * damping * 2.0 * ((k * far).sin() - (k * near).sin()) / (k * PI);
            counts.iter_mut().zip(moments).for_each(|(count, moment)| *count += weight * moment);
        }
        counts
    }

    pub fn count(&self, lower: f64, upper: f64) -> f64 {
        self.count_at(lower, upper, self.order())
    }

    /// The mean of [`counts`](Self::counts).
    pub fn count_at(&self, lower: f64, upper: f64, order: usize) -> f64 {
        let counts = self.counts(lower, upper, order);
        (counts.iter().sum::<f64>() / counts.len() as f64).max(0.0)
    }

    /// The point, at most `limit`, with `count` eigenvalues between `lower` and it.
    pub fn quantile(&self, lower: f64, count: f64, limit: f64) -> f64 {
        if self.count(lower, limit) <= count {
            return limit;
        }
        let is_short = |angle| self.count(lower, self.domain.point(angle)) < count;
        let long = bisect(self.domain.angle(lower), self.domain.angle(limit), 32, is_short);
        self.domain.point(long).clamp(lower, limit)
    }
}
