//! Fingerprints the code that decides a run's numbers, so that no run is reused after it changes.
//! Comments, layout and unit tests decide none, and are left out.

mod code;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use xxhash_rust::xxh3::Xxh3;

/// Each fingerprint covers its own sources and those of the ones before it. A source that a later
/// one names is left to that one.
const LAYERS: [(&str, &[&str]); 3] = [
    ("HARNESS", &["../f2p-linalg/src", "src/method", "src/run", "src/spec/parameters.rs"]),
    ("PAPER", &["../f2p-paper/src", "src/method/paper.rs", "src/method/variant.rs"]),
    ("SOLVER", &["../f2p/src", "src/method/automatic.rs", "src/run/reference/solved.rs"]),
];
const NUMERICAL_CRATES: [&str; 8] =
    ["faer", "feral-metis", "pulp", "rand", "rand_distr", "rand_xoshiro", "rustfft", "sprs"];
const LOCK_FILE: &str = "../../Cargo.lock";

fn main() -> Result<(), Box<dyn Error>> {
    let versions = locked_versions();
    let mut hash = Xxh3::new();
    hash.update(versions.as_bytes());
    for (index, (name, sources)) in LAYERS.iter().enumerate() {
        let later = LAYERS[index + 1..].iter().flat_map(|layer| layer.1);
        let later = Vec::from_iter(later.map(Path::new));
        for source in sources.iter().map(Path::new) {
            if source.exists() {
                println!("cargo::rerun-if-changed={}", source.display());
                hash_sources(source, &later, &mut hash)?;
            } else {
                // A packaged crate has no sibling folders; the version then stands for their code.
                hash.update(env::var("CARGO_PKG_VERSION")?.as_bytes());
            }
        }
        println!("cargo::rustc-env=F2P_{name}_HASH={:016x}", hash.digest());
    }
    let rustc = std::process::Command::new(env::var("RUSTC")?).arg("--version").output()?;
    let rustc = String::from_utf8(rustc.stdout)?;
    let own = env::var("CARGO_PKG_VERSION")?;
    println!("cargo::rustc-env=F2P_VERSIONS=f2p {own}, {}{versions}", rustc.trim());
    Ok(())
}

fn hash_sources(path: &Path, left_out: &[&Path], hash: &mut Xxh3) -> io::Result<()> {
    if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<io::Result<Vec<PathBuf>>>()?;
        paths.retain(|path| !left_out.contains(&path.as_path()));
        paths.sort();
        paths.iter().try_for_each(|path| hash_sources(path, left_out, hash))?;
    } else if path.extension().is_some_and(|extension| extension == "rs")
        && !path.ends_with("tests.rs")
        && !path.ends_with("testing.rs")
    {
        hash.update(code::of(&fs::read_to_string(path)?).as_bytes());
    }
    Ok(())
}

/// Each of the numerical crates with its version, after a comma.
fn locked_versions() -> String {
    let Ok(lock) = fs::read_to_string(LOCK_FILE) else { return String::new() };
    println!("cargo::rerun-if-changed={LOCK_FILE}");
    let quoted = |line: &str| line.split('"').nth(1).map(str::to_owned);
    lock.lines()
        .zip(lock.lines().skip(1))
        .filter(|(line, _)| line.starts_with("name = "))
        .filter_map(|(name, version)| quoted(name).zip(quoted(version)))
        .filter(|(name, _)| NUMERICAL_CRATES.contains(&name.as_str()))
        .map(|(name, version)| format!(", {name} {version}"))
        .collect()
}
