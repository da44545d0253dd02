//! The paper's methods and our variant as solvers, with their parameters taken from the count.

mod judge;

use std::ops::ControlFlow;

use f2p_linalg::cost::{self, Demand};
use f2p_linalg::error::require;

use judge::Judge;

use crate::engine::{Bicg, Engine, EngineKind};
use crate::filter::{Filter, Quadrature};
use crate::paper::{Circles, F2p, F2pLo, State};
use crate::solver::accuracy::Certificate;
use crate::solver::counting::{Counting, estimate};
use crate::solver::{Flow, Halt, Locked, Method, Options, Setup, Shortfall, Side, Stage, Window};
use crate::{Block, Error, Interval};

/// The paper's order of quadrature.
pub const NODES: usize = 8;

/// Seconds that counts by inertia are worth to a run.
const CERTIFICATE_SECONDS: f64 = 60.0;

/// Blocks of m vectors that an iteration holds at once.
fn blocks_held(method: Method) -> usize {
    if method == Method::F2pLo { 10 } else { 6 }
}

/// A subspace that is enough for so many eigenvalues.
fn ample(count: usize) -> usize {
    count + count / 2 + 8
}

/// The vectors that a run holds, if the interval has this `count`.
pub fn vectors_held(options: &Options<'_>, count: usize) -> usize {
    let m = options.subspace.unwrap_or(ample(count).min(options.problem.dim()));
    blocks_held(options.method).saturating_mul(m)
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

    // F₂P can do with fewer vectors than eigenvalues, but converges best with nearly as many. The
    // variant needs only room beside the wanted pairs.
    let ample = ample(most);
    let few = match options.method {
        Method::F2p => options.most().saturating_mul(4).max(most).saturating_add(8),
        Method::F2pLo => options.most().saturating_mul(4).saturating_add(8),
        _ => ample,
    };
    let m = options.subspace.unwrap_or(ample.min(few).min(problem.dim()));
    require(
        (1..=problem.dim()).contains(&m),
        "the subspace",
        format_args!("must have from 1 to {} vectors, not {m}", problem.dim()),
    )?;
    let interval = Interval::new(window.lower, window.upper)?;
    let spare = monitor.spare_bytes(setup.bytes(blocks_held(options.method).saturating_mul(m)))?;
    let radius =
        options.radius.map(|radius| scaled_radius(setup, window, radius, &rule)).transpose()?;
    let variant = F2pLo::new(interval, m)
        .num_out(options.most().min(m))
        .max_it(usize::MAX)
        .scale(problem.scale())
        .seed(options.seed);
    let filter = match options.method {
        Method::Feast => Filter::one_circle(interval, &rule)?,
        Method::F2pLo => {
            let variant = radius.into_iter().fold(variant.clone(), F2pLo::radius);
            let circles = circles(&variant, setup, &counting, spare)?;
            Filter::two_circles(circles.overlap, circles.radius, &rule)?
        }
        _ => Filter::two_circles(interval, radius.unwrap_or(2.0 * window.width()), &rule)?,
    };
    monitor.begin(Stage::Factoring)?;
    let mut engine: Box<dyn Engine> = match options.engine {
        EngineKind::Bicg => Box::new(Bicg::new(problem, &filter)?.for_residual(options.tolerance)),
        kind => kind.build(problem, &filter, m, 10, Some(spare))?,
    };
    monitor.engine.set(engine.name().parse()?);

    let mut judge = Judge::new(setup, window, counting);
    let mut verdict = monitor.begin(Stage::Iterating).map(|()| None);
    if verdict.is_ok() {
        let mut observe = |block: &Block| {
            verdict = judge.verdict(block, locked);
            if matches!(verdict, Ok(None)) {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let (engine, start) = (&mut *engine, start_block(setup, m));
        let outcome = if options.method == Method::F2pLo {
            variant.run(problem, engine, |x| filter.eval(x), start, |_, block| observe(block))
        } else {
            let method = printed(setup, interval, m, most);
            method.run(problem, engine, State::new(start), |state| observe(state.block()))
        };
        if let Err(error) = outcome {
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

/// The user's radius in the problem's units. It is checked in the user's, and without the margins that
/// the search adds.
fn scaled_radius(setup: &Setup<'_>, window: Window, radius: f64, rule: &Quadrature) -> Flow<f64> {
    let unit = setup.scaling.unit.abs();
    let inner = Interval::new(0.0, window.width().min(setup.interval.width()) * unit)?;
    Filter::two_circles(inner, radius, rule)?;
    Ok((radius / unit).max(window.width() / 2.0))
}

/// Algorithm 5 with `m` vectors, for an interval that holds `count` eigenvalues.
fn printed(setup: &Setup<'_>, interval: Interval, m: usize, count: usize) -> F2p {
    let options = setup.options;
    F2p::new(interval, m)
        .num_cmp(options.most().saturating_add(m / 4).clamp(m / 2, m))
        // A power step damps the bottom of the interval, so with every pair wanted take one only while
        // the block is too small to hold them all.
        .theta(if options.most() < count { 3.0 } else { 1.0 })
        .sub_max_it(if options.method == Method::F2p { 100 } else { 1 })
        .max_it(usize::MAX)
        .scale(setup.problem.scale())
        .seed(options.seed)
}

/// The variant's circles, placed by the solver's own way of counting.
fn circles(
    variant: &F2pLo,
    setup: &Setup<'_>,
    counting: &Counting<'_>,
    spare_bytes: u64,
) -> Flow<Circles> {
    let kind = match counting {
        Counting::Inertia(_) => EngineKind::Direct,
        Counting::Estimate(_) => EngineKind::Chebyshev,
    };
    setup.monitor.begin(Stage::Counting)?;
    let circles = variant.circles(&setup.problem, kind, Some(spare_bytes))?;
    let seconds = circles.work.products as f64 * cost::product(&setup.problem);
    setup.monitor.tally(seconds, |work| work.add(circles.work));
    Ok(circles)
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
