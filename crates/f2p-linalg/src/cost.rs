//! Predicted seconds for the building blocks, from the matrix's own statistics.
//!
//! The rates were measured on two Zen 4 cores. Only their ratios decide anything, and they are
//! constants so that the same input takes the same route on every machine and thread count.

use crate::kernel::WIDTH;
use crate::ldl::{Elimination, Graph};
use crate::problem::Applied;
use crate::{Problem, Result};

/// Operations a second in large dense products.
pub const DENSE_RATE: f64 = 6e10;

/// Operations a second in a user's operator.
const OPERATOR_RATE: f64 = 4e9;

/// An operator is dear from so many operations a row, and is priced so unless its owner says otherwise.
const DEAR_OPERATIONS: f64 = 120.0;

/// Whether the number of products matters more than any other work.
pub fn is_dear(problem: &Problem<'_>) -> bool {
    let is_cheap = |operations: f64| operations < DEAR_OPERATIONS * problem.dim() as f64;
    problem
        .pencil()
        .0
        .applied()
        .is_some_and(|operator| !operator.operations().is_some_and(is_cheap))
}

/// One step of one-vector Lanczos, apart from its transform, on a basis of so many vectors.
pub fn one_vector_step(problem: &Problem<'_>, basis: f64) -> f64 {
    (problem.layout().parts() * problem.dim()) as f64 * (basis + 10.0) * 5e-10 + 2e-5
}

/// Turning a dense array or a small operator into a stored matrix, and the least that solving it takes.
pub fn storing(problem: &Problem<'_>) -> f64 {
    let n = problem.dim() as f64;
    let probing = if problem.is_array() { 0.0 } else { n * product(problem) };
    probing + dense_eigen(n).min(n * n * (1e-7 + n / DENSE_RATE)) + 2e-8 * n * n
}

/// One fused product, for one column.
pub fn product(problem: &Problem<'_>) -> f64 {
    let n = problem.dim() as f64;
    let parts = problem.layout().parts() as f64;
    let Some(csr) = problem.csr() else {
        // Copying a vector to the user's layout and back, and the call.
        let call = 4e-9 * parts * n + 2e-6;
        return match problem.pencil().0.applied().and_then(Applied::operations) {
            _ if problem.is_array() => call + 1e-10 * parts * n * n,
            Some(operations) => call + operations / OPERATOR_RATE,
            None => call + DEAR_OPERATIONS * n / OPERATOR_RATE,
        };
    };
    // A short vector stays in the second-level cache.
    let per_entry = if n < 1e4 {
        3.5e-11
    } else if csr.is_scattered() {
        1.3e-10
    } else {
        5.5e-11
    };
    parts * (parts.sqrt() * per_entry * csr.entries() as f64 + 7e-10 * n + 3e-7)
}

/// One fused product with a whole block of this `width`, which is at most a panel's.
pub fn narrow_product(problem: &Problem<'_>, width: usize) -> f64 {
    // Reading the matrix costs as much as this many columns.
    const MATRIX_COLUMNS: f64 = 3.0;
    product(problem) * (width as f64 + if problem.csr().is_some() { MATRIX_COLUMNS } else { 0.0 })
}

/// Making a narrow block of this `width` orthogonal to a `basis`, which is read twice from memory.
pub fn narrow_orthogonalization(problem: &Problem<'_>, width: usize, basis: f64) -> f64 {
    let entries = (problem.layout().parts() * problem.dim()) as f64;
    entries * (basis + 12.0 * width as f64) * (4e-10 + 4e-11 * width as f64) + 1e-4
}

/// One factorization at a real shift, and one solved column, in the arithmetic that they need.
pub fn factor_and_solve(problem: &Problem<'_>, elimination: &Elimination) -> (f64, f64) {
    let factor = if problem.is_complex() { 3.0 } else { 1.0 };
    (factor * factorization(elimination), factor * solve(elimination))
}

/// Finding a minimum degree order and its tree.
pub fn minimum_degree(rows: usize, entries: usize) -> f64 {
    7e-8 * entries as f64 + 4e-7 * rows as f64
}

/// Finding a nested dissection order and its tree.
fn nested_dissection(graph: &Graph<'_>) -> f64 {
    2.2e-7 * graph.edges() as f64 + 2e-6 * graph.dim() as f64
}

