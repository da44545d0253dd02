//! The eigenproblem: a matrix or an operator, and perhaps a mass matrix.

mod csr;
mod operator;
mod reorder;
mod scaling;
mod sizes;
mod symmetry;

use std::fmt;
use std::marker::PhantomData;

use num_complex::Complex64;
use sprs::CsMat;

pub use csr::{Csr, merge};
use operator::{Action, Applied};
pub use operator::{FallibleOperator, Operator, OperatorError};
pub use reorder::{Reordered, inverse_order};
pub use scaling::{OUT_OF_RANGE, Scaling};
pub use sizes::Sizes;
use symmetry::check_size;
pub use symmetry::checked;

use crate::block::{Layout, Workspace};
use crate::error::require_size;
use crate::kernel::product::Step;
use crate::stop::Stop;
use crate::{Block, Error, Result, Scalar, Simd};

/// The problem A x = λ x or A x = λ B x, checked once and cheap to clone.
///
/// ```
/// let stiffness = f2p::sprs::CsMat::<f64>::eye(4);
/// let problem = f2p::Problem::new(&stiffness)?.with_mass(&stiffness.map(|x| 2.0 * x))?;
/// assert_eq!(problem.dim(), 4);
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Clone)]
pub struct Problem<'a, T = f64> {
    matrix: Matrix<'a>,
    mass: Option<Csr>,
    /// μ = ‖A‖_F/√n.
    scale: f64,
    context: Context<'a>,
    /// The type of the user's entries. The arithmetic is complex only if the entries are.
    scalar: PhantomData<T>,
}

/// How work on a problem is run.
#[derive(Clone)]
struct Context<'a> {
    simd: Simd,
    stop: Stop<'a>,
    workspace: Workspace,
}

impl Default for Context<'_> {
    fn default() -> Self {
        Self { simd: Simd::detect(), stop: Stop::default(), workspace: Workspace::default() }
    }
}

#[derive(Clone)]
enum Matrix<'a> {
    Stored(Csr),
    Applied(Applied<'a>),
}

impl<'a> Problem<'a> {
    /// The problem of a sparse matrix that holds both triangles, by rows or by columns.
    /// It must be square, finite and symmetric to rounding.
    pub fn new(matrix: &CsMat<f64>) -> Result<Self> {
        checked(matrix.view()).map(Self::stored)
    }

    /// The problem of a diagonal matrix.
    pub fn diagonal(entries: &[f64]) -> Result<Self> {
        check_size(entries.len())?;
        if let Some(row) = entries.iter().position(|x| !x.is_finite()) {
            return Err(Error::NotFinite { row, column: row, value: entries[row] });
        }
        Ok(Self::stored(Csr::from_diagonal(entries)))
    }

    /// The problem of a matrix-free operator, which is tried on a few vectors for symmetry.
    pub fn from_operator(operator: &'a dyn Operator) -> Result<Self> {
        Self::applied(Action::Real(operator))
    }

    /// The same for an operator that can fail.
    pub fn from_fallible_operator(operator: &'a dyn FallibleOperator) -> Result<Self> {
        Self::applied(Action::Fallible(operator))
    }

    #[doc(hidden)]
    pub fn stored(csr: Csr) -> Self {
        let scale = csr.root_mean_square();
        Self {
            matrix: Matrix::Stored(csr),
            mass: None,
            scale,
            context: Context::default(),
            scalar: PhantomData,
        }
    }

    fn applied(action: Action<'a>) -> Result<Self> {
        let applied = Applied::new(action);
        check_size(applied.dim())?;
        let matrix = Matrix::Applied(applied.clone());
        let problem = Self {
            matrix,
            mass: None,
            scale: 0.0,
            context: Context::default(),
            scalar: PhantomData,
        };
        Ok(Self { scale: applied.examine(&problem.random_block(16, 0))?, ..problem })
    }
}

