//! Questions about the spectrum that need no eigenvectors: counts, densities and seams.

use super::census::{Census, order_for};
use super::frame::Window;
use super::monitor::Flow;
use super::{Count, Density, Frame, Monitor, Solver};
use crate::Result;
use crate::error::require;

/// Seconds that an exact answer is worth, however quick an estimate would be.
const PATIENCE: f64 = 5.0;

/// Inertia takes an eigenvalue this near an end, relative to a typical row, to be on it.
const BOUNDARY: f64 = 256.0 * f64::EPSILON;

const MOST_PARTS: usize = 1_000_000;

impl Solver<'_> {
    /// How many eigenvalues the interval holds: exact if two factorizations take a few seconds or
    /// less than an estimate would. [`certify`](Self::certify) or the direct engine force an exact
    /// count, and the chebyshev engine an estimate.
    pub fn count(&self) -> Result<Count> {
        let (frame, monitor) = (Frame::new(self, false)?, Monitor::new(self));
        let inward = |x: f64| {
            BOUNDARY
                * frame.typical.max(x.abs().min(f64::MAX))
                * if self.closed { -1.0 } else { 1.0 }
        };
        let Window { lower, upper } = frame.interval;
        let window = Window { lower: lower + inward(lower), upper: upper - inward(upper) };
        Ok(Census::choose(&frame, &monitor, 2.0, PATIENCE)?.count(window)?)
    }

    /// A histogram over the part of the interval where eigenvalues can be.
    pub fn density(&self, bins: usize) -> Result<Density> {
        check_parts("the number of bins", bins)?;
        let (frame, monitor) = (Frame::new(self, false)?, Monitor::new(self));
        let mut census = Census::choose(&frame, &monitor, bins as f64 + 1.0, PATIENCE / 5.0)?;
        let window = occupied(&frame, &mut census)?;
        let edges = Vec::from_iter((0..=bins).map(|k| window.at(k as f64 / bins as f64)));
        let windows = edges.windows(2).map(|ends| Window { lower: ends[0], upper: ends[1] });
        let counts = match &mut census {
            Census::Exact(counter) => {
                windows.map(|bin| Ok(counter.count(bin)? as f64)).collect::<Flow<_>>()?
            }
            Census::Estimated(survey) => {
                survey.refine(
                    order_for(survey.angle(window).max(1e-9), bins as f64).min(8192.0) as usize,
                )?;
                windows.map(|bin| survey.count(bin)).collect()
            }
        };
        let edges = edges.iter().map(|edge| edge * frame.unit).collect();
        Ok(Density { edges, counts, exact: matches!(census, Census::Exact(_)) })
    }

    /// `parts` − 1 points, never descending, that cut the interval into slices of about equal count.
    /// A multiple eigenvalue, or too few eigenvalues, can make some coincide.
    pub fn split(&self, parts: usize) -> Result<Vec<f64>> {
        check_parts("the number of slices", parts)?;
        let (frame, monitor) = (Frame::new(self, false)?, Monitor::new(self));
        let mut census = Census::choose(&frame, &monitor, 3.0 * parts as f64, PATIENCE)?;
        let window = occupied(&frame, &mut census)?;
        let total = census.count(window)?.value;
        let mut seams: Vec<f64> = Vec::new();
        for share in (1..parts).map(|k| k as f64 / parts as f64) {
            let seam = match &mut census {
                _ if total < 1.0 => window.at(share),
                Census::Exact(counter) => {
                    let (base, slack) =
                        (counter.below(window.lower)?, (0.1 * total) as usize / parts);
                    let aim = base + ((share * total).round() as usize).max(1);
                    counter
                        .seam(base, aim - slack.min(aim - base - 1), aim + slack, aim + 4 * slack)?
                        .0
                }
                Census::Estimated(survey) => {
                    survey.refine(order_for(survey.angle(window), parts as f64) as usize)?;
                    survey.moments.quantile(
                        window.lower,
                        share * survey.count(window),
                        window.upper,
                    )
                }
            };
            seams.push(seam.min(window.upper).max(seams.last().copied().unwrap_or(window.lower)));
        }
        Ok(seams.iter().map(|seam| seam * frame.unit).collect())
    }
}

/// The part of the interval where eigenvalues can be; if there is none, a finite part that has none.
fn occupied(frame: &Frame<'_>, census: &mut Census<'_>) -> Flow<Window> {
    let (clipped, Window { lower, upper }) = (census.clip(frame.interval)?, frame.interval);
    Ok(if clipped.lower < clipped.upper {
        clipped
    } else {
        Window {
            lower: lower.max(upper - upper.abs() - 1.0),
            upper: upper.min(lower + lower.abs() + 1.0),
        }
    })
}

fn check_parts(name: &'static str, parts: usize) -> Result<()> {
    require((1..=MOST_PARTS).contains(&parts), name, format_args!("must be from 1 to {MOST_PARTS}"))
}
