//! One run of Algorithm 5 on one interval, timed and checkpointed.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use f2p::engine::{self, Bicg, Chebyshev, Diagonal, Direct, Work};
use f2p::filter::Filter;
use f2p::paper::{self, Pairs, State};
use f2p::{Block, Interval, Problem};

use super::checkpoint::Checkpoint;
use super::{Engine, Parameters, Runner};
use crate::error::{Error, Result};
use crate::progress::Event;
use crate::record::{Cost, KrylovSteps, Step, Window};

impl<'a> Runner<'a> {
    pub(super) fn run_window(
        &mut self,
        case: &Parameters,
        seed: u64,
        interval: Interval,
        checkpoint: &Path,
    ) -> Result<(Window, Pairs)> {
        let problem = self.problem_for(case)?;
        let range = [interval.lower(), interval.upper()];
        let observer = self.observer;
        let mut checkpoint = Checkpoint::new(checkpoint.to_owned(), self.checkpoint_interval);
        let start = || Block::random(problem.dim(), case.m, seed);
        let (state, mut costs) =
            checkpoint.load().unwrap_or_else(|| (State::new(start()), Vec::new()));
        if !costs.is_empty() {
            observer(Event::Note(&format!("resuming after iteration {}", costs.len())));
        }
        let resumed = costs.last().copied().unwrap_or_default();
        let mu = paper::scale_factor(problem, seed);
        let filter = case.filter(interval)?;

        let setup = Instant::now();
        let mut owned = None;
        let engine = self.engine(problem, case, &filter, seed, &mut owned)?;
        let setup_seconds = setup.elapsed().as_secs_f64();

        let spent = Cell::new(resumed);
        let mut clock = Instant::now();
        let mut failure = None;
        let mut metered = Metered { engine, spent: &spent };
        let algorithm = case.algorithm(interval).scale(mu).seed(seed);
        let outcome = algorithm.run(problem, &mut metered, state, |state| {
            let seconds = spent.get().seconds + clock.elapsed().as_secs_f64();
            spent.set(Cost { seconds, ..spent.get() });
            costs.push(spent.get());
            failure = checkpoint.save_if_due(state, &costs).err();
            observer(Event::Iteration {
                interval: range,
                done: costs.len(),
                tau_r: state.history().last().and_then(|last| last.error(case.num_out)),
            });
            clock = Instant::now();
            match failure {
                None => ControlFlow::Continue(()),
                Some(_) => ControlFlow::Break(()),
            }
        })?;
        failure.map_or(Ok(()), Err)?;

        let krylov = match case.engine {
            Engine::Bicg => {
                spent.get().krylov_steps.map(|steps| KrylovSteps { steps, sample: None })
            }
            Engine::Eigenbasis => None,
            _ if case.krylov_sample == 0 => None,
            _ => Some(sample_krylov_steps(problem, &filter, &start(), case.krylov_sample)?),
        };
        let history = (outcome.history.iter().zip(costs))
            .map(|(iteration, cost)| Step::new(iteration, case.num_out, cost))
            .collect::<Option<Vec<_>>>()
            .ok_or_else(|| Error::Request("the iteration overflowed; scale the matrix".into()))?;
        // The reference is consulted only now that the solver has finished.
        let (s, below) = self.reference.count_and_below(range)?;
        let reference = below.iter().rev().take(case.num_out).copied().collect();
        let window = Window { interval: range, s, reference, mu, krylov, setup_seconds, history };
        Ok((window, outcome.pairs))
    }

    /// The case's engine. A direct one stays with the runner, so that the next case keeps the
    /// factors of a circle that the two share; any other lives in `owned`.
    fn engine<'s>(
        &'s mut self,
        problem: &'a Problem<'a>,
        case: &Parameters,
        filter: &Filter,
        seed: u64,
        owned: &'s mut Option<Box<dyn engine::Engine + 'a>>,
    ) -> Result<&'s mut (dyn engine::Engine + 'a)> {
        let engine: Box<dyn engine::Engine + 'a> = match case.engine {
            Engine::Chebyshev => Box::new(Chebyshev::new(problem, filter)?),
            Engine::Bicg => Box::new(Bicg::new(problem, filter)?),
            Engine::Diagonal | Engine::Eigenbasis => {
                let exact = Diagonal::new(problem, filter)?;
                Box::new(if case.noise > 0.0 { exact.with_noise(case.noise, seed) } else { exact })
            }
            Engine::Direct => {
                let direct = match self.direct.take() {
                    Some(mut direct) => direct.retarget(filter).map(|_| direct)?,
                    None => Direct::new(problem, filter, super::memory_limit())?,
                };
                return Ok(self.direct.insert(direct));
            }
        };
        Ok(owned.insert(engine).as_mut())
    }
}

/// The paper's #iter, from real Krylov solves with the first `sample` start columns.
fn sample_krylov_steps(
    problem: &Problem,
    filter: &Filter,
    start: &Block,
    sample: usize,
) -> Result<KrylovSteps> {
    let sample = sample.min(start.ncols());
    let columns = Block::from_fn(start.nrows(), sample, |row, column| {
        start.get(row, column).unwrap_or_default()
    });
    let steps = engine::krylov_steps(problem, filter, &columns)?;
    Ok(KrylovSteps { steps, sample: Some(sample) })
}

/// An engine that adds the work of each pass to a total that the iteration's observer can read.
struct Metered<'s, 'a> {
    engine: &'s mut (dyn engine::Engine + 'a),
    spent: &'s Cell<Cost>,
}

impl engine::Engine for Metered<'_, '_> {
    fn name(&self) -> &'static str {
        self.engine.name()
    }

    fn apply(&mut self, block: &mut Block, pass: usize) -> f2p::Result<()> {
        let before = self.engine.work();
        self.engine.apply(block, pass)?;
        let after = self.engine.work();
        let mut spent = self.spent.get();
        spent.products += after.products - before.products;
        spent.solves += after.solves - before.solves;
        spent.krylov_steps = spent.krylov_steps.max(after.krylov_steps);
        self.spent.set(spent);
        Ok(())
    }

    fn work(&self) -> Work {
        self.engine.work()
    }
}
