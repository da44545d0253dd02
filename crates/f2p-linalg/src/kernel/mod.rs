//! The innermost loops, written once and compiled for each instruction set.
//!
//! Every dense operand is a *panel*: sixteen columns stored row by row, so that one matrix entry
//! meets two cache lines of useful data. A search for a few pairs uses [`narrow`] panels instead.

mod buffer;
pub mod narrow;
pub mod product;
pub mod single;
pub mod strip;

pub use buffer::Buffer;

use bytemuck::{Pod, Zeroable};

/// Columns in a panel.
pub const WIDTH: usize = 16;

/// Evaluates `$body` with the constant `$L` as the number of lanes: 2, 4, 8 or 16.
macro_rules! with_lanes {
    ($lanes:expr, $L:ident => $body:expr) => {
        with_lanes!(@ $lanes, $L, $body, 2 4 8)
    };
    (@ $lanes:expr, $L:ident, $body:expr, $($narrow:literal)*) => {
        match $lanes {
            $($narrow => { const $L: usize = $narrow; $body })*
            _ => { const $L: usize = crate::kernel::WIDTH; $body }
        }
    };
}

pub(crate) use with_lanes;

/// One row of a panel: sixteen reals. In a factor's complex solves they are eight real parts
/// followed by eight imaginary parts.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Row(pub [f64; WIDTH]);

impl Row {
    pub const ZERO: Self = Self([0.0; WIDTH]);

    #[inline(always)]
    pub fn scaled(&self, factor: f64) -> Self {
        Self(self.0.map(|x| x * factor))
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        for (x, y) in self.0.iter_mut().zip(&other.0) {
            *x += y;
        }
    }

    #[inline(always)]
    fn vectors<S: pulp::Simd>(&self) -> &[S::f64s] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    #[inline(always)]
    fn vectors_mut<S: pulp::Simd>(&mut self) -> &mut [S::f64s] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }
}

/// Sixteen columns or fewer, row by row.
pub type Panel = Buffer<Row>;

/// The rows of a panel that has `L` lanes.
#[inline(always)]
pub fn rows<const L: usize>(panel: &[Row]) -> &[[f64; L]] {
    bytemuck::cast_slice(panel)
}

#[inline(always)]
pub fn rows_mut<const L: usize>(panel: &mut [Row]) -> &mut [[f64; L]] {
    bytemuck::cast_slice_mut(panel)
}

/// The instruction set that the sparse and tall-block kernels use.
///
/// ```
/// assert_eq!("portable".parse::<f2p::Simd>()?.name(), "portable");
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Simd(pulp::Arch);

impl Simd {
    /// The widest that this processor has: AVX-512, AVX2 or NEON.
    pub fn detect() -> Self {
        Self(pulp::Arch::new())
    }

    /// Plain arithmetic that runs anywhere.
    pub fn portable() -> Self {
        Self(pulp::Arch::Scalar)
    }

    /// `avx512`, `avx2`, `neon` or `portable`.
    pub fn name(self) -> &'static str {
        struct Lanes;
        impl pulp::WithSimd for Lanes {
            type Output = usize;
            fn with_simd<S: pulp::Simd>(self, _: S) -> usize {
                S::F64_LANES
            }
        }
        match self.run(Lanes) {
            8 => "avx512",
            4 => "avx2",
            2 if cfg!(target_arch = "aarch64") => "neon",
            _ => "portable",
        }
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn run<K: pulp::WithSimd>(self, kernel: K) -> K::Output {
        self.0.dispatch(kernel)
    }

    /// Every instruction set that this processor can run.
    #[cfg(test)]
    #[doc(hidden)]
    pub fn available() -> Vec<Self> {
        #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
        let mut sets = vec![Self::portable(), Self::detect()];
        #[cfg(target_arch = "x86_64")]
        sets.extend(pulp::x86::V3::try_new().map(|v3| Self(pulp::Arch::V3(v3))));
        sets
    }
}

/// Reads `portable`, or `auto` or nothing for the widest available.
impl std::str::FromStr for Simd {
    type Err = crate::Error;

    fn from_str(text: &str) -> crate::Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "portable" => Ok(Self::portable()),
            "auto" | "" => Ok(Self::detect()),
            _ => Err(crate::Error::Parameter {
                name: "the instruction set",
                requirement: format!("must be auto or portable, not {text:?}"),
            }),
        }
    }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
#[allow(unsafe_code, unused_unsafe, unused_variables)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that never faults, and every x86-64 processor has SSE.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
}

/// Asks for as much as `items` holds, further on in the array that it is a part of. The processor's own
/// prefetcher stops at the end of each page.
#[inline(always)]
pub fn prefetch_run<T>(items: &[T]) {
    const ITEMS_AHEAD: usize = 512;
    const LINE: usize = 64;
    let ahead = items.as_ptr().wrapping_add(ITEMS_AHEAD).cast::<u8>();
    (0..size_of_val(items)).step_by(LINE).for_each(|offset| prefetch(ahead.wrapping_add(offset)));
}
