//! The assembly tree: which unknowns each front eliminates, and where everything lands in it.

use std::ops::Range;

use num_complex::Complex64;

use super::elimination::NONE;
use super::schedule::Schedule;
use super::{Elimination, packed};
use crate::kernel::strip::STRIP;
use crate::problem::{Csr, inverse_order};
use crate::scalar::with_number;
use crate::{Error, Problem, Result, Simd};

/// The pivots that fewer spokes could delay make no large block.
const MANY_SPOKES: usize = 32;

/// A front's rows are its own pivots, then the later unknowns that it updates.
pub(super) struct Node {
    /// Steps of the elimination order.
    pub pivots: Range<usize>,
    /// For each updated unknown, its row in the parent's front.
    pub rows_in_parent: Vec<u32>,
    pub entries: Range<usize>,
    /// Whether it updates one row only, as many of its siblings do: the leaves of a star.
    pub is_spoke: bool,
}

/// A and B, read in the order of elimination.
pub(super) struct Ordered {
    /// The unknown at each step, and the reverse.
    pub order: Vec<u32>,
    position: Vec<u32>,
    matrices: [Option<Csr>; 2],
}

impl Ordered {
    /// Calls `visit(0 for A or 1 for B, the row's step, the entry)` down the lower triangle's column.
    #[inline]
    pub fn for_each_below(&self, step: usize, mut visit: impl FnMut(usize, usize, Complex64)) {
        for (which, matrix) in self.matrices.iter().enumerate() {
            let Some(matrix) = matrix else {
                visit(which, step, Complex64::ONE);
                continue;
            };
            for (j, entry) in matrix.row_entries(self.order[step] as usize) {
                if self.position[j] as usize >= step {
                    // A row of the matrix is the conjugate of its column.
                    visit(which, self.position[j] as usize, entry.conj());
                }
            }
        }
    }
}

/// What every factorization of one pencil shares.
pub struct Symbolic {
    pub(super) nodes: Vec<Node>,
    pub(super) pencil: Ordered,
    /// For each entry, its row in its front before any pivot is delayed.
    pub(super) entry_rows: Vec<u32>,
    /// The size in A and in B of each step's row.
    pub(super) row_sizes: Vec<[f64; 2]>,
    pub(super) schedule: Schedule,
    pub(super) simd: Simd,
}

