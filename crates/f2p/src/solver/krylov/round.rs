//! One round: a Lanczos run from fresh random vectors, whose converged pairs are locked.
//!
//! A round sees no more copies of an eigenvalue than its block is wide, so rounds repeat, on wider
//! blocks, until the count is met or a fresh look finds nothing.

use f2p_linalg::kernel::WIDTH;
use f2p_linalg::scalar::{Number, with_number};
use f2p_linalg::{cost, dense};

use super::acceptance::Acceptance;
use super::lanczos::{Coordinates, Lanczos};
use super::spectrum::{Mode, Spectrum};
use super::threshold::threshold;
use super::{SMALLEST_ROOM, Transform, basis_for};
use crate::solver::accuracy::Pair;
use crate::solver::frame::Frame;
use crate::solver::locked::Locked;
use crate::solver::monitor::{Flow, Halt, Monitor};
use crate::solver::progress::Stage;
use crate::solver::window::{Side, Window};
use crate::{Block, Error, Result};

/// Before this many steps a small residual may only mean that nothing has been seen yet.
const FEWEST_STEPS: usize = 4;

/// No Lanczos residual is asked to be smaller, relative to its Ritz value.
const FINEST: f64 = 1e-15;

/// Which pairs a round is to find.
#[derive(Clone, Copy)]
pub(in crate::solver) enum Goal<'a> {
    /// So many more in the window, by inertia.
    Counted(usize),
    /// About so many more in the window. The round ends by looking for missed pairs.
    Estimated(usize),
    /// The frame's first pairs, which the transform makes the strongest. The function is the
    /// inverse of its gain.
    First(&'a dyn Fn(f64) -> f64),
}

/// What a round is asked to do.
#[derive(Clone, Copy)]
pub(in crate::solver) struct Search<'a> {
    pub frame: &'a Frame<'a>,
    pub monitor: &'a Monitor<'a>,
    pub transform: &'a dyn Transform,
    pub goal: Goal<'a>,
    pub window: Window,
    /// The window with the neighbours that are locked too, if they converge.
    pub reach: Window,
    /// A factor on the residuals to reach, which falls after a round whose pairs were not accurate.
    pub sharpness: f64,
    /// Vectors that the round may hold at once.
    pub room: usize,
}

/// How a round went.
#[derive(Default)]
pub(in crate::solver) struct Round {
    /// Pairs added in the window, and in all.
    pub gained: usize,
    pub locked: usize,
    /// Lanczos ran out of steps: the slice is too hard for this transform.
    pub stalled: bool,
    /// Every pair seen was accurate, and the goal is met. For an estimated goal, fresh random
    /// vectors found nothing more.
    pub exhaustive: bool,
    /// The worst of the window's pairs that were not accurate.
    pub rejected: Option<Pair>,
    /// The θ that may have more copies than the block could see.
    pub full_clusters: Vec<f64>,
}

