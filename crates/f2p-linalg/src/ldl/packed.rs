//! A front's columns of L, stored in the order that the triangular solves read them.
//!
//! Strips of eight columns form groups. A group's *head* (the rows down to the end of its
//! triangle) comes first, strip by strip; the rows below follow in chunks, each strip by strip.
//! Entries are negated, so that substitution only adds.

use std::ops::Range;

use pulp::WithSimd;
use rayon::prelude::*;

use super::operand::{Operand, Strips};
use super::pivoting::Columns;
use super::scalar::Scalar;
use crate::Simd;
use crate::kernel::Buffer;
use crate::kernel::strip::STRIP;

/// Strips in a group: their tiles and one chunk of rows fill the first-level cache.
const GROUP: usize = 12;
const CHUNK_ROWS: usize = 128;
const TASK_ROWS: usize = 4 * CHUNK_ROWS;

/// Strip rows that store `pivots` columns of a front of this `height`.
pub(super) fn length(pivots: usize, height: usize) -> usize {
    let strips = pivots.div_ceil(STRIP);
    strips * padded_height(pivots, height) - STRIP * strips * strips.saturating_sub(1) / 2
}

/// Every strip has a whole triangle at its head.
fn padded_height(pivots: usize, height: usize) -> usize {
    height.max(pivots.next_multiple_of(STRIP))
}

pub(super) struct Packed<T: Scalar> {
    strips: usize,
    /// Rows that a solve's work space needs.
    pub height: usize,
    rows: Buffer<T::StripRow>,
}

#[derive(Clone, Copy)]
struct Group {
    /// The first pivot, and so the first row.
    top: usize,
    strips: usize,
    head_rows: usize,
    tail_rows: usize,
    /// Where its strip rows start.
    offset: usize,
}

impl Group {
    fn head_length(self) -> usize {
        length(self.strips * STRIP, self.head_rows)
    }

    /// Where the head of `strip` lies among the group's strip rows.
    fn head_of(self, strip: usize) -> Range<usize> {
        length(strip * STRIP, self.head_rows)..length((strip + 1) * STRIP, self.head_rows)
    }

    fn range(self) -> Range<usize> {
        self.offset..self.offset + self.head_length() + self.strips * self.tail_rows
    }
}

fn groups(strips: usize, height: usize) -> impl DoubleEndedIterator<Item = Group> {
    (0..strips).step_by(GROUP).map(move |first| {
        let (top, strips) = (first * STRIP, GROUP.min(strips - first));
        let head_rows = if height - top <= 2 * CHUNK_ROWS { height - top } else { strips * STRIP };
        Group {
            top,
            strips,
            head_rows,
            tail_rows: height - top - head_rows,
            offset: length(top, height),
        }
    })
}

impl<T: Scalar> Packed<T> {
    pub fn new(columns: &Columns<T>) -> Self {
        let pivots = columns.pivots.len();
        let (strips, height) = (pivots.div_ceil(STRIP), padded_height(pivots, columns.height));
        let mut rows = Buffer::zeros(length(pivots, columns.height));
        let copy = |first_column: usize, first_row: usize, out: &mut [T::StripRow]| {
            for (k, j) in (first_column..pivots.min(first_column + STRIP)).enumerate() {
                let start = first_row.max(j + 1);
                let column = &columns.values[j * columns.stride..][start..columns.height];
                out[start - first_row..]
                    .iter_mut()
                    .zip(column)
                    .for_each(|(row, &x)| (-x).store(row, k));
            }
        };
        let mut rest = &mut rows[..];
        let parts = groups(strips, height)
            .filter_map(|group| Some((group, rest.split_off_mut(..group.range().len())?)));
        Vec::from_iter(parts).into_par_iter().for_each(|(group, out)| {
            let (head, tail) = out.split_at_mut(group.head_length());
            let first_column = |strip: usize| group.top + strip * STRIP;
            (0..group.strips)
                .for_each(|s| copy(first_column(s), first_column(s), &mut head[group.head_of(s)]));
            for (c, chunk) in tail.chunks_mut(group.strips * CHUNK_ROWS).enumerate() {
                let first_row = group.top + group.head_rows + c * CHUNK_ROWS;
                let pieces = chunk.chunks_mut(chunk.len() / group.strips);
                pieces.enumerate().for_each(|(s, out)| copy(first_column(s), first_row, out));
            }
        });
        Self { strips, height, rows }
    }

