//! The problem as the searches see it: scaled, classified, and with the question in its units.

mod factorizer;
mod lobpcg;
mod pencil;

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use f2p_linalg::block::InnerProduct;
use f2p_linalg::block::lanczos::Space;
use f2p_linalg::block::thick_restart::Orthonormal;
use f2p_linalg::cost::{self, Demand};
use f2p_linalg::error::require;
use f2p_linalg::multigrid::Nodes;
use f2p_linalg::problem::{OUT_OF_RANGE, Scaling, Sizes};

pub use factorizer::Factorizer;
use factorizer::LazyFactorizer;
pub use pencil::{Metric, Pencil};

use crate::solver::{Flow, Method, Monitor, Options, Ranking, Side, Spectral, Wanted, Window};
use crate::{Block, Problem, Result};

/// Searches and counts start this share of the scale outside the interval, where an eigenvalue on
/// its end seldom disturbs them.
pub const MARGIN: f64 = 1e-10;

/// Products cannot give eigenvalues the accuracy of a scale this far below the stiffest row's.
pub const STIFF: f64 = 1e5;

/// Which pairs come first, when only some are wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Priority {
    From(Side),
    Nearest(f64),
    /// Only the one-vector search takes these whole.
    Ranked(Ranking),
}

pub(super) struct Setup<'a> {
    pub options: &'a Options<'a>,
    pub monitor: &'a Monitor<'a>,
    pub problem: Problem<'a>,
    pub scaling: Scaling,
    pub sizes: Sizes,
    pub metric: Metric<'a>,
    /// A pencil has one from the start, unless LOBPCG is to spare it the factorizations.
    pub factorizer: Option<Factorizer>,
    /// Whether LOBPCG is worth a try, and the seconds that factoring was then found to exceed.
    pub suits_lobpcg: bool,
    pub least_direct: f64,
    /// The mesh's nodes, if multigrid may need them.
    pub nodes: Option<Nodes>,
    /// The user's interval.
    pub interval: Window,
    pub priority: Priority,
    /// The vectors that the answer must be orthogonal to.
    pub constraints: Option<Orthonormal>,
    /// For an operator, the estimate of ‖A‖. Searches raise it.
    pub norm: Cell<f64>,
    /// The relative error of inexact products and solves.
    pub noise: Cell<f64>,
    dominant_size: OnceCell<Option<f64>>,
}

impl<'a> Setup<'a> {
    /// `demand` is what a pencil's order should suit.
    pub fn new(options: &'a Options<'a>, monitor: &'a Monitor<'a>, demand: Demand) -> Flow<Self> {
        let original = &options.problem;
        // Slices rise from the lower end and F₂P works down from the upper, so mirror A to suit.
        let start = if options.method == Method::Auto { Side::Lower } else { Side::Upper };
        let (side, target) = wanted_side(options);
        let sign = if side.is_none_or(|side| side == start) { 1.0 } else { -1.0 };
        let ends = [options.interval.lower(), options.interval.upper()];
        let nearer = ends.into_iter().filter(|end| end.is_normal()).map(f64::abs).reduce(f64::min);
        let (scaling, problem) = Scaling::of(original, sign, nearer.unwrap_or(1.0))?;
        let problem = problem.for_solve(monitor.stop);
        let ends = ends.map(|end| end / scaling.unit);
        let ranking =
            if let Wanted::Ranked(_, ranking) = options.wanted { Some(ranking) } else { None };
        let is_buckling = original.shifted_solver().is_some()
            && ranking.is_some_and(|ranking| matches!(ranking.spectral, Spectral::Buckling(_)));
        let priority = match (ranking, target) {
            (Some(ranking), _) => Priority::Ranked(ranking.in_units(scaling.unit)),
            (_, Some(target)) => Priority::Nearest((target / scaling.unit).clamp(-1e300, 1e300)),
            _ => Priority::From(start),
        };
        let interval = Window { lower: ends[0].min(ends[1]), upper: ends[0].max(ends[1]) };
        let (sizes, mut metric) = (Sizes::of(&problem), Metric::assumed(&problem, is_buckling));
        let (suits_lobpcg, nodes) =
            lobpcg::suits(options, &problem, &scaling, &sizes, (interval, priority));
        let (mut factorizer, mut least_direct) = (None, 0.0);
        if let (Some(matrix), Some(mass), Some(original), false) =
            (problem.csr(), problem.mass(), original.mass(), problem.is_implicit())
        {
            let rival = if suits_lobpcg { lobpcg::rival(options, &problem) } else { f64::INFINITY };
            let mut order = LazyFactorizer::new(&problem, monitor, demand, rival)?;
            metric = Metric::of(original, (matrix, mass), (&problem, &sizes), &mut order)?;
            (factorizer, least_direct) = (order.made, order.least);
        }
        let (norm, noise) = (
            Cell::new((2.0 * problem.scale()).max(if problem.has_mass() {
                0.0
            } else {
                sizes.stiffest
            })),
            Cell::new(problem.noise()),
        );
        let mut setup = Self {
            options,
            monitor,
            problem,
            scaling,
            sizes,
            metric,
            factorizer,
            suits_lobpcg,
            least_direct,
            nodes,
            interval,
            priority,
            constraints: None,
            norm,
            noise,
            dominant_size: OnceCell::new(),
        };
        if let Some(given) = &options.constraints {
            let mut vectors = setup.import(given.clone());
            independent(&mut vectors, setup.inner_product(), options.seed)?;
            setup.constraints = Some(Orthonormal::new(vectors, setup.inner_product()));
        }
        Ok(setup)
    }

