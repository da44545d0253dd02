//! The count of eigenvalues below any point, by Sylvester's law of inertia.

use f2p_linalg::ldl::Inertia;

use crate::Error;
use crate::solver::accuracy::CheckedCount;
use crate::solver::setup::Factorizer;
use crate::solver::{Flow, Halt, Locked, Pencil, Setup, Shortfall, Side, Window};

/// An eigenvalue within these shares of its scale from a point is on it, if no count can tell more.
const NEAR: [f64; 3] = [64.0 * f64::EPSILON, 512.0 * f64::EPSILON, 4096.0 * f64::EPSILON];

/// At this share of the scale from a cluster of any size, a count is usually certain.
pub(super) const FAR: f64 = 1e-9;

/// Points that are this share of a margin apart differ only by rounding.
pub(super) const ROUNDING_MARGINS: f64 = 1e-3;

/// An uncertain count is moved so many times at most, each time this much further.
const MOST_MOVES: usize = 40;
const MOVE_GROWTH: f64 = 30.0;

/// What one factorization said.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub point: f64,
    /// Exact for a pencil within rounding of this one.
    pub below: usize,
    pub sensitivity: f64,
}

pub struct Counter<'a> {
    pub setup: &'a Setup<'a>,
    pub factorizer: Factorizer,
    /// Ascending. The first and the last bound the finite eigenvalues.
    pub(super) counts: Vec<CheckedCount>,
    pub(super) readings: Vec<Reading>,
    /// The eigenvalues outside it are taken as infinite.
    pub(super) horizon: Window,
}

impl<'a> Counter<'a> {
    pub fn new(setup: &'a Setup<'a>, factorizer: Factorizer) -> Self {
        let dim = setup.problem.dim();
        let counts = match (setup.metric.pencil, setup.problem.csr()) {
            (Pencil::Shifted { shift, sign, rank: Some(rank) }, _) if sign > 0.0 => {
                CheckedCount::at_bounds(Window { lower: shift, ..Window::ALL }, dim, dim + rank)
            }
            (Pencil::Shifted { shift, rank: Some(rank), .. }, _) => {
                CheckedCount::at_bounds(Window { upper: shift, ..Window::ALL }, dim - rank, dim)
            }
            (Pencil::Shifted { .. }, _) => CheckedCount::at_bounds(Window::ALL, 0, 2 * dim),
            (_, Some(matrix)) if setup.problem.mass().is_none() => {
                let (lower, upper) = matrix.gershgorin();
                let discs = Window {
                    lower: lower - setup.margin(lower),
                    upper: upper + setup.margin(upper),
                };
                CheckedCount::at_bounds(discs, 0, dim)
            }
            _ => CheckedCount::at_bounds(Window::ALL, 0, dim),
        };
        Self {
            setup,
            factorizer,
            counts: counts.to_vec(),
            readings: Vec::new(),
            horizon: Window::ALL,
        }
    }

    /// The vectors that a search may hold beside a factor and the `answers`: at least `least`.
    pub fn room(&self, answers: usize, least: usize) -> Flow<usize> {
        let (held, peak) = self.factorizer.symbolic.real_shift_memory(1);
        self.setup.monitor.spare_bytes(peak)?;
        Ok(self.setup.room(answers, least, held)?)
    }

    /// The count at `point`, unless an eigenvalue is within rounding of it.
    pub fn try_at(&mut self, point: f64) -> Flow<Option<CheckedCount>> {
        if let Some(count) = self.known(point) {
            return Ok(Some(count));
        } else if self.is_read(point) {
            return Ok(None);
        }
        self.setup.problem.workspace().release();
        let inertia = self
            .factorizer
            .inertia(self.setup.monitor, |symbolic, limits| symbolic.inertia(point, limits))?;
        Ok(self.record(point, inertia))
    }

    /// Whether the matrix has been factored at `point`.
    pub(super) fn is_read(&self, point: f64) -> bool {
        self.readings.iter().any(|reading| reading.point == point)
    }

    fn known(&self, point: f64) -> Option<CheckedCount> {
        let place = self.counts.partition_point(|count| count.point() < point);
        let (left, right) =
            (self.counts[place.saturating_sub(1)], self.counts[place.min(self.counts.len() - 1)]);
        if right.point() == point { Some(right) } else { CheckedCount::between(left, right, point) }
    }

