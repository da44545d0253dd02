//! What the contract allows for each true eigenvalue, given the question.

use crate::oracle::Eigenvalue;
use crate::question::Question;

#[derive(Clone, Copy, Debug)]
pub struct Expected {
    pub truth: Eigenvalue,
    /// The largest error of a value that meets the tolerance.
    pub error: f64,
    /// How far from an end it can be, and still be put on the boundary.
    pub reach: f64,
    /// It is in the interval or on an end, so it must be reported in some way.
    pub is_required: bool,
    /// It may count as one of the interval's eigenvalues.
    pub may_be_inside: bool,
    pub may_be_on_boundary: bool,
}

impl Expected {
    pub fn must_be_inside(&self, question: &Question) -> bool {
        self.is_required && (question.closed || !self.may_be_on_boundary)
    }
}

pub fn expectations(spectrum: &[Eigenvalue], question: &Question) -> Vec<Expected> {
    // An operator shows no entries, so its only scale is its norm.
    let sizes = spectrum.iter().filter(|_| question.is_matrix_free()).map(|x| x.scale);
    let norm = sizes.fold(0.0, f64::max);
    let rescaled = spectrum.iter().map(|x| Eigenvalue { scale: x.scale.max(norm), ..*x });
    let spectrum = &Vec::from_iter(rescaled);
    let (interval, closed) = (question.interval, question.closed);
    let expected = |(&truth, (error, reach)): (&Eigenvalue, (f64, f64))| {
        let depth = truth.value.minus(interval.lower()).min(-truth.value.minus(interval.upper()));
        // The oracle's doubt is usually far below a rounding, where no solver could see a difference.
        // The copies of a multiple eigenvalue can all be chosen as soft as the softest, but for a few.
        let is_sharp = |x: &Eigenvalue| truth.uncertainty <= 1e-3 * f64::EPSILON * x.scale;
        let is_on_end = depth.abs() <= truth.uncertainty && copies(spectrum, &truth).all(is_sharp);
        // A bound that reaches an end from the interval's middle half must make the answer partial.
        let is_central = depth - truth.uncertainty > interval.width() / 4.0;
        let may_be_on_boundary = depth.abs() <= reach && !is_central;
        let may_be_strictly_inside = depth > -truth.uncertainty && !is_on_end;
        Expected {
            truth,
            error,
            reach,
            is_required: depth > truth.uncertainty || is_on_end,
            may_be_inside: may_be_strictly_inside || closed && may_be_on_boundary,
            may_be_on_boundary,
        }
    };
    spectrum.iter().zip(errors_and_reaches(spectrum, question.tolerance)).map(expected).collect()
}

/// Those that the oracle cannot tell from `x`, which is among them.
fn copies<'a>(spectrum: &'a [Eigenvalue], x: &Eigenvalue) -> impl Iterator<Item = &'a Eigenvalue> {
    let (value, doubt) = (x.rounded(), x.uncertainty);
    let first = spectrum.partition_point(|y| value - y.rounded() > doubt);
    spectrum[first..].iter().take_while(move |y| y.rounded() - value <= doubt)
}

/// For intervals (centre, radius) with ascending centres: the largest radius among each one and
/// those before it that overlap it.
fn widest_so_far(intervals: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    // Each reaches further than the one before it, and is narrower. No other can be the answer.
    let mut candidates = Vec::<(f64, f64)>::new();
    let widest = |(centre, radius): (f64, f64)| {
        candidates.truncate(candidates.partition_point(|&(_, other)| other > radius));
        if candidates.last().is_none_or(|&(before, other)| centre - before > other - radius) {
            candidates.push((centre, radius));
        }
        let apart = candidates.partition_point(|&(before, other)| centre - before > other + radius);
        candidates[apart].1
    };
    intervals.map(widest).collect()
}

fn errors_and_reaches(spectrum: &[Eigenvalue], tolerance: f64) -> Vec<(f64, f64)> {
    // Twice the tolerance, since a computed vector's scale is not quite the true one's.
    let own = |x: &Eigenvalue| 2.0 * tolerance * x.scale + x.uncertainty;
    // The vectors of values within each other's error can mix, and with them their scales.
    let from_below = widest_so_far(spectrum.iter().map(|x| (x.rounded(), own(x))));
    let from_above = widest_so_far(spectrum.iter().rev().map(|x| (-x.rounded(), own(x))));
    let errors = from_below.iter().zip(from_above.iter().rev()).map(|(x, y)| x.max(*y));
    // Values whose bounds overlap stay together, so each reaches as far as its whole cluster. A
    // cluster's bound may be the root of the sum of the squares of its members'.
    let members = Vec::from_iter(spectrum.iter().map(Eigenvalue::rounded).zip(errors));
    let clusters = members.chunk_by(|(x, left), (y, right)| y - x <= 4.0 * (left + right));
    let with_reach = |cluster: &[(f64, f64)]| {
        let bound = cluster.iter().fold(0.0, |sum, (_, error)| error.hypot(sum));
        let reach = cluster[cluster.len() - 1].0 - cluster[0].0 + 2.0 * bound;
        Vec::from_iter(cluster.iter().map(|&(_, error)| (error, reach)))
    };
    clusters.flat_map(with_reach).collect()
}

#[test]
fn the_sweep_finds_the_widest_overlap_as_a_search_of_all_does() {
    let random = &mut crate::random::Random::new(0);
    let intervals = Vec::from_iter((0..500).map(|i| (f64::from(i / 2), random.decades(-3.0, 1.5))));
    for (i, widest) in widest_so_far(intervals.iter().copied()).into_iter().enumerate() {
        let (centre, radius) = intervals[i];
        let near =
            intervals[..=i].iter().filter(|(before, other)| centre - before <= other + radius);
        assert_eq!(widest, near.map(|x| x.1).fold(0.0, f64::max));
    }
}
