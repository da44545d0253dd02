//! Choosing the points at which to count, so as to cut the spectrum into slices.

use super::Counter;
use super::counter::ROUNDING_MARGINS;
use crate::solver::accuracy::CheckedCount;
use crate::solver::{Flow, Side, Window};

/// Closing in on a multiple eigenvalue takes many counts, and stops at a window of so many margins.
const CLUSTER_MARGINS: f64 = 8.0;

/// After so many cuts a seam settles for a slice of an awkward size, and after so many for any.
const USUAL_CUTS: usize = 6;
const MOST_CUTS: usize = 80;

/// Eigenvalues that so many cuts have not parted stay together.
const MOST_HALVINGS: usize = 8;

impl Counter<'_> {
    /// A count inside `window` near that `share` of it, on a logarithmic axis if it spans scales
    /// from `least_scale` up. There is none if the window is lost in rounding.
    fn inside(
        &mut self,
        window: Window,
        share: f64,
        least_scale: f64,
    ) -> Flow<Option<CheckedCount>> {
        if window.width() <= ROUNDING_MARGINS * self.setup.margin(window.least_magnitude()) {
            return Ok(None);
        }
        let logarithmic = window.spans_scales(least_scale);
        for share in [if logarithmic { 0.471 } else { share }, 0.313, 0.719, 0.107, 0.923] {
            let point = if logarithmic {
                window.at_logarithmic(share, least_scale)
            } else {
                window.at(share)
            };
            if window.lower < point
                && point < window.upper
                && let Some(count) = self.try_at(point)?
            {
                return Ok(Some(count));
            }
        }
        Ok(None)
    }

    /// Whether a `window` between two counts is so narrow that it is taken to hold one multiple
    /// eigenvalue. It is not, once counts have parted the eigenvalues around it.
    fn is_one_eigenvalue(&self, window: Window) -> bool {
        let reach = CLUSTER_MARGINS * self.setup.margin(window.upper);
        let around = Window::around(window.at(0.5), 2.0 * reach);
        let steps = self.counts.array_windows().filter(|[left, right]| {
            left.below() < right.below()
                && around.contains(left.point())
                && around.contains(right.point())
        });
        window.width() <= reach && steps.count() <= 1
    }

    /// A count in `fewest..=most`, by the Illinois method.
    ///
    /// A cluster may jump over that range. Then the answer is a count short of the cluster that is
    /// more than `base`, or one past it that is at most `bearable`, or one just past it.
    pub fn seam(
        &mut self,
        base: usize,
        fewest: usize,
        most: usize,
        bearable: usize,
    ) -> Flow<CheckedCount> {
        let mut streak = 0i32;
        for attempt in 0..MOST_CUTS {
            let (left, right) = self.bracket(fewest - 1, fewest);
            let window = Window { lower: left.point(), upper: right.point() };
            let narrow = self.is_one_eigenvalue(window);
            let stagnant = attempt >= USUAL_CUTS || narrow;
            if right.below() <= most || stagnant && right.below() <= bearable {
                return Ok(right);
            } else if stagnant && left.below() > base {
                return Ok(left);
            } else if narrow {
                break;
            }
            let aim = (fewest + most) as f64 / 2.0;
            let odds = (aim - left.below() as f64) / (right.below() as f64 - aim)
                * 4f64.powi(streak - streak.signum());
            // An irrational nudge keeps the point off the round eigenvalues of structured matrices.
            let share =
                (odds / (1.0 + odds)).clamp(1e-6, 0.999) * (1.0 - 1e-3 / std::f64::consts::PI);
            let Some(count) = self.inside(window, share, 10.0 * self.setup.sizes.soft)? else {
                break;
            };
            streak = if count.below() < fewest { streak.max(0) + 1 } else { streak.min(0) - 1 };
        }
        Ok(self.bracket(fewest - 1, fewest).1)
    }

    /// Counts that have at least `most` eigenvalues on each side of `target`, within the `ends`.
    pub fn neighbourhood(
        &mut self,
        target: f64,
        most: usize,
        ends: [CheckedCount; 2],
    ) -> Flow<[CheckedCount; 2]> {
        let [lower, upper] = ends;
        let (target, slack) = (target.min(upper.point()).max(lower.point()), most / 4 + 2);
        let first = self.at(target, Side::Lower)?.below().saturating_sub(most);
        let end = self.at(target, Side::Upper)?.below().saturating_add(most);
        let mut span = ends;
        if first > lower.below().saturating_add(slack) {
            self.seam(first, first - slack, first, first)?;
            span[0] = Some(self.bracket(first, first).0)
                .filter(|count| count.point() > lower.point())
                .unwrap_or(lower);
        }
        if end.saturating_add(slack) < upper.below() {
            self.seam(end, end, end + slack, end + 2 * slack)?;
            span[1] = Some(self.bracket(end, end).1)
                .filter(|count| count.point() < upper.point())
                .unwrap_or(upper);
        }
        Ok(span)
    }

    /// `upper`, brought down until the eigenvalues from `lower` to it have about one scale.
    pub fn one_scale(
        &mut self,
        lower: CheckedCount,
        mut upper: CheckedCount,
        least_scale: f64,
    ) -> Flow<CheckedCount> {
        while lower.below() < upper.below() && self.tightest(lower, upper).spans_scales(least_scale)
        {
            let Some(count) = self.inside(self.tightest(lower, upper), 0.5, least_scale)? else {
                break;
            };
            if lower.below() < count.below() && count.below() < upper.below() {
                upper = count;
            }
        }
        Ok(upper)
    }

    /// The count that best halves the eigenvalues between two others. If none separates them yet,
    /// a few attempts close in on them.
    pub fn halve(
        &mut self,
        lower: CheckedCount,
        upper: CheckedCount,
    ) -> Flow<Option<CheckedCount>> {
        let (first, end, mut share) = (lower.below(), upper.below(), 0.499);
        for attempt in 0.. {
            let between =
                self.counts.iter().filter(|count| first < count.below() && count.below() < end);
            let best =
                between.min_by_key(|count| (2 * count.below()).abs_diff(first + end)).copied();
            if best.is_some() || attempt == MOST_HALVINGS {
                return Ok(best);
            }
            let Some(count) =
                self.inside(self.tightest(lower, upper), share, self.setup.sizes.softest)?
            else {
                break;
            };
            // Each cut that finds one side empty makes the next one bolder.
            let bolder = |share: f64| if share < 0.5 { share * share } else { 0.251 };
            share = if count.below() <= first { 1.0 - bolder(1.0 - share) } else { bolder(share) };
        }
        Ok(None)
    }
}
