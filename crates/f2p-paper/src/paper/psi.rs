//! Algorithm 4: power subspace iteration for the largest eigenvalues of an interval.

use std::ops::ControlFlow;

use f2p_linalg::error::require_size;
use f2p_linalg::random;

use super::pencil::Pencil;
use super::ritz::{Projection, Selection};
use super::{F2p, Iteration, Outcome, Pairs, Stop, check_start};
use crate::{Block, Problem, Result};

/// An accepted iteration of Algorithm 4: what its lines 43-45 keep.
pub(super) struct Accepted {
    pub found: Selection,
    /// The orthonormal Y that the pairs were taken from.
    pub basis: Block,
    pub eigm_history: Vec<f64>,
    /// `iter` − 1.
    pub power_steps: usize,
}

/// How Algorithm 4 ended.
pub(super) struct Ending {
    pub last: Accepted,
    /// (A − σI)Y, if the loop ended after line 55; otherwise the Y returned is `last.basis`.
    pub advanced: Option<Block>,
    pub stop: Stop,
}

impl F2p {
    /// Algorithm 4 alone, for at most `sub_max_it` iterations, from a block that already lies in
    /// the interval's eigenspace. The observer sees each accepted iteration.
    pub fn psi(
        &self,
        problem: &Problem<'_>,
        start: Block,
        mut observer: impl FnMut(&Iteration) -> ControlFlow<()>,
    ) -> Result<Outcome> {
        self.check()?;
        check_start(problem, &start)?;
        require_size("the start block's width", self.m, start.ncols())?;
        let mut history = Vec::new();
        let mut watch = |accepted: &Accepted| {
            let iteration = accepted.found.iteration(accepted.power_steps.min(1));
            let observed = observer(&iteration).map_break(|()| Stop::Observer);
            history.push(iteration);
            if (0.0..self.tolerance).contains(&accepted.found.error()) {
                return ControlFlow::Break(Stop::Tolerance);
            }
            observed
        };
        let pencil = Pencil::new(problem)?;
        let Ending { last, stop, .. } =
            self.power_iterate(&pencil, start, self.mu(problem), Vec::new(), 0, &mut watch)?;
        Ok(Outcome { pairs: last.found.pairs(&last.basis, self.num_cmp), history, stop })
    }

    /// One iteration of Algorithm 4 without lines 25-37, for the Python package. It gives the pairs,
    /// σ if it took a power step, and the next block.
    #[doc(hidden)]
    pub fn power_step(
        &self,
        problem: &Problem<'_>,
        block: Block,
        eigm_history: &mut Vec<f64>,
    ) -> Result<(Pairs, Option<f64>, Block)> {
        self.check()?;
        check_start(problem, &block)?;
        let pencil = Pencil::new(problem)?;
        let ritz = Projection::new(&pencil, block, self.seed)?;
        let inside = ritz.inside(self.interval);
        let found =
            ritz.select(&pencil, &inside[..inside.len().min(self.num_cmp)], self.mu(problem));
        let Projection { basis, image, values, .. } = ritz;
        let pairs = found.pairs(&basis, self.num_cmp);
        let Some(&smallest) = inside.last().filter(|_| self.are_enough(inside.len())) else {
            return Ok((pairs, None, basis));
        };
        let sigma = self.shift(eigm_history, values[smallest]);
        let mut image = pencil.unweighted(image);
        image.add_multiple(&basis, -sigma);
        Ok((pairs, Some(sigma), image))
    }

    /// Lines 39-41: whether so many Ritz values in the interval allow a power step.
    fn are_enough(&self, inside: usize) -> bool {
        self.m as f64 <= self.theta * inside as f64
    }

    /// Lines 47-54: σ is halfway between a and the averaged estimate of λ_m.
    fn shift(&self, eigm_history: &mut Vec<f64>, estimate: f64) -> f64 {
        eigm_history.push(estimate);
        eigm_history.drain(..eigm_history.len().saturating_sub(self.num_eigm));
        let eigm = eigm_history.iter().sum::<f64>() / eigm_history.len() as f64;
        self.interval.lower() + self.shift_fraction * (eigm - self.interval.lower())
    }

    /// Algorithm 4, with the paper's line numbers. It is not generic, so that an edit of it compiles
    /// no other crate's code again.
    pub(super) fn power_iterate(
        &self,
        pencil: &Pencil<'_>,
        mut block: Block,
        mu: f64,
        mut eigm_history: Vec<f64>,
        pass: usize,
        watch: &mut dyn FnMut(&Accepted) -> ControlFlow<Stop>,
    ) -> Result<Ending> {
        let mut kept: Option<Accepted> = None;
        let mut power_steps = 0;
        loop {
            // Lines 3-23: the largest `num_cmp` Ritz pairs in (a, b).
            let seed = random::derive(self.seed, &[pass as u64, power_steps as u64]);
            let ritz = Projection::new(pencil, block, seed)?;
            let inside = ritz.inside(self.interval);
            let found = ritz.select(pencil, &inside[..inside.len().min(self.num_cmp)], mu);

            // Lines 25-37: go back a step if the count changed or the error grew.
            let was_better = |kept: &mut Accepted| {
                found.values.len() != kept.found.values.len() || found.error() > kept.found.error()
            };
            if let Some(last) = kept.take_if(was_better) {
                return Ok(Ending { last, advanced: None, stop: Stop::NeedsCorrection });
            }
            let Projection { basis, image, values, .. } = ritz;
            let mut last =
                Accepted { found, basis, eigm_history: eigm_history.clone(), power_steps };
            if let ControlFlow::Break(stop) = watch(&last) {
                return Ok(Ending { last, advanced: None, stop });
            }

            // Lines 39-41: no power step while few Ritz values are inside.
            let enough_inside = self.are_enough(inside.len());
            let Some(&smallest) = inside.last().filter(|_| enough_inside && self.sub_max_it > 1)
            else {
                let stop = if enough_inside { Stop::MaxIterations } else { Stop::NeedsCorrection };
                return Ok(Ending { last, advanced: None, stop });
            };

            // Lines 47-55: the power step.
            let sigma = self.shift(&mut eigm_history, values[smallest]);
            block = pencil.unweighted(image);
            block.add_multiple(&last.basis, -sigma);

            power_steps += 1;
            if power_steps == self.sub_max_it {
                last.eigm_history = eigm_history;
                return Ok(Ending { last, advanced: Some(block), stop: Stop::MaxIterations });
            }
            kept = Some(last);
        }
    }
}
