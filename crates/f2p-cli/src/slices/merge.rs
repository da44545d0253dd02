//! One answer from the slices' answers.

use std::ops::Range;

use anyhow::{Result, ensure};
use f2p::faer::Mat;

use super::{Plan, orthonormalize};
use crate::{
    Exit,
    answer::{Answer, Status},
    console,
    output::Output,
};

/// How many standard errors the total may lie from an estimated count.
const STANDARD_ERRORS: f64 = 6.0;

pub fn merge(plan: &Plan, output: &Output) -> Result<Exit> {
    let slices = answers(plan)?;
    let (mut whole, kept) = join(plan, &slices);
    check_total(plan, &mut whole);
    let mut vectors = Mat::new();
    if output.vectors.is_some() {
        vectors = join_vectors(plan, &slices, &kept, &mut whole)?;
    }
    output.deliver(&whole, &vectors)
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
    Ok(answers)
}

/// Joins the values, and says which pairs of each slice were kept.
fn join(plan: &Plan, slices: &[Answer]) -> (Answer, Vec<Range<usize>>) {
    let seams = plan.seams.iter().zip(slices.windows(2));
    let inner = seams.map(|(seam, pair)| seam.cut(&pair[0].eigenvalues, &pair[1].eigenvalues));
    let cuts: Vec<f64> =
        [f64::NEG_INFINITY].into_iter().chain(inner).chain([f64::INFINITY]).collect();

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
        on_boundary: Vec::new(),
    };
    let mut kept = Vec::new();
    for (task, (slice, cut)) in slices.iter().zip(cuts.windows(2)).enumerate() {
        let below = |cut: f64| slice.eigenvalues.partition_point(|&value| value < cut);
        let range = below(cut[0])..below(cut[1]).max(below(cut[0]));
        whole.eigenvalues.extend(&slice.eigenvalues[range.clone()]);
        whole.residuals.extend(&slice.residuals[range.clone()]);
        // A task's inner ends lie beyond its cuts, so only the interval's own ends remain.
        let own = slice.on_boundary.iter().filter(|value| (cut[0]..cut[1]).contains(value));
        whole.on_boundary.extend(own);
        if let Some(reason) = &slice.shortfall {
            whole.fall_short(format!("slice {}: {reason}", task + 1));
        }
        kept.push(range);
    }
    (whole, kept)
}

fn check_total(plan: &Plan, whole: &mut Answer) {
    if whole.status == Status::Partial {
        return;
    }
    let (found, count) = (whole.eigenvalues.len(), plan.count);
    let difference = (found as f64 - count).abs();
    match plan.standard_error {
        None if difference == 0.0 => whole.certified = true,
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
fn join_vectors(
    plan: &Plan,
    slices: &[Answer],
    kept: &[Range<usize>],
    whole: &mut Answer,
) -> Result<Mat<f64>> {
    console::status("joining the vectors");
    let matrices = plan.matrices()?;
    let rows = matrices.matrix.rows();
    let mut vectors = Mat::new();
    let bytes = bytesize::ByteSize(8 * rows as u64 * whole.eigenvalues.len() as u64);
    let fits = f2p_matrices::available_memory().is_none_or(|free| bytes.0 < free);
    ensure!(
        fits && vectors.try_reserve(rows, whole.eigenvalues.len()).is_ok(),
        "the merged vectors need {bytes}, more than is free: merge on a larger machine, or leave out --vectors"
    );
    vectors.resize_with(rows, whole.eigenvalues.len(), |_, _| 0.0);
    let mut filled = 0;
    for (task, (slice, range)) in slices.iter().zip(kept).enumerate() {
        let own = plan.vectors(task, (rows, slice.eigenvalues.len()))?;
        vectors.subcols_mut(filled, range.len()).copy_from(own.subcols(range.start, range.len()));
        filled += range.len();
    }
    orthonormalize::in_place(&mut vectors, matrices.mass.as_ref())?;
    whole.residuals = orthonormalize::residuals(&matrices, &whole.eigenvalues, &vectors);
    let failing =
        whole.residuals.iter().filter(|r| r.is_nan() || **r > plan.settings.tolerance).count();
    if failing > 0 {
        whole.fall_short(format!("{failing} of the merged vectors miss the tolerance"));
    }
    Ok(vectors)
}
