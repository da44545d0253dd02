//! The transform (A − σB)⁻¹B, by the user's own solver.

use std::cell::Cell;

use f2p_linalg::problem::Applied;
use f2p_linalg::{cost, dense};
use faer::Mat;
use num_complex::Complex64;

use super::Transform;
use crate::Block;
use crate::solver::accuracy::{ErrorBound, Pair, lanczos_residual, resolvent_errors};
use crate::solver::{Flow, Setup};

/// A solve is priced as so many products.
const SOLVE_PRODUCTS: f64 = 4.0;

pub struct UserInverse<'a> {
    setup: &'a Setup<'a>,
    shift: f64,
    solver: &'a Applied<'a>,
    /// For the constraints C = BY, this is Z(CᴴZ)⁻¹ with Z = (A − σB)⁻¹C. It turns a solve into one
    /// within their complement.
    correction: Option<Block>,
    /// The image of the random vector that checked the solver, until a search starts from it.
    image: Cell<Option<Block>>,
}

impl<'a> UserInverse<'a> {
    pub fn new(setup: &'a Setup<'a>, (shift, solver): &'a (f64, Applied<'a>)) -> Flow<Self> {
        let mut transform =
            Self { setup, shift: *shift, solver, correction: None, image: Cell::new(None) };
        let b = setup.mass_times(&setup.random(1)).into_owned();
        let (what, image) =
            ("the shifted solver is not the inverse of A − σB", transform.solve(&b));
        let error = setup.problem.check_inverse(what, [1.0, -shift], &image, &b)?;
        setup.noise.set(setup.noise.get().max(error));
        let Some(constraints) = &setup.constraints else {
            return Ok(Self { image: Cell::new(Some(image)), ..transform });
        };
        let mut images = transform.solve(constraints.weighted());
        let (values, vectors) =
            dense::eigen(constraints.weighted().symmetric_gram::<Complex64>(&images).as_ref())?;
        let divided = Mat::from_fn(values.len(), values.len(), |i, j| vectors[(i, j)] / values[j]);
        images.transform(
            dense::product(divided.as_ref(), dense::adjoint(vectors.as_ref()).as_ref()).as_ref(),
        );
        transform.correction = Some(images);
        Ok(transform)
    }

    fn solve(&self, b: &Block) -> Block {
        self.setup
            .monitor
            .tally(b.ncols() as f64 * self.seconds(), |work| work.solves += b.ncols() as u64);
        let mut x = self.solver.times(b);
        if let Some((correction, constraints)) =
            self.correction.as_ref().zip(self.setup.constraints.as_ref())
        {
            let violations: Mat<Complex64> =
                constraints.weighted().project(correction.all_panels(), &x);
            x.add_product(correction, 0, violations.as_ref(), -1.0);
        }
        x
    }
}

impl Transform for UserInverse<'_> {
    fn apply(&self, x: &Block) -> Flow<Block> {
        Ok(self.solve(&self.setup.mass_times(x)))
    }

    fn apply_weighted(&self, x: &Block, weighted: &Block) -> Flow<Block> {
        if self.setup.metric.is_indefinite() { self.apply(x) } else { Ok(self.solve(weighted)) }
    }

    fn gain(&self, value: f64) -> f64 {
        (value - self.shift).recip()
    }

    fn value(&self, theta: f64) -> f64 {
        self.shift + theta.recip()
    }

    /// The pair's residual in A is its residual in F, relative, times |λ − σ|.
    fn precision(&self, theta: f64) -> (f64, f64) {
        let value = self.value(theta);
        (lanczos_residual(self.setup, self.setup.likely_scale(value), value) * theta.abs(), 0.0)
    }

    fn seconds(&self) -> f64 {
        SOLVE_PRODUCTS * cost::product(&self.setup.problem)
    }

    fn start(&self, random: &dyn Fn() -> Block, guided: bool) -> Flow<Block> {
        Ok(self.image.take().filter(|_| !guided).unwrap_or_else(random))
    }

    fn needs_polish(&self) -> bool {
        true
    }

    fn error_bound(&self) -> Option<&dyn ErrorBound> {
        Some(self)
    }
}

impl ErrorBound for UserInverse<'_> {
    fn errors(&self, pairs: &[Pair], residuals: &Block) -> Vec<f64> {
        let (setup, mut images) = (self.setup, self.solve(residuals));
        let errors = resolvent_errors(setup, self.shift, pairs, &images, &vec![0.0; pairs.len()]);
        let is_enough = |(pair, error): (&Pair, &f64)| *error <= pair.allowed_error(setup);
        if setup.metric.is_indefinite() || pairs.iter().zip(&errors).all(is_enough) {
            return errors;
        }
        // An eigenvalue beside the shift magnifies one direction, so that is measured apart.
        let squares = images.dots(&setup.mass_times(&images));
        images.scale_columns(&Vec::from_iter(squares.iter().map(|square| square.sqrt().recip())));
        let (along, mut rest) = (images.dots(residuals), residuals.clone());
        rest.add_scaled(&setup.mass_times(&images), &Vec::from_iter(along.iter().map(|x| -x)));
        let split = resolvent_errors(setup, self.shift, pairs, &self.solve(&rest), &along);
        errors.into_iter().zip(split).map(|(error, split)| error.min(split)).collect()
    }
}
