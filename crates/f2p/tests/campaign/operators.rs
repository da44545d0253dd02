//! What a user brings in place of stored matrices: products, and solvers of their own.

use f2p::faer::linalg::solvers::{Lblt, Solve};
use f2p::faer::{Mat, MatMut, MatRef, Side};
use f2p::{FallibleOperator, OperatorError, ShiftedSolver};

use crate::field::Field;
use crate::pencil::{Pencil, Symmetric};

/// Applies a map of real forms to each column.
fn map_columns<T: Field>(
    x: MatRef<T>,
    y: MatMut<T>,
    map: impl Fn(&[f64]) -> Vec<f64>,
) -> Result<(), OperatorError> {
    for (x, mut y) in x.col_iter().zip(y.col_iter_mut()) {
        let image = map(&T::real_form(x));
        (0..y.nrows()).for_each(|i| y[i] = T::entry(&image, i));
    }
    Ok(())
}

pub struct Product {
    order: usize,
    entries: Vec<(usize, usize, f64)>,
}

impl Product {
    pub fn new(matrix: &Symmetric) -> Self {
        Self { order: matrix.order, entries: matrix.entries().collect() }
    }
}

impl<T: Field> FallibleOperator<T> for Product {
    fn dim(&self) -> usize {
        self.order / T::PARTS
    }

    fn try_apply(&self, x: MatRef<T>, y: MatMut<T>) -> Result<(), OperatorError> {
        map_columns(x, y, |x| {
            let mut product = vec![0.0; self.order];
            self.entries.iter().for_each(|&(i, j, value)| product[i] += value * x[j]);
            product
        })
    }
}

/// By a dense LDLᵀ with Bunch and Kaufman's pivots, which is faer's and not the solver's.
pub struct Inverse {
    factors: Lblt<f64>,
    /// The matrix is divided by its largest entry, so that no product of two overflows.
    unit: f64,
}

impl Inverse {
    pub fn new(matrix: &Symmetric) -> Self {
        let array = f64::array(matrix);
        let unit = array.norm_max().max(f64::MIN_POSITIVE);
        Self { factors: (array / unit).lblt(Side::Lower), unit }
    }

    fn solve(&self, b: &[f64]) -> Vec<f64> {
        let x = self.factors.solve(Mat::from_fn(b.len(), 1, |i, _| b[i]));
        x.col(0).iter().map(|x| x / self.unit).collect()
    }

    /// A pivot of order 2 has one eigenvalue of each sign.
    fn negative_eigenvalues(&self) -> usize {
        let (diagonal, below) = (self.factors.B_diag(), self.factors.B_subdiag());
        let is_second = |i: usize| i > 0 && below[i - 1] != 0.0;
        let is_negative = |&i: &usize| is_second(i) || below[i] == 0.0 && diagonal[i] < 0.0;
        (0..diagonal.dim()).filter(is_negative).count()
    }
}

impl<T: Field> FallibleOperator<T> for Inverse {
    fn dim(&self) -> usize {
        self.factors.B_diag().dim() / T::PARTS
    }

    fn try_apply(&self, x: MatRef<T>, y: MatMut<T>) -> Result<(), OperatorError> {
        map_columns(x, y, |b| self.solve(b))
    }
}

/// Solves with A − σB.
pub struct Shifted<'a> {
    pencil: &'a Pencil,
    shift: f64,
    inverse: Inverse,
    has_inertia: bool,
}

impl<'a> Shifted<'a> {
    pub fn new(pencil: &'a Pencil, shift: f64, has_inertia: bool) -> Self {
        Self { pencil, shift, inverse: Inverse::new(&pencil.shifted(shift)), has_inertia }
    }
}

impl<T: Field> ShiftedSolver<T> for Shifted<'_> {
    fn shift(&self) -> f64 {
        self.shift
    }

    fn solve(&self, b: MatRef<T>, x: MatMut<T>) -> Result<(), OperatorError> {
        self.inverse.try_apply(b, x)
    }

    fn count_below(&self, point: f64) -> Result<Option<usize>, OperatorError> {
        let count = || Inverse::new(&self.pencil.shifted(point)).negative_eigenvalues() / T::PARTS;
        Ok(self.has_inertia.then(count))
    }
}

#[test]
fn a_shifted_solver_inverts_and_counts_a_complex_problem() {
    use f2p::num_complex::Complex64;

    let sample = crate::kinds::complex::hermitian(&mut crate::random::Random::new(1), 24).unwrap();
    let x = Mat::from_fn(sample.order(), 2, |i, j| Complex64::new(i as f64, j as f64 + 1.0));
    for (below, pair) in (1..).zip(sample.spectrum.windows(2)) {
        let shift = pair[0].rounded().midpoint(pair[1].rounded());
        let solver: &dyn ShiftedSolver<Complex64> = &Shifted::new(&sample.pencil, shift, true);
        assert_eq!(solver.count_below(shift).unwrap(), Some(below));
        let (matrix, mut b, mut again) = (sample.pencil.shifted(shift), x.clone(), x.clone());
        Product::new(&matrix).try_apply(x.as_ref(), b.as_mut()).unwrap();
        assert!((Complex64::array(&matrix) * &x - &b).norm_max() < 1e-12);
        solver.solve(b.as_ref(), again.as_mut()).unwrap();
        assert!((again - &x).norm_max() < 1e-9);
    }
}