impl Symbolic {
    /// Lays out the fronts for `elimination`, an order of this stored problem's graph.
    pub fn new(problem: &Problem<'_>, elimination: &Elimination) -> Self {
        let (order, pivots, parents) = amalgamate(elimination);
        let matrices = [problem.csr().cloned(), problem.mass().cloned()];
        let lower = |csr: &Option<Csr>| csr.as_ref().map_or(0, Csr::entries) / 2 + order.len();
        // Until its front is laid out, an entry's row is a step of the order.
        let mut entries: Vec<u32> = Vec::with_capacity(matrices.iter().map(lower).sum());
        let pencil = Ordered { position: inverse_order(&order), order, matrices };
        let (order, children) = (&pencil.order, Schedule::children_of(&parents));
        let mut nodes: Vec<Node> = Vec::new();
        let (mut marked_by, mut row_of) = (vec![usize::MAX; order.len()], vec![0; order.len()]);
        for (index, pivots) in pivots.into_iter().enumerate() {
            let first_entry = entries.len();
            for step in pivots.clone() {
                pencil.for_each_below(step, |_, row, _| entries.push(row as u32));
            }
            // Until now the children's `rows_in_parent` have held steps of the order.
            let inherited =
                children[index].iter().flat_map(|&child| &nodes[child as usize].rows_in_parent);
            let mut updated: Vec<u32> = inherited
                .chain(&entries[first_entry..])
                .copied()
                .filter(|&step| step as usize >= pivots.end)
                .filter(|&step| std::mem::replace(&mut marked_by[step as usize], index) != index)
                .collect();
            updated.sort();
            let steps = pivots.clone().chain(updated.iter().map(|&step| step as usize));
            (0..).zip(steps).for_each(|(row, step)| row_of[step] = row);
            entries[first_entry..].iter_mut().for_each(|row| *row = row_of[*row as usize]);
            for &child in &children[index] {
                nodes[child as usize]
                    .rows_in_parent
                    .iter_mut()
                    .for_each(|row| *row = row_of[*row as usize]);
            }
            let is_pendant = |child: &u32| nodes[*child as usize].rows_in_parent.len() == 1;
            let pendant = Vec::from_iter(children[index].iter().copied().filter(is_pendant));
            for &child in &pendant {
                nodes[child as usize].is_spoke = pendant.len() >= MANY_SPOKES;
            }
            nodes.push(Node {
                pivots,
                rows_in_parent: updated,
                entries: first_entry..entries.len(),
                is_spoke: false,
            });
        }
        let weights = nodes.iter().map(|node| packed::length(node.pivots.len(), node.height()));
        let schedule = Schedule::new(parents, children, weights.collect());
        let [matrix, mass] = [problem.csr(), problem.mass()].map(|csr| csr.map(Csr::row_sizes));
        let size = |sizes: &Option<Vec<f64>>, i: u32| {
            sizes.as_ref().map_or(1.0, |sizes| sizes[i as usize])
        };
        let row_sizes = order.iter().map(|&i| [size(&matrix, i), size(&mass, i)]).collect();
        Self { nodes, pencil, entry_rows: entries, row_sizes, schedule, simd: problem.simd() }
    }

    pub fn is_complex(&self) -> bool {
        self.pencil.matrices.iter().flatten().any(Csr::is_complex)
    }

    pub fn dim(&self) -> usize {
        self.pencil.order.len()
    }

    /// The bytes that so many `factors` of `T` hold, and the most while they are made.
    fn memory<T>(&self, factors: usize) -> (u64, u64) {
        let held = factors as u64 * self.stored() * size_of::<T>() as u64
            + size_of_val(&self.entry_rows[..]) as u64;
        (held, held + self.workspace() * size_of::<T>() as u64)
    }

    /// The same for real shifts, in the arithmetic that the pencil needs.
    pub fn real_shift_memory(&self, factors: usize) -> (u64, u64) {
        with_number!(self.is_complex(), T => self.memory::<T>(factors))
    }

    /// Refuses to find an inertia in more than `limit` bytes.
    pub fn check_counting_memory(&self, limit: u64) -> Result<()> {
        with_number!(self.is_complex(), T => self.check_memory::<T>(0, limit))
    }

    /// Refuses to make and hold `factors` factors of `T` in more than `limit` bytes.
    pub fn check_memory<T>(&self, factors: usize, limit: u64) -> Result<()> {
        match self.memory::<T>(factors).1 {
            needed if needed > limit => {
                Err(Error::Memory { what: "the factorization", needed, limit })
            }
            _ => Ok(()),
        }
    }

    /// Numbers that a factor stores, if no pivot is delayed.
    pub fn stored(&self) -> u64 {
        self.nodes
            .iter()
            .map(|node| (STRIP * packed::length(node.pivots.len(), node.height())) as u64)
            .sum()
    }

    /// Numbers that the fronts hold at once while a factor is made: the peak of one thread's
    /// stack, and half as much again for the others'.
    fn workspace(&self) -> u64 {
        let update = |node: &Node| (node.rows_in_parent.len() as u64).pow(2) / 2;
        let (mut stack, mut peak) = (0, 0);
        for (index, node) in self.nodes.iter().enumerate() {
            stack += update(node);
            peak = peak.max(stack + (node.pivots.len() * node.height()) as u64);
            stack -=
                self.schedule.children(index).map(|child| update(&self.nodes[child])).sum::<u64>();
        }
        peak + peak / 2
    }
}

