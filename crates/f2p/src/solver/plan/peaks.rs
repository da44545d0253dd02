//! How many slices to cut and which peak to use on each, by predicted cost.

use std::f64::consts::PI;

use f2p_linalg::chebyshev::Domain;
use f2p_linalg::chebyshev::peak::{Design, HIGHEST_DEGREE, cheapest, designs};
use f2p_linalg::cost;

use crate::Problem;
use crate::solver::density::DensityEstimate;
use crate::solver::{Flow, Priority, Setup, Window};

/// No slice is wider: a peak needs some degree to tell its slice from the rest.
pub const WIDEST_ANGLE: f64 = PI / 4.0;

/// No peak is made so wide that Lanczos must converge more pairs.
const MOST_PAIRS: f64 = 1000.0;

/// The number of slices in which to find the `pairs` of `window`, and their cost. With no `density`
/// the spectrum is taken to be evenly dense.
pub fn divide(
    problem: &Problem<'_>,
    domain: Domain,
    density: Option<&DensityEstimate<'_>>,
    (window, pairs): (Window, f64),
    room: f64,
) -> (f64, f64) {
    let angle = |window: Window| domain.angle(window.lower) - domain.angle(window.upper);
    let at_share = |share: f64| match density {
        Some(density) if 0.0 < share && share < 1.0 => {
            density.moments.quantile(window.lower, share * pairs, window.upper)
        }
        _ => domain.point(domain.angle(window.lower) - share * angle(window)),
    };
    // The slice that starts at a `share` of the pairs. One that is too wide is solved in pieces.
    let price = |share: f64, parts: f64| {
        let slice = Window { lower: at_share(share), upper: at_share(share + 1.0 / parts) };
        let (whole, pieces) = (angle(slice).max(1e-12), (angle(slice) / WIDEST_ANGLE).max(1.0));
        let piece =
            Window { upper: domain.point(domain.angle(slice.lower) - whole / pieces), ..slice };
        let density = density.filter(|_| parts == 1.0);
        let count = |around: Window| {
            density.map_or(pairs / parts * angle(around) / whole, |density| density.count(around))
        };
        let best = cheapest(designs(problem, domain, piece, HIGHEST_DEGREE, count));
        best.map_or(f64::INFINITY, |best| best.seconds * pieces)
    };
    cost::best_division(pairs, room, |parts| {
        let samples = parts.min(3.0);
        let starts =
            (0..samples as usize).map(|k| ((k as f64 + 0.5) / samples * parts).floor() / parts);
        starts.map(|share| price(share, parts)).sum::<f64>() / samples
    })
}

/// The cheapest design for `slice`, refining the density while sharper peaks look promising.
pub fn design(density: &mut DensityEstimate<'_>, slice: Window, room: f64) -> Flow<Option<Design>> {
    let mut previous = f64::INFINITY;
    loop {
        // The density can price only a peak that is about as wide as its resolution, or wider.
        let highest =
            if density.is_finest() { HIGHEST_DEGREE } else { 3 * density.moments.order() / 2 };
        let (problem, domain) = (&density.matrix.problem, density.domain());
        let sharpest =
            designs(problem, domain, slice, HIGHEST_DEGREE, |window| density.count(window)).next();
        let priced = designs(problem, domain, slice, highest, |window| density.count(window));
        let best = cheapest(
            priced.filter(|design| design.pairs <= cost::largest_slice(room).min(MOST_PAIRS)),
        );
        let settled =
            |best: Design| 4 * best.shape.degree < 3 * highest || best.seconds > 0.9 * previous;
        if sharpest.is_none_or(|sharpest| sharpest.shape.degree <= highest)
            || best.is_some_and(settled)
        {
            return Ok(best.or(sharpest));
        }
        previous = best.map_or(f64::INFINITY, |best| best.seconds);
        density.refine(2 * density.moments.order())?;
    }
}

/// The part of the interval that holds the wanted pairs, and about how many they are.
pub fn scope(setup: &Setup<'_>, density: &DensityEstimate<'_>) -> (Window, f64) {
    let (window, most) = (density.clip(setup.search_window()), setup.options.most() as f64);
    if window.is_empty() {
        return (window, 0.0);
    }
    let window = match setup.priority {
        Priority::Nearest(target) => density.around(target, with_spares(most), window),
        _ => Window {
            upper: density.moments.quantile(window.lower, with_spares(most), window.upper),
            ..window
        },
    };
    (window, density.count(window))
}

/// A few more than needed, since falling short costs a whole slice.
pub fn with_spares(pairs: f64) -> f64 {
    1.1 * pairs + pairs.sqrt() + 4.0
}

/// The domain, the wanted window and its count, if the eigenvalues filled the Gershgorin discs as
/// evenly as Chebyshev points.
pub fn rough_scope(setup: &Setup<'_>) -> (Domain, Window, f64) {
    let (lower, upper) = setup.problem.csr().map_or((0.0, 0.0), |csr| csr.gershgorin());
    let domain = Domain {
        lower: lower - setup.margin(lower),
        upper: upper + setup.margin(upper),
        reached: (lower, upper),
    };
    let (window, per_angle) = (setup.search_window(), setup.problem.dim() as f64 / PI);
    let (mut far, wanted) = (domain.angle(window.lower), setup.options.most() as f64 / per_angle);
    if let Priority::Nearest(target) = setup.priority {
        far = far.min(domain.angle(target) + wanted / 2.0);
    }
    let near = domain.angle(window.upper).max(far - wanted);
    (
        domain,
        Window { lower: domain.point(far), upper: domain.point(near) },
        (far - near) * per_angle,
    )
}
