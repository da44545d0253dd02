//! One solve, from the options to the solution.

use f2p_linalg::cost::{Demand, SMALLEST_ROOM};
use f2p_linalg::scalar::Number;

use super::density::DensityEstimate;
use super::driver::drive;
use super::locked::COUNTED_CLUSTER;
use super::search::lanczos::{NARROW_PAIRS, NARROW_WIDTH};
use super::search::{one_vector, subspace};
use super::{
    Budget, Halt, Locked, Method, Monitor, Options, Pencil, Setup, Shortfall, Solution, Wanted,
    answer, counting,
};
use crate::engine::EngineKind;
use crate::{Block, Error, Result};

/// Pairs that a pencil's order of elimination is chosen for, before any are counted.
const TYPICAL_PAIRS: usize = 150;

/// There is no solution if the plan is to restate the problem.
pub fn solve_once<T: Number>(
    options: &Options<'_>,
    monitor: &Monitor<'_>,
) -> Result<Option<Solution<T>>> {
    let (dim, most) = (options.problem.dim(), options.most());
    let width = (most <= NARROW_PAIRS).then_some(NARROW_WIDTH);
    let setup = match Setup::new(
        options,
        monitor,
        Demand::for_pairs(dim, most.min(TYPICAL_PAIRS) as f64, width),
    ) {
        Ok(setup) => setup,
        Err(halt) => {
            let shortfall = shortfall(halt, options, monitor, None)?;
            return Ok(Some(answer::empty(options, monitor, Some(shortfall))));
        }
    };
    let mut locked = Locked::new(&setup);
    let ending = match options.method {
        Method::Auto => drive(&mut locked),
        _ => subspace::cover(&mut locked),
    };
    // An operator's own error says more than the breakdown that it caused.
    options.problem.check_operator()?;
    let ending = match ending {
        Ok(certificate) => Ok(certificate),
        Err(Halt::Restate) => return Ok(None),
        Err(halt) => Err(shortfall(halt, options, monitor, Some(&locked))?),
    };
    answer::solution(locked, ending).map(Some)
}

/// What to tell the user, with a remedy that applies to the question.
fn shortfall(
    halt: Halt,
    options: &Options<'_>,
    monitor: &Monitor<'_>,
    locked: Option<&Locked<'_>>,
) -> Result<Shortfall> {
    let setup = locked.map(|locked| locked.setup);
    let remedy = if options.problem.shifted_solver().is_some() {
        "move the solver's shift nearer to them, or loosen the tolerance"
    } else if !options.problem.is_storable() {
        "loosen the tolerance, or give the sparse matrix or a solver for a shift near them"
    } else if (options.engine, options.method) != (EngineKind::Auto, Method::Auto) {
        "leave the engine and the method to the solver"
    } else if monitor.factor_bytes.get() > options.memory_limit / 2 {
        "raise the memory limit, so that the matrix can be factored"
    } else if options.wanted == Wanted::All {
        "narrow the interval, or loosen the tolerance"
    } else {
        "ask for fewer pairs, or loosen the tolerance"
    };
    let pencil = setup
        .filter(|_| options.problem.has_mass() && !options.problem.is_implicit())
        .filter(|_| monitor.engine.get() != EngineKind::Lobpcg)
        .map(|setup| setup.metric.pencil);
    Ok(match halt {
        Halt::Stopped(Shortfall::Stopped) if monitor.stop.is_late() => Shortfall::TimeLimit,
        Halt::GaveUp(Shortfall::Unresolved | Shortfall::Count { .. }) if pencil.is_some() => {
            match pencil {
                Some(Pencil::Definite { floor: Some(_) }) => Shortfall::Precision,
                _ => Shortfall::Dependence,
            }
        }
        Halt::Overrun | Halt::Restate | Halt::GaveUp(Shortfall::Unresolved) => {
            Shortfall::Stalled { remedy }
        }
        Halt::Stopped(shortfall) | Halt::GaveUp(shortfall) => shortfall,
        // Products cannot count the copies on an end, so no limit is known that would do.
        Halt::Failed(Error::Memory { .. })
            if monitor.engine.get() == EngineKind::Lanczos
                && locked.is_some_and(Locked::has_cluster_on_boundary) =>
        {
            let remedy =
                "move the interval's end off the multiple eigenvalue, whose copies fill the memory";
            Shortfall::Stalled { remedy }
        }
        Halt::Failed(Error::Memory { needed, limit, .. }) => {
            let needed =
                enough_memory(options, monitor, setup).max(needed.saturating_add(needed / 8));
            return Err(Error::Memory { what: "the solve", needed, limit });
        }
        Halt::Failed(error) => return Err(error),
    })
}

/// A step that runs out of memory knows only its own need. This is a limit for the whole solve.
fn enough_memory(options: &Options<'_>, monitor: &Monitor<'_>, setup: Option<&Setup<'_>>) -> u64 {
    /// A refusal should be prompt, so an estimate of the count may take only this long.
    const ESTIMATE: Budget = Budget::Total(1.0);
    let (dim, most) = (options.problem.dim(), options.most());
    let estimate = || {
        monitor.allow(ESTIMATE);
        let mut density = DensityEstimate::new(setup?).ok()?;
        let count = counting::estimate(&mut density, setup?.search_window()).ok()?;
        Some((count.value + 4.0 * count.standard_error.unwrap_or(0.0)) as usize + 1)
    };
    let is_bounded = most < usize::MAX && options.method == Method::Auto;
    let pairs = if is_bounded {
        most.min(dim)
    } else {
        monitor.expected.get().or_else(estimate).unwrap_or(dim)
    };
    let mut search = pairs + SMALLEST_ROOM;
    if options.problem.is_implicit()
        || options.constraints.is_some()
        || options.engine == EngineKind::Lanczos
    {
        // It also locks what is on the boundary, and pairs that better ones displace.
        let guesses = options.start_vectors.as_ref().map_or(0, Block::ncols);
        let sought = pairs + COUNTED_CLUSTER;
        let held = one_vector::vectors_held(&options.problem, sought + pairs + guesses, sought);
        search = search.max(held.iter().sum());
    }
    // The search that checks a paper's method runs beside it.
    let paper = subspace::vectors_held(options, pairs).saturating_add(search);
    let (factors, vectors) = match options.method {
        Method::Auto => (1, search),
        _ if options.engine == EngineKind::Auto => (1, paper),
        method => {
            let circles = if method == Method::Feast { 1 } else { 2 };
            (2 * circles * options.nodes.unwrap_or(subspace::NODES) as u64, paper)
        }
    };
    // Delayed pivots add to a factor.
    let factors = monitor.factor_bytes.get().saturating_mul(factors);
    let vectors =
        (8 * options.problem.layout().parts() as u64 * dim as u64).saturating_mul(vectors as u64);
    vectors.saturating_add(factors).saturating_add(factors / 2)
}
