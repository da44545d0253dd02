//! Rayleigh-Ritz with the matrices themselves, which gives every pair its true residual.

use std::borrow::Cow;

use super::Frame;
use crate::problem::Csr;
use crate::{Block, Error, Problem, Result, dense};

/// An eigenvalue is uncertain by this many roundings of the entries that its vector meets.
const ROUNDINGS: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub value: f64,
    /// ‖Ax − λBx‖/(μ‖x‖).
    pub residual: f64,
    /// The residual in the units of an eigenvalue.
    pub error: f64,
    /// How far rounding alone may have moved the value.
    pub rounding: f64,
}

/// Pairs in ascending order, with B-orthonormal vectors.
pub(super) struct Ritz {
    pub pairs: Vec<Pair>,
    pub vectors: Block,
}

/// B·x.
pub(super) fn weighted<'x>(problem: &Problem<'_>, x: &'x Block) -> Cow<'x, Block> {
    problem.mass().map_or(Cow::Borrowed(x), |mass| Cow::Owned(mass.times(x, problem.simd())))
}

impl Ritz {
    pub fn none(frame: &Frame<'_>) -> Self {
        Self { pairs: Vec::new(), vectors: frame.problem.random_block(0, 0) }
    }

    /// The Ritz pairs of the span of `vectors`, which must be well conditioned.
    pub fn of(frame: &Frame<'_>, mut vectors: Block) -> Result<Self> {
        let problem = &frame.problem;
        let gram = vectors.symmetric_gram(&weighted(problem, &vectors));
        let inverse = dense::inverse_cholesky(gram)
            .ok_or(Error::Breakdown { step: "the Rayleigh-Ritz step" })?;
        let projected = vectors.symmetric_gram(&problem.times(&vectors));
        let reduced = dense::product(
            inverse.transpose(),
            dense::product(projected.as_ref(), inverse.as_ref()).as_ref(),
        );
        let (values, rotation) = dense::eigen(reduced.as_ref())?;
        vectors.transform(dense::product(inverse.as_ref(), rotation.as_ref()).as_ref());
        Ok(Self::measured(frame, &values, vectors))
    }

    /// Pairs from their values and vectors.
    pub fn measured(frame: &Frame<'_>, values: &[f64], vectors: Block) -> Self {
        let problem = &frame.problem;
        let (residuals, norms) = (residuals(problem, values, &vectors).norms(), vectors.norms());
        // Σ xᵢ²·(size of row i) bounds |x|ᵀ|A||x|.
        let met = |csr: &Csr| {
            vectors.weighted_squares(&Vec::from_iter((0..csr.dim()).map(|i| csr.row_sum(i))))
        };
        let matrix = problem.csr().map_or_else(|| vec![frame.typical; values.len()], met);
        let mass = problem.mass().map_or_else(|| vec![1.0; values.len()], met);
        // The projected problem rounds on the scale of its largest value, and a vector on rows that
        // are all zero still carries traces of others.
        let least = dense::largest(values.iter().map(|value| value.abs()))
            .max(frame.typical.min(frame.interval.width()));
        let pair = |(j, &value): (usize, &f64)| Pair {
            value,
            residual: residuals[j] / (problem.scale() * norms[j]),
            error: residuals[j] * norms[j],
            rounding: ROUNDINGS * (matrix[j] + value.abs() * mass[j]).max(least),
        };
        Self { pairs: values.iter().enumerate().map(pair).collect(), vectors }
    }

    pub fn values(&self) -> Vec<f64> {
        self.pairs.iter().map(|pair| pair.value).collect()
    }

    /// Removes the pairs that `taken` picks, and returns them.
    pub fn extract(&mut self, frame: &Frame<'_>, taken: impl Fn(&Pair) -> bool) -> Self {
        let (out, kept): (Vec<usize>, Vec<usize>) =
            (0..self.pairs.len()).partition(|&j| taken(&self.pairs[j]));
        if out.is_empty() {
            return Self::none(frame);
        } else if kept.is_empty() {
            return std::mem::replace(self, Self::none(frame));
        }
        let [out, kept] = [out, kept].map(|columns| Self {
            pairs: columns.iter().map(|&j| self.pairs[j]).collect(),
            vectors: self.vectors.select(&columns),
        });
        *self = kept;
        out
    }
}

/// A·x − λ·B·x for each column.
pub(super) fn residuals(problem: &Problem<'_>, values: &[f64], vectors: &Block) -> Block {
    let mut residuals = problem.times(vectors);
    residuals.add_scaled(
        &weighted(problem, vectors),
        &Vec::from_iter(values.iter().map(|value| -value)),
    );
    residuals
}
