//! One solve, stopped by its work and never by the clock, and the verdict on its answer.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use f2p::engine::EngineKind;
use f2p::{Error, Method, Progress};

use crate::answer::{self, Answer};
use crate::judge::judge;
use crate::judge::verdict::{Breach, Fault, Outcome, Verdict, require};
use crate::options::Limit;
use crate::question::Question;
use crate::replay;
use crate::sample::Sample;

/// By the solver's cost model.
pub const OPERATIONS_A_SECOND: u64 = 60_000_000_000;

/// Ends a loop whose steps are counted as next to no work.
const MOST_STEPS: usize = 100_000;

/// The paper's methods converge in a few passes or not at all.
const MOST_PAPER_STEPS: usize = 60;

pub struct Attempt {
    pub verdict: Verdict<Outcome>,
    /// The engine that found the pairs.
    pub engine: Option<EngineKind>,
    /// Only an answer with pairs tells its work. For another, this leaves out the last step.
    pub operations: u64,
    pub was_stopped: bool,
    /// Reported, and never judged.
    pub time: Duration,
}

/// Puts questions about one problem.
#[derive(Clone, Copy)]
pub struct Examiner<'a> {
    pub sample: &'a Sample,
    pub guesses: &'a [Vec<f64>],
    pub is_replay: bool,
}

impl Examiner<'_> {
    /// Stops the solver once it has spent the `budget`. If it refuses for memory, it is given what
    /// it says it needs.
    pub fn attempt(self, question: &Question, budget: u64) -> Attempt {
        let (first, needed) = self.ask(question, budget);
        let Some(needed) = needed else { return first };
        let advised = Question { limit: Some(Limit::Memory(needed)), ..question.clone() };
        let (second, more) = self.ask(&advised, budget);
        let verdict = second.verdict.and_then(|outcome| {
            require!(more.is_none(), FalseRemedy, "{needed} bytes were advised, and then {more:?}");
            Ok(outcome)
        });
        Attempt { verdict, ..second }
    }

    /// Also gives the bytes that a refusal for memory asks for.
    fn ask(self, question: &Question, budget: u64) -> (Attempt, Option<u64>) {
        let most_steps =
            if question.method == Method::Auto { MOST_STEPS } else { MOST_PAPER_STEPS };
        let is_spent = |steps: &[Progress]| {
            steps.len() > most_steps || steps.last().is_some_and(|x| x.work.operations > budget)
        };
        let (steps, start) = (RefCell::new(Vec::new()), Instant::now());
        let observer = |progress: &Progress| {
            let steps = &mut steps.borrow_mut();
            if self.is_replay {
                replay::step(steps, progress, start.elapsed());
            }
            steps.push(*progress);
            if is_spent(steps) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        if self.is_replay {
            println!("\n{}, with a budget of {:.1e} operations", question.route(), budget as f64);
        }
        let answer = without_panic(|| answer::ask(self.sample, question, self.guesses, &observer));
        let (time, steps) = (start.elapsed(), steps.take());

        let (mut engine, mut needed_bytes) = (None, None);
        let mut operations = steps.last().map_or(0, |step| step.work.operations);
        let verdict = match answer {
            Ok(Ok(answer)) => {
                if let Answer::Pairs(pairs) = &answer {
                    (engine, operations) = (Some(pairs.engine), pairs.work.operations);
                }
                if self.is_replay {
                    replay::answer(&answer, self.sample, time);
                }
                judge(&answer, self.sample, question)
            }
            Ok(Err(refusal)) => {
                if let Error::Memory { needed, .. } = refusal {
                    needed_bytes = Some(needed);
                }
                Ok(Outcome::GaveUp(refusal.to_string()))
            }
            Err(breach) => Err(breach),
        };
        if self.is_replay {
            println!("verdict: {verdict:?}");
        }
        (Attempt { verdict, engine, operations, was_stopped: is_spent(&steps), time }, needed_bytes)
    }
}

pub fn without_panic<T>(work: impl FnOnce() -> T) -> Verdict<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
        Breach { fault: Fault::Panic, detail: text.into() }
    })
}
