//! One round of block Lanczos on a transform: a run from fresh random vectors, then Rayleigh-Ritz
//! with the matrix itself. The pairs that are accurate are locked.

mod acceptance;
mod spectrum;
mod threshold;
mod widths;

pub use widths::{NARROW_PAIRS, NARROW_WIDTH, few_room, seeks_few, width_for_end, width_for_few};

use acceptance::Acceptance;
use spectrum::{Mode, Spectrum};
use threshold::threshold;

use f2p_linalg::block::lanczos::{Lanczos, RitzPairs};
use f2p_linalg::kernel::WIDTH;
use f2p_linalg::scalar::{Number, with_number};
use f2p_linalg::{cost, dense};

use crate::solver::search::{FEWEST_STEPS, Round};
use crate::solver::transform::Transform;
use crate::solver::{Flow, Halt, Locked, Setup, Shortfall, Side, Stage, Window};
use crate::{Block, Error, Result};

/// So many Ritz pairs after a slice's own must be too pure to hide another.
const GUARDS: usize = 4;

/// Beyond those that its pairs earn, a run takes so many steps: on a slice, for the first pairs of an
/// inverse, and for those of a polynomial.
const SLICE_STEPS: usize = 40;
const INVERSE_STEPS: usize = 60;
const POLYNOMIAL_STEPS: usize = 400;

/// A run for the first pairs that has seen none after so many steps has none in reach.
const FRUITLESS_STEPS: usize = 30;

/// A Ritz value within so many of its residuals of an end could lie on either side.
const UNDECIDED: f64 = 1e3;

/// No Lanczos residual is asked to be smaller, relative to its Ritz value.
const FINEST: f64 = 1e-15;

/// Guesses outweigh the random part of a start by this factor.
const GUESS_WEIGHT: f64 = 100.0;

/// Which pairs a round is to find.
#[derive(Clone, Copy)]
pub enum Goal {
    /// So many more in the window, by inertia.
    Counted(usize),
    /// About so many more in the window. The round ends by looking for missed pairs.
    Estimated(usize),
    /// The first pairs of the question, which the transform makes dominant.
    First,
}

/// What a round is asked to do.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub setup: &'a Setup<'a>,
    pub transform: &'a dyn Transform,
    pub goal: Goal,
    pub window: Window,
    /// The window with the neighbours that are locked too, if they converge.
    pub reach: Window,
    pub width: usize,
    /// A factor on the residuals to reach, which falls after a round whose pairs were not accurate.
    pub tightening: f64,
    /// Vectors that the round may hold at once.
    pub room: usize,
}

impl<'a> Search<'a> {
    /// A round on a slice's `window`, after one that `gained` so many pairs.
    pub fn of_slice(
        setup: &'a Setup<'a>,
        transform: &'a dyn Transform,
        goal: Goal,
        (window, reach): (Window, Window),
        gained: usize,
        room: usize,
    ) -> Self {
        let panel = setup.problem.layout().width();
        let widest = (room.saturating_sub(cost::SMALLEST_ROOM) / 12).clamp(panel, 16 * WIDTH);
        let needed =
            if let Goal::Counted(missing) = goal { missing.min(2 * gained) } else { gained };
        let width = needed.clamp(panel, widest) / panel * panel;
        Self { setup, transform, goal, window, reach, width, tightening: 1.0, room }
    }

    /// Random vectors, with any `guesses` mixed in.
    fn random(&self, width: usize, guesses: Option<&Block>) -> Block {
        let mut start = self.setup.random(width);
        if let Some(guesses) = guesses {
            let mixing =
                Block::random(guesses.ncols(), width, self.setup.monitor.fresh_seed()).to_mat();
            start.add_product(
                guesses,
                0,
                mixing.as_ref(),
                GUESS_WEIGHT * (start.nrows() as f64).sqrt(),
            );
        }
        start
    }

