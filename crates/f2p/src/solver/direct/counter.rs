//! The exact count of eigenvalues below any point, by Sylvester's law of inertia.

use std::sync::Arc;

use crate::Error;
use crate::cost::{self, Demand};
use crate::ldl::{Elimination, Graph, Inertia, Symbolic};
use crate::solver::frame::Window;
use crate::solver::monitor::Flow;
use crate::solver::{Frame, Harvest, Monitor, Shortfall, Stage};

/// A point, and how many eigenvalues lie below it.
pub(in crate::solver) type Sample = (f64, usize);

pub(in crate::solver) struct Counter<'a> {
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    pub symbolic: Arc<Symbolic>,
    /// Predicted seconds for one factorization, and for solving one column.
    pub seconds: (f64, f64),
    /// Ascending. Each cost a factorization, apart from bounds on the spectrum.
    samples: Vec<Sample>,
}

impl<'a> Counter<'a> {
    /// Lays out the factorizations, and verifies that any mass matrix is positive definite.
    pub fn new(
        frame: &'a Frame<'a>,
        monitor: &'a Monitor<'a>,
        elimination: &Elimination,
    ) -> Flow<Self> {
        let (problem, limit) = (&frame.problem, frame.options.memory_limit);
        let symbolic = Arc::new(Symbolic::new(problem, elimination));
        symbolic.check_memory::<f64>(0, limit)?;
        let mut bounds = (f64::NEG_INFINITY, f64::INFINITY);
        if let Some(mass) = problem.mass() {
            if mass.gershgorin().0 <= 0.0 {
                monitor.begin(Stage::Counting)?;
                monitor.tally(|work| work.factorizations += 1);
                if !symbolic.is_mass_definite(limit)? {
                    return Err(Error::MassNotPositiveDefinite.into());
                }
            }
        } else if let Some((lower, upper)) = problem.csr().map(|csr| csr.gershgorin()) {
            bounds = (lower - frame.margin(lower), upper + frame.margin(upper));
        }
        let samples = vec![(bounds.0, 0), (bounds.1, problem.dim())];
        let seconds = (cost::factorization(elimination), cost::solve(elimination));
        Ok(Self { frame, monitor, symbolic, seconds, samples })
    }

    /// A counter whose order suits `demand`.
    pub fn for_demand(
        frame: &'a Frame<'a>,
        monitor: &'a Monitor<'a>,
        demand: Demand,
    ) -> Flow<Self> {
        monitor.begin(Stage::Planning)?;
        Self::new(frame, monitor, &demand.order(&Graph::of(&frame.problem)?, f64::INFINITY)?)
    }

    /// How the pairs found in `covered` differ from its count, if they do.
    pub fn mismatch(&mut self, covered: Window, harvest: &Harvest<'_>) -> Flow<Option<Shortfall>> {
        let covered = Window {
            lower: harvest.clear_point(covered.lower, -1.0),
            upper: harvest.clear_point(covered.upper, 1.0),
        };
        let (found, expected) = (harvest.count(covered), self.count(covered)?);
        Ok((found != expected).then_some(Shortfall::Count { found, expected }))
    }

    /// The number of eigenvalues below `point`.
    pub fn below(&mut self, point: f64) -> Flow<usize> {
        let place = self.samples.partition_point(|sample| sample.0 < point);
        let (left, right) = (
            self.samples[place.saturating_sub(1)],
            self.samples[place.min(self.samples.len() - 1)],
        );
        if right.0 == point || left.1 == right.1 {
            return Ok(right.1);
        }
        self.monitor.begin(Stage::Counting)?;
        self.monitor.tally(|work| work.factorizations += 1);
        let size = point.abs().max(1.0);
        let inertia =
            self.symbolic.inertia(1.0 / size, -point / size, self.frame.options.memory_limit)?;
        Ok(self.record(point, inertia))
    }

    /// Notes a count. One that rounding has put out of order is brought into line, and shows later
    /// as a mismatch with the pairs found.
    pub fn record(&mut self, point: f64, inertia: Inertia) -> usize {
        let place = self
            .samples
            .partition_point(|sample| sample.0 < point)
            .clamp(1, self.samples.len() - 1);
        let (left, right) = (self.samples[place - 1], self.samples[place]);
        let count = inertia.negative.clamp(left.1, right.1);
        if left.0 < point && point < right.0 {
            self.samples.insert(place, (point, count));
        }
        count
    }

    pub fn count(&mut self, window: Window) -> Flow<usize> {
        Ok(self.below(window.upper)?.saturating_sub(self.below(window.lower)?))
    }

