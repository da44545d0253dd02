//! Sparse symmetric matrices that are easy to build, and share no code with the solver.

use std::collections::BTreeMap;

use f2p::num_complex::Complex64;
use f2p::sprs::{CsMat, TriMat};

#[derive(Clone, Debug)]
pub struct Symmetric {
    pub order: usize,
    /// Both triangles.
    entries: BTreeMap<(usize, usize), f64>,
}

impl Symmetric {
    pub fn zero(order: usize) -> Self {
        Self { order, entries: BTreeMap::new() }
    }

    pub fn diagonal(order: usize, mut entry: impl FnMut(usize) -> f64) -> Self {
        let mut matrix = Self::zero(order);
        (0..order).for_each(|i| matrix.set(i, i, entry(i)));
        matrix
    }

    /// Each entry comes once, from either triangle.
    pub fn from_triangle(order: usize, entries: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let nonzero = entries.filter(|&(.., x)| x != 0.0);
        Self { order, entries: nonzero.flat_map(|(i, j, x)| [((i, j), x), ((j, i), x)]).collect() }
    }

    pub fn get(&self, i: usize, j: usize) -> f64 {
        self.entries.get(&(i, j)).copied().unwrap_or(0.0)
    }

    pub fn set(&mut self, i: usize, j: usize, value: f64) {
        for place in [(i, j), (j, i)] {
            if value == 0.0 {
                self.entries.remove(&place);
            } else {
                self.entries.insert(place, value);
            }
        }
    }

    pub fn add(&mut self, i: usize, j: usize, value: f64) {
        self.set(i, j, self.get(i, j) + value);
    }

    /// Adds the element matrix [[`own`, `shared`], [`shared`, `own`]] between two unknowns.
    pub fn add_element(&mut self, (i, j): (usize, usize), own: f64, shared: f64) {
        self.add(i, i, own);
        self.add(j, j, own);
        self.add(i, j, shared);
    }

    /// Puts `block` after the last row and column.
    pub fn append(&mut self, block: &Self) {
        let offset = self.order;
        self.entries.extend(block.entries().map(|(i, j, x)| ((offset + i, offset + j), x)));
        self.order += block.order;
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.entries.iter().map(|(&(i, j), &value)| (i, j, value))
    }

    /// Moves and changes each entry of the lower triangle.
    pub fn map(&self, change: impl Fn(usize, usize, f64) -> (usize, usize, f64)) -> Self {
        let lower = self.entries().filter(|(i, j, _)| i >= j);
        Self::from_triangle(self.order, lower.map(|(i, j, x)| change(i, j, x)))
    }

    pub fn scaled(&self, factor: f64) -> Self {
        self.map(|i, j, x| (i, j, factor * x))
    }

    pub fn is_diagonal(&self) -> bool {
        self.entries().all(|(i, j, _)| i == j)
    }

    /// A·x and |A|·|x|.
    pub fn times(&self, x: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut product, mut magnitude) = (vec![0.0; self.order], vec![0.0; self.order]);
        // Kahan's summation, since a hub's row is long.
        let mut lost = vec![0.0; self.order];
        for (i, j, value) in self.entries() {
            let term = value * x[j] + lost[i];
            let sum = product[i] + term;
            (lost[i], product[i]) = (term - (sum - product[i]), sum);
            magnitude[i] += (value * x[j]).abs();
        }
        (product, magnitude)
    }

    /// |x|ᵀ|A||x|.
    pub fn magnitude(&self, x: &[f64]) -> f64 {
        self.entries().map(|(i, j, value)| (x[i] * value * x[j]).abs()).sum()
    }

    pub fn to_sparse(&self) -> CsMat<f64> {
        let mut triplets = TriMat::new((self.order, self.order));
        self.entries().for_each(|(i, j, value)| triplets.add_triplet(i, j, value));
        triplets.to_csr()
    }

    /// The real form [[R, −S], [S, R]] of the Hermitian R + iS whose lower triangle is this one's,
    /// each entry times a `factor`. It has each eigenvalue of R + iS twice.
    pub fn real_form(&self, mut factor: impl FnMut(usize, usize) -> Complex64) -> Self {
        let n = self.order;
        let entries = self.entries().filter(|(i, j, _)| i >= j).flat_map(|(i, j, x)| {
            let z = factor(i, j) * x;
            let im = if i == j { 0.0 } else { z.im };
            [(i, j, z.re), (n + i, n + j, z.re), (n + i, j, im), (n + j, i, -im)]
        });
        Self::from_triangle(2 * n, entries)
    }

    /// Of the Hermitian matrix whose real form this is. Real and imaginary parts come apart.
    pub fn complex_entries(&self) -> impl Iterator<Item = (usize, usize, Complex64)> {
        let n = self.order / 2;
        let left = self.entries().filter(move |&(_, j, _)| j < n);
        left.map(move |(i, j, x)| (i % n, j, if i < n { x.into() } else { Complex64::new(0.0, x) }))
    }

    pub fn to_complex_sparse(&self) -> CsMat<Complex64> {
        let mut triplets = TriMat::new((self.order / 2, self.order / 2));
        self.complex_entries().for_each(|(i, j, value)| triplets.add_triplet(i, j, value));
        triplets.to_csr()
    }

    pub fn to_matrix_market(&self, is_real_form: bool) -> String {
        let (n, kind, entries) = if is_real_form {
            let matrix = self.to_complex_sparse();
            let entries = matrix.iter().map(|(z, (i, j))| (i, j, format!("{:e} {:e}", z.re, z.im)));
            (matrix.rows(), "complex hermitian", Vec::from_iter(entries))
        } else {
            let entries = self.entries().map(|(i, j, x)| (i, j, format!("{x:e}")));
            (self.order, "real symmetric", entries.collect())
        };
        let lower = entries.iter().filter(|(i, j, _)| i >= j);
        let lines = Vec::from_iter(lower.map(|(i, j, x)| format!("{} {} {x}\n", i + 1, j + 1)));
        let header = format!("%%MatrixMarket matrix coordinate {kind}");
        format!("{header}\n{n} {n} {}\n{}", lines.len(), lines.concat())
    }
}

/// A x = λ B x, where B is the identity unless there is a mass matrix.
#[derive(Clone, Debug)]
pub struct Pencil {
    pub matrix: Symmetric,
    pub mass: Option<Symmetric>,
}

impl Pencil {
    pub fn standard(matrix: Symmetric) -> Self {
        Self { matrix, mass: None }
    }

    pub fn new(matrix: Symmetric, mass: Symmetric) -> Self {
        Self { matrix, mass: Some(mass) }
    }

    pub fn order(&self) -> usize {
        self.matrix.order
    }

    /// A − σB.
    pub fn shifted(&self, shift: f64) -> Symmetric {
        let (mut matrix, mass) = (self.matrix.clone(), self.mass_or_identity());
        mass.entries()
            .filter(|(i, j, _)| i >= j)
            .for_each(|(i, j, x)| matrix.add(i, j, -shift * x));
        matrix
    }

    pub fn mass_or_identity(&self) -> Symmetric {
        self.mass.clone().unwrap_or_else(|| Symmetric::diagonal(self.order(), |_| 1.0))
    }
}
