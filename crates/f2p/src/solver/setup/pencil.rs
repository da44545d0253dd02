//! What kind of pencil it is, and so the inner product in which Lanczos works.
//!
//! (A − σB)⁻¹B is self-adjoint in the inner product of B, and of any other combination of A and B.

use f2p_linalg::block::InnerProduct;
use f2p_linalg::chebyshev::Domain;
use f2p_linalg::dense;

use f2p_linalg::problem::{Csr, Matrix, Sizes};

use super::LazyFactorizer;
use crate::solver::Flow;
use crate::{Error, Problem, Result};

/// A mass matrix of finite elements, with a unit diagonal, seldom has a smaller eigenvalue.
const USUAL_FLOOR: f64 = 1.0 / 40.0;

/// Bounding its spectrum may take so many times the usual steps.
const MOST_STEPS: f64 = 5.0;

/// With a unit diagonal, a singular mass has its zero eigenvalues within one of these of zero: if it
/// was computed in double precision, or printed with ten digits, or with seven.
const NOISE_LEVELS: [f64; 3] = [1e-13, 1e-8, 1e-6];

/// Noise in a row without mass is at most this share of the largest mass.
const STRAY_SHARE: f64 = 1e-10;

/// A shifted stiffness whose inertia is no more sensitive makes a good inner product.
const WELL_CONDITIONED: f64 = 1e-7;

/// The false eigenvalues of that noise exceed the soft rows' stiffness by this factor at least.
const STRAY_DISTANCE: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pencil {
    /// B is positive definite: at least `floor` times its diagonal, if that is not `None`.
    Definite { floor: Option<f64> },
    /// B is positive semidefinite, and is the inner product. Its null space is that of its empty
    /// rows if `exact`.
    Semidefinite { rank: usize, exact: bool },
    /// `sign`·(A − `shift`·B) is positive definite, and is the inner product. B is semidefinite
    /// if it has a `rank`, and otherwise indefinite.
    Shifted { shift: f64, sign: f64, rank: Option<usize> },
}

pub struct Metric<'a> {
    pub pencil: Pencil,
    /// The matrix of the inner product; `None` is the identity.
    pub matrix: Option<Matrix<'a>>,
    /// How many independent vectors have a length.
    pub dim: usize,
}

impl<'a> Metric<'a> {
    /// For a problem that cannot be examined: B is taken as the inner product, or A in `buckling`.
    pub(super) fn assumed(problem: &Problem<'a>, buckling: bool) -> Self {
        let (pencil, matrix) = match problem.pencil() {
            (_, None) => (Pencil::Definite { floor: Some(1.0) }, None),
            (matrix, Some(_)) if buckling => {
                (Pencil::Shifted { shift: 0.0, sign: 1.0, rank: None }, Some(matrix))
            }
            (_, mass) => (Pencil::Definite { floor: None }, mass),
        };
        Self { pencil, matrix: matrix.cloned(), dim: problem.dim() }
    }

