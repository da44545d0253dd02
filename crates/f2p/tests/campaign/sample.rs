//! A problem with its true eigenvalues, and the changes that keep them known exactly.

use f2p::num_complex::Complex64;

use crate::oracle::{self, Eigenvalue};
use crate::pencil::{Pencil, Symmetric};
use crate::random::Random;

/// Scaling keeps entries and eigenvalues between two to these powers: 300 decades in all.
const MOST_EXPONENT: i32 = 500;

/// Makes a problem of about the given order, or `None` if the oracle cannot solve it.
pub type Generator = fn(&mut Random, usize) -> Option<Sample>;

#[derive(Clone, Copy, PartialEq)]
pub enum Mass {
    Definite,
    Semidefinite,
    /// Semidefinite but for errors in its entries, which give the pencil huge eigenvalues that mean
    /// nothing. They are not in the spectrum, and no question may reach them.
    NearlySemidefinite,
    /// Or negative.
    Indefinite,
}

#[derive(Clone)]
pub struct Sample {
    pub pencil: Pencil,
    /// The pencil is the real form of the Hermitian one that the solver is given.
    pub is_complex: bool,
    pub mass: Mass,
    /// Every finite eigenvalue, ascending.
    pub spectrum: Vec<Eigenvalue>,
    /// Its eigenvalues that are zero to rounding are not rigid modes: rounding has swamped them.
    pub has_lost_digits: bool,
    /// The dimension of the null space that the two matrices share.
    pub shared_null_vectors: usize,
    /// What was done to the problem after its eigenvalues were found.
    pub changes: Vec<String>,
}

impl Sample {
    pub fn new(pencil: Pencil, mut spectrum: Vec<Eigenvalue>) -> Self {
        spectrum.sort_by(|x, y| x.value.partial_cmp(&y.value).unwrap());
        // The zero of an empty row has a scale of 0, which no computed value could meet. It need only
        // be small beside the other eigenvalues.
        let nonzero = spectrum.iter().filter(|x| !x.is_zero());
        if let Some(least) = nonzero.map(|x| x.rounded().abs()).reduce(f64::min) {
            spectrum.iter_mut().filter(|x| x.is_zero()).for_each(|x| x.scale = x.scale.max(least));
        }
        Self {
            pencil,
            is_complex: false,
            mass: Mass::Definite,
            spectrum,
            has_lost_digits: false,
            shared_null_vectors: 0,
            changes: Vec::new(),
        }
    }

    pub fn by_oracle(pencil: Pencil) -> Option<Self> {
        let spectrum = oracle::eigenvalues(&pencil)?;
        Some(Self::new(pencil, spectrum))
    }

    /// The Hermitian problem whose real form this is.
    pub fn into_complex(self) -> Self {
        Self { is_complex: true, spectrum: self.spectrum.into_iter().step_by(2).collect(), ..self }
    }

    /// Separate copies of a real problem with a definite mass.
    pub fn repeated(&self, copies: usize) -> Self {
        let repeat = |block: &Symmetric| {
            let mut whole = Symmetric::zero(0);
            (0..copies).for_each(|_| whole.append(block));
            whole
        };
        let Pencil { matrix, mass } = &self.pencil;
        let pencil = Pencil { matrix: repeat(matrix), mass: mass.as_ref().map(repeat) };
        Self::new(pencil, self.spectrum.repeat(copies))
    }

    /// Of the problem that the solver is given.
    pub fn order(&self) -> usize {
        self.pencil.order() / if self.is_complex { 2 } else { 1 }
    }

    /// Whether rounding the entries leaves every eigenvalue about eight digits, and every rigid
    /// mode as far below the others.
    pub fn is_well_determined(&self) -> bool {
        let flexible = self.spectrum.iter().filter(|x| x.rounded().abs() > f64::EPSILON * x.scale);
        let least = flexible.map(|x| x.rounded().abs()).fold(f64::INFINITY, f64::min);
        let has_digits = |x: &Eigenvalue| x.scale <= 1e8 * x.rounded().abs().max(least);
        !self.has_lost_digits && self.spectrum.iter().all(has_digits)
    }

    /// Whether its eigenvalues have about the same scale, so that products can find any of them.
    pub fn is_evenly_scaled(&self) -> bool {
        let scales = self.spectrum.iter().map(|x| x.scale);
        scales.clone().fold(0.0, f64::max) <= 1e3 * scales.fold(f64::INFINITY, f64::min)
    }

