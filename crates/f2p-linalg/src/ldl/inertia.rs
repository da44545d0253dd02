//! The signs of a factorization's pivots, and the check that rounding has changed none.
//!
//! The factors are exact for K + E, where |Eᵢⱼ| is about ε·√(gᵢgⱼ) and g is the diagonal of
//! I + |L||D||Lᴴ|. No eigenvalue has crossed zero if ε·‖G^½·K⁻¹·G^½‖ is well below 1. Random vectors b
//! estimate that norm, since bᵢᴴK⁻¹bⱼ = zᵢᴴD⁻¹zⱼ with z = L⁻¹b. That forward substitution runs
//! beside the factorization, so L need not be kept.

use rand::{RngCore, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::pivoting::Columns;
use super::scalar::Scalar;
use crate::{Error, Result, Simd};

const PROBES: usize = 8;

/// An inertia is certain if this many roundings would still leave every sign as it is.
const ROUNDINGS: f64 = 16.0;

/// What a factorization at a real shift says about the signs of the eigenvalues.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inertia {
    pub negative: usize,
    /// The estimate of ε·‖G^½·K⁻¹·G^½‖_F: about the nearest eigenvalue's rounding error over its
    /// distance from the shift. Infinite after a zero pivot.
    pub sensitivity: f64,
}

impl Inertia {
    pub fn is_certain(self) -> bool {
        ROUNDINGS * self.sensitivity < 1.0
    }
}

/// The inertia of a subtree, and what its pivots have added to the rows that are left.
pub(super) struct Tally<T> {
    /// A complex shift has no inertia.
    counting: bool,
    negative: usize,
    singular: bool,
    /// Σ zᴴD⁻¹z.
    forms: [[T; PROBES]; PROBES],
    probes: Vec<[T; PROBES]>,
    growth: Vec<f64>,
}

impl<T: Scalar> Tally<T> {
    pub fn new(height: usize, counting: bool) -> Self {
        let (zeros, height) = ([T::from(0.0); PROBES], if counting { height } else { 0 });
        let (probes, growth) = (vec![zeros; height], vec![0.0; height]);
        Self { counting, negative: 0, singular: false, forms: [zeros; PROBES], probes, growth }
    }

    /// Adds a child's tally, whose rows are these `rows` of the front.
    pub fn absorb(&mut self, child: Self, rows: &[u32]) {
        self.negative += child.negative;
        self.singular |= child.singular;
        let one = T::from(1.0);
        self.forms = std::array::from_fn(|p| plus(self.forms[p], one, child.forms[p]));
        for ((&row, probes), growth) in rows.iter().zip(child.probes).zip(child.growth) {
            self.probes[row as usize] = plus(self.probes[row as usize], one, probes);
            self.growth[row as usize] += growth;
        }
    }

    /// Takes in the pivots of the factored front number `index`, and drops their rows.
    pub fn eliminate(&mut self, columns: &Columns<T>, index: u64, simd: Simd) -> Result<()> {
        if !columns.pivots.as_flattened().iter().all(|x| x.magnitude().is_finite()) {
            return Err(Error::Breakdown { step: "the factorization" });
        } else if !self.counting {
            return Ok(());
        }
        let rows =
            columns.arrangement.iter().map(|&j| (self.probes[j as usize], self.growth[j as usize]));
        for (place, row) in Vec::from_iter(rows).into_iter().enumerate() {
            (self.probes[place], self.growth[place]) = row;
        }
        simd.run(
            #[inline(always)]
            || self.substitute(columns, SplitMix64::seed_from_u64(index)),
        );
        self.count(columns);
        self.probes.drain(..columns.pivots.len());
        self.growth.drain(..columns.pivots.len());
        Ok(())
    }

    /// Four columns at a time meet the rows below them, which are then read once.
    #[inline(always)]
    fn substitute(&mut self, columns: &Columns<T>, mut random: SplitMix64) {
        let (pivots, height) = (&columns.pivots, columns.height);
        let column = |k: usize| &columns.values[k * columns.stride..][..height];
        for first in (0..pivots.len()).step_by(4) {
            let end = pivots.len().min(first + 4);
            let mut solved = [[T::from(0.0); PROBES]; 4];
            for k in first..end {
                let above = if k > 0 { pivots[k - 1][1].magnitude() } else { 0.0 };
                let size = pivots[k][0].magnitude() + pivots[k][1].magnitude() + above;
                // Uniform, with variance 1.
                let draws = random
                    .next_u64()
                    .to_le_bytes()
                    .map(|byte| T::from((f64::from(byte) - 127.5) / 73.9));
                self.probes[k] =
                    plus(self.probes[k], T::from((1.0 + size + self.growth[k]).sqrt()), draws);
                solved[k - first] = self.probes[k];
                for (growth, l) in self.growth[k + 1..].iter_mut().zip(&column(k)[k + 1..]) {
                    *growth += size * l.magnitude() * l.magnitude();
                }
                for (row, &l) in self.probes[k + 1..end].iter_mut().zip(&column(k)[k + 1..]) {
                    *row = plus(*row, -l, solved[k - first]);
                }
            }
            let [a, b, c, d] = std::array::from_fn(|k| &column((first + k).min(end - 1))[end..]);
            for ((((row, &a), &b), &c), &d) in
                self.probes[end..].iter_mut().zip(a).zip(b).zip(c).zip(d)
            {
                *row = plus(
                    plus(plus(plus(*row, -a, solved[0]), -b, solved[1]), -c, solved[2]),
                    -d,
                    solved[3],
                );
            }
        }
        for (k, &[diagonal, below]) in columns.inverses.iter().enumerate() {
            let mut image = self.probes[k].map(|z| diagonal * z);
            if below.magnitude() > 0.0 {
                image = plus(image, below.conjugated(), self.probes[k + 1]);
            } else if k > 0 {
                image = plus(image, columns.inverses[k - 1][1], self.probes[k - 1]);
            }
            for (form, z) in self.forms.iter_mut().zip(self.probes[k]) {
                *form = plus(*form, z.conjugated(), image);
            }
        }
    }

    /// Sylvester's law: D has the inertia of the matrix.
    fn count(&mut self, columns: &Columns<T>) {
        let mut pivots = columns.pivots.iter();
        while let Some(&[a, b]) = pivots.next() {
            let second = if b.magnitude() > 0.0 { pivots.next() } else { None };
            match second {
                Some(&[c, _]) if (a * c - b * b.conjugated()).real_part() < 0.0 => {
                    self.negative += 1
                }
                Some(_) => self.negative += 2 * usize::from(a.real_part() < 0.0),
                None if a.magnitude() == 0.0 => self.singular = true,
                None => self.negative += usize::from(a.real_part() < 0.0),
            }
        }
    }

    /// Two different probes give a form whose mean square is the Frobenius norm's.
    pub fn inertia(&self) -> Inertia {
        let forms = self.forms.iter().enumerate().flat_map(|(p, row)| &row[..p]);
        let squares: f64 = forms.map(|form| form.to_complex().norm_sqr()).sum();
        let norm = (squares / (PROBES * (PROBES - 1) / 2) as f64).sqrt();
        let sensitivity =
            if self.singular || norm.is_nan() { f64::INFINITY } else { f64::EPSILON * norm };
        Inertia { negative: self.negative, sensitivity }
    }
}

#[inline(always)]
fn plus<T: Scalar>(sum: [T; PROBES], factor: T, x: [T; PROBES]) -> [T; PROBES] {
    std::array::from_fn(|p| sum[p] + factor * x[p])
}
