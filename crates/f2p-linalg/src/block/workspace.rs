//! Panels that a solve uses again, since a fresh page costs more than the arithmetic on it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::TASK_ROWS;
use crate::kernel::{Panel, Row};

/// When a new panel must be made, only so many spare ones of other lengths are kept. So the spare
/// panels add little to the peak of memory.
const SPARE_PANELS: usize = 2;

/// The spare panels of the blocks that share it. The default keeps none.
#[derive(Clone, Default)]
pub struct Workspace(Option<Arc<Mutex<Vec<Panel>>>>);

impl Workspace {
    pub fn new() -> Self {
        Self(Some(Arc::default()))
    }

    /// Frees the spare panels, before something else needs the memory.
    pub fn release(&self) {
        self.spare().iter_mut().for_each(|spare| spare.clear());
    }

    fn spare(&self) -> Option<MutexGuard<'_, Vec<Panel>>> {
        Some(self.0.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The latest spare panel of this length, which is the likeliest to be in cache.
    fn take(&self, length: usize) -> Option<Panel> {
        let mut spare = self.spare()?;
        let found = spare.iter().rposition(|panel| panel.len() == length);
        if found.is_none() {
            let excess = spare.len().saturating_sub(SPARE_PANELS);
            spare.drain(..excess);
        }
        Some(spare.remove(found?))
    }

    pub(super) fn zeros(&self, length: usize) -> Panel {
        let Some(mut panel) = self.take(length) else { return Panel::zeros(length) };
        panel.par_chunks_mut(TASK_ROWS).for_each(|rows| rows.fill(Row::ZERO));
        panel
    }

    /// Only its last row, which may be partly padding, is sure to be zero.
    pub(super) fn uncleared(&self, length: usize) -> Panel {
        let mut panel = self.take(length).unwrap_or_else(|| Panel::zeros(length));
        panel.last_mut().into_iter().for_each(|last| *last = Row::ZERO);
        panel
    }

    pub(super) fn copy(&self, source: &Panel) -> Panel {
        let mut panel = self.take(source.len()).unwrap_or_else(|| Panel::zeros(source.len()));
        let pieces = panel.par_chunks_mut(TASK_ROWS).zip(source.par_chunks(TASK_ROWS));
        pieces.for_each(|(rows, source)| rows.copy_from_slice(source));
        panel
    }

    pub(super) fn give_back(&self, panels: impl IntoIterator<Item = Panel>) {
        if let Some(mut spare) = self.spare() {
            spare.extend(panels);
        }
    }
}

impl std::fmt::Debug for Workspace {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Workspace")
    }
}

#[cfg(test)]
mod tests {
    use crate::Problem;

    #[test]
    fn a_panel_comes_back_cleared() {
        let problem = Problem::diagonal(&[1.0; 100]).unwrap().for_solve(Default::default());
        let block = problem.random_block(5, 1);
        let address = block.panels()[0].as_ptr();
        drop(block);
        let again = problem.zero_block(3, problem.layout());
        assert_eq!(again.panels()[0].as_ptr(), address);
        assert_eq!(again.norms(), [0.0; 3]);
    }
}
