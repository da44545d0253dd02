//! One answer from the slices' answers.

use std::ops::Range;

use anyhow::{Result, ensure};
use f2p::{Interval, faer::Mat};

use super::{Plan, task::confirmed};
use crate::{
    answer::{Answer, Status},
    console,
    exit::Exit,
    matrices::{Entry, Matrices, either},
    output::Output,
};

/// How many standard errors the total may lie from an estimated count.
const STANDARD_ERRORS: f64 = 6.0;

/// A count may put a value on the boundary that lies within this many error bounds of an end.
const NEAR_END: f64 = 300.0;

pub fn merge(plan: &Plan, output: &Output) -> Result<Exit> {
    let slices = answers(plan)?;
    let (mut whole, kept) = join(plan, &slices)?;
    check_total(plan, &mut whole);
    if plan.hertz {
        whole.add_frequencies();
    }
    if output.vectors.is_none() {
        return output.deliver(&whole, &Mat::<f64>::new());
    }
    either!(plan.matrices()?, matrices => {
        let vectors = join_vectors(plan, matrices, &slices, &kept, &mut whole)?;
        output.deliver(&whole, &vectors)
    })
}

fn answers(plan: &Plan) -> Result<Vec<Answer>> {
    let (mut answers, mut faults) = (Vec::new(), String::new());
    for task in 0..plan.tasks() {
        match plan.answer(task) {
            Ok(answer) => answers.push(answer),
            Err(cause) => faults += &format!("\n  task {}: {cause:#}", task + 1),
        }
    }
    ensure!(
        faults.is_empty(),
        "some slices have no result; run each with `f2p slices run DIR TASK`:{faults}"
    );
    let with_bounds = |(task, answer): (usize, Answer)| match answer.error_bounds.len()
        < answer.eigenvalues.len()
    {
        true => either!(plan.matrices()?, matrices => confirmed(plan, task, matrices, answer)),
        false => Ok(answer),
    };
    answers.into_iter().enumerate().map(with_bounds).collect()
}

/// A point of the overlap between a `task` and the next that no error bound of either reaches.
fn cut(plan: &Plan, slices: &[Answer], task: usize) -> Result<Option<f64>> {
    let (left, right) = (plan.window(task)?, plan.window(task + 1)?);
    let mut near = Vec::from_iter(slices[task..task + 2].iter().flat_map(Answer::enclosures));
    for (slice, end, other) in
        [(task, left.upper(), left.lower()), (task + 1, right.lower(), right.upper())]
    {
        // The bound of a value on this end reaches it.
        let distances = slices[slice].on_boundary.iter().map(|&value| (value, (value - end).abs()));
        near.extend(distances.filter(|&(value, distance)| distance <= (value - other).abs()));
    }
    Ok(Interval::new(right.lower(), left.upper())?.widest_gap(near))
}

/// Joins the values, and says which pairs of each slice were kept.
fn join(plan: &Plan, slices: &[Answer]) -> Result<(Answer, Vec<Range<usize>>)> {
    let mut engines: Vec<&str> = slices.iter().map(|slice| slice.engine.as_str()).collect();
    engines.sort_unstable();
    engines.dedup();
    let mut whole = Answer {
        status: Status::Complete,
        shortfall: None,
        certified: slices.iter().all(|slice| slice.certified),
        method: slices[0].method.clone(),
        engine: engines.join("+"),
        seconds: slices.iter().map(|slice| slice.seconds).sum(),
        products: slices.iter().map(|slice| slice.products).sum(),
        solves: slices.iter().map(|slice| slice.solves).sum(),
        eigenvalues: Vec::new(),
        residuals: Vec::new(),
        error_bounds: Vec::new(),
        frequencies: None,
        on_boundary: Vec::new(),
        splits_multiple: false,
        normalized_by_matrix: slices.iter().any(|slice| slice.normalized_by_matrix),
        infinite_beyond: slices.iter().filter_map(|slice| slice.infinite_beyond).reduce(f64::min),
        shared_null_vectors: slices[0].shared_null_vectors,
    };
    let mut cuts = vec![f64::NEG_INFINITY];
    for (task, seam) in plan.seams.iter().enumerate() {
        cuts.push(cut(plan, slices, task)?.unwrap_or_else(|| {
            whole.fall_short(format!(
                "error bounds cover the overlap of slices {} and {}: solve without --slices",
                task + 1,
                task + 2
            ));
            seam.low.midpoint(seam.high)
        }));
    }
    cuts.push(f64::INFINITY);
    let mut kept = Vec::new();
    for (task, (slice, cut)) in slices.iter().zip(cuts.windows(2)).enumerate() {
        let below = |cut: f64| slice.eigenvalues.partition_point(|&value| value < cut);
        let range = below(cut[0])..below(cut[1]).max(below(cut[0]));
        whole.eigenvalues.extend(&slice.eigenvalues[range.clone()]);
        whole.residuals.extend(&slice.residuals[range.clone()]);
        whole.error_bounds.extend(&slice.error_bounds[range.clone()]);
        // A task's inner ends lie beyond its cuts, so only the interval's own ends remain.
        let own = slice.on_boundary.iter().filter(|value| (cut[0]..cut[1]).contains(value));
        whole.on_boundary.extend(own);
        if let Some(reason) = &slice.shortfall {
            whole.fall_short(format!("slice {}: {reason}", task + 1));
        }
        kept.push(range);
    }
    Ok((whole, kept))
}

