//! Parallel walks of the assembly tree. Neither recurses: a banded matrix's tree is one long chain.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

/// A subtree with less than this share of the work is one task.
const TASK_SHARE: usize = 48;

/// A tree in postorder, so its root is last.
pub(super) struct Schedule {
    parents: Vec<u32>,
    children: Vec<Vec<u32>>,
    /// Whether a node's subtree is more than one task.
    shared: Vec<bool>,
    /// Where walks up the tree start.
    subtrees: Vec<RangeInclusive<usize>>,
}

impl Schedule {
    pub fn children_of(parents: &[u32]) -> Vec<Vec<u32>> {
        let mut children = vec![Vec::new(); parents.len()];
        (0..)
            .zip(&parents[..parents.len() - 1])
            .for_each(|(child, &parent)| children[parent as usize].push(child));
        children
    }

    pub fn new(parents: Vec<u32>, children: Vec<Vec<u32>>, mut weights: Vec<usize>) -> Self {
        let root = parents.len() - 1;
        let mut first = Vec::from_iter(0..=root);
        for node in 0..root {
            let parent = parents[node] as usize;
            weights[parent] += weights[node];
            first[parent] = first[parent].min(first[node]);
        }
        let limit = (weights[root] / TASK_SHARE).max(2048);
        let shared = Vec::from_iter(
            (0..=root).map(|node| weights[node] > limit && !children[node].is_empty()),
        );
        let tops = (0..=root)
            .filter(|&node| !shared[node] && (node == root || shared[parents[node] as usize]));
        let subtrees = tops.map(|top| first[top]..=top).collect();
        Self { parents, children, shared, subtrees }
    }

    pub fn children(&self, node: usize) -> impl DoubleEndedIterator<Item = usize> {
        self.children[node].iter().map(|&child| child as usize)
    }

    /// Calls `visit(node, its children's results)` from the leaves up, and returns the root's.
    pub fn upward<T: Send>(&self, visit: impl Fn(usize, Vec<T>) -> T + Sync) -> Option<T> {
        let results = Vec::from_iter(self.parents.iter().map(|_| Slot::new()));
        let waiting =
            Vec::from_iter(self.children.iter().map(|children| AtomicUsize::new(children.len())));
        let run = |node: usize| {
            let inputs = self.children(node).filter_map(|child| results[child].take()).collect();
            results[node].put(visit(node, inputs));
        };
        self.subtrees.par_iter().with_max_len(1).for_each(|subtree| {
            subtree.clone().for_each(run);
            // Whoever finishes a node's last child goes on with the node.
            let mut node = self.parents[*subtree.end()] as usize;
            while waiting.get(node).is_some_and(|left| left.fetch_sub(1, Ordering::AcqRel) == 1) {
                run(node);
                node = self.parents[node] as usize;
            }
        });
        results.last()?.take()
    }

    /// Calls `visit(node, its parent's result)` from the root down, where the root gets `start`.
    pub fn downward<T: Send + Sync>(&self, start: T, visit: impl Fn(usize, &T) -> T + Sync) {
        rayon::scope(|scope| self.descend(scope, self.parents.len() - 1, Arc::new(start), &visit));
    }

    fn descend<'s, T: Send + Sync + 's>(
        &'s self,
        scope: &rayon::Scope<'s>,
        top: usize,
        above: Arc<T>,
        visit: &'s (impl Fn(usize, &T) -> T + Sync),
    ) {
        let mut stack = vec![(top, above)];
        while let Some((node, above)) = stack.pop() {
            let result = Arc::new(visit(node, &above));
            for child in self.children(node) {
                let result = Arc::clone(&result);
                if self.shared[node] {
                    scope.spawn(move |scope| self.descend(scope, child, result, visit));
                } else {
                    stack.push((child, result));
                }
            }
        }
    }
}

/// A value that one task leaves for another.
pub(super) struct Slot<T>(Mutex<Option<T>>);

impl<T> Slot<T> {
    pub fn new() -> Self {
        Self(Mutex::new(None))
    }

    pub fn holding(value: T) -> Self {
        Self(Mutex::new(Some(value)))
    }

    pub fn put(&self, value: T) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(value);
    }

    pub fn take(&self) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}
