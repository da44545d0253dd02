//! A method's final pairs, measured against the matrix by none of any method's code.

use f2p::num_complex::Complex64;
use f2p::paper::Iteration;
use f2p::sprs::CsMat;
use f2p_matrices::AnyMatrix;
use rayon::prelude::*;

use crate::method::matrix::ROUNDING;
use crate::store::cell::Cell;

/// A reported residual stands if it is within this factor of the measured one, apart from rounding.
const AGREEMENT: f64 = 2.0;
/// A vector repeats others if less than this share of its length lies outside their span.
const INDEPENDENCE: f64 = 1e-3;

type Vector = Vec<Complex64>;

#[derive(Clone, Copy)]
pub(super) enum Entries<'a> {
    Real(&'a CsMat<f64>),
    Complex(&'a CsMat<Complex64>),
}

impl<'a> From<&'a AnyMatrix> for Entries<'a> {
    fn from(matrix: &'a AnyMatrix) -> Self {
        match matrix {
            AnyMatrix::Real(matrix) => Self::Real(matrix),
            AnyMatrix::Complex(matrix) => Self::Complex(matrix),
        }
    }
}

impl Entries<'_> {
    fn times(self, x: &[Complex64]) -> Vector {
        fn product<T: Copy>(matrix: &CsMat<T>, x: &[Complex64]) -> Vector
        where
            Complex64: std::ops::Mul<T, Output = Complex64>,
        {
            matrix.outer_iterator().map(|row| row.iter().map(|(j, &a)| x[j] * a).sum()).collect()
        }
        match self {
            Self::Real(matrix) => product(matrix, x),
            Self::Complex(matrix) => product(matrix, x),
        }
    }
}

/// A pencil, and the vectors that a method has returned for it.
pub(super) struct Gauge<'a> {
    pub matrix: Entries<'a>,
    pub mass: Option<Entries<'a>>,
    /// What residuals are divided by.
    pub scale: f64,
    /// The vector of the pair at this place in the iteration.
    pub vector: &'a (dyn Fn(usize) -> Vector + Sync),
}

struct Pair {
    residual: f64,
    /// What rounding may add to the residual.
    rounding: f64,
    /// About how far the value can be from an eigenvalue.
    uncertainty: f64,
}

/// An iteration as it was measured.
pub(super) struct Measured {
    pub iteration: Iteration,
    /// How that belies the report.
    pub contradiction: Option<String>,
}

