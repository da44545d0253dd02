//! Problems that other programs wrote, against the dense solves that are stored beside them.

use serde_json::Value;

use crate::{
    sandbox::{Sandbox, numbers, shared},
    truth::{assert_values_within, between},
};

/// A sandbox with the files of one folder of `shared/real`.
fn folder(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for file in shared().join("real").join(name).read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), sandbox.path("").join(file.file_name())).unwrap();
    }
    sandbox
}

fn reference(sandbox: &Sandbox, name: &str) -> Vec<f64> {
    sandbox.read(&format!("{name}.eig")).lines().map(|line| line.trim().parse().unwrap()).collect()
}

/// The whole spectrum, its count, and the lowest ten agree with the reference to `slack`.
#[track_caller]
fn assert_agrees(
    sandbox: &Sandbox,
    problem: &str,
    ends: &str,
    expected: &[f64],
    slack: impl Fn(f64) -> f64,
) {
    println!("{problem}");
    let whole = sandbox.json(&format!("solve {problem} --interval {ends} --certify"));
    assert_values_within(&whole, expected, &slack);
    assert_eq!(whole["certified"], true);
    let count = sandbox.json(&format!("count {problem} --interval {ends}"));
    assert_eq!((&count["count"], &count["exact"]), (&expected.len().into(), &true.into()));
    assert_values_within(
        &sandbox.json(&format!("solve {problem} --bottom 10")),
        &expected[..10],
        slack,
    );
}

/// The reference knows each of its `zeros` to 2·10⁻¹² of the largest value, and any other value
/// to 10⁻¹¹ of itself.
#[track_caller]
fn assert_definite_agrees(sandbox: &Sandbox, problem: &str, name: &str, zeros: usize) {
    let expected = reference(sandbox, name);
    let noise = 2e-12 * expected[expected.len() - 1];
    assert_eq!(between(expected.clone(), -noise, noise).len(), zeros);
    let slack = |x: f64| if x.abs() < noise { noise } else { 1e-11 * x.abs() };
    assert_agrees(sandbox, problem, "-inf inf", &expected, slack);
}

#[test]
#[ignore = "needs ../shared"]
fn complex_problems() {
    let sandbox = folder("complex");
    for (problem, name) in [
        ("system2.A", "system2"),
        ("system2.mtx", "system2"),
        ("elsi_H.mtx.gz --mass elsi_S.mtx.gz", "elsi"),
    ] {
        assert_definite_agrees(&sandbox, problem, name, 0);
    }
    // This overlap has the condition number 2·10⁶. Against extended precision, LAPACK's values err
    // by up to 6·10⁻¹² of themselves and the reference's by 2·10⁻¹².
    let (problem, expected) = ("sic_H.mtx --mass sic_S.mtx", reference(&sandbox, "sic"));
    assert_agrees(&sandbox, problem, "-inf inf", &expected, |x| 3e-11 * x.abs());
}

const ANSYS_ROTOR: &str =
    "rotorAnsysStiffnessMatrixSparse.txt --mass rotorAnsysMassMatrixSparse.txt";

#[test]
#[ignore = "needs ../shared"]
fn free_bodies() {
    let sandbox = folder("structural");
    for (problem, name) in [
        ("rotorDiscTestSTIF1.mtx.gz --mass rotorDiscTestMASS1.mtx", "rotorDiscTest"),
        ("blockC3D8_STIF1.mtx.gz --mass blockC3D8_MASS1.mtx", "blockC3D8"),
        ("blockC3D20R_STIF1.mtx.gz --mass blockC3D20R_MASS1.mtx.gz", "blockC3D20R"),
        (ANSYS_ROTOR, "rotorAnsys"),
    ] {
        assert_definite_agrees(&sandbox, problem, name, 6);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_six_rigid_modes_of_a_rotor_stay_together() {
    let sandbox = folder("structural");
    let expected = between(reference(&sandbox, "rotorAnsys"), -1.0, 3e6);
    let slack = |x: f64| 1e-4 + 1e-11 * x.abs();
    let on_boundary = |answer: &Value| numbers(&answer["on_boundary"]).len();
    for flags in ["", "--slices 2"] {
        let line = format!("solve {ANSYS_ROTOR} --interval 0 3e6 {flags}");
        let (open, closed) = (sandbox.json(&line), sandbox.json(&format!("{line} --closed")));
        assert_values_within(&open, &expected[6..], slack);
        assert_values_within(&closed, &expected, slack);
        assert_eq!((on_boundary(&open), on_boundary(&closed)), (6, 0));
    }
    let count = sandbox.stdout(&format!("count {ANSYS_ROTOR} --interval 0 3e6"));
    assert_eq!(count, format!("{} (exact)\n", expected.len() - 6));
    let frequencies =
        numbers(&sandbox.json(&format!("solve {ANSYS_ROTOR} --bottom 7 --hertz"))["frequencies"]);
    assert!(frequencies[..6] == [0.0; 6] && frequencies[6] > 100.0, "{frequencies:?}");
}

/// Each slack is what the reference is known to. Nastran's ten digits also make huge eigenvalues
/// that the reference leaves out, so the intervals stop short of those.
#[test]
#[ignore = "needs ../shared"]
fn singular_masses() {
    let sandbox = folder("structural");
    for (problem, name, ends, share, rigid) in [
        ("bcsstk01.mtx --mass bcsstm01.mat", "bcsst01", "-inf inf", 1e-11, 0.0),
        ("bcsstk04.mtx --mass bcsstm04.mat", "bcsst04", "-inf inf", 1e-11, 0.0),
        ("swept_plane.pch:KAAX --mass swept_plane.pch:MAAX", "swept_plane", "-1 1e9", 2e-10, 1e-8),
        ("wing.pch.gz:KAAX --mass wing.pch.gz:MAAX", "wing", "-100 1e15", 7e-8, 4e-4),
        ("wing.mat:FEM.K --mass wing.mat:FEM.M", "wing", "-100 1e15", 7e-8, 4e-4),
    ] {
        assert_agrees(&sandbox, problem, ends, &reference(&sandbox, name), |x| {
            rigid + share * x.abs()
        });
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_cavity_with_its_null_space() {
    let (sandbox, problem) = (folder("maxwell"), "S.txt.gz --mass M1.txt.gz");
    assert_definite_agrees(&sandbox, problem, "maxwell", 215);
    let modes = between(reference(&sandbox, "maxwell"), 1.0, 20.0);
    let answer = sandbox.json(&format!("solve {problem} --interval 0 20"));
    assert_values_within(&answer, &modes, |x| 1e-11 * x);
    assert_eq!(numbers(&answer["on_boundary"]).len(), 215);
    let lowest = sandbox.json(&format!("solve {problem} --interval 0 inf --bottom 5"));
    assert_values_within(&lowest, &modes[..5], |x| 1e-11 * x);
}
