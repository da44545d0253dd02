//! The lanczos engine: rounds on one vector, until a check or the user's counts show that none is missing.

use super::rounds::{Slice, converge};
use crate::engine::EngineKind;
use crate::solver::accuracy::{Certificate, CheckedCount, Enclosure};
use crate::solver::search::{Round, one_vector};
use crate::solver::transform::{Transform, Unshifted, UserInverse};
use crate::solver::{Flow, Halt, Locked, Shortfall, Side, Stage};

/// Products leave errors of the size of the stiffest row. An engine that factors does better, and is
/// left a value that has a larger relative error than this: for an array, for an operator, which is
/// dear to store, and where there is no such engine.
const ROUGH: [f64; 3] = [1e-9, 1e-6, 1e-2];

pub fn cover(locked: &mut Locked<'_>) -> Flow<Option<Certificate>> {
    let setup = locked.setup;
    let transform: &dyn Transform = match setup.problem.shifted_solver() {
        Some(solver) => &UserInverse::new(setup, solver)?,
        None => &Unshifted::new(setup)?,
    };
    let mut rounds = Rounds { transform, certificate: None };
    converge(&mut rounds, locked)?;

    let (wanted, share) = (locked.wanted(None), setup.options.relative_tolerance.unwrap_or(0.0));
    let is_rough = |most: f64| {
        move |member: &Enclosure| member.bound > most.max(2.0 * share) * member.value.abs()
    };
    let is_lost = match setup.problem.is_storable()
        && setup.options.engine != EngineKind::Lanczos
        && setup.noise.get() == 0.0
    {
        true => wanted.iter().any(is_rough(
            ROUGH[usize::from(!setup.problem.is_array())].max(setup.options.tolerance),
        )),
        false => !wanted.is_empty() && wanted.iter().all(is_rough(ROUGH[2])),
    };
    let is_lost = is_lost || locked.on_boundary().any(is_rough(ROUGH[2]));
    if is_lost && setup.problem.csr().is_none() && setup.is_stiff() {
        return Err(Halt::GaveUp(Shortfall::Scaling));
    }
    Ok(rounds.certificate)
}

struct Rounds<'a> {
    transform: &'a dyn Transform,
    certificate: Option<Certificate>,
}

impl Slice for Rounds<'_> {
    fn is_covered(&mut self, locked: &Locked<'_>, last: Option<&Round>) -> Flow<bool> {
        let (options, is_exhausted) =
            (locked.setup.options, last.is_some_and(|round| round.exhaustive));
        let is_due = last.is_some() || locked.last_wanted().is_some();
        match if is_due { count(locked, 1.0)? } else { None } {
            Some(Ok(certificate)) => self.certificate = Some(certificate),
            // Only copies of the last value may have been left out.
            Some(Err(shortfall)) if is_exhausted => {
                let (distance, inner) =
                    (locked.last_wanted().map(|last| clearance(&last)), count(locked, -1.0)?);
                let proof =
                    inner.and_then(Result::ok).zip(distance).ok_or(Halt::GaveUp(shortfall))?;
                self.certificate = Some(proof.0.short_of_copies(proof.1));
            }
            Some(Err(_)) => {}
            None if !options.checks_for_misses
                && locked.last_wanted().is_some()
                && locked.guesses.is_none() =>
            {
                locked.setup.monitor.skipped_check.set(!is_exhausted);
                return Ok(true);
            }
            None => return Ok(is_exhausted),
        }
        Ok(self.certificate.is_some())
    }

    fn round(
        &mut self,
        locked: &mut Locked<'_>,
        _: Option<&Round>,
        tightening: f64,
    ) -> Flow<Round> {
        one_vector::Search { setup: locked.setup, transform: self.transform, tightening }
            .run(locked)
    }
}

/// How far from a value a count is taken, so that the rounding of another's factorization cannot matter.
fn clearance(member: &Enclosure) -> f64 {
    16.0 * member.bound
}

/// What the user's counts say of the locked pairs, if there are any counts. They are taken beyond the
/// last value wanted, or before it if the `direction` is −1.
fn count(locked: &Locked<'_>, direction: f64) -> Flow<Option<Result<Certificate, Shortfall>>> {
    let (setup, wanted) = (locked.setup, locked.wanted(None));
    let Some((_, solver)) = setup.problem.shifted_solver().filter(|_| setup.constraints.is_none())
    else {
        return Ok(None);
    };
    let (dim, unit) = (setup.problem.dim(), setup.scaling.unit);
    let at = |point: f64| {
        let below = match point * unit {
            f64::NEG_INFINITY => Some(0),
            f64::INFINITY => Some(dim),
            given => {
                setup.monitor.begin(Stage::Counting)?;
                solver
                    .count_below(given)?
                    .inspect(|_| setup.monitor.tally(0.0, |work| work.factorizations += 1))
            }
        };
        Flow::Ok(below.map(|below| {
            CheckedCount::from_user(
                point,
                if unit < 0.0 { dim.saturating_sub(below) } else { below },
            )
        }))
    };
    let slack = wanted.iter().rev().take(2).map(clearance).fold(0.0, f64::max);
    let mut certificate = None;
    for window in setup
        .region(&Vec::from_iter(wanted.iter().map(|member| member.value)), |_| direction * slack)
    {
        let [lower, upper] = Side::BOTH.map(|side| locked.clear_point(window.end(side), side));
        let (Some(lower), Some(upper)) = (at(lower)?, at(upper)?) else { return Ok(None) };
        match Certificate::new(lower, upper, locked.enclosures()) {
            Ok(part) => certificate = Some(Ok(part)),
            failed => return Ok(Some(failed)),
        }
    }
    Ok(certificate)
}