    /// μ = ‖A‖_F/√n. Two vectors may show too little of an operator, but its norm is a floor.
    pub fn mean_row(&self) -> f64 {
        let floor = if self.problem.csr().is_some() {
            0.0
        } else {
            self.norm.get() / (self.problem.dim() as f64).sqrt().max(2.0)
        };
        self.problem.scale().max(floor)
    }

    /// About the own scale of a pair with this `value`, before its vector is known.
    pub fn likely_scale(&self, value: f64) -> f64 {
        let stiffness = if self.problem.csr().is_some() {
            self.sizes.soft.max(value.abs())
        } else {
            self.norm.get() / self.sizes.mass_scale
        };
        stiffness + value.abs()
    }

    /// The point that the pairs are ranked around, if there is one.
    pub fn target(&self) -> Option<f64> {
        match self.priority {
            Priority::From(_) => None,
            Priority::Nearest(target) => Some(target),
            Priority::Ranked(ranking) => ranking.shifted().map(|shifted| shifted.0),
        }
    }

    /// The indices of ascending `values` with their bounds, the most wanted first.
    pub fn order(&self, values: &[(f64, f64)]) -> Vec<usize> {
        let mut order = Vec::from_iter(0..values.len());
        match self.priority {
            Priority::From(Side::Lower) => {}
            Priority::From(Side::Upper) => order.reverse(),
            Priority::Nearest(target) => {
                // A stable sort keeps each side in order, where rounding makes their distances equal.
                order[..values.partition_point(|value| value.0 < target)].reverse();
                order.sort_by(|&i, &j| {
                    (values[i].0 - target).abs().total_cmp(&(values[j].0 - target).abs())
                });
            }
            Priority::Ranked(ranking) => order = ranking.order(values),
        }
        order
    }

    /// Where an eigenvalue would belong in the answer, if the `wanted` values, in order, were
    /// each moved back by their `slack`.
    pub fn region(&self, wanted: &[f64], slack: impl Fn(f64) -> f64) -> Vec<Window> {
        let windows = match (wanted.get(self.options.most() - 1), self.priority) {
            (None, _) => vec![Window::ALL],
            (Some(_), Priority::Ranked(ranking)) => {
                let ranges =
                    ranking.before(wanted, slack).into_iter().filter(|range| !range.is_empty());
                ranges
                    .flat_map(|range| ranking.legs((range, Side::Lower)))
                    .map(|leg| leg.0)
                    .collect()
            }
            (Some(&last), _) => vec![self.up_to(last, slack(last))],
        };
        windows
            .into_iter()
            .map(|window| window.within(self.search_window()))
            .filter(|window| !window.is_empty())
            .collect()
    }

