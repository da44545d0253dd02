//! Noisy filtering of a large diagonal matrix, with one pass over its far rows an iteration.
//!
//! In the rows far from its contours the filter leaves only noise G. A subspace iteration sees
//! those rows of the diagonal D only through the matrices GᵀDᵖG, where k power steps need
//! p ≤ 2k + 2. With q nodes tⱼ and their Lagrange polynomials ℓⱼ, GᵀDᵖG = Σ tⱼᵖ·Gᵀℓⱼ(D)G for p < q.
//! So m rows with the entry tⱼ, holding the Cholesky factor of Gᵀℓⱼ(D)G, take the far rows' place.

use std::collections::HashMap;

use f2p_linalg::block::TASK_ROWS;
use f2p_linalg::dense;
use f2p_linalg::error::require_size;
use f2p_linalg::tridiagonal::{Recurrence, gauss_rule};
use faer::Mat;
use rayon::prelude::*;

use super::diagonal::{Diagonal, noise_seed};
use super::interface::{Engine, Work};
use crate::filter::Filter;
use crate::{Block, Error, Problem, Result};

/// Exact for three power steps in a row. Beyond, a Gauss rule is still exact in the mean up to seven.
const NODES: usize = 9;

/// A row is far where the filter is below the tolerance of the paper's linear solves.
const TOLERANCE: f64 = 1e-10;

/// With so many rows for each column, the noise of a node is safely positive definite.
const ROWS_PER_COLUMN: f64 = 64.0;

const ROWS_AT_A_TIME: usize = 8 * TASK_ROWS;

/// Does what [`Diagonal::with_noise`] does, on a much smaller [`problem`](Self::problem) that gives
/// the same Ritz values and residuals. Its vectors are not those of the whole matrix.
///
/// ```
/// use f2p::engine::Condensed;
/// use f2p::filter::{Filter, Quadrature};
///
/// let whole = f2p::Problem::diagonal(&Vec::from_iter((0..50_000).map(f64::from)))?;
/// let filter = Filter::two_circles(f2p::Interval::new(100.5, 108.5)?, 20.0, &Quadrature::gauss_legendre(8)?)?;
/// let engine = Condensed::new(&whole, &filter, 6, 1e-10, 1)?.expect("most rows are far");
/// assert!(engine.problem().dim() < 500);
/// # Ok::<(), f2p::Error>(())
/// ```
pub struct Condensed {
    problem: Problem<'static>,
    near_rows: Vec<usize>,
    near: Diagonal,
    far: FarRows,
    /// For each seed of the noise, the rows that stand for the far ones, node by node.
    condensed: HashMap<u64, Vec<Mat<f64>>>,
    seed: u64,
    circles: usize,
}

#[derive(PartialEq)]
struct FarRows {
    /// The whole diagonal; `None` in the near rows.
    entries: Vec<Option<f64>>,
    nodes: Vec<f64>,
    columns: usize,
}

impl Condensed {
    /// The engine for blocks of so many `columns`, with noise of this `level` and `seed`. `None` if
    /// too few rows lie far from the filter, or if there is no noise.
    pub fn new(
        problem: &Problem<'_>,
        filter: &Filter,
        columns: usize,
        level: f64,
        seed: u64,
    ) -> Result<Option<Self>> {
        let entries = Diagonal::entries(problem)?;
        let Some([lower, upper]) = near_range(filter, &entries).filter(|_| level > 0.0) else {
            return Ok(None);
        };
        let is_far = |entry: &f64| !(lower..=upper).contains(entry);
        let far = Vec::from_iter(entries.iter().map(|&entry| Some(entry).filter(is_far)));
        let Some(far) = FarRows::new(problem, far, columns) else { return Ok(None) };
        let near_rows = Vec::from_iter((0..entries.len()).filter(|&i| far.entries[i].is_none()));
        let mut diagonal = Vec::from_iter(near_rows.iter().map(|&i| entries[i]));
        let near = Diagonal::on_rows(filter, &entries, &diagonal, NODES * columns);
        diagonal.extend(far.nodes.iter().flat_map(|&node| std::iter::repeat_n(node, columns)));
        Ok(Some(Self {
            problem: Problem::diagonal(&diagonal)?.with_simd(problem.simd()),
            near: near.with_noise(level, seed),
            near_rows,
            far,
            condensed: HashMap::new(),
            seed,
            circles: filter.circles().len(),
        }))
    }

    /// Takes over the passes of an `earlier` engine, if it had the same far rows and seed.
    #[must_use]
    pub fn after(self, earlier: Self) -> Self {
        let is_shared = (self.seed, &self.far) == (earlier.seed, &earlier.far);
        if is_shared { Self { condensed: earlier.condensed, ..self } } else { self }
    }

