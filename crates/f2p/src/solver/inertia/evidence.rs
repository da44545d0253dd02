//! The counts that certify an answer, and those that stand in for a cluster on the boundary.

use std::cell::Cell;

use super::Counter;
use super::counter::{FAR, ROUNDING_MARGINS, Reading};
use crate::solver::accuracy::{CLEARANCE, Certificate, CheckedCount, Enclosure, is_wide};
use crate::solver::locked::COUNTED_CLUSTER;
use crate::solver::setup::MARGIN;
use crate::solver::{Flow, Halt, Locked, Shortfall, Side, Window};

/// How many margins beyond an end its count may lie.
const SPARE_MARGINS: f64 = 200.0;

/// A cluster on an end that no count can place is computed, if it has no more members than this.
const LARGEST_PLACED: usize = 1000;

impl Counter<'_> {
    /// A count just outside that end of the interval.
    pub fn outside(&mut self, locked: &Locked<'_>, side: Side) -> Flow<CheckedCount> {
        let window = self.setup.search_window().within(locked.range);
        // A count a little further out serves as well, if its reading would show a crowd in between.
        let near = |count: &CheckedCount| {
            let margins =
                if self.is_read(count.point()) { SPARE_MARGINS } else { ROUNDING_MARGINS };
            (count.point() - window.end(side)).abs() <= margins * self.setup.margin(count.point())
        };
        let point = match self.next_known(window.end(side), side).filter(near) {
            Some(count) => count.point(),
            None => self.clip_end(window, side)?,
        };
        let (count, horizon) = (self.clear_of(locked, point, side)?, self.horizon.end(side));
        let is_cut_short = side.sign() * horizon < side.sign() * window.end(side);
        Ok(count.up_to_horizon(is_cut_short.then_some(horizon.abs())))
    }

    /// The counts outside both ends, once any large cluster on an end has been counted and left out.
    pub fn ends(&mut self, locked: &mut Locked<'_>) -> Flow<[CheckedCount; 2]> {
        let mut ends = [self.outside(locked, Side::Lower)?, self.outside(locked, Side::Upper)?];
        if ends[0].up_to(ends[1]) >= COUNTED_CLUSTER {
            Side::BOTH.into_iter().try_for_each(|side| self.count_boundary(locked, side))?;
            ends = [self.outside(locked, Side::Lower)?, self.outside(locked, Side::Upper)?];
        }
        self.setup
            .monitor
            .expected
            .set(Some(ends[0].up_to(ends[1]).min(self.setup.options.most())));
        Ok(ends)
    }

    /// Gives up if the `certificate` holds only because rounding hides which pairs come first.
    pub fn confirm_resolved(
        &mut self,
        locked: &Locked<'_>,
        certificate: Certificate,
    ) -> Flow<Certificate> {
        let count = |window: Window| {
            Ok(self.at(window.lower, Side::Lower)?.up_to(self.at(window.upper, Side::Upper)?))
        };
        if locked.is_blurred(Some(certificate), count)? {
            return Err(Halt::GaveUp(Shortfall::Precision));
        }
        Ok(certificate)
    }

    /// Proves that the locked pairs answer the question, or says why they do not.
    pub fn certify(&mut self, locked: &Locked<'_>) -> Flow<Result<Certificate, Shortfall>> {
        let (setup, found) = (self.setup, locked.enclosures());
        let Some(last) = locked.last_wanted() else {
            let (lower, upper) =
                (self.outside(locked, Side::Lower)?, self.outside(locked, Side::Upper)?);
            return Ok(Certificate::new(lower, upper, found));
        };
        // The counts made so far may do.
        let [lower, upper] =
            self.around(locked, setup.up_to(last.value, last.bound), |counter, point, side| {
                Ok(counter.next_known(point, side))
            })?;
        if let Some(Ok(certificate)) =
            lower.zip(upper).map(|(lower, upper)| Certificate::new(lower, upper, found))
        {
            return Ok(Ok(certificate));
        }
        let slack = CLEARANCE * last.bound + MARGIN * last.scale;
        let ends =
            self.around(locked, setup.up_to(last.value, slack), |counter, point, side| {
                counter.clear_of(locked, point, side).map(Some)
            })?;
        let [Some(lower), Some(upper)] = ends else { return Ok(Err(Shortfall::Precision)) };
        Ok(match Certificate::new(lower, upper, found) {
            Err(Shortfall::Count { found, expected }) if found < expected => {
                self.certify_before(locked, last)?.ok_or(Shortfall::Count { found, expected })
            }
            outcome => outcome,
        })
    }

    /// Where the last pair wanted has more ties than were found, only the pairs before it need
    /// counting.
    fn certify_before(
        &mut self,
        locked: &Locked<'_>,
        last: Enclosure,
    ) -> Flow<Option<Certificate>> {
        let copies =
            locked.enclosures().iter().filter(|member| member.window().meets(last.window()));
        let spread = f2p_linalg::dense::largest(
            copies.map(|member| (member.value - last.value).abs() + member.bound),
        );
        // The counts at the ends of the points up to `slack` after the last pair, each moved
        // `outward` or inward past what cannot be told from it.
        let passed = Cell::new(0.0f64);
        let mut certificate = |slack: f64, outward: bool| -> Flow<Option<Certificate>> {
            let window = self.setup.up_to(last.value, slack);
            let ends = if window.is_empty() {
                [self.counts.first().copied(); 2]
            } else {
                self.around(locked, window, |counter, point, side| {
                    let past = counter.just_past(
                        point,
                        if outward { side } else { side.opposite() },
                        last.scale,
                    )?;
                    passed.set(passed.get().max(past.map_or(0.0, |past| past.1)));
                    Ok(past.ok().map(|past| past.0))
                })?
            };
            let [Some(lower), Some(upper)] = ends else { return Ok(None) };
            Ok(Certificate::new(lower, upper, locked.enclosures()).ok())
        };
        // What was counted beyond it may be only a close neighbour.
        if !locked.has_spare_copy()
            && let Some(whole) = certificate(spread, true)?
        {
            return Ok(Some(whole));
        }
        let inner = certificate(-spread, false)?;
        let (distance, wanted) = (spread + passed.get(), locked.wanted(None));
        Ok(inner
            .map(|proof| proof.short_of_ties(distance, &self.counts, &wanted, locked.enclosures())))
    }

    /// A count for each end of `window`: one outside the interval if it gets that far, and otherwise
    /// what `count` gives.
    fn around(
        &mut self,
        locked: &Locked<'_>,
        window: Window,
        count: impl Fn(&mut Self, f64, Side) -> Flow<Option<CheckedCount>>,
    ) -> Flow<[Option<CheckedCount>; 2]> {
        let mut end = |side: Side| {
            let limit = self.setup.interval.within(locked.range).end(side);
            if side.sign() * window.end(side) >= side.sign() * limit {
                self.outside(locked, side).map(Some)
            } else {
                count(self, window.end(side), side)
            }
        };
        Ok([end(Side::Lower)?, end(Side::Upper)?])
    }

    /// Whether that end of an open interval may have a cluster of this `size` on it.
    pub fn suspects_cluster(&self, side: Side, size: usize) -> bool {
        let (setup, end) = (self.setup, self.setup.interval.end(side));
        let scale = setup.least_scale(end);
        // A count is as sensitive as the root of the number of eigenvalues that are near it.
        let least = 0.8 * (size as f64).sqrt() * f64::EPSILON * scale;
        let is_disturbed = |reading: &Reading| {
            let distance = (reading.point - end).abs();
            distance <= 1e-6 * scale && reading.sensitivity * distance >= least
        };
        setup.empty_rows_on(side) >= size
            || !setup.options.closed && self.readings.iter().any(is_disturbed)
    }

    /// Counts a large cluster on that end of an open interval, so that it needs no vectors.
    pub fn count_boundary(&mut self, locked: &mut Locked<'_>, side: Side) -> Flow<()> {
        let (setup, end) = (self.setup, self.setup.interval.end(side));
        if locked.range.end(side).is_finite() || !self.suspects_cluster(side, COUNTED_CLUSTER) {
            return Ok(());
        }
        let scale = setup.least_scale(end);
        let outer = self.outside(locked, side)?;
        let inner = self.at(end - side.sign() * FAR * scale, side.opposite())?;
        let size = outer.below().abs_diff(inner.below());
        if size >= COUNTED_CLUSTER
            && !is_wide((inner.point() - end).abs(), setup.interval)
            && let Ok((inner, _)) = self.just_past(end, side.opposite(), scale)?
            && let Ok((outer, _)) = self.just_past(end, side, scale)?
        {
            locked.count_boundary(side, inner.point(), outer.below().abs_diff(inner.below()));
        } else if size > LARGEST_PLACED {
            return Err(Halt::GaveUp(Shortfall::Precision));
        }
        Ok(())
    }
}
