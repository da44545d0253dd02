//! Judges the eigenvectors of a solution, and their residuals.

use super::verdict::{Verdict, require};
use crate::answer::Pairs;
use crate::pencil::{Pencil, Symmetric};
use crate::question::Question;
use crate::sample::{Mass, Sample};

/// What the documentation promises of the vectors' inner products.
const ORTHONORMALITY: f64 = 1e-9;

/// The residuals are true and meet the tolerance, and the vectors are orthonormal.
pub fn check_vectors(solution: &Pairs, sample: &Sample, question: &Question) -> Verdict {
    let (matrix, mass) = (&sample.pencil.matrix, sample.pencil.mass_or_identity());
    let vectors = &solution.eigenvectors;
    let unit = residual_unit(matrix);
    // An operator's μ is only estimated.
    let slack = if question.is_matrix_free() { 4.0 } else { 1.01 };
    let mut squares = Vec::new();
    for (k, x) in vectors.iter().enumerate() {
        let (value, reported) = (solution.eigenvalues[k], solution.residuals[k]);
        let ((ax, ax_size), (bx, bx_size)) = (matrix.times(x), mass.times(x));
        let relative = |a: &[f64], factor: f64, b: &[f64]| {
            norm(a.iter().zip(b).map(|(a, b)| a + factor * b)) / norm(x.iter().copied()) / unit
        };
        let residual = relative(&ax, -value, &bx);
        let rounding = 16.0 * f64::EPSILON * relative(&ax_size, value.abs(), &bx_size);
        require!(
            residual <= slack * reported + rounding + f64::EPSILON,
            WrongVector,
            "the residual of {value:e} is {residual:.1e}, and is reported as {reported:.1e}"
        );
        if !solution.status.is_complete() {
            continue;
        }
        require!(
            reported <= question.tolerance,
            WrongVector,
            "{value:e} has residual {reported:e}"
        );
        squares.push(x.iter().zip(&bx).map(|(x, bx)| x * bx).sum::<f64>().abs());
        for (l, y) in vectors.iter().enumerate().take(k + 1) {
            let mut product: f64 = y.iter().zip(&bx).map(|(y, bx)| y * bx).sum();
            let mut size: f64 = y.iter().zip(&bx_size).map(|(y, size)| y.abs() * size).sum();
            if sample.is_complex && l < k {
                let turned = y[sample.order()..].iter().map(|y| -y).chain(y.iter().copied());
                let mut imaginary = 0.0;
                for (y, (bx, bx_size)) in turned.zip(bx.iter().zip(&bx_size)) {
                    (imaginary, size) = (imaginary + y * bx, size + y.abs() * bx_size);
                }
                product = product.hypot(imaginary);
            }
            if sample.mass == Mass::Indefinite {
                // There is no B-norm, so the vectors need only be B-orthogonal.
                let lengths = squares[k].sqrt() * squares[l].sqrt();
                (product, size) = (product.abs() / lengths, size / lengths);
            }
            require!(
                (product - f64::from(k == l)).abs() <= ORTHONORMALITY + 16.0 * f64::EPSILON * size,
                WrongVector,
                "vectors {l} and {k} have the inner product {product:e}"
            );
        }
    }
    Ok(())
}

/// The |λ| up to which a correctly rounded eigenvector is sure to meet the tolerance. Beyond it,
/// the terms of λBx may be far larger than their sum, as they are beside a light mass.
pub fn largest_attainable(pencil: &Pencil, tolerance: f64) -> f64 {
    let entries = pencil.mass.iter().flat_map(Symmetric::entries);
    let coupling = entries.filter(|(i, j, _)| i != j).fold(0.0, |most, (.., x)| x.abs().max(most));
    tolerance * residual_unit(&pencil.matrix) / (8.0 * f64::EPSILON * coupling)
}

/// μ = ‖A‖_F/√n, or 1 for the zero matrix.
fn residual_unit(matrix: &Symmetric) -> f64 {
    let mu = norm(matrix.entries().map(|(.., x)| x)) / (matrix.order as f64).sqrt();
    if mu > 0.0 { mu } else { 1.0 }
}

/// Safe from overflow and underflow.
fn norm(entries: impl Iterator<Item = f64>) -> f64 {
    entries.fold(0.0, f64::hypot)
}
