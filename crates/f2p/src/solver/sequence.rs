//! What one solve leaves for the next in a sequence of nearby problems.

use f2p_linalg::ldl::Elimination;
use f2p_linalg::scalar::Number;

use super::restate::solve;
use super::{Monitor, Options, Solution};
use crate::{Block, Result};

/// The memory of a parameter sweep or a self-consistent loop: the last answer's vectors, and the
/// ordering of the matrix's pattern. A problem of another size or pattern just starts afresh.
///
/// ```
/// use f2p::{Interval, Problem, Sequence, Solver};
///
/// let mut sequence = Sequence::new();
/// for field in [0.1, 0.2, 0.3] {
///     let problem = Problem::diagonal(&[1.0 + field, 2.0, 3.0])?;
///     let solution = Solver::new(&problem, Interval::ALL).smallest(1).solve_in(&mut sequence)?;
///     assert!((solution.eigenvalues[0] - 1.0 - field).abs() < 1e-12);
/// }
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Sequence {
    order: Option<(u64, Elimination)>,
    vectors: Option<Block>,
}

impl Sequence {
    /// One that remembers nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    pub(super) fn solve<T: Number>(&mut self, options: &Options<'_>) -> Result<Solution<T>> {
        let (dim, layout) = (options.problem.dim(), options.problem.layout());
        let fitting = self
            .vectors
            .as_ref()
            .filter(|last| last.nrows() == dim && last.layout().complex == layout.complex);
        let options = &Options {
            start_vectors: options.start_vectors.as_ref().or(fitting).cloned(),
            ..options.clone()
        };
        let monitor = Monitor::new(options);
        monitor.order.replace(self.order.take());
        let solution = solve::<T>(options, &monitor);
        self.order = monitor.order.take();
        if let Some(vectors) = solution
            .as_ref()
            .ok()
            .map(|solution| &solution.eigenvectors)
            .filter(|vectors| vectors.ncols() > 0)
        {
            self.vectors = Some(
                Block::laid_out(dim, vectors.ncols(), layout.for_width(vectors.ncols()))
                    .filled(|i, j| vectors[(i, j)]),
            );
        }
        solution
    }
}

impl std::fmt::Debug for Sequence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sequence")
            .field("vectors", &self.vectors.as_ref().map_or(0, Block::ncols))
            .finish_non_exhaustive()
    }
}
