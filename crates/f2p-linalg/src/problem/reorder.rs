//! Reverse Cuthill-McKee order, which keeps the rows that a product reads together in cache.

use super::{Csr, Matrix, Problem};
use crate::{Block, Result};

/// A problem with its unknowns renumbered for fast products.
#[derive(Clone)]
pub struct Reordered<'a> {
    pub problem: Problem<'a>,
    /// The old number of each new unknown and the reverse, unless the given order was as good.
    orders: Option<(Vec<u32>, Vec<u32>)>,
}

impl<'a> Reordered<'a> {
    pub fn unchanged(problem: &Problem<'a>) -> Self {
        Self { problem: problem.clone(), orders: None }
    }

    pub fn new(problem: &Problem<'a>) -> Self {
        let unchanged = Self::unchanged(problem);
        let Some(csr) = problem.csr().filter(|_| !problem.is_implicit()) else { return unchanged };
        let order = reverse_cuthill_mckee(csr);
        let position = inverse_order(&order);
        // An order from a grid is worth more than its bandwidth shows: it reads in steady streams.
        let handicap = if csr.is_scattered() { 1 } else { 2 };
        if handicap * spread(csr, |i| position[i] as usize) >= spread(csr, |i| i) {
            return unchanged;
        }
        let renumbered = |csr: &Csr| {
            Matrix::Stored(Csr::from_rows(csr.dim(), csr.entries(), |i, row| {
                row.extend(csr.row_entries(order[i] as usize).map(|(j, x)| (position[j], x)));
                row.sort_unstable_by_key(|entry| entry.0);
            }))
        };
        let mass = problem.mass();
        let (matrix, mass) = rayon::join(|| renumbered(csr), || mass.map(renumbered));
        Self {
            problem: Problem { matrix, mass, ..problem.clone() },
            orders: Some((order, position)),
        }
    }

    /// The old number of each new unknown, if they differ.
    pub fn order(&self) -> Option<&[u32]> {
        self.orders.as_ref().map(|orders| &orders.0[..])
    }

    pub fn to_new(&self, x: Block) -> Block {
        if let Some((order, _)) = &self.orders { x.permuted(order) } else { x }
    }

    pub fn to_old(&self, x: Block) -> Block {
        if let Some((_, position)) = &self.orders { x.permuted(position) } else { x }
    }

    /// Runs `work` on `x` in the new numbering, and gives its result in the old.
    pub fn map(&self, x: &Block, work: impl FnOnce(&Block) -> Result<Block>) -> Result<Block> {
        match &self.orders {
            Some((order, position)) => Ok(work(&x.permuted(order))?.permuted(position)),
            None => work(x),
        }
    }
}

pub fn inverse_order(order: &[u32]) -> Vec<u32> {
    let mut position = vec![0; order.len()];
    (0..).zip(order).for_each(|(new, &old)| position[old as usize] = new);
    position
}

/// The summed distance from each row to its farthest entry.
fn spread(csr: &Csr, position: impl Fn(usize) -> usize) -> usize {
    let reach =
        |i| csr.row_columns(i).iter().map(|&j| position(i).abs_diff(position(j as usize))).max();
    (0..csr.dim()).filter_map(reach).sum()
}

/// sprs has this too, but its search for a start is quadratic in the number of components.
fn reverse_cuthill_mckee(csr: &Csr) -> Vec<u32> {
    let mut order = Vec::with_capacity(csr.dim());
    let mut seen = vec![false; csr.dim()];
    for root in 0..csr.dim() as u32 {
        if seen[root as usize] {
            continue;
        }
        // The first search only finds a far end of the component to start the second from.
        let first = order.len();
        breadth_first(csr, root, &mut order, &mut seen);
        let far_end = order[order.len() - 1];
        order.drain(first..).for_each(|i| seen[i as usize] = false);
        breadth_first(csr, far_end, &mut order, &mut seen);
    }
    order.reverse();
    order
}

fn breadth_first(csr: &Csr, root: u32, order: &mut Vec<u32>, seen: &mut [bool]) {
    let mut next = order.len();
    order.push(root);
    seen[root as usize] = true;
    while let Some(&i) = order.get(next) {
        let first = order.len();
        let neighbours = csr.row_columns(i as usize).iter();
        order.extend(neighbours.filter(|&&j| !std::mem::replace(&mut seen[j as usize], true)));
        order[first..].sort_by_key(|&j| csr.row_columns(j as usize).len());
        next += 1;
    }
}
