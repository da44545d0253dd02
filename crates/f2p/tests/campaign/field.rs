//! Real and complex entries, to and from the real form in which the campaign keeps both.

use f2p::faer::{ColRef, Mat};
use f2p::num_complex::Complex64;
use f2p::sprs::CsMat;
use f2p::{FallibleOperator, Problem, Scalar};

use crate::pencil::Symmetric;

pub trait Field: Scalar + Into<Complex64> {
    /// The real numbers in one entry.
    const PARTS: usize = size_of::<Self>() / size_of::<f64>();

    /// From a vector that has its real part, and then any imaginary part.
    fn entry(real_form: &[f64], i: usize) -> Self;
    fn sparse(real_form: &Symmetric) -> CsMat<Self>;
    fn stored(matrix: &CsMat<Self>) -> f2p::Result<Problem<'static, Self>>;
    fn matrix_free(operator: &dyn FallibleOperator<Self>) -> f2p::Result<Problem<'_, Self>>;

    fn real_form(column: ColRef<Self>) -> Vec<f64> {
        let entries = Vec::<Complex64>::from_iter(column.iter().map(|&x| x.into()));
        (0..Self::PARTS).flat_map(|part| entries.iter().map(move |z| [z.re, z.im][part])).collect()
    }

    fn columns(rows: usize, real_forms: &[Vec<f64>]) -> Mat<Self> {
        Mat::from_fn(rows, real_forms.len(), |i, j| Self::entry(&real_forms[j], i))
    }

    fn array(real_form: &Symmetric) -> Mat<Self> {
        let n = real_form.order / Self::PARTS;
        let mut columns = vec![vec![0.0; real_form.order]; n];
        real_form.entries().filter(|&(_, j, _)| j < n).for_each(|(i, j, x)| columns[j][i] = x);
        Self::columns(n, &columns)
    }
}

impl Field for f64 {
    fn entry(real_form: &[f64], i: usize) -> Self {
        real_form[i]
    }

    fn sparse(real_form: &Symmetric) -> CsMat<Self> {
        real_form.to_sparse()
    }

    fn stored(matrix: &CsMat<Self>) -> f2p::Result<Problem<'static>> {
        Problem::new(matrix)
    }

    fn matrix_free(operator: &dyn FallibleOperator) -> f2p::Result<Problem<'_>> {
        Problem::from_fallible_operator(operator)
    }
}

impl Field for Complex64 {
    fn entry(real_form: &[f64], i: usize) -> Self {
        Self::new(real_form[i], real_form[real_form.len() / 2 + i])
    }

    fn sparse(real_form: &Symmetric) -> CsMat<Self> {
        real_form.to_complex_sparse()
    }

    fn stored(matrix: &CsMat<Self>) -> f2p::Result<Problem<'static, Self>> {
        Problem::hermitian(matrix)
    }

    fn matrix_free(operator: &dyn FallibleOperator<Self>) -> f2p::Result<Problem<'_, Self>> {
        Problem::from_hermitian_operator(operator)
    }
}
