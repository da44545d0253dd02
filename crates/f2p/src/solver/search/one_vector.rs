//! One round of thick-restart Lanczos on a single vector, which spends the fewest products.
//!
//! One vector sees one copy of each eigenvalue, and a warm start may see none. So a later round starts
//! from a random vector that is orthogonal to the locked pairs. It either finds a missed pair, or shows
//! that the start could hold almost nothing of one, which a random vector all but surely would.

use f2p_linalg::block::thick_restart::{Orthonormal, Recurrence, RitzValues};
use f2p_linalg::{cost, dense};
use faer::Mat;

use super::Round;
use crate::solver::accuracy::{Pair, allowed_error, measure_with};
use crate::solver::ritz::ORTHOGONALITY;
use crate::solver::transform::Transform;
use crate::solver::{Flow, Halt, Locked, Ritz, Setup, Shortfall, Side, Stage, Wanted, Window};
use crate::{Block, Problem};

/// The chance that a check overlooks an eigenvalue that was missed.
const MISS: f64 = 1e-6;

/// A random unit vector has less than δ/√n along a given direction with at most this times the chance δ.
/// It is √(2/π) for normal entries, and √(2/3) for uniform ones by Ball's bound on sections of a cube.
const DENSITY: f64 = 0.82;

/// Lanczos aims at this share of the residual that is allowed: for a single pair, and for several,
/// since later ones inherit some of it.
const SAFETY: [f64; 2] = [0.65, 0.4];

/// Rounding leaves this share of the largest Ritz value in every residual.
const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// A Ritz pair with this share of that value as its residual stands for the eigenvalue nearest to it.
const RESOLVED: f64 = 1e-13;

/// A pair beside the wanted ones, with a residual of this share of its distance, hides little.
const GUARD_IMPURITY: f64 = 0.05;

/// A pair of an inverse that is this many times the others drowns them in rounding, until it is locked.
const DOMINANT: f64 = 1e3;

/// Before this many steps a small residual may only mean that nothing has been seen yet.
const FEWEST_STEPS: usize = 4;

/// The basis holds twice the pairs sought and so many more: for long vectors, for short ones, and
/// inside the spectrum, where a restart loses most.
const SPARE_VECTORS: [usize; 3] = [24, 50, 150];
const LONG_VECTOR: usize = 30_000;

/// Looks at the Ritz values are so many to the steps so far, where products are cheap and dear.
const LOOKS: [usize; 2] = [8, 30];

/// The check looks this many errors beyond the last value, so that a value one error beyond it, which
/// is no miss, does not hold it up.
const EDGE: f64 = 1.4;

/// A value within so many of its allowed errors of an end could lie on either side.
const UNDECIDED: f64 = 10.0;

/// Noise on eigenvectors may be up to this many times that on the random vectors that measured it.
const MOST_NOISE: f64 = 100.0;

/// An operator's allowed error follows its norm. Its soft rows must still be resolved to this share.
const COARSE: f64 = 1e-6;

/// A guess that has less than this length beside the locked vectors has been used up.
const FRESH_GUESS: f64 = 0.5;

/// Each vector is held with its image under a mass, or under a dear operator.
fn copies(problem: &Problem<'_>) -> usize {
    1 + usize::from(problem.has_mass() || cost::is_dear(problem))
}

/// The vectors that a round holds for so many `locked` pairs, and the least for a basis that seeks `pairs`.
pub fn vectors_held(problem: &Problem<'_>, locked: usize, pairs: usize) -> [usize; 2] {
    [(1 + copies(problem)) * locked, copies(problem) * (pairs + pairs / 4 + 2 * FEWEST_STEPS)]
}

pub struct Search<'a> {
    pub setup: &'a Setup<'a>,
    pub transform: &'a dyn Transform,
    /// A factor on the residuals to reach.
    pub tightening: f64,
}

/// The Ritz pairs so far, by their indices.
struct Look {
    ritz: RitzValues,
    /// Those that belong in the answer, then the others by their distance from it.
    order: Vec<usize>,
    wanted: usize,
    /// Those to lock if the round ends now.
    converged: Vec<usize>,
    is_done: bool,
    /// Whether the rounding of far larger values could hide one that is wanted.
    is_drowned: bool,
    /// A further copy of a wanted eigenvalue.
    copy: Option<f64>,
}

