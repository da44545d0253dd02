//! The lowest few pairs, by Lanczos on a Chebyshev polynomial that damps the rest of the spectrum.
//!
//! The degree is odd, so that an eigenvalue beyond the estimated upper end gets a negative gain and
//! is never taken for a wanted one. A degree of 1 is Lanczos on the matrix itself.

use f2p_linalg::chebyshev::{Domain, Series};
use f2p_linalg::cost;
use f2p_linalg::problem::Reordered;

use super::peak::multiply;
use super::quadrature::{Edge, Quadrature};
use crate::solver::accuracy::lanczos_precision;
use crate::solver::frame::{Frame, Priority};
use crate::solver::krylov::{self, COUNTED_CLUSTER, Goal, Search, Transform};
use crate::solver::locked::Locked;
use crate::solver::monitor::{Flow, Monitor};
use crate::solver::window::{Side, Window};
use crate::{Block, Problem};

/// Beyond this many pairs, slices are faster.
const FEW: usize = 64;

/// A pair is wanted only if its gain is this far above the damped part's.
const LEAST_GAIN: f64 = 1.02;

/// The logarithm of the largest gain. A steeper polynomial wastes products.
const STEEPEST: f64 = 7.0;

/// Whether the question is for so few pairs at the lower end that no survey is needed.
pub(in crate::solver) fn seeks_few(frame: &Frame<'_>) -> bool {
    let most = frame.options.most();
    let is_standard = frame.problem.mass().is_none();
    is_standard
        && frame.priority == Priority::From(Side::Lower)
        && most <= FEW
        && 8 * most + 64 < frame.problem.dim()
}

/// The block's width. It has a column to spare, which shows any second copy of an eigenvalue.
fn width_for(problem: &Problem<'_>, pairs: usize) -> usize {
    let width: usize = match pairs {
        0..=2 => 2,
        3..=12 => 4,
        13..=40 => 8,
        _ => 16,
    };
    width.min(problem.layout().width())
}

impl Edge {
    /// The odd degree that finds so many `pairs` soonest, and the predicted seconds.
    pub fn plan(&self, problem: &Problem<'_>, pairs: usize) -> (usize, f64) {
        let width = width_for(problem, pairs);
        let angle = (1.0 + 2.0 * (self.cut - self.lowest) / (self.highest - self.cut))
            .acosh()
            .clamp(1e-5, 1e5);
        let product = cost::narrow_product(problem, width);
        let orthogonalization =
            cost::narrow_orthogonalization(problem, width, (2 * pairs + 5 * width) as f64);
        let seconds = |degree: usize| {
            // The gap that Lanczos sees, if the eigenvalues under the cut were evenly spaced.
            let steepness = degree as f64 * angle;
            let gap = steepness / 2.0
                * (steepness / 2.0).tanh()
                * (width as f64 / self.below).sqrt().min(1.0)
                / 2.0;
            let steps = 14.0 / gap.sqrt().asinh() + (pairs / width) as f64;
            steps * (degree as f64 * product + orthogonalization)
        };
        let degrees = std::iter::successors(Some(1), |degree| Some((degree + degree / 8 + 2) | 1));
        let degrees =
            degrees.take_while(|&degree| degree == 1 || degree as f64 * angle <= STEEPEST);
        degrees
            .map(|degree| (degree, seconds(degree)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or((1, f64::INFINITY))
    }
}

/// Locks the lowest pairs, and says whether it has them all. `edge` is the estimate so far.
pub(in crate::solver) fn find_lowest<'a>(
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    (mut quadrature, mut edge): (Quadrature<'a>, Edge),
    locked: &mut Locked<'a>,
    guesses: &mut Option<Block>,
) -> Flow<bool> {
    let (problem, most) = (&frame.problem, frame.options.most());
    let width = width_for(problem, most);
    monitor.expected.set(Some(most));
    let room = frame.room(monitor, most, most + 12 * width, 0)?;
    // If chance has put the cut among the wanted eigenvalues, it is placed again, further out.
    for pairs in [most, 3 * most + 8] {
        while !edge.resolved {
            edge = quadrature.refine(pairs)?;
        }
        let spread = edge.highest - edge.lowest;
        let is_too_fine =
            edge.cut - edge.lowest <= 1e-9 * spread || spread <= 1e-4 * edge.highest.abs();
        let has_no_cut = is_too_fine || edge.cut >= edge.highest;
        if edge.interior || !spread.is_finite() || has_no_cut && frame.is_stiff() {
            break;
        }
        // A spectrum of a few points, or with a huge cluster at its end, leaves nothing to damp.
        // Plain Lanczos finds as many copies as are wanted.
        let spread =
            if has_no_cut { spread.max(edge.highest.abs()).max(problem.scale()) } else { spread };
        let (degree, lower, upper) = if has_no_cut {
            (1, edge.highest + spread, edge.highest + 3.0 * spread)
        } else {
            (edge.plan(problem, most).0, edge.cut, edge.highest + 0.01 * spread)
        };
        let domain = Domain { lower, upper, reached: (edge.lowest, edge.highest) };
        let coefficients = (0..=degree).map(|k| -f64::from(k == degree)).collect();
        let scale = 2.0 * frame.sizes.soft.max(edge.lowest.abs().min(edge.cut.abs()));
        let filter = Filter {
            monitor,
            matrix: Reordered::unchanged(problem),
            series: Series { domain, coefficients },
            precision: lanczos_precision(frame, scale, spread / 2.0),
        };
        let (value, reach) = (|theta| filter.value(theta), Window { upper: lower, ..Window::ALL });
        let search = Search {
            frame,
            monitor,
            transform: &filter,
            goal: Goal::First(&value),
            window: reach,
            reach,
            sharpness: 1.0,
            room,
        };
        if krylov::find_first(search, search.start_block(width, guesses.take()), locked)? {
            return Ok(true);
        } else if has_no_cut || locked.on_boundary().count() >= COUNTED_CLUSTER {
            break;
        }
        edge.resolved = false;
    }
    Ok(false)
}

/// −T_d, on an interval that holds the unwanted eigenvalues.
struct Filter<'a> {
    monitor: &'a Monitor<'a>,
    matrix: Reordered<'a>,
    series: Series,
    precision: f64,
}

impl Filter<'_> {
    /// The eigenvalue under the cut that has this gain.
    fn value(&self, theta: f64) -> f64 {
        let (domain, angle) =
            (self.series.domain, theta.max(1.0).acosh() / self.series.degree() as f64);
        domain.lower - 2.0 * domain.half_width() * (angle / 2.0).sinh().powi(2)
    }
}

impl Transform for Filter<'_> {
    fn apply(&self, x: &Block) -> Flow<Block> {
        multiply(self.monitor, &self.matrix, &self.series, x)
    }

    fn gain(&self, value: f64) -> f64 {
        self.series.eval(value)
    }

    fn strength(&self, theta: f64) -> f64 {
        theta / LEAST_GAIN
    }

    fn precision(&self, _theta: f64) -> (f64, f64) {
        (self.precision, f64::EPSILON * self.series.degree() as f64)
    }

    fn polish(&self, vectors: Block) -> Flow<Block> {
        self.apply(&vectors)
    }

    fn seconds(&self) -> f64 {
        self.series.degree() as f64 * cost::product(&self.matrix.problem)
    }
}
