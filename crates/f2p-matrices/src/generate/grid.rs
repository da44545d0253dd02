//! Finite-difference operators on a box with zero boundary values.

use std::fmt;
use std::str::FromStr;

use sprs::CsMat;

use crate::error::Fault;
use crate::limits;

/// The number of points along each of one to three axes. The first axis varies fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid(Vec<usize>);

impl Grid {
    pub fn line(points: usize) -> Self {
        Self(vec![points])
    }

    pub fn sides(&self) -> &[usize] {
        &self.0
    }

    /// The matrix with `weights[k - 1]` between points k apart along an axis. `diagonal` gets each
    /// point's coordinates, in row order.
    pub fn stencil(
        &self,
        weights: &[f64],
        mut diagonal: impl FnMut([usize; 3]) -> f64,
    ) -> Result<CsMat<f64>, Fault> {
        let sides: [usize; 3] = std::array::from_fn(|axis| self.0.get(axis).copied().unwrap_or(1));
        let n = sides.iter().fold(1usize, |n, &side| n.saturating_mul(side));
        let neighbours: usize = sides.iter().map(|side| 2 * weights.len().min(side - 1)).sum();
        let most = n.saturating_mul(1 + neighbours);
        limits::check_size(n as u64, n as u64, most as u64)?;

        let strides = [1, sides[0], sides[0] * sides[1]];
        let (mut starts, mut indices, mut values) =
            (vec![0], Vec::with_capacity(most), Vec::with_capacity(most));
        for row in 0..n {
            let point: [usize; 3] = std::array::from_fn(|axis| row / strides[axis] % sides[axis]);
            let mut push = |column, value| {
                if value != 0.0 {
                    indices.push(column);
                    values.push(value);
                }
            };
            for axis in (0..3).rev() {
                for k in (1..=weights.len().min(point[axis])).rev() {
                    push(row - k * strides[axis], weights[k - 1]);
                }
            }
            push(row, diagonal(point));
            for axis in 0..3 {
                for k in 1..=weights.len().min(sides[axis] - 1 - point[axis]) {
                    push(row + k * strides[axis], weights[k - 1]);
                }
            }
            starts.push(indices.len());
        }
        Ok(CsMat::new((n, n), starts, indices, values))
    }
}

impl FromStr for Grid {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let sides =
            text.split(['x', '×']).map(super::options::size).collect::<Result<Vec<_>, _>>()?;
        if sides.len() > 3 {
            return Err("a grid has one to three sizes, as in 50x50x50".into());
        }
        Ok(Self(sides))
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides: Vec<String> = self.0.iter().map(usize::to_string).collect();
        f.write_str(&sides.join("x"))
    }
}
