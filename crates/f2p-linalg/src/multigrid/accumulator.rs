//! Sums of sparse rows, and their computation in parallel.

use std::ops::Range;

use bytemuck::Pod;
use rayon::prelude::*;

use crate::Result;
use crate::stop::Stop;

/// Rows are made in so many parallel tasks, each of which needs accumulators of its own.
const TASKS: usize = 16;

/// A sparse row, in no order.
pub type SparseRow<V> = Vec<(u32, V)>;

/// A sparse row that terms can be added to.
pub struct Accumulator<V> {
    /// One more than each column's place among the entries, or zero.
    places: Vec<u32>,
    entries: SparseRow<V>,
}

impl<V: Pod> Accumulator<V> {
    pub fn new(columns: usize) -> Self {
        Self { places: vec![0; columns], entries: Vec::new() }
    }

    #[inline]
    pub fn at(&mut self, column: usize) -> &mut V {
        let place = &mut self.places[column];
        if *place == 0 {
            self.entries.push((column as u32, V::zeroed()));
            *place = self.entries.len() as u32;
        }
        &mut self.entries[*place as usize - 1].1
    }

    /// The entries so far, which it forgets.
    pub fn drain(&mut self) -> impl Iterator<Item = (u32, V)> {
        self.entries.iter().for_each(|entry| self.places[entry.0 as usize] = 0);
        self.entries.drain(..)
    }
}

/// `row(scratch, i)` for each i in `range`, unless the work is stopped first.
pub fn map_rows<S, R: Send>(
    range: Range<usize>,
    stop: Stop<'_>,
    scratch: impl Fn() -> S + Sync,
    row: impl Fn(&mut S, usize) -> R + Sync,
) -> Result<Vec<R>> {
    let length = range.len().div_ceil(TASKS).max(1);
    let tasks = range.clone().into_par_iter().step_by(length).map(|first| {
        stop.check()?;
        let mut scratch = scratch();
        Ok(Vec::from_iter((first..range.end.min(first + length)).map(|i| row(&mut scratch, i))))
    });
    Ok(tasks.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

/// Lists that are stored end to end.
pub struct Lists<V> {
    starts: Vec<usize>,
    items: Vec<V>,
}

impl<V: Copy> Lists<V> {
    /// So many lists, filled in order from the (list, item) `pairs`, which are read twice.
    pub fn new<I: Iterator<Item = (usize, V)>>(count: usize, pairs: impl Fn() -> I) -> Self {
        let mut starts = vec![0; count + 2];
        pairs().for_each(|pair| starts[pair.0 + 2] += 1);
        (2..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut items = pairs().next().map_or(Vec::new(), |first| vec![first.1; starts[count + 1]]);
        pairs().for_each(|(list, item)| {
            items[starts[list + 1]] = item;
            starts[list + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[V] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}
