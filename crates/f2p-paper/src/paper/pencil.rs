//! A problem as the iterations see it: the operator B⁻¹A, which is self-adjoint in the inner product
//! of B. Without a mass matrix, B is the identity.

use std::borrow::Cow;
use std::sync::Arc;

use f2p_linalg::block::InnerProduct;
use f2p_linalg::cost::Demand;
use f2p_linalg::dense;
use f2p_linalg::kernel::Panel;
use f2p_linalg::ldl::{Graph, Limits, RealShift, Symbolic};
use f2p_linalg::problem::Csr;
use f2p_linalg::scalar::{Number, with_number};
use faer::Mat;
use num_complex::Complex64;

use crate::{Block, Error, Problem, Result};

/// Coordinates in a block. Those in a real block have no imaginary parts.
pub(super) type Coordinates = Mat<Complex64>;

pub(super) struct Pencil<'a> {
    pub problem: &'a Problem<'a>,
    mass: Option<Mass<'a>>,
}

struct Mass<'a> {
    matrix: &'a Csr,
    factor: RealShift,
}

impl<'a> Pencil<'a> {
    /// Factors any mass matrix, which must be positive definite.
    pub fn new(problem: &'a Problem<'a>) -> Result<Self> {
        let mass = problem.has_mass().then(|| Mass::new(problem)).transpose()?;
        Ok(Self { problem, mass })
    }

    pub fn is_real_and_standard(&self) -> bool {
        self.mass.is_none() && !self.problem.is_complex()
    }

    /// B·x.
    pub fn weighted<'x>(&self, x: &'x Block) -> Cow<'x, Block> {
        self.mass.as_ref().map_or(Cow::Borrowed(x), |mass| Cow::Owned(mass.weigh(x)))
    }

    /// B⁻¹·x.
    pub fn unweighted(&self, x: Block) -> Block {
        match &self.mass {
            Some(mass) => mass.factor.solve(&x, &mut Panel::zeros(0)),
            None => x,
        }
    }

    /// xᴴ·B·y.
    pub fn inner_products(&self, x: &Block, y: &Block) -> Coordinates {
        x.project(x.all_panels(), &self.weighted(y))
    }

    /// The length of each column.
    pub fn norms(&self, x: &Block) -> Vec<f64> {
        x.dots(&self.weighted(x)).into_iter().map(|square| square.max(0.0).sqrt()).collect()
    }

    pub fn orthonormalize(&self, block: &mut Block, seed: u64) -> Result<()> {
        let metric = self.mass.as_ref().map(|mass| mass as &dyn InnerProduct);
        block.orthonormalize_in(metric, seed).map(drop)
    }
}

/// The eigenvalues, ascending, and the eigenvectors of the Hermitian matrix basisᴴ·image.
pub(super) fn projected_eigenpairs(
    basis: &Block,
    image: &Block,
) -> Result<(Vec<f64>, Coordinates)> {
    with_number!(basis.layout().complex, T => {
        let (values, vectors) = dense::eigen(basis.symmetric_gram::<T>(image).as_ref())?;
        let entry = |i, j| Number::to_complex(vectors[(i, j)]);
        Ok((values, Mat::from_fn(vectors.nrows(), vectors.ncols(), entry)))
    })
}

impl<'a> Mass<'a> {
    fn new(problem: &'a Problem<'a>) -> Result<Self> {
        let unsuited = || Error::Unsupported {
            what: "the paper's methods need a stored, positive definite mass matrix",
            remedy: "use the automatic method",
        };
        let matrix = problem.mass().ok_or_else(unsuited)?;
        let alone = problem.with_pencil(matrix.clone(), None);
        let order = Demand::COUNTING.order(Graph::of(&alone)?, f64::INFINITY)?;
        let limits = Limits { bytes: u64::MAX, stop: problem.stop() };
        match Arc::new(Symbolic::new(&alone, &order)).factor_real(0.0, limits) {
            Ok(factor) if factor.inertia().negative == 0 && factor.inertia().is_certain() => {
                Ok(Self { matrix, factor })
            }
            Ok(_) | Err(Error::Breakdown { .. }) => Err(unsuited()),
            Err(error) => Err(error),
        }
    }
}

impl InnerProduct for Mass<'_> {
    fn weigh(&self, x: &Block) -> Block {
        self.matrix.times(x)
    }

    fn unit_lengths(&self) -> Vec<f64> {
        self.matrix.diagonal().into_iter().map(|entry| entry.sqrt().recip()).collect()
    }
}
