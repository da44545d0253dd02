//! The other solvers, and how to start the Python driver for each.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use f2p::sprs::CsMat;

use crate::{
    Error, Result, machine,
    workload::{Workload, load},
};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Peer {
    Slepc,
    Scipy,
    Mkl,
}

impl Peer {
    pub const ALL: [Self; 3] = [Self::Slepc, Self::Scipy, Self::Mkl];

    pub fn label(self) -> &'static str {
        match self {
            Self::Slepc => "SLEPc",
            Self::Scipy => "SciPy",
            Self::Mkl => "MKL FEAST",
        }
    }

    pub fn is_installed(self, root: &Path) -> bool {
        self.command(root).output().is_ok_and(|output| output.status.success())
    }

    /// The driver, without the problem's arguments.
    pub fn command(self, root: &Path) -> Command {
        let mut command = if self == Self::Slepc { system_python() } else { private_python() };
        let threads = rayon::current_num_threads().to_string();
        command.envs(
            ["OMP", "OPENBLAS", "MKL"].map(|library| (format!("{library}_NUM_THREADS"), &threads)),
        );
        command.arg("-B").arg(root.join("crates/f2p-bench/peers/run.py"));
        command.arg(format!("{self:?}").to_lowercase());
        command
    }
}

/// Debian's Python, which has its SLEPc.
fn system_python() -> Command {
    let mut command = Command::new("/usr/bin/python3");
    let mut modules = Vec::new();
    for (variable, parent) in
        [("PETSC_DIR", "/usr/lib/petscdir"), ("SLEPC_DIR", "/usr/lib/slepcdir")]
    {
        if let Some(folder) =
            env::var_os(variable).map(PathBuf::from).or_else(|| real_build(parent))
        {
            modules.push(folder.join("lib/python3/dist-packages"));
            command.env(variable, folder);
        }
    }
    command.env("PYTHONPATH", env::join_paths(modules).unwrap_or_default());
    // Debian's OpenBLAS falls back to a slow kernel on processors newer than itself.
    if machine::system_field("/proc/cpuinfo", "flags")
        .is_some_and(|flags| flags.contains("avx512vl"))
    {
        command.env("OPENBLAS_CORETYPE", "SkylakeX");
    }
    command
}

/// The newest `VERSION/ARCHITECTURE-real` under `parent`.
fn real_build(parent: &str) -> Option<PathBuf> {
    let children = |folder: PathBuf| {
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
    };
    let builds = children(parent.into()).flat_map(children);
    builds.filter(|build| build.to_string_lossy().ends_with("-real")).max()
}

/// The virtual environment that `peers/install` makes.
fn private_python() -> Command {
    let default = || env::home_dir().unwrap_or_default().join(".cache/f2p-peers");
    let folder = env::var_os("F2P_PEERS").map_or_else(default, PathBuf::from);
    let mut command = Command::new(folder.join("bin/python"));
    command.env("LD_LIBRARY_PATH", folder.join("lib"));
    // NumPy's own OpenBLAS is recent, and does best when left to detect the processor.
    command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
    command
}

/// Writes a workload's matrices into `folder`, and returns the driver's arguments for it.
pub fn hand_over(
    workload: &Workload,
    count: usize,
    folder: &Path,
) -> Result<Vec<std::ffi::OsString>> {
    let numbers = [workload.lower.to_string(), workload.upper.to_string(), count.to_string()];
    let mut arguments = Vec::from(numbers.map(Into::into));
    for (name, matrix) in
        ["a.csr", "b.csr"].into_iter().zip([&workload.matrix].into_iter().chain(&workload.mass))
    {
        let path = folder.join(name);
        fs::write(&path, raw_rows(&load(matrix)?)?).map_err(Error::file(&path))?;
        arguments.push(path.into());
    }
    Ok(arguments)
}

/// The layout that `read_csr` in `peers/pencil.py` reads.
fn raw_rows(matrix: &CsMat<f64>) -> Result<Vec<u8>> {
    if i32::try_from(matrix.nnz().max(matrix.rows())).is_err() {
        return Err(Error::Usage("the matrix is too large for the peers' 32-bit indices".into()));
    }
    let (size, starts) = ([matrix.rows()], matrix.proper_indptr());
    let integers =
        size.iter().chain(&*starts).chain(matrix.indices()).flat_map(|&i| (i as i32).to_le_bytes());
    Ok(integers.chain(matrix.data().iter().flat_map(|value| value.to_le_bytes())).collect())
}
