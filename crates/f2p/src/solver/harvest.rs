//! The pairs found so far, each once, and their assembly into a solution.

use faer::Mat;

use super::frame::Window;
use super::krylov::SMALLEST_ROOM;
use super::ritz::{Pair, Ritz, weighted};
use super::{Frame, Monitor, Shortfall, Solution, Status, Wanted};
use crate::block::append_columns;
use crate::kernel::WIDTH;
use crate::{Error, Result, dense};

/// The largest inner product left between vectors of different slices.
const ORTHOGONALITY: f64 = 1e-10;

/// Pairs at or above `floor` are *active*: later searches are kept orthogonal to them, so a pair on
/// a seam is neither lost nor doubled. Those below are retired, and cost nothing more.
pub(super) struct Harvest<'a> {
    frame: &'a Frame<'a>,
    retired: Vec<Ritz>,
    pub active: Ritz,
    /// It lies in a gap between eigenvalues.
    pub floor: f64,
    pub shortfall: Option<Shortfall>,
    pub certified: bool,
}

impl<'a> Harvest<'a> {
    pub fn new(frame: &'a Frame<'a>) -> Self {
        let active = Ritz::none(frame);
        Self {
            frame,
            retired: Vec::new(),
            active,
            floor: f64::NEG_INFINITY,
            shortfall: None,
            certified: false,
        }
    }

    /// Ascending.
    pub fn pairs(&self) -> impl Iterator<Item = &Pair> {
        self.retired.iter().chain([&self.active]).flat_map(|ritz| &ritz.pairs)
    }

    pub fn count(&self, window: Window) -> usize {
        self.pairs().filter(|pair| window.contains(pair.value)).count()
    }

    /// The pairs below `upper` that belong in the answer.
    pub fn answers_below(&self, upper: f64) -> usize {
        self.pairs().filter(|pair| pair.value < upper && self.place(pair) == Place::Inside).count()
    }

    /// `point`, moved in `direction` (±1) until no eigenvalue is too near for inertia to say on
    /// which side it lies.
    pub fn clear_point(&self, mut point: f64, direction: f64) -> f64 {
        loop {
            let zone = |pair: &Pair| pair.rounding.max(self.frame.margin(point) / 4.0);
            let near = self.pairs().filter(|pair| (pair.value - point).abs() < zone(pair));
            match near.map(|pair| 4.0 * zone(pair)).reduce(f64::max) {
                Some(step) => point += direction * step,
                None => return point,
            }
        }
    }

    /// Retires the pairs below the highest wide gap in `known`, where every eigenvalue has been found.
    pub fn retire(&mut self, known: Window) -> Result<()> {
        let known = Window { lower: known.lower.max(self.floor), ..known };
        let mut points = vec![known.lower];
        points.extend(self.active.values().into_iter().filter(|&value| known.contains(value)));
        points.push(known.upper);
        let wide = (known.width() / (2 * points.len()) as f64).max(self.frame.margin(known.upper));
        if let Some(gap) = points.windows(2).rev().find(|gap| gap[1] - gap[0] >= wide) {
            self.retire_below(gap[0].midpoint(gap[1]))?;
        }
        Ok(())
    }

    fn retire_below(&mut self, floor: f64) -> Result<()> {
        let frame = self.frame;
        self.floor = floor;
        let mut batch = self.active.extract(frame, |pair| pair.value < floor);
        let Some(&lowest) = batch.pairs.first() else { return Ok(()) };
        let worst_error = |ritz: &Ritz| dense::largest(ritz.pairs.iter().map(|pair| pair.error));
        let (error, mut changed) = (worst_error(&batch), false);
        for earlier in &self.retired {
            // Two pairs overlap by at most their residuals over their gap, so distant slices are safe.
            let gap = earlier.pairs.last().map_or(f64::INFINITY, |pair| lowest.value - pair.value);
            if error + worst_error(earlier) > ORTHOGONALITY * gap {
                let overlap = earlier.vectors.gram(&weighted(&frame.problem, &batch.vectors))?;
                if overlap.norm_max() > ORTHOGONALITY {
                    batch.vectors.add_product(&earlier.vectors, 0, overlap.as_ref(), -1.0);
                    changed = true;
                }
            }
        }
        self.retired.push(if changed { Ritz::of(frame, batch.vectors)? } else { batch });
        Ok(())
    }

