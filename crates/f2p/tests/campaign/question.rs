//! What the solver is asked, and with which options.

use f2p::engine::EngineKind;
use f2p::{Interval, Method};

use crate::options::{Aid, Form, Limit, Start};
use crate::oracle::Eigenvalue;
use crate::random::Random;
use crate::sample::{Mass, Sample};
use crate::size::{Size, affordable_pairs};

/// An interval with two finite ends usually holds no more eigenvalues than this.
const MOST_INSIDE: usize = 40;

/// A question for a number of pairs usually asks for no more than this.
const MOST_FEW: usize = 20;

/// From this order on, a few pairs have routes of their own, and all would take too long.
const LARGE: usize = 100;

/// Up to this order a matrix may come as an array, or with a user's solver, which is dense.
const MOST_DENSE: usize = 1200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ask {
    All,
    Smallest(usize),
    Largest(usize),
    Nearest(usize, f64),
    LargestMagnitude(usize),
    Count,
    Density(usize),
    Split(usize),
}

impl Ask {
    /// The number of pairs, if it asks for a few.
    pub fn most(self) -> Option<usize> {
        match self {
            Self::Smallest(k)
            | Self::Largest(k)
            | Self::Nearest(k, _)
            | Self::LargestMagnitude(k) => Some(k),
            _ => None,
        }
    }

    pub fn with_most(self, k: usize) -> Self {
        match self {
            Self::Smallest(_) => Self::Smallest(k),
            Self::Largest(_) => Self::Largest(k),
            Self::Nearest(_, target) => Self::Nearest(k, target),
            Self::LargestMagnitude(_) => Self::LargestMagnitude(k),
            other => other,
        }
    }

    fn random(random: &mut Random, sample: &Sample, is_wide: bool) -> Self {
        let (n, spectrum) = (sample.order(), &sample.spectrum);
        let (least, most) = if is_wide { (MOST_FEW, affordable_pairs(n)) } else { (1, MOST_FEW) };
        let (k, parts) = (random.size(least, most.min(n + 1)), random.size(1, 12));
        let gap = random.index(spectrum.len() + 1);
        let target = match random.chance(0.1) {
            // Two are equally near.
            true => random.pick(spectrum).rounded().midpoint(random.pick(spectrum).rounded()),
            false => point_near_gap(random, spectrum, gap),
        };
        let few = if n < LARGE { 1 } else { 4 };
        random.weighted(&[
            (20, Self::All),
            (8 * few, Self::Smallest(k)),
            (5 * few, Self::Largest(k)),
            (5 * few, Self::Nearest(k, target)),
            (4 * few, Self::LargestMagnitude(k)),
            (8, Self::Count),
            (3, Self::Density(parts)),
            (1, Self::Split(parts)),
        ])
    }
}

#[derive(Clone, Copy)]
enum Route {
    Engine(EngineKind),
    Array,
    Operators,
    Paper,
}

#[derive(Clone, Debug)]
pub struct Question {
    pub ask: Ask,
    pub interval: Interval,
    pub closed: bool,
    pub tolerance: f64,
    pub certify: bool,
    pub method: Method,
    pub engine: EngineKind,
    pub form: Form,
    pub start: Start,
    pub checks_for_misses: bool,
    pub limit: Option<Limit>,
    pub seed: u64,
}

impl Question {
    /// Every pair in the interval, with the default options.
    pub fn all(interval: Interval) -> Self {
        Self {
            ask: Ask::All,
            interval,
            closed: false,
            tolerance: 1e-12,
            certify: false,
            method: Method::Auto,
            engine: EngineKind::Auto,
            form: Form::Sparse,
            start: Start::Cold,
            checks_for_misses: true,
            limit: None,
            seed: 0,
        }
    }

    pub fn random(random: &mut Random, sample: &Sample, size: Size) -> Self {
        let is_wide = size == Size::Medium && random.chance(0.15);
        let most_inside = if is_wide { affordable_pairs(sample.order()) } else { MOST_INSIDE };
        let ask = Ask::random(random, sample, is_wide);
        let mut question = Self::all(interval(random, sample, ask, most_inside));
        question.ask = ask;
        question.closed = random.chance(0.25);
        question.certify = random.chance(0.15);
        question.seed = random.index(1000) as u64;
        if question.wants_pairs() {
            question.tolerance = random.weighted(&[(16, 1e-12), (1, 1e-13), (2, 1e-9), (1, 1e-6)]);
            question.start = random.weighted(&[
                (40, Start::Cold),
                (1, Start::Coordinates),
                (3, Start::Nearby),
                (3, Start::AllButOne),
                (2, Start::Elsewhere),
            ]);
            question.checks_for_misses = random.chance(0.95);
        }
        question.choose_route(random, sample, size);
        if question.limit.is_none() && random.chance(0.06) {
            let bytes = match size {
                Size::Small => random.decades(3.0, 6.5),
                Size::Medium => random.decades(5.5, 8.5),
            };
            let limits = [Limit::Iterations(random.size(1, 8)), Limit::Memory(bytes as u64)];
            question.limit = Some(random.pick(&limits));
        }
        question
    }

