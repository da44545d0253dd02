//! What the factorization needs of real and complex numbers.

use num_complex::Complex64;

use crate::kernel::Row;
use crate::kernel::strip::{Coefficients, ComplexRow, RealRow, STRIP};
use crate::scalar::Number;

pub trait Scalar: Number {
    /// A row of a strip of L.
    type StripRow: Coefficients;

    /// Within √2 of the modulus.
    fn magnitude(self) -> f64;
    fn inverse(self) -> Self;
    fn store(self, row: &mut Self::StripRow, k: usize);
    /// `sum += self·x`, for a panel row of this kind of number.
    fn add_times(self, x: &Row, sum: &mut Row);

    /// The entry across the diagonal from this one.
    #[inline(always)]
    fn mirrored(self, hermitian: bool) -> Self {
        if hermitian { self.conjugated() } else { self }
    }
}

impl Scalar for f64 {
    type StripRow = RealRow;

    #[inline(always)]
    fn magnitude(self) -> f64 {
        self.abs()
    }

    fn inverse(self) -> Self {
        1.0 / self
    }

    #[inline(always)]
    fn store(self, row: &mut RealRow, k: usize) {
        row.0[k] = self;
    }

    #[inline(always)]
    fn add_times(self, x: &Row, sum: &mut Row) {
        sum.add(&x.scaled(self));
    }
}

impl Scalar for Complex64 {
    type StripRow = ComplexRow;

    #[inline(always)]
    fn magnitude(self) -> f64 {
        self.l1_norm()
    }

    fn inverse(self) -> Self {
        self.finv()
    }

    #[inline(always)]
    fn store(self, row: &mut ComplexRow, k: usize) {
        (row.re[k], row.im[k]) = (self.re, self.im);
    }

    #[inline(always)]
    fn add_times(self, x: &Row, sum: &mut Row) {
        for k in 0..STRIP {
            sum.0[k] += self.re * x.0[k] - self.im * x.0[k + STRIP];
            sum.0[k + STRIP] += self.re * x.0[k + STRIP] + self.im * x.0[k];
        }
    }
}
