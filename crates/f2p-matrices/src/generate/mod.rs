//! Matrices made from a short description.
//!
//! Only IEEE arithmetic, `libm` and a fixed random generator are used, so every platform gives the
//! same bits.

mod cavity;
mod cells;
mod elastic;
mod grid;
mod hamiltonian;
mod heisenberg;
mod hubbard;
mod lattice;
mod network;
mod occupations;
mod options;
mod rows;
mod tetrahedra;
mod uniform;

use std::fmt;
use std::str::FromStr;

use crate::error::Fault;
use crate::{AnyMatrix, Error, Result};
use cavity::Cavity;
use elastic::Elastic;
use grid::Grid;
use hamiltonian::Hamiltonian;
use heisenberg::Heisenberg;
use hubbard::Hubbard;
use lattice::Lattice;
use network::Network;
use options::Options;
use tetrahedra::Tetrahedra;
use uniform::Uniform;

/// A generated matrix, parsed from text. It displays with every option spelt out.
///
/// | text | matrix |
/// |---|---|
/// | `laplace:N`, `laplace:NxN`, `laplace:NxNxN` | the Dirichlet Laplacian: 2d on the diagonal, −1 for each neighbour |
/// | `diagonal:N,density=1500,seed=1` | N uniform random eigenvalues around 0, `density` to a unit interval |
/// | `hamiltonian:NxNxN,wells=5,order=12,spacing=0.5,seed=1` | −½Δ plus Gaussian wells, on a grid of 1 to 3 dimensions |
/// | `heisenberg:N,anisotropy=1,next=0,disorder=0,seed=1` | a ring of N spins ½, half of which point up |
/// | `hubbard:N,repulsion=4` | an open Hubbard chain of N sites with N electrons |
/// | `lattice:NxNxN,flux=0,disorder=0,seed=1` | a tight-binding lattice with random site energies; complex with a magnetic flux |
/// | `network:N,degree=16,groups=20,exponent=0.7,isolated=0,weight=1,laplacian=false,seed=1` | a random graph with communities |
/// | `elastic:NxNxN,poisson=0.3,mass=false,massless=0,points=2` | the stiffness or mass of a clamped block |
/// | `tetrahedra:NxNxN,jitter=0.2,mass=false,seed=1` | the stiffness or mass of the Laplacian on an irregular mesh |
/// | `cavity:NxNxN` | Maxwell's curl-curl operator in a conducting box |
///
/// Options may be left out; the table shows their defaults.
#[derive(Clone, Debug, PartialEq)]
pub struct Generator(Kind);

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Laplace(Grid),
    Diagonal { size: usize, density: f64, seed: u64 },
    Hamiltonian(Hamiltonian),
    Heisenberg(Heisenberg),
    Hubbard(Hubbard),
    Lattice(Lattice),
    Network(Network),
    Elastic(Elastic),
    Tetrahedra(Tetrahedra),
    Cavity(Cavity),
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

    pub(crate) fn build(&self) -> Result<AnyMatrix, Fault> {
        let real = match self.0 {
            Kind::Laplace(ref grid) => grid.stencil(&[-1.0], |_| 2.0 * grid.sides().len() as f64),
            Kind::Diagonal { size, density, seed } => {
                let (width, mut random) = (size as f64 / density, Uniform::new(seed));
                Grid::line(size).stencil(&[], |_| width * random.between(-0.5, 0.5))
            }
            Kind::Hamiltonian(ref hamiltonian) => hamiltonian.build(),
            Kind::Heisenberg(ref ring) => ring.build(),
            Kind::Hubbard(ref chain) => chain.build(),
            Kind::Elastic(ref block) => block.build(),
            Kind::Tetrahedra(ref mesh) => mesh.build(),
            Kind::Cavity(ref cavity) => cavity.build(),
            Kind::Lattice(ref lattice) => return lattice.build(),
            Kind::Network(ref network) => return network.build(),
        };
        real.map(AnyMatrix::Real)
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
        "heisenberg" => Kind::Heisenberg(Heisenberg::new(options::size(size)?, &mut options)?),
        "hubbard" => Kind::Hubbard(Hubbard::new(options::size(size)?, &mut options)?),
        "lattice" => Kind::Lattice(Lattice::new(size.parse()?, &mut options)?),
        "network" => Kind::Network(Network::new(options::size(size)?, &mut options)?),
        "elastic" => Kind::Elastic(Elastic::new(&size.parse()?, &mut options)?),
        "tetrahedra" => Kind::Tetrahedra(Tetrahedra::new(&size.parse()?, &mut options)?),
        "cavity" => Kind::Cavity(Cavity::new(&size.parse()?)?),
        _ => {
            return Err(
                "there is no such file, and the generators are laplace:NxNxN, diagonal:N, \
                        hamiltonian:NxNxN, heisenberg:N, hubbard:N, lattice:NxNxN, network:N, \
                        elastic:NxNxN, tetrahedra:NxNxN and cavity:NxNxN"
                    .into(),
            );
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
            Kind::Heisenberg(ring) => write!(f, "heisenberg:{ring}"),
            Kind::Hubbard(chain) => write!(f, "hubbard:{chain}"),
            Kind::Lattice(lattice) => write!(f, "lattice:{lattice}"),
            Kind::Network(network) => write!(f, "network:{network}"),
            Kind::Elastic(block) => write!(f, "elastic:{block}"),
            Kind::Tetrahedra(mesh) => write!(f, "tetrahedra:{mesh}"),
            Kind::Cavity(cavity) => write!(f, "cavity:{cavity}"),
        }
    }
}