    /// The least scale that an eigenvalue near `x` can have.
    pub fn least_scale(&self, x: f64) -> f64 {
        self.sizes.softest.max(x.abs().min(f64::MAX))
    }

    /// Whether some rows are too stiff for products to find the wanted eigenvalues.
    pub fn is_stiff(&self) -> bool {
        let is_stiff_beside = |size: f64| self.sizes.stiffest > STIFF * size;
        is_stiff_beside(self.sizes.soft.max(self.interval.least_magnitude()))
            && self.dominant_size().is_none_or(is_stiff_beside)
    }

    /// About how many shifts the wanted eigenvalues need if they may decay through the rows' scales: one
    /// for every two decades.
    pub fn wanted_scales(&self) -> f64 {
        let Sizes { soft, stiffest, .. } = self.sizes;
        let may_decay =
            stiffest > STIFF * soft && self.dominant_size().is_some() && !self.is_stiff();
        let scales = if may_decay { ((stiffest / soft).log10() / 2.0).ceil() } else { 1.0 };
        scales.min(self.options.most() as f64)
    }

    /// About the least size of the k wanted eigenvalues, if they are taken from the outside of the
    /// spectrum towards zero. The k-th diagonal entry, in that order, stands for the last.
    pub fn dominant_size(&self) -> Option<f64> {
        *self.dominant_size.get_or_init(|| {
            let is_inward =
                self.priority == Priority::From(Side::Lower) && self.metric.is_definite();
            let diagonal = self.problem.csr().filter(|_| is_inward)?.diagonal();
            let mass = |i: usize| self.sizes.mass.as_ref().map_or(1.0, |mass| mass[i]);
            let quotients = diagonal.iter().enumerate().map(|(i, entry)| entry / mass(i));
            let mut negative =
                Vec::from_iter(quotients.filter(|&x| x < 0.0 && self.interval.contains(x)));
            let last = self.options.most() - 1;
            (last < negative.len())
                .then(|| -*negative.select_nth_unstable_by(last, f64::total_cmp).1)
        })
    }

    pub fn margin(&self, x: f64) -> f64 {
        MARGIN * self.least_scale(x)
    }

    /// The interval, widened to take in the eigenvalues on its boundary.
    pub fn search_window(&self) -> Window {
        let Window { lower, upper } = self.interval;
        Window { lower: lower - self.margin(lower), upper: upper + self.margin(upper) }
    }

    /// How many eigenvalues the empty rows of A put on that end of an open interval.
    pub fn empty_rows_on(&self, side: Side) -> usize {
        let is_on_zero = !self.options.closed && self.interval.end(side).abs() <= self.margin(0.0);
        if is_on_zero { self.sizes.empty } else { 0 }
    }

    /// The points that come before `value`, or less than `slack` after it.
    pub fn up_to(&self, value: f64, slack: f64) -> Window {
        match self.priority {
            Priority::From(side) => {
                Window::ALL.with_end(side.opposite(), value - side.sign() * slack)
            }
            Priority::Nearest(target) => {
                let side = if value < target { Side::Lower } else { Side::Upper };
                let end = value + side.sign() * slack;
                Window::ALL.with_end(side, end).with_end(side.opposite(), target + (target - end))
            }
            Priority::Ranked(_) => Window::ALL,
        }
    }

    pub fn inner_product(&self) -> Option<&dyn InnerProduct> {
        self.metric.matrix.as_ref().map(|matrix| matrix as _)
    }

