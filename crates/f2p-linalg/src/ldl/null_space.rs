//! Vectors that both matrices of a pencil send to zero.
//!
//! Such a vector z makes A − λB singular for every λ. Fixing one unknown i with zᵢ ≠ 0 at zero removes
//! it and changes no finite eigenvalue: a multiple of z brings any eigenvector to xᵢ = 0, and
//! equation i follows from the others.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::{Graph, Limits, Symbolic};
use crate::cost::Demand;
use crate::kernel::{Panel, WIDTH};
use crate::problem::{Csr, Scaling};
use crate::scalar::with_number;
use crate::{Block, Error, Problem, Result, dense};

/// A shift with no reason to be an eigenvalue, relative to the ratio of the matrices' norms.
const SHIFT: f64 = -0.6137;

/// Added to the equilibrated diagonal, so that the matrix can be factored. Each step of inverse
/// iteration then stretches the null vectors by its inverse.
const REGULARIZATION: f64 = 1e-10;

const STEPS: usize = 3;

/// A unit vector is null if both equilibrated matrices make it shorter than this.
const NULL: f64 = 1e-12;

/// A row that equilibration leaves smaller than this could be mistaken for a null vector.
const SMALLEST_ROW: f64 = 1e-8;

/// The pinned pencil must be this far from singular, or its null space was not clear-cut.
const MOST_SENSITIVITY: f64 = 1e-5;

/// A larger null space is a modelling error, and would take long to find.
const MOST_VECTORS: usize = 512;

/// The pencil with an empty row for each null vector that its matrices share, and their number.
pub fn pin_shared_null_vectors<'a>(
    problem: &Problem<'a>,
    limits: Limits<'_>,
) -> Result<(Problem<'a>, usize)> {
    // The units of the unknowns must not decide which vectors look null.
    let scaled = Scaling::of(problem, 1.0, f64::MAX)?.1;
    let (Some((matrix, mass)), Some(given)) =
        (scaled.csr().zip(scaled.mass()), problem.csr().zip(problem.mass()))
    else {
        return Err(Error::SingularPencil);
    };
    let shift = SHIFT * matrix.root_mean_square() / mass.root_mean_square();
    let rows = matrix.row_sizes().into_iter().zip(mass.row_sizes());
    let sizes = rows.map(|(a, b)| a + shift.abs() * b);
    let scales = Vec::from_iter(sizes.map(|size| size.sqrt().recip()));
    let [a, b] = [(matrix, 1.0), (mass, shift)]
        .map(|(csr, weight)| csr.map(|i, j, x| x * scales[i] * weight * scales[j]));
    let order = Demand::COUNTING.order(Graph::of(problem)?, f64::INFINITY)?;
    let analysed =
        |matrix: Csr| Arc::new(Symbolic::new(&problem.with_pencil(matrix, None), &order));
    if a.row_sizes().into_iter().zip(b.row_sizes()).any(|(a, b)| a + b < SMALLEST_ROW) {
        return Err(Error::SingularPencil);
    }
    let shifted = a.combined(1.0, &b, -1.0);
    let factor = analysed(shifted.clone()).factor_real(-REGULARIZATION, limits)?;

    let mut width = WIDTH;
    let null = loop {
        let mut block = problem.random_block(width.min(problem.dim()), 0);
        for _ in 0..STEPS {
            block = factor.solve(&block, &mut Panel::zeros(0));
            block.orthonormalize(0)?;
        }
        let null = null_part(block, [&a, &b])?;
        if null.ncols() < width {
            break null;
        } else if width >= MOST_VECTORS {
            return Err(Error::SingularPencil);
        }
        width *= 2;
    };

    let mut is_fixed = vec![false; problem.dim()];
    pivot_rows(null.to_matrix()).into_iter().for_each(|i| is_fixed[i] = true);
    let pinned = |csr: &Csr| {
        Csr::from_rows(csr.dim(), csr.entries(), |i, row| {
            let kept = csr.row_entries(i).filter(|&(j, _)| !is_fixed[i] && !is_fixed[j]);
            row.extend(kept.map(|(j, x)| (j as u32, x)));
        })
    };
    let springs =
        Csr::from_diagonal(&Vec::from_iter(is_fixed.iter().map(|&is_fixed| f64::from(is_fixed))));
    let rest = analysed(pinned(&shifted).combined(1.0, &springs, 1.0));
    if null.ncols() == 0 || rest.inertia(0.0, limits)?.sensitivity > MOST_SENSITIVITY {
        return Err(Error::SingularPencil);
    }
    Ok((problem.with_pencil(pinned(given.0), Some(pinned(given.1))), null.ncols()))
}

/// The directions in an orthonormal `block` that both matrices send to zero.
fn null_part(mut block: Block, matrices: [&Csr; 2]) -> Result<Block> {
    with_number!(block.layout().complex, T => {
        let [a, b] = matrices.map(|csr| csr.times(&block)).map(|image| image.symmetric_gram::<T>(&image));
        block.transform(dense::eigen((a + b).as_ref())?.1.as_ref());
    });
    let [a, b] = matrices.map(|csr| csr.times(&block).norms());
    Ok(block.select(&Vec::from_iter((0..block.ncols()).filter(|&j| a[j].max(b[j]) <= NULL))))
}

/// One row for each column, in which the columns are far from dependent: partial pivoting.
fn pivot_rows(mut vectors: Mat<Complex64>) -> Vec<usize> {
    let mut pivots = Vec::new();
    for j in 0..vectors.ncols() {
        let column = vectors.col(j).to_owned();
        let larger = |&a: &usize, &b: &usize| column[a].l1_norm().total_cmp(&column[b].l1_norm());
        let pivot = (0..vectors.nrows()).max_by(larger).unwrap_or(0);
        for later in j + 1..vectors.ncols() {
            let factor = vectors[(pivot, later)] / column[pivot];
            vectors
                .col_mut(later)
                .iter_mut()
                .zip(column.iter())
                .for_each(|(x, z)| *x -= factor * z);
        }
        pivots.push(pivot);
    }
    pivots
}
