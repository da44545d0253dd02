//! One round of thick-restart Lanczos on a single vector, which spends the fewest products.
//!
//! One vector sees one copy of each eigenvalue, and a warm start may see none. So a later round starts
//! from a random vector that is orthogonal to the locked pairs. It either finds a missed pair, or shows
//! that the start could hold almost nothing of one, which a random vector all but surely would.

mod look;

use f2p_linalg::block::thick_restart::{Orthonormal, Recurrence};
use f2p_linalg::{cost, dense};
use faer::Mat;

use super::{FEWEST_STEPS, Round};
use crate::solver::accuracy::{Pair, measure_with};
use crate::solver::ritz::ORTHOGONALITY;
use crate::solver::transform::Transform;
use crate::solver::{Flow, Halt, Locked, Ritz, Setup, Shortfall, Stage, Wanted, Window};
use crate::{Block, Problem};

/// Until Ritz values show that it has more, an interval is searched for so many of the pairs asked for.
const FIRST_PAIRS: usize = 20;

/// The basis holds twice the pairs sought and so many more: for long vectors, for short ones, and
/// inside the spectrum, where a restart loses most.
const SPARE_VECTORS: [usize; 3] = [24, 50, 150];
const LONG_VECTOR: usize = 30_000;

/// Looks at the Ritz values are so many to the steps so far, where products are cheap and dear.
const LOOKS: [usize; 2] = [8, 30];

/// Noise on eigenvectors may be up to this many times that on the random vectors that measured it.
const MOST_NOISE: f64 = 100.0;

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
        let is_absorbed = known.absorb(setup, &rough, sharper, |pair| pair.is_accurate(setup))?;
        Ok(if is_absorbed { Ritz::none(&rough.vectors) } else { rough })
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
            FEWEST_STEPS.max(missing.min(FIRST_PAIRS)),
            if is_bounded { missing.min(FIRST_PAIRS) } else { missing },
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
}
