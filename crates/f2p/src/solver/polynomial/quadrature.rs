//! Where the lowest eigenvalues lie, from a short Lanczos run on a few vectors.
//!
//! The run's Gauss rule approximates the density of the spectrum (stochastic Lanczos quadrature),
//! and is sharpest at the ends.

use f2p_linalg::tridiagonal::{Recurrence, gauss_rule};

use crate::solver::frame::Frame;
use crate::solver::monitor::{Flow, Monitor};
use crate::solver::progress::Stage;
use f2p_linalg::cost;

const PROBES: usize = 2;
const FIRST_STEPS: usize = 12;
const MOST_STEPS: usize = 4000;

/// The chance that one probe misses an eigenvalue in an interval that it finds empty.
const MISS: f64 = 1e-7;

/// Beyond so many steps, a survey shows as cheaply that an interval is empty.
const STEPS_TO_EXCLUDE: f64 = 400.0;

/// The lower end of the spectrum, as far as it is known.
#[derive(Clone, Copy, Debug)]
pub(in crate::solver) struct Edge {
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

pub(in crate::solver) struct Quadrature<'a> {
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    recurrence: Recurrence<'a>,
    /// Each probe's (α, β).
    runs: [Vec<(f64, f64)>; PROBES],
    steps: usize,
    lowest: f64,
}

impl<'a> Quadrature<'a> {
    pub fn new(frame: &'a Frame<'a>, monitor: &'a Monitor<'a>) -> Self {
        let recurrence = Recurrence::new(
            &frame.problem,
            &frame.problem.narrow_block(PROBES, monitor.fresh_seed()),
        );
        Self {
            frame,
            monitor,
            recurrence,
            runs: Default::default(),
            steps: 0,
            lowest: f64::INFINITY,
        }
    }

    /// The predicted cost of the steps so far.
    pub fn seconds(&self) -> f64 {
        1.5 * self.steps as f64 * cost::narrow_product(&self.frame.problem, PROBES)
    }

    /// Takes a third more steps, and places a cut beyond so many `pairs`.
    pub fn refine(&mut self, pairs: usize) -> Flow<Edge> {
        self.monitor.begin(Stage::Planning)?;
        for _ in 0..(self.steps / 3).max(FIRST_STEPS.saturating_sub(self.steps)).max(1) {
            for (run, entry) in self.runs.iter_mut().zip(self.recurrence.advance()) {
                run.extend(run.last().is_none_or(|last| last.1 > 0.0).then_some(entry));
            }
            self.steps += 1;
            self.monitor.tally(|work| work.products += PROBES as u64);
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

    /// Whether the whole interval lies well below the spectrum, as it usually does in the second
    /// search for the largest magnitudes.
    ///
    /// After k steps, the lowest node is off by a share ε of the spectrum's width with a chance of
    /// at most 1.65·√n·exp(−√ε·(2k − 1)), by Kuczyński and Woźniakowski's bound.
    pub fn excludes_interval(&mut self, pairs: usize) -> Flow<bool> {
        let (upper, dim) = (self.frame.interval.upper, self.frame.problem.dim() as f64);
        if !upper.is_finite() {
            return Ok(false);
        }
        loop {
            let Edge { lowest, highest, .. } = self.refine(pairs)?;
            // The highest node may be short of the upper end, so the width is doubled.
            let gap = lowest - upper - self.frame.margin(lowest.abs().max(highest.abs()));
            let share = gap / (2.0 * (highest - upper));
            let needed = ((1.65 * dim.sqrt() / MISS).ln() / share.sqrt() + 1.0) / 2.0;
            let is_in_reach = gap > 0.0 && needed <= STEPS_TO_EXCLUDE;
            if !is_in_reach || self.steps as f64 >= needed {
                return Ok(is_in_reach);
            }
        }
    }

    fn edge_of(&self, run: &[(f64, f64)], pairs: usize) -> Edge {
        let (rule, dim, lower) =
            (gauss_rule(run), self.frame.problem.dim() as f64, self.frame.interval.lower);
        let (lowest, highest) = (rule[0].0, rule[rule.len() - 1].0);
        let start = rule.partition_point(|node| node.0 <= lower + self.frame.margin(node.0));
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
