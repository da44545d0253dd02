//! Start vectors, helpful and misleading. The solver finds them itself, as in a sweep.

use std::ops::ControlFlow;

use f2p::{Interval, Progress};

use crate::answer::{self, Answer};
use crate::options::Start;
use crate::question::{Ask, Question};
use crate::random::Random;
use crate::sample::Sample;

/// The work that finding them may take. What has converged by then is used.
const BUDGET: u64 = 20_000_000_000;

/// In real form.
pub fn vectors(random: &mut Random, sample: &Sample, question: &Question) -> Vec<Vec<f64>> {
    let (n, interval) = (sample.order(), question.interval);
    match question.start {
        Start::Cold => Vec::new(),
        Start::Coordinates => {
            let axis = |i: usize| (0..sample.pencil.order()).map(|j| f64::from(i == j)).collect();
            (0..n.min(3)).map(axis).collect()
        }
        Start::Nearby => {
            let (change, mut nearby) = (random.decades(-12.0, -1.0), sample.clone());
            let factors = Vec::from_iter((0..n).map(|_| 1.0 + random.uniform(-change, change)));
            let changed = |i: usize, j: usize, x: f64| (i, j, x * factors[i % n] * factors[j % n]);
            nearby.pencil.matrix = sample.pencil.matrix.map(changed);
            eigenvectors(&nearby, question.ask, interval)
        }
        Start::AllButOne => {
            let more = question.ask.most().map_or(Ask::All, |k| question.ask.with_most(k + 1));
            let mut vectors = eigenvectors(sample, more, interval);
            if !vectors.is_empty() {
                vectors.remove(random.index(vectors.len()));
            }
            vectors
        }
        Start::Elsewhere => {
            let k = question.ask.most().unwrap_or(4);
            let ask = match question.ask {
                Ask::Smallest(_) => Ask::Largest(k),
                Ask::LargestMagnitude(_) => Ask::Nearest(k, 0.0),
                _ => Ask::Smallest(k),
            };
            eigenvectors(sample, ask, Interval::ALL)
        }
    }
}

fn eigenvectors(sample: &Sample, ask: Ask, interval: Interval) -> Vec<Vec<f64>> {
    let observer = |progress: &Progress| match progress.work.operations {
        ..BUDGET => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    match answer::ask(sample, &Question { ask, ..Question::all(interval) }, &[], &observer) {
        Ok(Answer::Pairs(pairs)) => pairs.eigenvectors,
        _ => Vec::new(),
    }
}
