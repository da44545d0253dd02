//! One seed: its problem, its question, and the verdict on the answer.

use std::time::Duration;

use f2p::Method;

use crate::attempt::{Examiner, OPERATIONS_A_SECOND, without_panic};
use crate::cost::check_cost;
use crate::judge::verdict::{Outcome, Verdict, require};
use crate::judge::{is_well_posed, most_pairs};
use crate::question::Question;
use crate::random::Random;
use crate::sample::Sample;
use crate::size::{Size, affordable_pairs};
use crate::{kinds, replay, start};

/// The automatic solver must end by itself, long before it has done this much work.
const AUTOMATIC_BUDGET: u64 = 30 * OPERATIONS_A_SECOND;

/// A forced route may be hopeless for the problem. It then gives up at one of these.
const PATIENT_BUDGET: u64 = OPERATIONS_A_SECOND / 2;
const BRIEF_BUDGET: u64 = OPERATIONS_A_SECOND / 50;

pub struct Trial {
    pub seed: u64,
    pub kind: &'static str,
    pub topic: String,
    pub route: String,
    /// The solver chose its own route, and the entries or a forced route settle the question.
    pub should_succeed: bool,
    pub verdict: Verdict<Outcome>,
    pub operations: u64,
    pub solver_time: Duration,
}

impl Trial {
    pub fn kind(size: Size, seed: u64) -> &'static str {
        Random::new(seed).weighted(kinds::of(size)).0
    }

    /// A replay prints the problem, the stages and the answer, and saves the matrices.
    pub fn run(size: Size, seed: u64, is_replay: bool) -> Self {
        let random = &mut Random::new(seed);
        let ((kind, generate), order) = (random.weighted(kinds::of(size)), size.order(random));
        let mut trial = Self {
            seed,
            kind,
            topic: "none".into(),
            route: "none".into(),
            should_succeed: false,
            verdict: Ok(Outcome::Unjudged),
            operations: 0,
            solver_time: Duration::ZERO,
        };
        let Some(mut sample) = generate(random, order) else { return trial };
        sample.disguise(random);
        let question = affordable_question(random, &sample, size);
        if is_replay {
            replay::problem(kind, &sample, &question);
        }
        (trial.topic, trial.route) = (question.topic(), question.route());
        let is_fair =
            question.is_automatic() || size == Size::Small && question.suits_operators(&sample);
        trial.should_succeed = is_fair && is_well_posed(&sample, &question);
        let guesses = without_panic(|| start::vectors(random, &sample, &question));
        trial.verdict = guesses.and_then(|guesses| {
            trial.examine(
                Examiner { sample: &sample, guesses: &guesses, is_replay },
                &question,
                size,
            )
        });
        trial
    }

    fn examine(&mut self, examiner: Examiner, question: &Question, size: Size) -> Verdict<Outcome> {
        let attempt = examiner.attempt(question, budget(examiner.sample, question, size));
        (self.operations, self.solver_time) = (attempt.operations, attempt.time);
        if !question.is_automatic() || attempt.verdict.is_err() {
            return attempt.verdict;
        }
        self.route.extend(attempt.engine.map(|engine| format!(", took {engine}")));
        let operations = attempt.operations as f64;
        require!(!attempt.was_stopped, RunsOn, "stopped after {operations:.1e} operations");
        if size == Size::Medium && question.wants_pairs() {
            self.should_succeed |= check_cost(examiner, question, &attempt)?;
        }
        attempt.verdict
    }
}

/// An interval may take in a multiple eigenvalue with thousands of copies.
fn affordable_question(random: &mut Random, sample: &Sample, size: Size) -> Question {
    loop {
        let question = Question::random(random, sample, size);
        if most_pairs(sample, &question) <= affordable_pairs(sample.order()) {
            return question;
        }
    }
}

fn budget(sample: &Sample, question: &Question, size: Size) -> u64 {
    let is_promising = question.method == Method::Auto
        && question.ask.most().is_some()
        && sample.is_evenly_scaled();
    match question.is_automatic() {
        true => AUTOMATIC_BUDGET,
        false if is_promising || size == Size::Medium => PATIENT_BUDGET,
        false => BRIEF_BUDGET,
    }
}
