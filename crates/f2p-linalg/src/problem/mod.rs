//! The eigenproblem: a matrix or an operator, and perhaps a mass matrix.

mod applied;
mod array;
mod csr;
mod implicit;
mod matrix;
mod operator;
mod reorder;
mod scaling;
mod sizes;
mod symmetry;

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use faer::MatRef;
use num_complex::Complex64;
use sprs::CsMat;

use applied::{Action, Source};
pub use applied::{Acts, Applied};
use array::Array;
pub use csr::{Csr, merge};
pub use matrix::Matrix;
pub use operator::{FallibleOperator, Operator, OperatorError, ShiftedSolver};
pub use reorder::{Reordered, inverse_order};
pub use scaling::{OUT_OF_RANGE, Scaling};
pub use sizes::Sizes;
pub use symmetry::checked;
use symmetry::{SYMMETRY_ROUNDING, check_size, checked_within};

use crate::block::{Layout, Workspace};
use crate::error::{require, require_size};
use crate::kernel::product::Step;
use crate::multigrid::MOST_NEAR_NULL;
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
    mass: Option<Matrix<'a>>,
    /// The user's B⁻¹, and the user's shift σ with its (A − σB)⁻¹.
    inverse_mass: Option<Applied<'a>>,
    solver: Option<(f64, Applied<'a>)>,
    /// The user's help for the preconditioned search.
    preconditioner: Option<Applied<'a>>,
    near_null: Option<Arc<Block>>,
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

    /// The problem of a matrix-free operator, which is tried on two or three vectors for its
    /// symmetry, size and noise.
    pub fn from_operator(operator: &'a dyn Operator) -> Result<Self> {
        Self::applied(Action::Infallible(operator), operator.dim())
    }

    /// The same for an operator that can fail.
    pub fn from_fallible_operator(operator: &'a dyn FallibleOperator) -> Result<Self> {
        Self::applied(Action::Real(Source::Operator(operator)), operator.dim())
    }

    #[doc(hidden)]
    pub fn stored(csr: Csr) -> Self {
        Self::of(Matrix::Stored(csr))
    }

    fn of(matrix: Matrix<'a>) -> Self {
        let (scale, context) = (matrix.root_mean_square(), Context::default());
        Self {
            matrix,
            mass: None,
            inverse_mass: None,
            solver: None,
            preconditioner: None,
            near_null: None,
            scale,
            context,
            scalar: PhantomData,
        }
    }

    fn applied(action: Action<'a>, dim: usize) -> Result<Self> {
        check_size(dim)?;
        Ok(Self::of(Matrix::Applied(Applied::new(action, dim).examined()?)))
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
        Ok(Problem::applied(Action::Complex(Source::Operator(operator)), operator.dim())?.retyped())
    }
}

impl<'a, T: Scalar> Problem<'a, T> {
    /// The problem of a dense matrix, which is borrowed. It is copied only if it is mostly zero, or has to
    /// be factored.
    ///
    /// ```
    /// use f2p::{Interval, Problem, Solver, faer::Mat};
    ///
    /// let ones = Mat::from_fn(300, 300, |_, _| 1.0);
    /// let solution = Solver::new(&Problem::dense(ones.as_ref())?, Interval::ALL).largest(1).solve()?;
    /// assert!((solution.eigenvalues[0] - 300.0).abs() < 1e-10);
    /// # Ok::<(), f2p::Error>(())
    /// ```
    pub fn dense(matrix: MatRef<'a, T>) -> Result<Self> {
        Self::dense_within(matrix, SYMMETRY_ROUNDING)
    }

    /// The same, where mirrored entries may differ by the share `rounding` of their rows.
    #[doc(hidden)]
    pub fn dense_within(matrix: MatRef<'a, T>, rounding: f64) -> Result<Self> {
        let array = Array::checked(matrix, rounding)?;
        if array.is_mostly_zero {
            return Ok(Problem::stored(array.to_csr()).retyped());
        }
        let action = T::action(Source::Array(array));
        Ok(Problem::of(Matrix::Applied(Applied::new(action, matrix.nrows()))).retyped())
    }

    /// The same for a sparse matrix.
    #[doc(hidden)]
    pub fn sparse_within(matrix: &CsMat<T>, rounding: f64) -> Result<Self> {
        Ok(Problem::stored(checked_within(matrix.view(), rounding)?).retyped())
    }