/// What a run will ask of the factors, counted in real arithmetic.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub factorizations: f64,
    pub solved_columns: f64,
}

impl Demand {
    /// The inertia at two points.
    pub const COUNTING: Self = Self { factorizations: 2.0, solved_columns: 0.0 };

    /// What finding so many `pairs` asks, with a block of this `width` if they come from one shift.
    pub fn for_pairs(dim: usize, pairs: f64, width: Option<usize>) -> Self {
        /// About so many pairs share a shift, and a count at the slice's end.
        const SLICE: f64 = 200.0;
        if let Some(width) = width {
            // A narrow solve costs as much as twice its columns in a full one.
            let solved_columns = (2.0 * basis(pairs, width)).min(1.2 * basis(pairs, WIDTH));
            return Self { factorizations: 2.5, solved_columns };
        }
        let slices = (pairs / SLICE).ceil().max(1.0);
        Self {
            factorizations: 1.0 + 2.0 * slices,
            solved_columns: slices * basis(pairs / slices, WIDTH).min(dim as f64),
        }
    }

    pub fn seconds(self, elimination: &Elimination) -> f64 {
        self.factorizations * factorization(elimination) + self.solved_columns * solve(elimination)
    }

    /// A low estimate for a mesh, without an order. A sparser graph may be a tree, which has no fill.
    pub fn least_seconds(self, graph: &Graph<'_>) -> f64 {
        /// On meshes, the rough guess was 1.3 to 4 times the operations of a good order.
        const OVERESTIMATE: f64 = 3.0;
        const MESH_NEIGHBOURS: usize = 5;
        if graph.edges() < MESH_NEIGHBOURS * graph.dim() {
            return 0.0;
        }
        self.factorizations * graph.rough_flops() / OVERESTIMATE / DENSE_RATE
    }

    /// The order that meets this demand soonest, if that beats a rival that takes `rival` seconds.
    pub fn order_against(self, graph: Graph<'_>, rival: f64) -> Result<Option<Elimination>> {
        if rival < 3.0 * minimum_degree(graph.dim(), graph.edges()) {
            return Ok(None);
        }
        Ok(Some(self.order(graph, rival)?).filter(|best| self.seconds(best) <= rival))
    }

    /// The best order that is worth looking for, given a rival's seconds.
    pub fn order(self, graph: Graph<'_>, rival: f64) -> Result<Elimination> {
        let mut search = OrderSearch::new(graph)?;
        if search.prospect(self).is_some_and(|gain| self.seconds(&search.best) - gain < rival) {
            search.dissect(self)?;
        }
        Ok(search.best)
    }
}

/// The best order so far: minimum degree, until dissection looks worth its own cost.
pub struct OrderSearch<'a> {
    /// `None` once it has been dissected.
    graph: Option<Graph<'a>>,
    pub best: Elimination,
}

impl<'a> OrderSearch<'a> {
    pub fn new(graph: Graph<'a>) -> Result<Self> {
        Ok(Self { best: graph.minimum_degree()?, graph: Some(graph) })
    }

    /// The seconds that dissection may save on `demand`, beyond its own, if there are any.
    pub fn prospect(&self, demand: Demand) -> Option<f64> {
        /// Dissection seldom saves more than this factor over minimum degree.
        const BEST_SAVING: f64 = 7.0;
        let seconds = demand.seconds(&self.best);
        // The deeper the fill, the more there is to save.
        let saving = (self.best.flops() / self.best.entries() / 400.0).clamp(1.3, BEST_SAVING);
        // An order without fill cannot be bettered, and dissecting a star takes quadratic time.
        let has_fill =
            |graph: &&Graph<'_>| self.best.entries() > (graph.dim() + graph.edges() / 2) as f64;
        let graph = self.graph.as_ref().filter(has_fill)?;
        Some(seconds - seconds / saving - nested_dissection(graph)).filter(|&gain| gain > 0.0)
    }

    /// Dissects, and keeps the order that meets `demand` sooner. Returns the seconds that it took.
    pub fn dissect(&mut self, demand: Demand) -> Result<f64> {
        let Some(graph) = self.graph.take() else { return Ok(0.0) };
        let dissected = graph.nested_dissection()?;
        if demand.seconds(&dissected) < demand.seconds(&self.best) {
            self.best = dissected;
        }
        Ok(nested_dissection(&graph))
    }
}

