//! ARPACK's ways of choosing eigenvalues: by a rule, applied to a function w of each.
//!
//! With a shift, w = d + c/(λ − σ). It is monotonic in λ on either side of σ, so a range of w is one
//! or two ranges of λ.

use super::{Side, Window};

/// Which values of w are wanted: see [`Solver::ranked`](crate::Solver::ranked).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Which {
    /// The farthest from zero.
    LargestMagnitude,
    /// The nearest to zero.
    SmallestMagnitude,
    /// The highest.
    Largest,
    /// The lowest.
    Smallest,
    /// Half from each end, and one more from the top if their number is odd.
    BothEnds,
}

/// The function w of an eigenvalue λ by which it is ranked. The number is the shift σ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Spectral {
    /// w = λ.
    Plain,
    /// w = 1/(λ − σ).
    ShiftInvert(f64),
    /// w = λ/(λ − σ).
    Buckling(f64),
    /// w = (λ + σ)/(λ − σ).
    Cayley(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ranking {
    pub which: Which,
    pub spectral: Spectral,
}

/// A range, to be taken from one end.
pub type Leg = (Window, Side);

impl Ranking {
    /// σ, d and c, if there is a shift.
    pub fn shifted(self) -> Option<(f64, f64, f64)> {
        match self.spectral {
            Spectral::Plain => None,
            Spectral::ShiftInvert(shift) => Some((shift, 0.0, 1.0)),
            Spectral::Buckling(shift) => Some((shift, 1.0, shift)),
            Spectral::Cayley(shift) => Some((shift, 1.0, 2.0 * shift)),
        }
    }

    /// The same for eigenvalues that are divided by a positive `unit`.
    pub fn in_units(self, unit: f64) -> Self {
        let spectral = match self.spectral {
            Spectral::Plain => Spectral::Plain,
            Spectral::ShiftInvert(shift) => Spectral::ShiftInvert(shift / unit),
            Spectral::Buckling(shift) => Spectral::Buckling(shift / unit),
            Spectral::Cayley(shift) => Spectral::Cayley(shift / unit),
        };
        Self { spectral, ..self }
    }

    pub fn w(self, value: f64) -> f64 {
        self.shifted().map_or(value, |(shift, constant, coefficient)| {
            constant + coefficient / (value - shift)
        })
    }

    /// Larger for a value that is more wanted. One whose `bound` reaches σ has an infinite w of
    /// whichever sign is wanted.
    fn merit(self, (value, bound): (f64, f64)) -> f64 {
        let is_at_pole = self.shifted().is_some_and(|(shift, ..)| (value - shift).abs() <= bound);
        match (self.which, self.w(value)) {
            (Which::SmallestMagnitude, w) => -w.abs(),
            _ if is_at_pole => f64::INFINITY,
            (Which::LargestMagnitude, w) => w.abs(),
            (Which::Smallest, w) => -w,
            (Which::Largest | Which::BothEnds, w) => w,
        }
    }

    /// The indices of `values` with their bounds, the most wanted first.
    pub fn order(self, values: &[(f64, f64)]) -> Vec<usize> {
        let mut order = Vec::from_iter(0..values.len());
        order.sort_by(|&i, &j| self.merit(values[j]).total_cmp(&self.merit(values[i])));
        let in_turn =
            |k: usize| order[if k.is_multiple_of(2) { k / 2 } else { order.len() - 1 - k / 2 }];
        if self.which == Which::BothEnds { (0..order.len()).map(in_turn).collect() } else { order }
    }

    /// The ranges of w whose values come before the last of the `wanted`, which are in order, once
    /// that is moved back by its `slack`.
    pub fn before(self, wanted: &[f64], slack: impl Fn(f64) -> f64) -> Vec<Window> {
        let level = |which: Which, last: f64| {
            let [a, b] = [last - slack(last), last + slack(last)]
                .map(|x| Self { which, ..self }.merit((x, 0.0)));
            // A magnitude has its extreme at the root of w, if the slack reaches that.
            let is_by_size = matches!(which, Which::SmallestMagnitude | Which::LargestMagnitude);
            let at_root = (is_by_size && self.is_root_within(last, slack(last))).then_some(0.0);
            let better = if slack(last) > 0.0 { f64::min } else { f64::max };
            at_root.into_iter().fold(better(a, b), better)
        };
        let ranges = |which: Which, last: f64| match (which, level(which, last)) {
            (Which::SmallestMagnitude, level) => vec![Window::around(0.0, -level)],
            (Which::LargestMagnitude, level) => vec![
                Window { lower: level, ..Window::ALL },
                Window { upper: -level, ..Window::ALL },
            ],
            (Which::Smallest, level) => vec![Window { upper: -level, ..Window::ALL }],
            (Which::Largest | Which::BothEnds, level) => {
                vec![Window { lower: level, ..Window::ALL }]
            }
        };
        let rule = |place: usize| {
            if self.which == Which::BothEnds && place % 2 == 1 {
                Which::Smallest
            } else {
                self.which
            }
        };
        let lasts =
            wanted.iter().enumerate().rev().take(if self.which == Which::BothEnds { 2 } else { 1 });
        lasts.flat_map(|(place, &last)| ranges(rule(place), last)).collect()
    }

    /// Whether w is zero within that `distance` of a `value`.
    fn is_root_within(self, value: f64, distance: f64) -> bool {
        let root = self
            .shifted()
            .map_or(0.0, |(shift, constant, coefficient)| shift - coefficient / constant);
        (value - root).abs() <= distance.abs()
    }

    /// The ranges of λ that make up a range of w, in its order.
    pub fn legs(self, (range, from): Leg) -> Vec<Leg> {
        let Some((shift, constant, coefficient)) = self.shifted() else {
            return vec![(range, from)];
        };
        let leg = |side: Side| {
            let part = range.within(Window::ALL.with_end(side.opposite(), constant));
            let value = |w: f64| shift + coefficient / (w - constant).abs().copysign(side.sign());
            let (start, end) = (value(part.end(from)), value(part.end(from.opposite())));
            let from = if start < end { Side::Lower } else { Side::Upper };
            (!part.is_empty())
                .then_some((Window { lower: start.min(end), upper: start.max(end) }, from))
        };
        [from, from.opposite()].into_iter().filter_map(leg).collect()
    }
}
