//! FEAST's four types of entry. The solver computes in double precision for all of them.

use f2p::num_complex::{Complex32, Complex64};

use crate::matrix::Entry;

pub trait Element: Copy + Send + Sync {
    type Real: Element<Wide = f64>;
    type Wide: Entry;
    const IS_SINGLE: bool;

    fn widened(self) -> Self::Wide;
    fn rounded(wide: Self::Wide) -> Self;
}

macro_rules! element {
    ($type:ty, $real:ty, $wide:ty, $widen:expr, $round:expr) => {
        impl Element for $type {
            type Real = $real;
            type Wide = $wide;
            const IS_SINGLE: bool = size_of::<$real>() == size_of::<f32>();

            fn widened(self) -> $wide {
                $widen(self)
            }
            fn rounded(wide: $wide) -> Self {
                $round(wide)
            }
        }
    };
}

element!(f64, f64, f64, std::convert::identity, std::convert::identity);
element!(Complex64, f64, Complex64, std::convert::identity, std::convert::identity);
element!(f32, f32, f64, f64::from, |x| x as f32);
element!(
    Complex32,
    f32,
    Complex64,
    |z: Complex32| Complex64::new(z.re.into(), z.im.into()),
    |z: Complex64| Complex32::new(z.re as f32, z.im as f32)
);
