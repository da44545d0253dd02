//! The elimination tree of an order, and the size of each column of L.

use super::Graph;
use crate::problem::inverse_order;

pub(super) const NONE: u32 = u32::MAX;

/// An elimination order, rearranged so that every subtree is a run that ends at its root.
#[derive(Clone)]
pub struct Elimination {
    /// The unknown eliminated at each step.
    pub(super) order: Vec<u32>,
    pub(super) parent: Vec<u32>,
    /// Entries below the diagonal in each column of L.
    pub(super) below: Vec<u32>,
}

impl Elimination {
    pub(super) fn new(graph: &Graph<'_>, order: &[u32]) -> Self {
        let parent = tree(graph, order);
        let (rank, first) = postorder(&parent);
        let sequence = inverse_order(&rank);
        let renumbered =
            |of: &dyn Fn(usize) -> u32| Vec::from_iter(sequence.iter().map(|&j| of(j as usize)));
        let order = renumbered(&|j| order[j]);
        let first = renumbered(&|j| first[j]);
        let parent = renumbered(&|j| rank.get(parent[j] as usize).copied().unwrap_or(NONE));
        let below = column_counts(graph, &order, &parent, &first);
        Self { order, parent, below }
    }

    pub fn dim(&self) -> usize {
        self.order.len()
    }

    /// Entries of L.
    pub fn entries(&self) -> f64 {
        self.below.iter().map(|&count| f64::from(count) + 1.0).sum()
    }

    /// Operations in one real factorization.
    pub fn flops(&self) -> f64 {
        self.below.iter().map(|&count| (f64::from(count) + 1.0).powi(2)).sum()
    }
}

/// Liu's algorithm, with path compression.
fn tree(graph: &Graph<'_>, order: &[u32]) -> Vec<u32> {
    let position = inverse_order(order);
    let (mut parent, mut ancestor) = (vec![NONE; order.len()], vec![NONE; order.len()]);
    for (j, &unknown) in (0..).zip(order) {
        for mut i in graph.neighbours(unknown as usize).map(|i| position[i]) {
            while i < j {
                let next = std::mem::replace(&mut ancestor[i as usize], j);
                if next == NONE {
                    parent[i as usize] = j;
                }
                i = next;
            }
        }
    }
    parent
}

/// Each column's place in a postorder, and the place where its subtree starts.
fn postorder(parent: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let n = parent.len();
    let above = |j: usize| (parent[j] as usize).min(n);
    let mut size = vec![1; n + 1];
    (0..n).for_each(|j| size[above(j)] += size[j]);
    // Parents come after children, so going down, each takes the end of its parent's free range.
    let (mut free_end, mut rank) = (vec![n as u32; n + 1], vec![0; n]);
    for j in (0..n).rev() {
        rank[j] = free_end[above(j)] - 1;
        free_end[above(j)] -= size[j];
        free_end[j] = rank[j];
    }
    let first = (0..n).map(|j| rank[j] + 1 - size[j]).collect();
    (rank, first)
}

/// The method of Gilbert, Ng and Peyton: a row of L is a subtree, so it adds one at each of its
/// leaves, and takes one away where two of its paths meet.
fn column_counts(graph: &Graph<'_>, order: &[u32], parent: &[u32], first: &[u32]) -> Vec<u32> {
    let (n, position) = (order.len(), inverse_order(order));
    let mut change: Vec<i64> = (0..n).map(|j| i64::from(first[j] as usize == j)).collect();
    let mut last_seen = vec![NONE; n];
    let mut merged_into = Vec::from_iter(0..n);
    for j in 0..n {
        for row in
            graph.neighbours(order[j] as usize).map(|i| position[i] as usize).filter(|&i| i > j)
        {
            let previous = std::mem::replace(&mut last_seen[row], j as u32);
            if previous == NONE {
                change[j] += 1;
            } else if previous < first[j] {
                change[j] += 1;
                change[find(&mut merged_into, previous as usize)] -= 1;
            }
        }
        if parent[j] != NONE {
            change[parent[j] as usize] -= 1;
            merged_into[j] = parent[j] as usize;
        }
    }
    for j in (0..n).filter(|&j| parent[j] != NONE) {
        change[parent[j] as usize] += change[j];
    }
    change.into_iter().map(|count| (count - 1) as u32).collect()
}

fn find(merged_into: &mut [usize], mut j: usize) -> usize {
    while merged_into[j] != j {
        merged_into[j] = merged_into[merged_into[j]];
        j = merged_into[j];
    }
    j
}
