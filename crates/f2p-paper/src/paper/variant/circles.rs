//! Where the variant's two circles lie, from counts of eigenvalues.

use std::ops::RangeInclusive;

use f2p_linalg::random;

use super::F2pLo;
use super::counter::Counter;
use crate::engine::{EngineKind, Work};
use crate::{Interval, Problem, Result};

/// The share of the spare vectors that the overlap may take beside the wanted pairs.
const SPARE_IN_OVERLAP: f64 = 0.25;

/// The radius, over the distance from the overlap to the first eigenvalue that the block cannot hold.
/// The edge of an eight-node filter is about a sixteenth of its radius wide. Factors cost the same at
/// any radius, so their edge is well within that distance.
const RADIUS_FOR_FACTORS: f64 = 8.0;

/// The products of a pass fall as 1/r, and from about this radius on the passes rise as r.
const RADIUS_FOR_PRODUCTS: f64 = 32.0;

/// A search for a distance ends once it knows it to this share: far less than a filter's edge.
const RESOLUTION: f64 = 1.0 / 256.0;

/// No overlap is narrower than this share of the interval or its upper end, since a solve loses as
/// many digits.
const NARROWEST: f64 = 1e-6;

/// More counts than this would cost as much as the run.
const MOST_COUNTS: usize = 32;

/// The circles that [`F2pLo::circles`] chooses.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Circles {
    /// The top of the interval, which holds the wanted pairs and few others.
    pub overlap: Interval,
    /// The radius of both.
    pub radius: f64,
    /// What the counts took.
    pub work: Work,
}

impl F2pLo {
    /// Places the circles, by counting eigenvalues as suits the `engine`: by inertia beside one that
    /// factors, within `memory_limit` bytes, and otherwise by an estimate from products.
    pub fn circles(
        &self,
        problem: &Problem<'_>,
        engine: EngineKind,
        memory_limit: Option<u64>,
    ) -> Result<Circles> {
        self.check()?;
        let (m, wanted) = (self.m as f64, self.num_out as f64);
        let (b, whole) = (self.interval.upper(), self.interval.width());
        let spare = SPARE_IN_OVERLAP * (m - wanted);
        let seed = random::derive(self.seed, &[0x0063_6f75_6e74]);
        let mut counter = Counter::new(problem, engine, memory_limit, spare.max(m / 8.0), seed)?;

        let narrowest = (NARROWEST * whole.max(b.abs())).min(whole);
        let in_overlap = |width: f64| counter.between(b - width, b);
        let width = distance_with(wanted..=wanted + spare, in_overlap, whole, narrowest..=whole)?;
        let overlap = if width < whole { Interval::new(b - width, b)? } else { self.interval };

        let radius = match self.radius {
            Some(radius) => radius,
            None => {
                // An estimate of all n eigenvalues may fall just short of n.
                let held = m.min(problem.dim() as f64 - 0.5);
                let around = |reach: f64| counter.between(overlap.lower() - reach, b + reach);
                let per_reach = match engine {
                    EngineKind::Chebyshev | EngineKind::Bicg => RADIUS_FOR_PRODUCTS,
                    _ => RADIUS_FOR_FACTORS,
                };
                let bounds = width / per_reach..=f64::MAX;
                per_reach * distance_with(held..=1.25 * m, around, width, bounds)?
            }
        };
        Ok(Circles { overlap, radius, work: counter.work })
    }
}

/// A distance within `bounds` at which the rising function `count` is `wanted`, sought from `first`
/// on. Where a cluster makes it jump over that range, the distance just takes in the cluster.
fn distance_with(
    wanted: RangeInclusive<f64>,
    mut count: impl FnMut(f64) -> Result<f64>,
    first: f64,
    bounds: RangeInclusive<f64>,
) -> Result<f64> {
    /// The least and the most by which a distance grows while it is too short.
    const GROWTH: [f64; 2] = [1.5, 16.0];
    let (target, (least, most)) = (wanted.start().midpoint(*wanted.end()), bounds.into_inner());
    let (mut short, mut long, mut distance) = ((0.0, 0.0), None, first);
    for step in 0..MOST_COUNTS {
        let found = count(distance)?;
        if found < *wanted.start() && distance < most {
            short = (distance, found);
        } else if found > *wanted.end() && distance > least {
            long = Some((distance, found));
        } else {
            return Ok(distance);
        }
        let next = match long {
            None => distance * (target / found).clamp(GROWTH[0], GROWTH[1]),
            Some(long) if long.0 - short.0 <= RESOLUTION * long.0 => break,
            // Interpolation is quick where the density is even, and bisection sure where it is not.
            Some(long) if step % 2 == 0 => {
                short.0 + (long.0 - short.0) * (target - short.1) / (long.1 - short.1)
            }
            Some(long) => short.0.midpoint(long.0),
        };
        distance = next.clamp(least, most);
    }
    Ok(long.unwrap_or(short).0)
}