    /// Makes it A x = λ B x. Either B is positive semidefinite, and the finite eigenvalues are
    /// found, or A is definite, as in buckling. The solver verifies which.
    pub fn with_mass(self, mass: &CsMat<T>) -> Result<Self> {
        let mass = checked(mass.view()).map_err(|fault| Error::Mass(Box::new(fault)))?;
        require_size("the mass matrix", self.dim(), mass.dim())?;
        Ok(Self { mass: Some(Matrix::Stored(mass)), ..self })
    }

    /// The same for a mass that is an operator. It must be positive definite, or semidefinite if there
    /// is a [shifted solver](Self::with_shifted_solver). With neither that nor an
    /// [inverse](Self::with_inverse_mass), it is inverted by conjugate gradients.
    pub fn with_mass_operator(self, mass: &'a dyn FallibleOperator<T>) -> Result<Self> {
        require_size("the mass matrix", self.dim(), mass.dim())?;
        let mass = Applied::new(T::action(Source::Operator(mass)), self.dim()).examined().map_err(
            |fault| match fault {
                Error::OperatorFailed(_) => fault,
                fault => Error::Mass(Box::new(fault)),
            },
        )?;
        Ok(Self { mass: Some(Matrix::Applied(mass)), ..self })
    }

    /// Gives B⁻¹, for use where A or B is an operator. It is checked when it is first needed.
    pub fn with_inverse_mass(self, inverse: &'a dyn FallibleOperator<T>) -> Result<Self> {
        require_size("the inverse of the mass matrix", self.dim(), inverse.dim())?;
        Ok(Self {
            inverse_mass: Some(Applied::new(T::action(Source::Operator(inverse)), self.dim())),
            ..self
        })
    }

    /// Gives a solver for A − σB, which is then used in place of any factorization of ours. It is
    /// checked when it is first needed. See [`ShiftedSolver`] for an example.
    pub fn with_shifted_solver(self, solver: &'a dyn ShiftedSolver<T>) -> Result<Self> {
        let (shift, inverse) =
            (solver.shift(), Applied::new(T::action(Source::Solver(solver)), self.dim()));
        require(shift.is_finite(), "the solver's shift", "must be a finite number")?;
        Ok(Self { solver: Some((shift, inverse)), ..self })
    }

    /// Gives an approximate inverse of A, which should be positive definite. The pairs at an end of the
    /// spectrum are then sought by LOBPCG on it first. A poor one costs time, and never accuracy.
    ///
    /// ```
    /// use f2p::faer::{MatMut, MatRef};
    /// use f2p::{FallibleOperator, Interval, OperatorError, Problem, Solver, engine::EngineKind};
    ///
    /// struct Jacobi(Vec<f64>);
    ///
    /// impl FallibleOperator for Jacobi {
    ///     fn dim(&self) -> usize {
    ///         self.0.len()
    ///     }
    ///     fn try_apply(&self, x: MatRef<f64>, mut y: MatMut<f64>) -> Result<(), OperatorError> {
    ///         for (i, j) in (0..x.nrows()).flat_map(|i| (0..x.ncols()).map(move |j| (i, j))) {
    ///             y[(i, j)] = x[(i, j)] / self.0[i];
    ///         }
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let jacobi = Jacobi((1..=5000).map(f64::from).collect());
    /// let problem = Problem::diagonal(&jacobi.0)?.with_preconditioner(&jacobi)?;
    /// let solution = Solver::new(&problem, Interval::ALL).smallest(2).solve()?;
    /// assert!(solution.engine == EngineKind::Lobpcg && (solution.eigenvalues[1] - 2.0).abs() < 1e-9);
    /// # Ok::<(), f2p::Error>(())
    /// ```
    pub fn with_preconditioner(self, inverse: &'a dyn FallibleOperator<T>) -> Result<Self> {
        require_size("the preconditioner", self.dim(), inverse.dim())?;
        let preconditioner = Some(Applied::new(T::action(Source::Operator(inverse)), self.dim()));
        Ok(Self { preconditioner, ..self })
    }

