//! One pair's error, its own scale, and whether the one is small enough for the other.

use std::cell::LazyCell;

use f2p_linalg::cost;

use super::CLEARANCE;
use crate::Block;
use crate::solver::{Pencil, Setup, Shortfall, Side};

/// The entries, and the residual that is computed from them, are uncertain by this many roundings.
const ROUNDINGS: f64 = 16.0 * f64::EPSILON;

/// Residuals are held to this share of the tolerance, so that making the vectors of different
/// slices orthogonal cannot push them over.
const SAFETY: f64 = 0.7;

/// Products with the whole matrix leave a residual of up to this share of its largest row.
const PRODUCT_NOISE: f64 = 64.0 * f64::EPSILON;

/// A norm that is computed through a checked inverse is multiplied by this, for the inverse's error.
pub const INEXACT_INVERSE: f64 = 1.25;

/// However small a value is beside its scale, its error is at most this share of it, so that it can
/// be told from zero and from its neighbours.
const SIGNIFICANCE: f64 = 1e-3;

/// That stops at this many times the rounding, which every search can reach.
const ATTAINABLE: f64 = 4.0;

/// The noise of a few random products is multiplied by this, to cover that of any other.
const NOISE_FACTOR: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub struct Pair {
    /// The Rayleigh quotient.
    pub value: f64,
    /// ‖Ax − λBx‖/(μ‖x‖) in the user's problem.
    pub residual: f64,
    /// A bound on ‖Ax − λBx‖ in the norm of B⁻¹, over ‖x‖ in that of B; infinite if B may be singular.
    pub norm: f64,
    /// An eigenvalue lies this near the value, apart from rounding.
    pub error: f64,
    /// What a relative change in each entry does to the value:
    /// (|x|ᵀ|A||x| + |λ|·|x|ᵀ|B||x|)/|xᵀBx|. Zeros on A's diagonal count as the sizes of their rows.
    pub scale: f64,
    /// The relative error of an inexact operator or solver.
    pub noise: f64,
    /// xᴴBx, where x has unit length in the pencil's inner product.
    pub mass: f64,
}

/// Knows more about the errors of some pairs than the norms of their residuals show.
pub trait ErrorBound {
    /// A bound on the error of each of the `pairs`, whose residuals are the columns of `residuals`.
    fn errors(&self, pairs: &[Pair], residuals: &Block) -> Vec<f64>;
}

fn rounding(scale: f64, noise: f64) -> f64 {
    (ROUNDINGS + NOISE_FACTOR * noise) * scale + f64::MIN_POSITIVE
}

/// The error that a `value` of this `scale` may have.
pub fn allowed_error(setup: &Setup<'_>, scale: f64, value: f64) -> f64 {
    let (options, rounding) = (setup.options, rounding(scale, setup.noise.get()));
    let significant =
        (SIGNIFICANCE.max(options.tolerance) * value.abs()).max(ATTAINABLE * rounding);
    let usual = (SAFETY * options.tolerance * scale).min(significant).max(rounding);
    let usual = if setup.noise.get() > 0.0 { usual.max(ATTAINABLE * rounding) } else { usual };
    usual.max(relative_error(setup, value).unwrap_or(0.0))
}

/// The error that a search strives for. A relative tolerance may ask for more than is allowed.
fn aimed_error(setup: &Setup<'_>, scale: f64, value: f64) -> f64 {
    let aim = relative_error(setup, value)
        .map(|error| error.max(ATTAINABLE * rounding(scale, setup.noise.get())));
    allowed_error(setup, scale, value).min(aim.unwrap_or(f64::INFINITY))
}

fn relative_error(setup: &Setup<'_>, value: f64) -> Option<f64> {
    let target = setup.target().unwrap_or(0.0);
    Some(SAFETY * setup.options.relative_tolerance? * value.abs().min((value - target).abs()))
}

