//! The two kinds of entry that a problem can have.

use num_complex::Complex64;

/// The entries of a [`Problem`](crate::Problem): `f64`, or `Complex64` for a Hermitian matrix. No
/// other type can implement it.
pub trait Scalar: Number {}

impl Scalar for f64 {}
impl Scalar for Complex64 {}

pub use sealed::Number;

mod sealed {
    use std::ops::{Add, Mul, Neg, Sub};

    use num_complex::Complex64;

    /// What generic code needs of real and complex numbers.
    pub trait Number:
        faer::traits::ComplexField<Real = f64>
        + crate::dense::Routines
        + crate::problem::Acts
        + bytemuck::Pod
        + Send
        + Sync
        + From<f64>
        + Add<Output = Self>
        + Sub<Output = Self>
        + Mul<Output = Self>
        + Neg<Output = Self>
    {
        /// A real number keeps only the real part.
        fn from_complex(z: Complex64) -> Self;

        fn to_complex(self) -> Complex64;

        #[inline(always)]
        fn real_part(self) -> f64 {
            self.to_complex().re
        }

        #[inline(always)]
        fn conjugated(self) -> Self {
            Self::from_complex(self.to_complex().conj())
        }

        #[inline(always)]
        fn times(self, factor: f64) -> Self {
            Self::from_complex(self.to_complex().scale(factor))
        }
    }

    impl Number for f64 {
        #[inline(always)]
        fn from_complex(z: Complex64) -> Self {
            z.re
        }

        #[inline(always)]
        fn to_complex(self) -> Complex64 {
            self.into()
        }
    }

    impl Number for Complex64 {
        #[inline(always)]
        fn from_complex(z: Complex64) -> Self {
            z
        }

        #[inline(always)]
        fn to_complex(self) -> Complex64 {
            self
        }
    }
}

/// Evaluates `$body` with `$T` as `Complex64` if `$complex`, and otherwise as `f64`.
#[doc(hidden)]
#[macro_export]
macro_rules! with_number {
    ($complex:expr, $T:ident => $body:expr) => {
        if $complex {
            type $T = num_complex::Complex64;
            $body
        } else {
            type $T = f64;
            $body
        }
    };
}

pub use crate::with_number;
