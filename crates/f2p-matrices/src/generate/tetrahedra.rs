//! The Laplacian of the unit cube with fixed walls, by linear elements on an irregular mesh.

use std::array::from_fn;
use std::fmt;

use sprs::CsMat;

use super::cells::{self, Points};
use super::{Grid, Options, Uniform, rows};
use crate::error::Fault;

/// A cell has six tetrahedra, one for each order in which to cross its three axes.
const PATHS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
/// A node and the 14 that share an edge with it.
const ENTRIES_PER_ROW: usize = 15;
/// In cell widths. Much more, and a large mesh would have flat or inverted elements.
const MOST_JITTER: f64 = 0.2;

type Node = [usize; 3];
type Vector = [f64; 3];

#[derive(Clone, Debug, PartialEq)]
pub struct Tetrahedra {
    cells: [usize; 3],
    jitter: f64,
    mass: bool,
    seed: u64,
}

impl Tetrahedra {
    pub fn new(grid: &Grid, options: &mut Options) -> Result<Self, String> {
        Ok(Self {
            cells: cells::counts(grid, 2)?,
            jitter: options.take("jitter", MOST_JITTER, 0.0..=MOST_JITTER)?,
            mass: options.take("mass", false, false..=true)?,
            seed: options.take("seed", 1, 0..=u64::MAX)?,
        })
    }

    pub fn build(&self) -> Result<CsMat<f64>, Fault> {
        let inner = Points(self.cells.map(|count| count - 1));
        rows::check_size(inner.count(), ENTRIES_PER_ROW)?;
        let mut random = Uniform::new(self.seed);
        let draw = |_| from_fn(|_| random.between(-self.jitter, self.jitter));
        let offsets: Vec<Vector> = (0..inner.count()).map(draw).collect();
        let unknown = |node: Node| inner.number(node.map(|at| at.wrapping_sub(1)));
        let position = |node: Node| -> Vector {
            let offset = unknown(node).map_or([0.0; 3], |number| offsets[number]);
            from_fn(|d| node[d] as f64 + offset[d])
        };
        // Every row meets the elements in one order, so mirrored entries have the same bits.
        Ok(rows::assemble(inner.count(), |row, entries| {
            for corners in elements_around(inner.at(row)) {
                let columns = corners.map(unknown);
                if let Some(own) = columns.iter().position(|&column| column == Some(row)) {
                    let values = self.element_row(corners.map(position), own);
                    let parts = columns.into_iter().zip(values);
                    entries.extend(parts.filter_map(|(column, value)| Some((column?, value))));
                }
            }
        }))
    }

    /// Row `own` of the matrix of one element, whose corners are given in cell widths.
    fn element_row(&self, corners: [Vector; 4], own: usize) -> [f64; 4] {
        let cells = self.cells.map(|count| count as f64);
        let [a, b, c] = [1, 2, 3].map(|k| from_fn(|d| corners[k][d] - corners[0][d]));
        let normals = [cross(b, c), cross(c, a), cross(a, b)];
        let determinant = dot(a, normals[0]);
        let volume = determinant.abs() / (6.0 * cells.iter().product::<f64>());
        if self.mass {
            return from_fn(|k| volume / if k == own { 10.0 } else { 20.0 });
        }
        let [x, y, z]: [Vector; 3] = normals.map(|n| from_fn(|d| n[d] * cells[d] / determinant));
        let gradients = [from_fn(|d| -(x[d] + y[d] + z[d])), x, y, z];
        gradients.map(|gradient| volume * dot(gradients[own], gradient))
    }
}

/// The corners of the tetrahedra in the two by two by two cells that start at `first`.
fn elements_around(first: Node) -> impl Iterator<Item = [Node; 4]> {
    (0..8).flat_map(move |cell| {
        let step = Points([2; 3]).at(cell);
        let origin: Node = from_fn(|d| first[d] + step[d]);
        PATHS.map(|path| from_fn(|k| from_fn(|d| origin[d] + usize::from(path[..k].contains(&d)))))
    })
}

fn dot(x: Vector, y: Vector) -> f64 {
    x[0] * y[0] + x[1] * y[1] + x[2] * y[2]
}

fn cross(x: Vector, y: Vector) -> Vector {
    [x[1] * y[2] - x[2] * y[1], x[2] * y[0] - x[0] * y[2], x[0] * y[1] - x[1] * y[0]]
}

impl fmt::Display for Tetrahedra {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cells: [x, y, z], jitter, mass, seed } = self;
        write!(f, "{x}x{y}x{z},jitter={jitter},mass={mass},seed={seed}")
    }
}
