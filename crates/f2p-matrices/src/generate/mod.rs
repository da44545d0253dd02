//! Matrices made from a short description.
//!
//! Only IEEE arithmetic, `libm` and a fixed random generator are used, so every platform gives the
//! same bits.

mod grid;
mod hamiltonian;
mod options;

use std::fmt;
use std::str::FromStr;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use sprs::CsMat;

use crate::error::Fault;
use crate::{Error, Result};
use grid::Grid;
use hamiltonian::Hamiltonian;
use options::Options;

/// A generated matrix, parsed from text. It displays with every option spelt out.
///
/// | text | matrix |
/// |---|---|
/// | `laplace:N`, `laplace:NxN`, `laplace:NxNxN` | the Dirichlet Laplacian: 2d on the diagonal, −1 for each neighbour |
/// | `diagonal:N,density=1500,seed=1` | N uniform random eigenvalues around 0, `density` to a unit interval |
/// | `hamiltonian:NxNxN,wells=5,order=12,spacing=0.5,seed=1` | −½Δ plus Gaussian wells, on a grid of 1 to 3 dimensions |
///
/// Options may be left out; the table shows their defaults.
#[derive(Clone, Debug, PartialEq)]
pub struct Generator(Kind);

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Laplace(Grid),
    Diagonal { size: usize, density: f64, seed: u64 },
    Hamiltonian(Hamiltonian),
}

impl Generator {
    /// Whether `text` has a generator's form. One letter before the colon is a Windows drive.
    pub(crate) fn is_meant_by(text: &str) -> bool {
        text.split_once(':').is_some_and(|(word, rest)| {
            word.len() > 1
                && word.bytes().all(|byte| byte.is_ascii_alphabetic())
                && !rest.starts_with(['/', '\\'])
        })
    }

    pub(crate) fn build(&self) -> Result<CsMat<f64>, Fault> {
        match self.0 {
            Kind::Laplace(ref grid) => grid.stencil(&[-1.0], |_| 2.0 * grid.sides().len() as f64),
            Kind::Diagonal { size, density, seed } => {
                let (width, mut random) = (size as f64 / density, Uniform::new(seed));
                Grid::line(size).stencil(&[], |_| width * random.between(-0.5, 0.5))
            }
            Kind::Hamiltonian(ref hamiltonian) => hamiltonian.build(),
        }
    }
}

fn parse(text: &str) -> Result<Kind, String> {
    let (name, rest) = text.split_once(':').unwrap_or((text, ""));
    let (size, options) = rest.split_once(',').unwrap_or((rest, ""));
    let mut options = Options::parse(options)?;
    let kind = match name {
        "laplace" => Kind::Laplace(size.parse()?),
        "diagonal" => Kind::Diagonal {
            size: options::size(size)?,
            density: options.take("density", 1500.0, 1e-100..=1e100)?,
            seed: options.take("seed", 1, 0..=u64::MAX)?,
        },
        "hamiltonian" => Kind::Hamiltonian(Hamiltonian::new(size.parse()?, &mut options)?),
        _ => {
            return Err("there is no such file, and the generators are laplace:NxNxN, diagonal:N \
                        and hamiltonian:NxNxN"
                .into());
        }
    };
    options.finish()?;
    Ok(kind)
}

impl FromStr for Generator {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse(&text.trim().to_lowercase())
            .map(Self)
            .map_err(|cause| Error::BadSource { text: text.into(), cause })
    }
}

impl fmt::Display for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Laplace(grid) => write!(f, "laplace:{grid}"),
            Kind::Diagonal { size, density, seed } => {
                write!(f, "diagonal:{size},density={density},seed={seed}")
            }
            Kind::Hamiltonian(hamiltonian) => write!(f, "hamiltonian:{hamiltonian}"),
        }
    }
}

/// Uniform numbers straight from the generator's bits: `rand` may change how it converts them.
struct Uniform(Xoshiro256PlusPlus);

impl Uniform {
    fn new(seed: u64) -> Self {
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
        // A solver given the same seed must not draw the same numbers for its start vectors.
        generator.long_jump();
        Self(generator)
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        let unit = (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
        low + (high - low) * unit
    }
}