impl Node {
    pub fn height(&self) -> usize {
        self.pivots.len() + self.rows_in_parent.len()
    }
}

/// Groups columns into fronts. Returns the new order, and each front's pivots and parent.
fn amalgamate(elimination: &Elimination) -> (Vec<u32>, Vec<Range<usize>>, Vec<u32>) {
    let Elimination { order, parent, below } = elimination;
    let n = order.len();
    // Chaining the components makes one tree, and lets tiny ones share a front.
    let parent: Vec<u32> = (0..n)
        .map(|j| if parent[j] == NONE && j + 1 < n { j as u32 + 1 } else { parent[j] })
        .collect();
    let mut by_parent = Vec::from_iter(0..n - 1);
    by_parent.sort_by_key(|&j| (parent[j], std::cmp::Reverse(below[j])));
    let (mut width, mut absorbed) = (vec![1; n], vec![false; n]);
    // The front that each absorbed column joins, and whether a column's front has none below it.
    let (mut host, mut is_leaf) =
        (Vec::from_iter(parent.iter().map(|&above| above as usize)), vec![true; n]);
    let mut open_leaf = None;
    for child in by_parent {
        let above = parent[child] as usize;
        absorbed[child] = worth_merging(
            (width[child], below[child] as usize),
            (width[above], below[above] as usize),
        );
        is_leaf[above] &= absorbed[child] && is_leaf[child];
        // Leaves that update only their parent, as in a star, share a strip with their siblings.
        if !absorbed[child] && is_leaf[child] && below[child] == 1 {
            let has_room = |&sibling: &usize| {
                parent[sibling] == parent[child] && width[sibling] + width[child] <= 2 * STRIP
            };
            match open_leaf.filter(has_room) {
                Some(sibling) => (absorbed[child], host[child]) = (true, sibling),
                None => open_leaf = Some(child),
            }
        }
        if absorbed[child] {
            width[host[child]] += width[child];
        }
    }
    let tops = Vec::from_iter((0..n).filter(|&j| !absorbed[j]));
    let (mut front_of, mut pivots) = (vec![0; n], Vec::<Range<usize>>::new());
    for (front, &top) in (0..).zip(&tops) {
        front_of[top] = front;
        let start = pivots.last().map_or(0, |last| last.end);
        pivots.push(start..start + width[top]);
    }
    (0..n).rev().filter(|&j| absorbed[j]).for_each(|j| front_of[j] = front_of[host[j]]);
    let mut columns = Vec::from_iter(0..n);
    columns.sort_by_key(|&j| front_of[j]);
    let parents = tops
        .iter()
        .map(|&top| front_of.get(parent[top] as usize).copied().unwrap_or(NONE))
        .collect();
    (columns.into_iter().map(|j| order[j]).collect(), pivots, parents)
}

/// Weighs the zeros that a merge stores against the hand-over that it saves, both in operations of
/// one factorization and a typical number of solves. Fronts are (pivots, updated rows).
fn worth_merging(child: (usize, usize), parent: (usize, usize)) -> bool {
    const SOLVE_FLOPS_PER_ENTRY: f64 = 1600.0;
    const FLOPS_PER_ADDITION: f64 = 50.0;
    const FRONT_OVERHEAD_ROWS: f64 = 16.0;
    let stored = |(pivots, updated): (usize, usize)| {
        (STRIP * packed::length(pivots, pivots + updated)) as f64
    };
    let zeros = stored((child.0 + parent.0, parent.1)) - stored(child) - stored(parent);
    let (height, handed) = ((parent.0 + parent.1) as f64, child.1 as f64);
    let saved = FLOPS_PER_ADDITION * handed * handed / 2.0
        + SOLVE_FLOPS_PER_ENTRY * STRIP as f64 * (handed / 2.0 + FRONT_OVERHEAD_ROWS);
    zeros * (2.0 * height + SOLVE_FLOPS_PER_ENTRY) <= saved
}