    /// Left to itself, the solver takes a small matrix as dense, so its other routes are often forced.
    fn choose_route(&mut self, random: &mut Random, sample: &Sample, size: Size) {
        let (is_standard, is_large) = (sample.pencil.mass.is_none(), sample.order() >= LARGE);
        let suits_paper =
            self.wants_pairs() && !sample.is_complex && !matches!(self.ask, Ask::Nearest(..));
        let [automatic, direct, dense, products, preconditioned, array, operators, paper] =
            match size {
                Size::Small if is_large => [10, 10, 2, 7, 7, 2, 10, 6],
                Size::Small => [14, 14, 2, 4, 4, 2, 5, 6],
                Size::Medium => [30, 2, 0, 1, 5, 3, 7, 0],
            };
        let only_if = |is_possible: bool, weight: usize| if is_possible { weight } else { 0 };
        match random.weighted(&[
            (automatic, Route::Engine(EngineKind::Auto)),
            (direct, Route::Engine(EngineKind::Direct)),
            (dense, Route::Engine(EngineKind::Dense)),
            (only_if(is_standard, products), Route::Engine(EngineKind::Chebyshev)),
            (only_if(self.wants_pairs(), products), Route::Engine(EngineKind::Lanczos)),
            (only_if(self.wants_pairs(), preconditioned), Route::Engine(EngineKind::Lobpcg)),
            (only_if(sample.order() <= MOST_DENSE, array), Route::Array),
            (only_if(sample.has_plain_mass(), operators), Route::Operators),
            (only_if(is_standard && suits_paper, paper), Route::Paper),
        ]) {
            Route::Engine(engine) => self.engine = engine,
            Route::Array => self.form = Form::Array,
            Route::Operators => self.use_operators(random, sample),
            Route::Paper => self.use_paper(random, sample),
        }
    }

    fn use_operators(&mut self, random: &mut Random, sample: &Sample) {
        let rank = |point: f64| sample.spectrum.partition_point(|x| x.rounded() < point);
        let (first, end) = (rank(self.interval.lower()), rank(self.interval.upper()));
        let shift = match self.ask {
            Ask::Nearest(_, target) => target,
            Ask::Smallest(_) => point_near_gap(random, &sample.spectrum, first),
            Ask::All => point_near_gap(random, &sample.spectrum, first.midpoint(end)),
            _ => point_near_gap(random, &sample.spectrum, end),
        };
        let can_solve = usize::from(sample.pencil.order() <= MOST_DENSE);
        let with_inertia = Aid::ShiftedSolver { shift, has_inertia: true };
        let below_all = sample.spectrum[0].rounded() - 0.01 * sample.spectrum[0].scale;
        let aid = random.weighted(&[
            (3, Aid::None),
            (3 * can_solve * usize::from(sample.pencil.mass.is_some()), Aid::InverseMass),
            (can_solve, Aid::ShiftedSolver { shift, has_inertia: false }),
            (can_solve, with_inertia),
            (can_solve, Aid::Preconditioner { shift: below_all }),
        ]);
        self.form = Form::Operators(aid);
        self.certify &= aid == with_inertia;
    }

    fn use_paper(&mut self, random: &mut Random, sample: &Sample) {
        // One pass of Krylov solves cannot be stopped, and takes seconds on a badly scaled matrix.
        let scales = sample.spectrum.iter().map(|x| x.scale);
        let least = scales.clone().fold(self.interval.width(), f64::min);
        let suits_krylov = scales.fold(0.0, f64::max) <= 1e6 * least;
        self.method = random.pick(&[Method::F2p, Method::Feast2, Method::Feast]);
        self.engine = random.weighted(&[
            (4, EngineKind::Auto),
            (4, EngineKind::Direct),
            (2, EngineKind::Chebyshev),
            (1, EngineKind::Hybrid),
            (2 * usize::from(suits_krylov), EngineKind::Bicg),
            (4 * usize::from(sample.pencil.matrix.is_diagonal()), EngineKind::Diagonal),
        ]);
        if random.chance(0.3) {
            self.limit = Some(Limit::Subspace(random.size(1, sample.pencil.order().min(40))));
        }
    }

    pub fn wants_pairs(&self) -> bool {
        self.ask == Ask::All || self.ask.most().is_some()
    }

    /// Whether the solver may choose its own route, with nothing to hold it back.
    pub fn is_automatic(&self) -> bool {
        (self.method, self.engine) == (Method::Auto, EngineKind::Auto)
            && !self.is_matrix_free()
            && self.limit.is_none()
    }

