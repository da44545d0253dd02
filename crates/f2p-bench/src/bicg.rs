//! The baseline for the paper's experiments: one shifted system at a time, on one thread.

use f2p::{
    filter::Filter,
    sprs::{CsMat, prod::mul_acc_mat_vec_csr},
};
use num_complex::Complex64;

const TOLERANCE: f64 = 1e-10;
const MOST_STEPS: usize = 100_000;

/// How BiCG gets its shadow vectors.
#[derive(Clone, Copy, PartialEq)]
pub enum Shadow {
    /// By a second product a step, with the adjoint, as in the paper.
    Computed,
    /// As the conjugates of the others, which they are for a real right-hand side (COCG).
    Conjugated,
}

/// The filter of `matrix` times `vector`, by one solve a pole.
pub fn filtered(
    matrix: &CsMat<f64>,
    filter: &Filter,
    vector: Vec<f64>,
    shadow: Shadow,
) -> Vec<f64> {
    filter.circles().iter().fold(vector, |vector, circle| {
        let mut sum = vec![0.0; vector.len()];
        for pole in circle.poles() {
            let solution = solve(matrix, pole.point, &vector, shadow);
            sum.iter_mut().zip(solution).for_each(|(sum, x)| *sum += (pole.weight * x).re);
        }
        sum
    })
}

/// A residual, its search direction, and that direction's image under zI − A.
#[derive(Clone)]
struct Sequence {
    residual: Vec<Complex64>,
    direction: Vec<Complex64>,
    image: Vec<Complex64>,
}

impl Sequence {
    fn multiply(&mut self, matrix: &CsMat<f64>, z: Complex64) {
        let direction = &self.direction;
        for ((image, row), own) in self.image.iter_mut().zip(matrix.outer_iterator()).zip(direction)
        {
            *image = z * own - row.iter().map(|(j, a)| a * direction[j]).sum::<Complex64>();
        }
    }

    fn descend(&mut self, alpha: Complex64) {
        self.residual.iter_mut().zip(&self.image).for_each(|(r, q)| *r -= alpha * q);
    }

    fn turn(&mut self, beta: Complex64) {
        self.direction.iter_mut().zip(&self.residual).for_each(|(p, r)| *p = r + beta * *p);
    }
}

/// BiCG on (zI − A)x = b. The shadow sequence is held conjugated, so the adjoint acts as zI − A too.
fn solve(matrix: &CsMat<f64>, z: Complex64, b: &[f64], shadow: Shadow) -> Vec<Complex64> {
    let dot =
        |u: &[Complex64], v: &[Complex64]| u.iter().zip(v).map(|(u, v)| u * v).sum::<Complex64>();
    let square = |u: &[Complex64]| u.iter().map(Complex64::norm_sqr).sum::<f64>();
    let (b, mut x) =
        (Vec::from_iter(b.iter().map(Complex64::from)), vec![Complex64::ZERO; b.len()]);
    let (goal, mut rho) = (TOLERANCE.powi(2) * square(&b), dot(&b, &b));
    let start = Sequence { residual: b.clone(), direction: b, image: x.clone() };
    let last = usize::from(shadow == Shadow::Computed);
    let mut sequences = vec![start; last + 1];
    for _ in 0..MOST_STEPS {
        if square(&sequences[0].residual) <= goal {
            break;
        }
        sequences.iter_mut().for_each(|sequence| sequence.multiply(matrix, z));
        let alpha = rho / dot(&sequences[last].direction, &sequences[0].image);
        x.iter_mut().zip(&sequences[0].direction).for_each(|(x, p)| *x += alpha * p);
        sequences.iter_mut().for_each(|sequence| sequence.descend(alpha));
        let next = dot(&sequences[last].residual, &sequences[0].residual);
        let beta = next / std::mem::replace(&mut rho, next);
        sequences.iter_mut().for_each(|sequence| sequence.turn(beta));
    }
    x
}

/// y += A x, by `sprs`.
pub fn one_vector_product(matrix: &CsMat<f64>, x: &[f64], y: &mut [f64]) {
    mul_acc_mat_vec_csr(matrix.view(), x, y);
}

#[cfg(test)]
mod tests {
    use f2p::{Interval, filter::Quadrature};

    use super::*;

    #[test]
    fn on_a_diagonal_matrix_it_gives_the_filter_s_values() {
        let entries: Vec<f64> = (0..40).map(|i| 0.25 * f64::from(i)).collect();
        let matrix = CsMat::new((40, 40), (0..=40).collect(), (0..40).collect(), entries.clone());
        let rule = Quadrature::gauss_legendre(8).unwrap();
        let filter = Filter::two_circles(Interval::new(4.1, 5.1).unwrap(), 2.0, &rule).unwrap();
        for shadow in [Shadow::Computed, Shadow::Conjugated] {
            let result = filtered(&matrix, &filter, vec![1.0; 40], shadow);
            assert!(entries.iter().zip(result).all(|(&x, y)| (filter.eval(x) - y).abs() < 1e-8));
        }
    }
}
