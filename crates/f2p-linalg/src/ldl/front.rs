//! Assembling a front from the matrix and its children, and what it hands to its parent.

use std::ops::Range;

use faer::MatMut;
use rayon::prelude::*;

use super::pivoting::{BLOCK, Columns, subtract_update};
use super::scalar::Scalar;
use crate::Result;
use crate::kernel::Buffer;
use crate::stop::Stop;

/// The Schur complement that a front leaves: its delayed columns, then the rows it updates.
pub(super) struct Contribution<T> {
    /// The delayed unknowns, as steps of the order.
    pub delayed: Vec<u32>,
    /// Their columns, each of the complement's full height.
    delayed_columns: Vec<T>,
    updated: usize,
    /// The rest, [`BLOCK`] columns at a time, each block from its diagonal down.
    blocks: Vec<Buffer<T>>,
}

/// A child's contribution, and the row of this front that each of its rows goes to.
pub(super) struct Child<T> {
    pub contribution: Contribution<T>,
    pub rows: Vec<u32>,
}

impl<T: Scalar> Child<T> {
    /// Adds this child's share of the front's columns `range` to `target`, which holds those
    /// columns `stride` apart, from the front's row `top` down.
    fn add_to(&self, range: Range<usize>, top: usize, stride: usize, target: &mut [T]) {
        let Contribution { delayed, updated, blocks, .. } = &self.contribution;
        // Unlike the delayed rows, these ascend, so their lower triangle stays lower.
        let rows = &self.rows[delayed.len()..];
        let [first, end] =
            [range.start, range.end].map(|edge| rows.partition_point(|&row| (row as usize) < edge));
        for j in first..end {
            let (block, within) = (j / BLOCK, j % BLOCK);
            let source = &blocks[block][within * (updated - block * BLOCK) + within..];
            let column = &mut target[(rows[j] as usize - range.start) * stride..];
            for (&row, &value) in rows[j..].iter().zip(source) {
                let entry = &mut column[row as usize - top];
                *entry += value;
            }
        }
    }
}

/// Adds the children's contributions to the fully summed columns.
pub(super) fn assemble<T: Scalar>(columns: &mut Columns<T>, children: &[Child<T>]) {
    let (stride, hermitian) = (columns.stride, columns.hermitian);
    columns.values.par_chunks_mut(BLOCK * stride).enumerate().for_each(|(block, values)| {
        let range = block * BLOCK..block * BLOCK + values.len() / stride;
        children.iter().for_each(|child| child.add_to(range.clone(), 0, stride, values));
    });
    let values: &mut [T] = &mut columns.values;
    for Child { contribution, rows } in children {
        for (j, source) in contribution.delayed_columns.chunks(rows.len().max(1)).enumerate() {
            for (&row, &value) in rows[j..].iter().zip(&source[j..]) {
                let entry =
                    &mut values[row.max(rows[j]) as usize + row.min(rows[j]) as usize * stride];
                *entry += value.mirrored(hermitian && row < rows[j]);
            }
        }
    }
}

/// The Schur complement of the factored `columns`. Each block is assembled just before its
/// product, while it is in cache.
pub(super) fn complement<T: Scalar>(
    columns: &Columns<T>,
    children: &[Child<T>],
    delayed: Vec<u32>,
    stop: Stop<'_>,
) -> Result<Contribution<T>> {
    let (height, eliminated, view) = (columns.height, columns.pivots.len(), columns.view());
    let tops = (columns.width..height).into_par_iter().step_by(BLOCK).with_max_len(1);
    let blocks = tops.map(|top| {
        stop.check()?;
        let (rows, width) = (height - top, BLOCK.min(height - top));
        let mut block = Buffer::zeros(rows * width);
        children.iter().for_each(|child| child.add_to(top..top + width, top, rows, &mut block));
        if eliminated > 0 {
            let target = MatMut::from_column_major_slice_mut(&mut block, rows, width);
            subtract_update(
                target,
                view.submatrix(top, 0, rows, eliminated),
                &columns.pivots,
                columns.hermitian,
            );
        }
        Ok(block)
    });
    let delayed_columns =
        (eliminated..columns.width).flat_map(|j| (eliminated..height).map(move |i| view[(i, j)]));
    Ok(Contribution {
        delayed,
        delayed_columns: delayed_columns.collect(),
        updated: height - columns.width,
        blocks: blocks.collect::<Vec<_>>().into_iter().collect::<Result<_>>()?,
    })
}