    /// The inner product's matrix times `x`.
    pub fn weighted<'x>(&self, x: &'x Block) -> Cow<'x, Block> {
        self.metric.matrix.as_ref().map_or(Cow::Borrowed(x), |matrix| Cow::Owned(matrix.times(x)))
    }

    /// B·x.
    pub fn mass_times<'x>(&self, x: &'x Block) -> Cow<'x, Block> {
        self.problem.pencil().1.map_or(Cow::Borrowed(x), |mass| Cow::Owned(mass.times(x)))
    }

    /// Where Lanczos works.
    pub fn space(&self) -> Space<'_> {
        let has_mass =
            || self.sizes.mass.iter().flatten().map(|&size| f64::from(size > 0.0)).collect();
        let support = matches!(self.metric.pencil, Pencil::Semidefinite { .. }).then(has_mass);
        Space { inner_product: self.inner_product(), dim: self.metric.dim, support }
    }

    /// So many random vectors, in panels no wider than they need.
    pub fn random(&self, width: usize) -> Block {
        let like = self.problem.zero_block(0, self.problem.layout().for_width(width));
        self.space().random(&like, width, self.monitor.fresh_seed())
    }

    /// The user's vectors as the setup's, up to a common factor.
    pub fn import(&self, mut vectors: Block) -> Block {
        if let Some(rows) = &self.scaling.rows {
            vectors.scale_rows(&Vec::from_iter(rows.iter().map(|row| row.recip())));
        }
        vectors.with_simd(self.problem.simd())
    }

    /// The setup's eigenvalue as the user's.
    pub fn export(&self, value: f64) -> Result<f64> {
        Some(value * self.scaling.unit).filter(|value| value.is_finite()).ok_or(OUT_OF_RANGE)
    }

    /// The vectors that a search may hold beside the `answers` and `other_bytes`: at least `least`.
    pub fn room(&self, answers: usize, least: usize, other_bytes: u64) -> Result<usize> {
        let vectors = answers.saturating_add(least.min(2 * self.problem.dim()));
        let spare = self.monitor.spare_bytes(self.bytes(vectors).saturating_add(other_bytes))?;
        Ok((spare / self.bytes(1)).min(1 << 30) as usize + least)
    }

    /// Counts so many products with a block of this `width`.
    pub fn tally_products(&self, width: usize, times: usize) {
        let seconds = cost::products(&self.problem, width, times);
        self.monitor.tally(seconds, |work| work.products += (width * times) as u64);
    }

    /// The vectors that the memory limit allows.
    pub fn most_vectors(&self) -> f64 {
        (self.options.memory_limit / self.bytes(1)) as f64
    }

    /// Bytes in this many vectors.
    pub fn bytes(&self, vectors: usize) -> u64 {
        ((8 * self.problem.layout().parts() * self.problem.dim()) as u64)
            .saturating_mul(vectors as u64)
    }
}

/// Makes the user's constraints orthonormal, unless they are dependent.
pub fn independent(
    vectors: &mut Block,
    metric: Option<&dyn InnerProduct>,
    seed: u64,
) -> Result<()> {
    /// Stretched by more, a direction is mostly rounding.
    const DEPENDENT: f64 = 1e7;
    vectors.normalize_range();
    let stretch = vectors.orthonormalize_in(metric, seed)?;
    require(stretch < DEPENDENT, "the vectors to stay orthogonal to", "must be independent")
}

/// The end of the interval that the wanted pairs start from, or else their target.
fn wanted_side(options: &Options<'_>) -> (Option<Side>, Option<f64>) {
    match options.wanted {
        Wanted::Smallest(_) => (Some(Side::Lower), None),
        Wanted::Largest(_) => (Some(Side::Upper), None),
        Wanted::Nearest(_, target) => {
            let standard = options.problem.csr().filter(|_| !options.problem.has_mass());
            let discs = standard.map_or((f64::NEG_INFINITY, f64::INFINITY), |csr| csr.discs(-1.0));
            if target <= options.interval.lower().max(discs.0) {
                (Some(Side::Lower), None)
            } else if target >= options.interval.upper().min(discs.1) {
                (Some(Side::Upper), None)
            } else {
                (None, Some(target))
            }
        }
        Wanted::All | Wanted::Ranked(..) => (None, None),
    }
}
