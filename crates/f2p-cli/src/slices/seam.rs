//! Where two slices meet.

use f2p::Interval;
use serde::{Deserialize, Serialize};

/// Each side of an overlap is this share of the narrower slice.
const OVERLAP: f64 = 0.02;
/// The narrowest overlap, relative to the eigenvalues' size: far above their rounding errors.
const FINEST: f64 = 1e-10;

/// The stretch that two neighbouring tasks both solve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Seam {
    pub low: f64,
    pub high: f64,
}

impl Seam {
    /// Disjoint overlaps around the ascending `points`, less those too close to an end or to each
    /// other. `scale` is the typical size of an eigenvalue.
    pub fn around(points: &[f64], interval: Interval, scale: f64) -> Vec<Self> {
        let finest = |point: f64| FINEST * scale.max(point.abs());
        let (mut edges, mut last) = (vec![interval.lower()], interval.lower());
        for &point in points {
            if (point - last).min(interval.upper() - point) > 4.0 * finest(point) {
                edges.push(point);
                last = point;
            }
        }
        edges.push(interval.upper());
        let seam = |edges: &[f64]| {
            let narrower = (edges[1] - edges[0]).min(edges[2] - edges[1]).min(scale);
            let reach = (OVERLAP * narrower).max(finest(edges[1]));
            Self { low: edges[1] - reach, high: edges[1] + reach }
        };
        edges.windows(3).map(seam).collect()
    }

    /// The middle of the widest gap that the two tasks' eigenvalues leave in the overlap.
    pub fn cut(self, left: &[f64], right: &[f64]) -> f64 {
        let inside = left.iter().chain(right).filter(|&&x| self.low < x && x < self.high);
        let mut points: Vec<f64> = inside.copied().chain([self.low, self.high]).collect();
        points.sort_by(f64::total_cmp);
        let gaps = points.windows(2).map(|pair| (pair[0], pair[1] - pair[0]));
        let (start, width) =
            gaps.fold((self.low, 0.0), |best, gap| if gap.1 > best.1 { gap } else { best });
        start + width / 2.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_multiple_eigenvalue_on_the_seam_falls_on_one_side() {
        let (below, above) = (1.0 - 1e-15, 1.0 + 1e-15);
        let (left, right) = ([0.5, below, below, above], [below, above, above, 1.09, 1.5]);
        let cut = Seam { low: 0.9, high: 1.1 }.cut(&left, &right);
        assert!((cut - 0.95).abs() < 1e-12);
    }

    #[test]
    fn coinciding_points_make_one_seam_and_overlaps_stay_apart() {
        let interval = Interval::new(0.0, f64::INFINITY).unwrap();
        let seams = Seam::around(&[0.0, 1.0, 1.0, 1.0 + 1e-14, 1.0 + 1e-9, 3.0], interval, 1.0);
        assert_eq!(seams.len(), 3);
        let ends: Vec<f64> = seams.iter().flat_map(|seam| [seam.low, seam.high]).collect();
        assert!(ends.is_sorted_by(|a, b| a < b) && ends[0] > 0.0 && ends[5].is_finite());
    }
}