    /// Refuses at once an answer that could never be held.
    pub fn check_room(&self, pairs: usize, other_bytes: u64) -> Result<u64> {
        let (needed, limit) =
            (self.frame.bytes(pairs).saturating_add(other_bytes), self.frame.options.memory_limit);
        limit.checked_sub(needed).ok_or(Error::Memory {
            what: "holding the eigenvectors",
            needed,
            limit,
        })
    }

    /// The vectors that a search may hold, beside the `expected` answers and `other_bytes`.
    pub fn search_room(&self, expected: usize, other_bytes: u64) -> Result<usize> {
        let least = SMALLEST_ROOM.min(2 * self.frame.problem.dim());
        let spare = self.check_room(expected + least, other_bytes)?;
        Ok((spare / self.frame.bytes(1)).min(1 << 30) as usize + SMALLEST_ROOM)
    }

    fn place(&self, pair: &Pair) -> Place {
        let Window { lower, upper } = self.frame.interval;
        if (pair.value - lower).abs().min((pair.value - upper).abs()) <= pair.rounding {
            if self.frame.options.closed { Place::Inside } else { Place::Boundary }
        } else if lower < pair.value && pair.value < upper {
            Place::Inside
        } else {
            Place::Outside
        }
    }

    pub fn into_solution(mut self, monitor: &Monitor<'_>) -> Result<Solution> {
        self.retire_below(f64::INFINITY)?;
        let (frame, options) = (self.frame, self.frame.options);
        let mut all = Vec::new();
        for (batch, ritz) in self.retired.iter().enumerate() {
            let found = ritz.pairs.iter().enumerate();
            all.extend(found.map(|(column, pair)| {
                (pair.value * frame.unit, *pair, self.place(pair), (batch, column))
            }));
        }
        if frame.unit < 0.0 {
            all.reverse();
        }
        let on_boundary =
            all.iter().filter(|entry| entry.2 == Place::Boundary).map(|entry| entry.0).collect();
        all.retain(|entry| entry.2 == Place::Inside);
        if let Wanted::Largest(count) = options.wanted {
            all.drain(..all.len().saturating_sub(count));
        }
        all.truncate(options.most());

        let residuals = Vec::from_iter(all.iter().map(|entry| entry.1.residual));
        let residual = dense::largest(residuals.iter().copied());
        let shortfall = self
            .shortfall
            .or((residual > options.tolerance).then_some(Shortfall::Accuracy { residual }));
        let columns = Vec::from_iter(all.iter().map(|entry| entry.3));
        Ok(Solution {
            eigenvalues: all.iter().map(|entry| entry.0).collect(),
            eigenvectors: gather_vectors(frame, self.retired, &columns),
            residuals,
            on_boundary,
            certified: self.certified && shortfall.is_none(),
            status: shortfall.map_or(Status::Complete, Status::Partial),
            method: options.method,
            engine: monitor.engine.get(),
            work: monitor.work(),
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Inside,
    Boundary,
    Outside,
}

/// Copies the (batch, column) vectors into one matrix, freeing each batch as it is done.
fn gather_vectors(
    frame: &Frame<'_>,
    mut batches: Vec<Ritz>,
    columns: &[(usize, usize)],
) -> Mat<f64> {
    let mut matrix = Mat::with_capacity(frame.problem.dim(), columns.len());
    matrix.resize_with(frame.problem.dim(), 0, |_, _| 0.0);
    for run in columns.chunk_by(|a, b| a.0 == b.0) {
        let batch = std::mem::replace(&mut batches[run[0].0], Ritz::none(frame));
        for group in run.chunks(WIDTH) {
            let mut panel =
                batch.vectors.select(&Vec::from_iter(group.iter().map(|entry| entry.1)));
            panel.scale_columns(&vec![frame.vector_unit; group.len()]);
            append_columns(&mut matrix, &panel.panels()[0], group.len());
        }
    }
    matrix
}