impl<'a> Problem<'a, Complex64> {
    /// The problem of a complex sparse matrix that holds both triangles, by rows or by columns. It
    /// must be square, finite and Hermitian to rounding. With no imaginary part in it or in the mass
    /// matrix, it is solved in real arithmetic.
    ///
    /// ```
    /// use f2p::{Interval, Problem, Solver, num_complex::Complex64, sprs::CsMat};
    ///
    /// let spin = CsMat::new((2, 2), vec![0, 1, 2], vec![1, 0], vec![-Complex64::I, Complex64::I]);
    /// let solution = Solver::new(&Problem::hermitian(&spin)?, Interval::ALL).solve()?;
    /// assert!((solution.eigenvalues[0] + 1.0).abs() <= solution.error_bounds[0]);
    /// # Ok::<(), f2p::Error>(())
    /// ```
    pub fn hermitian(matrix: &CsMat<Complex64>) -> Result<Self> {
        Ok(Problem::stored(checked(matrix.view())?).retyped())
    }

    /// The problem of a matrix-free Hermitian operator, which is tried on a few vectors.
    pub fn from_hermitian_operator(operator: &'a dyn FallibleOperator<Complex64>) -> Result<Self> {
        Ok(Problem::applied(Action::Hermitian(operator))?.retyped())
    }
}

impl<'a, T: Scalar> Problem<'a, T> {
    /// Makes it A x = λ B x. Either B is positive semidefinite, and the finite eigenvalues are
    /// found, or A is definite, as in buckling. The solver verifies which.
    pub fn with_mass(self, mass: &CsMat<T>) -> Result<Self> {
        let mass = checked(mass.view()).map_err(|fault| Error::Mass(Box::new(fault)))?;
        require_size("the mass matrix", self.dim(), mass.dim())?;
        Ok(Self { mass: Some(mass), ..self })
    }

    /// Chooses the kernels' instruction set, instead of the widest available.
    pub fn with_simd(self, simd: Simd) -> Self {
        Self { context: Context { simd, ..self.context }, ..self }
    }

    /// The number of rows.
    pub fn dim(&self) -> usize {
        match &self.matrix {
            Matrix::Stored(csr) => csr.dim(),
            Matrix::Applied(applied) => applied.dim(),
        }
    }

    /// The rows, from 0, that are empty in both A and B, such as those of a vertex in no element. The
    /// solver leaves them out, and the eigenvectors are zero there.
    pub fn unused_rows(&self) -> Vec<usize> {
        let (Matrix::Stored(matrix), Some(mass)) = (&self.matrix, &self.mass) else {
            return Vec::new();
        };
        (0..self.dim())
            .filter(|&i| matrix.row_columns(i).is_empty() && mass.row_columns(i).is_empty())
            .collect()
    }

    /// Inside the crate every problem has the default type, so that the solver is compiled once.
    #[doc(hidden)]
    pub fn retyped<U>(self) -> Problem<'a, U> {
        let Self { matrix, mass, scale, context, .. } = self;
        Problem { matrix, mass, scale, context, scalar: PhantomData }
    }
}

impl<'a> Problem<'a> {
    /// The same problem, whose work ends at `stop` and whose blocks share a workspace.
    #[doc(hidden)]
    pub fn for_solve(self, stop: Stop<'a>) -> Self {
        Self { context: Context { stop, workspace: Workspace::new(), ..self.context }, ..self }
    }

    #[doc(hidden)]
    pub fn simd(&self) -> Simd {
        self.context.simd
    }