    /// Runs the round. At a limit, it still locks what has converged.
    pub fn run(&self, locked: &mut Locked<'_>) -> Flow<Round> {
        let guesses = locked.guesses.take();
        let start = self
            .transform
            .start(&|| self.random(self.width, guesses.as_ref()), guesses.is_some())?;
        drop(guesses);
        let before = (locked.count(self.window), locked.enclosures().len());
        // The locked pairs that are deflated reach a little further than new ones may.
        let spare = |side| (self.reach.end(side) - self.window.end(side)) / 8.0;
        let further =
            |side| self.reach.end(side) + if spare(side).is_nan() { 0.0 } else { spare(side) };
        let mut near = locked
            .take(Window { lower: further(Side::Lower), upper: further(Side::Upper) }, &start);
        let found = with_number!(self.setup.problem.is_complex(), T => self.converge::<T>(start, &near.vectors, locked));
        let accepted = found.and_then(|(vectors, ending)| {
            let window = match self.goal {
                Goal::First => Window::ALL,
                _ => self.window,
            };
            let acceptance = Acceptance {
                setup: self.setup,
                transform: self.transform,
                window,
                reach: self.reach.within(locked.range),
            };
            let rejected = acceptance.admit(vectors, &mut near, ending.is_ok())?;
            let limit = if self.transform.error_bound().is_some() {
                Shortfall::Precision
            } else {
                Shortfall::Scaling
            };
            let rejected = rejected.map(|pair| pair.shortfall(self.setup, limit));
            ending.map(|round| Round {
                exhaustive: round.exhaustive && rejected.is_none(),
                rejected,
                ..round
            })
        });
        locked.put(near);
        let round = match accepted {
            // In an inner product that is nearly singular, another slice or start may still succeed.
            Err(Halt::Failed(Error::Breakdown { .. })) if self.setup.problem.csr().is_some() => {
                Round { is_stuck: true, ..Round::default() }
            }
            round => round?,
        };
        let added = locked.enclosures().len().saturating_sub(before.1);
        // A run that stalls is excused by what it gained.
        let (gained, is_stuck) =
            match (self.goal, locked.count(self.window).saturating_sub(before.0)) {
                (Goal::Counted(missing), gained) => {
                    (gained, round.is_stuck && 2 * gained < missing)
                }
                (Goal::Estimated(_), _) => (added, round.is_stuck && added == 0),
                (Goal::First, _) => {
                    (added, round.is_stuck || added == 0 && round.rejected.is_none())
                }
            };
        if round.rejected.is_some() || gained == 0 {
            self.transform.refine_solves();
        }
        Ok(Round { gained, is_stuck, ..round })
    }

    /// The vectors that have converged, and how the run ended.
    fn converge<T: Number>(
        &self,
        start: Block,
        deflated: &Block,
        locked: &Locked<'_>,
    ) -> Flow<(Block, Flow<Round>)> {
        let width = start.ncols();
        let mut lanczos = Lanczos::<T>::new(
            self.setup.space(),
            vec![deflated],
            start,
            self.setup.monitor.fresh_seed(),
        )?;
        let mut finish = || {
            let (spectrum, pairs, settled) =
                self.iterate(&mut lanczos, Stage::Iterating, locked)?;
            let full_clusters =
                if lanczos.width() > 0 { spectrum.full_clusters(width) } else { Vec::new() };
            let exhaustive = settled
                && match self.goal {
                    // A further copy may lie partly in the basis, where the look beyond it would miss it.
                    Goal::Estimated(_) => {
                        full_clusters.is_empty()
                            && self.finds_nothing_more::<T>(deflated, &lanczos.basis, locked)?
                    }
                    _ => spectrum.meets_goal,
                };
            Ok((
                spectrum,
                pairs,
                Round { is_stuck: !settled, exhaustive, full_clusters, ..Round::default() },
            ))
        };
        let ((spectrum, pairs), ending) = match finish() {
            Ok((spectrum, pairs, round)) => ((spectrum, pairs), Ok(round)),
            Err(Halt::Failed(error)) => return Err(error.into()),
            Err(stopped) => (self.look(&lanczos, locked)?, Err(stopped)),
        };
        Ok((lanczos.into_vectors(&pairs, &spectrum.candidates()), ending))
    }