    /// Gives one to eight vectors that A sends to nearly zero away from its boundary, such as the six
    /// rigid motions of a solid. Multigrid uses them in place of those that it would guess.
    pub fn with_near_null_vectors(self, vectors: MatRef<'_, T>) -> Result<Self> {
        let (name, count) = ("the near-null vectors", vectors.ncols());
        require_size("a near-null vector", self.dim(), vectors.nrows())?;
        let requirement = format_args!("must number from 1 to {MOST_NEAR_NULL}, not {count}");
        require((1..=MOST_NEAR_NULL).contains(&count), name, requirement)?;
        require(vectors.is_all_finite(), name, "must be finite")?;
        let layout = self.clone().retyped::<f64>().layout().for_width(count);
        let mut block = Block::laid_out(self.dim(), count, layout).filled(|i, j| vectors[(i, j)]);
        block.normalize_range();
        Ok(Self { near_null: Some(Arc::new(block)), ..self })
    }

    /// Chooses the kernels' instruction set, instead of the widest available.
    pub fn with_simd(self, simd: Simd) -> Self {
        Self { context: Context { simd, ..self.context }, ..self }
    }

    /// The number of rows.
    pub fn dim(&self) -> usize {
        self.matrix.dim()
    }

    /// The rows, from 0, that are empty in both A and B, such as those of a vertex in no element. The
    /// solver leaves them out, and the eigenvectors are zero there.
    pub fn unused_rows(&self) -> Vec<usize> {
        let Some(mass) = &self.mass else { return Vec::new() };
        let (in_matrix, in_mass) = (self.matrix.empty_rows(), mass.empty_rows());
        in_matrix.into_iter().filter(|row| in_mass.binary_search(row).is_ok()).collect()
    }

    /// Inside the crate every problem has the default type, so that the solver is compiled once.
    #[doc(hidden)]
    pub fn retyped<U>(self) -> Problem<'a, U> {
        let Self {
            matrix,
            mass,
            inverse_mass,
            solver,
            preconditioner,
            near_null,
            scale,
            context,
            ..
        } = self;
        Problem {
            matrix,
            mass,
            inverse_mass,
            solver,
            preconditioner,
            near_null,
            scale,
            context,
            scalar: PhantomData,
        }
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
        self.matrices().any(Matrix::is_complex) || self.applied_parts().any(Applied::is_complex)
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
        self.matrix.csr()
    }

    /// The mass matrix, if it is stored.
    #[doc(hidden)]
    pub fn mass(&self) -> Option<&Csr> {
        self.mass.as_ref()?.csr()
    }

    #[doc(hidden)]
    pub fn pencil(&self) -> (&Matrix<'a>, Option<&Matrix<'a>>) {
        (&self.matrix, self.mass.as_ref())
    }

    #[doc(hidden)]
    pub fn has_mass(&self) -> bool {
        self.mass.is_some()
    }

    /// Refuses a mass matrix on behalf of a method that has none.
    #[doc(hidden)]
    pub fn require_standard(&self, what: &'static str) -> Result<()> {
        let remedy = "use the automatic method on the direct engine";
        self.mass.as_ref().map_or(Ok(()), |_| Err(Error::Unsupported { what, remedy }))
    }

    /// The problem of `factor`·A and `mass_factor`·B.
    #[doc(hidden)]
    pub fn scaled(&self, factor: f64, mass_factor: f64) -> Self {
        Self {
            matrix: self.matrix.scaled(factor),
            mass: self.mass.as_ref().map(|mass| mass.scaled(mass_factor)),
            inverse_mass: self
                .inverse_mass
                .as_ref()
                .map(|inverse| inverse.scaled(mass_factor.recip())),
            solver: self.solver.as_ref().map(|(shift, inverse)| {
                (shift * factor / mass_factor, inverse.scaled(factor.recip()))
            }),
            scale: self.scale * factor.abs(),
            ..self.clone()
        }
    }

    /// The problem of other matrices, run in the same way.
    #[doc(hidden)]
    pub fn with_pencil(&self, matrix: Csr, mass: Option<Csr>) -> Self {
        Self {
            mass: mass.map(Matrix::Stored),
            context: self.context.clone(),
            ..Self::stored(matrix)
        }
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
        self.matrix.times(x)
    }

    /// One fused [`Step`] on a whole block.
    #[doc(hidden)]
    pub fn step(&self, step: Step, x: &Block, source: &Block, out: &mut Block) {
        self.matrix.step(step, x, source, out);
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