/// The largest [`Pair::residual`] that a `value` may have.
pub fn allowed_residual(setup: &Setup<'_>, value: f64) -> f64 {
    let (options, size) = (setup.options, value.abs() * setup.sizes.mass_scale);
    let relative =
        options.relative_tolerance.map_or(0.0, |share| share.max(options.tolerance) * size);
    // Unless the user insists, nothing is asked of an operator beyond the noise of its products.
    let adapts = setup.problem.is_implicit() && !options.is_tolerance_set;
    let noise = if adapts {
        ATTAINABLE * rounding(setup.norm.get() + size, setup.noise.get()) / SAFETY
    } else {
        0.0
    };
    options.tolerance.max(relative.max(noise) / setup.mean_row())
}

impl Pair {
    /// An estimate of the pair once it has this `value`, and a residual that is `factor` times as long.
    pub fn scaled(self, value: f64, factor: f64) -> Self {
        let factor = if factor.is_nan() { 1.0 } else { factor };
        let [residual, norm, error] = [self.residual, self.norm, self.error].map(|x| x * factor);
        Self { value, residual, norm, error, ..self }
    }

    pub fn rounding(&self) -> f64 {
        rounding(self.scale, self.noise)
    }

    /// The least error that every search can reach.
    pub fn attainable(&self) -> f64 {
        ATTAINABLE * self.rounding()
    }

    /// How far the value, taken alone, can be from an eigenvalue.
    pub fn bound(&self) -> f64 {
        self.error + self.rounding()
    }

    pub fn allowed_error(&self, setup: &Setup<'_>) -> f64 {
        allowed_error(setup, self.scale, self.value)
    }

    fn residual_excess(&self, setup: &Setup<'_>) -> f64 {
        self.residual / (SAFETY * allowed_residual(setup, self.value))
    }

    /// The larger of the residual and the error, over what is allowed of each.
    pub fn excess(&self, setup: &Setup<'_>) -> f64 {
        let excess = [self.residual_excess(setup), self.error / self.allowed_error(setup)];
        let sound = excess.iter().all(|x| !x.is_nan()) && self.bound().is_finite();
        if sound { excess[0].max(excess[1]) } else { f64::INFINITY }
    }

    pub fn is_accurate(&self, setup: &Setup<'_>) -> bool {
        self.excess(setup) <= 1.0
    }

    /// Whether products can improve it no further, and yet its value meets the tolerance. A Ritz
    /// value errs by its residual squared over the `gap` to the eigenvalues left out (Kato and Temple).
    pub fn is_accurate_by_gap(&self, setup: &Setup<'_>, gap: f64) -> bool {
        self.is_product_noise(setup)
            && self.residual_excess(setup) <= 1.0
            && (self.norm <= 0.1 * self.value.abs()
                || self.value.abs() <= ATTAINABLE * PRODUCT_NOISE * self.scale)
            && self.norm / gap.min(1e-3 * self.scale) * self.norm <= 0.1 * self.allowed_error(setup)
            && gap > 0.0
    }

    /// Sharpens the error by Kato and Temple's bound, where all other eigenvalues are a `gap` away.
    /// The residual is doubled, for its own rounding.
    pub fn use_gap(&mut self, gap: f64) {
        if gap > self.bound() {
            self.error = self.error.min(4.0 * self.error / (gap - self.rounding()) * self.error);
        }
    }

    pub fn is_product_noise(&self, setup: &Setup<'_>) -> bool {
        self.norm <= PRODUCT_NOISE * setup.sizes.stiffest
    }

    /// Whether more accuracy could still tell it from an end of the interval.
    pub fn is_undecided(&self, setup: &Setup<'_>) -> bool {
        let is_near =
            |side| (self.value - setup.interval.end(side)).abs() <= CLEARANCE * self.bound();
        self.error > self.rounding() && Side::BOTH.into_iter().any(is_near)
    }

    /// How many times too large its errors are, if a search should go on improving it; else at most 1.
    pub fn lag(&self, setup: &Setup<'_>) -> f64 {
        let aim = if self.is_undecided(setup) {
            self.rounding()
        } else {
            aimed_error(setup, self.scale, self.value)
        };
        self.excess(setup).max(self.error / aim)
    }

