//! One round: a Lanczos run from fresh random vectors, whose converged pairs join the harvest.
//!
//! A round sees no more copies of an eigenvalue than its block is wide, so rounds repeat, on wider
//! blocks, until the count is met or a fresh look finds nothing.

use super::lanczos::Lanczos;
use super::spectrum::Spectrum;
use super::{SMALLEST_ROOM, Transform, typical_basis};
use crate::kernel::WIDTH;
use crate::solver::frame::Window;
use crate::solver::monitor::{Flow, Halt};
use crate::solver::ritz::{Pair, Ritz};
use crate::solver::{Frame, Harvest, Monitor, Shortfall, Stage};
use crate::{Block, Result, cost, dense};

/// Pairs are held to this share of the tolerance, so that later rotations cannot push them over.
const SAFETY: f64 = 0.7;

/// Before this many steps a small residual may only mean that nothing has been seen yet.
const FEWEST_STEPS: usize = 4;

const POLISHES: usize = 8;

/// What a round is asked to do.
pub(in crate::solver) struct Search<'a> {
    pub frame: &'a Frame<'a>,
    pub monitor: &'a Monitor<'a>,
    pub transform: &'a dyn Transform,
    pub window: Window,
    /// How many pairs of the window are still to be found.
    pub missing: usize,
    /// Whether inertia gave that number. Otherwise the round ends by looking for missed pairs.
    pub exact: bool,
    /// The largest residual accepted, in the units of an eigenvalue, besides the tolerance.
    pub error_limit: f64,
    /// Vectors that the round may hold at once.
    pub room: usize,
}

/// How a round went.
pub(in crate::solver) struct Round {
    /// Pairs added in the window.
    pub gained: usize,
    /// Lanczos ran out of steps: the slice is too hard for this transform.
    pub stalled: bool,
    /// Fresh random vectors found nothing more, and every pair seen met the tolerance.
    pub exhaustive: bool,
    /// The largest residual among the window's pairs that missed the tolerance.
    pub rejected: Option<f64>,
}

