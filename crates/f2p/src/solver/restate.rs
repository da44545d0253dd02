//! Problems and questions that are solved as other ones: a regular pencil in place of a singular one,
//! stored matrices for an array or a small operator, multipliers for constraints, and one search from
//! each end for a ranking.

use f2p_linalg::cost;
use f2p_linalg::ldl::pin_shared_null_vectors;
use f2p_linalg::scalar::Number;

use super::accuracy::{merge, ranked_values};
use super::ranking::Leg;
use super::run::solve_once;
use super::setup::independent;
use super::slices::orthonormalize;
use super::{
    Halt, Method, Monitor, Options, Ranking, Side, Solution, Wanted, Which, Window, answer,
};
use crate::engine::EngineKind;
use crate::{Block, Error, Interval, Result};

/// Averaging the columns of an inexact operator leaves this multiple of its noise in the eigenvalues.
const STORED_NOISE: f64 = 2.0;

pub fn solve<T: Number>(options: &Options<'_>, monitor: &Monitor<'_>) -> Result<Solution<T>> {
    options.check()?;
    let solution = answer(options, monitor)?;
    Ok(Solution { work: monitor.work(), ..solution })
}

fn answer<T: Number>(options: &Options<'_>, monitor: &Monitor<'_>) -> Result<Solution<T>> {
    let (solution, deflated) = on_regular_pencil(options, monitor, |options| {
        let (problem, is_forced) = (&options.problem, options.engine == EngineKind::Lanczos);
        let ranked = if let Wanted::Ranked(count, ranking) = options.wanted {
            Some((count, ranking))
        } else {
            None
        };
        // The plan is asked unless its answer is plain, since setting up a pencil takes factorizations.
        let is_plain = if problem.is_implicit() {
            problem.is_storable() && options.need_entries()?
                || ranked.is_some() && options.method != Method::Auto
        } else {
            !is_forced
                && if options.constraints.is_some() {
                    let is_preconditioned =
                        options.engine == EngineKind::Lobpcg || problem.preconditioner().is_some();
                    problem.has_mass() && !is_preconditioned || options.certify
                } else {
                    ranked.is_some()
                }
        };
        if !is_plain && let Some(solution) = solve_once(options, monitor)? {
            return Ok(solution);
        }
        match (&options.constraints, ranked) {
            _ if problem.is_implicit() && problem.is_storable() => stored(options, monitor),
            (Some(constraints), _) => bordered(options, monitor, constraints),
            (None, Some((count, ranking))) => in_parts(options, monitor, count, ranking),
            (None, None) => Err(Halt::Restate.into()),
        }
    })?;
    Ok(Solution { shared_null_vectors: solution.shared_null_vectors + deflated, ..solution })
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

fn stored<T: Number>(options: &Options<'_>, monitor: &Monitor<'_>) -> Result<Solution<T>> {
    let (given, dim) = (&options.problem, options.problem.dim());
    if given.csr().is_none() && !given.is_array() {
        monitor.tally(cost::products(given, dim, 1), |work| work.products += dim as u64);
    }
    let problem = given.to_stored()?;
    let (noise, norm) = (STORED_NOISE * given.noise(), problem.scale() * (dim as f64).sqrt());
    let mut solution = answer::<T>(&Options { problem, ..options.clone() }, monitor)?;
    for (j, bound) in solution.error_bounds.iter_mut().enumerate().filter(|_| noise > 0.0) {
        *bound += noise
            * (norm * solution.eigenvectors.col(j).squared_norm_l2()
                + solution.eigenvalues[j].abs());
    }
    Ok(solution)
}

fn bordered<T: Number>(
    options: &Options<'_>,
    monitor: &Monitor<'_>,
    constraints: &Block,
) -> Result<Solution<T>> {
    let mut constraints = constraints.clone();
    independent(&mut constraints, None, options.seed)?;
    let problem = options.problem.bordered(&constraints)?;
    let mut solution = answer::<T>(
        &Options { problem, constraints: None, start_vectors: None, ..options.clone() },
        monitor,
    )?;
    solution.eigenvectors.truncate(options.problem.dim(), solution.eigenvalues.len());
    Ok(Solution {
        infinite_beyond: solution.infinite_beyond.filter(|_| options.problem.has_mass()),
        ..solution
    })
}

/// Takes the values of w from each end of their range in turn, as plain questions.
fn in_parts<T: Number>(
    options: &Options<'_>,
    monitor: &Monitor<'_>,
    count: usize,
    ranking: Ranking,
) -> Result<Solution<T>> {
    let mut parts =
        Parts { options, monitor, ranking, solutions: Vec::new(), on_boundary: Default::default() };
    let (whole, interval) = (|side| (Window::ALL, side), options.interval);
    // The side that the trace leans to usually has them all, and leaves little for the other.
    let trace = options.problem.csr().map_or(0.0, |csr| csr.diagonal().iter().sum());
    let leans_up = ranking.shifted().is_some()
        || interval.lower() >= 0.0
        || interval.upper() > 0.0 && trace >= 0.0;
    let first = if leans_up { Side::Upper } else { Side::Lower };
    let half = |side: Side| (Window::ALL.with_end(side.opposite(), 0.0), side.opposite());
    match ranking.which {
        Which::Largest => parts.take(whole(Side::Upper), count, false)?,
        Which::Smallest => parts.take(whole(Side::Lower), count, false)?,
        Which::BothEnds => {
            parts.take(whole(Side::Upper), count - count / 2, false)?;
            parts.take(whole(Side::Lower), count / 2, false)?;
            // If both ends met in one multiple eigenvalue, one search must supply all of its vectors.
            if ranked_values(&parts.solutions, ranking).len() < count {
                parts.take(whole(Side::Upper), count, false)?;
            }
        }
        Which::LargestMagnitude => {
            parts.take(whole(first), count, false)?;
            parts.displace(whole(first.opposite()), count)?;
        }
        Which::SmallestMagnitude => {
            parts.take(half(first), count, false)?;
            parts.displace(half(first.opposite()), count)?;
        }
    }
    let (mut solution, may_overlap) =
        merge(&parts.solutions, ranking, count, answer::empty(options, monitor, None))?;
    solution.on_boundary = parts.on_boundary.concat();
    if may_overlap {
        (solution.eigenvectors, solution.residuals) =
            orthonormalize(options, &solution.eigenvalues, solution.eigenvectors)?;
    }
    Ok(solution)
}

struct Parts<'a, T> {
    options: &'a Options<'a>,
    monitor: &'a Monitor<'a>,
    ranking: Ranking,
    solutions: Vec<Solution<T>>,
    /// The values on the lower and the upper end of the user's interval.
    on_boundary: [Vec<f64>; 2],
}