impl Search<'_> {
    /// The width of the block after a round that `gained` so many pairs.
    pub fn next_width(&self, gained: usize) -> usize {
        let panel = self.frame.problem.layout().width();
        let widest = (self.room.saturating_sub(SMALLEST_ROOM) / 12).clamp(panel, 16 * WIDTH);
        let needed =
            if let Goal::Counted(missing) = self.goal { missing.min(2 * gained) } else { gained };
        needed.clamp(panel, widest) / panel * panel
    }

    /// Random vectors, with any `guesses` mixed in.
    pub fn start_block(&self, width: usize, guesses: Option<Block>) -> Block {
        let mut start =
            self.frame.random(&self.frame.no_vectors(width), width, self.monitor.fresh_seed());
        if let Some(guesses) = guesses {
            let mixing = Block::random(guesses.ncols(), width, self.monitor.fresh_seed()).to_mat();
            start.add_product(&guesses, 0, mixing.as_ref(), 100.0 * (start.nrows() as f64).sqrt());
        }
        start
    }

    /// Runs a round from `start`. At a limit, it still locks what has converged.
    pub fn run(&self, start: Block, locked: &mut Locked<'_>) -> Flow<Round> {
        let before = (locked.count(self.window), locked.enclosures().len());
        // The locked pairs that are deflated reach a little further than new ones may.
        let spare = |side| (self.reach.end(side) - self.window.end(side)) / 8.0;
        let further =
            |side| self.reach.end(side) + if spare(side).is_nan() { 0.0 } else { spare(side) };
        let mut near = locked
            .take(Window { lower: further(Side::Lower), upper: further(Side::Upper) }, &start);
        let found = with_number!(self.frame.problem.is_complex(), T => self.converge::<T>(start, &near.vectors, locked));
        let accepted = found.and_then(|(vectors, ending)| {
            let window = match self.goal {
                Goal::First(_) => Window::ALL,
                _ => self.window,
            };
            let acceptance = Acceptance {
                frame: self.frame,
                transform: self.transform,
                window,
                reach: self.reach.within(locked.range),
            };
            let rejected = acceptance.admit(vectors, &mut near, ending.is_ok())?;
            ending.map(|round| Round {
                rejected,
                exhaustive: round.exhaustive && rejected.is_none(),
                ..round
            })
        });
        locked.put(near);
        self.monitor.found.set(locked.answers_below(f64::INFINITY).min(self.frame.options.most()));
        let round = match accepted {
            // In an inner product that is nearly singular, another slice or start may still succeed.
            Err(Halt::Failed(Error::Breakdown { .. })) if self.frame.problem.csr().is_some() => {
                Round { stalled: true, ..Round::default() }
            }
            round => round?,
        };
        let gained = locked.count(self.window).saturating_sub(before.0);
        Ok(Round { gained, locked: locked.enclosures().len().saturating_sub(before.1), ..round })
    }

    /// The vectors that have converged, and how the run ended.
    fn converge<T: Number>(
        &self,
        start: Block,
        deflated: &Block,
        locked: &Locked<'_>,
    ) -> Flow<(Block, Flow<Round>)> {
        let width = start.ncols();
        let mut lanczos = Lanczos::<T>::new(self.frame, self.monitor, vec![deflated], start)?;
        let mut finish = || {
            let (spectrum, coordinates, settled) =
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
                coordinates,
                Round { stalled: !settled, exhaustive, full_clusters, ..Round::default() },
            ))
        };
        let ((spectrum, coordinates), ending) = match finish() {
            Ok((spectrum, coordinates, round)) => ((spectrum, coordinates), Ok(round)),
            Err(Halt::Failed(error)) => return Err(error.into()),
            Err(stopped) => (self.look(&lanczos, locked)?, Err(stopped)),
        };
        Ok((lanczos.into_vectors(&spectrum, &coordinates), ending))
    }

    /// Steps until the wanted pairs have converged (true), or for too long (false).
    fn iterate<T: Number>(
        &self,
        lanczos: &mut Lanczos<'_, T>,
        stage: Stage,
        locked: &Locked<'_>,
    ) -> Flow<(Spectrum, Coordinates<T>, bool)> {
        let (width, dim, panel) =
            (lanczos.width().max(1), self.frame.problem.dim(), lanczos.basis.layout().width());
        let checking = stage == Stage::Checking;
        let (expected, guards, step_limit) = match self.goal {
            _ if checking => (0, 4, 40),
            Goal::Counted(missing) | Goal::Estimated(missing) => {
                (missing.min(8 * width.max(64)), 4, 40 * WIDTH / panel)
            }
            Goal::First(_) => (
                self.frame.options.most(),
                1,
                if self.transform.resolvent().is_some() { 60 } else { 400 },
            ),
        };
        // Looking costs a dense eigenproblem, so look less often when steps are cheap beside it.
        let pause = |size: usize| {
            let step = width as f64
                * (self.transform.seconds() + 4.0 * (dim * size) as f64 / cost::DENSE_RATE);
            (2.0 * cost::dense_eigen(size as f64) / step).sqrt() as usize
        };
        let likely = basis_for(expected as f64, panel) as usize;
        let mut next_look = match (self.goal, pause(likely)) {
            (Goal::Estimated(_) | Goal::First(_), _) => 2,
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
                self.monitor.begin(stage)?;
                lanczos.step(self.transform)?;
                steps += 1;
            }
            let (spectrum, coordinates) = self.look(lanczos, locked)?;
            let (wanted, converged) = (spectrum.wanted().len(), spectrum.converged());
            let empty = |least| spectrum.is_surely_empty(least, steps, dim);
            // Where the transform cannot reach all the first pairs, the next one is no guard.
            let short = !spectrum.meets_goal;
            let done = lanczos.width() == 0
                || matches!(self.goal, Goal::Counted(missing) if converged >= missing)
                || checking && wanted > 0
                || self.transform.least_strength().is_some_and(empty)
                || steps >= FEWEST_STEPS && !short && spectrum.is_settled(self.transform, guards)
                || steps >= FEWEST_STEPS + if wanted > 0 { 2 * expected / width } else { 30 }
                    && short
                    && converged == wanted;
            sought = sought.max(wanted);
            let capacity = self.capacity(sought, width, panel);
            if done || wanted + 3 * width > capacity || steps >= step_limit + 8 * sought / width {
                return Ok((spectrum, coordinates, done));
            }
            let size = lanczos.basis.ncols();
            if size + width > capacity {
                let keep = (wanted + (size - wanted) / 3).next_multiple_of(panel).min(size - width);
                lanczos.restart(&spectrum, &coordinates, keep);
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
    ) -> Result<(Spectrum, Coordinates<T>)> {
        let (mut modes, coordinates) = lanczos.ritz_pairs(self.transform)?;
        let noise = 2.0 * f64::EPSILON * dense::largest(modes.iter().map(|mode| mode.theta.abs()));
        let ends = Side::BOTH.map(|side| self.frame.interval.end(side));
        let ends = Vec::from_iter(
            ends.into_iter()
                .filter(|&end| self.reach.contains(end))
                .map(|end| self.transform.gain(end)),
        );
        modes.iter_mut().for_each(|mode| mode.target = self.target(mode, &ends).max(noise));
        let (threshold, meets_goal) = match self.goal {
            Goal::First(value) => threshold(self.frame, self.transform, &modes, value, locked),
            _ => (1.0, true),
        };
        Ok((Spectrum { modes, threshold, meets_goal }, coordinates))
    }

    /// A pair that its error could put on either side of an end converges as far as it can.
    fn target(&self, mode: &Mode, ends: &[f64]) -> f64 {
        let (usual, noise) = self.transform.precision(mode.theta);
        let relative = |precision: f64| mode.theta.abs() * (self.sharpness * precision).max(FINEST);
        let usual = relative(usual.max(noise));
        if ends.iter().any(|end| (mode.theta - end).abs() <= 1e3 * usual) {
            relative(noise)
        } else {
            usual
        }
    }

    /// The most basis vectors held while seeking `pairs`.
    fn capacity(&self, pairs: usize, width: usize, panel: usize) -> usize {
        let ample = match self.goal {
            // A narrow block loses little by a restart, and a short basis stays cheap to orthogonalize to.
            Goal::First(_) => 2 * pairs + 4 * width + 6,
            _ => (1.15 * basis_for(pairs as f64, panel)) as usize + 4 * (width.max(panel) - panel),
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
        let start = self.start_block(basis.layout().width(), None);
        let mut lanczos =
            Lanczos::<T>::new(self.frame, self.monitor, vec![deflated, basis], start)?;
        let (spectrum, _, done) = self.iterate(&mut lanczos, Stage::Checking, locked)?;
        Ok(done && spectrum.wanted().is_empty())
    }
}