/// One real factorization.
pub fn factorization(elimination: &Elimination) -> f64 {
    elimination.flops() / DENSE_RATE
        + 1e-8 * elimination.entries()
        + 2e-7 * elimination.dim() as f64
}

/// One real solve, for one column.
pub fn solve(elimination: &Elimination) -> f64 {
    4.0 * elimination.entries() / DENSE_RATE + 1e-8 * elimination.dim() as f64
}

/// All eigenpairs of a dense matrix of this order.
pub fn dense_eigen(order: f64) -> f64 {
    order * order * (6e-8 + 2e-10 * order)
}

/// The pairs of the whole problem from dense solves of components of these `orders`, each pair then
/// measured against the matrices.
pub fn dense_solve(problem: &Problem<'_>, orders: impl Iterator<Item = usize>) -> f64 {
    let (dim, parts) = (problem.dim() as f64, problem.layout().parts() as f64);
    let matrices = if problem.mass().is_some() { 2.0 } else { 1.0 };
    let solves: f64 = orders.map(|order| dense_eigen(order as f64)).sum();
    matrices * (parts * parts * solves + dim * (2.0 * product(problem) + 1e-8 * parts * dim))
}

/// About how many basis vectors block Lanczos of this `width` builds to converge so many `pairs`.
pub fn basis(pairs: f64, width: usize) -> f64 {
    2.2 * pairs + (9 * width) as f64
}

/// Block Lanczos on one slice, given the cost of applying its transform to one column.
pub fn slice(dim: usize, pairs: f64, column: f64) -> f64 {
    let basis = basis(pairs, WIDTH).min(dim as f64);
    let orthogonalization = dim as f64 * basis * (3.0 * basis + 400.0) / DENSE_RATE;
    basis * column + orthogonalization + 3.0 * dense_eigen(basis)
}

/// Vectors that even the smallest search of a slice holds at once.
pub const SMALLEST_ROOM: usize = 16 * WIDTH;

/// The most pairs whose search fits in `room` vectors.
pub fn largest_slice(room: f64) -> f64 {
    ((room - SMALLEST_ROOM as f64) / 3.5).max(WIDTH as f64)
}

/// The number of equal slices that finds `pairs` soonest, and its cost. `slice(parts)` prices one of
/// that many, and no search may need more than `room` vectors.
pub fn best_division(pairs: f64, room: f64, slice: impl Fn(f64) -> f64) -> (f64, f64) {
    let fewest = (pairs / largest_slice(room)).ceil().max(1.0);
    let options = std::iter::successors(Some(fewest), |parts| Some((parts * 1.2).ceil()));
    let options = options.take_while(|&parts| parts == fewest || pairs / parts >= WIDTH as f64);
    options
        .map(|parts| (parts, parts * slice(parts)))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or((fewest, 0.0))
}

/// The same by shift-and-invert, given the cost of one factorization and one solved column.
pub fn shift_invert_slices(
    dim: usize,
    pairs: f64,
    room: f64,
    (factor, solve): (f64, f64),
) -> (f64, f64) {
    // A shift and a seam for each, and now and then a second try at the seam.
    best_division(pairs, room, |parts| 2.2 * factor + slice(dim, pairs / parts, solve))
}

/// So many `pairs` from one shift, on a block of this `width`.
pub fn shift_invert_few(
    problem: &Problem<'_>,
    pairs: f64,
    width: usize,
    (factor, solve): (f64, f64),
) -> f64 {
    let demand = Demand::for_pairs(problem.dim(), pairs, Some(width));
    let (held, steps) =
        (2.0 * pairs + (4 * width) as f64, 1.3 * basis(pairs, width) / width as f64);
    demand.factorizations * factor
        + demand.solved_columns * solve
        + steps * narrow_orthogonalization(problem, width, held)
}

