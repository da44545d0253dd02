//! From vectors that have converged for the transform to accurate pairs of the matrix.

use crate::Block;
use crate::solver::accuracy::Pair;
use crate::solver::ritz::ORTHOGONALITY;
use crate::solver::transform::Transform;
use crate::solver::{Flow, Halt, Ritz, Setup, Window};

/// Rough pairs are polished so many times at most, while each time leaves less than this share of their lag.
const POLISHES: usize = 8;
const STAGNATION: f64 = 0.8;

pub(super) struct Acceptance<'a> {
    pub setup: &'a Setup<'a>,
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
        let (setup, sharper) = (self.setup, self.transform.error_bound());
        if vectors.ncols() == 0 {
            return Ok(None);
        } else if self.transform.needs_polish() {
            vectors = self.polished(vectors, near)?;
        }
        let mut ritz = Ritz::of(setup, vectors, sharper)?;
        let mut previous = f64::INFINITY;
        for pass in 0..if patient { POLISHES } else { 0 } {
            let matters = self.relevance(&ritz);
            let lag = |pair: &Pair| if matters(pair) { pair.lag(setup) } else { 0.0 };
            let worst = f2p_linalg::dense::largest(ritz.pairs.iter().map(lag));
            if worst <= 1.0 || pass > 1 && worst >= STAGNATION * previous {
                break;
            }
            previous = worst;
            let rough = ritz.extract(|pair| lag(pair) > 1.0);
            ritz.extract(|pair| !matters(pair) && !pair.is_accurate(setup));
            let polished = match self.polished(rough.vectors, near) {
                Err(Halt::Stopped(_) | Halt::Overrun) => return Ok(rough.pairs.first().copied()),
                polished => polished?,
            };
            ritz.vectors.append(polished);
            ritz = Ritz::of(setup, ritz.vectors, sharper)?;
        }
        let matters = self.relevance(&ritz);
        ritz.extract(|pair| {
            !(matters(pair) || pair.is_accurate(setup) && self.reach.contains(pair.value))
        });

        if patient && near.absorb(setup, &ritz, sharper, |pair| self.passes(pair))? {
            return Ok(None);
        }
        let mut rejected = ritz.extract(|pair| !self.passes(pair)).pairs;
        // A vector that was all cancellation may have turned into a locked one again.
        let overlaps = near.overlaps(setup, &ritz.vectors);
        rejected.extend(ritz.extract_columns(|j| overlaps[j] > ORTHOGONALITY).pairs);
        ritz.extract(|pair| !self.reach.contains(pair.value));
        near.append(ritz);
        Ok(rejected.into_iter().max_by(|a, b| a.excess(setup).total_cmp(&b.excess(setup))))
    }

    fn polished(&self, vectors: Block, near: &Ritz) -> Flow<Block> {
        let mut polished = self.transform.polish(vectors)?;
        polished.normalize_range();
        for _ in 0..2 {
            near.deflate(self.setup, &mut polished, 0.0);
        }
        Ok(polished)
    }

    fn passes(&self, pair: &Pair) -> bool {
        let gap = (pair.value - self.reach.lower).min(self.reach.upper - pair.value);
        pair.is_accurate(self.setup)
            || self.transform.error_bound().is_none() && pair.is_accurate_by_gap(self.setup, gap)
    }

    /// Whether a pair may stand for an eigenvalue of the window. Rough pairs may have mixed, so they
    /// share their bound.
    fn relevance(&self, ritz: &Ritz) -> impl Fn(&Pair) -> bool + use<'_> {
        let rough = ritz.pairs.iter().filter(|pair| !pair.is_accurate(self.setup));
        let shared = rough.map(Pair::bound).fold(0.0, f64::hypot);
        move |pair: &Pair| {
            let bound = if pair.is_accurate(self.setup) { pair.bound() } else { shared };
            !(pair.value + bound).is_finite()
                || self.window.meets(Window::around(pair.value, bound))
        }
    }
}
