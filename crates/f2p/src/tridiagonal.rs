//! The three-term Lanczos recurrence, run on each column of a block by itself.

use crate::kernel::product::Step;
use crate::{Block, Problem};

/// The recurrence's two latest vectors, for every column.
pub(crate) struct Recurrence<'p> {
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
pub(crate) fn extreme_eigenvalues(entries: &[(f64, f64)]) -> (f64, f64) {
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
        let halve = |(low, high): (f64, f64), _| {
            let middle = low.midpoint(high);
            if is_above_all(middle) { (low, middle) } else { (middle, high) }
        };
        (0..56).fold((-reach, reach), halve).1
    };
    (-largest(-1.0), largest(1.0))
}
