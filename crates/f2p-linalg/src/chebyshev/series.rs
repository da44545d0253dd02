//! A Chebyshev series: fitted to a function, evaluated at a scalar, applied to a block.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use rustfft::algorithm::Radix4;
use rustfft::algorithm::butterflies::{Butterfly8, Butterfly16};
use rustfft::{Fft, FftDirection};

use super::Domain;
use crate::kernel::product::Step;
use crate::{Block, Problem, Result};

/// Σ cₖ Tₖ(x̂), where x̂ is x mapped from `domain` onto [−1, 1].
#[derive(Clone, Debug)]
pub struct Series {
    pub domain: Domain,
    /// At least one.
    pub coefficients: Vec<f64>,
}

impl Series {
    /// Interpolates `function` at `points` + 1 Chebyshev points, then drops the tail that sums to
    /// less than `tolerance`. `points` is a power of two, from 4 up.
    pub fn fit(
        domain: Domain,
        points: usize,
        tolerance: f64,
        function: impl Fn(f64) -> f64,
    ) -> Self {
        let sample = |k: usize| function(domain.point(PI * k as f64 / points as f64));
        let mut samples: Vec<Complex64> = (0..=points).map(|k| sample(k).into()).collect();
        samples.extend_from_within(1..points);
        samples[points + 1..].reverse();
        fourier_transform(&mut samples);
        let mut coefficients: Vec<f64> =
            samples[..points].iter().map(|c| c.re / points as f64).collect();
        coefficients[0] /= 2.0;
        let mut tail = 0.0;
        let negligible = coefficients[1..].iter().rev().take_while(|c| {
            tail += c.abs();
            tail <= tolerance
        });
        coefficients.truncate(points - negligible.count());
        Self { domain, coefficients }
    }

    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The value at `x`, which may lie outside the domain.
    pub fn eval(&self, x: f64) -> f64 {
        let x = (x - self.domain.center()) / self.domain.half_width();
        let tail = self.coefficients[1..].iter().rev();
        let (next, after) =
            tail.fold((0.0, 0.0), |(next, after), c| (c + 2.0 * x * next - after, next));
        self.coefficients[0] + x * next - after
    }

    /// The polynomial of the matrix, times `x`, unless the work is stopped first. Panels run to
    /// the last degree independently.
    pub fn apply(&self, problem: &Problem<'_>, x: &Block) -> Result<Block> {
        if x.panels().len() <= 1 || problem.csr().is_none() {
            return self.clenshaw(problem, x);
        }
        let columns = Vec::from_iter(0..x.ncols());
        let panels = columns
            .par_chunks(x.layout().width())
            .map(|panel| self.clenshaw(problem, &x.select(panel)));
        let mut out = x.blank(0);
        panels.collect::<Result<Vec<_>>>()?.into_iter().for_each(|panel| out.append(panel));
        Ok(out)
    }

    /// Clenshaw's recurrence writes one block a degree, where summing the terms would write two.
    fn clenshaw(&self, problem: &Problem<'_>, x: &Block) -> Result<Block> {
        let (mut next, mut after) = (x.blank(x.ncols()), x.blank(x.ncols()));
        next.add_multiple(x, self.coefficients[self.degree()]);
        for (k, &source) in self.coefficients[..self.degree()].iter().enumerate().rev() {
            problem.stop().check()?;
            let step = Step { source, ..self.domain.step(if k == 0 { 1.0 } else { 2.0 }) };
            // A term of zero need not bring x through the cache.
            problem.step(step, &next, if source == 0.0 { &next } else { x }, &mut after);
            std::mem::swap(&mut next, &mut after);
        }
        Ok(next)
    }
}

/// For a length that is a power of two. This is the choice that rustfft's planner makes, but the
/// planner would compile its algorithms for every other length too.
fn fourier_transform(samples: &mut [Complex64]) {
    let exponent = samples.len().ilog2();
    let base: Arc<dyn Fft<f64>> = if exponent.is_multiple_of(2) {
        Arc::new(Butterfly16::new(FftDirection::Forward))
    } else {
        Arc::new(Butterfly8::new(FftDirection::Forward))
    };
    Radix4::new_with_base((exponent - 3) / 2, base).process(samples);
}
