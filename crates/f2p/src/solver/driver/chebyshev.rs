//! The chebyshev engine: one polynomial for a few pairs at an end, or one for each slice.

use f2p_linalg::chebyshev::peak::{Design, HIGHEST_DEGREE, designs};
use f2p_linalg::cost::SMALLEST_ROOM;

use super::rounds::{Slice, Slicing, find_first, walk};
use crate::solver::accuracy::CLEARANCE;
use crate::solver::density::{DensityEstimate, Edge, Quadrature};
use crate::solver::plan::{WIDEST_ANGLE, design, divide, scope, with_spares};
use crate::solver::search::Round;
use crate::solver::search::lanczos::{Goal, Search, few_room, width_for_end};
use crate::solver::transform::Polynomial;
use crate::solver::{Flow, Halt, Locked, Priority, Shortfall, Window};

/// No polynomial tells apart eigenvalues that are smaller than the stiffest row by more.
const RESOLVABLE_RATIO: f64 = 1e10;

/// Locks the lowest pairs. The `edge` is the quadrature's estimate so far.
pub fn find_lowest(
    (mut quadrature, mut edge): (Quadrature<'_>, Edge),
    locked: &mut Locked<'_>,
) -> Flow<()> {
    let (setup, most, width) =
        (locked.setup, locked.setup.options.most(), width_for_end(locked.setup));
    setup.monitor.expected.set(Some(most));
    let room = setup.room(most, few_room(setup, width), 0)?;
    // If chance has put the cut among the wanted eigenvalues, it is placed again, further out.
    for pairs in [most, 3 * most + 8] {
        while !edge.resolved {
            edge = quadrature.refine(pairs)?;
        }
        if edge.interior
            || !(edge.highest - edge.lowest).is_finite()
            || !edge.has_cut() && setup.is_stiff()
        {
            break;
        }
        let polynomial = Polynomial::for_end(setup, edge);
        match find_first(&polynomial, polynomial.reach, width, room, locked) {
            Err(Halt::GaveUp(_)) if edge.has_cut() && !locked.has_cluster_on_boundary() => {
                edge.resolved = false
            }
            found => return found,
        }
    }
    Err(Halt::GaveUp(Shortfall::Unresolved))
}

/// Adds to the locked pairs until random vectors find that they answer the question.
pub fn cover(density: &mut DensityEstimate<'_>, locked: &mut Locked<'_>) -> Flow<()> {
    let (setup, whole, most) =
        (locked.setup, locked.setup.search_window(), locked.setup.options.most());
    setup.monitor.expected.set(Some((scope(setup, density).1.round() as usize).min(most)));
    let Priority::Nearest(target) = setup.priority else {
        return search_window(density, locked, whole, most);
    };
    let mut pairs = with_spares(most as f64);
    density.resolve_around(target, pairs, whole)?;
    let mut covered = density.around(target, pairs, whole);
    search_window(density, locked, covered, usize::MAX)?;
    loop {
        // Once there are enough, the last one says how far the window must go.
        let needed =
            locked.last_wanted().map(|last| setup.up_to(last.value, CLEARANCE * last.bound));
        let needed = density.clip(needed.unwrap_or(whole).within(whole));
        if needed.is_empty() || needed.within(covered) == needed {
            return Ok(());
        }
        pairs *= 2.0;
        let is_all = pairs > 4.0 * setup.problem.dim() as f64;
        let wider =
            if is_all { needed } else { density.around(target, pairs, whole).within(needed) };
        for (lower, upper) in [(wider.lower, covered.lower), (covered.upper, wider.upper)] {
            search_window(density, locked, Window { lower, upper }, usize::MAX)?;
        }
        covered =
            Window { lower: covered.lower.min(wider.lower), upper: covered.upper.max(wider.upper) };
    }
}

/// Covers `whole` from below, or as much of it as holds the lowest `most` answers.
pub fn search_window(
    density: &mut DensityEstimate<'_>,
    locked: &mut Locked<'_>,
    whole: Window,
    most: usize,
) -> Flow<()> {
    let setup = locked.setup;
    let room = setup.room(setup.monitor.expected.get().unwrap_or(0), SMALLEST_ROOM, 0)?;
    let window = Window { upper: whole.lower, ..whole };
    walk(&mut Slices { density, room, most, end: whole.upper, window, peak: None }, locked)
}

/// Slices that are sized by the density.
struct Slices<'s, 'a> {
    density: &'s mut DensityEstimate<'a>,
    room: usize,
    most: usize,
    end: f64,
    window: Window,
    peak: Option<(Design, Polynomial<'a>)>,
}

impl Slices<'_, '_> {
    fn use_design(&mut self, design: Option<Design>) {
        self.peak = design
            .map(|design| (design, Polynomial::peak(self.density, self.window, design.shape)));
    }

    /// Whether to leave a large cluster on the boundary to an engine that can count it.
    fn should_yield(locked: &Locked<'_>) -> bool {
        locked.setup.monitor.has_rival() && locked.has_cluster_on_boundary()
    }
}

impl Slicing for Slices<'_, '_> {
    fn advance(&mut self, locked: &Locked<'_>) -> Flow<bool> {
        let (setup, density, room) = (locked.setup, &mut *self.density, self.room as f64);
        let needed = self.most.saturating_sub(locked.answers_below(self.window.upper));
        let rest = density.clip(Window { lower: self.window.upper, upper: self.end });
        if needed == 0 || rest.is_empty() {
            return Ok(false);
        } else if setup.sizes.stiffest
            > RESOLVABLE_RATIO * setup.least_scale(rest.lower.abs().max(rest.upper.abs()))
        {
            return Err(Halt::GaveUp(Shortfall::Scaling));
        }
        let wanted = with_spares(needed as f64);
        let ahead =
            Window { upper: density.moments.quantile(rest.lower, wanted, rest.upper), ..rest };
        let pairs = density.count(ahead).max(1.0);
        let (parts, _) =
            divide(&density.matrix.problem, density.domain(), None, (ahead, pairs), room);
        let size = if parts > 1.0 { pairs / parts } else { wanted.min(1.5 * pairs + 16.0) };
        let mut slice = density.next_slice(rest, size, 4.0 * size + 500.0)?;
        if parts == 1.0 && !slice.is_empty() && slice.upper < rest.upper {
            slice = density.stretch(slice, density.clip(rest), size)?;
        }
        if density.angle(slice) > WIDEST_ANGLE {
            slice = density.first_part(slice, (density.angle(slice) / WIDEST_ANGLE).ceil());
        }
        if slice.is_empty() {
            return Ok(false);
        }
        let design = design(density, slice, room)?;
        self.window = slice;
        self.use_design(design);
        Ok(true)
    }

    /// Takes the sharpest peak that the window allows, on half the window if that is little sharper.
    fn narrow(&mut self, locked: &Locked<'_>, reason: &Shortfall) -> Flow<bool> {
        let degree = self.peak.take().map_or(HIGHEST_DEGREE, |peak| peak.0.shape.degree);
        let density = &*self.density;
        let sharpest = |window| {
            designs(&density.matrix.problem, density.domain(), window, HIGHEST_DEGREE, |around| {
                density.count(around)
            })
            .next()
        };
        let is_blunt = sharpest(self.window).is_none_or(|design| design.shape.degree < 2 * degree);
        let window = if is_blunt { density.first_part(self.window, 2.0) } else { self.window };
        let design = sharpest(window).filter(|design| design.shape.degree > degree);
        if design.is_some() && *reason == Shortfall::Unresolved && !Self::should_yield(locked) {
            self.window = window;
            self.use_design(design);
        }
        Ok(self.peak.is_some())
    }

    /// Without this slice the first pairs are not known, and a rival may do better.
    fn skip(&mut self, locked: &Locked<'_>) -> bool {
        self.most == usize::MAX && !locked.setup.monitor.has_rival()
    }
}

impl Slice for Slices<'_, '_> {
    fn is_covered(&mut self, locked: &Locked<'_>, last: Option<&Round>) -> Flow<bool> {
        match last {
            Some(round) if !round.exhaustive && Self::should_yield(locked) => {
                Err(Halt::GaveUp(Shortfall::Unresolved))
            }
            _ => Ok(last.is_some_and(|round| round.exhaustive)),
        }
    }

    fn round(
        &mut self,
        locked: &mut Locked<'_>,
        last: Option<&Round>,
        tightening: f64,
    ) -> Flow<Round> {
        let (design, peak) = self.peak.as_ref().ok_or(Halt::GaveUp(Shortfall::Unresolved))?;
        let gained = last.map_or(0, |round| round.gained);
        let goal = Goal::Estimated((design.pairs as usize).max(gained));
        let search = Search::of_slice(
            self.density.setup,
            peak,
            goal,
            (self.window, peak.reach),
            gained,
            self.room,
        );
        Search { tightening, ..search }.run(locked)
    }
}