    /// Finds out what the pencil is, or refuses it.
    pub(super) fn of(
        original_mass: &Csr,
        (matrix, mass): (&Csr, &Csr),
        (problem, sizes): (&Problem<'_>, &Sizes),
        factorizer: &mut LazyFactorizer<'_>,
    ) -> Flow<Self> {
        let dim = problem.dim();
        let massless = Vec::from_iter(mass.diagonal().iter().map(|&x| x <= 0.0));
        // How many eigenvalues of the rows with mass, scaled to a unit diagonal, are below `level`.
        let factorization = factorizer.seconds();
        let mut below = |level: f64| -> Flow<Option<usize>> {
            let inertia = factorizer
                .inertia(|symbolic, limits| symbolic.mass_inertia(-level, &massless, limits))?;
            Ok(inertia.is_certain().then_some(inertia.negative))
        };
        let massive = massless.iter().filter(|&&massless| !massless).count();
        let stray = (0..dim).filter(|&i| massless[i]).flat_map(|i| original_mass.row_moduli(i));
        let stray = dense::largest(stray.map(|entry| entry.1));
        let in_mass =
            |pencil, dim| Self { pencil, matrix: Some(Matrix::Stored(mass.clone())), dim };

        let mut rank = None;
        // Rows without mass may hold noise, but only if it is small both as it was printed and beside
        // their stiffness. The rows of a buckling problem may merely differ in units.
        if stray <= STRAY_SHARE * dense::largest(original_mass.diagonal())
            && STRAY_DISTANCE * stray_beside_stiffness(mass, &massless, sizes) <= 1.0
        {
            let floor = match mass.dominance() {
                floor if floor >= USUAL_FLOOR => Some(floor),
                _ => match lanczos_bounds(problem, mass, factorization)? {
                    Some(bounds) if bounds.lower >= USUAL_FLOOR / 4.0 => Some(bounds.lower),
                    Some(bounds) if bounds.reached.0 < USUAL_FLOOR => None,
                    _ => (below(USUAL_FLOOR)? == Some(0)).then_some(USUAL_FLOOR),
                },
            };
            let null = if floor.is_some() { Some(0) } else { nullity(below)? };
            if null == Some(0) && massive == dim {
                return Ok(in_mass(Pencil::Definite { floor }, dim));
            } else if null == Some(0) && stray == 0.0 {
                return Ok(in_mass(Pencil::Semidefinite { rank: massive, exact: true }, massive));
            }
            rank = null.map(|null| massive - null);
        }

        let signs = matrix.diagonal().into_iter().map(|x| f64::from(x > 0.0) - f64::from(x < 0.0));
        let sign = signs.sum::<f64>().signum();
        // Rigid modes make a stiffness singular, so a mass is added to it.
        let sizes = match rank {
            Some(_) => vec![1e-2 * sizes.soft, 1e-1 * sizes.typical, 1e2 * sizes.typical],
            None => vec![0.0, 1e-4 * sizes.soft],
        };
        let mut best: Option<(f64, f64)> = None;
        for shift in sizes.into_iter().map(|size| -sign * size) {
            let inertia = factorizer.inertia(|symbolic, limits| symbolic.inertia(shift, limits))?;
            let sensitivity = inertia.sensitivity;
            if inertia.is_certain() && inertia.negative == if sign > 0.0 { 0 } else { dim } {
                best =
                    best.filter(|best| best.1 <= 10.0 * sensitivity).or(Some((shift, sensitivity)));
                if sensitivity <= WELL_CONDITIONED || rank.is_none() {
                    break;
                }
            }
        }
        if let Some((shift, _)) = best {
            let matrix = Some(Matrix::Stored(matrix.combined(sign, mass, -sign * shift)));
            return Ok(Self { pencil: Pencil::Shifted { shift, sign, rank }, matrix, dim });
        }
        let rank = rank.ok_or(Error::MassNotPositiveDefinite)?;
        Ok(in_mass(Pencil::Semidefinite { rank, exact: false }, rank))
    }

    /// Whether B is indefinite, so that vectors cannot be normalized by it.
    pub fn is_indefinite(&self) -> bool {
        matches!(self.pencil, Pencil::Shifted { rank: None, .. })
    }

    pub fn is_definite(&self) -> bool {
        matches!(self.pencil, Pencil::Definite { .. })
    }
}

/// How many eigenvalues of a mass matrix are zero to its noise, unless it is indefinite. `below`
/// counts those under a level, if it can.
fn nullity(mut below: impl FnMut(f64) -> Flow<Option<usize>>) -> Flow<Option<usize>> {
    let tiny = below(NOISE_LEVELS[0])?;
    if tiny == Some(0) {
        return Ok(tiny);
    }
    for level in NOISE_LEVELS {
        if below(-level)? != Some(0) {
            continue;
        }
        let null = if level == NOISE_LEVELS[0] { tiny } else { below(level)? };
        if let Some(null) = null.map_or_else(|| below(2.0 * level), |null| Ok(Some(null)))? {
            return Ok(Some(null));
        }
    }
    Ok(None)
}

/// The largest entry in the `massless` rows, with A scaled to unit rows, over that of a soft row.
fn stray_beside_stiffness(mass: &Csr, massless: &[bool], sizes: &Sizes) -> f64 {
    let roots = sizes.roots.as_deref().unwrap_or_default();
    let row = |i: usize| mass.row_moduli(i).map(move |(j, x)| x / roots[i] / roots[j]);
    sizes.soft * dense::largest((0..mass.dim()).filter(|&i| massless[i]).flat_map(row))
}

/// Bounds on the spectrum of the rows that have mass, scaled to a unit diagonal, if they cost much
/// less than a `factorization` of so many seconds.
fn lanczos_bounds(problem: &Problem<'_>, mass: &Csr, factorization: f64) -> Result<Option<Domain>> {
    let seconds = 1.5 * Domain::seconds(&Problem::stored(mass.clone()));
    if seconds > factorization {
        return Ok(None);
    }
    let lengths = mass.unit_lengths();
    let springs =
        Csr::from_diagonal(&Vec::from_iter(lengths.iter().map(|&length| f64::from(length == 0.0))));
    let mut scaled = mass.map(|i, j, x| x * lengths[i] * lengths[j]);
    if lengths.contains(&0.0) {
        scaled = scaled.combined(1.0, &springs, 1.0);
    }
    // The mass of higher-order elements has a wide spectrum, and takes more than the usual steps.
    let steps = Domain::steps(mass.dim(), Domain::MARGIN) as f64
        * (factorization / seconds).min(MOST_STEPS);
    match Domain::of_definite(&problem.with_pencil(scaled, None), USUAL_FLOOR / 2.0, steps as usize)
    {
        Err(Error::Breakdown { .. }) => Ok(None),
        bounds => bounds.map(Some),
    }
}