    /// Notes a factorization, and returns its count if that is certain and agrees with the others.
    pub fn record(&mut self, point: f64, inertia: Inertia) -> Option<CheckedCount> {
        let dim = self.setup.problem.dim();
        let below = match self.setup.metric.pencil {
            // The signs that differ from those at the shift count the eigenvalues on the way from it.
            Pencil::Shifted { shift, sign, .. } => {
                let passed = if sign > 0.0 { inertia.negative } else { dim - inertia.negative };
                if point < shift { dim - passed } else { dim + passed }
            }
            _ => inertia.negative,
        };
        self.readings.push(Reading { point, below, sensitivity: inertia.sensitivity });
        let count = CheckedCount::from_inertia(point, below, inertia)?;
        let place = self.counts.partition_point(|count| count.point() < point);
        if place == 0 || self.counts.get(place).is_none_or(|right| right.point() == point) {
            return self.known(point);
        }
        (self.counts[place - 1].below()..=self.counts[place].below()).contains(&below).then(|| {
            self.counts.insert(place, count);
            count
        })
    }

    /// The count at `point`, or a little towards `side` if it is not certain there.
    pub fn at(&mut self, point: f64, side: Side) -> Flow<CheckedCount> {
        let (setup, mut step) = (self.setup, 0.0f64);
        for attempt in 0..MOST_MOVES {
            if let Some(count) = self.try_at(point + side.sign() * step)? {
                return Ok(count);
            } else if attempt == 2 {
                self.check_regular()?;
            }
            // The eigenvalue in the way may have any scale up to the stiffest row's.
            let stiff =
                if attempt < 2 { 0.0 } else { step.sqrt() * (1e-12 * setup.sizes.stiffest).sqrt() };
            step = setup.margin(point).max(MOVE_GROWTH * step).max(stiff);
        }
        Err(Halt::GaveUp(Shortfall::Precision))
    }

    /// The same at a point that no locked pair's bound comes near.
    pub fn clear_of(
        &mut self,
        locked: &Locked<'_>,
        mut point: f64,
        side: Side,
    ) -> Flow<CheckedCount> {
        loop {
            let count = self.at(locked.clear_point(point, side), side)?;
            point = count.point();
            if locked.clear_point(point, side) == point {
                return Ok(count);
            }
        }
    }

    /// A count towards `side` from `point` that passes only eigenvalues within rounding of it, on
    /// this `scale`, and how near those are. If there is none, the error has the nearest count, which passes others.
    ///
    /// A large cluster makes counts uncertain far beyond its own rounding. But if an uncertain count
    /// near the point equals a certain one further off, no eigenvalue is surely between them.
    pub fn just_past(
        &mut self,
        point: f64,
        side: Side,
        scale: f64,
    ) -> Flow<Result<(CheckedCount, f64), CheckedCount>> {
        let mut far = None;
        for near in NEAR.map(|share| point + side.sign() * share * scale) {
            if let Some(count) = self.try_at(near)? {
                return Ok(Ok((count, (near - point).abs())));
            }
            let count = *far.insert(self.at(point + side.sign() * FAR * scale, side)?);
            let agrees = |reading: &Reading| {
                reading.point == near
                    && reading.sensitivity.is_finite()
                    && reading.below == count.below()
            };
            if self.readings.iter().any(agrees) {
                return Ok(Ok((count, (near - point).abs())));
            }
        }
        far.map(Err).ok_or(Halt::GaveUp(Shortfall::Precision))
    }

    /// Refuses a pencil that is singular at points with no reason to be eigenvalues.
    pub fn check_regular(&mut self) -> Flow<()> {
        if !matches!(self.setup.metric.pencil, Pencil::Semidefinite { .. })
            || self.counts.iter().any(|count| self.is_read(count.point()))
        {
            return Ok(());
        }
        let sizes = &self.setup.sizes;
        for point in [-0.613 * sizes.typical, 0.871 * sizes.softest, 1.377 * sizes.stiffest] {
            if self.try_at(point)?.is_some() {
                return Ok(());
            }
        }
        Err(Error::SingularPencil.into())
    }

    /// The last count of at most `low`, and the first of at least `high`.
    pub fn bracket(&self, low: usize, high: usize) -> (CheckedCount, CheckedCount) {
        let left = self.counts.partition_point(|count| count.below() <= low).saturating_sub(1);
        let right =
            self.counts.partition_point(|count| count.below() < high).min(self.counts.len() - 1);
        (self.counts[left], self.counts[right])
    }

    /// The narrowest window known to hold the eigenvalues between two counts.
    pub fn tightest(&self, lower: CheckedCount, upper: CheckedCount) -> Window {
        let (left, right) = self.bracket(lower.below(), upper.below());
        Window { lower: left.point().max(lower.point()), upper: right.point().min(upper.point()) }
    }

    /// The nearest count made so far, from `point` towards `side`.
    pub fn next_known(&self, point: f64, side: Side) -> Option<CheckedCount> {
        let mut beyond = self
            .counts
            .iter()
            .copied()
            .filter(|count| side.sign() * count.point() >= side.sign() * point);
        if side == Side::Lower { beyond.next_back() } else { beyond.next() }
    }
}
