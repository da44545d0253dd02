//! One round of LOBPCG, which works up from the bottom of the spectrum without a factorization.

mod check;
mod convergence;

use f2p_linalg::block::Layout;
use f2p_linalg::block::lobpcg::Lobpcg;
use f2p_linalg::block::thick_restart::Orthonormal;
use f2p_linalg::scalar::{Number, with_number};
use f2p_linalg::{cost, dense};

use check::Check;
use convergence::{Gauges, History};

use super::Round;
use crate::solver::accuracy::{ErrorBound, Pair, measure};
use crate::solver::transform::Preconditioner;
use crate::solver::{Flow, Halt, Locked, Options, Ritz, Setup, Shortfall, Side, Stage, Window};
use crate::{Block, Problem};

/// A round seeks at most so many pairs, since a step's cost grows with their square.
const MOST_SOUGHT: usize = 66;

/// The block has a further column for so many pairs, and at least the second number.
const GUARDS: (usize, usize) = (5, 3);

/// Pairs are accurate with this to spare when the round ends. One that is locked before, and passes its
/// residual on to the others, has the second.
const AIM: [f64; 2] = [0.8, 0.2];

/// A pair within this share of the attainable error is left as it is.
const EXACT: f64 = 0.6;

/// One that must still improve within this multiple of it needs steps with less rounding.
const NEARLY_EXACT: f64 = 100.0;

/// The steps of a round on a good preconditioner.
const USUAL_STEPS: f64 = 28.0;

/// Improving the preconditioner pays if more steps than these remain.
const SLOW_STEPS: f64 = 45.0;

/// After so many steps, the modes show what the coarse space lacks.
const ROUGH_STEPS: usize = 5;

/// The steps that its rotations save a compact body.
const ROTATIONS_SAVE: f64 = 8.0;

/// A free or slender body, whose modes are mostly rotations, has a first value under this share of the
/// block's last.
const SLENDER: f64 = 2e-3;

/// The columns of the first round's block, and their layout. Columns that only fill a panel cost nothing
/// more, unless products are dear.
pub fn shape(options: &Options<'_>, missing: usize) -> (usize, Layout) {
    let with_guards = |pairs: usize| pairs + (pairs / GUARDS.0).max(GUARDS.1);
    let layout = options.problem.layout().for_width(with_guards(options.most().min(MOST_SOUGHT)));
    let width = with_guards(missing.min(MOST_SOUGHT));
    let is_dear = cost::is_dear(&options.problem);
    (if is_dear { width } else { width.next_multiple_of(layout.width()) }, layout)
}

/// The predicted seconds and bytes, if the preconditioner is a good one.
pub fn price(options: &Options<'_>, problem: &Problem<'_>) -> (f64, u64) {
    let pairs =
        if options.most() < usize::MAX { options.most().min(problem.dim()) } else { MOST_SOUGHT };
    let (width, rounds) = (shape(options, pairs).0, (pairs as f64 / MOST_SOUGHT as f64).max(1.0));
    let step = cost::lobpcg_step(problem, width, pairs.saturating_sub(width) / 2)
        + cost::cycle(problem, width, None);
    (
        cost::multigrid(problem, false) + rounds * USUAL_STEPS * step,
        cost::lobpcg_bytes(problem, width, pairs),
    )
}

pub struct Search<'s, 'a> {
    pub setup: &'a Setup<'a>,
    pub preconditioner: &'s mut Preconditioner<'a>,
    /// The error bound for a mass whose spectrum is not known.
    pub sharper: Option<&'s dyn ErrorBound>,
    /// A factor on the residuals to reach.
    pub tightening: f64,
    /// The predicted cost of the rest of the round, when it ended.
    pub forecast: &'s mut f64,
}

/// What a round has come to.
struct Outcome {
    /// Every eigenvalue up to here should be among its pairs.
    edge: f64,
    /// How many of those are new.
    count: usize,
    /// About the lowest eigenvalue beyond its block.
    reach: f64,
    /// Whether the question needs none beyond that.
    is_last: bool,
    has_stalled: bool,
}

/// Whether a Ritz pair is accurate, in a block whose values go up to `reach`.
fn passes(setup: &Setup<'_>, pair: &Pair, reach: f64) -> bool {
    pair.is_accurate(setup) || pair.is_accurate_by_gap(setup, reach - pair.value)
}

impl Search<'_, '_> {
    /// Runs the round. At a limit, it still locks what has converged.
    pub fn run(&mut self, locked: &mut Locked<'_>) -> Flow<Round> {
        with_number!(self.setup.problem.is_complex(), T => self.run_in::<T>(locked))
    }

