//! When a run of the paper's methods has the whole answer.

use crate::Block;
use crate::solver::accuracy::{Certificate, Pair};
use crate::solver::counting::Counting;
use crate::solver::driver::search_window;
use crate::solver::{Flow, Halt, Locked, Ritz, Setup, Shortfall, Stage, Window};

/// The paper's longest runs, twice over.
const DEFAULT_ITERATIONS: usize = 200;

/// Iterations that a pair beside an end is given to show on which side it lies.
const DECIDING_ITERATIONS: usize = 4;

pub(super) struct Judge<'a> {
    setup: &'a Setup<'a>,
    window: Window,
    counting: Counting<'a>,
    iterations: usize,
    undecided: usize,
    /// Without inertia, the pairs that an independent search has found, and the part that it covered.
    witness: Option<(Locked<'a>, Window)>,
    /// Whether some pair has a small residual, and yet is not accurate on its own scale.
    pub is_limited_by_scale: bool,
}

impl<'a> Judge<'a> {
    pub fn new(setup: &'a Setup<'a>, window: Window, counting: Counting<'a>) -> Self {
        Self {
            setup,
            window,
            counting,
            iterations: 0,
            undecided: 0,
            witness: None,
            is_limited_by_scale: false,
        }
    }

    /// The eigenvalues in the interval: at least the `expected`.
    pub fn count(&self, expected: usize) -> usize {
        self.witness.as_ref().map_or(0, |(found, _)| found.count(self.window)).max(expected)
    }

    /// Locks the accurate pairs of `block` in place of the last ones. Once they are the whole answer
    /// it returns their certificate, if they have one.
    pub fn verdict(
        &mut self,
        block: &Block,
        locked: &mut Locked<'a>,
    ) -> Flow<Option<Option<Certificate>>> {
        let (setup, options) = (self.setup, self.setup.options);
        let mut basis = block.clone();
        basis.orthonormalize(options.seed)?;
        let mut rough = Ritz::of(setup, basis, None)?;
        let accurate = rough.extract(|pair| pair.is_accurate(setup));
        self.undecided = if accurate.pairs.iter().any(|pair| pair.is_undecided(setup)) {
            self.undecided + 1
        } else {
            0
        };
        *locked = Locked::new(setup);
        locked.put(accurate);
        self.iterations += 1;

        // F₂P works down from the top, so the part that must be complete ends at the last pair wanted.
        let part = locked.last_wanted().map_or(self.window, |last| {
            setup.up_to(last.value, -2.0 * last.bound).within(self.window)
        });
        let pending = Vec::from_iter(rough.pairs.iter().filter(|pair| part.contains(pair.value)));
        self.is_limited_by_scale = pending
            .iter()
            .any(|pair: &&Pair| pair.is_product_noise(setup) && pair.residual <= options.tolerance);
        let verdict = match &mut self.counting {
            _ if (1..=DECIDING_ITERATIONS).contains(&self.undecided) => None,
            Counting::Inertia(counter) => counter.certify(locked)?.ok().map(Some),
            // FEAST's own test, that nothing inside is unconverged, only says when to look.
            Counting::Estimate(_)
                if self.iterations < 2 || !pending.is_empty() && self.iterations < 8 =>
            {
                None
            }
            Counting::Estimate(_) => self.is_whole(locked, part)?.then_some(None),
        };
        if verdict.is_none() {
            if options.max_iterations.is_none() && self.iterations >= DEFAULT_ITERATIONS {
                return Err(Halt::Stopped(Shortfall::IterationLimit));
            }
            self.setup.monitor.begin(Stage::Iterating)?;
        }
        Ok(verdict)
    }

    /// Whether the chebyshev engine, started from the locked pairs, finds no more in `part`.
    fn is_whole(&mut self, locked: &Locked<'a>, part: Window) -> Flow<bool> {
        let (monitor, Counting::Estimate(density)) = (self.setup.monitor, &mut self.counting)
        else {
            return Ok(false);
        };
        let (witness, covered) = self
            .witness
            .get_or_insert_with(|| (locked.clone(), Window { lower: part.upper, ..part }));
        let rest = Window { lower: part.lower, upper: covered.lower };
        if !rest.is_empty() {
            monitor.counts_passes.set(false);
            let search = search_window(density, witness, rest, usize::MAX);
            monitor.counts_passes.set(true);
            search?;
            covered.lower = rest.lower;
        }
        // A copy of the last pair wanted need not be found.
        let counted =
            witness.enclosures().iter().filter(|member| part.contains(member.value - member.bound));
        let missed = counted.count()
            > locked.enclosures().iter().filter(|member| part.contains(member.value)).count();
        Ok(!missed)
    }
}