    /// Why it is not accurate, where `otherwise` stands for an error on its own scale.
    pub fn shortfall(&self, setup: &Setup<'_>, otherwise: Shortfall) -> Shortfall {
        if self.residual_excess(setup) > 1.0 {
            Shortfall::Accuracy { residual: self.residual }
        } else {
            otherwise
        }
    }
}

/// The pair of each of the `vectors`, a panel at a time.
///
/// Some eigenvalue lies within ‖r‖ of λ, in the norm of B⁻¹. That is far too much where rows differ
/// in scale, and `sharper` is then asked for a better bound.
pub fn measure(setup: &Setup<'_>, vectors: &Block, sharper: Option<&dyn ErrorBound>) -> Vec<Pair> {
    measure_with(setup, vectors, None, sharper)
}

/// The same, given A times the vectors if those `images` are known.
pub fn measure_with(
    setup: &Setup<'_>,
    vectors: &Block,
    images: Option<&Block>,
    sharper: Option<&dyn ErrorBound>,
) -> Vec<Pair> {
    setup.monitor.charge(cost::products(&setup.problem, vectors.ncols(), 3));
    let lengths = setup.inner_product().map(|metric| metric.unit_lengths());
    let mut all = Vec::with_capacity(vectors.ncols());
    for x in vectors.by_panel() {
        let columns = Vec::from_iter(all.len()..all.len() + x.ncols());
        let forms = absolute_forms(setup, &x);
        let mut r =
            images.map_or_else(|| setup.problem.times(&x), |images| images.select(&columns));
        let bx = setup.mass_times(&x);
        let (masses, mut values) = (x.dots(&bx), vec![0.0; x.ncols()]);
        // The second pass removes the rounding of the first one's long sum.
        for _ in 0..2 {
            let steps =
                Vec::from_iter(x.dots(&r).iter().zip(&masses).map(|(form, mass)| -form / mass));
            r.add_scaled(&bx, &steps);
            values.iter_mut().zip(steps).for_each(|(value, step)| *value -= step);
        }
        drop(bx);
        setup.constraints.iter().for_each(|constraints| constraints.remove_forces(&mut r));
        let (scales, relative) =
            (own_scales(setup, &x, forms, &values, &masses), relative_residuals(setup, &x, &r));
        let norms = match setup.metric.pencil {
            Pencil::Definite { floor: Some(floor) } => {
                let norms = r.weighted_norms(lengths.as_deref());
                norms.iter().zip(&masses).map(|(norm, mass)| norm / (floor * mass).sqrt()).collect()
            }
            _ => vec![f64::INFINITY; x.ncols()],
        };
        let mut pairs = Vec::from_iter((0..x.ncols()).map(|j| {
            let (value, residual, norm, scale, mass) =
                (values[j], relative[j], norms[j], scales[j], masses[j]);
            Pair {
                value,
                residual,
                norm,
                error: if norm.is_nan() { f64::INFINITY } else { norm },
                scale,
                noise: setup.noise.get(),
                mass,
            }
        }));
        if let Some(sharper) = sharper.filter(|_| pairs.iter().any(|pair| pair.lag(setup) > 1.0)) {
            let errors = sharper.errors(&pairs, &r);
            pairs
                .iter_mut()
                .zip(errors)
                .for_each(|(pair, error)| pair.error = pair.error.min(error));
        }
        all.append(&mut pairs);
    }
    all
}

/// Errors from the `images` d = (A − σB)⁻¹r of the residuals. That of x for (A − σB)⁻¹B is d/(λ − σ),
/// so some eigenvalue lies within (|λ − σ|·‖d‖ + a)/(1 − ‖d‖) of λ. Here a is the norm in B⁻¹ of any
/// part that was taken `apart` from the residual first.
pub fn resolvent_errors(
    setup: &Setup<'_>,
    shift: f64,
    pairs: &[Pair],
    images: &Block,
    apart: &[f64],
) -> Vec<f64> {
    let error = |((pair, square), apart): ((&Pair, f64), &f64)| match INEXACT_INVERSE
        * square.abs().sqrt()
    {
        length if length < 0.5 => {
            ((pair.value - shift).abs() * length + apart.abs()) / (1.0 - length)
        }
        _ => f64::INFINITY,
    };
    pairs.iter().zip(images.dots(&setup.weighted(images))).zip(apart).map(error).collect()
}

