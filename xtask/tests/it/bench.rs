//! `cargo xtask bench`, end to end on small problems. No time is asserted.

use std::{fs, path::Path, process::Command};

/// Runs in `folder`, which is first on the path and has no peer's environment; gives the exit status and standard error.
fn bench(folder: &Path, line: &str) -> (Option<i32>, String) {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let path =
        std::env::join_paths([folder.into()].into_iter().chain(std::env::split_paths(&path)));
    let output = Command::new(env!("CARGO_BIN_EXE_xtask"))
        .env("PATH", path.unwrap())
        .args(["bench", "--out", "out"])
        .args(line.split_whitespace())
        .current_dir(folder)
        .envs(["F2P_CACHE", "F2P_MIRROR", "F2P_PEERS"].map(|name| (name, folder)))
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn each_side_is_verified_and_recorded() {
    let folder = tempfile::tempdir().unwrap();
    let (status, log) = bench(
        folder.path(),
        "engines --matrix laplace:20x21 --interval 1 1.3 --repeats 2 --no-cutoff --repeat-under 1e6",
    );
    assert_eq!(status, Some(0), "{log}");
    let csv = fs::read_to_string(folder.path().join("out/engines.csv")).unwrap();
    assert_eq!(csv.lines().count(), 4);
    for (row, side) in csv.lines().skip(1).zip(["f2p", "chebyshev", "direct"]) {
        let cells: Vec<_> = row.split(',').collect();
        assert_eq!(
            [cells[1], cells[2], cells[4], cells[8]],
            [side, "verified", "2", "closed form"]
        );
    }
    assert!(folder.path().join("out/engines-times.pdf").is_file());
}

#[test]
fn an_answer_that_differs_from_the_reference_gets_no_time() {
    let folder = tempfile::tempdir().unwrap();
    let diagonal =
        |entries| format!("%%MatrixMarket matrix array real symmetric\n2 2\n{entries}\n");
    for (file, content) in [
        ("NM1A.mtx.gz", diagonal("2e-5\n0\n5e-5")),
        ("NM1B.mtx.gz", diagonal("1\n0\n1")),
        ("NM1.txt", "2e-5\n5.001e-5\n".into()),
    ] {
        fs::write(folder.path().join(file), content).unwrap();
    }
    let (status, log) = bench(folder.path(), "threads --workload nm1 --matrices . --reference .");
    assert_eq!(status, Some(2), "{log}");
    let csv = fs::read_to_string(folder.path().join("out/threads.csv")).unwrap();
    assert!(csv.contains("nm1,f2p,wrong,,") && csv.contains("off by 2.0e-4"), "{csv}");
}

#[cfg(unix)]
#[test]
fn the_nearest_pairs_of_a_complex_matrix_are_timed_beside_another_build() {
    let folder = tempfile::tempdir().unwrap();
    let problem = "--matrix lattice:9x8,flux=0.1,disorder=1 --nearest 3 --target 2";
    let other = Path::new(env!("CARGO_BIN_EXE_xtask"));
    std::os::unix::fs::symlink(other, folder.path().join("other")).unwrap();
    let (status, log) = bench(folder.path(), &format!("builds --against other {problem}"));
    assert_eq!(status, Some(0), "{log}");
    let csv = fs::read_to_string(folder.path().join("out/builds.csv")).unwrap();
    assert!(csv.contains("custom,f2p,verified") && csv.contains("other build,verified"), "{csv}");
}

#[cfg(unix)]
#[test]
fn only_a_peer_that_agrees_confirms_an_answer() {
    use std::os::unix::fs::PermissionsExt;

    // The eigenvalues are 1 and 3, and the peer's pair is exact for either.
    for (value, sign, outcome, source) in
        [(1, -1.0, "verified", "agreement with a peer"), (3, 1.0, "wrong", "our certified answer")]
    {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        fs::write(path("own.mtx"), "%%MatrixMarket matrix array real symmetric\n2 2\n2\n1\n2\n")
            .unwrap();
        let vector = fs::File::create(path("vector.npy")).unwrap();
        f2p_experiments::f2p_matrices::npy::write(vector, (2, 1), [1.0, sign]).unwrap();
        let script = format!(
            r#"#!/bin/sh
            echo '{{"values": [{value}], "residuals": [0]}}'
            cp "$F2P_PEERS/vector.npy" "$(sed -n 's/^  "vectors": "\(.*\)",$/\1/p' "$3")""#
        );
        fs::write(path("python3"), script).unwrap();
        fs::set_permissions(path("python3"), fs::Permissions::from_mode(0o755)).unwrap();
        let line = "few --matrix own.mtx --lowest 1 --peer arpack --repeats 1";
        let (status, log) = bench(folder.path(), line);
        assert_eq!(status, Some(0), "{log}");
        let csv = fs::read_to_string(path("out/few.csv")).unwrap();
        let rows = Vec::from_iter(csv.lines());
        assert!(
            rows[1].contains(source) && rows[2].starts_with(&format!("custom,ARPACK,{outcome}")),
            "{csv}"
        );
    }
}

#[test]
fn every_benchmark_is_a_valid_spec() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../experiments/bench");
    let paths = Vec::from_iter(fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()));
    assert!(paths.len() >= 9);
    paths.iter().for_each(|path| drop(f2p_experiments::Spec::read(path).unwrap()));
}

#[test]
fn a_missing_peer_or_workload_is_named_with_its_remedy() {
    let folder = tempfile::tempdir().unwrap();
    let has_python = Command::new("python3").arg("--version").output().is_ok();
    for (line, remedy) in [
        ("--peer mkl", if has_python { "peers/install" } else { "python3" }),
        ("--peer mlk", "primme"),
        ("threads --workload na6", "na5"),
        ("builds", "--against"),
        ("few --matrix laplace:9 --nearest 2", "--target"),
        ("threads --workload nm1 --matrices .", "--matrices"),
    ] {
        let (status, log) = bench(folder.path(), line);
        assert!(status == Some(2) && log.contains(remedy), "{line}: {log}");
    }
}
