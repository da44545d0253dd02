//! The paper's methods as solvers, with their parameters taken from the count.

mod judge;

use std::ops::ControlFlow;

use f2p_linalg::cost::{self, Demand};
use f2p_linalg::error::require;

use judge::Judge;

use crate::engine::{Bicg, EngineKind};
use crate::filter::{Filter, Quadrature};
use crate::paper::{F2p, State};
use crate::solver::accuracy::Certificate;
use crate::solver::counting::{Counting, estimate};
use crate::solver::{Flow, Halt, Locked, Method, Options, Setup, Shortfall, Side, Stage, Window};
use crate::{Block, Error, Interval};

/// The paper's order of quadrature.
pub const NODES: usize = 8;

/// Seconds that counts by inertia are worth to a run.
const CERTIFICATE_SECONDS: f64 = 60.0;

/// Blocks of m vectors that an iteration holds at once.
const BLOCKS_HELD: usize = 6;

/// A subspace that is enough for so many eigenvalues.
fn ample(count: usize) -> usize {
    count + count / 2 + 8
}

/// The vectors that a run holds, if the interval has this `count`.
pub fn vectors_held(options: &Options<'_>, count: usize) -> usize {
    BLOCKS_HELD.saturating_mul(options.subspace.unwrap_or(ample(count).min(options.problem.dim())))
}

pub fn cover(locked: &mut Locked<'_>) -> Flow<Option<Certificate>> {
    let (setup, monitor) = (locked.setup, locked.setup.monitor);
    let (problem, options) = (&setup.problem, setup.options);
    if problem.is_complex() {
        let (what, remedy) =
            ("the paper's methods are for real matrices", "use the automatic method");
        return Err(Error::Unsupported { what, remedy }.into());
    }
    let rule = Quadrature::gauss_legendre(options.nodes.unwrap_or(NODES))?;
    let mut counting = Counting::choose(setup, Demand::COUNTING, CERTIFICATE_SECONDS)?;
    let (window, most) = match &mut counting {
        Counting::Inertia(counter) => {
            let (lower, upper) =
                (counter.outside(locked, Side::Lower)?, counter.outside(locked, Side::Upper)?);
            if lower.below() >= upper.below() {
                return counter.certify(locked)?.map(Some).map_err(Halt::GaveUp);
            }
            (Window { lower: lower.point(), upper: upper.point() }, lower.up_to(upper))
        }
        Counting::Estimate(density) => {
            let count = estimate(density, setup.search_window())?;
            (
                density.clip(setup.search_window()),
                (count.value + 3.0 * count.standard_error.unwrap_or(0.0)).ceil() as usize,
            )
        }
    };
    if window.is_empty() {
        return Ok(None);
    }
    monitor.expected.set(Some(most));

    // Only F₂P can do with fewer vectors than eigenvalues, and it converges best with nearly as many.
    let ample = ample(most);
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
            let inner = Interval::new(
                0.0,
                window.width().min(setup.interval.width()) * setup.scaling.unit.abs(),
            )?;
            Filter::two_circles(inner, radius, &rule)?;
            Filter::two_circles(
                interval,
                (radius / setup.scaling.unit.abs()).max(window.width() / 2.0),
                &rule,
            )?
        }
    };
    let spare = monitor.spare_bytes(setup.bytes(BLOCKS_HELD.saturating_mul(m)))?;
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

    let mut judge = Judge::new(setup, window, counting);
    let mut verdict = monitor.begin(Stage::Iterating).map(|()| None);
    if verdict.is_ok() {
        let observer = |state: &State| {
            verdict = judge.verdict(state.block(), locked);
            if matches!(verdict, Ok(None)) {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        if let Err(error) =
            method.run(problem, &mut *engine, State::new(start_block(setup, m)), observer)
        {
            verdict = Err(error.into());
        }
    }
    // The engine hides its factors, so a solve is priced as the least that it can be: a product.
    let done = engine.work();
    monitor.tally((done.products + done.solves) as f64 * cost::product(problem), |work| {
        work.add(done)
    });
    match verdict {
        Ok(verdict) => verdict.ok_or(Halt::GaveUp(Shortfall::Unresolved)),
        // More iterations cannot help a subspace that is too small.
        Err(Halt::Stopped(Shortfall::IterationLimit))
            if options.subspace.is_some() && m <= judge.count(most) && m < problem.dim() =>
        {
            Err(Halt::Stopped(Shortfall::Subspace {
                needed: self::ample(judge.count(most)).min(problem.dim()),
            }))
        }
        Err(Halt::Stopped(Shortfall::IterationLimit)) if judge.is_limited_by_scale => {
            Err(Halt::GaveUp(Shortfall::Scaling))
        }
        Err(halt) => Err(halt),
    }
}

/// Random vectors, the first of them replaced by the user's.
fn start_block(setup: &Setup<'_>, m: usize) -> Block {
    let first = |given: &Block| {
        let given = given.select(&Vec::from_iter(0..given.ncols().min(m / 2 + m / 4)));
        setup.import(given.into_lanes(setup.problem.layout().lanes))
    };
    let given = setup.options.start_vectors.as_ref().map(first);
    let mut start = given.unwrap_or_else(|| setup.problem.random_block(0, 0));
    start.append(setup.problem.random_block(m - start.ncols(), setup.monitor.fresh_seed()));
    start
}
