//! Which questions are for a few pairs, and how wide a block they get.

use crate::solver::{Priority, Setup, Side};

/// Beyond so many pairs, slices are faster.
const MOST_FROM_ONE_SHIFT: usize = 128;
const MOST_FROM_ONE_POLYNOMIAL: usize = 64;

/// A narrow block needs fewer solved columns and less memory, and a full one solves each column
/// faster. The narrow one wins up to so many pairs.
pub const NARROW_PAIRS: usize = 24;
pub const NARROW_WIDTH: usize = 4;

/// The block for shift-and-invert, if the pairs are few.
pub fn width_for_few(setup: &Setup<'_>) -> Option<usize> {
    let (most, layout) = (setup.options.most(), setup.problem.layout());
    let is_few = most <= MOST_FROM_ONE_SHIFT
        && 4 * most + 48 < setup.metric.dim
        && !setup.options.is_likely_empty
        && setup.wanted_scales() == 1.0;
    is_few.then_some(if most <= NARROW_PAIRS && !layout.complex {
        NARROW_WIDTH
    } else {
        layout.width()
    })
}

/// Whether one polynomial may find the pairs: a few, from the lower end.
pub fn seeks_few(setup: &Setup<'_>) -> bool {
    let most = setup.options.most();
    !setup.problem.has_mass()
        && setup.priority == Priority::From(Side::Lower)
        && most <= MOST_FROM_ONE_POLYNOMIAL
        && 8 * most + 64 < setup.problem.dim()
}

/// The block for that polynomial. It has a column to spare, which shows a second copy of an eigenvalue.
pub fn width_for_end(setup: &Setup<'_>) -> usize {
    let width: usize = match setup.options.most() {
        0..=2 => 2,
        3..=12 => 4,
        13..=40 => 8,
        _ => 16,
    };
    width.min(setup.problem.layout().width())
}

/// The least vectors that a search for a few pairs holds, on a block of this `width`.
pub fn few_room(setup: &Setup<'_>, width: usize) -> usize {
    setup.options.most() + 12 * width
}