impl Search<'_> {
    /// The next round's start block: `guesses` mixed into random vectors, as many as twice the
    /// pairs that the last round `gained`.
    pub fn start_block(&self, gained: usize, guesses: Option<Block>) -> Block {
        let widest = (self.room.saturating_sub(SMALLEST_ROOM) / 12).clamp(WIDTH, 16 * WIDTH);
        let needed = if self.exact { self.missing.min(2 * gained) } else { gained };
        let width = needed.clamp(WIDTH, widest) / WIDTH * WIDTH;
        let mut start = self.frame.problem.random_block(width, self.monitor.fresh_seed());
        if let Some(guesses) = guesses.filter(|guesses| guesses.ncols() > 0) {
            let mixing = Block::random(guesses.ncols(), width, self.monitor.fresh_seed()).to_mat();
            start.add_product(&guesses, 0, mixing.as_ref(), 100.0 * (start.nrows() as f64).sqrt());
        }
        start
    }

    /// Runs a round from `start`. At a limit, it still harvests what has converged.
    pub fn run(&self, start: Block, harvest: &mut Harvest<'_>) -> Flow<Round> {
        let before = harvest.count(self.window);
        let mut lanczos =
            Lanczos::new(self.frame, self.monitor, vec![&harvest.active.vectors], start)?;
        let ending =
            self.iterate(&mut lanczos, Stage::Iterating).and_then(|(spectrum, settled)| {
                let empty = settled
                    && !self.exact
                    && self.finds_nothing_more(&harvest.active.vectors, &lanczos.basis)?;
                Ok((spectrum, settled, empty))
            });
        let (spectrum, ending) = match ending {
            Ok((spectrum, settled, empty)) => (spectrum, Ok((settled, empty))),
            Err(Halt::Failed(error)) => return Err(error.into()),
            Err(stopped) => (lanczos.spectrum(self.transform)?, Err(stopped)),
        };
        let vectors = lanczos.into_vectors(&spectrum, &spectrum.candidates());
        let rejected = self.admit(vectors, harvest, if ending.is_ok() { POLISHES } else { 0 })?;
        self.monitor.found.set(harvest.answers_below(f64::INFINITY).min(self.frame.options.most()));
        let (settled, empty) = ending?;
        let gained = harvest.count(self.window).saturating_sub(before);
        Ok(Round { gained, stalled: !settled, exhaustive: empty && rejected.is_none(), rejected })
    }

    /// Steps until the wanted pairs have converged (true), or for too long (false).
    fn iterate(&self, lanczos: &mut Lanczos<'_>, stage: Stage) -> Flow<(Spectrum, bool)> {
        let (width, dim) = (lanczos.width().max(1), self.frame.problem.dim());
        let checking = stage == Stage::Checking;
        let expected = if checking { 0 } else { self.missing.min(8 * width.max(64)) };
        // Looking costs a dense eigenproblem, so look less often when steps are cheap beside it.
        let patience = |size: usize| {
            let step = width as f64
                * (self.transform.seconds() + 4.0 * (dim * size) as f64 / cost::DENSE_RATE);
            (2.0 * cost::dense_eigen(size as f64) / step).sqrt() as usize
        };
        let likely = typical_basis(expected as f64) as usize;
        let mut next_look = match (self.exact, patience(likely)) {
            (false, _) => 2,
            (true, 0) => expected / width + FEWEST_STEPS,
            (true, _) => likely / width,
        };
        let (mut steps, mut sought) = (0, expected);
        loop {
            let capacity = self.capacity(sought, width);
            while steps < next_look
                && lanczos.width() > 0
                && lanczos.basis.ncols() + width <= capacity
            {
                self.monitor.begin(stage)?;
                lanczos.step(self.transform)?;
                steps += 1;
            }
            let spectrum = lanczos.spectrum(self.transform)?;
            let (wanted, converged) = (spectrum.wanted().len(), spectrum.converged());
            let empty = |least| spectrum.is_surely_empty(least, steps, dim);
            let done = lanczos.width() == 0
                || self.exact && converged >= self.missing
                || checking && wanted > 0
                || self.transform.least_strength().is_some_and(empty)
                || steps >= FEWEST_STEPS && spectrum.is_settled(self.transform);
            sought = sought.max(wanted);
            let overfull = wanted + 3 * width > self.capacity(sought, width);
            if done || overfull || steps >= 40 + 8 * sought / width {
                return Ok((spectrum, done));
            }
            let size = lanczos.basis.ncols();
            if size + width > self.capacity(sought, width) {
                let keep = (wanted + (size - wanted) / 3).next_multiple_of(WIDTH).min(size - width);
                lanczos.restart(&spectrum, keep);
            }
            next_look = steps
                + patience(size)
                    .max(spectrum.steps_left(self.transform))
                    .max((wanted - converged) / (2 * width))
                    .clamp(1, 8);
        }
    }

    /// The most basis vectors held while seeking `pairs`.
    fn capacity(&self, pairs: usize, width: usize) -> usize {
        let ample = (1.15 * typical_basis(pairs as f64)) as usize + 4 * (width.max(WIDTH) - WIDTH);
        ample.min(self.room.saturating_sub(5 * width)).max(6 * width.max(WIDTH))
    }

    /// Looks for a wanted pair that is orthogonal to everything seen so far.
    fn finds_nothing_more(&self, active: &Block, basis: &Block) -> Flow<bool> {
        let start = self.frame.problem.random_block(WIDTH, self.monitor.fresh_seed());
        let mut lanczos = Lanczos::new(self.frame, self.monitor, vec![active, basis], start)?;
        let (spectrum, done) = self.iterate(&mut lanczos, Stage::Checking)?;
        Ok(done && spectrum.wanted().is_empty())
    }

    /// Joins `vectors` to the active pairs, and keeps those that pass. Returns the largest residual
    /// in the window that did not.
    fn admit(
        &self,
        mut vectors: Block,
        harvest: &mut Harvest<'_>,
        polishes: usize,
    ) -> Flow<Option<f64>> {
        if vectors.ncols() == 0 {
            return Ok(None);
        }
        let frame = self.frame;
        let fails = |pair: &Pair| !passes(frame, pair, self.error_limit);
        let worst = |ritz: &Ritz| {
            let failing =
                ritz.pairs.iter().filter(|pair| fails(pair) && self.window.contains(pair.value));
            failing.map(|pair| pair.residual).reduce(f64::max)
        };
        let earlier = Window { lower: frame.search_window().lower, upper: self.window.lower };
        let held = harvest.count(earlier);
        vectors.append(std::mem::replace(&mut harvest.active, Ritz::none(frame)).vectors);
        let mut ritz = Ritz::of(frame, vectors)?;
        let mut previous = f64::INFINITY;
        for _ in 0..polishes {
            let Some(residual) = worst(&ritz).filter(|&residual| residual < 0.8 * previous) else {
                break;
            };
            previous = residual;
            let rough = ritz.extract(frame, |pair| fails(pair) && self.window.contains(pair.value));
            ritz.vectors.append(self.transform.polish(&rough.values(), rough.vectors)?);
            ritz = Ritz::of(frame, ritz.vectors)?;
        }
        let rejected = worst(&ritz);
        // Earlier slices are not searched again, so their pairs may use up the safety margin, and
        // without a count to catch the loss of one, it must be reported here.
        let spared = |pair: &Pair| {
            earlier.contains(pair.value)
                && pair.residual <= frame.options.tolerance
                && pair.error <= self.error_limit
        };
        harvest.active = ritz
            .extract(frame, |pair| (!fails(pair) || spared(pair)) && pair.value >= harvest.floor);
        let lost = ritz
            .pairs
            .iter()
            .filter(|pair| earlier.contains(pair.value) && pair.value >= harvest.floor);
        if let Some(residual) = lost.map(|pair| pair.residual).reduce(f64::max)
            && !self.exact
            && harvest.count(earlier) < held
        {
            harvest.shortfall.get_or_insert(Shortfall::Accuracy { residual });
        }
        Ok(rejected)
    }
}

fn passes(frame: &Frame<'_>, pair: &Pair, error_limit: f64) -> bool {
    pair.residual <= SAFETY * frame.options.tolerance && pair.error <= error_limit
}

/// Harvests the user's start vectors that have already converged, and returns the others.
pub(in crate::solver) fn adopt_start_vectors(
    frame: &Frame<'_>,
    harvest: &mut Harvest<'_>,
) -> Result<Option<Block>> {
    let Some(given) = frame.options.start_vectors.filter(|given| given.ncols() > 0) else {
        return Ok(None);
    };
    let mut vectors = Block::from_mat(given.subcols(0, given.ncols().min(given.nrows())))
        .with_simd(frame.problem.simd());
    vectors.orthonormalize_in(frame.problem.mass(), frame.options.seed)?;
    let mut ritz = Ritz::of(frame, vectors)?;
    // A huge entry makes μ huge and the tolerance empty, so these must also be good on their own scale.
    let size =
        dense::largest(ritz.pairs.iter().map(|pair| pair.value.abs())).min(frame.interval.width());
    let error_limit = 1e-8 * size.min(frame.typical) + 1e-13 * frame.typical;
    harvest.active = ritz.extract(frame, |pair| passes(frame, pair, error_limit));
    Ok(Some(ritz.vectors))
}
