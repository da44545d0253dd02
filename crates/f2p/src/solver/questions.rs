//! Questions about the spectrum that need no eigenvectors: counts, densities and seams.

use f2p_linalg::cost::Demand;
use f2p_linalg::error::require;
use f2p_linalg::ldl::Graph;

use super::counting::{Counting, Range, count_at_end, count_past, estimate, order_for};
use super::restate::on_regular_pencil;
use super::{Count, Density, Flow, Halt, Monitor, Options, Setup, Side, Wanted, Window};
use crate::engine::EngineKind;
use crate::{Error, Result};

/// Seconds that an exact answer is worth, however quick an estimate would be.
pub const EXACT_COUNT_SECONDS: f64 = 5.0;

/// No histogram takes more moments.
const HISTOGRAM_ORDER: f64 = 8192.0;

const MOST_PARTS: usize = 1_000_000;

/// Runs `question` on a way to count that suits so many `factorizations`.
pub fn ask<R>(
    options: &Options<'_>,
    factorizations: usize,
    budget: f64,
    question: impl for<'a> Fn(&'a Setup<'a>, Counting<'a>) -> Flow<R>,
) -> Result<R> {
    require(
        options.constraints.is_none(),
        "the vectors to stay orthogonal to",
        "apply only to finding pairs",
    )?;
    let is_stored = options.problem.is_implicit()
        && options.problem.is_storable()
        && options.engine != EngineKind::Chebyshev;
    let problem = if is_stored { options.problem.to_stored()? } else { options.problem.clone() };
    if problem.has_mass() {
        Graph::stored_matrix(&problem)?;
    }
    let options = Options { problem, wanted: Wanted::All, start_vectors: None, ..options.clone() };
    let (monitor, demand) = (
        &Monitor::new(&options),
        Demand { factorizations: factorizations as f64, ..Demand::COUNTING },
    );
    let answer = on_regular_pencil(&options, monitor, |options| {
        let setup = Setup::new(options, monitor, demand).map_err(with_delayed_pivots)?;
        let answer = Counting::choose(&setup, demand, budget)
            .and_then(|counting| question(&setup, counting));
        options.problem.check_operator()?;
        answer.map_err(with_delayed_pivots)
    });
    Ok(answer?.0)
}

/// A refusal names the memory of a factorization without delayed pivots, so it is given room for some.
fn with_delayed_pivots(halt: Halt) -> Error {
    const LEAST_ROOM: u64 = 500_000;
    match halt.into() {
        Error::Memory { what, needed, limit } => {
            Error::Memory { what, needed: needed.saturating_add(LEAST_ROOM.max(needed / 2)), limit }
        }
        error => error,
    }
}

pub fn count(options: &Options<'_>) -> Result<Count> {
    ask(options, 2, EXACT_COUNT_SECONDS, |setup, counting| match counting {
        Counting::Inertia(mut counter) => Ok(count_at_end(&mut counter, setup, Side::Lower)?
            .up_to(count_at_end(&mut counter, setup, Side::Upper)?)),
        Counting::Estimate(mut density) => estimate(&mut density, setup.interval),
    })
}

pub fn density(options: &Options<'_>, bins: usize) -> Result<Density> {
    check_parts("the number of bins", bins)?;
    ask(options, bins + 1, EXACT_COUNT_SECONDS / 5.0, |setup, mut counting| {
        let window = occupied(setup, &mut counting)?;
        let edges = Vec::from_iter(
            (0..=bins)
                .map(|k| if k < bins { window.at(k as f64 / bins as f64) } else { window.upper }),
        );
        let (counts, exact) = match &mut counting {
            Counting::Inertia(counter) => {
                let bin = Window { lower: edges[0], upper: edges[1] };
                let mut below = vec![count_at_end(counter, setup, Side::Lower)?];
                // An eigenvalue on an inner edge goes to the bin above it.
                for &edge in &edges[1..bins] {
                    below.push(
                        count_past(counter, setup, edge, Side::Lower, bin)?
                            .unwrap_or_else(|[a, b]| Range::of(a, b)),
                    );
                }
                below.push(count_at_end(counter, setup, Side::Upper)?);
                let counts = Vec::from_iter(below.windows(2).map(|ends| ends[0].up_to(ends[1])));
                let ordered = below.is_sorted_by_key(|range| range.0)
                    || counts.iter().all(|count| count.value == 0.0);
                (
                    counts.iter().map(|count| count.value).collect(),
                    ordered && counts.iter().all(|count| count.standard_error.is_none()),
                )
            }
            Counting::Estimate(density) => {
                density.refine(
                    order_for(density.angle(window).max(1e-9), bins as f64).min(HISTOGRAM_ORDER)
                        as usize,
                )?;
                (
                    edges
                        .windows(2)
                        .map(|ends| density.count(Window { lower: ends[0], upper: ends[1] }))
                        .collect(),
                    false,
                )
            }
        };
        Ok(Density {
            edges: edges.iter().map(|edge| edge * setup.scaling.unit).collect(),
            counts,
            exact,
        })
    })
}

pub fn split(options: &Options<'_>, parts: usize) -> Result<Vec<f64>> {
    ask(options, parts.saturating_mul(3), EXACT_COUNT_SECONDS, |setup, counting| {
        Ok(seams(setup, counting, parts)?.iter().map(|seam| seam * setup.scaling.unit).collect())
    })
}

/// The points that cut the interval into `parts` of about equal count.
pub fn seams<'a>(setup: &'a Setup<'a>, mut counting: Counting<'a>, parts: usize) -> Flow<Vec<f64>> {
    check_parts("the number of slices", parts)?;
    let window = occupied(setup, &mut counting)?;
    let (base, total) = match &mut counting {
        Counting::Inertia(counter) => {
            let ends = [
                count_at_end(counter, setup, Side::Lower)?,
                count_at_end(counter, setup, Side::Upper)?,
            ];
            (ends[0].1, ends[1].0.saturating_sub(ends[0].1) as f64)
        }
        Counting::Estimate(density) => (0, estimate(density, window)?.value),
    };
    let mut seams: Vec<f64> = Vec::new();
    for share in (1..parts).map(|k| k as f64 / parts as f64) {
        let seam = match &mut counting {
            _ if total < 1.0 => window.at(share),
            Counting::Inertia(counter) => {
                let (aim, slack) = (
                    base + ((share * total).round() as usize).max(1),
                    (0.1 * total) as usize / parts,
                );
                counter
                    .seam(base, aim - slack.min(aim - base - 1), aim + slack, aim + 4 * slack)?
                    .point()
            }
            Counting::Estimate(density) => {
                density.refine(order_for(density.angle(window), parts as f64) as usize)?;
                density.moments.quantile(window.lower, share * density.count(window), window.upper)
            }
        };
        seams.push(seam.min(window.upper).max(seams.last().copied().unwrap_or(window.lower)));
    }
    Ok(seams)
}

/// The part of the interval where eigenvalues can be; if there is none, a finite part that has none.
fn occupied(setup: &'_ Setup<'_>, counting: &mut Counting<'_>) -> Flow<Window> {
    let (clipped, Window { lower, upper }) = (counting.clip(setup.interval)?, setup.interval);
    let nearby = Window { lower: upper - upper.abs() - 1.0, upper: lower + lower.abs() + 1.0 };
    Ok(if clipped.is_empty() { setup.interval.within(nearby) } else { clipped })
}

fn check_parts(name: &'static str, parts: usize) -> Result<()> {
    require((1..=MOST_PARTS).contains(&parts), name, format_args!("must be from 1 to {MOST_PARTS}"))
}
