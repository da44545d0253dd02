//! Algorithm 5, F₂P.

use std::ops::ControlFlow;

use f2p_linalg::error::require_size;

use super::pencil::Pencil;
use super::psi::Ending;
use super::{F2p, Outcome, Pairs, State, Stop, best_iteration, check_start};
use crate::engine::Engine;
use crate::{Problem, Result};

impl F2p {
    /// Algorithm 5, from a new or a resumed `state`. The observer sees the state after each
    /// iteration, and can stop the run.
    pub fn run(
        &self,
        problem: &Problem<'_>,
        engine: &mut dyn Engine,
        mut state: State,
        mut observer: impl FnMut(&State) -> ControlFlow<()>,
    ) -> Result<Outcome> {
        self.check()?;
        check_start(problem, &state.block)?;
        require_size("the start block's width", self.m, state.block.ncols())?;
        let (mu, num_out) = (self.mu(problem), self.num_out.unwrap_or(self.num_cmp));
        state.block = state.block.with_simd(problem.simd());
        let pencil = Pencil::new(problem)?;
        let mut observed = ControlFlow::Continue(());
        let stop = loop {
            let pass = state.history.len();
            if state.best.error().is_some_and(|error| error < self.tolerance) {
                break Stop::Tolerance;
            } else if pass >= self.max_it {
                break Stop::MaxIterations;
            } else if observed.is_break() {
                break Stop::Observer;
            }

            // Lines 5-6: the contour integrals.
            engine.apply(&mut state.block, pass)?;
            check_start(problem, &state.block)?;

            // Lines 7-15: the power steps, and their record.
            let unwatched = &mut |_: &_| ControlFlow::Continue(());
            let Ending { last, advanced, .. } =
                self.power_iterate(&pencil, state.block, mu, state.eigm_history, pass, unwatched)?;
            let iteration = last.found.iteration(last.power_steps);

            // Lines 17-20: keep the pairs with the least error.
            let least = state.best.error().unwrap_or(f64::INFINITY);
            if iteration.error(num_out).is_some_and(|error| error < least) {
                state.best = last.found.pairs(&last.basis, num_out);
            }
            state.block = advanced.unwrap_or(last.basis);
            state.eigm_history = last.eigm_history;
            state.history.push(iteration);
            observed = observer(&state);
        };

        // Lines 22-24: the interval is taken as empty if most iterations found nothing in it.
        let found = stop == Stop::Tolerance || best_iteration(&state.history, num_out).is_some();
        let pairs = if found { state.best } else { Pairs::none(problem.dim()) };
        Ok(Outcome { pairs, history: state.history, stop })
    }
}
