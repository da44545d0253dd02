//! Scaling by powers of two, which changes no digit of any entry or eigenvalue.
//!
//! A pencil's rows and columns are scaled until B has a diagonal of order one. So (A, B) and
//! (DAD, DBD) become the same problem, for any diagonal D.

use crate::problem::{Csr, Matrix};
use num_complex::Complex64;

use crate::{Error, Problem, Result};

/// Rows of a mass matrix whose exponents differ by no more are scaled alike, which needs no copy of the matrices.
const ALIKE: i32 = 6;

/// No row's size is to be further from 1 than 2 to this power, so that squares stay in range.
const RANGE: i32 = 480;

/// How the user's problem follows from the scaled one.
pub struct Scaling {
    /// The user's eigenvalue is this times the scaled problem's; negative if the matrix is mirrored.
    pub unit: f64,
    /// The user's vector is this times the scaled problem's, and times any `rows`.
    pub vector_unit: f64,
    pub rows: Option<Vec<f64>>,
}

pub const OUT_OF_RANGE: Error = Error::Unsupported {
    what: "the eigenvalues are outside the range of double precision",
    remedy: "rescale the matrix",
};

impl Scaling {
    /// The scaled problem of `sign`·A. If A is zero, or holds only constraints, its eigenvalues have no
    /// scale of their own, and take that of the question: its `size`.
    pub fn of<'a>(original: &Problem<'a>, sign: f64, size: f64) -> Result<(Self, Problem<'a>)> {
        let (size, is_zero) = (exponent(size), original.pencil().0.root_mean_square() == 0.0);
        let (mut scaling, problem) = match (original.csr(), original.mass()) {
            _ if original.is_implicit() && original.has_mass() => {
                let common =
                    -exponent(original.pencil().1.map_or(1.0, Matrix::root_mean_square)) / 2;
                let size = if is_zero { size - 2 * common } else { exponent(original.scale()) };
                let (unit, vector_unit) =
                    (times_power(sign, size + 2 * common), times_power(1.0, common));
                (
                    Self { unit, vector_unit, rows: None },
                    original.scaled(times_power(sign, -size), times_power(1.0, 2 * common)),
                )
            }
            (Some(matrix), Some(mass)) => Self::of_pencil(original, (matrix, mass), sign, size),
            (matrix, _) => {
                let sizes = matrix.map_or(Vec::new(), |matrix| {
                    row_exponents(matrix, &vec![Some(0); matrix.dim()])
                });
                let own = central(sizes).map_or(exponent(original.scale()), |both| both.1);
                let unit = times_power(sign, if is_zero { size } else { own });
                (Self { unit, vector_unit: 1.0, rows: None }, original.scaled(1.0 / unit, 1.0))
            }
        };
        if is_zero && !original.is_implicit() {
            scaling.unit = times_power(sign, size);
        }
        let finite = original.scale().is_finite() && problem.scale().is_finite();
        if scaling.unit.is_normal() && finite { Ok((scaling, problem)) } else { Err(OUT_OF_RANGE) }
    }

    fn of_pencil<'a>(
        original: &Problem<'a>,
        (matrix, mass): (&Csr, &Csr),
        sign: f64,
        size: i32,
    ) -> (Self, Problem<'a>) {
        let is_mass = mass.entries() > 0 && mass.may_be_semidefinite(1.0, |_| true);
        let (mut rows, unit) = if is_mass {
            let (rows, (_, unit)) = equilibrate(mass, matrix, size);
            (rows, unit)
        } else {
            let (rows, (typical, _)) = equilibrate(matrix, mass, i32::MAX);
            (rows.iter().map(|row| row.map(|e| e - typical / 2)).collect(), -(typical / 2 * 2))
        };
        let common = central(rows.iter().flatten().copied().collect()).map_or(0, |both| both.0);
        rows.iter_mut().for_each(|row| *row = Some(row.unwrap_or(common) - common));
        let rows = Vec::from_iter(rows.into_iter().flatten());
        let alike = rows.iter().all(|e| e.abs() <= if is_mass { ALIKE } else { 0 });
        let scaled = |csr: &Csr, sign: f64, power: i32| {
            if alike && power.abs() < 1000 {
                return csr.scaled(times_power(sign, power));
            }
            csr.map(|i, j, x| {
                let power = power + if alike { 0 } else { rows[i] + rows[j] };
                Complex64::new(times_power(sign * x.re, power), times_power(sign * x.im, power))
            })
        };
        let (mut matrix, mass) =
            (scaled(matrix, sign, 2 * common - unit), scaled(mass, 1.0, 2 * common));
        // A unit spring with no mass gives an unused row an infinite eigenvalue.
        let unused = original.unused_rows();
        if !unused.is_empty() {
            let mut springs = vec![0.0; matrix.dim()];
            unused.into_iter().for_each(|i| springs[i] = sign);
            matrix = matrix.combined(1.0, &Csr::from_diagonal(&springs), 1.0);
        }
        let rows = (!alike).then(|| rows.iter().map(|&e| times_power(1.0, e)).collect());
        let scaling =
            Self { unit: times_power(sign, unit), vector_unit: times_power(1.0, common), rows };
        (scaling, original.with_pencil(matrix, Some(mass)))
    }
}