impl<T: Number> Parts<'_, T> {
    /// Finds the first `count` pairs of a `range` of w, unless an earlier part fell short.
    fn take(&mut self, range: Leg, mut count: usize, is_likely_empty: bool) -> Result<()> {
        let whole =
            Window { lower: self.options.interval.lower(), upper: self.options.interval.upper() };
        for (window, from) in self.ranking.legs(range) {
            let window = window.within(whole);
            let is_due = count > 0 && self.solutions.iter().all(|part| part.status.is_complete());
            let Some(interval) = Interval::new(window.lower, window.upper).ok().filter(|_| is_due)
            else {
                continue;
            };
            let wanted =
                if from == Side::Lower { Wanted::Smallest(count) } else { Wanted::Largest(count) };
            let part = answer::<T>(
                &Options { wanted, interval, is_likely_empty, ..self.options.clone() },
                self.monitor,
            )?;
            for (side, known) in Side::BOTH.into_iter().zip(&mut self.on_boundary) {
                let is_on_end = |x: &&f64| {
                    window.end(side) == whole.end(side)
                        && (*x - window.end(side)).abs() < (*x - window.end(side.opposite())).abs()
                };
                let found = Vec::from_iter(part.on_boundary.iter().filter(is_on_end).copied());
                *known = std::cmp::max_by_key(found, std::mem::take(known), Vec::len);
            }
            count -= part.eigenvalues.len();
            self.solutions.push(part);
        }
        Ok(())
    }

    /// The same for only those pairs that could displace one of the `count` that are there.
    fn displace(&mut self, (range, from): Leg, count: usize) -> Result<()> {
        let (ranking, found) = (self.ranking, ranked_values(&self.solutions, self.ranking));
        let is_by_size = ranking.which == Which::LargestMagnitude;
        // A search that has crossed zero may have left out copies that now matter.
        let has_crossed = |&(value, bound): &(f64, f64)| {
            [value - bound, value + bound].iter().all(|&x| from.sign() * ranking.w(x) > 0.0)
        };
        match found.get(count - 1) {
            None if is_by_size => Ok(()),
            Some(&(last, bound)) if !is_by_size || !found.iter().any(has_crossed) => {
                let better = ranking.before(&[last], |_| -2.0 * bound);
                let near = better
                    .iter()
                    .find(|window| window.contains(range.end(from).clamp(f64::MIN, f64::MAX)));
                near.map_or(Ok(()), |near| {
                    self.take((range.within(*near), from), count, is_by_size)
                })
            }
            _ => self.take((range, from), count, false),
        }
    }
}
