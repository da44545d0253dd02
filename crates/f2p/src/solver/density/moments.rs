//! What products alone tell about the spectrum: its bounds and its density, as finely as needed.

use f2p_linalg::bisection::bisect;
use f2p_linalg::chebyshev::{Domain, Moments};
use f2p_linalg::cost;
use f2p_linalg::kernel::WIDTH;
use f2p_linalg::problem::Reordered;

use crate::Problem;
use crate::solver::{Flow, Setup, Stage, Window};

/// The vectors that an estimate holds. A few megabytes of them are allowed whatever the limit.
const HELD_VECTORS: usize = 4 * WIDTH;
const UNCOUNTED_BYTES: u64 = 32 << 20;

const FIRST_ORDER: usize = 48;
const HIGHEST_ORDER: usize = 1 << 16;
const TIGHTEST_MARGIN: f64 = 1e-8;

pub struct DensityEstimate<'a> {
    pub setup: &'a Setup<'a>,
    pub matrix: Reordered<'a>,
    pub moments: Moments,
    margin: f64,
}

impl<'a> DensityEstimate<'a> {
    pub fn new(setup: &'a Setup<'a>) -> Flow<Self> {
        setup.problem.require_standard("the chebyshev engine cannot use a mass matrix")?;
        setup.monitor.spare_bytes(setup.bytes(HELD_VECTORS).saturating_sub(UNCOUNTED_BYTES))?;
        setup.monitor.begin(Stage::Planning)?;
        let matrix = Reordered::new(&setup.problem);
        let moments = first_moments(&matrix.problem, setup, Domain::MARGIN)?;
        let mut density = Self { setup, matrix, moments, margin: Domain::MARGIN };
        density.refine(FIRST_ORDER)?;
        Ok(density)
    }

    /// The predicted cost of a new estimate.
    pub fn seconds(problem: &Problem<'_>) -> f64 {
        Domain::seconds(problem) + (FIRST_ORDER / 2 * WIDTH) as f64 * cost::product(problem)
    }

    pub fn domain(&self) -> Domain {
        self.moments.domain
    }

    /// The part of `window` where eigenvalues can be; it may be empty.
    pub fn clip(&self, window: Window) -> Window {
        window.within(Window { lower: self.domain().lower, upper: self.domain().upper })
    }

    /// Refines the density until it can tell where so many `pairs` about `center` end.
    pub fn resolve_around(&mut self, center: f64, pairs: f64, within: Window) -> Flow<()> {
        // The density is smooth on a far coarser scale than the pairs' own.
        let angle = self.angle(self.around(center, pairs, within)).max(1e-9);
        self.refine(((0.25 * std::f64::consts::PI / angle) as usize).min(16 * self.moments.order()))
    }

    /// The window about `center` that holds about so many `pairs` of `within`.
    pub fn around(&self, center: f64, pairs: f64, within: Window) -> Window {
        let within = self.clip(within);
        let center = center.min(within.upper).max(within.lower);
        let window = |radius| Window::around(center, radius).within(within);
        window(bisect(0.0, within.width().max(0.0), 40, |radius| {
            self.count(window(radius)) < pairs
        }))
    }

    pub fn angle(&self, window: Window) -> f64 {
        self.domain().angle(window.lower) - self.domain().angle(window.upper)
    }

    /// The lowest of so many `parts` of `window`, all of one angle.
    pub fn first_part(&self, window: Window, parts: f64) -> Window {
        let angle = self.domain().angle(window.lower) - self.angle(window) / parts;
        Window { upper: self.domain().point(angle), ..window }
    }

    pub fn count(&self, window: Window) -> f64 {
        self.moments.count(window.lower, window.upper)
    }

    pub fn is_finest(&self) -> bool {
        self.moments.order() >= HIGHEST_ORDER
    }

