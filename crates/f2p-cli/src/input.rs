//! The flags that name the matrices and the interval.

use anyhow::{Context, Result, ensure};
use f2p::{Interval, Problem, sprs::CsMat};
use f2p_matrices::{Loaded, Loader, Progress, Source};

use crate::{console, values};

pub const MATRIX_HELP: &str = "A file (Matrix Market, Rutherford-Boeing, .mat, .npz; - for standard input), \
    a collection name (PARSEC/Na5) or a generator (laplace:50x50x50)";

#[derive(clap::Args)]
pub struct Network {
    /// Never use the network: take collection matrices from the cache
    #[arg(long)]
    offline: bool,
}

impl Network {
    pub fn loader(&self) -> Loader {
        let show = |progress: &Progress| match progress {
            Progress::Downloading { .. } => console::status(progress),
            _ => console::step(progress),
        };
        Loader::from_env().offline(self.offline).progress(show)
    }
}

#[derive(clap::Args)]
pub struct Input {
    #[arg(help = MATRIX_HELP)]
    pub matrix: String,
    /// A positive definite B, for A x = λ B x; named like MATRIX
    #[arg(long, value_name = "MATRIX")]
    mass: Option<String>,
    /// Replace a non-symmetric matrix A by (A + Aᵀ)/2
    #[arg(long)]
    symmetrize: bool,
    #[command(flatten)]
    network: Network,
}

impl Input {
    pub fn load(&self) -> Result<Matrices> {
        let source: Source = self.matrix.parse()?;
        let mass: Option<Source> = self.mass.as_deref().map(str::parse).transpose()?;
        ensure!(
            source != Source::Stdin || mass != Some(Source::Stdin),
            "only one matrix can come from standard input; give the other as a file"
        );
        let loader = self.network.loader().symmetrize(self.symmetrize);
        let load = |source: &Source| -> Result<_> {
            console::status(format_args!("reading {source}"));
            let loaded = loader.load(source)?;
            tell(source, &loaded);
            Ok(loaded.matrix)
        };
        Ok(Matrices { matrix: load(&source)?, mass: mass.as_ref().map(load).transpose()? })
    }
}

/// Shows what was assumed in reading a matrix, and its credit.
pub fn tell(source: &Source, loaded: &Loaded) {
    for note in &loaded.notes {
        console::note(format_args!("{source}: {note}"));
    }
    loaded.credit.iter().for_each(console::step);
}

pub struct Matrices {
    pub matrix: CsMat<f64>,
    pub mass: Option<CsMat<f64>>,
}

impl Matrices {
    pub fn problem(&self) -> Result<Problem<'_>> {
        let name = std::env::var_os("F2P_SIMD").unwrap_or_default();
        let simd = name.to_string_lossy().parse().context("F2P_SIMD")?;
        let problem = Problem::new(&self.matrix)?.with_simd(simd);
        Ok(match &self.mass {
            Some(mass) => problem.with_mass(mass)?,
            None => problem,
        })
    }
}

/// ‖A‖_F/√n, the root mean square of the eigenvalues, by which residuals are scaled.
pub fn scale(matrix: &CsMat<f64>) -> f64 {
    let entries = f2p::faer::ColRef::from_slice(matrix.data());
    match entries.norm_l2() / (matrix.rows() as f64).sqrt() {
        scale if scale > 0.0 => scale,
        _ => 1.0,
    }
}

#[derive(clap::Args)]
pub struct Ends {
    /// The open interval (A, B); an end may be negative, -inf or inf
    #[arg(long, required = true, num_args = 2, value_names = ["A", "B"], action = clap::ArgAction::Set, allow_hyphen_values = true, value_parser = values::real)]
    interval: Vec<f64>,
}

impl Ends {
    /// The whole real line if the flag was made optional and left out.
    pub fn interval(&self) -> Result<Interval> {
        Ok(match self.interval[..] {
            [lower, upper] => Interval::new(lower, upper)?,
            _ => Interval::ALL,
        })
    }
}
