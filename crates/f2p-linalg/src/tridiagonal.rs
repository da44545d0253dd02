//! The three-term Lanczos recurrence, run on each column of a block by itself.

use crate::bisection::bisect;
use crate::kernel::product::Step;
use crate::{Block, Problem};

/// The recurrence's two latest vectors, for every column.
pub struct Recurrence<'p> {
    problem: &'p Problem<'p>,
    previous: Block,
    pub current: Block,
    beta: Vec<f64>,
}

impl<'p> Recurrence<'p> {
    pub fn new(problem: &'p Problem<'p>, start: &Block) -> Self {
        let mut current = start.clone();
        current.scale_columns(&reciprocals(&start.norms()));
        Self {
            problem,
            previous: start.blank(start.ncols()),
            current,
            beta: vec![0.0; start.ncols()],
        }
    }

    /// Advances, and returns each column's diagonal entry α and the off-diagonal β that follows.
    /// A column whose Krylov space is exhausted gives β = 0 and stays zero.
    pub fn advance(&mut self) -> Vec<(f64, f64)> {
        // Dividing by μ first keeps squares in range whatever the matrix's units.
        let unit = self.problem.scale();
        let Self { problem, previous, current, beta } = self;
        previous.scale_columns(beta);
        problem.step(
            Step { product: 1.0 / unit, output: -1.0, ..Step::default() },
            current,
            current,
            previous,
        );
        let alpha = previous.dots(current);
        previous.add_scaled(current, &Vec::from_iter(alpha.iter().map(|alpha| -alpha)));
        *beta = previous
            .norms()
            .into_iter()
            .map(|norm| if norm < 1e-14 { 0.0 } else { norm })
            .collect();
        previous.scale_columns(&reciprocals(beta));
        std::mem::swap(previous, current);
        alpha.iter().zip(&*beta).map(|(alpha, beta)| (alpha * unit, beta * unit)).collect()
    }
}

fn reciprocals(norms: &[f64]) -> Vec<f64> {
    norms.iter().map(|&norm| if norm > 0.0 { 1.0 / norm } else { 0.0 }).collect()
}

/// Outer bounds, tight to rounding, on the eigenvalues of the tridiagonal matrix with these (α, β),
/// by bisection on the signs of its pivots.
pub fn extreme_eigenvalues(entries: &[(f64, f64)]) -> (f64, f64) {
    let reach =
        3.0 * crate::dense::largest(entries.iter().map(|(alpha, beta)| alpha.abs().max(*beta)));
    let largest = |sign: f64| {
        let is_above_all = |x: f64| {
            let carry = |carry: f64, &(alpha, beta): &(f64, f64)| {
                let pivot = x - sign * alpha - carry;
                (pivot > 0.0).then(|| beta / pivot * beta)
            };
            entries.iter().try_fold(0.0, carry).is_some()
        };
        bisect(-reach, reach, 56, |x| !is_above_all(x))
    };
    (-largest(-1.0), largest(1.0))
}

/// The nodes, ascending, and the weights of the Gauss rule that these (α, β) define: the tridiagonal
/// matrix's eigenvalues, and the squares of its eigenvectors' first entries (Golub and Welsch).
pub fn gauss_rule(entries: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let (mut diagonal, mut beside): (Vec<f64>, Vec<f64>) = entries.iter().copied().unzip();
    let mut first = Vec::from_iter((0..entries.len()).map(|k| f64::from(k == 0)));
    let size = crate::dense::largest(diagonal.iter().chain(&beside).map(|x| x.abs()));
    // Implicit QR steps with Wilkinson's shift, each on the last block that does not split.
    let (mut last, mut steps) = (entries.len().saturating_sub(1), 0);
    while last > 0 && steps < 30 * entries.len() {
        let top = (0..last).rfind(|&k| beside[k].abs() <= f64::EPSILON * size).map_or(0, |k| k + 1);
        if top == last {
            last -= 1;
            continue;
        }
        let (half, b) = ((diagonal[last - 1] - diagonal[last]) / 2.0, beside[last - 1]);
        let shift = diagonal[last] - b * (b / (half + half.hypot(b).copysign(half)));
        let (mut x, mut bulge) = (diagonal[top] - shift, beside[top]);
        for k in top..last {
            let length = crate::dense::modulus(x, bulge);
            let (c, s) = if length > 0.0 { (x / length, bulge / length) } else { (1.0, 0.0) };
            if k > top {
                beside[k - 1] = length;
            }
            let turn = s * (diagonal[k + 1] - diagonal[k]) + 2.0 * c * beside[k];
            (diagonal[k], diagonal[k + 1]) = (diagonal[k] + s * turn, diagonal[k + 1] - s * turn);
            beside[k] = c * turn - beside[k];
            (first[k], first[k + 1]) =
                (c * first[k] + s * first[k + 1], c * first[k + 1] - s * first[k]);
            if k + 1 < last {
                (x, bulge) = (beside[k], s * beside[k + 1]);
                beside[k + 1] *= c;
            }
        }
        steps += 1;
    }
    let mut rule = Vec::from_iter(diagonal.into_iter().zip(first.iter().map(|x| x * x)));
    rule.sort_by(|a, b| a.0.total_cmp(&b.0));
    rule
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_rule_of_chebyshev_polynomials_has_its_closed_form() {
        for (k, (node, weight)) in (1..).zip(super::gauss_rule(&[(0.0, 1.0); 40])) {
            let angle = std::f64::consts::PI * f64::from(k) / 41.0;
            assert!((node + 2.0 * angle.cos()).abs() < 1e-13);
            assert!((weight - 2.0 / 41.0 * angle.sin().powi(2)).abs() < 1e-13);
        }
    }
}