fn check_total(plan: &Plan, whole: &mut Answer) {
    if whole.status == Status::Partial {
        return;
    }
    let (found, count) = (whole.eigenvalues.len(), plan.count);
    let difference = (found as f64 - count).abs();
    let is_near_end = |&(value, bound): &(f64, f64)| {
        [plan.lower, plan.upper]
            .into_iter()
            .flatten()
            .any(|end| (value - end).abs() <= NEAR_END * bound)
    };
    let movable = whole.on_boundary.len() + whole.enclosures().filter(is_near_end).count();
    match plan.standard_error {
        None if difference == 0.0 => whole.certified |= plan.checked,
        // The count and the tasks may place such values differently, so only the tasks' own proof holds.
        None if difference <= movable as f64 && whole.certified => {}
        None => whole.fall_short(format!("the slices hold {found} eigenvalues, but inertia counts {count}")),
        // Each task's own inertia outweighs an estimate.
        Some(_) if whole.certified => {}
        Some(error) if difference <= STANDARD_ERRORS * error + 1.0 + whole.on_boundary.len() as f64 => {}
        Some(error) => whole.fall_short(format!(
            "the slices hold {found} eigenvalues, but the estimate is {count:.1} ± {error:.1}; --certify settles it"
        )),
    }
}

/// Vectors from different tasks are orthogonal only to residual ÷ gap, so they are orthonormalized
/// together, and their residuals measured again.
fn join_vectors<T: Entry>(
    plan: &Plan,
    matrices: Matrices<T>,
    slices: &[Answer],
    kept: &[Range<usize>],
    whole: &mut Answer,
) -> Result<Mat<T>> {
    console::status("joining the vectors");
    let problem = matrices.into_problem()?;
    let (rows, mut vectors) = (problem.dim(), Mat::new());
    // They are held twice: as columns, and laid out for the solver's kernels.
    let bytes =
        bytesize::ByteSize((2 * size_of::<T>() * rows) as u64 * whole.eigenvalues.len() as u64);
    let fits = f2p_matrices::available_memory().is_none_or(|free| bytes.0 < free);
    ensure!(
        fits && vectors.try_reserve(rows, whole.eigenvalues.len()).is_ok(),
        "the merged vectors need {bytes}, more than is free: merge on a larger machine, or leave out --vectors"
    );
    vectors.resize_with(rows, whole.eigenvalues.len(), |_, _| T::default());
    let mut filled = 0;
    for (task, (slice, range)) in slices.iter().zip(kept).enumerate() {
        let own = plan.vectors::<T>(task, (rows, slice.eigenvalues.len()))?;
        vectors.subcols_mut(filled, range.len()).copy_from(own.subcols(range.start, range.len()));
        filled += range.len();
    }
    let solver = plan.settings.route.solver(&problem, Interval::ALL);
    (vectors, whole.residuals) = solver.orthonormalize(&whole.eigenvalues, vectors)?;
    let failing =
        whole.residuals.iter().filter(|r| r.is_nan() || **r > plan.settings.tolerance).count();
    if failing > 0 {
        whole.fall_short(format!("{failing} of the merged vectors miss the tolerance"));
    }
    Ok(vectors)
}
