//! From the entries a file lists to the matrix it means.

use super::Parsed;
use crate::assemble::{Assembled, Entry, assemble};
use crate::error::Fault;
use crate::limits;
use crate::symmetry::{self, Symmetry};

/// A good size for a batch: its share of the assembly stays in the cache.
pub const BATCH_ENTRIES: usize = 1 << 15;

/// What a file's header says about the entries it leaves out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    General,
    Symmetric,
    Skew,
}

/// The lines of the first entries below and above the diagonal.
#[derive(Clone, Copy, Default)]
pub struct Sides {
    pub lower: Option<u64>,
    pub upper: Option<u64>,
}

impl Sides {
    #[inline]
    pub fn record(&mut self, entry: &Entry, line: u64) {
        if self.lower.is_none() && entry.row > entry.column {
            self.lower = Some(line);
        }
        if self.upper.is_none() && entry.row < entry.column {
            self.upper = Some(line);
        }
    }
}

/// Checks a declared size, before the entries are read.
pub fn check_shape(
    rows: u64,
    columns: u64,
    entries: u64,
    storage: Storage,
) -> Result<(usize, usize), Fault> {
    if rows == 0 || columns == 0 {
        return Err(Fault::invalid(format!("the matrix is empty ({rows} x {columns})")));
    }
    if storage != Storage::General && rows != columns {
        return Err(Fault::invalid(format!(
            "the header declares a symmetry, but the matrix is not square ({rows} x {columns})"
        )));
    }
    limits::check_size(rows, columns, entries)?;
    if storage != Storage::General {
        let what = format!("{entries} entries and their mirrors");
        limits::check_memory(2 * limits::MEMORY_PER_ENTRY * entries, &what)?;
    }
    Ok((rows as usize, columns as usize))
}

/// Assembles a matrix that lists all its entries.
pub fn general(shape: (usize, usize), batches: Vec<Vec<Entry>>) -> Result<Parsed, Fault> {
    Ok(parsed(assemble(shape, batches, None)?, false))
}

/// Assembles the matrix, adding the triangle that the file leaves out.
pub fn complete(
    shape: (usize, usize),
    batches: Vec<Vec<Entry>>,
    storage: Storage,
    sides: Sides,
) -> Result<Parsed, Fault> {
    let sign = match storage {
        Storage::General => return general(shape, batches),
        Storage::Symmetric => 1.0,
        Storage::Skew => -1.0,
    };
    if let (Some(lower), Some(upper)) = (sides.lower, sides.upper) {
        let mut listed = general(shape, batches.clone())?;
        let matrix = &listed.matrix;
        let twice = matrix.iter().find(|&(_, (i, j))| i < j && matrix.get(j, i).is_some());
        // If no pair is listed twice, each entry stands for its mirror as usual.
        if let Some((_, (i, j))) = twice {
            if let Symmetry::Broken(worst) = symmetry::classify(matrix, sign) {
                let cause = format!(
                    "a file with a declared symmetry lists one triangle, but from here on this one \
                     has both (such as ({0}, {1}) and ({1}, {0})) and they disagree: {worst}; \
                     keep one triangle, or declare the file `general`",
                    i + 1,
                    j + 1
                );
                return Err(Fault::on_line(lower.max(upper), cause));
            }
            let note = "the file declares a symmetry but lists both triangles; they agree, so each \
                        entry is taken once, not doubled";
            listed.notes.push(note.into());
            return Ok(listed);
        }
    }
    Ok(parsed(assemble(shape, batches, Some(sign))?, storage == Storage::Symmetric))
}

fn parsed(Assembled { matrix, duplicates }: Assembled, known_symmetric: bool) -> Parsed {
    let note = (duplicates > 0).then(|| {
        format!("duplicate entries were added up ({duplicates} beyond the first of each)")
    });
    Parsed { matrix, notes: note.into_iter().collect(), known_symmetric, author: None }
}
