//! The eigenproblem: a matrix or an operator, and perhaps a mass matrix.

mod csr;
mod operator;
mod reorder;

use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;
use sprs::CsMat;

pub(crate) use csr::{Csr, merge};
pub use operator::Operator;
pub(crate) use reorder::{Reordered, inverse_order};

use crate::error::require_size;
use crate::kernel::product::Step;
use crate::{Block, Error, Result, Simd};

/// The problem A x = λ x or A x = λ B x, checked once and cheap to clone.
///
/// ```
/// let stiffness = f2p::sprs::CsMat::<f64>::eye(4);
/// let problem = f2p::Problem::new(&stiffness)?.with_mass(&stiffness.map(|x| 2.0 * x))?;
/// assert_eq!(problem.dim(), 4);
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Clone)]
pub struct Problem<'a> {
    matrix: Matrix<'a>,
    mass: Option<Arc<Csr>>,
    /// μ = ‖A‖_F/√n.
    scale: f64,
    simd: Simd,
}

#[derive(Clone)]
enum Matrix<'a> {
    Stored(Arc<Csr>),
    /// The operator, times a factor.
    Applied(&'a dyn Operator, f64),
}

impl<'a> Problem<'a> {
    /// The problem of a sparse matrix that holds both triangles, by rows or by columns.
    /// It must be square, finite and symmetric to rounding.
    pub fn new(matrix: &CsMat<f64>) -> Result<Self> {
        Csr::checked(matrix.view()).map(Self::stored)
    }

    /// The problem of a diagonal matrix.
    pub fn diagonal(entries: &[f64]) -> Result<Self> {
        check_size(entries.len())?;
        if let Some(row) = entries.iter().position(|x| !x.is_finite()) {
            return Err(Error::NotFinite { row, column: row, value: entries[row] });
        }
        Ok(Self::stored(Csr::from_rows(entries.len(), |i, row| row.push((i as u32, entries[i])))))
    }

    /// The problem of a matrix-free operator, which is tried on a few vectors for symmetry.
    pub fn from_operator(operator: &'a dyn Operator) -> Result<Self> {
        check_size(operator.dim())?;
        let scale = operator::examine(operator)?;
        Ok(Self { matrix: Matrix::Applied(operator, 1.0), mass: None, scale, simd: Simd::detect() })
    }

    /// Makes it A x = λ B x. B must be positive definite, which the solver verifies.
    pub fn with_mass(self, mass: &CsMat<f64>) -> Result<Self> {
        let mass = Csr::checked(mass.view()).map_err(|fault| Error::Mass(Box::new(fault)))?;
        require_size("the mass matrix", self.dim(), mass.dim())?;
        if (0..mass.dim()).any(|i| mass.diagonal_entry(i) <= 0.0) {
            return Err(Error::MassNotPositiveDefinite);
        }
        Ok(Self { mass: Some(Arc::new(mass)), ..self })
    }

    /// Chooses the kernels' instruction set, instead of the widest available.
    pub fn with_simd(self, simd: Simd) -> Self {
        Self { simd, ..self }
    }

    /// The number of rows.
    pub fn dim(&self) -> usize {
        match &self.matrix {
            Matrix::Stored(csr) => csr.dim(),
            Matrix::Applied(operator, _) => operator.dim(),
        }
    }

    fn stored(csr: Csr) -> Self {
        let scale = csr.root_mean_square();
        Self { matrix: Matrix::Stored(Arc::new(csr)), mass: None, scale, simd: Simd::detect() }
    }

    pub(crate) fn simd(&self) -> Simd {
        self.simd
    }

    /// μ, or 1 for the zero matrix.
    pub(crate) fn scale(&self) -> f64 {
        if self.scale > 0.0 { self.scale } else { 1.0 }
    }

    pub(crate) fn csr(&self) -> Option<&Csr> {
        match &self.matrix {
            Matrix::Stored(csr) => Some(csr),
            Matrix::Applied(..) => None,
        }
    }

    pub(crate) fn mass(&self) -> Option<&Csr> {
        self.mass.as_deref()
    }

    /// Refuses a mass matrix on behalf of a method that has none.
    pub(crate) fn require_standard(&self, what: &'static str) -> Result<()> {
        let remedy = "use the automatic method on the direct engine";
        self.mass().map_or(Ok(()), |_| Err(Error::Unsupported { what, remedy }))
    }

    /// The problem of `factor`·A and `mass_factor`·B.
    pub(crate) fn scaled(&self, factor: f64, mass_factor: f64) -> Self {
        let matrix = match &self.matrix {
            Matrix::Stored(csr) => Matrix::Stored(Arc::new(csr.scaled(factor))),
            Matrix::Applied(operator, own) => Matrix::Applied(*operator, own * factor),
        };
        let mass = self.mass().map(|mass| Arc::new(mass.scaled(mass_factor)));
        Self { matrix, mass, scale: self.scale * factor.abs(), simd: self.simd }
    }

    pub(crate) fn random_block(&self, ncols: usize, seed: u64) -> Block {
        Block::random(self.dim(), ncols, seed).with_simd(self.simd)
    }

    /// A·x.
    pub(crate) fn times(&self, x: &Block) -> Block {
        let mut out = x.blank(x.ncols());
        self.step(Step::PLAIN, x, x, &mut out);
        out
    }

    /// One fused [`Step`] on a whole block.
    pub(crate) fn step(&self, step: Step, x: &Block, source: &Block, out: &mut Block) {
        match &self.matrix {
            Matrix::Stored(csr) => {
                let panels = out.panels_mut().par_iter_mut().zip(x.panels()).zip(source.panels());
                panels.for_each(|((out, x), source)| csr.step(self.simd, step, x, source, out));
            }
            Matrix::Applied(operator, factor) => {
                let product = Block::from_mat(operator::apply(*operator, x).as_ref());
                out.scale_columns(&vec![step.output; x.ncols()]);
                out.add_multiple(&product, step.product * factor);
                out.add_multiple(x, step.input);
                out.add_multiple(source, step.source);
            }
        }
    }
}

impl fmt::Debug for Problem<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem")
            .field("dim", &self.dim())
            .field("entries", &self.csr().map(Csr::entries))
            .field("mass_entries", &self.mass().map(Csr::entries))
            .finish_non_exhaustive()
    }
}

fn check_size(rows: usize) -> Result<()> {
    if (1..=i32::MAX as usize).contains(&rows) { Ok(()) } else { Err(Error::Size { rows }) }
}
