//! The vectors that the coarse space must hold, and their basis on each aggregate.

use faer::Mat;

use crate::dense;
use crate::scalar::Number;

/// A vector that keeps less of its length beside the earlier ones adds nothing to an aggregate.
const DEPENDENT: f64 = 1e-5;

/// Vectors of low energy, one a column.
pub struct Candidates<T> {
    pub vectors: Mat<T>,
    /// So many leading columns are near-null vectors, which every aggregate holds exactly.
    pub exact: usize,
    /// An aggregate also gets so many directions that best approximate the other columns.
    pub further: usize,
}

impl<T: Number> Candidates<T> {
    /// The most coarse unknowns of an aggregate.
    pub fn width(&self) -> usize {
        self.exact + self.further
    }

    /// An orthonormal basis on these `rows`, each divided by its scale, and the candidates' coordinates in it.
    pub fn restricted(&self, rows: &[u32], scales: &[f64]) -> (Vec<Vec<T>>, Mat<T>) {
        let entry = |k: usize, j: usize| {
            self.vectors[(rows[k] as usize, j)].times(scales[rows[k] as usize].recip())
        };
        let column = |j: usize| Vec::from_iter((0..rows.len()).map(|k| entry(k, j)));
        let (columns, mut basis) =
            (Vec::from_iter((0..self.vectors.ncols()).map(column)), Vec::new());
        columns[..self.exact].iter().for_each(|column| extend(&mut basis, column.clone()));

        // A coarse space of over half the size would cost more than it gains.
        let further = self.further.min((rows.len() / 2).saturating_sub(basis.len()));
        if further > 0 {
            let mut rest = columns[self.exact..].to_vec();
            rest.iter_mut().for_each(|column| project_out(&basis, column));
            let gram = Mat::from_fn(rest.len(), rest.len(), |i, j| dot(&rest[i], &rest[j]));
            let singular = dense::eigen(gram.as_ref()).map_or(Mat::new(), |pairs| pairs.1);
            for weights in singular.col_iter().rev().take(further) {
                let terms = |k: usize| rest.iter().zip(weights.iter()).map(move |(x, &w)| x[k] * w);
                let sum = |k: usize| terms(k).fold(T::from(0.0), |sum, term| sum + term);
                extend(&mut basis, (0..rows.len()).map(sum).collect());
            }
        }
        let coordinates =
            Mat::from_fn(basis.len(), columns.len(), |i, j| dot(&basis[i], &columns[j]));
        (basis, coordinates)
    }
}

fn dot<T: Number>(x: &[T], y: &[T]) -> T {
    x.iter().zip(y).fold(T::from(0.0), |sum, (x, &y)| sum + x.conjugated() * y)
}

fn project_out<T: Number>(basis: &[Vec<T>], vector: &mut [T]) {
    for known in basis {
        let part = dot(known, vector);
        vector.iter_mut().zip(known).for_each(|(x, &known)| *x -= known * part);
    }
}

/// One step of Gram-Schmidt.
fn extend<T: Number>(basis: &mut Vec<Vec<T>>, mut vector: Vec<T>) {
    let norm = |x: &[T]| dot(x, x).real_part().sqrt();
    let before = norm(&vector);
    project_out(basis, &mut vector);
    let after = norm(&vector);
    if after > DEPENDENT * before {
        basis.push(vector.into_iter().map(|x| x.times(after.recip())).collect());
    }
}
