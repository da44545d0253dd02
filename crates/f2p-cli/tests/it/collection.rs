//! Real matrices, from the shared folder beside the checkout.

use f2p::faer::{Mat, Side};

use crate::{
    sandbox::{Sandbox, shared, text},
    truth::{assert_values, assert_values_within, assert_vectors, between},
};

fn reference(file: &str) -> Vec<f64> {
    let list = std::fs::read_to_string(shared().join("reference").join(file)).unwrap();
    list.lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn multiple_eigenvalues_come_whole_on_both_engines() {
    let sandbox = Sandbox::with_shared(&["dwt_992.mtx", "GD06_theory.mtx"]);
    for (file, lower, upper, zeros) in
        [("dwt_992.mtx", -0.05, 0.05, 496), ("GD06_theory.mtx", -1.0, 4.5, 81)]
    {
        let matrix = sandbox.matrix(file);
        let dense = Mat::from_fn(matrix.rows(), matrix.rows(), |i, j| {
            matrix.get(i, j).copied().unwrap_or(0.0)
        });
        let expected = between(dense.self_adjoint_eigenvalues(Side::Lower).unwrap(), lower, upper);
        assert_eq!(between(expected.clone(), -1e-10, 1e-10).len(), zeros);
        for engine in ["chebyshev", "direct"] {
            let answer = sandbox.json(&format!(
                "solve {file} --interval {lower} {upper} --engine {engine} --vectors x.npy"
            ));
            assert_values(&answer, &expected);
            assert_vectors(&sandbox, &answer, file, None);
        }
    }
}

#[track_caller]
fn assert_workload(
    matrix: &str,
    mass: Option<&str>,
    (lower, upper): (f64, f64),
    file: &str,
    accuracy: f64,
) {
    let sandbox = Sandbox::with_shared(&["NM1A.mtx.gz", "NM1B.mtx.gz"]);
    let flag = mass.map(|mass| format!("--mass {mass}")).unwrap_or_default();
    let answer =
        sandbox.json(&format!("solve {matrix} {flag} --interval {lower} {upper} --vectors x.npy"));
    assert_values_within(&answer, &between(reference(file), lower, upper), |value| {
        accuracy * value.abs()
    });
    assert_vectors(&sandbox, &answer, matrix, mass);
}

#[test]
#[ignore = "needs ../shared"]
fn na5() {
    assert_workload("Na5", None, (11.8, 12.0), "Na5.txt", 1e-9);
}

#[test]
#[ignore = "needs ../shared"]
fn si5h12() {
    assert_workload("PARSEC/Si5H12", None, (-1.0, 1.0), "Si5H12_-1_1.txt", 1e-9);
}

#[test]
#[ignore = "needs ../shared"]
fn bcsstk17() {
    assert_workload("HB/bcsstk17", None, (100.0, 1e4), "bcsstk17_100_10000.txt", 1e-7);
}

#[test]
#[ignore = "needs ../shared"]
fn nm1_with_its_mass_matrix() {
    assert_workload("NM1A.mtx.gz", Some("NM1B.mtx.gz"), (1e-6, 1e-4), "NM1.txt", 1e-9);
}

#[test]
#[ignore = "needs ../shared"]
fn the_lowest_2000_of_na5() {
    let answer =
        Sandbox::with_shared(&[]).json("solve PARSEC/Na5 --interval -inf inf --bottom 2000");
    assert_values(&answer, &reference("Na5.txt")[..2000]);
}

#[test]
#[ignore = "needs ../shared"]
fn search_and_fetch_show_the_collection_and_its_credit() {
    let sandbox = Sandbox::with_shared(&[]);
    let found = sandbox.json("search parsec --symmetric --min-rows 5800 --max-rows 5.9e3");
    assert_eq!((found.as_array().unwrap().len(), &found[0]["name"]), (1, &"PARSEC/Na5".into()));
    let fetched = sandbox.run("fetch 1138_bus", 0);
    assert!(text(&fetched.stderr).contains("CC-BY"));
    assert!(std::path::Path::new(text(&fetched.stdout).trim_end()).is_file());
    sandbox.refuses("fetch Na6", "Na5");
}