    /// Applies L⁻¹ to the front's `work` rows.
    pub fn forward<R: Operand<T>>(&self, simd: Simd, work: &mut [R]) {
        for group in groups(self.strips, self.height) {
            let (head, tail) = self.rows[group.range()].split_at(group.head_length());
            let (work_head, work_tail) = work[group.top..].split_at_mut(group.head_rows);
            simd.run(Sweep::HeadDown { group, head, work: work_head });
            if !tail.is_empty() {
                let tiles = &work_head.as_chunks().0[..group.strips];
                let tasks = tail
                    .par_chunks(group.strips * TASK_ROWS)
                    .zip(work_tail.par_chunks_mut(TASK_ROWS));
                tasks.for_each(|(tail, work)| simd.run(Sweep::TailDown { tail, tiles, work }));
            }
        }
    }

    /// Applies L⁻ᵀ to the front's `work` rows.
    pub fn backward<R: Operand<T>>(&self, simd: Simd, work: &mut [R]) {
        for group in groups(self.strips, self.height).rev() {
            let (head, tail) = self.rows[group.range()].split_at(group.head_length());
            let (work_head, work_tail) = work[group.top..].split_at_mut(group.head_rows);
            if !tail.is_empty() {
                let tasks =
                    tail.par_chunks(group.strips * TASK_ROWS).zip(work_tail.par_chunks(TASK_ROWS));
                let sums = tasks.map(|(tail, work)| {
                    let mut tiles = vec![[R::zeroed(); STRIP]; group.strips];
                    simd.run(Sweep::TailUp { tail, tiles: &mut tiles, work });
                    tiles
                });
                for tiles in sums.collect::<Vec<_>>() {
                    work_head
                        .iter_mut()
                        .zip(tiles.as_flattened())
                        .for_each(|(row, sum)| row.add(sum));
                }
            }
            simd.run(Sweep::HeadUp { group, head, work: work_head });
        }
    }
}

/// Where to ask memory for rows while `strip` is read in storage order.
fn ahead<C>(strip: &[C]) -> *const C {
    strip.as_ptr().wrapping_add(48)
}

enum Sweep<'a, C, R> {
    HeadDown { group: Group, head: &'a [C], work: &'a mut [R] },
    HeadUp { group: Group, head: &'a [C], work: &'a mut [R] },
    TailDown { tail: &'a [C], tiles: &'a [[R; STRIP]], work: &'a mut [R] },
    TailUp { tail: &'a [C], tiles: &'a mut [[R; STRIP]], work: &'a [R] },
}

impl<C, R: Strips<C>> WithSimd for Sweep<'_, C, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) {
        match self {
            Self::HeadDown { group, head, work } => {
                for s in 0..group.strips {
                    let parts = head[group.head_of(s)]
                        .split_first_chunk()
                        .zip(work[s * STRIP..].split_first_chunk_mut());
                    if let Some(((triangle, strip), (tile, below))) = parts {
                        R::substitute_down(simd, triangle, tile);
                        R::spread(simd, strip, ahead(strip), tile, below);
                    }
                }
            }
            Self::HeadUp { group, head, work } => {
                for s in (0..group.strips).rev() {
                    let parts = head[group.head_of(s)]
                        .split_first_chunk()
                        .zip(work[s * STRIP..].split_first_chunk_mut());
                    if let Some(((triangle, strip), (tile, below))) = parts {
                        // These strips are read in reverse order.
                        let before = triangle.as_ptr().wrapping_sub(strip.len() + 2 * STRIP);
                        R::gather(simd, strip, before, below, tile);
                        R::substitute_up(simd, triangle, tile);
                    }
                }
            }
            Self::TailDown { tail, tiles, work } => {
                for (chunk, work) in
                    tail.chunks(tiles.len() * CHUNK_ROWS).zip(work.chunks_mut(CHUNK_ROWS))
                {
                    for (strip, tile) in chunk.chunks(work.len()).zip(tiles) {
                        R::spread(simd, strip, ahead(strip), tile, work);
                    }
                }
            }
            Self::TailUp { tail, tiles, work } => {
                for (chunk, work) in
                    tail.chunks(tiles.len() * CHUNK_ROWS).zip(work.chunks(CHUNK_ROWS))
                {
                    for (strip, tile) in chunk.chunks(work.len()).zip(&mut *tiles) {
                        R::gather(simd, strip, ahead(strip), work, tile);
                    }
                }
            }
        }
    }
}
