//! Real files from `../shared`, against SciPy's reading of them (`data/shared_facts.txt`).

use std::path::{Path, PathBuf};

use f2p_matrices::{Error, Fingerprint, Loader, Query, Source};

use crate::server::files_in;
use crate::support::*;

fn shared(path: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    assert!(root.is_dir(), "{} is missing", root.display());
    root.join(path)
}

fn facts(source: &Source) -> String {
    let verdict = match loader().load(source) {
        Ok(_) => "symmetric",
        Err(Error::NotSymmetric { .. }) => "unsymmetric",
        Err(Error::NotSquare { .. }) => "rectangular",
        Err(Error::Complex { .. }) => return "complex".into(),
        Err(other) => panic!("{other}"),
    };
    let matrix = loader().inspect(source).unwrap().matrix;
    let words = matrix
        .iter()
        .flat_map(|(value, (row, column))| [row as u64, column as u64, value.to_bits()]);
    let checksum =
        words.fold(0, |sum, word| (sum * 1_000_003 + u128::from(word)) % ((1 << 61) - 1));
    format!("{verdict} {} {} {} {checksum}", matrix.rows(), matrix.cols(), matrix.nnz())
}

#[test]
#[ignore = "needs ../shared"]
fn valid_files_give_what_scipy_gives() {
    let table = std::fs::read_to_string(fixture("shared_facts.txt")).unwrap();
    for line in table.lines().skip(1) {
        let (path, expected) = line.split_once(' ').unwrap();
        assert_eq!(facts(&Source::File(shared(path))), expected, "{path}");
    }
    for folder in ["matrices", "matrix-market"] {
        for file in files_in(shared(folder)) {
            let exempt = file.starts_with("invalid/") || file.ends_with(".txt");
            assert!(
                exempt || table.contains(&format!("{folder}/{file} ")),
                "{file} is not checked"
            );
        }
    }
    assert_eq!(facts(&Source::File(shared("suitesparse/RB/Bai/mhd1280b.tar.gz"))), "complex");
}

#[test]
#[ignore = "needs ../shared"]
fn invalid_files_get_file_and_line() {
    let files = files_in(shared("matrix-market/invalid"));
    assert!(!files.is_empty());
    for file in files {
        let source = Source::File(shared("matrix-market/invalid").join(&file));
        assert_refused(loader().inspect(&source), &[&format!("{file}, line ")]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_mirror_gives_the_papers_matrices() {
    let cache = tempfile::tempdir().unwrap();
    let loader = Loader::new(cache.path()).mirror(shared("suitesparse"));
    let load = |name: &str| loader.load(&name.parse()?);
    for (name, n, nonzeros, trace, frobenius) in [
        ("Na5", 5832, 305_630, 63324.1320098904, 915.082178185668),
        ("Andrews/Andrews", 60000, 760_154, 700154.0, 3093.52905271633),
    ] {
        let found = Fingerprint::of(&load(name).unwrap().matrix);
        assert_eq!((found.n, found.nonzeros), (n, nonzeros));
        assert!(
            (found.trace / trace - 1.0).abs() < 1e-13
                && (found.frobenius / frobenius - 1.0).abs() < 1e-13
        );
    }
    for name in ["1138_bus", "bcsstk17", "Si5H12", "Journals", "Chem97ZtZ", "well1033"] {
        assert!(loader.fetch(&name.parse().unwrap()).unwrap().downloaded);
    }
    assert_refused(load("well1033"), &["well1033 is not square"]);
    assert_refused(load("Na6"), &["PARSEC/Na5"]);
    assert_eq!(loader.search(&Query::default()).unwrap().len(), 2893);
}