impl Gauge<'_> {
    /// Measures the `reported` pairs. Those that repeat others are dropped, unless the vectors are
    /// `known_orthogonal`. An error says why there is nothing to measure.
    pub(super) fn measure(
        &self,
        reported: &Iteration,
        known_orthogonal: bool,
    ) -> Result<Measured, String> {
        let values = &reported.values;
        let pairs = values.par_iter().enumerate().map(|(place, &value)| self.pair(place, value));
        let pairs = pairs.collect::<Option<Vec<Pair>>>();
        let pairs =
            pairs.ok_or("one of its vectors is zero, or has an entry that is not finite")?;

        let mut findings = Vec::new();
        let excess = |&(pair, &claimed): &(&Pair, &f64)| {
            let (least, most) = (pair.residual.min(claimed), pair.residual.max(claimed));
            most / (AGREEMENT * least + pair.rounding)
        };
        let worst =
            pairs.iter().zip(&reported.residuals).max_by(|x, y| excess(x).total_cmp(&excess(y)));
        if let Some((pair, &claimed)) = worst.filter(|worst| excess(worst) > 1.0) {
            let [claimed, found] = [claimed, pair.residual].map(|tau| Cell::Scientific(tau).csv());
            findings.push(format!("a residual reported as {claimed} was measured as {found}"));
        }
        let kept = match known_orthogonal {
            true => Vec::from_iter(0..pairs.len()),
            false => self.independent(values, &pairs),
        };
        if kept.len() < pairs.len() {
            let (repeated, all) = (pairs.len() - kept.len(), pairs.len());
            findings
                .push(format!("{repeated} of the {all} vectors repeat others, and do not count"));
        }
        let iteration = Iteration::new(
            kept.iter().map(|&place| values[place]).collect(),
            kept.iter().map(|&place| pairs[place].residual).collect(),
            reported.power_steps,
        );
        Ok(Measured {
            iteration,
            contradiction: (!findings.is_empty()).then(|| findings.join("; ")),
        })
    }

    /// For each of `values`, the one among the first `count` vectors whose Rayleigh quotient is
    /// nearest to it. No vector is taken twice.
    pub(super) fn nearest_vectors(&self, values: &[f64], count: usize) -> Vec<usize> {
        let quotient = |place| {
            let quotient = |(x, weighted): (Vector, Vector)| {
                dot(&x, &self.matrix.times(&x)).re / dot(&x, &weighted).re
            };
            (place, self.unit(place).map_or(f64::INFINITY, quotient))
        };
        let mut free: Vec<(usize, f64)> = (0..count).into_par_iter().map(quotient).collect();
        let take = |value: &f64| {
            let distance = |at: &usize| (free[*at].1 - value).abs();
            let nearest = (0..free.len()).min_by(|x, y| distance(x).total_cmp(&distance(y)))?;
            Some(free.remove(nearest).0)
        };
        values.iter().map_while(take).collect()
    }

    /// A vector of unit length, and its product with the mass matrix.
    fn unit(&self, place: usize) -> Option<(Vector, Vector)> {
        let mut x = (self.vector)(place);
        let length = Some(norm(&x)).filter(|length| length.is_finite() && *length > 0.0)?;
        x.iter_mut().for_each(|entry| *entry /= length);
        let weighted = self.mass.map_or_else(|| x.clone(), |mass| mass.times(&x));
        Some((x, weighted))
    }

    fn pair(&self, place: usize, value: f64) -> Option<Pair> {
        let (x, weighted) = self.unit(place)?;
        let mut image = self.matrix.times(&x);
        let size = norm(&image).max(self.scale);
        image.iter_mut().zip(&weighted).for_each(|(entry, weighted)| *entry -= weighted * value);
        let (residual, rounding) = (norm(&image), ROUNDING * size);
        let uncertainty = (residual + rounding) / dot(&x, &weighted).norm();
        let pair =
            Pair { residual: residual / self.scale, rounding: rounding / self.scale, uncertainty };
        pair.residual.is_finite().then_some(pair)
    }

    /// The places of the vectors that do not lie in the span of earlier ones. Only those whose
    /// values cannot be told apart need the test, which is Gram-Schmidt in the inner product of B.
    fn independent(&self, values: &[f64], pairs: &[Pair]) -> Vec<usize> {
        let places = Vec::from_iter(0..values.len());
        let are_close = |&x: &usize, &y: &usize| {
            (values[x] - values[y]).abs()
                <= AGREEMENT * (pairs[x].uncertainty + pairs[y].uncertainty)
        };
        let mut kept = Vec::new();
        for cluster in places.chunk_by(are_close) {
            if let [alone] = cluster {
                kept.push(*alone);
                continue;
            }
            let mut basis: Vec<(Vector, Vector, Complex64)> = Vec::new();
            for &place in cluster {
                let Some((mut x, mut weighted)) = self.unit(place) else { continue };
                let before = dot(&x, &weighted).norm();
                for (other, other_weighted, square) in &basis {
                    let share = dot(other_weighted, &x) / square;
                    x.iter_mut().zip(other).for_each(|(entry, other)| *entry -= other * share);
                    weighted
                        .iter_mut()
                        .zip(other_weighted)
                        .for_each(|(entry, other)| *entry -= other * share);
                }
                let square = dot(&x, &weighted);
                if square.norm() > INDEPENDENCE.powi(2) * before {
                    kept.push(place);
                    basis.push((x, weighted, square));
                }
            }
        }
        kept
    }
}

fn dot(x: &[Complex64], y: &[Complex64]) -> Complex64 {
    x.iter().zip(y).map(|(x, y)| x.conj() * y).sum()
}

/// Scaled by the largest entry, so that no square overflows.
fn norm(x: &[Complex64]) -> f64 {
    let largest = x.iter().fold(f64::MIN_POSITIVE, |largest, entry| largest.max(entry.l1_norm()));
    largest * x.iter().map(|entry| (entry / largest).norm_sqr()).sum::<f64>().sqrt()
}
