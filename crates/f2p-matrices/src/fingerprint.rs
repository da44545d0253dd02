//! A matrix's identity by content.

use serde::{Deserialize, Serialize};
use sprs::CsMat;
use xxhash_rust::xxh3::Xxh3;

/// Facts that identify a matrix whatever file format, storage order or platform it came through.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fingerprint {
    /// The number of rows.
    pub n: usize,
    /// The entries of both triangles that are not zero.
    pub nonzeros: usize,
    /// The sum of the diagonal.
    pub trace: f64,
    /// The Frobenius norm.
    pub frobenius: f64,
    /// XXH3-128 of the shape and of every nonzero's position and bits, as 32 hexadecimal digits.
    pub hash: String,
}

impl Fingerprint {
    /// The fingerprint of `matrix`. Stored zeros do not count.
    pub fn of(matrix: &CsMat<f64>) -> Self {
        if matrix.is_csc() {
            return Self::of(&matrix.to_csr());
        }
        // Dividing by a power of two is exact, and keeps the squares in range.
        let largest = matrix.data().iter().fold(f64::MIN_POSITIVE, |max, x| max.max(x.abs()));
        let scale = f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits());

        let mut hash = Xxh3::new();
        let mut feed = |words: &[u64]| words.iter().for_each(|w| hash.update(&w.to_le_bytes()));
        feed(&[matrix.rows() as u64, matrix.cols() as u64]);
        let (mut nonzeros, mut trace, mut squares) = (0, Sum::default(), Sum::default());
        for (&value, (row, column)) in matrix.iter().filter(|(value, _)| **value != 0.0) {
            feed(&[row as u64, column as u64, value.to_bits()]);
            nonzeros += 1;
            squares.add((value / scale) * (value / scale));
            if row == column {
                trace.add(value);
            }
        }
        Self {
            n: matrix.rows(),
            nonzeros,
            trace: trace.total(),
            frobenius: scale * squares.total().sqrt(),
            hash: format!("{:032x}", hash.digest128()),
        }
    }
}

/// A sum that keeps its rounding errors (Knuth's two-sum).
#[derive(Default)]
struct Sum {
    rounded: f64,
    error: f64,
}

impl Sum {
    fn add(&mut self, term: f64) {
        let next = self.rounded + term;
        let added = next - self.rounded;
        self.error += (self.rounded - (next - added)) + (term - added);
        self.rounded = next;
    }

    fn total(&self) -> f64 {
        if self.rounded.is_finite() { self.rounded + self.error } else { self.rounded }
    }
}
