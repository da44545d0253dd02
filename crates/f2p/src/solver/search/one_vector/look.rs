//! What the Ritz values so far say: which are wanted, which have converged, and whether any can hide.

use f2p_linalg::block::thick_restart::{Recurrence, RitzValues};
use f2p_linalg::{cost, dense};

use super::Search;
use crate::solver::accuracy::allowed_error;
use crate::solver::{Flow, Locked, Side};

/// The chance that a check overlooks an eigenvalue that was missed.
const MISS: f64 = 1e-6;

/// A random unit vector has less than δ/√n along a given direction with at most this times the chance δ.
/// It is √(2/π) for normal entries, and √(2/3) for uniform ones by Ball's bound on sections of a cube.
const DENSITY: f64 = 0.82;

/// Lanczos aims at this share of the residual that is allowed. Later pairs inherit some of it.
const SAFETY_OF_ONE: f64 = 0.65;
const SAFETY_OF_SEVERAL: f64 = 0.4;

/// Rounding leaves this share of the largest Ritz value in every residual.
const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// A Ritz pair with this share of that value as its residual stands for the eigenvalue nearest to it.
const RESOLVED: f64 = 1e-13;

/// A pair beside the wanted ones, with a residual of this share of its distance, hides little.
const GUARD_IMPURITY: f64 = 0.05;

/// A pair of an inverse that is this many times the others drowns them in rounding, until it is locked.
const DOMINANT: f64 = 1e3;

/// The check looks this many errors beyond the last value, so that a value one error beyond it, which
/// is no miss, does not hold it up.
const EDGE: f64 = 1.4;

/// A value within so many of its allowed errors of an end could lie on either side.
const UNDECIDED: f64 = 10.0;

/// An operator's allowed error follows its norm. Its soft rows must still be resolved to this share.
const COARSE: f64 = 1e-6;

/// The Ritz pairs so far, by their indices.
pub(super) struct Look {
    pub ritz: RitzValues,
    /// Those that belong in the answer, then the others by their distance from it.
    pub order: Vec<usize>,
    pub wanted: usize,
    /// Those to lock if the round ends now.
    pub converged: Vec<usize>,
    pub is_done: bool,
    /// Whether the rounding of far larger values could hide one that is wanted.
    pub is_drowned: bool,
    /// A further copy of a wanted eigenvalue.
    pub copy: Option<f64>,
}

