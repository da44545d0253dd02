//! The paper's methods as solvers, with their parameters taken from the count.

mod judge;

use std::ops::ControlFlow;

use judge::Judge;

use super::census::Census;
use super::monitor::Flow;
use super::{Frame, Harvest, Method, Monitor, Stage};
use crate::engine::{Bicg, EngineKind};
use crate::error::require;
use crate::filter::{Filter, Quadrature};
use crate::paper::{F2p, State};
use crate::{Block, Interval};

/// Blocks of m vectors that an iteration holds at once.
const BLOCKS_HELD: usize = 6;

pub(super) fn cover<'a>(
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    harvest: &mut Harvest<'a>,
) -> Flow<()> {
    let (problem, options) = (&frame.problem, frame.options);
    problem.require_standard("the paper's methods have no mass matrix")?;
    let rule = Quadrature::gauss_legendre(options.nodes.unwrap_or(8))?;
    let mut census = Census::choose(frame, monitor, 2.0, 60.0)?;
    let window = census.clip(frame.search_window())?;
    let count = census.count(window)?;
    harvest.certified = count.standard_error.is_none();
    if window.lower >= window.upper || harvest.certified && count.value == 0.0 {
        return Ok(());
    }
    let most = (count.value + 3.0 * count.standard_error.unwrap_or(0.0)).ceil() as usize;
    monitor.expected.set(Some((count.value.round() as usize).min(options.most())));

    // Only F₂P can do with fewer vectors than eigenvalues, and it converges best with nearly as many.
    let ample = most + most / 2 + 8;
    let few = if options.method == Method::F2p {
        options.most().saturating_mul(4).max(most).saturating_add(8)
    } else {
        ample
    };
    let m = options.subspace.unwrap_or(ample.min(few).min(problem.dim()));
    require(
        (1..=problem.dim()).contains(&m),
        "the subspace",
        format_args!("must have from 1 to {} vectors, not {m}", problem.dim()),
    )?;
    let interval = Interval::new(window.lower, window.upper)?;
    let filter = match (options.method, options.radius) {
        (Method::Feast, _) => Filter::one_circle(interval, &rule)?,
        (_, None) => Filter::two_circles(interval, 2.0 * window.width(), &rule)?,
        (_, Some(radius)) => {
            // Checked in the user's units, and without the margins that the search adds.
            let inner =
                Interval::new(0.0, window.width().min(frame.interval.width()) * frame.unit.abs())?;
            Filter::two_circles(inner, radius, &rule)?;
            Filter::two_circles(
                interval,
                (radius / frame.unit.abs()).max(window.width() / 2.0),
                &rule,
            )?
        }
    };
    let spare = harvest.check_room(BLOCKS_HELD.saturating_mul(m), 0)?;
    monitor.begin(Stage::Factoring)?;
    let mut engine = match options.engine {
        EngineKind::Bicg => Box::new(Bicg::new(problem, &filter)?.for_residual(options.tolerance)),
        kind => kind.build(problem, &filter, m, 10, Some(spare))?,
    };
    monitor.engine.set(engine.name().parse()?);
    let method = F2p::new(interval, m)
        .num_cmp(options.most().saturating_add(m / 4).clamp(m / 2, m))
        // A power step damps the bottom of the interval, so with every pair wanted take one only while
        // the block is too small to hold them all.
        .theta(if options.most() < most { 3.0 } else { 1.0 })
        .sub_max_it(if options.method == Method::F2p { 100 } else { 1 })
        .max_it(usize::MAX)
        .scale(problem.scale())
        .seed(options.seed);

    let mut judge = Judge { frame, monitor, window, census, iterations: 0 };
    let mut verdict = monitor.begin(Stage::Iterating).map(|()| false);
    if verdict.is_ok() {
        let observer = |state: &State| {
            verdict = judge.is_finished(state.block(), harvest);
            if matches!(verdict, Ok(false)) {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        method.run(problem, &mut *engine, State::new(start_block(frame, monitor, m)), observer)?;
    }
    monitor.tally(|work| {
        let done = engine.work();
        work.products += done.products;
        work.solves += done.solves;
        work.factorizations += done.factorizations;
        work.krylov_steps = done.krylov_steps;
    });
    verdict.map(drop)
}

/// Random vectors, the first of them replaced by the user's.
fn start_block(frame: &Frame<'_>, monitor: &Monitor<'_>, m: usize) -> Block {
    let given = frame
        .options
        .start_vectors
        .map(|given| Block::from_mat(given.subcols(0, given.ncols().min(m / 2 + m / 4))));
    let mut start = given.unwrap_or_else(|| frame.problem.random_block(0, 0));
    start.append(frame.problem.random_block(m - start.ncols(), monitor.fresh_seed()));
    start
}
