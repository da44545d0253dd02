//! The eigenvalues farthest from zero: one search from each end of the interval.

use f2p_linalg::scalar::Number;
use faer::Mat;

use super::{Options, Solution, Status, Wanted};
use crate::{Interval, Result};

/// `solve` answers for the smallest or the largest pairs.
pub fn largest_magnitude<T: Number>(
    options: &Options<'_>,
    solve: impl Fn(&Options<'_>) -> Result<Solution<T>>,
) -> Result<Solution<T>> {
    let (count, interval) = (options.most(), options.interval);
    // The side that the trace leans to usually has them all, and leaves little for the other.
    let trace = options.problem.csr().map_or(0.0, |csr| csr.diagonal().iter().sum());
    let upward = interval.lower() >= 0.0 || interval.upper() > 0.0 && trace >= 0.0;
    let (sign, from) = (if upward { 1.0 } else { -1.0 }, |up| {
        if up { Wanted::Largest(count) } else { Wanted::Smallest(count) }
    });
    let first = solve(&Options { wanted: from(upward), ..options.clone() })?;
    let innermost = if upward { 0 } else { first.eigenvalues.len().saturating_sub(1) };
    if first.eigenvalues.len() < count || !first.status.is_complete() {
        return Ok(first);
    }

    // Only values beyond the mirror image of the innermost can displace any.
    let (value, bound) = (first.eigenvalues[innermost], first.error_bounds[innermost]);
    let rest = if upward {
        Interval::new(interval.lower(), -value.abs())
    } else {
        Interval::new(value.abs(), interval.upper())
    };
    // If the first search has crossed zero, the other takes the whole interval, and the two are
    // joined at zero, so that no multiple eigenvalue has vectors from both.
    let rest = if sign * value <= bound { Ok(interval) } else { rest };
    let one_sided = interval.lower() >= 0.0 || interval.upper() <= 0.0;
    let (Ok(rest), false) = (rest, one_sided) else { return Ok(first) };
    let second = solve(&Options { wanted: from(!upward), interval: rest, ..options.clone() })?;
    let [lower, upper] = if upward { [&second, &first] } else { [&first, &second] };
    Ok(join(lower, upper, if upward { [rest, interval] } else { [interval, rest] }, count))
}

/// The `count` farthest from zero, among the smallest in `lower` and the largest in `upper`, which
/// were sought in these `intervals`.
fn join<T: Number>(
    lower: &Solution<T>,
    upper: &Solution<T>,
    intervals: [Interval; 2],
    count: usize,
) -> Solution<T> {
    // Each search speaks for its side of zero. A cluster at zero is taken from one alone.
    let zeros = |part: &Solution<T>| {
        part.eigenvalues
            .iter()
            .zip(&part.error_bounds)
            .filter(|(x, bound)| x.abs() <= 2.0 * **bound)
            .map(|(x, bound)| x.abs() + bound)
            .fold(0.0, f64::max)
    };
    let blur = zeros(lower).max(zeros(upper));
    let within = |part: &Solution<T>| part.eigenvalues.iter().filter(|x| x.abs() <= blur).count();
    let edge = if within(lower) > within(upper) { blur.next_up() } else { -blur };
    let mut chosen = Vec::new();
    for (part, below) in [(lower, true), (upper, false)] {
        chosen.extend(
            (0..part.eigenvalues.len())
                .filter(|&j| (part.eigenvalues[j] < edge) == below)
                .map(|j| (part, j)),
        );
    }
    chosen.sort_by(|a, b| b.0.eigenvalues[b.1].abs().total_cmp(&a.0.eigenvalues[a.1].abs()));
    let spare = chosen.split_off(count.min(chosen.len()));
    let is_copy = |a: &(&Solution<T>, usize), b: &(&Solution<T>, usize)| {
        (a.0.eigenvalues[a.1] - b.0.eigenvalues[b.1]).abs()
            <= a.0.error_bounds[a.1] + b.0.error_bounds[b.1]
    };
    let taken =
        |part: &Solution<T>| chosen.iter().filter(|pair| std::ptr::eq(pair.0, part)).count();
    let splits_multiple = spare.iter().any(|a| chosen.iter().any(|b| is_copy(a, b)))
        || [lower, upper]
            .iter()
            .any(|part| part.splits_multiple && taken(part) == part.eigenvalues.len());
    chosen.sort_by(|a, b| a.0.eigenvalues[a.1].total_cmp(&b.0.eigenvalues[b.1]));

    let pick = |field: fn(&Solution<T>) -> &Vec<f64>| {
        chosen.iter().map(|&(part, j)| field(part)[j]).collect()
    };
    // Each search reports the user's end that it started from; its other end may be our own.
    let at = |part: &Solution<T>, end: f64, other: f64| {
        Vec::from_iter(
            part.on_boundary.iter().copied().filter(|x| (x - end).abs() < (x - other).abs()),
        )
    };
    let [below, above] = intervals;
    let on_boundary =
        [at(lower, below.lower(), below.upper()), at(upper, above.upper(), above.lower())].concat();
    let status = [lower, upper]
        .into_iter()
        .map(|part| part.status.clone())
        .find(|status| !status.is_complete());
    Solution {
        eigenvalues: pick(|part| &part.eigenvalues),
        error_bounds: pick(|part| &part.error_bounds),
        residuals: pick(|part| &part.residuals),
        eigenvectors: Mat::from_fn(lower.eigenvectors.nrows(), chosen.len(), |i, j| {
            chosen[j].0.eigenvectors[(i, chosen[j].1)]
        }),
        on_boundary,
        splits_multiple,
        status: status.unwrap_or(Status::Complete),
        certified: lower.certified && upper.certified,
        work: upper.work,
        infinite_beyond: lower
            .infinite_beyond
            .into_iter()
            .chain(upper.infinite_beyond)
            .reduce(f64::min),
        shared_null_vectors: 0,
        normalized_by_matrix: upper.normalized_by_matrix,
        method: upper.method,
        engine: upper.engine,
    }
}