impl Search<'_> {
    pub(super) fn look(
        &self,
        recurrence: &Recurrence<'_>,
        locked: &Locked<'_>,
        is_warm: bool,
    ) -> Flow<Look> {
        let (setup, transform, ritz) = (self.setup, self.transform, recurrence.ritz_values()?);
        let (thetas, residuals, is_inverse) =
            (&ritz.values, &ritz.residuals, transform.needs_polish());
        setup.monitor.charge(cost::dense_eigen(thetas.len() as f64));
        let largest = dense::largest(thetas.iter().map(|theta| theta.abs()));
        if !is_inverse {
            setup.norm.set(setup.norm.get().max(largest * setup.sizes.mass_scale));
        }
        // An inverse maps the infinite eigenvalues of a singular mass to rounding.
        let value = |theta: f64| {
            if is_inverse && theta.abs() <= RESOLVED * largest {
                f64::NAN
            } else {
                transform.value(theta)
            }
        };
        let values = Vec::from_iter(thetas.iter().map(|&theta| value(theta)));
        let (wanted, answer) = self.select(&values, locked);
        let floor = ROUNDING
            * if is_inverse {
                largest
            } else {
                largest.max(setup.norm.get() / setup.sizes.mass_scale / 2.0)
            };
        let has_converged =
            |&j: &usize| residuals[j] <= self.target(thetas[j], values[j]).max(floor);

        let ties = setup.region(&answer, |x| self.slack(x));
        let mut region = setup.region(&answer, |x| -EDGE * self.slack(x));
        // Where nothing could be better, it remains to learn whether anything is as good.
        if region.is_empty() && !locked.has_spare_copy() {
            region.clone_from(&ties);
        }
        let ends = Vec::from_iter(region.iter().flat_map(|window| [window.lower, window.upper]));
        let edges = Vec::from_iter(
            ends.iter().map(|&end| transform.gain(end)).filter(|edge| edge.is_finite()),
        );
        let mut others = Vec::from_iter((0..thetas.len()).filter(|j| !wanted.contains(j)));
        let marks = Vec::from_iter(edges.iter().copied().chain(wanted.iter().map(|&j| thetas[j])));
        let distance = |j: usize| {
            marks.iter().map(|mark| (thetas[j] - mark).abs()).fold(f64::INFINITY, f64::min)
        };
        others.sort_by(|&i, &j| distance(i).total_cmp(&distance(j)));
        // No eigenvalue hides behind an edge if the polynomial has grown enough there, or if the
        // nearest Ritz pair has next to nothing of it.
        let is_closed = |edge: f64, impurity: f64, resolution: f64| {
            let gap = |j: usize| (thetas[j] - edge).abs();
            let nearest = others.iter().min_by(|&&i, &&j| gap(i).total_cmp(&gap(j)));
            recurrence.log_growth(&ritz, edge)
                >= (DENSITY * (setup.problem.dim() as f64).sqrt() / MISS).ln()
                || nearest.is_some_and(|&j| residuals[j] <= (impurity * gap(j)).max(resolution))
        };
        let are_closed =
            |impurity| edges.iter().all(|&edge| is_closed(edge, impurity, RESOLVED * largest));
        let is_full = answer.len() == setup.options.most();
        let mut is_done = match wanted[..] {
            [] => is_warm || are_closed(MISS),
            _ => {
                wanted.iter().all(has_converged)
                    && (is_full || !edges.is_empty() && are_closed(GUARD_IMPURITY))
            }
        };

        // A tie may also be the mirror image of a value.
        let is_copy = |&j: &usize| {
            ties.iter().any(|window| window.contains(values[j]))
                && answer.iter().any(|&x| (values[j] - x).abs() <= self.slack(x))
        };
        let spare =
            others.iter().copied().find(is_copy).filter(|_| is_full && !locked.has_spare_copy());
        // Inside the spectrum, a Ritz value shows an eigenvalue only once it has converged.
        is_done &= !wanted.is_empty() || !self.is_interior() || spare.iter().all(has_converged);
        let blur = RESOLVED / ROUNDING * floor;
        let is_drowned = |&end: &f64| {
            let edge = transform.gain(end);
            let is_near =
                |distance: f64| thetas.iter().any(|theta| (theta - edge).abs() <= distance);
            let is_unclear = is_near(blur) || !is_closed(edge, MISS, 0.0);
            // Dividing by an ill-conditioned mass moves the Ritz values far more than their residuals show.
            let defect = recurrence.defect();
            let may_be_misplaced = !is_inverse && is_near(defect) && defect > self.leeway(end);
            may_be_misplaced
                || is_unclear
                    && self.is_coarse(end, if is_inverse { blur / edge / edge } else { blur })
        };
        let is_drowned = ends.iter().filter(|end| end.is_finite()).any(is_drowned);
        let mut converged =
            Vec::from_iter(wanted.iter().chain(&spare).copied().filter(has_converged));
        let weakest = marks
            .iter()
            .map(|theta| theta.abs())
            .filter(|&size| size > 0.0)
            .fold(largest, f64::min);
        let mut wanted_count = wanted.len();
        if is_inverse && largest > DOMINANT * weakest {
            converged = Vec::from_iter(
                (0..thetas.len())
                    .filter(|&j| DOMINANT * thetas[j].abs() >= largest)
                    .filter(has_converged),
            );
            is_done = converged.iter().any(|&j| thetas[j].abs() == largest);
            wanted_count = wanted_count.max(1);
        }
        Ok(Look {
            order: [wanted, others].concat(),
            wanted: wanted_count,
            converged,
            is_done,
            is_drowned,
            copy: spare.filter(|j| !has_converged(j)).map(|j| values[j]),
            ritz,
        })
    }

    /// Which Ritz `values` belong in the answer or on its boundary, and the answer's values in order.
    fn select(&self, values: &[f64], locked: &Locked<'_>) -> (Vec<usize>, Vec<f64>) {
        let (setup, known) =
            (self.setup, Vec::from_iter(locked.wanted(None).iter().map(|member| member.value)));
        // To displace a locked value, a Ritz value must be better by more than their errors.
        let region = setup.region(&known, |x| -self.slack(x));
        let contenders =
            (0..values.len()).filter(|&j| region.iter().any(|window| window.contains(values[j])));
        let mut all = Vec::from_iter(
            known.iter().map(|&x| (x, None)).chain(contenders.map(|j| (values[j], Some(j)))),
        );
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut wanted, mut answer) = (Vec::new(), Vec::new());
        for k in setup.order(&Vec::from_iter(all.iter().map(|entry| (entry.0, 0.0)))) {
            let (value, index) = all[k];
            if answer.len() < setup.options.most() {
                wanted.extend(index);
                // A value that may be on the boundary is not counted on, which costs one more pair at worst.
                let is_clear =
                    |side: Side| (value - setup.interval.end(side)).abs() > setup.margin(value);
                answer.extend(
                    (index.is_none()
                        || setup.options.closed
                        || Side::BOTH.into_iter().all(is_clear))
                    .then_some(value),
                );
            }
        }
        (wanted, answer)
    }

    /// Whether eigenvalues that are a `blur` apart near this `value` should have been told apart.
    fn is_coarse(&self, value: f64, blur: f64) -> bool {
        blur > self.leeway(value).min(COARSE * self.setup.least_scale(value))
    }

    /// How far a Ritz value near this `value` may be from its eigenvalue, and mislead nobody.
    fn leeway(&self, value: f64) -> f64 {
        self.setup.margin(value).max(UNDECIDED * self.slack(value))
    }

    fn slack(&self, value: f64) -> f64 {
        allowed_error(self.setup, self.setup.likely_scale(value), value)
    }

    /// The residual at which the Ritz value `theta` has converged. One that its error could put on
    /// either side of an end converges as far as it can.
    fn target(&self, theta: f64, value: f64) -> f64 {
        let is_undecided = |side: Side| {
            (value - self.setup.interval.end(side)).abs() <= UNDECIDED * self.slack(value)
        };
        // As in ARPACK, a relative tolerance is also one on the transform's own values, and so is the
        // noise: small values converge far beyond what their bounds can show.
        let (setup, noise) = (self.setup, self.setup.noise.get());
        let relative = setup.options.relative_tolerance.or((noise > 0.0).then_some(noise));
        let relative = relative.map_or(f64::INFINITY, |share| share.max(noise));
        let least = if self.transform.needs_polish() {
            0.0
        } else {
            noise * noise * setup.norm.get() / setup.sizes.mass_scale
        };
        let usual = self.transform.precision(theta).0.min(relative) * theta.abs();
        if Side::BOTH.into_iter().any(is_undecided) {
            0.0
        } else {
            let safety = if setup.options.most() > 1 { SAFETY_OF_SEVERAL } else { SAFETY_OF_ONE };
            safety * self.tightening * usual.max(least)
        }
    }
}
