//! The baseline for the paper's experiments: one shifted system at a time, on one thread.

use f2p::{
    filter::Filter,
    sprs::{CsMat, prod::mul_acc_mat_vec_csr},
};
use num_complex::Complex64;

const TOLERANCE: f64 = 1e-10;
const MOST_STEPS: usize = 100_000;

/// The filter of `matrix` times `vector`, by one solve a pole.
pub fn filtered(matrix: &CsMat<f64>, filter: &Filter, vector: Vec<f64>) -> Vec<f64> {
    filter.circles().iter().fold(vector, |vector, circle| {
        let mut sum = vec![0.0; vector.len()];
        for pole in circle.poles() {
            let solution = solve(matrix, pole.point, &vector);
            sum.iter_mut().zip(solution).for_each(|(sum, x)| *sum += (pole.weight * x).re);
        }
        sum
    })
}

/// BiCG on (zI − A)x = b. For a real b its shadow vectors are the conjugates of the others, so this
/// takes one product a step where a general BiCG takes two.
fn solve(matrix: &CsMat<f64>, z: Complex64, b: &[f64]) -> Vec<Complex64> {
    let dot =
        |u: &[Complex64], v: &[Complex64]| u.iter().zip(v).map(|(u, v)| u * v).sum::<Complex64>();
    let square = |u: &[Complex64]| u.iter().map(Complex64::norm_sqr).sum::<f64>();
    let mut residual: Vec<Complex64> = b.iter().map(Into::into).collect();
    let (mut direction, mut x) = (residual.clone(), vec![Complex64::ZERO; b.len()]);
    let mut image = x.clone();
    let (goal, mut rho) = (TOLERANCE.powi(2) * square(&residual), dot(&residual, &residual));
    for _ in 0..MOST_STEPS {
        if square(&residual) <= goal {
            break;
        }
        for ((image, row), own) in image.iter_mut().zip(matrix.outer_iterator()).zip(&direction) {
            *image = z * own - row.iter().map(|(j, a)| a * direction[j]).sum::<Complex64>();
        }
        let alpha = rho / dot(&direction, &image);
        x.iter_mut().zip(&direction).for_each(|(x, p)| *x += alpha * p);
        residual.iter_mut().zip(&image).for_each(|(r, q)| *r -= alpha * q);
        let next = dot(&residual, &residual);
        let beta = next / std::mem::replace(&mut rho, next);
        direction.iter_mut().zip(&residual).for_each(|(p, r)| *p = r + beta * *p);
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
        let result = filtered(&matrix, &filter, vec![1.0; 40]);
        assert!(entries.iter().zip(result).all(|(&x, y)| (filter.eval(x) - y).abs() < 1e-8));
    }
}
