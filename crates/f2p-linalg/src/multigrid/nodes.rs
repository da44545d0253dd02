//! Which unknowns belong to one node of a mesh, and which component of the field each is.
//!
//! A numbering is right if a constant in one component costs no energy, as a translation of an elastic
//! body does. So each common way of numbering is tried on a sample of the rows.

use crate::problem::Csr;

/// A shell has three displacements and three rotations at a node.
const MOST_COMPONENTS: usize = 6;

/// So many may be numbered one after the other. More could as well be the halves of fewer.
const MOST_APART: usize = 3;

/// Rows on which a numbering is tried.
const SAMPLE: usize = 600;

/// A constant is a near-null vector if it leaves this share of the size of most rows, or less.
const NEAR_NULL: f64 = 0.02;

#[derive(Clone)]
pub struct Nodes {
    /// The node of each unknown.
    pub of: Vec<u32>,
    /// The component of each unknown.
    pub components: Vec<u8>,
    /// Whether constants are near-null vectors, as for diffusion, elasticity and graph Laplacians.
    pub is_elliptic: bool,
}

impl Nodes {
    /// The constant 1 has the entries `units`, if the rows have been scaled.
    pub fn of(matrix: &Csr, units: Option<&[f64]>) -> Self {
        let dim = matrix.dim();
        let sizes = |most: usize| (1..=most).filter(|&size| dim.is_multiple_of(size));
        let by_component = sizes(MOST_APART).map(|size| Numbering::ByComponent(dim / size));
        let regular = sizes(MOST_COMPONENTS).map(Numbering::ByNode).chain(by_component);
        let (mut best, mut most) = (Numbering::ByNode(1), 0);
        for numbering in regular.chain([Numbering::by_pattern(matrix)]) {
            let near_null = numbering.near_null_components(matrix, units);
            if near_null > most {
                (best, most) = (numbering, near_null);
            }
        }
        let (of, components) = (0..dim).map(|i| best.place(i)).unzip();
        Self { of, components, is_elliptic: most > 0 }
    }

    /// The unknowns at a full node.
    pub fn size(&self) -> usize {
        self.components.iter().max().map_or(1, |&last| usize::from(last) + 1)
    }

    /// The same nodes, where unknown i was unknown `order[i]`. They are numbered as they are met.
    pub fn permuted(&self, order: &[u32]) -> Self {
        let (mut numbers, mut count) = (vec![None; self.of.len()], 0..);
        let number = |&i: &u32| {
            *numbers[self.of[i as usize] as usize].get_or_insert_with(|| count.next().unwrap_or(0))
        };
        let components = order.iter().map(|&i| self.components[i as usize]).collect();
        Self { of: order.iter().map(number).collect(), components, ..*self }
    }
}

enum Numbering {
    /// So many components of one node, then those of the next.
    ByNode(usize),
    /// One component at so many nodes, then the next.
    ByComponent(usize),
    /// Each unknown's node and component.
    Listed(Vec<(u32, u8)>),
}

impl Numbering {
    /// Consecutive rows with one pattern are a node, which may lack the unknowns that supports fix.
    fn by_pattern(matrix: &Csr) -> Self {
        let mut places = vec![(0, 0); matrix.dim()];
        for i in 1..matrix.dim() {
            let (node, component) = places[i - 1];
            let has_room = usize::from(component) + 1 < MOST_COMPONENTS;
            let is_twin = has_room && matrix.row_columns(i) == matrix.row_columns(i - 1);
            places[i] = if is_twin { (node, component + 1) } else { (node + 1, 0) };
        }
        Self::Listed(places)
    }

    fn place(&self, i: usize) -> (u32, u8) {
        match self {
            Self::ByNode(size) => ((i / size) as u32, (i % size) as u8),
            Self::ByComponent(nodes) => ((i % nodes) as u32, (i / nodes) as u8),
            Self::Listed(places) => places[i],
        }
    }

    /// In how many components a constant is a near-null vector.
    fn near_null_components(&self, matrix: &Csr, units: Option<&[f64]>) -> usize {
        let mut votes = [0; MOST_COMPONENTS];
        for draw in 0..SAMPLE {
            let i = (crate::random::derive(0, &[draw as u64]) % matrix.dim() as u64) as usize;
            let (component, mut sum, mut size) =
                (self.place(i).1, num_complex::Complex64::ZERO, 0.0);
            for (j, entry) in matrix.row_entries(i).filter(|&(j, _)| self.place(j).1 == component) {
                let term = entry * units.map_or(1.0, |units| units[j]);
                (sum, size) = (sum + term, size + term.l1_norm());
            }
            // Components that do not meet may as well be parts of one field, and are best taken so.
            let meets_others = matches!(self, Self::ByNode(1))
                || matrix.row_columns(i).iter().any(|&j| self.place(j as usize).1 != component);
            let is_near_null = matrix.diagonal_entry(i) > 0.0 && sum.l1_norm() <= NEAR_NULL * size;
            votes[usize::from(component)] += if meets_others && is_near_null { 1 } else { -1 };
        }
        votes.iter().filter(|&&votes| votes > 0).count()
    }
}
