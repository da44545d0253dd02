//! Smoothed-aggregation multigrid: an approximate inverse, made from the matrix alone.
//!
//! The levels are built in double precision. The V-cycle runs in single precision, a panel at a time,
//! on matrices that are scaled to a unit diagonal.

mod accumulator;
mod aggregation;
mod candidates;
mod coarsening;
mod nodes;
#[cfg(test)]
mod tests;

use faer::Mat;

use candidates::Candidates;
pub use coarsening::WIDEST as MOST_NEAR_NULL;
use coarsening::{Grid, NULL_SIZE, Transfer};
pub use nodes::Nodes;

use crate::block::Layout;
use crate::kernel::product::Step;
use crate::problem::Csr;
use crate::scalar::{Number, with_number};
use crate::single::{Matrix, Panel};
use crate::stop::Stop;
use crate::tridiagonal::extreme_eigenvalues;
use crate::{Block, Result, dense, random};

/// A level of so many unknowns is inverted densely.
const COARSEST: usize = 300;

/// An eigenvalue of that level below this is a null vector's rounding.
const NULL_EIGENVALUE: f64 = 1e-11;

/// The Chebyshev polynomial that smooths before and after each coarse correction has degree 2 up to
/// this spectral radius. Elasticity and flat elements have a larger one, and get degree 3.
const LOW_RADIUS: f64 = 2.6;

/// Lanczos steps that estimate a spectral radius, and the factor that makes it an upper bound.
const RADIUS_STEPS: usize = 10;
const RADIUS_SAFETY: f64 = 1.08;

/// What the coarse levels should represent.
pub struct CoarseSpace<'a> {
    pub nodes: &'a Nodes,
    /// Up to [`MOST_NEAR_NULL`] vectors of next to no energy.
    pub near_null: &'a Block,
    /// Approximations to the lowest eigenvectors, scaled by their importance.
    pub modes: Option<&'a Block>,
}

pub struct Multigrid {
    /// They give the matrix a unit diagonal.
    scales: Vec<f64>,
    levels: Vec<Level>,
    coarsest_inverse: Matrix,
    /// For each level, the coarsest too.
    vectors: Vec<Vectors>,
}

struct Level {
    matrix: Matrix,
    /// An upper bound on its eigenvalues.
    radius: f64,
    transfer: Transfer,
}

struct Vectors {
    right_side: Panel,
    solution: Panel,
    spare: Panel,
}

impl Multigrid {
    /// For a `matrix` that should be positive semidefinite, and blocks of this `layout`.
    pub fn new(
        matrix: Csr,
        space: CoarseSpace<'_>,
        layout: Layout,
        stop: Stop<'_>,
    ) -> Result<Self> {
        with_number!(layout.complex, T => Self::build::<T>(matrix, space, layout, stop))
    }

    fn build<T: Number>(
        matrix: Csr,
        space: CoarseSpace<'_>,
        layout: Layout,
        stop: Stop<'_>,
    ) -> Result<Self> {
        let (exact, mut vectors) = (space.near_null.ncols(), space.near_null.clone());
        // Three translations lack three rotations, and a constant lacks a gradient.
        let further =
            space.modes.map_or(0, |modes| modes.ncols().min(exact + 1).min(MOST_NEAR_NULL - exact));
        space.modes.into_iter().for_each(|modes| vectors.append(modes.clone()));
        let candidates = Candidates { vectors: vectors.to_matrix::<T>(), exact, further };
        drop(vectors);
        let scales = unit_scales(&matrix);
        let mut grid =
            Grid { matrix, scales: scales.clone(), node_of: space.nodes.of.clone(), candidates };
        let mut levels = Vec::new();
        while grid.matrix.dim() > COARSEST {
            let Grid { matrix, scales, .. } = &grid;
            let scaled =
                |i: usize| matrix.row_entries(i).map(move |(j, x)| (j, x * scales[i] * scales[j]));
            let length = |i: usize| matrix.row_columns(i).len();
            let mut matrix = Matrix::from_rows(matrix.dim(), matrix.is_complex(), length, scaled);
            if levels.is_empty() {
                matrix.share_pattern(&grid.matrix);
            }
            let radius = spectral_radius(&matrix, layout);
            let transfer;
            (grid, transfer) = grid.coarsen(radius, layout, stop)?;
            levels.push(Level { matrix, radius: RADIUS_SAFETY * radius, transfer });
        }
        let coarsest_inverse = dense_inverse(&grid, layout.complex)?;
        let matrices = levels.iter().map(|level| &level.matrix).chain([&coarsest_inverse]);
        let vectors = matrices.map(|matrix| {
            let [right_side, solution, spare] =
                [(); 3].map(|()| Panel::zeros(matrix.nrows(), layout));
            Vectors { right_side, solution, spare }
        });
        Ok(Self { scales, vectors: vectors.collect(), levels, coarsest_inverse })
    }

    /// The entries that one cycle multiplies by.
    pub fn cycle_entries(&self) -> usize {
        let of_level = |level: &Level| {
            2 * (level.degree() * level.matrix.entries() + level.transfer.restriction.entries())
        };
        self.levels.iter().map(of_level).sum::<usize>() + self.coarsest_inverse.entries()
    }

    /// Replaces each column of `block` by one cycle on it, divided by about its norm among the `sizes`.
    pub fn apply(&mut self, block: &mut Block, sizes: &[f64]) {
        let factors =
            Vec::from_iter(sizes.iter().map(|&size| dense::power_of_two_near(size).recip()));
        let factors = factors.chunks(block.layout().width());
        for (panel, factors) in block.panels_mut().iter_mut().zip(factors) {
            self.vectors[0].right_side.load(panel, &self.scales, factors);
            cycle(&self.levels, &self.coarsest_inverse, &mut self.vectors);
            self.vectors[0].solution.store(panel, &self.scales);
        }
    }
}

