//! Where the lowest eigenvalues lie, from a short Lanczos run on a few vectors.
//!
//! The run's Gauss rule approximates the density of the spectrum (stochastic Lanczos quadrature),
//! and is sharpest at the ends.

use f2p_linalg::tridiagonal::{Recurrence, gauss_rule};

use f2p_linalg::cost;

use crate::solver::search::lanczos::width_for_end;
use crate::solver::{Flow, Setup, Stage};

const PROBES: usize = 2;
const FIRST_STEPS: usize = 12;
const MOST_STEPS: usize = 4000;

/// The lower end of the spectrum, as far as it is known.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// About the ends of the spectrum.
    pub lowest: f64,
    pub highest: f64,
    /// About `below` eigenvalues lie under it, the wanted ones among them.
    pub cut: f64,
    pub below: f64,
    /// Whether more steps would not move the cut much. Until then it is too high.
    pub resolved: bool,
    /// Whether too many eigenvalues lie below the interval to converge them all.
    pub interior: bool,
}

impl Edge {
    /// A spectrum of a few points, or with a huge cluster at its end, leaves nothing to damp.
    pub fn has_cut(&self) -> bool {
        let spread = self.highest - self.lowest;
        self.cut - self.lowest > 1e-9 * spread
            && spread > 1e-4 * self.highest.abs()
            && self.cut < self.highest
    }

    /// Whether the wanted eigenvalues span more than all the others, as in a decaying spectrum. A
    /// polynomial then only magnifies rounding.
    pub fn is_steep(&self) -> bool {
        !self.interior && self.cut - self.lowest > self.highest - self.cut
    }

    /// The degree of the polynomial that finds the pairs soonest, and the predicted seconds.
    pub fn best_degree(&self, setup: &Setup<'_>) -> (usize, f64) {
        let angle = (1.0 + 2.0 * (self.cut - self.lowest) / (self.highest - self.cut)).acosh();
        // A spectrum of one point has no angle, and is the easiest.
        let angle = if angle.is_nan() { 1e5 } else { angle.clamp(1e-5, 1e5) };
        cost::chebyshev_end(
            &setup.problem,
            setup.options.most(),
            width_for_end(setup),
            (angle, self.below),
        )
    }
}

/// Whether the spectrum is so few points that a short run exhausts its Krylov space.
pub fn has_few_points(setup: &Setup<'_>) -> bool {
    const MOST_POINTS: usize = 24;
    let problem = &setup.problem;
    let mut recurrence = Recurrence::new(problem, &problem.narrow_block(1, setup.options.seed));
    (0..MOST_POINTS).any(|_| {
        setup.tally_products(1, 1);
        recurrence.advance()[0].1 <= f64::EPSILON.sqrt() * problem.scale()
    })
}

pub struct Quadrature<'a> {
    setup: &'a Setup<'a>,
    recurrence: Recurrence<'a>,
    /// Each probe's (α, β).
    runs: [Vec<(f64, f64)>; PROBES],
    steps: usize,
    lowest: f64,
}

impl<'a> Quadrature<'a> {
    pub fn new(setup: &'a Setup<'a>) -> Self {
        let recurrence = Recurrence::new(
            &setup.problem,
            &setup.problem.narrow_block(PROBES, setup.monitor.fresh_seed()),
        );
        Self { setup, recurrence, runs: Default::default(), steps: 0, lowest: f64::INFINITY }
    }

    /// The predicted cost of the steps so far.
    pub fn seconds(&self) -> f64 {
        1.5 * self.steps as f64 * cost::narrow_product(&self.setup.problem, PROBES)
    }

    /// Takes a third more steps, and places a cut beyond so many `pairs`.
    pub fn refine(&mut self, pairs: usize) -> Flow<Edge> {
        self.setup.monitor.begin(Stage::Planning)?;
        for _ in 0..(self.steps / 3).max(FIRST_STEPS.saturating_sub(self.steps)).max(1) {
            for (run, entry) in self.runs.iter_mut().zip(self.recurrence.advance()) {
                run.extend(run.last().is_none_or(|last| last.1 > 0.0).then_some(entry));
            }
            self.steps += 1;
            self.setup.tally_products(PROBES, 1);
            self.setup.monitor.stop.check()?;
        }
        let edges = self.runs.each_ref().map(|run| self.edge_of(run, pairs));
        let mut edge = edges.into_iter().fold(edges[0], |a, b| Edge {
            lowest: a.lowest.min(b.lowest),
            highest: a.highest.max(b.highest),
            resolved: a.resolved && b.resolved,
            interior: a.interior && b.interior,
            ..if a.cut > b.cut { a } else { b }
        });
        // A node that has stopped moving is an eigenvalue, however many copies it has.
        let moved = std::mem::replace(&mut self.lowest, edge.lowest) - edge.lowest;
        edge.resolved |= moved <= 1e-3 * (edge.cut - edge.lowest)
            && edge.below <= 1e2 * pairs as f64
            || moved <= 1e-6 * (edge.cut - edge.lowest);
        edge.resolved |= self.steps >= MOST_STEPS
            || edge.interior
            || !moved.is_finite() && self.steps > FIRST_STEPS;
        Ok(edge)
    }

    fn edge_of(&self, run: &[(f64, f64)], pairs: usize) -> Edge {
        let (rule, dim, lower) =
            (gauss_rule(run), self.setup.problem.dim() as f64, self.setup.interval.lower);
        let (lowest, highest) = (rule[0].0, rule[rule.len() - 1].0);
        let start = rule.partition_point(|node| node.0 <= lower + self.setup.margin(node.0));
        let behind: f64 = rule[..start].iter().map(|node| dim * node.1).sum();
        // With a few spare eigenvalues under the cut, the last one wanted stands well clear of it.
        let (aim, mut passed, mut place) = (2.0 * pairs as f64 + 8.0, 0.0, rule.len() - 1);
        for (j, &(_, weight)) in rule.iter().enumerate().skip(start) {
            // By interlacing, the j-th node has at least j eigenvalues below it.
            if passed > pairs as f64 && passed + dim * weight / 2.0 >= aim
                || j - start > 2 * pairs + 8
            {
                place = j;
                break;
            }
            passed += dim * weight;
        }
        let first = rule.get(start).map_or(0.0, |node| dim * node.1);
        let (below, exhausted) =
            (behind + passed + dim * rule[place].1 / 2.0, run[run.len() - 1].1 == 0.0);
        let interior = behind > 2.0 * aim + 16.0 || start >= rule.len();
        Edge {
            lowest,
            highest,
            cut: rule[place].0,
            below,
            resolved: exhausted || first <= aim / 2.0,
            interior,
        }
    }
}
