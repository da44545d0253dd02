//! One solve, from the options to the solution.

use f2p_linalg::scalar::Number;

use super::answer::{self, Ending};
use super::frame::{Frame, Pencil};
use super::krylov::SMALLEST_ROOM;
use super::locked::Locked;
use super::monitor::{Flow, Halt, Monitor};
use super::options::Options;
use super::polynomial::Survey;
use super::route;
use super::solution::{Method, Shortfall, Solution};
use super::{contour, counting};
use crate::engine::EngineKind;
use crate::{Error, Result};

pub(super) fn solve<T: Number>(options: &Options<'_>) -> Result<Solution<T>> {
    if options.method != Method::Auto {
        options.problem.require_standard("the paper's methods have no mass matrix")?;
    } else if options.engine == EngineKind::Chebyshev {
        options.problem.require_standard("the chebyshev engine cannot use a mass matrix")?;
    }
    let monitor = Monitor::new(options);
    let frame = match Frame::new(options, &monitor, route::pencil_demand(options)) {
        Ok(frame) => frame,
        Err(Halt::Stopped(shortfall)) => return Ok(answer::nothing(&monitor, shortfall)),
        Err(Halt::Failed(error)) => return Err(with_enough_memory(error, &monitor, None)),
    };
    let mut locked = Locked::new(&frame);
    let ending = search(&frame, &monitor, &mut locked);
    // An operator's own error says more than the breakdown that it caused.
    options.problem.check_operator()?;
    answer::solution(&frame, &monitor, locked, ending?)
}

fn search<'a>(
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    locked: &mut Locked<'a>,
) -> Result<Ending> {
    let cover = if frame.options.method == Method::Auto { route::cover } else { contour::cover };
    match cover(frame, monitor, locked) {
        Ok(certificate) => Ok(Ok(certificate)),
        // A pencil has no other engine to try.
        Err(Halt::Stopped(Shortfall::Unresolved | Shortfall::Count { .. }))
            if frame.problem.mass().is_some() =>
        {
            let is_sound = matches!(frame.metric.pencil, Pencil::Definite { floor: Some(_) });
            Ok(Err(if is_sound { Shortfall::Precision } else { Shortfall::Dependence }))
        }
        Err(Halt::Stopped(shortfall)) => Ok(Err(shortfall)),
        Err(Halt::Failed(error)) => Err(with_enough_memory(error, monitor, Some(frame))),
    }
}

/// A step that runs out of memory knows only its own need. This names a limit for the whole solve.
fn with_enough_memory<'a>(
    error: Error,
    monitor: &'a Monitor<'a>,
    frame: Option<&Frame<'a>>,
) -> Error {
    let Error::Memory { needed, .. } = error else { return error };
    let (options, dim) = (monitor.options, monitor.options.problem.dim());
    let estimate = |frame: &Frame<'a>| -> Flow<usize> {
        let mut survey = Survey::new(frame, monitor)?;
        let count = counting::estimate(&mut survey, frame.search_window())?;
        Ok((count.value + 4.0 * count.standard_error.unwrap_or(0.0)) as usize + 1)
    };
    // A pencil cannot be counted without a factorization, so every eigenvalue is allowed for.
    let pairs = monitor.expected.get().or_else(|| estimate(frame?).ok()).unwrap_or(dim);
    // The search that checks a paper's method runs beside it.
    let search = pairs.min(options.most()) + SMALLEST_ROOM;
    let paper = contour::vectors_held(options, pairs).saturating_add(pairs + SMALLEST_ROOM);
    let (factors, vectors) = match options.method {
        Method::Auto => (1, search),
        _ if options.engine == EngineKind::Auto => (1, paper),
        method => {
            let circles = if method == Method::Feast { 1 } else { 2 };
            (2 * circles * options.nodes.unwrap_or(8) as u64, paper)
        }
    };
    // Delayed pivots add to a factor.
    let factors = monitor.factor_bytes.get().saturating_mul(factors);
    let vectors =
        (8 * options.problem.layout().parts() as u64 * dim as u64).saturating_mul(vectors as u64);
    let whole = vectors.saturating_add(factors).saturating_add(factors / 2);
    Error::Memory {
        what: "the solve",
        needed: whole.max(needed.saturating_add(needed / 8)),
        limit: options.memory_limit,
    }
}