impl Search<'_> {
    /// Runs the round. At a limit, it still locks what has converged.
    pub fn run(&self, locked: &mut Locked<'_>) -> Flow<Round> {
        let (setup, metric) = (self.setup, self.setup.inner_product());
        let (before, like) = (locked.enclosures().len(), setup.random(1));
        let is_full = locked.last_wanted().is_some();
        let mut known = locked.take(Window::ALL, &like);
        let mut deflated = Orthonormal::new(known.vectors.clone(), metric);
        setup.constraints.iter().for_each(|constraints| deflated.append(constraints.clone()));
        let had_guesses = locked.guesses.is_some();
        let guess = self.fresh_guess(&mut locked.guesses, &deflated, &like);
        if had_guesses && guess.is_none() && is_full && !setup.options.checks_for_misses {
            locked.put(known);
            return Ok(Round::default());
        }
        let (is_warm, mut recurrence) = (guess.is_some(), Recurrence::new(metric, deflated));

        let is_plain = !self.transform.needs_polish() && !setup.problem.has_mass();
        if is_plain && cost::is_dear(&setup.problem) && self.tightening == 1.0 {
            recurrence.keep_images();
        }

        let mut find = || {
            recurrence.continue_from(
                self.transform.start(&|| guess.clone().unwrap_or_else(|| like.clone()), is_warm)?,
            )?;
            let ending = self.iterate(&mut recurrence, locked, is_warm);
            match ending {
                Err(Halt::Stopped(_) | Halt::Overrun) | Ok(()) => {
                    Ok((self.look(&recurrence, locked, is_warm)?, ending))
                }
                Err(halt) => Err(halt),
            }
        };
        let admitted = find().and_then(|(look, ending)| {
            let purified = if self.transform.needs_polish() { look.converged.len() } else { 0 };
            let is_rough = |&j: &usize| {
                look.ritz.residuals[j].powi(2) > ORTHOGONALITY / 10.0 * look.ritz.values[j].powi(2)
            };
            let images = recurrence.take_images(&look.ritz, &look.converged);
            let mut vectors = recurrence.into_vectors(&look.ritz, &look.converged, purified);
            if look.converged[..purified].iter().any(is_rough) {
                vectors.orthonormalize_in(metric, setup.options.seed)?;
            }
            let rough = self.admit(vectors, images, &mut known)?;
            if look.is_drowned && look.wanted == 0 {
                return Err(Halt::GaveUp(Shortfall::Scaling));
            }
            ending.map(|()| (look.wanted, look.copy, rough))
        });
        locked.put(known);
        let (wanted, copy, rough) = admitted?;
        locked.unlocked_copy = copy;
        let gained = locked.enclosures().len().saturating_sub(before);
        let limit = if self.transform.error_bound().is_some() {
            Shortfall::Unresolved
        } else {
            Shortfall::Scaling
        };
        let rejected = rough.pairs.first().map(|pair| pair.shortfall(setup, limit));
        if rejected.is_some() || wanted == 0 {
            locked.guesses = Some(rough.vectors).filter(|vectors| vectors.ncols() > 0);
        }
        Ok(Round {
            gained,
            exhaustive: wanted == 0 && !is_warm,
            rejected: rejected.filter(|_| wanted > 0),
            ..Round::default()
        })
    }

    /// The sum of what is new in the `guesses`, which keep only those that have something new.
    fn fresh_guess(
        &self,
        guesses: &mut Option<Block>,
        deflated: &Orthonormal,
        like: &Block,
    ) -> Option<Block> {
        let mut all = guesses.take()?;
        all.normalize_range();
        let lengths = all.norms();
        deflated.project_out(0, &mut all);
        let left = all.norms();
        let fresh =
            Vec::from_iter((0..all.ncols()).filter(|&j| left[j] > FRESH_GUESS * lengths[j]));
        let (all, mut sum) = (all.select(&fresh), like.blank(1));
        sum.add_product(
            &all,
            0,
            Mat::from_fn(fresh.len(), 1, |k, _| left[fresh[k]].recip()).as_ref(),
            1.0,
        );
        // A further copy of an eigenvalue is left among several guesses for the next round.
        *guesses = Some(all).filter(|all| all.ncols() > 1);
        (!fresh.is_empty()).then_some(sum)
    }

    /// Adds the accurate pairs of `vectors` to the `known` ones, and returns the others.
    fn admit(&self, vectors: Block, images: Option<Block>, known: &mut Ritz) -> Flow<Ritz> {
        let (setup, sharper) = (self.setup, self.transform.error_bound());
        let lanes = vectors.layout().for_width(vectors.ncols()).lanes;
        let vectors = vectors.into_lanes(lanes);
        let images = images.map(|images| images.into_lanes(lanes));
        let mut new =
            Ritz { pairs: measure_with(setup, &vectors, images.as_ref(), sharper), vectors };
        self.learn_noise(&mut new.pairs);
        let rough = new.extract(|pair| !pair.is_accurate(setup));
        known.append(new);
        // A new pair inherits the residuals of those that it is orthogonal to, until they are rotated too.
        if !rough.pairs.is_empty() && !known.pairs.is_empty() {
            let mut all = known.vectors.clone();
            all.append(rough.vectors.clone());
            let joint = Ritz::of(setup, all, sharper)?;
            if joint.pairs.iter().all(|pair| pair.is_accurate(setup)) {
                *known = joint;
                return Ok(Ritz::none(&rough.vectors));
            }
        }
        Ok(rough)
    }

    /// A residual that a tighter round has not reduced is the noise of an inexact operator.
    fn learn_noise(&self, pairs: &mut [Pair]) {
        let setup = self.setup;
        let noise = dense::largest(pairs.iter().map(|pair| pair.error / pair.scale));
        if self.tightening < 1.0 && noise <= MOST_NOISE * setup.problem.noise() {
            setup.noise.set(setup.noise.get().max(noise));
            pairs.iter_mut().for_each(|pair| pair.noise = setup.noise.get());
        }
    }

    /// Steps until a look says that the round is done, or the space is exhausted.
    fn iterate(
        &self,
        recurrence: &mut Recurrence<'_>,
        locked: &Locked<'_>,
        is_warm: bool,
    ) -> Flow<()> {
        let (setup, problem, found) = (self.setup, &self.setup.problem, locked.wanted(None).len());
        let missing = if setup.options.wanted == Wanted::All {
            0
        } else {
            setup.options.most().min(problem.dim()) - found
        };
        let stage =
            if missing == 0 && found > 0 && !is_warm { Stage::Checking } else { Stage::Iterating };
        let is_bounded = setup.interval.width().is_finite();
        let (mut steps, mut next_look, mut sought) = (
            0,
            FEWEST_STEPS.max(missing.min(20)),
            if is_bounded { missing.min(20) } else { missing },
        );
        loop {
            let capacity = self.capacity(sought, locked)?;
            while steps < next_look && recurrence.size() < capacity {
                if recurrence.next().is_none() && !recurrence.continue_from(setup.random(1))? {
                    return Ok(());
                }
                setup.monitor.begin(stage)?;
                let held = recurrence.size() + locked.enclosures().len();
                setup.monitor.charge(cost::one_vector_step(problem, held as f64));
                if let Some(next) = recurrence.next() {
                    recurrence
                        .step(self.transform.apply_weighted(&next.vectors, next.weighted())?)?;
                }
                steps += 1;
            }
            let (look, size) = (self.look(recurrence, locked, is_warm)?, recurrence.size());
            if look.is_done {
                return Ok(());
            }
            sought = sought.max(look.wanted);
            if size >= self.capacity(sought, locked)? {
                recurrence.restart(
                    &look.ritz,
                    &look.order[..(look.wanted + (size - look.wanted) / 2).min(size - 1)],
                );
            }
            // A look costs a dense eigenproblem, and a late look wastes steps.
            let step = self.transform.seconds() + cost::one_vector_step(problem, size as f64);
            let is_dear = cost::is_dear(problem) && !problem.is_array();
            let pause = (cost::dense_eigen(size as f64) / step) as usize
                / if is_dear { LOOKS[1] } else { 1 };
            next_look =
                steps + (steps / LOOKS[usize::from(is_dear)]).min(size / 2).max(pause).max(1);
        }
    }

    fn is_interior(&self) -> bool {
        !self.transform.needs_polish()
            && (self.setup.target().is_some() || self.setup.interval.width().is_finite())
    }

    /// The most vectors that the basis holds while it seeks so many `pairs`.
    fn capacity(&self, pairs: usize, locked: &Locked<'_>) -> Flow<usize> {
        let setup = self.setup;

        let spare = SPARE_VECTORS
            [if self.is_interior() { 2 } else { usize::from(setup.problem.dim() < LONG_VECTOR) }];
        let [answers, basis] = vectors_held(&setup.problem, locked.enclosures().len(), pairs);
        Ok((2 * pairs + spare).min(setup.room(answers, basis, 0)? / copies(&setup.problem)))
    }

    fn look(&self, recurrence: &Recurrence<'_>, locked: &Locked<'_>, is_warm: bool) -> Flow<Look> {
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
            SAFETY[usize::from(self.setup.options.most() > 1)] * self.tightening * usual.max(least)
        }
    }
}
