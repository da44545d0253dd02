//! One solve, from the options to the solution.

use f2p_linalg::cost::{Demand, SMALLEST_ROOM};
use f2p_linalg::ldl::pin_shared_null_vectors;
use f2p_linalg::scalar::Number;

use super::density::DensityEstimate;
use super::driver::drive;
use super::search::lanczos::{NARROW_PAIRS, NARROW_WIDTH};
use super::search::subspace;
use super::{
    Budget, Halt, Locked, Method, Monitor, Options, Pencil, Setup, Shortfall, Solution, Wanted,
    answer, counting, magnitude,
};
use crate::engine::EngineKind;
use crate::{Error, Result};

/// Pairs that a pencil's order of elimination is chosen for, before any are counted.
const TYPICAL_PAIRS: usize = 150;

pub fn solve<T: Number>(options: &Options<'_>) -> Result<Solution<T>> {
    options.check()?;
    let monitor = &Monitor::new(options);
    let (solution, shared_null_vectors) =
        on_regular_pencil(options, monitor, |options| match options.wanted {
            Wanted::LargestMagnitude(_) => {
                magnitude::largest_magnitude(options, |options| solve_once(options, monitor))
            }
            _ => solve_once(options, monitor),
        })?;
    Ok(Solution { shared_null_vectors, work: monitor.work(), ..solution })
}

/// Runs `task`. If that refuses the pencil, it is run on one that has the same finite eigenvalues
/// and is fit to solve. Also returns the number of null vectors that were deflated for that.
pub fn on_regular_pencil<'a, R>(
    options: &Options<'a>,
    monitor: &Monitor<'_>,
    task: impl Fn(&Options<'a>) -> Result<R>,
) -> Result<(R, usize)> {
    let (mut options, mut deflated, mut is_negated) = (options.clone(), 0, false);
    loop {
        let problem = &options.problem;
        options.problem = match (task(&options), problem.csr().zip(problem.mass())) {
            (Err(Error::MassNotPositiveDefinite), Some((matrix, mass)))
                if !is_negated && mass.may_be_semidefinite(-1.0, |_| true) =>
            {
                is_negated = true;
                problem.with_pencil(matrix.scaled(-1.0), Some(mass.scaled(-1.0)))
            }
            (Err(Error::SingularPencil), _) if deflated == 0 => {
                let pinned;
                (pinned, deflated) = pin_shared_null_vectors(problem, monitor.limits())?;
                pinned
            }
            (result, _) => return Ok((result?, deflated)),
        };
    }
}

fn solve_once<T: Number>(options: &Options<'_>, monitor: &Monitor<'_>) -> Result<Solution<T>> {
    let (dim, most) = (options.problem.dim(), options.most());
    let width = (most <= NARROW_PAIRS).then_some(NARROW_WIDTH);
    let setup = match Setup::new(
        options,
        monitor,
        Demand::for_pairs(dim, most.min(TYPICAL_PAIRS) as f64, width),
    ) {
        Ok(setup) => setup,
        Err(halt) => {
            return Ok(answer::empty(
                options,
                monitor,
                Some(shortfall(halt, options, monitor, None)?),
            ));
        }
    };
    let mut locked = Locked::new(&setup);
    let ending = match options.method {
        Method::Auto => drive(&mut locked),
        _ => subspace::cover(&mut locked),
    };
    // An operator's own error says more than the breakdown that it caused.
    options.problem.check_operator()?;
    match ending {
        Ok(certificate) => answer::solution(locked, Ok(certificate)),
        Err(halt) => {
            answer::solution(locked, Err(shortfall(halt, options, monitor, Some(&setup))?))
        }
    }
}

/// What to tell the user, with a remedy that applies to the question.
fn shortfall(
    halt: Halt,
    options: &Options<'_>,
    monitor: &Monitor<'_>,
    setup: Option<&Setup<'_>>,
) -> Result<Shortfall> {
    let remedy = if options.problem.csr().is_none() {
        "loosen the tolerance, or give the matrix itself so that it can be factored"
    } else if (options.engine, options.method) != (EngineKind::Auto, Method::Auto) {
        "leave the engine and the method to the solver"
    } else if monitor.factor_bytes.get() > options.memory_limit / 2 {
        "raise the memory limit, so that the matrix can be factored"
    } else if options.wanted == Wanted::All {
        "narrow the interval, or loosen the tolerance"
    } else {
        "ask for fewer pairs, or loosen the tolerance"
    };
    let pencil =
        setup.filter(|_| options.problem.mass().is_some()).map(|setup| setup.metric.pencil);
    Ok(match halt {
        Halt::Stopped(Shortfall::Stopped) if monitor.stop.is_late() => Shortfall::TimeLimit,
        Halt::GaveUp(Shortfall::Unresolved | Shortfall::Count { .. }) if pencil.is_some() => {
            match pencil {
                Some(Pencil::Definite { floor: Some(_) }) => Shortfall::Precision,
                _ => Shortfall::Dependence,
            }
        }
        Halt::Overrun | Halt::GaveUp(Shortfall::Unresolved) => Shortfall::Stalled { remedy },
        Halt::Stopped(shortfall) | Halt::GaveUp(shortfall) => shortfall,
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
    // The search that checks a paper's method runs beside it.
    let search = pairs + SMALLEST_ROOM;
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
