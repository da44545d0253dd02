//! The command line of `cargo xtask bench`.

use std::{
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use crate::{Result, context::Context, modes::Mode, peer::Peer, worker};

/// Time the solver against its peers, and against the machine's limits
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crates/f2p-bench/peers/install
  cargo xtask bench
  cargo xtask bench --workload na5,bcsstk17 --peer slepc --repeats 5
  cargo xtask bench --matrix laplace:200x200 --interval 1 1.02
  cargo xtask bench engines kernels")]
pub struct Bench {
    /// What to measure
    #[arg(value_enum, value_name = "MODE", default_value = "peers")]
    pub(crate) modes: Vec<Mode>,
    /// Only these workloads, by the names in the tables
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    pub(crate) workload: Vec<String>,
    /// Only these peers [default: all that are installed]
    #[arg(long, value_enum, value_name = "PEER,…", value_delimiter = ',')]
    pub(crate) peer: Vec<Peer>,
    /// A workload of your own, for the modes peers, engines and threads
    #[arg(long, requires = "interval", conflicts_with = "workload")]
    pub(crate) matrix: Option<String>,
    /// Its mass matrix
    #[arg(long, value_name = "MATRIX", requires = "matrix")]
    pub(crate) mass: Option<String>,
    /// Its interval
    #[arg(long, num_args = 2, value_names = ["A", "B"], action = clap::ArgAction::Set, allow_hyphen_values = true, requires = "matrix", value_parser = finite)]
    pub(crate) interval: Vec<f64>,
    /// Report the median of this many runs
    #[arg(long, value_name = "N", default_value = "3")]
    pub(crate) repeats: NonZeroUsize,
    /// Repeat only the runs that take under this many seconds
    #[arg(long, value_name = "S", default_value_t = 15.0, value_parser = seconds)]
    pub(crate) repeat_under: f64,
    /// Stop any run after this many seconds
    #[arg(long, value_name = "S", default_value_t = 900.0, value_parser = seconds)]
    pub(crate) time_limit: f64,
    /// Let slow peers and engines run on, instead of stopping them once they have clearly lost
    #[arg(long)]
    pub(crate) no_cutoff: bool,
    /// The folder of NM1A.mtx.gz and NM1B.mtx.gz, from EVSL [default: ../shared/matrices]
    #[arg(long, value_name = "DIR", value_parser = folder)]
    pub(crate) matrices: Option<PathBuf>,
    /// A folder of reference eigenvalues [default: ../shared/reference, else our certified answer]
    #[arg(long, value_name = "DIR", value_parser = folder)]
    pub(crate) reference: Option<PathBuf>,
    /// Where the results go [default: results/bench, or target/bench for a selection]
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    #[arg(long, hide = true)]
    worker: Option<String>,
}

fn finite(text: &str) -> std::result::Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or("expected a finite number")
}

fn seconds(text: &str) -> std::result::Result<f64, &'static str> {
    let value = finite(text).ok().filter(|&value| value > 0.0 && value <= 1e7);
    value.ok_or("expected seconds, above 0 and up to 1e7")
}

fn folder(text: &str) -> std::result::Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("there is no such folder")
}

impl Bench {
    /// Runs in the checkout at `root`. This program must take these flags after the word `bench`,
    /// since it starts itself that way for each timed run.
    pub fn run(&self, root: &Path) -> Result<()> {
        if let Some(job) = &self.worker {
            return worker::serve(serde_json::from_str(job)?);
        }
        let context = Context::new(self, root)?;
        self.modes.iter().try_for_each(|mode| mode.run(&context))
    }
}