/// The odd degree of the Chebyshev polynomial that finds so many `pairs` at an end of the spectrum
/// soonest, and its cost. It grows by the factor exp(`angle`) a degree at the end, and leaves
/// `below` eigenvalues undamped.
pub fn chebyshev_end(
    problem: &Problem<'_>,
    pairs: usize,
    width: usize,
    (angle, below): (f64, f64),
) -> (usize, f64) {
    /// The logarithm of the largest gain. A steeper polynomial wastes products.
    const STEEPEST: f64 = 7.0;
    let product = narrow_product(problem, width);
    let orthogonalization =
        narrow_orthogonalization(problem, width, (2 * pairs + 5 * width) as f64);
    let seconds = |degree: usize| {
        // The gap that Lanczos sees, if the undamped eigenvalues were evenly spaced.
        let half = degree as f64 * angle / 2.0;
        let gap = half * half.tanh() * (width as f64 / below).sqrt().min(1.0) / 2.0;
        let steps = 14.0 / gap.sqrt().asinh() + (pairs / width) as f64;
        steps * (degree as f64 * product + orthogonalization)
    };
    std::iter::successors(Some(1), |degree| Some((degree + degree / 8 + 2) | 1))
        .take_while(|&degree| degree == 1 || degree as f64 * angle <= STEEPEST)
        .map(|degree| (degree, seconds(degree)))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or((1, f64::INFINITY))
}

/// The bytes that ordering the matrix and laying out its fronts may take. A few megabytes count as none.
pub fn ordering_bytes(problem: &Problem<'_>) -> u64 {
    const UNCOUNTED: u64 = 32 << 20;
    let entries = problem.csr().into_iter().chain(problem.mass()).map(|csr| csr.entries()).max();
    Some(64 * entries.unwrap_or(0) as u64 + 150 * problem.dim() as u64)
        .filter(|&bytes| bytes > UNCOUNTED)
        .unwrap_or(0)
}

/// So many fused products with a block of this `width`.
pub fn products(problem: &Problem<'_>, width: usize, times: usize) -> f64 {
    times as f64
        * if width < WIDTH {
            narrow_product(problem, width)
        } else {
            width as f64 * product(problem)
        }
}

/// The entries of a stored matrix, or as many as an operator's product is worth.
fn entries(problem: &Problem<'_>) -> f64 {
    problem.csr().map_or(problem.dim(), |csr| csr.entries()) as f64
}

/// Building the levels of multigrid, whose coarse space may be `improved` by rough modes.
pub fn multigrid(problem: &Problem<'_>, improved: bool) -> f64 {
    let once =
        problem.layout().parts() as f64 * (4e-8 * entries(problem) + 1e-6 * problem.dim() as f64);
    // A scattered matrix is renumbered first, and has larger coarse levels if it is no mesh.
    let is_scattered = problem.csr().is_some_and(|csr| csr.is_scattered());
    if is_scattered {
        4.0 * once
    } else if improved {
        2.0 * once
    } else {
        once
    }
}

/// A cycle of multigrid on a block of this `width`, which multiplies by so many `cycle_entries`.
pub fn cycle(problem: &Problem<'_>, width: usize, cycle_entries: Option<usize>) -> f64 {
    /// A cycle on a mesh multiplies by so many times the matrix's entries, each at half the cost.
    const USUAL: f64 = 5.5;
    let multiple = cycle_entries.map_or(USUAL, |count| count as f64 / entries(problem).max(1.0));
    multiple / 2.0 * products(problem, width, 1)
}

/// A step of LOBPCG on a block of this `width` beside so many `deflated` vectors, without its preconditioner.
pub fn lobpcg_step(problem: &Problem<'_>, width: usize, deflated: usize) -> f64 {
    let (parts, columns) = (problem.layout().parts() as f64, width as f64);
    let masses = problem.mass().map_or(f64::from(problem.has_mass()), |mass| {
        mass.entries() as f64 / entries(problem).max(1.0)
    });
    // Sixteen products of two blocks, which wait for memory where they are narrow.
    let dense = 16.0 * columns.max(1.5 * WIDTH as f64 / parts) + 4.0 * deflated as f64;
    (1.0 + masses) * products(problem, width, 2)
        + parts * parts * problem.dim() as f64 * columns * dense / DENSE_RATE
        + 2.0 * dense_eigen(3.0 * columns)
}

/// The bytes that LOBPCG holds for a block of this `width` and so many `pairs`, with its multigrid.
pub fn lobpcg_bytes(problem: &Problem<'_>, width: usize, pairs: usize) -> u64 {
    let vectors = (6 * width + 3 * pairs + 2 * WIDTH) as f64;
    (problem.layout().parts() as f64
        * (8.0 * vectors * problem.dim() as f64 + 16.0 * entries(problem))) as u64
}
