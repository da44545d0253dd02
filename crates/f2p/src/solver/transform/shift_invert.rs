//! The transform (A − σB)⁻¹B.

use std::cell::{Cell, RefCell};

use f2p_linalg::dense;
use f2p_linalg::kernel::Panel;
use f2p_linalg::ldl::RealShift;

use crate::solver::accuracy::{ErrorBound, Pair, lanczos_precision, residuals, resolvent_errors};
use crate::solver::setup::STIFF;
use crate::solver::transform::Transform;
use crate::solver::{Counter, Flow, Halt, Setup, Shortfall, Stage, Window};
use crate::{Block, Error};

/// Where in the slice to put the shift: off center, since structured matrices have eigenvalues at
/// round places. The last few lie in a slice that is widened by the second number.
const PLACES: [(f64, f64); 7] = [
    (0.502_113_7, 1.0),
    (0.473_819_3, 1.0),
    (0.416_333_1, 1.0),
    (0.609_170_3, 1.0),
    (0.37, 4.0),
    (0.62, 6.0),
    (0.41, 100.0),
];

/// A shift this much nearer to one eigenvalue than to the slice's ends drowns the others in rounding.
const TOO_NEAR: f64 = 1e5;

/// Solves are refined when their backward error exceeds this share of the tolerance.
const UNREFINED_SHARE: f64 = 0.2;

/// Refinement cannot be relied on to repair a larger backward error.
const WORST_BACKWARD_ERROR: f64 = 1e-6;

pub struct ShiftInvert<'a> {
    setup: &'a Setup<'a>,
    factor: RealShift,
    scratch: RefCell<Panel>,
    shift: f64,
    /// The transform is multiplied by this, if θ would otherwise be out of range.
    unit: f64,
    /// The eigenvalues that have a relative gain of 1 or more. With an end at the shift, those on that
    /// side have none.
    pub window: Window,
    /// About the own scale of the eigenvalues near the shift.
    scale: f64,
    seconds: f64,
    refined: Cell<bool>,
    /// The images of the random vectors that checked the factor, until a search starts from them.
    images: Cell<Option<Block>>,
}

impl<'a> ShiftInvert<'a> {
    /// With a shift near the middle of `slice`. It gives up if no place there gives a sound factor.
    pub fn in_slice(counter: &mut Counter<'a>, slice: Window) -> Flow<Self> {
        let (dim, width) =
            (counter.setup.problem.dim() as f64, counter.setup.problem.layout().width());
        for (k, (place, widening)) in PLACES.into_iter().enumerate() {
            let window = if widening > 1.0 {
                Window::around(slice.at(0.5), widening * slice.width() / 2.0)
            } else {
                slice
            };
            let Some(transform) = Self::at(counter, window.at(place), window, width)? else {
                continue;
            };
            let images = transform.images.take();
            let squares =
                images.iter().flat_map(|images| images.dots(&counter.setup.weighted(images)));
            let largest = dense::largest(squares).sqrt();
            if largest / transform.unit * window.width() <= TOO_NEAR * dim.sqrt().min(30.0)
                || k >= 3
            {
                transform.images.set(images);
                return Ok(transform);
            }
        }
        counter.check_regular()?;
        Err(Halt::GaveUp(Shortfall::Precision))
    }

    /// Factors at `shift`, and checks the factor on so many random vectors.
    pub fn at(
        counter: &mut Counter<'a>,
        shift: f64,
        window: Window,
        width: usize,
    ) -> Flow<Option<Self>> {
        let (setup, monitor) = (counter.setup, counter.setup.monitor);
        monitor.begin(Stage::Factoring)?;
        monitor.tally(counter.factorizer.seconds.0, |work| work.factorizations += 1);
        setup.problem.workspace().release();
        let factor = match counter.factorizer.symbolic.factor_real(shift, monitor.limits()) {
            Err(Error::Breakdown { .. }) => return Ok(None),
            factor => factor?,
        };
        if counter.record(shift, factor.inertia()).is_none() {
            return Ok(None);
        }
        let span = window.width().min(setup.least_scale(shift));
        let mut transform = Self {
            setup,
            factor,
            scratch: RefCell::new(Panel::zeros(0)),
            shift,
            unit: if (1e-30..1e30).contains(&span) { 1.0 } else { dense::power_of_two_near(span) },
            window,
            scale: 0.0,
            seconds: counter.factorizer.seconds.1,
            refined: Cell::new(false),
            images: Cell::new(None),
        };
        let random = setup.random(width);
        let image = transform.apply(&random)?;
        let mut defect = residuals(setup, &vec![shift; width], &image);
        defect.add_multiple(&setup.mass_times(&random), -transform.unit);

        // Each row is judged on its own size.
        let (roots, mass) = (setup.sizes.roots.as_deref().unwrap_or_default(), |i: usize| {
            setup.sizes.mass.as_ref().map_or(1.0, |mass| mass[i])
        });
        let mut sizes = Vec::from_iter(
            roots.iter().enumerate().map(|(i, root)| (root * root + shift.abs() * mass(i)).sqrt()),
        );
        let energies = image.weighted_norms(Some(&sizes));
        sizes.iter_mut().for_each(|size| *size = size.recip().min(f64::MAX));
        let errors = defect.weighted_norms(Some(&sizes));
        let backward_error =
            dense::largest(errors.iter().zip(&energies).map(|(error, energy)| error / energy));
        let scales = energies
            .iter()
            .zip(image.dots(&setup.mass_times(&image)))
            .map(|(energy, mass)| (energy / mass.abs().sqrt()).powi(2));
        transform.scale = scales.fold(setup.sizes.stiffest + shift.abs(), f64::min);
        transform.refined.set(backward_error > UNREFINED_SHARE * setup.options.tolerance);
        let is_sound = backward_error <= WORST_BACKWARD_ERROR && image.is_finite();
        transform.images.set(Some(image));
        Ok(is_sound.then_some(transform))
    }

