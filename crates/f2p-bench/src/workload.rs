//! The problems that are timed.

use std::path::Path;

use f2p::sprs::CsMat;
use f2p_matrices::Loader;

use crate::{Result, peer::Peer};

#[derive(Clone)]
pub struct Workload {
    pub name: &'static str,
    /// As the `f2p` command names a matrix.
    pub matrix: String,
    pub mass: Option<String>,
    pub lower: f64,
    pub upper: f64,
    /// Only this many of the interval's smallest eigenvalues.
    pub lowest: Option<usize>,
    /// A file of the reference folder that covers the interval.
    pub reference: Option<&'static str>,
    /// The relative error allowed in an eigenvalue.
    pub accuracy: f64,
    /// The peer that runs first. The sooner the fastest finishes, the sooner the rest are cut off.
    pub first_peer: Peer,
    /// Whether the matrix is a file that the user must supply.
    pub supplied: bool,
}

impl Workload {
    pub fn new(name: &'static str, matrix: &str, lower: f64, upper: f64) -> Self {
        Self {
            name,
            matrix: matrix.into(),
            mass: None,
            lower,
            upper,
            lowest: None,
            reference: None,
            accuracy: 1e-9,
            first_peer: Peer::Slepc,
            supplied: false,
        }
    }

    fn checked_by(self, file: &'static str) -> Self {
        Self { reference: Some(file), ..self }
    }

    pub fn lacks_files(&self) -> bool {
        self.supplied && !Path::new(&self.matrix).exists()
    }
}

pub fn load(matrix: &str) -> Result<CsMat<f64>> {
    Ok(Loader::from_env().load(&matrix.parse()?)?.matrix)
}

/// The problem of the paper's Experiment 1.
pub fn na5() -> Workload {
    Workload::new("na5", "PARSEC/Na5", 11.8, 12.0).checked_by("Na5.txt")
}

/// The seven on which the solver is compared with its peers.
pub fn standard(folder: &Path) -> Vec<Workload> {
    let file = |name: &str| folder.join(name).to_string_lossy().into_owned();
    vec![
        na5(),
        Workload::new("andrews", "Andrews/Andrews", 17.95, 18.0)
            .checked_by("Andrews_17.85_18.02.txt"),
        Workload::new("si5h12", "PARSEC/Si5H12", -1.0, 1.0).checked_by("Si5H12_-1_1.txt"),
        // Its norm is 10⁸ times these eigenvalues, which rounding therefore blurs.
        Workload {
            accuracy: 1e-7,
            ..Workload::new("bcsstk17", "HB/bcsstk17", 100.0, 1e4)
                .checked_by("bcsstk17_100_10000.txt")
        },
        Workload {
            mass: Some(file("NM1B.mtx.gz")),
            supplied: true,
            ..Workload::new("nm1", &file("NM1A.mtx.gz"), 1e-6, 1e-4).checked_by("NM1.txt")
        },
        Workload {
            first_peer: Peer::Scipy,
            ..Workload::new("laplace2d", "laplace:500x500", 1.0, 1.005)
        },
        Workload::new("laplace3d", "laplace:50x50x50", 0.4, 0.45),
    ]
}

/// Other shapes and other parts of the spectrum, to try the choice of engine on.
pub fn varied() -> Vec<Workload> {
    vec![
        Workload::new("na5-low", "PARSEC/Na5", -1.0, 2.0).checked_by("Na5.txt"),
        Workload::new("na5-narrow", "PARSEC/Na5", 11.99, 12.0).checked_by("Na5.txt"),
        Workload::new("andrews-low", "Andrews/Andrews", 4.95, 5.0).checked_by("Andrews_4.95_5.txt"),
        Workload::new("andrews-high", "Andrews/Andrews", 30.0, 31.0)
            .checked_by("Andrews_30_31.txt"),
        Workload::new("1138_bus", "HB/1138_bus", 1.0, 5.0),
        Workload::new("chain", "laplace:100000", 1.0, 1.003),
        Workload::new("sheet-low", "laplace:300x200", 0.0, 0.015),
        Workload::new("slab", "laplace:120x100x5", 0.6, 0.62),
        Workload::new("cube-middle", "laplace:30x29x28", 5.0, 5.02),
        Workload::new("hamiltonian", "hamiltonian:24x24x24", -100.0, 1.5),
    ]
}

/// The base case, then ten times its rows, then ten times its pairs.
pub fn scaling() -> Vec<Workload> {
    let lowest = |name, matrix, count| Workload {
        lowest: Some(count),
        ..Workload::new(name, matrix, 0.0, 12.0)
    };
    vec![
        lowest("base", "laplace:46x46x47", 100),
        lowest("rows", "laplace:100x100x100", 100),
        lowest("pairs", "laplace:46x46x47", 1000),
    ]
}
