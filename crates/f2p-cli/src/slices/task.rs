//! Solving one slice.

use std::time::Instant;

use anyhow::Result;
use f2p::settings::{Question, set};
use f2p::{Solver, faer::Mat};

use super::Plan;
use crate::{
    answer::Answer,
    console,
    exit::Exit,
    matrices::{Entry, Matrices, either},
};

/// Making the slices' vectors orthogonal mixes their residuals, so tasks aim this much lower…
const HEADROOM: f64 = 4.0;
/// …but not, unasked, below what rounding allows.
const LOWEST_TOLERANCE: f64 = 1e-13;

/// `task` counts from 0.
pub fn run_task(plan: &Plan, task: usize) -> Result<Exit> {
    plan.window(task)?;
    let name = format!("slice {} of {}", task + 1, plan.tasks());
    if plan.is_complete(task) {
        console::step(format_args!("{name} is complete already"));
        return Ok(Exit::Complete);
    }
    let answer = either!(plan.matrices()?, matrices => {
        let (answer, vectors) = solve(plan, task, matrices, None)?;
        plan.save_slice(task, &answer, &vectors)?;
        answer
    });
    console::step(format_args!("{name}: {}", answer.summary()));
    Ok(answer.exit())
}

/// A slice of release 0.1.0 has no error bounds and an unchecked count, so it is solved again from
/// its own vectors. It stands as it is if that confirms it.
pub fn confirmed<T: Entry>(
    plan: &Plan,
    task: usize,
    matrices: Matrices<T>,
    stored: Answer,
) -> Result<Answer> {
    console::step(format_args!("slice {} has no error bounds: checking it", task + 1));
    let guesses = plan.vectors(task, (matrices.matrix.rows(), stored.eigenvalues.len()))?;
    let (fresh, vectors) = solve(plan, task, matrices, Some(&guesses))?;
    let changes = || {
        stored
            .eigenvalues
            .iter()
            .zip(fresh.enclosures())
            .map(|(old, (new, bound))| ((old - new).abs(), bound))
    };
    let is_alike =
        (stored.status, stored.eigenvalues.len()) == (fresh.status, fresh.eigenvalues.len());
    if is_alike && changes().all(|(change, bound)| change <= bound) {
        let error_bounds = changes().map(|(change, bound)| change + bound).collect();
        return Ok(Answer { error_bounds, certified: fresh.certified, ..stored });
    }
    console::note(format_args!(
        "slice {} was not accurate or not whole, and has been solved again",
        task + 1
    ));
    plan.save_slice(task, &fresh, &vectors)?;
    Ok(fresh)
}

fn solve<T: Entry>(
    plan: &Plan,
    task: usize,
    matrices: Matrices<T>,
    guesses: Option<&Mat<T>>,
) -> Result<(Answer, Mat<T>)> {
    let clock = Instant::now();
    let problem = matrices.into_problem()?;
    let asked = plan.settings.tolerance;
    let tolerance = (asked / HEADROOM).max(LOWEST_TOLERANCE).min(asked);
    let solver =
        plan.settings.solver(&problem, plan.window(task)?, Question::All).tolerance(tolerance);
    let solution = set(solver, guesses.map(Mat::as_ref), Solver::start_vectors).solve()?;
    Ok(Answer::of(solution, clock.elapsed().as_secs_f64()))
}
