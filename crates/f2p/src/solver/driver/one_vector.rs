//! The lanczos engine: rounds on one vector, until a check or the user's counts show that none is missing.

use super::rounds::{Slice, converge};
use crate::engine::EngineKind;
use crate::solver::accuracy::{Certificate, CheckedCount, Enclosure};
use crate::solver::search::{Round, one_vector};
use crate::solver::transform::{Transform, Unshifted, UserInverse};
use crate::solver::{Flow, Halt, Locked, Setup, Shortfall, Side, Stage, Window};

/// Products leave errors of the size of the stiffest row. An engine that factors does better, and is
/// left a value that has a larger relative error than this: for an array, for an operator, which is
/// dear to store, and where there is no such engine.
const ROUGH_IN_ARRAY: f64 = 1e-9;
const ROUGH_IN_OPERATOR: f64 = 1e-6;
const USELESS: f64 = 1e-2;

/// The user counts so many bounds from a value, where the rounding of their factorization cannot matter.
const USER_CLEARANCE: f64 = 16.0;

pub fn cover(locked: &mut Locked<'_>) -> Flow<Option<Certificate>> {
    let setup = locked.setup;
    let transform: &dyn Transform = match setup.problem.shifted_solver() {
        Some(solver) => &UserInverse::new(setup, solver)?,
        None => &Unshifted::new(setup)?,
    };
    let mut rounds = Rounds { transform, certificate: None };
    converge(&mut rounds, locked)?;

    let count = |window: Window| {
        let ends = count_at(setup, window.lower)?.zip(count_at(setup, window.upper)?);
        Ok(ends.map_or(0, |(lower, upper)| lower.up_to(upper)))
    };
    if is_too_rough(locked) || locked.is_blurred(rounds.certificate, count)? {
        return Err(Halt::GaveUp(Shortfall::Scaling));
    }
    Ok(rounds.certificate)
}

/// Whether hidden stiff rows have left the values with too few digits.
fn is_too_rough(locked: &Locked<'_>) -> bool {
    let (setup, problem, options) = (locked.setup, &locked.setup.problem, locked.setup.options);
    let (wanted, share) = (locked.wanted(None), options.relative_tolerance.unwrap_or(0.0));
    let is_rough = |most: f64| {
        move |member: &Enclosure| member.bound > most.max(2.0 * share) * member.value.abs()
    };
    let can_factor =
        problem.is_storable() && options.engine != EngineKind::Lanczos && setup.noise.get() == 0.0;
    let is_lost = if can_factor {
        let most = if problem.is_array() { ROUGH_IN_ARRAY } else { ROUGH_IN_OPERATOR };
        wanted.iter().any(is_rough(most.max(options.tolerance)))
    } else {
        !wanted.is_empty() && wanted.iter().all(is_rough(USELESS))
    };
    (is_lost || locked.on_boundary().any(is_rough(USELESS)))
        && problem.csr().is_none()
        && setup.is_stiff()
}

struct Rounds<'a> {
    transform: &'a dyn Transform,
    certificate: Option<Certificate>,
}

impl Slice for Rounds<'_> {
    fn is_covered(&mut self, locked: &Locked<'_>, last: Option<&Round>) -> Flow<bool> {
        let (is_full, is_exhausted) =
            (locked.last_wanted().is_some(), last.is_some_and(|round| round.exhaustive));
        let counts =
            if last.is_some() || is_full { counts(locked, USER_CLEARANCE)? } else { Vec::new() };
        self.certificate = match prove(&counts, locked) {
            Some(Ok(certificate)) => Some(certificate),
            Some(Err(shortfall)) if is_exhausted => {
                Some(prove_before_ties(counts, locked)?.ok_or(Halt::GaveUp(shortfall))?)
            }
            Some(Err(_)) => None,
            None if !locked.setup.options.checks_for_misses
                && is_full
                && locked.guesses.is_none() =>
            {
                locked.setup.monitor.skipped_check.set(!is_exhausted);
                return Ok(true);
            }
            None => return Ok(is_exhausted),
        };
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

/// The user's count below `point`, if their solver can count.
fn count_at(setup: &Setup<'_>, point: f64) -> Flow<Option<CheckedCount>> {
    let Some((_, solver)) = setup.problem.shifted_solver().filter(|_| setup.constraints.is_none())
    else {
        return Ok(None);
    };
    let (dim, unit) = (setup.problem.dim(), setup.scaling.unit);
    let below = match point * unit {
        f64::NEG_INFINITY => Some(0),
        f64::INFINITY => Some(dim),
        given => {
            setup.monitor.begin(Stage::Counting)?;
            let below = solver.count_below(given)?;
            below.inspect(|_| setup.monitor.tally(0.0, |work| work.factorizations += 1))
        }
    };
    let mirrored = below.map(|below| if unit < 0.0 { dim.saturating_sub(below) } else { below });
    Ok(mirrored.map(|below| CheckedCount::from_user(point, below)))
}

/// The user's counts at the ends of each window of the answer, taken so many `bounds` beyond the
/// last value wanted. There are none if their solver cannot count.
fn counts(locked: &Locked<'_>, bounds: f64) -> Flow<Vec<[CheckedCount; 2]>> {
    let (setup, wanted) = (locked.setup, locked.wanted(None));
    let bound = wanted.iter().rev().take(2).map(|member| member.bound).fold(0.0, f64::max);
    let values = Vec::from_iter(wanted.iter().map(|member| member.value));
    let mut counts = Vec::new();
    for window in setup.region(&values, |_| bounds * bound) {
        let count = |side| count_at(setup, locked.clear_point(window.end(side), side));
        let (Some(lower), Some(upper)) = (count(Side::Lower)?, count(Side::Upper)?) else {
            return Ok(Vec::new());
        };
        counts.push([lower, upper]);
    }
    Ok(counts)
}

/// What the `counts` say of the locked pairs, if there are any.
fn prove(
    counts: &[[CheckedCount; 2]],
    locked: &Locked<'_>,
) -> Option<Result<Certificate, Shortfall>> {
    let parts =
        counts.iter().map(|&[lower, upper]| Certificate::new(lower, upper, locked.enclosures()));
    parts.reduce(Result::and)
}

/// Proves that the `outer` counts exceed the locked pairs only by ties with the last one wanted.
fn prove_before_ties(
    outer: Vec<[CheckedCount; 2]>,
    locked: &Locked<'_>,
) -> Flow<Option<Certificate>> {
    let (inner, wanted) = (counts(locked, -USER_CLEARANCE)?, locked.wanted(None));
    let (Some(Ok(proof)), Some(last)) = (prove(&inner, locked), locked.last_wanted()) else {
        return Ok(None);
    };
    let mut all = [outer, inner].concat().into_flattened();
    all.sort_by(|a, b| a.point().total_cmp(&b.point()));
    Ok(Some(proof.short_of_ties(USER_CLEARANCE * last.bound, &all, &wanted, locked.enclosures())))
}