/// The rows' exponents that give `first` a diagonal of order one. Where its diagonal is zero, they
/// make the row of `second` a typical one. Also returns the [`central`] exponents of `second`,
/// which do not exceed `most` if nothing fixes them.
fn equilibrate(first: &Csr, second: &Csr, most: i32) -> (Vec<Option<i32>>, (i32, i32)) {
    let from_diagonal = |x: f64, size: i32| (x != 0.0).then(|| (size - exponent(x)).div_euclid(2));
    let mut rows = Vec::from_iter(first.diagonal().into_iter().map(|x| from_diagonal(x, 1)));
    let mut fallback = exponent(second.root_mean_square()) - exponent(first.root_mean_square());
    if second.diagonal().iter().all(|&x| x == 0.0) {
        fallback = most.clamp(fallback - RANGE, fallback);
    }
    let central = central(row_exponents(second, &rows)).unwrap_or((fallback, fallback));
    for (i, row) in rows.iter_mut().enumerate().filter(|(_, row)| row.is_none()) {
        *row = from_diagonal(second.diagonal_entry(i), central.0);
    }
    let known = rows.clone();
    for (i, row) in rows.iter_mut().enumerate().filter(|(_, row)| row.is_none()) {
        let coupling =
            |csr: &Csr| csr.row_moduli(i).filter_map(|(j, x)| Some(exponent(x) + known[j]?)).max();
        *row = coupling(second).map(|e| central.0 - e).or(coupling(first).map(|e| -e));
    }
    (rows, central)
}

/// The exponent of each row's diagonal entry, or else of its largest, among the scaled `rows`.
fn row_exponents(matrix: &Csr, rows: &[Option<i32>]) -> Vec<i32> {
    let size = |(i, diagonal): (usize, f64)| {
        let others =
            || matrix.row_moduli(i).filter_map(|(j, x)| Some(exponent(x) + rows[j]?)).max();
        Some(rows[i]? + if diagonal != 0.0 { exponent(diagonal) + rows[i]? } else { others()? })
    };
    let mut sizes = Vec::from_iter(matrix.diagonal().into_iter().enumerate().filter_map(size));
    // Entries off the diagonal may be far larger than any on it.
    if rows.iter().all(|&row| row == Some(0)) && matrix.entries() > 0 {
        sizes.push(exponent(matrix.root_mean_square()));
    }
    sizes
}

/// The median, and the exponent nearest to it that has all the others in range.
fn central(mut exponents: Vec<i32>) -> Option<(i32, i32)> {
    let (&least, &most) = (exponents.iter().min()?, exponents.iter().max()?);
    let middle = (exponents.len() - 1) / 2;
    let median = *exponents.select_nth_unstable(middle).1;
    let fits = most - least <= 2 * RANGE;
    Some((
        median,
        if fits { median.clamp(most - RANGE, least + RANGE) } else { least.midpoint(most) },
    ))
}

/// ⌊log₂|x|⌋, or 0 for zero.
fn exponent(x: f64) -> i32 {
    match (x.to_bits() >> 52 & 0x7ff) as i32 {
        0 if x == 0.0 => 0,
        0 => exponent(x * 2f64.powi(64)) - 64,
        biased => biased - 1023,
    }
}

/// x·2^`power`, even where that power alone is out of range.
fn times_power(x: f64, power: i32) -> f64 {
    let (third, two_to) =
        (power.clamp(-3000, 3000) / 3, |e: i32| f64::from_bits(((e + 1023) as u64) << 52));
    x * two_to(third) * two_to(third) * two_to(power.clamp(-3000, 3000) - 2 * third)
}
