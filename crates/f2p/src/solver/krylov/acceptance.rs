//! From vectors that have converged for the transform to accurate pairs of the matrix.

use super::Transform;
use crate::solver::accuracy::Pair;
use crate::solver::frame::Frame;
use crate::solver::locked::Locked;
use crate::solver::monitor::{Flow, Halt};
use crate::solver::ritz::{ORTHOGONALITY, Ritz};
use crate::solver::window::Window;
use crate::{Block, Error, Result};

const POLISHES: usize = 8;

pub(super) struct Acceptance<'a> {
    pub frame: &'a Frame<'a>,
    pub transform: &'a dyn Transform,
    /// Where no pair may be lost.
    pub window: Window,
    /// Where pairs are kept.
    pub reach: Window,
}

impl Acceptance<'_> {
    /// Adds the accurate pairs of `vectors` to `near`, to which they are orthogonal, and returns the
    /// worst other pair that may belong to the window. It polishes them if `patient`.
    pub fn admit(&self, mut vectors: Block, near: &mut Ritz, patient: bool) -> Flow<Option<Pair>> {
        let (frame, resolvent) = (self.frame, self.transform.resolvent());
        if vectors.ncols() == 0 {
            return Ok(None);
        } else if self.transform.needs_polish() {
            vectors = self.polished(vectors, near)?;
        }
        let mut ritz = Ritz::of(frame, vectors, resolvent)?;
        let mut previous = f64::INFINITY;
        for pass in 0..if patient { POLISHES } else { 0 } {
            let matters = self.relevance(&ritz);
            let lag = |pair: &Pair| match pair.excess(frame) {
                _ if !matters(pair) => 0.0,
                excess if pair.is_undecided(frame) => excess.max(pair.error / pair.rounding()),
                excess => excess,
            };
            let worst = f2p_linalg::dense::largest(ritz.pairs.iter().map(lag));
            if worst <= 1.0 || pass > 1 && worst >= 0.8 * previous {
                break;
            }
            previous = worst;
            let rough = ritz.extract(|pair| lag(pair) > 1.0);
            ritz.extract(|pair| !matters(pair) && !pair.is_accurate(frame));
            let polished = match self.polished(rough.vectors, near) {
                Err(Halt::Stopped(_)) => return Ok(rough.pairs.first().copied()),
                polished => polished?,
            };
            ritz.vectors.append(polished);
            ritz = Ritz::of(frame, ritz.vectors, resolvent)?;
        }
        let matters = self.relevance(&ritz);
        ritz.extract(|pair| {
            !(matters(pair) || pair.is_accurate(frame) && self.reach.contains(pair.value))
        });

        // A new pair inherits the residuals of those that it is orthogonal to, until they are rotated too.
        if patient && !near.pairs.is_empty() && ritz.pairs.iter().any(|pair| !self.passes(pair)) {
            let mut all = near.vectors.clone();
            all.append(ritz.vectors.clone());
            let joint = Ritz::of(frame, all, resolvent)?;
            if joint.pairs.iter().all(|pair| self.passes(pair)) {
                *near = joint;
                return Ok(None);
            }
        }
        let mut rejected = ritz.extract(|pair| !self.passes(pair)).pairs;
        // A vector that was all cancellation may have turned into a locked one again.
        let overlaps = near.overlaps(frame, &ritz.vectors);
        rejected.extend(ritz.extract_columns(|j| overlaps[j] > ORTHOGONALITY).pairs);
        ritz.extract(|pair| !self.reach.contains(pair.value));
        near.append(ritz);
        Ok(rejected.into_iter().max_by(|a, b| a.excess(frame).total_cmp(&b.excess(frame))))
    }

    fn polished(&self, vectors: Block, near: &Ritz) -> Flow<Block> {
        let mut polished = self.transform.polish(vectors)?;
        polished.normalize_range();
        for _ in 0..2 {
            near.deflate(self.frame, &mut polished, 0.0);
        }
        Ok(polished)
    }

    fn passes(&self, pair: &Pair) -> bool {
        let gap = (pair.value - self.reach.lower).min(self.reach.upper - pair.value);
        pair.is_accurate(self.frame)
            || self.transform.resolvent().is_none() && pair.is_accurate_by_gap(self.frame, gap)
    }

    /// Whether a pair may stand for an eigenvalue of the window. Rough pairs may have mixed, so they
    /// share their bound.
    fn relevance(&self, ritz: &Ritz) -> impl Fn(&Pair) -> bool + use<'_> {
        let rough = ritz.pairs.iter().filter(|pair| !pair.is_accurate(self.frame));
        let shared = rough.map(Pair::bound).fold(0.0, f64::hypot);
        move |pair: &Pair| {
            let bound = if pair.is_accurate(self.frame) { pair.bound() } else { shared };
            !(pair.value + bound).is_finite()
                || self.window.meets(Window::around(pair.value, bound))
        }
    }
}

/// Locks the user's start vectors that are already accurate, and returns the others.
pub(in crate::solver) fn adopt_start_vectors(
    frame: &Frame<'_>,
    locked: &mut Locked<'_>,
) -> Result<Option<Block>> {
    let Some(given) = frame.options.start_vectors.as_ref().filter(|given| given.ncols() > 0) else {
        return Ok(None);
    };
    let mut vectors =
        frame.import(given.select(&Vec::from_iter(0..given.ncols().min(frame.metric.dim))));
    let made = vectors.orthonormalize_in(frame.inner_product(), frame.options.seed);
    let mut ritz = match made.and_then(|_| Ritz::of(frame, vectors, None)) {
        // Guesses may lie where the mass matrix has no length.
        Err(Error::Breakdown { .. }) => return Ok(None),
        ritz => ritz?,
    };
    locked.put(ritz.extract(|pair| pair.is_accurate(frame) && !pair.is_undecided(frame)));
    Ok(Some(ritz.vectors).filter(|rest| rest.ncols() > 0))
}