    pub fn is_matrix_free(&self) -> bool {
        matches!(self.form, Form::Operators(_))
    }

    /// Whether it asks operators for what they are meant for: a few pairs at an end of an evenly
    /// scaled spectrum, or beside a shift at which the user's solver is not singular.
    pub fn suits_operators(&self, sample: &Sample) -> bool {
        let is_within_reach = match (self.form, self.ask) {
            (Form::Operators(Aid::ShiftedSolver { shift, .. }), Ask::Nearest(..)) => {
                sample.spectrum.iter().all(|x| x.value.minus(shift).abs() > 1e-14 * x.scale)
            }
            (Form::Operators(Aid::ShiftedSolver { .. }), _) | (_, Ask::Nearest(..)) => false,
            (form, ask) => matches!(form, Form::Operators(_)) && ask.most().is_some(),
        };
        let is_free = self.interval == Interval::ALL && self.limit.is_none();
        is_within_reach && is_free && sample.is_evenly_scaled()
    }

    /// The kind of question, for the tally.
    pub fn topic(&self) -> String {
        format!("{:?}", self.ask).split('(').next().unwrap().into()
    }

    pub fn route(&self) -> String {
        match (self.form, self.method, self.engine) {
            (Form::Array, ..) => "array".into(),
            (Form::Operators(Aid::None), ..) => "operators".into(),
            (Form::Operators(Aid::InverseMass), ..) => "operators, inverse mass".into(),
            (Form::Operators(Aid::Preconditioner { .. }), ..) => "operators, preconditioner".into(),
            (Form::Operators(Aid::ShiftedSolver { has_inertia, .. }), ..) => {
                if has_inertia { "operators, inertia" } else { "operators, solver" }.into()
            }
            (_, Method::Auto, EngineKind::Auto) if self.limit.is_some() => "auto, limited".into(),
            (_, Method::Auto, engine) => engine.to_string(),
            (_, method, _) => method.to_string(),
        }
    }
}

/// Around a run of eigenvalues, or in a gap.
fn interval(random: &mut Random, sample: &Sample, ask: Ask, most_inside: usize) -> Interval {
    let (spectrum, n) = (&sample.spectrum, sample.spectrum.len());
    let unbounded = match ask {
        Ask::All if n >= LARGE => 0.0,
        _ if ask.most().is_some() => random.pick(&[0.25, if n >= LARGE { 1.0 } else { 0.7 }]),
        _ => 0.25,
    };
    let farthest = match sample.mass {
        Mass::NearlySemidefinite => {
            spectrum.iter().fold(0.0, |most, x| x.rounded().abs().max(most))
        }
        _ => f64::INFINITY,
    };
    loop {
        let (least, most) = (most_inside / MOST_INSIDE, n.min(most_inside));
        let length = if random.chance(0.05) { 0 } else { random.size(least.min(most), most) };
        let first = if random.chance(0.3) { 0 } else { random.index(n - length + 1) };
        let ends = [(first, f64::NEG_INFINITY), (first + length, f64::INFINITY)];
        let [lower, upper] = ends.map(|(gap, infinity)| match random.chance(unbounded) {
            true => infinity,
            false => point_near_gap(random, spectrum, gap),
        });
        let [lower, upper] = [lower, upper].map(|end| end.clamp(-2.0 * farthest, 2.0 * farthest));
        if let Ok(interval) = Interval::new(lower.min(upper), upper.max(lower)) {
            return interval;
        }
    }
}

/// Between the eigenvalues `gap` − 1 and `gap`, or on or beside one of the two.
fn point_near_gap(random: &mut Random, spectrum: &[Eigenvalue], gap: usize) -> f64 {
    let neighbours = [gap.max(1) - 1, gap.min(spectrum.len() - 1)].map(|i| spectrum[i]);
    let near = random.pick(&neighbours);
    let value = if near.is_zero() { 0.0 } else { near.rounded() };
    let size = if near.scale > 0.0 { near.scale } else { 1.0 };
    let [below, above] = neighbours.map(|x| x.rounded());
    let share = random.uniform(0.1, 0.9);
    match random.index(10) {
        0 => value,
        1 => value + random.sign() * size * random.decades(-17.0, -13.0),
        2 => value + random.sign() * size * random.decades(-13.0, -4.0),
        3..6 if (gap == 0 || below < 0.0) && above > 0.0 => 0.0,
        _ if gap == 0 => above - share * size,
        _ if gap == spectrum.len() => below + share * size,
        // A gap of many decades is usually entered near its small end.
        3..8 if above.abs() > 10.0 * below.abs() => below + share * neighbours[0].scale,
        3..8 if below.abs() > 10.0 * above.abs() => above - share * neighbours[1].scale,
        _ => below + share * (above - below),
    }
}