    /// Steps until the wanted pairs have converged (true), or for too long (false).
    fn iterate<T: Number>(
        &self,
        lanczos: &mut Lanczos<'_, T>,
        stage: Stage,
        locked: &Locked<'_>,
    ) -> Flow<(Spectrum, RitzPairs<T>, bool)> {
        let (width, dim, panel) =
            (lanczos.width().max(1), self.setup.problem.dim(), lanczos.basis.layout().width());
        let checking = stage == Stage::Checking;
        let (expected, guards, step_limit) = match self.goal {
            _ if checking => (0, GUARDS, SLICE_STEPS),
            Goal::Counted(missing) | Goal::Estimated(missing) => {
                (missing.min(8 * width.max(64)), GUARDS, SLICE_STEPS * WIDTH / panel)
            }
            Goal::First => (
                self.setup.options.most(),
                1,
                if self.transform.error_bound().is_some() {
                    INVERSE_STEPS
                } else {
                    POLYNOMIAL_STEPS
                },
            ),
        };
        // Looking costs a dense eigenproblem, so look less often when steps are cheap beside it.
        let pause = |size: usize| {
            let step = width as f64
                * (self.transform.seconds() + 4.0 * (dim * size) as f64 / cost::DENSE_RATE);
            (2.0 * cost::dense_eigen(size as f64) / step).sqrt() as usize
        };
        let likely = cost::basis(expected as f64, panel) as usize;
        let mut next_look = match (self.goal, pause(likely)) {
            (Goal::Estimated(_) | Goal::First, _) => 2,
            (_, 0) => expected / width + FEWEST_STEPS,
            (_, _) => likely / width,
        };
        let (mut steps, mut sought) = (0, expected);
        loop {
            let capacity = self.capacity(sought, width, panel);
            while steps < next_look
                && lanczos.width() > 0
                && lanczos.basis.ncols() + width <= capacity
            {
                self.setup.monitor.begin(stage)?;
                self.setup.monitor.charge(cost::narrow_orthogonalization(
                    &self.setup.problem,
                    width,
                    lanczos.held() as f64,
                ));
                lanczos.step(self.transform.apply(lanczos.next())?)?;
                steps += 1;
            }
            let (spectrum, pairs) = self.look(lanczos, locked)?;
            let (wanted, converged) = (spectrum.wanted().len(), spectrum.converged());
            let empty = |least| spectrum.is_surely_empty(least, steps, dim);
            // Where the transform cannot reach all the first pairs, the next one is no guard.
            let short = !spectrum.meets_goal;
            let done = lanczos.width() == 0
                || matches!(self.goal, Goal::Counted(missing) if converged >= missing)
                || checking && wanted > 0
                || self.transform.least_relative_gain().is_some_and(empty)
                || steps >= FEWEST_STEPS && !short && spectrum.is_settled(self.transform, guards)
                || steps
                    >= FEWEST_STEPS
                        + if wanted > 0 { 2 * expected / width } else { FRUITLESS_STEPS }
                    && short
                    && converged == wanted;
            sought = sought.max(wanted);
            let capacity = self.capacity(sought, width, panel);
            if done || wanted + 3 * width > capacity || steps >= step_limit + 8 * sought / width {
                return Ok((spectrum, pairs, done));
            }
            let size = lanczos.basis.ncols();
            if size + width > capacity {
                let keep = (wanted + (size - wanted) / 3).next_multiple_of(panel).min(size - width);
                lanczos.restart(&pairs, keep);
            }
            next_look = steps
                + pause(size)
                    .max(spectrum.steps_left())
                    .max((wanted - converged) / (2 * width))
                    .clamp(1, 8);
        }
    }

    /// The Ritz pairs so far, judged.
    fn look<T: Number>(
        &self,
        lanczos: &Lanczos<'_, T>,
        locked: &Locked<'_>,
    ) -> Result<(Spectrum, RitzPairs<T>)> {
        let pairs = lanczos.ritz_pairs(&|theta| self.transform.relative_gain(theta))?;
        let mut modes = Vec::from_iter(
            pairs.iter().map(|(theta, residual)| Mode::new(self.transform, theta, residual)),
        );
        let noise = 2.0 * f64::EPSILON * dense::largest(modes.iter().map(|mode| mode.theta.abs()));
        self.setup.monitor.charge(cost::dense_eigen(modes.len() as f64));
        let ends = Vec::from_iter(
            [self.setup.interval.lower, self.setup.interval.upper, 0.0]
                .into_iter()
                .filter(|&end| self.reach.contains(end))
                .map(|end| self.transform.gain(end)),
        );
        modes.iter_mut().for_each(|mode| mode.target = self.target(mode, &ends).max(noise));
        let (threshold, meets_goal) = match self.goal {
            Goal::First => threshold(self.transform, &modes, locked),
            _ => (1.0, true),
        };
        Ok((Spectrum { modes, threshold, meets_goal }, pairs))
    }

    /// A pair that its error could put on either side of an end, or of zero, converges as far as it can.
    fn target(&self, mode: &Mode, ends: &[f64]) -> f64 {
        let (usual, noise) = self.transform.precision(mode.theta);
        let relative =
            |precision: f64| mode.theta.abs() * (self.tightening * precision).max(FINEST);
        let usual = relative(usual.max(noise));
        if ends.iter().any(|end| (mode.theta - end).abs() <= UNDECIDED * usual) {
            relative(noise)
        } else {
            usual
        }
    }

    /// The most basis vectors held while seeking `pairs`.
    fn capacity(&self, pairs: usize, width: usize, panel: usize) -> usize {
        let ample = match self.goal {
            // A narrow block loses little by a restart, and a short basis stays cheap to orthogonalize to.
            Goal::First => 2 * pairs + 4 * width + 6,
            _ => {
                (1.15 * cost::basis(pairs as f64, panel)) as usize + 4 * (width.max(panel) - panel)
            }
        };
        ample.min(self.room.saturating_sub(5 * width)).max(6 * width.max(panel))
    }

    /// Looks for a wanted pair that is orthogonal to everything seen so far.
    fn finds_nothing_more<T: Number>(
        &self,
        deflated: &Block,
        basis: &Block,
        locked: &Locked<'_>,
    ) -> Flow<bool> {
        let start = self.random(basis.layout().width(), None);
        let mut lanczos = Lanczos::<T>::new(
            self.setup.space(),
            vec![deflated, basis],
            start,
            self.setup.monitor.fresh_seed(),
        )?;
        let (spectrum, _, done) = self.iterate(&mut lanczos, Stage::Checking, locked)?;
        Ok(done && spectrum.wanted().is_empty())
    }
}