/// |x|ᵀ|A||x| and |x|ᵀ|B||x| for each column, where those matrices are stored.
type Forms = [Option<Vec<f64>>; 2];

fn absolute_forms(setup: &Setup<'_>, x: &Block) -> Forms {
    let (matrices, moduli) =
        ([setup.problem.csr(), setup.problem.mass()], LazyCell::new(|| x.moduli()));
    matrices.map(|matrix| matrix.map(|matrix| matrix.absolute_form(&moduli)))
}

fn own_scales(
    setup: &Setup<'_>,
    x: &Block,
    forms: Forms,
    values: &[f64],
    masses: &[f64],
) -> Vec<f64> {
    let [stiffness, inertia] = forms;
    let stiffness = match stiffness {
        Some(forms) => {
            let rows = x.weighted_norms(setup.sizes.roots.as_deref());
            forms.iter().zip(rows).map(|(form, root)| form.max(root * root)).collect()
        }
        // An operator hides its entries, so its norm stands for them.
        None => Vec::from_iter(x.dots(x).iter().map(|square| setup.norm.get() * square)),
    };
    let inertia = match inertia {
        Some(forms) => forms,
        None if setup.problem.has_mass() => Vec::from_iter(
            x.dots(x)
                .iter()
                .zip(masses)
                .map(|(square, mass)| (setup.sizes.mass_scale * square).max(mass.abs())),
        ),
        None => masses.to_vec(),
    };
    (0..values.len())
        .map(|j| (stiffness[j] + values[j].abs() * inertia[j]) / masses[j].abs())
        .collect()
}

/// A·x − λ·B·x for each column.
pub fn residuals(setup: &Setup<'_>, values: &[f64], vectors: &Block) -> Block {
    let mut residuals = setup.problem.times(vectors);
    residuals
        .add_scaled(&setup.mass_times(vectors), &Vec::from_iter(values.iter().map(|value| -value)));
    residuals
}

/// ‖r‖/(μ‖x‖) for each column, in the user's problem.
pub fn relative_residuals(setup: &Setup<'_>, x: &Block, r: &Block) -> Vec<f64> {
    let scaling = &setup.scaling;
    let inverse =
        scaling.rows.as_ref().map(|rows| Vec::from_iter(rows.iter().map(|row| row.recip())));
    let norms = r
        .weighted_norms(inverse.as_deref())
        .into_iter()
        .zip(x.weighted_norms(scaling.rows.as_deref()));
    // The factors may be out of range where their product is not.
    let units = scaling.unit.abs().log2()
        - 2.0 * scaling.vector_unit.log2()
        - setup.options.problem.scale().log2()
        - (setup.mean_row() / setup.problem.scale()).log2();
    norms.map(|(r, x)| (r.log2() - x.log2() + units).exp2()).collect()
}

/// The residual in A at which Lanczos should leave pairs of about this `scale` and `value` accurate.
pub fn lanczos_residual(setup: &Setup<'_>, scale: f64, value: f64) -> f64 {
    let floor =
        if let Pencil::Definite { floor: Some(floor) } = setup.metric.pencil { floor } else { 1.0 };
    let residual = allowed_residual(setup, value) * setup.mean_row() / setup.sizes.mass_scale;
    residual.min(aimed_error(setup, scale, value) / SAFETY * floor.sqrt().max(0.3))
}

/// The same relative to the Ritz value, for a transform in which a residual of 1 is one of `span` in A.
/// Unless the tolerance is relative, it also leaves the eigenvalues exact to rounding.
pub fn lanczos_precision(setup: &Setup<'_>, (scale, value): (f64, f64), span: f64) -> f64 {
    let allowed = lanczos_residual(setup, scale, value);
    let exact = (f64::EPSILON * scale / span).sqrt().clamp(1e-8, 1e-6);
    (allowed / span)
        .min(exact.max(setup.options.relative_tolerance.unwrap_or(0.0).min(1e-4)))
        .max(1e-15)
}
