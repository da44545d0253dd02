//! Zeroed storage that asks for huge pages when it is large.
//!
//! Fronts and Krylov blocks are allocated and dropped by the gigabyte; on small pages the faults
//! cost as much as the arithmetic.

use std::hint::black_box;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use memmap2::MmapMut;
use rayon::prelude::*;

use crate::stop::Stop;

const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

#[derive(Debug)]
pub enum Buffer<T> {
    Heap(Vec<T>),
    Mapped(MmapMut, Range<usize>),
}

impl<T: Pod> Buffer<T> {
    pub fn zeros(len: usize) -> Self {
        Self::zeros_until(len, Stop::default())
    }

    /// The same, but it takes no more memory from the system once told to `stop`.
    pub fn zeros_until(len: usize, stop: Stop<'_>) -> Self {
        let mapped = Self::mapped(len.saturating_mul(size_of::<T>()));
        let mut buffer = mapped.unwrap_or_else(|| Self::Heap(bytemuck::zeroed_vec(len)));
        // A fresh page that is read before it is written faults twice, and interrupts every thread.
        let touch =
            |bytes: &mut [u8]| bytes.iter_mut().step_by(PAGE).for_each(|byte| *byte = black_box(0));
        let pieces = bytemuck::cast_slice_mut(&mut buffer).par_chunks_mut(2 * HUGE_PAGE);
        pieces.filter(|piece| piece.len() < HUGE_PAGE || stop.check().is_ok()).for_each(touch);
        buffer
    }

    fn mapped(bytes: usize) -> Option<Self> {
        if bytes < HUGE_PAGE || !cfg!(target_os = "linux") {
            return None;
        }
        let map = MmapMut::map_anon(bytes.checked_add(HUGE_PAGE)?).ok()?;
        let start = map.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        // Advice only: without it the memory is the same, and slower to touch.
        #[cfg(target_os = "linux")]
        let _ = map.advise_range(memmap2::Advice::HugePage, start, bytes);
        Some(Self::Mapped(map, start..start + bytes))
    }
}

impl<T: Pod> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(items) => items,
            Self::Mapped(map, used) => bytemuck::cast_slice(&map[used.clone()]),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(items) => items,
            Self::Mapped(map, used) => bytemuck::cast_slice_mut(&mut map[used.clone()]),
        }
    }
}