    fn run_in<T: Number>(&mut self, locked: &mut Locked<'_>) -> Flow<Round> {
        let (setup, numbering) = (self.setup, self.preconditioner.numbering.clone());
        let (before, missing) =
            (locked.enclosures().len(), setup.options.most() - locked.wanted(None).len());
        let constraints = setup.constraints.as_ref().map_or(0, |given| given.vectors.ncols());
        let free = setup.problem.dim().saturating_sub(before + constraints);
        let width = shape(setup.options, missing).0.min(free);
        if width == 0 {
            return Ok(Round { exhaustive: true, ..Round::default() });
        }
        if setup.monitor.spare_bytes(cost::lobpcg_bytes(&setup.problem, width, before)).is_err() {
            // The plan has allowed for the pairs asked for, but not for those below them.
            return Err(Halt::GaveUp(Shortfall::Stalled { remedy: "raise the memory limit" }));
        }
        let guesses = locked.guesses.take().filter(|_| missing > 0);
        let (is_warm, start) =
            (guesses.is_some() || before > 0, self.start(width, missing, guesses));

        let mut deflated = start.blank(0);
        let known = locked.batches.iter().map(|batch| &batch.vectors);
        for vectors in setup.constraints.iter().map(|given| &given.vectors).chain(known) {
            deflated.append(numbering.to_new(vectors.clone()));
        }
        let mass = numbering.problem.pencil().1.map(|mass| mass as _);
        let mut lobpcg =
            Lobpcg::<T>::new(&numbering.problem, Orthonormal::new(deflated, mass), start)?;
        let ending = self.iterate(&mut lobpcg, locked, is_warm, width == free);
        if let Err(Halt::Failed(error)) = ending {
            return Err(error.into());
        }

        let vectors = numbering.to_old(lobpcg.into_vectors().split_off(constraints));
        setup.problem.workspace().release();
        let mut all = Ritz::of(setup, vectors, self.sharper)?;
        let reach = ending.as_ref().map_or(f64::NEG_INFINITY, |outcome| outcome.reach);
        let rough = all.extract(|pair| !passes(setup, pair, reach));
        let known =
            Vec::from_iter(locked.enclosures().iter().map(|member| member.value + member.bound));
        if all.pairs.len() >= before {
            locked.take(Window::ALL, &all.vectors);
            locked.put(all);
        }
        let lowest_rough = rough.pairs.first().copied();
        locked.guesses = Some(rough.vectors).filter(|vectors| vectors.ncols() > 0);
        let Outcome { edge, count, is_last, has_stalled, .. } = ending?;
        let rejected = lowest_rough.filter(|pair| pair.value <= edge);
        // A pair that was drowned in the last rotation may have any value, so they are counted too.
        let expected = count + known.iter().filter(|&&value| value < edge).count();
        let found = locked.enclosures().iter().filter(|member| member.value - member.bound <= edge);
        let exhaustive = is_last && rejected.is_none() && !has_stalled && found.count() >= expected;
        Ok(Round {
            gained: locked.enclosures().len() - before,
            exhaustive,
            is_stuck: has_stalled,
            rejected: rejected.map(|pair| pair.shortfall(setup, Shortfall::Scaling)),
            ..Round::default()
        })
    }

    /// No more `guesses` than pairs are `missing`, and then random vectors.
    fn start(&mut self, width: usize, missing: usize, guesses: Option<Block>) -> Block {
        let (setup, layout) = (self.setup, self.preconditioner.layout);
        let mut start = setup.problem.zero_block(0, layout);
        if let Some(guesses) = guesses {
            let count = guesses.ncols().min(missing).min(width.saturating_sub(GUARDS.1));
            start.append(
                self.preconditioner.numbering.to_new(guesses.select(&Vec::from_iter(0..count))),
            );
        }
        let random = start.blank(width - start.ncols()).with_noise(setup.monitor.fresh_seed());
        start.append(self.preconditioner.start(random));
        start
    }