    /// Extends the moments to `order`, within reason.
    pub fn refine(&mut self, order: usize) -> Flow<()> {
        while self.moments.order() < order.min(HIGHEST_ORDER) {
            if self.moments.order().is_multiple_of(64) {
                self.setup.monitor.begin(Stage::Planning)?;
            }
            self.moments.extend(&self.matrix.problem);
            self.setup.tally_products(WIDTH, 1);
            self.setup.monitor.stop.check()?;
        }
        Ok(())
    }

    /// Tightens the bounds while `window` lies at an end of the spectrum and is narrower than the
    /// slack there: against a tight end, a filter needs only the square root of the degree.
    pub fn tighten_for(&mut self, window: Window) -> Flow<bool> {
        let Domain { lower, upper, reached } = self.domain();
        let depths = [
            (window.upper - reached.0, reached.0 - lower),
            (reached.1 - window.lower, upper - reached.1),
        ];
        let loose = depths.iter().filter(|(depth, slack)| depth.max(window.width()) < *slack);
        let Some(depth) = loose.map(|(depth, _)| depth.max(window.width())).reduce(f64::min) else {
            return Ok(false);
        };
        if self.margin <= TIGHTEST_MARGIN
            || window.width() <= 0.0
            || reached.1 - reached.0 < (upper - lower) / 2.0
        {
            return Ok(false);
        }
        self.setup.monitor.begin(Stage::Planning)?;
        self.margin = (depth / (upper - lower) / 2.0).clamp(self.margin / 64.0, self.margin / 4.0);
        self.moments = first_moments(&self.matrix.problem, self.setup, self.margin)?;
        self.refine(FIRST_ORDER)?;
        Ok(true)
    }

    /// `slice` stretched, within `rest`, to truly hold `pairs`. Where the density climbs, as at an end
    /// of the spectrum, smoothing overstates the count, by a share that falls as the order squared.
    pub fn stretch(&mut self, slice: Window, rest: Window, pairs: f64) -> Flow<Window> {
        let order = (5.0 * std::f64::consts::PI / self.angle(slice)) as usize;
        self.refine(order.min(3 * self.moments.order()))?;
        let upper = self.moments.quantile(slice.lower, pairs, rest.upper);
        let coarse = self.moments.count_at(slice.lower, upper, self.moments.order() / 2);
        let excess = ((coarse - pairs) / 2.0).clamp(0.0, pairs);
        Ok(Window {
            upper: self.moments.quantile(slice.lower, pairs + excess, rest.upper).max(slice.upper),
            ..slice
        })
    }

    /// The start of `rest` that holds about `pairs` eigenvalues, refining the density until it can
    /// tell. A multiple eigenvalue never resolves, so refining stops when it no longer thins the
    /// count and that is `bearable`.
    pub fn next_slice(&mut self, rest: Window, pairs: f64, bearable: f64) -> Flow<Window> {
        let mut previous = f64::INFINITY;
        loop {
            let rest = self.clip(rest);
            if rest.is_empty() {
                return Ok(rest);
            }
            let slice =
                Window { upper: self.moments.quantile(rest.lower, pairs, rest.upper), ..rest };
            let least_angle = 2.0 * self.moments.resolution();
            let widened =
                self.domain().point((self.domain().angle(rest.lower) - least_angle).max(0.0));
            let resolved = Window { upper: widened.clamp(slice.upper, rest.upper), ..rest };
            if self.tighten_for(resolved)? {
                continue;
            }
            let held = self.count(resolved);
            let stagnated = self.is_finest() || held > 0.85 * previous && held <= bearable;
            if held <= 1.3 * pairs || stagnated {
                return Ok(resolved);
            }
            previous = held;
            self.refine(2 * self.moments.order())?;
        }
    }
}

fn first_moments(problem: &Problem<'_>, setup: &Setup<'_>, margin: f64) -> Flow<Moments> {
    let steps = Domain::steps(problem.dim(), margin) + 1;
    setup.monitor.afford(cost::products(problem, WIDTH, steps))?;
    setup.tally_products(WIDTH, steps);
    let domain = Domain::with_margin(problem, margin)?;
    Ok(Moments::new(problem, domain, problem.random_block(WIDTH, setup.monitor.fresh_seed())))
}
