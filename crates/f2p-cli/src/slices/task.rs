//! Solving one slice.

use std::time::Instant;

use anyhow::Result;

use super::Plan;
use crate::{Exit, answer::Answer, console};

/// Making the slices' vectors orthogonal mixes their residuals, so tasks aim this much lower…
const HEADROOM: f64 = 4.0;
/// …but not, unasked, below what rounding allows.
const LOWEST_TOLERANCE: f64 = 1e-13;

/// `task` counts from 0.
pub fn run_task(plan: &Plan, task: usize) -> Result<Exit> {
    let window = plan.window(task)?;
    let name = format!("slice {} of {}", task + 1, plan.tasks());
    if plan.is_complete(task) {
        console::step(format_args!("{name} is complete already"));
        return Ok(Exit::Complete);
    }
    let matrices = plan.matrices()?;
    let clock = Instant::now();
    let problem = matrices.problem()?;
    let asked = plan.settings.tolerance;
    let tolerance = (asked / HEADROOM).max(LOWEST_TOLERANCE).min(asked);
    let solution = plan.settings.solver(&problem, window).tolerance(tolerance).solve()?;
    let (answer, vectors) = Answer::of(solution, clock.elapsed().as_secs_f64());
    plan.save_slice(task, &answer, &vectors)?;
    console::step(format_args!("{name}: {}", answer.summary()));
    Ok(answer.exit())
}