    /// The small diagonal matrix to iterate on.
    pub fn problem(&self) -> &Problem<'static> {
        &self.problem
    }

    /// What a start block of the whole matrix becomes.
    pub fn start(&self, whole: &Block) -> Result<Block> {
        require_size("the start block's vector", self.far.entries.len(), whole.nrows())?;
        require_size("the start block's width", self.far.columns, whole.ncols())?;
        // The filter wipes out the far rows, but their norms set the size of the first noise.
        let weights = Vec::from_iter(self.far.entries.iter().map(|far| f64::from(far.is_some())));
        let norms = whole.weighted_norms(Some(&weights));
        let entry = |i: usize, j: usize| match self.near_rows.get(i) {
            Some(&row) => whole.get(row, j).unwrap_or_default(),
            None if i == self.near_rows.len() => norms[j],
            None => 0.0,
        };
        Ok(Block::from_fn(self.problem.dim(), whole.ncols(), entry))
    }
}

impl Engine for Condensed {
    fn name(&self) -> &'static str {
        self.near.name()
    }

    fn apply(&mut self, block: &mut Block, pass: usize) -> Result<()> {
        let (first, m) = (self.near_rows.len(), self.far.columns);
        require_size("the block's width", m, block.ncols())?;
        let deviations = self.near.filter(block, pass)?;
        let seed = noise_seed(self.seed, pass, self.circles - 1);
        if !self.condensed.contains_key(&seed) {
            self.condensed.insert(seed, self.far.condense(seed, block)?);
        }
        let factors = &self.condensed[&seed];
        block.fill_rows(first, |i, j| {
            factors[(i - first) / m][((i - first) % m, j)] * deviations[j]
        });
        Ok(())
    }

    fn work(&self) -> Work {
        self.near.work()
    }
}

/// The range that holds the near entries, rounded outwards so that similar filters share it.
fn near_range(filter: &Filter, entries: &[f64]) -> Option<[f64; 2]> {
    let negligible = TOLERANCE.powf(1.0 / filter.circles().len() as f64);
    let is_near =
        |x: &f64| filter.circles().iter().any(|circle| circle.eval(*x).abs() > negligible);
    let near: Vec<f64> = entries.par_iter().copied().filter(is_near).collect();
    let lower = near.iter().copied().reduce(f64::min)?;
    let upper = near.iter().copied().reduce(f64::max)?;
    let step = dense::power_of_two_near((upper - lower) / 4.0);
    Some([(lower / step).floor() * step, (upper / step).ceil() * step])
}

impl FarRows {
    /// The nodes are those of the far entries' Gauss rule, whose weights are positive.
    fn new(problem: &Problem<'_>, entries: Vec<Option<f64>>, columns: usize) -> Option<Self> {
        let count = entries.iter().flatten().count() as f64;
        let indicator = problem.narrow_block(1, 0).filled(|i, _| f64::from(entries[i].is_some()));
        let mut recurrence = Recurrence::new(problem, &indicator);
        let rule = gauss_rule(&Vec::from_iter((0..NODES).flat_map(|_| recurrence.advance())));
        let is_populous =
            |&(_, weight): &(f64, f64)| weight * count >= ROWS_PER_COLUMN * columns as f64;
        let nodes = rule.iter().map(|&(node, _)| node).collect();
        rule.iter().all(is_populous).then_some(Self { entries, nodes, columns })
    }

    fn lagrange(&self, j: usize, x: f64) -> f64 {
        let others = self.nodes.iter().enumerate().filter(|&(k, _)| k != j);
        others.map(|(_, other)| (x - other) / (self.nodes[j] - other)).product()
    }

    /// Draws the unit noise of this `seed` in every row, and gives each node's Cholesky factor.
    fn condense(&self, seed: u64, like: &Block) -> Result<Vec<Mat<f64>>> {
        let m = self.columns;
        let share = |(piece, entries): (usize, &[Option<f64>])| {
            let mut noise = Block::laid_out(entries.len(), m, like.layout());
            noise.add_noise_below(piece * ROWS_AT_A_TIME, &vec![1.0; m], seed);
            let gram = |j: usize| {
                let weight = |entry: &Option<f64>| entry.map_or(0.0, |x| self.lagrange(j, x));
                let mut weighted = noise.clone();
                weighted.scale_rows(&Vec::from_iter(entries.iter().map(weight)));
                noise.symmetric_gram::<f64>(&weighted)
            };
            Vec::from_iter((0..NODES).map(gram))
        };
        let shares: Vec<_> =
            self.entries.par_chunks(ROWS_AT_A_TIME).enumerate().map(share).collect();
        let factor = |j: usize| {
            let gram = shares.iter().fold(Mat::zeros(m, m), |sum, share| sum + &share[j]);
            let inverse = dense::inverse_cholesky(gram.clone())
                .ok_or(Error::Breakdown { step: "condensing the noise" })?;
            Ok(dense::product(inverse.transpose(), gram.as_ref()))
        };
        (0..NODES).map(factor).collect()
    }
}