    /// Steps until the pairs sought have converged, or stop converging. `is_whole` says that the block
    /// spans all the space that is left.
    fn iterate<T: Number>(
        &mut self,
        lobpcg: &mut Lobpcg<'_, T>,
        locked: &Locked<'_>,
        is_warm: bool,
        is_whole: bool,
    ) -> Flow<Outcome> {
        let (setup, numbering) = (self.setup, self.preconditioner.numbering.clone());
        let (problem, panel) = (&numbering.problem, self.preconditioner.layout.width());
        let mut found = Vec::from_iter(locked.ranked().iter().map(|member| member.value));
        let (mut gauges, mut history) = (Gauges::new(setup, problem), History::default());
        let most_sought = lobpcg.values.len().saturating_sub(if is_whole { 0 } else { GUARDS.1 });
        let is_biased = !is_whole && (self.sharper.is_some() || !self.preconditioner.is_identity());
        let check = Check { is_due: false, is_warm, is_biased };
        let (mut deflated, mut is_measured) = (0, false);
        loop {
            setup.monitor.begin(Stage::Iterating)?;
            let mut residuals = Some(lobpcg.residuals());
            residuals.iter().for_each(|residuals| gauges.read(residuals));
            let (values, width) = (&lobpcg.values.clone(), lobpcg.values.len());
            let edge = self.edge(&found, values);
            let wanted = values.partition_point(|&value| value <= edge);
            let is_last = is_whole || wanted < width && deflated + wanted <= most_sought + 1;
            let sought = if is_last { wanted } else { most_sought.saturating_sub(deflated).max(1) };

            let pairs = gauges.estimate(values, panel, sought, |columns| {
                // Beside a single panel of residuals, measuring would be the peak of memory.
                residuals.take_if(|_| width <= panel);
                lobpcg.with_vectors(columns, |x| match numbering.order() {
                    Some(_) => measure(setup, &numbering.to_old(x.clone()), self.sharper),
                    None => measure(setup, x, self.sharper),
                })
            });
            let check = Check { is_due: is_last && setup.options.checks_for_misses, ..check };
            let hidden = check.lags(setup, &pairs, sought, edge);
            let lag = |(pair, hidden): (&Pair, &f64)| {
                (pair.lag(setup) / self.tightening.sqrt()).max(*hidden)
            };
            let lags = Vec::from_iter(pairs.iter().zip(&hidden).take(sought).map(lag));
            let worst = dense::largest(lags.iter().chain(&hidden).copied()) / AIM[0];
            history.push(worst, values[..width.min(sought + 1)].iter().sum(), pairs[0].rounding());
            let is_over = worst <= 1.0 || history.has_stalled();
            // In a mass of unknown condition, a residual's length says too little of its error.
            is_measured = is_over && self.sharper.is_some() && !is_measured;
            if is_measured {
                gauges.forget();
                continue;
            } else if is_over {
                setup.monitor.skipped_check.set(!is_whole && !setup.options.checks_for_misses);
                // Rounding may keep a pair from being better than accurate.
                let reach = values[width - 1];
                let is_settled = |(pair, &hidden): (&Pair, &f64)| {
                    hidden <= 1.0 || pair.is_product_noise(setup) && passes(setup, pair, reach)
                };
                let is_done = pairs.iter().zip(&hidden).all(is_settled)
                    && pairs[..sought].iter().all(|pair| passes(setup, pair, reach));
                let edge = pairs[..sought]
                    .last()
                    .map_or(f64::NEG_INFINITY, |last| last.value + last.bound());
                return Ok(Outcome {
                    edge,
                    count: deflated + sought,
                    reach,
                    is_last,
                    has_stalled: !is_done,
                });
            }

            let seconds = cost::lobpcg_step(problem, width, locked.enclosures().len() + deflated);
            setup.monitor.tally(seconds, |work| work.products += 2 * width as u64);
            let steps_left = history.steps_left().unwrap_or(0.0);
            let saves = ROTATIONS_SAVE * seconds > cost::multigrid(problem, true)
                || values[0] < SLENDER * values[width - 1];
            if self.preconditioner.lacks_rotations() && saves && history.steps() >= ROUGH_STEPS
                || self.preconditioner.can_improve() && steps_left > SLOW_STEPS
            {
                self.preconditioner.improve(values, |columns| {
                    lobpcg.with_vectors(0..width, |x| x.select(columns))
                })?;
                history = History::default();
            } else if setup.monitor.has_rival() {
                *self.forecast = steps_left * (seconds + self.preconditioner.seconds(width));
                setup.monitor.afford(*self.forecast)?;
            }
            let mut residuals = residuals.unwrap_or_else(|| lobpcg.residuals());
            let mut norms = gauges.norms().to_vec();
            if panel <= sought
                && panel < width
                && gauges.is_sure()
                && dense::largest(lags[..panel].iter().copied()) <= AIM[1]
            {
                found.extend(values[..panel].iter().filter(|&&value| self.counts(value)));
                lobpcg.lock(panel);
                gauges.drop_panel();
                (residuals, norms, deflated) =
                    (residuals.split_off(panel), norms.split_off(panel), deflated + panel);
            }
            let active = &pairs[width - residuals.ncols()..];
            let is_exact = |j: usize| {
                active[j].error <= EXACT * active[j].attainable() && active[j].is_accurate(setup)
            };
            let is_nearly_exact = lags
                .iter()
                .zip(&pairs)
                .any(|(&lag, pair)| lag > AIM[0] && pair.error <= NEARLY_EXACT * pair.attainable());
            lobpcg.step(self.preconditioner.apply(residuals, &norms), is_nearly_exact, is_exact)?;
        }
    }

    /// Whether a Ritz `value` would be in the answer. One that may be on the boundary is not counted on,
    /// which costs one more pair at worst.
    fn counts(&self, value: f64) -> bool {
        let setup = self.setup;
        let is_clear = |side: Side| (value - setup.interval.end(side)).abs() > setup.margin(value);
        setup.interval.contains(value) && Side::BOTH.into_iter().all(is_clear)
    }

    /// The point up to which every eigenvalue is needed, given the answers `found` and the Ritz `values`.
    fn edge(&self, found: &[f64], values: &[f64]) -> f64 {
        let (setup, contenders) = (self.setup, values.iter().filter(|&&value| self.counts(value)));
        let mut all = Vec::from_iter(found.iter().chain(contenders).map(|&value| (value, 0.0)));
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let last = setup.order(&all).get(setup.options.most() - 1).map(|&k| all[k].0);
        last.map_or(f64::INFINITY, |last| setup.up_to(last, 0.0).upper.max(last))
            .min(setup.search_window().upper)
    }
}