    #[doc(hidden)]
    pub fn stop(&self) -> Stop<'a> {
        self.context.stop
    }

    #[doc(hidden)]
    pub fn workspace(&self) -> &Workspace {
        &self.context.workspace
    }

    #[doc(hidden)]
    pub fn is_complex(&self) -> bool {
        self.mass().is_some_and(Csr::is_complex)
            || match &self.matrix {
                Matrix::Stored(csr) => csr.is_complex(),
                Matrix::Applied(applied) => matches!(applied.action, Action::Hermitian(_)),
            }
    }

    /// Of blocks with full panels.
    #[doc(hidden)]
    pub fn layout(&self) -> Layout {
        Layout { complex: self.is_complex(), simd: self.simd(), ..Layout::full() }
    }

    /// μ, or 1 for the zero matrix.
    #[doc(hidden)]
    pub fn scale(&self) -> f64 {
        if self.scale > 0.0 { self.scale } else { 1.0 }
    }

    #[doc(hidden)]
    pub fn csr(&self) -> Option<&Csr> {
        match &self.matrix {
            Matrix::Stored(csr) => Some(csr),
            Matrix::Applied(_) => None,
        }
    }

    #[doc(hidden)]
    pub fn mass(&self) -> Option<&Csr> {
        self.mass.as_ref()
    }

    /// The error of an operator that has failed since the last call.
    #[doc(hidden)]
    pub fn check_operator(&self) -> Result<()> {
        let Matrix::Applied(applied) = &self.matrix else { return Ok(()) };
        applied.failure().take().map_or(Ok(()), |error| Err(Error::OperatorFailed(error)))
    }

    /// Refuses a mass matrix on behalf of a method that has none.
    #[doc(hidden)]
    pub fn require_standard(&self, what: &'static str) -> Result<()> {
        let remedy = "use the automatic method on the direct engine";
        self.mass().map_or(Ok(()), |_| Err(Error::Unsupported { what, remedy }))
    }

    /// The problem of `factor`·A, without a mass matrix.
    #[doc(hidden)]
    pub fn scaled(&self, factor: f64) -> Self {
        let matrix = match self.matrix.clone() {
            Matrix::Stored(csr) => Matrix::Stored(csr.scaled(factor)),
            Matrix::Applied(mut applied) => {
                applied.factor *= factor;
                Matrix::Applied(applied)
            }
        };
        Self { matrix, mass: None, scale: self.scale * factor.abs(), ..self.clone() }
    }

    /// The problem of other matrices, run in the same way.
    #[doc(hidden)]
    pub fn with_pencil(&self, matrix: Csr, mass: Option<Csr>) -> Self {
        Self { mass, context: self.context.clone(), ..Self::stored(matrix) }
    }

    #[doc(hidden)]
    pub fn zero_block(&self, ncols: usize, layout: Layout) -> Block {
        Block::in_workspace(self.dim(), ncols, layout, self.workspace())
    }

    #[doc(hidden)]
    pub fn random_block(&self, ncols: usize, seed: u64) -> Block {
        self.zero_block(ncols, self.layout()).with_noise(seed)
    }

    /// Random vectors in panels no wider than they need.
    #[doc(hidden)]
    pub fn narrow_block(&self, ncols: usize, seed: u64) -> Block {
        self.zero_block(ncols, self.layout().for_width(ncols)).with_noise(seed)
    }

    /// A·x.
    #[doc(hidden)]
    pub fn times(&self, x: &Block) -> Block {
        let mut out = x.blank(x.ncols());
        self.step(Step::PLAIN, x, x, &mut out);
        out
    }

    /// One fused [`Step`] on a whole block.
    #[doc(hidden)]
    pub fn step(&self, step: Step, x: &Block, source: &Block, out: &mut Block) {
        match &self.matrix {
            Matrix::Stored(csr) => csr.step(step, x, source, out),
            Matrix::Applied(applied) => {
                out.scale_columns(&vec![step.output; x.ncols()]);
                out.add_multiple(&applied.apply(x), step.product * applied.factor);
                out.add_multiple(x, step.input);
                out.add_multiple(source, step.source);
            }
        }
    }
}

impl<T: Scalar> fmt::Debug for Problem<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem: Problem<'_> = self.clone().retyped();
        f.debug_struct("Problem")
            .field("dim", &self.dim())
            .field("entries", &problem.csr().map(Csr::entries))
            .field("mass_entries", &problem.mass().map(Csr::entries))
            .finish_non_exhaustive()
    }
}
