//! Problems that are not just stored matrices, and stored problems that can stand for them.

use num_complex::Complex64;

use super::{Applied, Csr, Matrix, Problem};
use crate::{Block, Error, Result, dense};

/// An operator of up to so many rows may be turned into a matrix, column by column.
const MOST_PROBED_ROWS: usize = 400;

/// An inverse may be an iteration, so it is refused only beyond this relative residual.
const INVERSE_RESIDUAL: f64 = 0.01;

/// A backward error of up to this size is the rounding of an exact solver.
const EXACT_SOLVE: f64 = 1e-13;

#[doc(hidden)]
impl<'a> Problem<'a> {
    pub(super) fn matrices(&self) -> impl Iterator<Item = &Matrix<'a>> {
        std::iter::once(&self.matrix).chain(&self.mass)
    }

    pub(super) fn applied_parts(&self) -> impl Iterator<Item = &Applied<'a>> {
        let inverses = self.inverse_mass.iter().chain(self.solver.iter().map(|solver| &solver.1));
        self.matrices().filter_map(Matrix::applied).chain(inverses)
    }

    /// The error of the user's code, if it has failed since the last call.
    pub fn check_operator(&self) -> Result<()> {
        self.applied_parts().chain(&self.preconditioner).try_for_each(Applied::check)
    }

    /// Whether it has an operator, a dense array or the user's solver, and so is not ours to factor.
    pub fn is_implicit(&self) -> bool {
        self.solver.is_some() || self.matrices().any(|matrix| matrix.csr().is_none())
    }

    pub fn is_array(&self) -> bool {
        self.matrix.applied().is_some_and(Applied::is_array)
    }

    /// The relative error of its products, beyond the rounding of double precision.
    pub fn noise(&self) -> f64 {
        dense::largest(self.applied_parts().map(|applied| applied.noise))
    }

    pub fn inverse_mass(&self) -> Option<&Applied<'a>> {
        self.inverse_mass.as_ref()
    }

    pub fn preconditioner(&self) -> Option<&Applied<'a>> {
        self.preconditioner.as_ref()
    }

    pub fn near_null_vectors(&self) -> Option<&Block> {
        self.near_null.as_deref()
    }

    /// The shift σ, and (A − σB)⁻¹.
    pub fn shifted_solver(&self) -> Option<&(f64, Applied<'a>)> {
        self.solver.as_ref()
    }

    /// The backward error of `x` as the solution of (`weights[0]`·A + `weights[1]`·B)·x = `b`, or 0
    /// if that is only rounding. It refuses `what` gave x, if it is the inverse of something else.
    pub fn check_inverse(
        &self,
        what: &'static str,
        weights: [f64; 2],
        x: &Block,
        b: &Block,
    ) -> Result<f64> {
        let (mut defect, mut size) = (b.clone(), 0.0);
        for (matrix, weight) in [Some(&self.matrix), self.mass.as_ref()]
            .into_iter()
            .zip(weights)
            .filter(|term| term.1 != 0.0)
        {
            defect
                .add_multiple(&matrix.map_or_else(|| x.clone(), |matrix| matrix.times(x)), -weight);
            size += weight.abs() * matrix.map_or(1.0, Matrix::root_mean_square);
        }
        self.check_operator()?;
        let [defect, x, b] = [&defect, x, b]
            .map(|block| block.weighted_norms(None).into_iter().fold(0.0, f64::hypot));
        // Near a singular matrix, even single precision leaves only the rounding of the solution.
        let rounding = 10.0 * self.noise().max(f64::from(f32::EPSILON)) * size * x;
        if defect <= INVERSE_RESIDUAL * b + rounding && x.is_finite() {
            Ok(Some(defect / (size * x)).filter(|&error| error > EXACT_SOLVE).unwrap_or(0.0))
        } else {
            Err(Error::NotInverse { what, residual: defect / b })
        }
    }

    /// Whether every matrix is stored, is an array, or is a small operator.
    pub fn is_storable(&self) -> bool {
        self.dim() <= MOST_PROBED_ROWS
            || self.matrices().filter_map(Matrix::applied).all(Applied::is_array)
    }

    /// The same problem as stored matrices, without the user's inverses.
    pub fn to_stored(&self) -> Result<Self> {
        Ok(self.with_pencil(
            self.matrix.to_csr()?,
            self.mass.as_ref().map(Matrix::to_csr).transpose()?,
        ))
    }

    /// The stored problem with a further row for each of the `constraints` y: a Lagrange multiplier
    /// that enforces yᴴBx = 0.
    pub fn bordered(&self, constraints: &Block) -> Result<Self> {
        let (n, count) = (self.dim(), constraints.ncols());
        let mass = self
            .mass
            .as_ref()
            .map_or_else(|| Ok(Csr::from_diagonal(&vec![1.0; n])), Matrix::to_csr)?;
        let mut border = mass.times(constraints);
        border.scale_columns(&Vec::from_iter(
            border.weighted_norms(None).iter().map(|norm| self.scale() / norm),
        ));
        let border = border.to_matrix::<Complex64>();
        let extended = |csr: &Csr, weight: f64| {
            Csr::from_rows(n + count, csr.entries(), |i, row| {
                if i < n {
                    row.extend(csr.row_entries(i).map(|(j, x)| (j as u32, x)));
                    row.extend((0..count).map(|k| ((n + k) as u32, weight * border[(i, k)])));
                } else {
                    row.extend((0..n).map(|j| (j as u32, weight * border[(j, i - n)].conj())));
                }
                row.retain(|entry| entry.1 != Complex64::ZERO);
            })
        };
        Ok(self.with_pencil(extended(&self.matrix.to_csr()?, 1.0), Some(extended(&mass, 0.0))))
    }
}
