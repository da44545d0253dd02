//! A model of a real-space Hamiltonian: −½Δ by high-order differences, plus Gaussian wells.

use std::fmt;

use sprs::CsMat;

use super::{Grid, Options, Uniform};
use crate::error::Fault;

#[derive(Clone, Debug, PartialEq)]
pub struct Hamiltonian {
    grid: Grid,
    wells: usize,
    order: usize,
    spacing: f64,
    seed: u64,
}

struct Well {
    center: Vec<f64>,
    depth: f64,
    width: f64,
}

impl Hamiltonian {
    pub fn new(grid: Grid, options: &mut Options) -> Result<Self, String> {
        let hamiltonian = Self {
            grid,
            wells: options.take("wells", 5, 0..=1000)?,
            order: options.take("order", 12, 2..=24)?,
            spacing: options.take("spacing", 0.5, 1e-6..=1e6)?,
            seed: options.take("seed", 1, 0..=u64::MAX)?,
        };
        match hamiltonian.order % 2 {
            0 => Ok(hamiltonian),
            _ => Err("`order` must be even".into()),
        }
    }

    pub fn build(&self) -> Result<CsMat<f64>, Fault> {
        let scale = -0.5 / (self.spacing * self.spacing);
        let weights: Vec<f64> = second_difference(self.order / 2).map(|c| scale * c).collect();
        let kinetic = -2.0 * weights.iter().sum::<f64>() * self.grid.sides().len() as f64;
        let wells = self.place_wells();
        self.grid.stencil(&weights, |point| {
            let position = point.map(|index| (index + 1) as f64 * self.spacing);
            kinetic + wells.iter().map(|well| well.potential(position)).sum::<f64>()
        })
    }

    /// Random places and shapes break the box's symmetries, which would repeat eigenvalues.
    fn place_wells(&self) -> Vec<Well> {
        let mut random = Uniform::new(self.seed);
        let lengths = self.grid.sides().iter().map(|&side| (side as f64 + 1.0) * self.spacing);
        (0..self.wells)
            .map(|_| Well {
                center: lengths.clone().map(|length| length * random.between(0.2, 0.8)).collect(),
                depth: random.between(2.0, 4.0),
                width: random.between(1.0, 1.5),
            })
            .collect()
    }
}

impl Well {
    fn potential(&self, position: [f64; 3]) -> f64 {
        let squared: f64 = self.center.iter().zip(position).map(|(c, x)| (x - c) * (x - c)).sum();
        -self.depth * libm::exp(-squared / (self.width * self.width))
    }
}

/// The weights of the central second difference of order 2p at distances k = 1..=p:
/// 2 (−1)^(k+1) (p!)² / (k² (p−k)! (p+k)!).
fn second_difference(p: usize) -> impl Iterator<Item = f64> {
    (1..=p).scan(-2.0, move |numerator, k| {
        *numerator *= -((p - k + 1) as f64) / (p + k) as f64;
        Some(*numerator / (k * k) as f64)
    })
}

impl fmt::Display for Hamiltonian {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { grid, wells, order, spacing, seed } = self;
        write!(f, "{grid},wells={wells},order={order},spacing={spacing},seed={seed}")
    }
}