    fn solve(&self, block: &Block) -> Block {
        let columns = block.ncols();
        self.setup
            .monitor
            .tally(columns as f64 * self.seconds, |work| work.solves += columns as u64);
        self.factor.solve(block, &mut self.scratch.borrow_mut())
    }

    /// `factor`·(A − σB)⁻¹·b, refined if need be.
    fn solve_scaled(&self, b: &Block, factor: f64) -> Block {
        let mut solution = self.solve(b);
        if self.refined.get() {
            let mut defect = residuals(self.setup, &vec![self.shift; b.ncols()], &solution);
            defect.add_multiple(b, -1.0);
            solution.add_multiple(&self.solve(&defect), -1.0);
        }
        if factor != 1.0 {
            solution.scale_columns(&vec![factor; b.ncols()]);
        }
        solution
    }
}

impl ErrorBound for ShiftInvert<'_> {
    fn errors(&self, pairs: &[Pair], residuals: &Block) -> Vec<f64> {
        resolvent_errors(
            self.setup,
            self.shift,
            pairs,
            &self.solve(residuals),
            &vec![0.0; pairs.len()],
        )
    }
}

impl Transform for ShiftInvert<'_> {
    fn apply(&self, x: &Block) -> Flow<Block> {
        Ok(self.solve_scaled(&self.setup.mass_times(x), self.unit))
    }

    fn gain(&self, value: f64) -> f64 {
        self.unit / (value - self.shift)
    }

    fn value(&self, theta: f64) -> f64 {
        self.shift + self.unit / theta
    }

    /// A start of images has nothing in the stiff rows.
    fn start(&self, random: &dyn Fn() -> Block, guided: bool) -> Flow<Block> {
        self.images.take().filter(|_| !guided).map_or_else(|| self.apply(&random()), Ok)
    }

    fn relative_gain(&self, theta: f64) -> f64 {
        theta / self.unit
            * (if theta > 0.0 { self.window.upper } else { self.window.lower } - self.shift)
    }

    fn precision(&self, theta: f64) -> (f64, f64) {
        // The pair's residual in A is about its residual in F, relative, times |λ − σ|.
        let distance = (self.unit / theta).abs();
        let span = (self.window.width() / 1.2).min(4.0 * distance);
        // Rounding in a solve moves λ by ε times its scale, and so θ by θ² times that.
        let noise = 8.0 * f64::EPSILON * self.scale / distance;
        (lanczos_precision(self.setup, (self.scale, self.value(theta)), span), noise.min(1e-3))
    }

    /// Inverse iteration, which shrinks what lies in the stiff rows. Where rows are scaled, a step
    /// with A in place of B first shrinks what lies in the heavy ones.
    fn polish(&self, mut vectors: Block) -> Flow<Block> {
        let is_far_from_zero = self.window.least_magnitude() > 1e-3 * self.shift.abs();
        if self.setup.scaling.rows.is_some()
            && is_far_from_zero
            && self.shift.abs() > 100.0 * self.setup.sizes.softest
        {
            vectors = self.apply(&vectors)?;
            vectors.normalize_range();
            vectors = self.solve_scaled(&self.setup.problem.times(&vectors), 1.0);
        }
        self.apply(&vectors)
    }

    fn seconds(&self) -> f64 {
        self.seconds * if self.refined.get() { 2.0 } else { 1.0 }
    }

    fn needs_polish(&self) -> bool {
        !self.setup.metric.is_definite() || self.setup.sizes.stiffest > STIFF * self.scale
    }

    fn refine_solves(&self) {
        self.refined.set(true);
    }

    fn error_bound(&self) -> Option<&dyn ErrorBound> {
        Some(self)
    }
}