    /// `window` cut down to finite ends near the spectrum; it may become empty.
    pub fn clip(&mut self, window: Window) -> Flow<Window> {
        let (dim, frame) = (self.frame.problem.dim(), self.frame);
        // Most matrices with a positive diagonal are semidefinite, which the discs seldom show.
        let zero = -frame.margin(0.0);
        let positive =
            frame.problem.csr().is_some_and(|csr| (0..dim).all(|i| csr.diagonal_entry(i) >= 0.0));
        let negative =
            frame.problem.csr().is_some_and(|csr| (0..dim).all(|i| csr.diagonal_entry(i) <= 0.0));
        let bounds = self.bounds();
        let (lower, upper) = (window.lower.max(bounds.lower), window.upper.min(bounds.upper));
        if positive
            && lower < 4.0 * zero
            && zero < upper
            && (lower <= bounds.lower || lower < -4.0 * upper)
        {
            self.below(zero)?;
        } else if negative
            && upper > -4.0 * zero
            && lower < -zero
            && (upper >= bounds.upper || upper > -4.0 * lower)
        {
            self.below(-zero)?;
        }
        // With a mass matrix there are no discs: go outwards until the count is all or nothing.
        let mut reach = 2.0 * frame.heaviest;
        while reach < 1e300 {
            let bounds = self.bounds();
            let open =
                [window.lower.max(bounds.lower) < -reach, window.upper.min(bounds.upper) > reach];
            if open == [false; 2] {
                break;
            }
            for (_, point) in open.into_iter().zip([-reach, reach]).filter(|end| end.0) {
                self.below(point)?;
            }
            reach *= 16.0;
        }
        let bounds = self.bounds();
        Ok(Window { lower: window.lower.max(bounds.lower), upper: window.upper.min(bounds.upper) })
    }

    /// The tightest known ends of the spectrum.
    fn bounds(&self) -> Window {
        self.tightest(0, self.frame.problem.dim())
    }

    /// The narrowest window known to hold the eigenvalues numbered `first..end`.
    pub fn tightest(&self, first: usize, end: usize) -> Window {
        let (lower, upper) = self.bracket(first, end);
        Window { lower: lower.0, upper: upper.0 }
    }

    /// The last sample that counts at most `low`, and the first that counts at least `high`.
    fn bracket(&self, low: usize, high: usize) -> (Sample, Sample) {
        let left = self.samples.partition_point(|sample| sample.1 <= low).saturating_sub(1);
        let right =
            self.samples.partition_point(|sample| sample.1 < high).min(self.samples.len() - 1);
        (self.samples[left], self.samples[right])
    }

    /// A point with `fewest..=most` eigenvalues below it, by the Illinois method on the count.
    ///
    /// A cluster may jump over that range. Then the answer is a point short of the cluster that
    /// counts more than `base`, or one past it that counts at most `bearable`, or just past it.
    pub fn seam(
        &mut self,
        base: usize,
        fewest: usize,
        most: usize,
        bearable: usize,
    ) -> Flow<Sample> {
        let mut streak = 0i32;
        for attempt in 0.. {
            let (left, right) = self.bracket(fewest - 1, fewest);
            let narrow = right.0 - left.0 <= 8.0 * self.frame.margin(right.0);
            let weary = attempt >= 6 || narrow;
            if right.1 <= most || weary && right.1 <= bearable {
                return Ok(right);
            } else if weary && left.1 > base {
                return Ok(left);
            } else if narrow || attempt == 80 {
                break;
            }
            let aim = (fewest + most) as f64 / 2.0;
            let odds = (aim - left.1 as f64) / (right.1 as f64 - aim)
                * 4f64.powi(streak - streak.signum());
            // An irrational nudge keeps the point off the round eigenvalues of structured matrices.
            let share =
                (odds / (1.0 + odds)).clamp(1e-6, 0.999) * (1.0 - 1e-3 / std::f64::consts::PI);
            let short = self.below(left.0 + share * (right.0 - left.0))? < fewest;
            streak = if short { streak.max(0) + 1 } else { streak.min(0) - 1 };
        }
        Ok(self.bracket(fewest - 1, fewest).1)
    }

    /// Closes in on the eigenvalues numbered `first..end` until a count separates them, or a few
    /// attempts have only trimmed empty space.
    pub fn close_in(&mut self, first: usize, end: usize) -> Flow<()> {
        let mut share = 0.499;
        for _ in 0..8 {
            let window = self.tightest(first, end);
            if window.width() <= 8.0 * self.frame.margin(window.upper) {
                break;
            }
            // Each cut that finds one side empty makes the next one bolder.
            share = match self.below(window.at(share))? {
                count if count <= first => {
                    1.0 - if share > 0.5 { (1.0 - share) * (1.0 - share) } else { 0.251 }
                }
                count if count >= end => {
                    if share < 0.5 {
                        share * share
                    } else {
                        0.251
                    }
                }
                _ => break,
            };
        }
        Ok(())
    }

    /// The sample that best halves the eigenvalues numbered `first..end`, if any separates them.
    pub fn divider(&self, first: usize, end: usize) -> Option<Sample> {
        let inside = self.samples.iter().filter(|sample| first < sample.1 && sample.1 < end);
        inside.min_by_key(|sample| (2 * sample.1).abs_diff(first + end)).copied()
    }
}
