//! What the replay of a single seed prints.

use std::collections::BTreeSet;
use std::time::Duration;

use f2p::Progress;
use f2p::engine::Work;

use crate::answer::Answer;
use crate::question::{Ask, Question};
use crate::sample::Sample;

/// A spectrum or an answer up to this long is printed whole.
const MOST_LINES: usize = 80;

/// Of a longer spectrum, this many eigenvalues on each side of a point that matters.
const NEIGHBOURS: usize = 5;

/// Also saves the matrices.
pub fn problem(kind: &str, sample: &Sample, question: &Question) {
    println!("{kind} of order {}, {:?}\n{question:?}", sample.order(), sample.changes);
    let matrices = [("A", Some(&sample.pencil.matrix)), ("B", sample.pencil.mass.as_ref())];
    for (name, matrix) in matrices {
        if let Some(matrix) = matrix {
            let path = format!("{}/campaign-{name}.mtx", env!("CARGO_TARGET_TMPDIR"));
            std::fs::write(&path, matrix.to_matrix_market(sample.is_complex)).unwrap();
            println!("{name} has {} entries, and is in {path}", matrix.entries().count());
        }
    }
    let (interval, n) = (question.interval, sample.spectrum.len());
    let mut places = vec![0, n, rank(sample, interval.lower()), rank(sample, interval.upper())];
    if let Ask::Nearest(_, target) = question.ask {
        places.push(rank(sample, target));
    }
    let reach = if n <= MOST_LINES { n } else { NEIGHBOURS + question.ask.most().unwrap_or(0) };
    let near = |place: usize| place.saturating_sub(reach)..(place + reach).min(n);
    println!("true eigenvalues with their ranks and scales, and * inside the interval:");
    for i in BTreeSet::from_iter(places.into_iter().flat_map(near)) {
        let x = sample.spectrum[i];
        let mark = if interval.contains(x.rounded()) { '*' } else { ' ' };
        println!("  {mark} {i:>5} {:<26e} {:.1e}", x.rounded(), x.scale);
    }
}

/// The start of each stage, and ever fewer of the steps within it.
pub fn step(before: &[Progress], progress: &Progress, time: Duration) {
    let repeats = before.iter().rev().take_while(|step| step.stage == progress.stage).count();
    if repeats == 0 || repeats >= 8 && repeats.is_power_of_two() {
        let Progress { stage, found, expected, iterations, work, .. } = progress;
        let expected = expected.map_or("?".into(), |count| count.to_string());
        println!("  {stage:<10} pass {iterations}, {found} of {expected}; {}", spent(work, time));
    }
}

pub fn answer(answer: &Answer, sample: &Sample, time: Duration) {
    let Answer::Pairs(pairs) = answer else { return println!("{answer:?} in {time:.1?}") };
    let (values, boundary) = (&pairs.eigenvalues, &pairs.on_boundary);
    println!("{:?} on {}; {}", pairs.status, pairs.engine, spent(&pairs.work, time));
    println!(
        "certified: {}, splits a multiple: {}, infinite beyond: {:?}, shared null vectors: {}",
        pairs.certified, pairs.splits_multiple, pairs.infinite_beyond, pairs.shared_null_vectors
    );
    let (first, last) = (boundary.first(), boundary.last());
    println!(
        "{} values, and {} on the boundary: {first:?}..{last:?}",
        values.len(),
        boundary.len()
    );
    let is_shown = |i: &usize| *i < MOST_LINES / 2 || i + MOST_LINES / 2 >= values.len();
    let rows = values.iter().zip(&pairs.error_bounds).zip(&pairs.residuals).enumerate();
    for (_, ((&value, bound), residual)) in rows.filter(|(i, _)| is_shown(i)) {
        let below = rank(sample, value - bound);
        let held = below..rank(sample, (value + bound).next_up());
        println!("  {value:<26e} ± {bound:<9.1e} residual {residual:<9.1e} holds ranks {held:?}");
    }
}

/// The number of true eigenvalues below the `point`.
fn rank(sample: &Sample, point: f64) -> usize {
    sample.spectrum.partition_point(|x| x.rounded() < point)
}

fn spent(work: &Work, time: Duration) -> String {
    let Work { products, solves, factorizations, .. } = work;
    let operations = work.operations as f64;
    format!(
        "{operations:.2e} operations, {products} products, {solves} solves, \
         {factorizations} factorizations, {time:.1?}"
    )
}