/// Sets the solution of the first level from its right side.
fn cycle(levels: &[Level], coarsest_inverse: &Matrix, vectors: &mut [Vectors]) {
    let Some((own, coarser)) = vectors.split_first_mut() else { return };
    let Some((level, levels)) = levels.split_first() else {
        let Vectors { right_side, solution, .. } = own;
        return coarsest_inverse.step(Step::PLAIN, right_side, right_side, solution);
    };
    level.smooth(own, true);
    let residual = Step { product: -1.0, source: 1.0, ..Step::default() };
    level.matrix.step(residual, &own.solution, &own.right_side, &mut own.spare);
    level.transfer.restriction.step(
        Step::PLAIN,
        &own.spare,
        &own.spare,
        &mut coarser[0].right_side,
    );
    cycle(levels, coarsest_inverse, coarser);
    let (add, correction) = (Step { output: 1.0, ..Step::PLAIN }, &coarser[0].solution);
    level.transfer.prolongation.step(add, correction, correction, &mut own.solution);
    level.smooth(own, false);
}

impl Level {
    fn degree(&self) -> usize {
        if self.radius <= LOW_RADIUS { 2 } else { 3 }
    }

    /// Chebyshev iteration of the fourth kind (Lottes), which needs no lower bound on what it damps.
    /// Step k is x ← x + α·(b − A·x) + β·(x − the x before).
    fn smooth(&self, Vectors { right_side, solution, spare }: &mut Vectors, from_zero: bool) {
        let weights = |k: usize| {
            let k = k as f64;
            let beta = ((2.0 * k - 1.0) / (2.0 * k + 3.0)).max(0.0);
            ((8.0 * k + 4.0) / (2.0 * k + 3.0) / self.radius, beta)
        };
        for k in usize::from(from_zero)..self.degree() {
            let (alpha, beta) = weights(k);
            let mut step =
                Step { product: -alpha, input: 1.0 + beta, output: -beta, source: alpha };
            // From zero, the first iterate is a multiple of b, and is never stored.
            let first = weights(0).0;
            if from_zero && k == 1 {
                step = Step {
                    product: first * step.product,
                    input: first * step.input + alpha,
                    ..Step::default()
                };
                self.matrix.step(step, right_side, right_side, solution);
                continue;
            } else if from_zero && k == 2 {
                step = Step { output: 0.0, source: alpha - beta * first, ..step };
            }
            self.matrix.step(step, solution, right_side, spare);
            std::mem::swap(solution, spare);
        }
    }
}

fn unit_scales(matrix: &Csr) -> Vec<f64> {
    let sizes = Vec::from_iter(matrix.diagonal().into_iter().map(f64::abs));
    let least = sizes.iter().copied().filter(|size| size.is_normal()).reduce(f64::min);
    sizes.iter().map(|size| size.max(NULL_SIZE * least.unwrap_or(1.0)).sqrt().recip()).collect()
}

/// From a short Lanczos run, which may fall a few per cent short.
fn spectral_radius(matrix: &Matrix, layout: Layout) -> f64 {
    let [mut previous, mut current] =
        [(); 2].map(|()| Panel::zeros(matrix.nrows(), layout.for_width(1)));
    let mut draw = random::normals(0);
    current.reals_mut().fill_with(|| draw() as f32);
    // The vectors are kept at their lengths, and the next step divides by them.
    let (mut lengths, mut entries) = ((1.0, current.dot(&current).sqrt()), Vec::new());
    while entries.len() < RADIUS_STEPS && lengths.1 > f64::from(f32::EPSILON).sqrt() {
        let step =
            Step { product: lengths.1.recip(), output: -lengths.1 / lengths.0, ..Step::default() };
        matrix.step(step, &current, &current, &mut previous);
        let alpha = previous.dot(&current) / lengths.1;
        previous.add_multiple(&current, -alpha / lengths.1);
        lengths = (lengths.1, previous.dot(&previous).sqrt());
        entries.push((alpha, lengths.1));
        std::mem::swap(&mut previous, &mut current);
    }
    // The diagonal has ones.
    extreme_eigenvalues(&entries).1.max(1.0)
}

/// The inverse of the scaled matrix, made positive definite. A null vector is magnified no more than
/// the lowest other one, which it would otherwise drown.
fn dense_inverse<T: Number>(
    Grid { matrix, scales, .. }: &Grid<T>,
    complex: bool,
) -> Result<Matrix> {
    let dim = matrix.dim();
    let whole: Mat<T> = matrix.dense_part(&Vec::from_iter(0..dim));
    let scaled = Mat::from_fn(dim, dim, |i, j| whole[(i, j)].times(scales[i] * scales[j]));
    let (values, vectors) = dense::eigen(scaled.as_ref())?;
    let sizes = values.iter().map(|value| value.abs());
    let least = sizes.filter(|&size| size > NULL_EIGENVALUE).fold(1.0, f64::min);
    let divided =
        Mat::from_fn(dim, dim, |i, j| vectors[(i, j)].times(values[j].abs().max(least).recip()));
    let inverse = &dense::product(divided.as_ref(), dense::adjoint(vectors.as_ref()).as_ref());
    Ok(Matrix::from_rows(
        dim,
        complex,
        |_| dim,
        |i| (0..dim).map(move |j| (j, inverse[(i, j)].to_complex())),
    ))
}
