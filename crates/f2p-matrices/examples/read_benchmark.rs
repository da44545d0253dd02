//! Times the Matrix Market reader on a large file, which it writes first if it does not exist.
//!
//! `read_benchmark FILE [ENTRIES] [general] [shuffled]`
//!
//! The matrix lists ten entries a row, at random places, with 17 digits. It is stored as `symmetric`
//! and by columns, like the collection's files, unless asked otherwise. The time is the best of
//! five, and includes assembling compressed rows and, for `general`, checking symmetry.

use std::error::Error;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use atomic_write_file::AtomicWriteFile;
use f2p_matrices::{Loader, Source};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

const USAGE: &str = "usage: read_benchmark FILE [ENTRIES] [general] [shuffled]";

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = PathBuf::from(arguments.next().ok_or(USAGE)?);
    let (mut entries, mut general, mut shuffled) = (10_000_000, false, false);
    for argument in arguments {
        match argument.as_str() {
            "general" => general = true,
            "shuffled" => shuffled = true,
            count => entries = count.parse().or(Err(USAGE))?,
        }
    }
    if !path.exists() {
        write_matrix(&path, entries, general, shuffled)?;
    }

    let (loader, source) = (Loader::from_env(), Source::File(path.clone()));
    let (mut best, mut nonzeros) = (Duration::MAX, 0);
    for _ in 0..5 {
        let start = Instant::now();
        let loaded = loader.load(&source).map_err(|error| error.to_string())?;
        best = best.min(start.elapsed());
        nonzeros = loaded.matrix.nnz();
    }
    let (megabytes, threads) = (path.metadata()?.len() / 1_000_000, rayon::current_num_threads());
    let seconds = best.as_secs_f64();
    writeln!(
        std::io::stdout(),
        "{seconds:.3} s for {megabytes} MB, {nonzeros} nonzeros, {threads} threads"
    )?;
    Ok(())
}

fn write_matrix(
    path: &Path,
    count: usize,
    general: bool,
    shuffled: bool,
) -> Result<(), Box<dyn Error>> {
    let n = (count as u64 / 10).max(2);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut entries = Vec::new();
    while entries.len() < count {
        let first = random.next_u64() % n;
        let second = (first + 1 + random.next_u64() % (n - 1)) % n;
        let (row, column) = (first.max(second) + 1, first.min(second) + 1);
        let value = random.next_u64() as f64 / u64::MAX as f64 - 0.5;
        entries.push((row, column, value));
        entries.extend(general.then_some((column, row, value)));
    }
    if !shuffled {
        entries.sort_by_key(|&(row, column, _)| (column, row));
    }
    let symmetry = if general { "general" } else { "symmetric" };
    let mut file = BufWriter::new(AtomicWriteFile::open(path)?);
    writeln!(file, "%%MatrixMarket matrix coordinate real {symmetry}")?;
    writeln!(file, "{n} {n} {}", entries.len())?;
    for (row, column, value) in entries {
        writeln!(file, "{row} {column} {value:.16e}")?;
    }
    file.into_inner().map_err(|error| error.into_error())?.commit()?;
    Ok(())
}
