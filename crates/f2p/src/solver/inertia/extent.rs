//! How far the finite eigenvalues extend.

use super::Counter;
use crate::solver::accuracy::CheckedCount;
use crate::solver::{Flow, Halt, Pencil, Shortfall, Side, Window};

/// Where the number of finite eigenvalues is not known, those beyond the first of these multiples
/// of the stiffest row that gives a certain count are infinite to working precision.
const INFINITE_BEYOND: [f64; 6] = [1e20, 1e12, 1e9, 1e6, 1e3, 2.0];

impl Counter<'_> {
    /// `window` cut down to finite ends near the spectrum; it may become empty.
    pub fn clip(&mut self, window: Window) -> Flow<Window> {
        Ok(Window {
            lower: self.clip_end(window, Side::Lower)?,
            upper: self.clip_end(window, Side::Upper)?,
        })
    }

    pub fn clip_end(&mut self, window: Window, side: Side) -> Flow<f64> {
        // Distances are measured outwards, towards `side`.
        let (sign, setup) = (side.sign(), self.setup);
        let (end, other, zero) =
            (sign * window.end(side), sign * window.end(side.opposite()), setup.margin(0.0));
        let bound = |counter: &Self| sign * counter.bound(side).point();
        // Most matrices with a positive diagonal are semidefinite, which the discs seldom show.
        if end.min(bound(self)) > 400.0 * zero
            && other < zero
            && (end >= bound(self) || end > -4.0 * other)
            && self.may_end_at_zero(side)
        {
            self.try_at(sign * zero)?;
        }
        let reach = 2.0 * setup.sizes.stiffest;
        if bound(self) == f64::INFINITY && end > reach {
            match setup.metric.pencil {
                Pencil::Definite { .. } | Pencil::Shifted { rank: Some(_), .. } => {
                    self.find_bound(side, reach, end)?
                }
                Pencil::Semidefinite { exact: false, .. } => {
                    self.find_finite_limit(side, &INFINITE_BEYOND[3..], end)?
                }
                _ => self.find_finite_limit(side, &INFINITE_BEYOND, end)?,
            }
        }
        Ok(sign * end.min(bound(self)))
    }

    /// Whether the 2 × 2 submatrices allow that no eigenvalue lies towards `side` from zero.
    /// Multipliers have no mass, and do not count.
    pub fn may_end_at_zero(&self, side: Side) -> bool {
        let Some(matrix) = self.setup.problem.csr() else { return false };
        let has_mass = |i: usize| self.setup.sizes.mass.as_ref().is_none_or(|mass| mass[i] > 0.0);
        !self.setup.metric.is_indefinite() && matrix.may_be_semidefinite(-side.sign(), has_mass)
    }

    /// The tightest count that has every finite eigenvalue on one side.
    pub fn bound(&self, side: Side) -> CheckedCount {
        let (lower, upper) =
            self.bracket(self.counts[0].below(), self.counts[self.counts.len() - 1].below());
        if side == Side::Lower { lower } else { upper }
    }

    /// Goes outwards from `reach` until the count is all or nothing. Beyond that, a mass matrix that
    /// is singular only to its printed digits has false eigenvalues, whose counts do not fit.
    fn find_bound(&mut self, side: Side, mut reach: f64, end: f64) -> Flow<()> {
        let (mut near, mut far) = (self.setup.sizes.softest, f64::INFINITY);
        while far > 1.5 * near && reach < 1e300 {
            let certain = self.try_at(side.sign() * reach)?.is_some();
            let bound = self.bound(side).point();
            if bound.is_finite() || certain && reach >= end {
                if !self.setup.metric.is_definite() {
                    self.horizon = self.horizon.with_end(side, bound);
                }
                return Ok(());
            }
            *(if certain || self.setup.metric.is_definite() { &mut near } else { &mut far }) =
                reach;
            reach = if far.is_finite() { near.sqrt() * far.sqrt() } else { 16.0 * reach };
        }
        Err(Halt::GaveUp(Shortfall::Precision))
    }

    fn find_finite_limit(&mut self, side: Side, multiples: &[f64], end: f64) -> Flow<()> {
        for reach in
            multiples.iter().map(|multiple| (multiple * self.setup.sizes.stiffest).min(1e300))
        {
            if let Some(count) = self.try_at(side.sign() * reach.min(end))? {
                if reach < end {
                    self.horizon = self.horizon.with_end(side, count.point());
                    self.counts.retain(|other| side.sign() * other.point() < reach);
                    self.counts
                        .insert(if side == Side::Lower { 0 } else { self.counts.len() }, count);
                }
                return Ok(());
            }
        }
        self.check_regular()?;
        Err(Halt::GaveUp(Shortfall::Precision))
    }
}
