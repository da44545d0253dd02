use std::{f64::consts::PI, fs::File, process::Stdio};

use serde_json::Value;

use crate::{
    sandbox::{Sandbox, columns, numbers, text},
    truth::{assert_values, assert_vectors, between, square_laplacian},
};

#[test]
fn both_engines_give_the_closed_form_with_vectors_and_a_plot() {
    let sandbox = Sandbox::new();
    let expected = between(square_laplacian(40), 1.0, 1.2);
    for engine in ["chebyshev", "direct"] {
        let answer = sandbox.json(&format!(
            "solve laplace:40x40 --interval 1 1.2 --engine {engine} --vectors x.npy --plot x.svg"
        ));
        assert_values(&answer, &expected);
        assert_vectors(&sandbox, &answer, "laplace:40x40", None);
        assert_eq!((&answer["method"], &answer["engine"]), (&"auto".into(), &engine.into()));
        assert_eq!(answer["certified"], engine == "direct");
        assert!(answer["seconds"].as_f64().unwrap() > 0.0);
        assert!(sandbox.read("x.svg").contains(&format!("{} eigenvalues", expected.len())));
    }
}

#[test]
fn the_table_holds_the_same_numbers_as_the_json() {
    let (sandbox, line) = (Sandbox::new(), "solve laplace:12x12 --interval 0 1 --threads 1");
    let values = Vec::from_iter(columns(&sandbox.stdout(line)).iter().map(|row| row[0]));
    assert_eq!(values, numbers(&sandbox.json(line)["eigenvalues"]));
    assert_eq!(values.len(), between(square_laplacian(12), 0.0, 1.0).len());
}

#[test]
fn ends_may_be_negative_or_infinite() {
    let sandbox = Sandbox::new();
    sandbox.write_tridiagonal("a.mtx", 9, |i| i as f64 - 5.0, 0.0);
    for (flags, expected) in [
        ("-inf -2.5", &[-4.0, -3.0][..]),
        ("-.15e1 −5d-1", &[-1.0]),
        ("-inf inf --top 2", &[3.0, 4.0]),
        ("-0.5 inf --bottom 2", &[0.0, 1.0]),
        ("3.5 inf --bottom 7", &[4.0]),
        ("10 20", &[]),
    ] {
        assert_values(
            &sandbox.json(&format!("solve a.mtx --interval {flags} --vectors x.npy --plot x.svg")),
            expected,
        );
        sandbox.vectors("x.npy", 9, expected.len());
    }
}

#[test]
fn eigenvalues_on_an_end_are_reported_apart_unless_closed() {
    let sandbox = Sandbox::new();
    sandbox.write_tridiagonal("a.mtx", 8, |i| i.saturating_sub(6) as f64, 0.0);
    let line = "solve a.mtx --interval 0 1.5";
    let open = sandbox.json(line);
    assert_values(&open, &[1.0]);
    assert_eq!(numbers(&open["on_boundary"]).len(), 6);
    assert!(text(&sandbox.run(line, 0).stderr).contains("--closed"));
    assert_values(&sandbox.json(&format!("{line} --closed")), &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
}

/// Linear finite elements on a string, as `k.mtx` and `m.mtx`; gives the eigenvalues.
pub fn write_string(sandbox: &Sandbox, n: u32) -> Vec<f64> {
    sandbox.write_tridiagonal("k.mtx", n as usize, |_| 2.0, -1.0);
    sandbox.write_tridiagonal("m.mtx", n as usize, |_| 4.0, 1.0);
    let cosines = (1..=n).map(|k| (PI * f64::from(k) / f64::from(n + 1)).cos());
    cosines.map(|cosine| (1.0 - cosine) / (2.0 + cosine)).collect()
}

#[test]
fn a_mass_matrix_gives_the_generalized_pairs() {
    let sandbox = Sandbox::new();
    let expected = between(write_string(&sandbox, 700), 0.1, 0.15);
    let answer = sandbox.json("solve k.mtx --mass m.mtx --interval 0.1 0.15 --vectors x.npy");
    assert_values(&answer, &expected);
    assert_vectors(&sandbox, &answer, "k.mtx", Some("m.mtx"));
}

#[test]
fn the_papers_methods_need_no_settings() {
    let sandbox = Sandbox::new();
    for method in ["f2p", "feast2", "feast", "f2p-lo"] {
        let answer =
            sandbox.json(&format!("solve laplace:20x20 --interval 1 1.3 --method {method}"));
        assert_values(&answer, &between(square_laplacian(20), 1.0, 1.3));
        assert_eq!(answer["method"], method);
    }
}

#[test]
fn a_limit_gives_a_partial_answer_and_status_3() {
    let sandbox = Sandbox::new();
    for limit in ["--max-iterations 1", "--time-limit 0s"] {
        let output =
            sandbox.run(&format!("solve laplace:60x60 --interval 1 1.3 --json {limit}"), 3);
        let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((&answer["status"], &answer["certified"]), (&"partial".into(), &false.into()));
        assert!(text(&output.stderr).contains(answer["shortfall"].as_str().unwrap()));
    }
}

#[test]
fn saved_vectors_serve_as_a_start() {
    let (sandbox, line) = (Sandbox::new(), "solve laplace:40x40 --interval 1 1.1");
    sandbox.stdout(&format!("{line} --vectors x.npy"));
    assert_values(
        &sandbox.json(&format!("{line} --start x.npy")),
        &between(square_laplacian(40), 1.0, 1.1),
    );
    sandbox.refuses("solve laplace:30 --interval 1 2 --start x.npy", "1600");
}

#[test]
fn standard_input_is_read_and_can_be_symmetrized() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtx", "%%MatrixMarket matrix array real general\n2 2\n2\n0.5\n1.5\n2\n");
    sandbox.refuses("solve a.mtx --interval 0 9", "--symmetrize");
    let mut command = sandbox.command("solve - --interval 0 9 --symmetrize --json");
    let output = command.stdin(File::open(sandbox.path("a.mtx")).unwrap()).output().unwrap();
    assert_values(&serde_json::from_slice(&output.stdout).unwrap(), &[1.0, 3.0]);
    assert!(text(&output.stderr).contains("not symmetric"));
}

#[test]
fn closed_pipes_lose_no_file_and_cause_no_panic() {
    let sandbox = Sandbox::new();
    let closed = || Stdio::from(std::io::pipe().unwrap().1);
    let mut command = sandbox.command("solve laplace:9 --interval -inf inf --vectors x.npy");
    assert!(command.stdout(closed()).stderr(closed()).status().unwrap().success());
    sandbox.vectors("x.npy", 9, 9);
}