    /// Whether products alone can work with the mass: it is definite, with rows of about one size.
    pub fn has_plain_mass(&self) -> bool {
        let Some(mass) = &self.pencil.mass else { return true };
        let diagonal = (0..mass.order).map(|i| mass.get(i, i));
        let spread = diagonal.clone().fold(0.0, f64::max) / diagonal.fold(f64::INFINITY, f64::min);
        self.mass == Mass::Definite && spread <= 1e4 && self.is_evenly_scaled()
    }

    /// Permutes, negates and scales it, at random and without rounding, and may make it complex.
    pub fn disguise(&mut self, random: &mut Random) {
        let n = self.order();
        if random.chance(0.5) {
            let order = random.permutation(n);
            let signs = Vec::from_iter(order.iter().map(|_| random.sign()));
            let place = |i: usize| i / n * n + order[i % n];
            self.transform(|a| {
                a.map(|i, j, x| (place(i), place(j), signs[i % n] * x * signs[j % n]))
            });
            self.changes.push("permuted".into());
        }
        if random.chance(0.25) {
            self.scale(-1.0);
        }
        if random.chance(0.4) {
            let (down, up) = self.room();
            self.scale(2f64.powi(random.integer(-down..=up)));
        }
        if random.chance(if self.pencil.mass.is_some() { 0.5 } else { 0.15 }) {
            self.pencil.mass = Some(self.pencil.mass_or_identity());
            let ((down, up), most) = (self.room(), random.pick(&[4, 30, 250]));
            let exponents = -most.min(down / 2)..=most.min(up / 2);
            let is_uniform = random.chance(0.2);
            let units =
                Vec::from_iter((0..n).map(|_| 2f64.powi(random.integer(exponents.clone()))));
            let unit = |i: usize| units[if is_uniform { 0 } else { i % n }];
            self.transform(|a| a.map(|i, j, x| (i, j, unit(i) * x * unit(j))));
            self.changes.push(format!("DAD with powers of two in {exponents:?}"));
        }
        if !self.is_complex && random.chance(0.2) {
            self.add_phases(random);
        }
    }

    /// (DᴴAD, DᴴBD) for a complex diagonal D. Powers of i round nothing, nor do those of 1 + i,
    /// which need a mass since they are not unitary. Other phases round each entry.
    fn add_phases(&mut self, random: &mut Random) {
        let is_standard = self.pencil.mass.is_none();
        let is_rounded = is_standard && self.is_well_determined() && random.chance(0.5);
        let units = Vec::from_iter((0..self.order()).map(|_| match is_rounded {
            true => random.phase(),
            false if is_standard => Complex64::I.powi(random.integer(0..=3)),
            false => Complex64::new(1.0, 1.0).powi(random.integer(0..=7)),
        }));
        let factor = |i: usize, j: usize| match is_standard && i == j {
            true => 1.0.into(),
            false => units[i].conj() * units[j],
        };
        self.transform(|a| a.real_form(factor));
        if is_rounded {
            self.spectrum.iter_mut().for_each(|x| x.uncertainty += 3.0 * f64::EPSILON * x.scale);
        }
        self.is_complex = true;
        self.changes.push(if is_rounded { "rounded phases" } else { "exact phases" }.into());
    }

    fn transform(&mut self, congruence: impl Fn(&Symmetric) -> Symmetric) {
        let Pencil { matrix, mass } = &self.pencil;
        self.pencil = Pencil { matrix: congruence(matrix), mass: mass.as_ref().map(&congruence) };
    }

    /// Multiplies A by a power of two, or by its negative.
    pub fn scale(&mut self, factor: f64) {
        self.pencil.matrix = self.pencil.matrix.scaled(factor);
        self.spectrum.iter_mut().for_each(|x| *x = x.scaled(factor));
        if factor < 0.0 {
            self.spectrum.reverse();
        }
        self.changes.push(format!("A times {factor:.1e}"));
    }

    /// How many halvings, and how many doublings, keep everything in range.
    fn room(&self) -> (i32, i32) {
        let matrices = [&self.pencil.matrix].into_iter().chain(&self.pencil.mass);
        let entries = matrices.flat_map(|a| a.entries().map(|(.., x)| x.abs()));
        let sizes = entries.chain(self.spectrum.iter().map(|x| x.scale)).filter(|&x| x > 0.0);
        let (least, most) = sizes.fold((1.0, 1.0), |(least, most), x| (x.min(least), x.max(most)));
        let room = |size: f64| (MOST_EXPONENT - size.log2().abs() as i32).max(0);
        (room(least), room(most))
    }
}
