//! Entries in any order to compressed rows, in parallel.
//!
//! Scattering entries straight to their rows misses the cache at every step. So each batch is first
//! grouped by band of rows, and then each band is assembled alone. Duplicates add up in file order,
//! so the result does not depend on the thread count.

use rayon::prelude::*;
use sprs::CsMat;

use crate::error::Fault;

/// One entry, with 0-based indices that its reader has checked against the shape.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// A matrix without stored zeros, and how many entries were added to an earlier one.
pub struct Assembled {
    pub matrix: CsMat<f64>,
    pub duplicates: usize,
}

const MAX_BANDS: usize = 512;

/// Builds the matrix. With `mirror`, each off-diagonal entry times that sign is also put across
/// the diagonal.
pub fn assemble(
    (rows, columns): (usize, usize),
    batches: Vec<Vec<Entry>>,
    mirror: Option<f64>,
) -> Result<Assembled, Fault> {
    let band_rows = rows.div_ceil(MAX_BANDS).next_power_of_two();
    let bands = rows.div_ceil(band_rows);
    let batches: Vec<Banded> = batches
        .into_par_iter()
        .map(|batch| Banded::new(&batch, mirror, band_rows.ilog2(), bands))
        .collect();
    let sizes: Vec<usize> =
        (0..bands).map(|band| batches.iter().map(|batch| batch.band(band).len()).sum()).collect();

    let total = sizes.iter().sum();
    let (mut starts, mut indices, mut values) =
        (vec![0; rows + 1], vec![0; total], vec![0.0; total]);
    let (mut indices_left, mut values_left) = (&mut indices[..], &mut values[..]);
    let outputs: Vec<Output> = (starts[1..].chunks_mut(band_rows).zip(&sizes))
        .map(|(lengths, &size)| Output {
            lengths,
            indices: indices_left.split_off_mut(..size).unwrap_or_default(),
            values: values_left.split_off_mut(..size).unwrap_or_default(),
        })
        .collect();
    let filled: Vec<Filled> = (outputs.into_par_iter().enumerate())
        .map_init(Vec::new, |scratch, (band, output)| {
            let parts = batches.iter().map(|batch| batch.band(band));
            output.fill(parts, band * band_rows, mirror.is_some(), scratch)
        })
        .collect::<Result<_, _>>()?;

    // Close the gaps that duplicates and zeros left at the end of each band.
    let (mut from, mut to) = (0, 0);
    for (band, size) in filled.iter().zip(sizes) {
        if from != to {
            indices.copy_within(from..from + band.kept, to);
            values.copy_within(from..from + band.kept, to);
        }
        (from, to) = (from + size, to + band.kept);
    }
    indices.truncate(to);
    values.truncate(to);
    for row in 0..rows {
        starts[row + 1] += starts[row];
    }
    // Both the check and giving the memory back take a while.
    let (matrix, ()) =
        rayon::join(|| CsMat::try_new((rows, columns), starts, indices, values), || drop(batches));
    let matrix = matrix.map_err(|(.., error)| Fault::invalid(error.to_string()))?;
    Ok(Assembled { matrix, duplicates: filled.iter().map(|band| band.duplicates).sum() })
}

/// A batch whose entries are grouped by band, in their original order within each.
struct Banded {
    entries: Vec<Entry>,
    starts: Vec<usize>,
}

impl Banded {
    fn new(batch: &[Entry], mirror: Option<f64>, shift: u32, bands: usize) -> Self {
        let band_of = |entry: Entry| (entry.row >> shift) as usize;
        let mut starts = vec![0; bands + 2];
        visit(batch, mirror, |entry| starts[band_of(entry) + 2] += 1);
        for band in 2..starts.len() {
            starts[band] += starts[band - 1];
        }
        let mut entries = vec![Entry::default(); starts[bands + 1]];
        visit(batch, mirror, |entry| {
            let next = &mut starts[band_of(entry) + 1];
            entries[*next] = entry;
            *next += 1;
        });
        Self { entries, starts }
    }

    fn band(&self, band: usize) -> &[Entry] {
        &self.entries[self.starts[band]..self.starts[band + 1]]
    }
}

fn visit(batch: &[Entry], mirror: Option<f64>, mut action: impl FnMut(Entry)) {
    for &entry in batch {
        action(entry);
        if let Some(sign) = mirror.filter(|_| entry.row != entry.column) {
            action(Entry { row: entry.column, column: entry.row, value: sign * entry.value });
        }
    }
}

/// One band's share of the result.
struct Output<'a> {
    lengths: &'a mut [usize],
    indices: &'a mut [usize],
    values: &'a mut [f64],
}

struct Filled {
    kept: usize,
    duplicates: usize,
}

impl Output<'_> {
    fn fill<'a>(
        self,
        parts: impl Iterator<Item = &'a [Entry]> + Clone,
        first_row: usize,
        mirrored: bool,
        scratch: &mut Vec<(u32, f64)>,
    ) -> Result<Filled, Fault> {
        // `lengths` serves as the rows' cursors until the rows are final.
        let cursors = self.lengths;
        parts.clone().flatten().for_each(|entry| cursors[entry.row as usize - first_row] += 1);
        let mut total = 0;
        for cursor in cursors.iter_mut() {
            total += std::mem::replace(cursor, total);
        }
        scratch.resize(total, (0, 0.0));
        parts.flatten().for_each(|entry| {
            let cursor = &mut cursors[entry.row as usize - first_row];
            scratch[*cursor] = (entry.column, entry.value);
            *cursor += 1;
        });

        let (mut start, mut kept, mut duplicates) = (0, 0, 0);
        for (row, cursor) in (first_row..).zip(cursors) {
            let entries = &mut scratch[start..*cursor];
            entries.sort_by_key(|&(column, _)| column);
            let kept_before = kept;
            for run in entries.chunk_by(|a, b| a.0 == b.0) {
                let (column, value) = (run[0].0 as usize, run.iter().map(|e| e.1).sum::<f64>());
                if !value.is_finite() {
                    return Err(Fault::invalid(format!(
                        "entry ({}, {}) is {value}, and every entry must be finite",
                        row + 1,
                        column + 1
                    )));
                }
                if !mirrored || column <= row {
                    duplicates += run.len() - 1;
                }
                if value != 0.0 {
                    (self.indices[kept], self.values[kept]) = (column, value);
                    kept += 1;
                }
            }
            start = std::mem::replace(cursor, kept - kept_before);
        }
        Ok(Filled { kept, duplicates })
    }
}
