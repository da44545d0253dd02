//! FEAST, FEAST₂ and F₂P: Algorithm 5 on one interval, checkpointed.

use std::ops::ControlFlow;

use f2p::engine;
use f2p::filter::Filter;
use f2p::paper::{F2p, State};

use super::answer::{Answer, Ending};
use super::checkpoint::Checkpoint;
use super::interface::Method;
use super::meter::Metered;
use super::task::Task;
use crate::error::Result;
use crate::spec::{Engine, MethodName};

/// The three differ only in their cases' filters and `sub_max_it`.
pub(crate) struct Papers(pub MethodName);

impl Method for Papers {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn run(&self, task: &Task) -> Result<Answer> {
        let filter = task.case.filter(task.interval()?)?;
        // The engine comes first, so that a resumed run finds the same memory free for its factors.
        let mut engine = task.metered(&filter)?;
        let (path, interval) = task.surroundings.checkpoint;
        let mut checkpoint = Checkpoint::new(path.to_owned(), interval);
        let state = task.untimed(|| first_state(task, &engine, &checkpoint))?;
        let condensed = engine.engine.condensed().map(|condensed| condensed.problem().clone());
        let problem = condensed.as_ref().map_or_else(|| task.problem(), Ok)?;

        let (recycler, mut failure) = (engine.recycler.clone(), None);
        let outcome = algorithm(task)?.run(problem, &mut engine, state, |state| {
            if let Some(last) = state.history().last() {
                task.journal.borrow_mut().spent.products += (last.power_steps * task.case.m) as u64;
                task.record(last.clone(), None);
            }
            let saved = task.untimed(|| {
                // The stored form of a state is real.
                if problem.is_complex() {
                    return Ok(());
                }
                let recycler = recycler.as_ref().map(|recycler| recycler.borrow());
                checkpoint.save_if_due(state, &task.journal.borrow().costs, recycler.as_deref())
            });
            task.announce();
            failure = saved.and_then(|()| task.check_time()).err();
            if failure.is_none() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        failure.map_or(Ok(()), Err)?;
        Ok(Answer::of(Ending::Best {
            pairs: outcome.pairs,
            is_modelled: condensed.is_some(),
            krylov: krylov_steps(task, &filter)?,
        }))
    }
}

fn algorithm(task: &Task) -> Result<F2p> {
    let case = task.case;
    Ok(F2p::new(task.interval()?, case.m)
        .num_cmp(case.num_cmp)
        .num_out(case.num_out)
        .num_eigm(case.num_eigm)
        .theta(case.theta)
        .max_it(case.max_it)
        .sub_max_it(case.sub_max_it)
        .shift_fraction(case.shift_fraction)
        .tolerance(case.tol.unwrap_or(0.0))
        .scale(task.scale())
        .seed(task.seed()))
}

/// The saved state, whose history and recycler are put back, or else a new one.
fn first_state(task: &Task, engine: &Metered, checkpoint: &Checkpoint) -> Result<State> {
    let Some((state, costs, recycled)) = checkpoint.load(task.case.recycle) else {
        let start = task.start()?;
        let condensed = engine.engine.condensed().map(|condensed| condensed.start(&start));
        return Ok(State::new(condensed.transpose()?.unwrap_or(start)));
    };
    (task.surroundings.on_note)(&format!("resuming after iteration {}", costs.len()));
    if let Some((recycler, recycled)) = engine.recycler.as_ref().zip(recycled) {
        recycler.replace(recycled);
    }
    let mut journal = task.journal.borrow_mut();
    journal.spent = costs.last().copied().unwrap_or_default();
    (journal.history, journal.costs) = (state.history().to_vec(), costs);
    Ok(state)
}

/// The paper's #iter: from the run's own Krylov solves, or from real ones with a few start columns.
fn krylov_steps(task: &Task, filter: &Filter) -> Result<Option<(usize, Option<usize>)>> {
    let sample = task.case.krylov_sample.min(task.case.m);
    match task.case.engine {
        Engine::Bicg => Ok(task.journal.borrow().spent.krylov_steps.map(|steps| (steps, None))),
        Engine::Eigenbasis => Ok(None),
        _ if sample == 0 || task.problem()?.has_mass() => Ok(None),
        _ => {
            let columns = task.start()?.select(&Vec::from_iter(0..sample));
            Ok(Some((engine::krylov_steps(task.problem()?, filter, &columns)?, Some(sample))))
        }
    }
}
