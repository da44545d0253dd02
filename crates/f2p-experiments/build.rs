//! Fingerprints the code that decides a run's numbers, so that no run is reused after it changes.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use xxhash_rust::xxh3::Xxh3;

const NUMERICAL_SOURCES: [&str; 5] =
    ["../f2p/src", "../f2p-linalg/src", "../f2p-paper/src", "src/run", "src/spec/parameters.rs"];
const NUMERICAL_CRATES: [&str; 9] =
    ["f2p", "faer", "feral-metis", "pulp", "rand", "rand_distr", "rand_xoshiro", "rustfft", "sprs"];
const LOCK_FILE: &str = "../../Cargo.lock";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let versions = locked_versions();
    let mut hash = Xxh3::new();
    hash.update(versions.as_bytes());
    for source in NUMERICAL_SOURCES {
        println!("cargo::rerun-if-changed={source}");
        // A packaged crate has no sibling folder; the core's version then stands for its code.
        if Path::new(source).exists() {
            hash_sources(Path::new(source), &mut hash)?;
        }
    }
    let rustc = std::process::Command::new(env::var("RUSTC")?).arg("--version").output()?;
    let rustc = String::from_utf8(rustc.stdout)?;
    println!("cargo::rerun-if-changed={LOCK_FILE}");
    println!("cargo::rustc-env=F2P_SOLVER_HASH={:016x}", hash.digest());
    println!("cargo::rustc-env=F2P_VERSIONS={}, {versions}", rustc.trim());
    Ok(())
}

fn hash_sources(path: &Path, hash: &mut Xxh3) -> io::Result<()> {
    if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<io::Result<Vec<PathBuf>>>()?;
        paths.sort();
        paths.iter().try_for_each(|path| hash_sources(path, hash))?;
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        hash.update(&fs::read(path)?);
    }
    Ok(())
}

fn locked_versions() -> String {
    let lock = fs::read_to_string(LOCK_FILE).unwrap_or_default();
    let quoted = |line: &str| line.split('"').nth(1).map(str::to_owned);
    lock.lines()
        .zip(lock.lines().skip(1))
        .filter(|(line, _)| line.starts_with("name = "))
        .filter_map(|(name, version)| quoted(name).zip(quoted(version)))
        .filter(|(name, _)| NUMERICAL_CRATES.contains(&name.as_str()))
        .map(|(name, version)| format!("{name} {version}"))
        .collect::<Vec<_>>()
        .join(", ")
}
