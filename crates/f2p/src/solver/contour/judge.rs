//! When a run of the paper's methods has the whole answer.

use crate::Block;
use crate::solver::census::Census;
use crate::solver::frame::Window;
use crate::solver::monitor::{Flow, Halt};
use crate::solver::ritz::{Pair, Ritz};
use crate::solver::{Frame, Harvest, Monitor, Shortfall, Stage};

/// The paper's longest runs, twice over.
const DEFAULT_ITERATIONS: usize = 200;

pub(super) struct Judge<'a> {
    pub frame: &'a Frame<'a>,
    pub monitor: &'a Monitor<'a>,
    pub window: Window,
    pub census: Census<'a>,
    pub iterations: usize,
}

impl Judge<'_> {
    /// Harvests the converged pairs of `block`, and says whether they are the whole answer.
    pub fn is_finished(&mut self, block: &Block, harvest: &mut Harvest<'_>) -> Flow<bool> {
        let (frame, window, options) = (self.frame, self.window, self.frame.options);
        let mut basis = block.clone();
        basis.orthonormalize(options.seed)?;
        let mut ritz = Ritz::of(frame, basis)?;
        // A huge entry makes the tolerance loose, so a pair must also be good on the interval's scale.
        let error_limit = (1e-7 * window.width()).max(1e-13 * frame.typical);
        harvest.active = ritz
            .extract(frame, |pair| pair.residual <= options.tolerance && pair.error <= error_limit);
        self.monitor.found.set(harvest.answers_below(f64::INFINITY).min(options.most()));
        self.iterations += 1;

        // F₂P works down from the top, so the part that must be complete ends at the last pair wanted.
        let enough = harvest.answers_below(f64::INFINITY).checked_sub(options.most());
        let last = enough.and_then(|spare| {
            harvest.pairs().find(|pair| harvest.answers_below(pair.value.next_up()) > spare)
        });
        let part = Window {
            lower: last.map_or(window.lower, |pair| pair.value + frame.margin(pair.value)),
            ..window
        };
        let finished = match &mut self.census {
            Census::Exact(counter) if last.is_some() => {
                let part = Window { lower: harvest.clear_point(part.lower, 1.0), ..part };
                part.lower >= part.upper || counter.count(part)? == harvest.count(part)
            }
            Census::Exact(counter) => counter.mismatch(window, harvest)?.is_none(),
            // FEAST's own test: nothing inside is unconverged, and the block has vectors to spare.
            Census::Estimated(_) => {
                let spare = last.is_some()
                    || harvest.count(window) < block.ncols()
                    || block.ncols() == block.nrows();
                let doubtful = |pair: &Pair| {
                    part.lower - pair.error <= pair.value && pair.value <= part.upper + pair.error
                };
                let pending = ritz
                    .pairs
                    .iter()
                    .any(|pair| part.contains(pair.value) || self.iterations < 8 && doubtful(pair));
                self.iterations >= 2 && spare && !pending
            }
        };

        if !finished {
            if options.max_iterations.is_none() && self.iterations >= DEFAULT_ITERATIONS {
                return Err(Halt::Stopped(Shortfall::IterationLimit));
            }
            self.monitor.begin(Stage::Iterating)?;
        }
        Ok(finished)
    }
}
