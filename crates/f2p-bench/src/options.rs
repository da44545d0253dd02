//! The command line of `cargo xtask bench`.

use std::{num::NonZeroUsize, path::PathBuf};

use toml::Table;

use crate::Result;

const REPEATS: NonZeroUsize = NonZeroUsize::new(3).unwrap();

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Mode {
    /// Intervals, beside SLEPc, SciPy and MKL FEAST
    Peers,
    /// The lowest few pairs, beside SLEPc, ARPACK, PRIMME, Pardiso and LOBPCG on multigrid
    Few,
    /// The pairs nearest a value, beside SLEPc, SciPy and PRIMME
    Nearest,
    /// Complex matrices, singular masses and null spaces, beside ordinary problems
    Pencils,
    /// The intervals, beside the build that --against names
    Builds,
    /// The automatic choice of engine beside each forced one
    Engines,
    /// One thread beside all
    Threads,
    /// Ten times the rows, and ten times the pairs
    Scaling,
    /// An outer iteration of the paper's experiments, beside the paper's way
    Paper,
    /// FEAST and F₂P beside the automatic solver, to one accuracy
    Methods,
    /// The inner loops, as shares of the machine's limits
    Kernels,
}

/// Time the solver against its peers, and against the machine's limits
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("question").requires("matrix"))]
#[command(after_help = "\
Examples:
  crates/f2p-bench/peers/install
  cargo xtask bench
  cargo xtask bench --workload na5,bcsstk17 --peer slepc --repeats 5
  cargo xtask bench --matrix laplace:200x200 --interval 1 1.02
  cargo xtask bench few nearest pencils --repeats 1 --give-up 4
  cargo xtask bench few --matrix heisenberg:18 --lowest 2
  cargo xtask bench builds --against ../released/target/release/xtask
  cargo xtask bench engines kernels")]
pub struct Bench {
    /// What to measure
    #[arg(value_enum, value_name = "MODE", default_value = "peers")]
    pub(crate) modes: Vec<Mode>,
    /// Only these workloads, by the names in the tables
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    pub(crate) workload: Vec<String>,
    /// Only these peers, by their names in experiments/bench, such as slepc, scipy or primme [default: all that are installed]
    #[arg(long, value_name = "PEER,…", value_delimiter = ',')]
    pub(crate) peer: Vec<String>,
    /// A workload of your own, with --interval, --lowest or --nearest
    #[arg(long, requires = "question", conflicts_with = "workload")]
    pub(crate) matrix: Option<String>,
    /// Its mass matrix
    #[arg(long, value_name = "MATRIX", requires = "matrix")]
    pub(crate) mass: Option<String>,
    /// Its interval
    #[arg(long, num_args = 2, value_names = ["A", "B"], action = clap::ArgAction::Set, allow_hyphen_values = true, group = "question", value_parser = finite)]
    interval: Vec<f64>,
    /// Its K lowest pairs
    #[arg(long, value_name = "K", group = "question")]
    lowest: Option<NonZeroUsize>,
    /// Its K pairs nearest to --target
    #[arg(long, value_name = "K", group = "question", requires = "target")]
    nearest: Option<NonZeroUsize>,
    /// The value that --nearest refers to
    #[arg(long, value_name = "E", allow_hyphen_values = true, requires = "nearest", conflicts_with_all = ["interval", "lowest"], value_parser = finite)]
    target: Option<f64>,
    /// Another build of xtask, for the mode builds
    #[arg(long, value_name = "PATH", value_parser = program)]
    pub(crate) against: Option<PathBuf>,
    /// What the results call that build, such as "release 0.1.0"
    #[arg(long, value_name = "TEXT", requires = "against")]
    pub(crate) against_name: Option<String>,
    /// Report the median of this many runs
    #[arg(long, value_name = "N", default_value_t = REPEATS)]
    pub(crate) repeats: NonZeroUsize,
    /// Repeat only the runs that take under this many seconds
    #[arg(long, value_name = "S", default_value_t = 15.0, value_parser = seconds)]
    pub(crate) repeat_under: f64,
    /// Stop any run after this many seconds
    #[arg(long, value_name = "S", default_value_t = 900.0, value_parser = seconds)]
    pub(crate) time_limit: f64,
    /// Stop a peer once it has run N times as long as f2p, unless it is needed to confirm the answer
    #[arg(long, value_name = "N", conflicts_with = "no_cutoff", value_parser = factor)]
    pub(crate) give_up: Option<f64>,
    /// Let slow peers and engines run on, instead of stopping them once they have clearly lost
    #[arg(long)]
    pub(crate) no_cutoff: bool,
    /// The folder of NM1A.mtx.gz and NM1B.mtx.gz, from EVSL [default: ../shared/matrices]
    #[arg(long, value_name = "DIR", value_parser = folder)]
    pub(crate) matrices: Option<PathBuf>,
    /// A folder of reference eigenvalues [default: ../shared/reference, else a peer's or our certified answer]
    #[arg(long, value_name = "DIR", value_parser = folder)]
    pub(crate) reference: Option<PathBuf>,
    /// Where the results go [default: results/bench, or target/bench for a selection]
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    #[arg(long, hide = true)]
    pub(crate) worker: Option<String>,
}

fn finite(text: &str) -> std::result::Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or("expected a finite number")
}

fn seconds(text: &str) -> std::result::Result<f64, &'static str> {
    let value = finite(text).ok().filter(|&value| value > 0.0 && value <= 1e7);
    value.ok_or("expected seconds, above 0 and up to 1e7")
}

fn factor(text: &str) -> std::result::Result<f64, &'static str> {
    finite(text).ok().filter(|&value| value >= 1.0).ok_or("expected a number from 1 up")
}

/// In full, since a bare name would be looked for on the search path.
fn program(text: &str) -> std::result::Result<PathBuf, &'static str> {
    std::path::absolute(text).ok().filter(|path| path.is_file()).ok_or("there is no such file")
}

fn folder(text: &str) -> std::result::Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("there is no such folder")
}

impl Bench {
    /// What is asked of `--matrix`, in the keys of a spec.
    pub(crate) fn question(&self) -> Result<Table> {
        let mut keys = Table::new();
        if let [lower, upper] = self.interval[..] {
            f2p::Interval::new(lower, upper)?;
            keys.insert("interval".into(), vec![lower, upper].into());
        }
        for (key, count) in [("lowest", self.lowest), ("nearest", self.nearest)] {
            keys.extend(count.map(|count| (key.into(), (count.get() as i64).into())));
        }
        keys.extend(self.target.map(|target| ("target".into(), target.into())));
        Ok(keys)
    }

    /// The flags that decide what is run and for how long, each after a space, less the defaults.
    pub(crate) fn settings(&self) -> String {
        let list = |names: Vec<String>| (!names.is_empty()).then(|| names.join(","));
        let repeats = (self.repeats != REPEATS).then(|| self.repeats.to_string());
        let settings = [
            ("workload", list(self.workload.clone())),
            ("peer", list(self.peer.clone())),
            ("repeats", repeats),
            ("give-up", self.give_up.map(|factor| factor.to_string())),
        ];
        settings
            .into_iter()
            .filter_map(|(flag, value)| Some(format!(" --{flag} {}", value?)))
            .collect()
    }
}
