//! The lowest, highest and nearest pairs, and where their reference comes from.

use std::f64::consts::PI;

use f2p_experiments::{Request, Spec};

use crate::checkout::{Checkout, assert_says, number, numbers};

fn laplace(mode: usize) -> f64 {
    2.0 - 2.0 * (PI * mode as f64 / 41.0).cos()
}

fn assert_near(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-11), "{found:?}");
}

#[test]
fn each_question_has_its_closed_form_from_every_reference() {
    let listed: String = (1..=40).rev().map(|mode| format!("{}\r\n", laplace(mode))).collect();
    for (reference, source) in [
        ("", "dense"),
        ("certified", "certified"),
        ("uncertified", "uncertified"),
        ("all.txt", "file"),
    ] {
        // The modes 19 and 22 are equally near to 2.
        let checkout = Checkout::new(&format!(
            "[matrix]\nsource = 'laplace:40'\nreference = '{reference}'\nlowest = 3\n[defaults]\nmethod = 'auto'
            [[case]]\n[[case]]\nhighest = 2\nthreads = 1\n[[case]]\nnearest = 2\ntarget = 1.9\n[[case]]\nnearest = 3\ntarget = 2"
        ));
        checkout.write("experiments/all.txt", &format!("\u{feff}# by the closed form\r\n{listed}"));
        checkout.run();
        for (case, modes) in [(1, &[3, 2, 1][..]), (2, &[40, 39]), (3, &[20, 19])] {
            let (record, expected) =
                (checkout.record(case), Vec::from_iter(modes.iter().copied().map(laplace)));
            assert_near(&numbers(&record["windows"][0]["reference"]), &expected);
            assert_near(&numbers(&record["windows"][0]["history"][0]["values"]), &expected);
            assert_eq!(record["reference_source"], source);
        }
        let rows = checkout.cases("results");
        assert!(
            rows.iter().all(|row| row["converged"] == "true" && number(row, "tau_lambda") < 1e-11),
            "{rows:#?}"
        );
        assert!(!cfg!(target_os = "linux") || number(&rows[0], "peak_mb") > 1.0);
        assert_says(
            &checkout.read("results/mine/tables/results.md"),
            &["lowest 3", "2 nearest 1.9"],
        );
    }
}

#[test]
fn a_complex_matrix_is_solved_and_the_papers_methods_say_that_they_cannot() {
    let spec = "[matrix]\nsource = 'ring.mtx'\n[[case]]\nmethod = 'auto'\nlowest = 2\n";
    let checkout = Checkout::new(spec);
    // Hopping by i round a ring of three sites has the eigenvalues 0 and ±√3.
    let entries = "3 3 3\n2 1 0 1\n3 2 0 1\n3 1 0 -1\n";
    checkout.write(
        "experiments/ring.mtx",
        &format!("%%MatrixMarket matrix coordinate complex hermitian\n{entries}"),
    );
    checkout.run();
    assert_near(&numbers(&checkout.record(1)["windows"][0]["reference"]), &[0.0, -(3.0f64.sqrt())]);
    assert!(number(&checkout.cases("results")[0], "tau_lambda") < 1e-13);

    checkout.write(
        "experiments/mine.toml",
        &format!("{spec}[[case]]\nmethod = 'feast'\nm = 2\ninterval = [1, 2]\nsweep = true"),
    );
    assert_says(
        &checkout.reproduce(&Request::default()).unwrap_err().to_string(),
        &["a real matrix"],
    );
}

#[test]
fn the_automatic_solver_runs_the_papers_methods_on_request() {
    let cases =
        "method = 'auto'\ninterval = [1, 1.5]\nengine = 'direct'\ncertify = true\ntol = 1e-10";
    let methods = "solver_method = ['auto', 'feast', 'f2p']\nradius = [1, 2]";
    let checkout =
        Checkout::new(&format!("[matrix]\nsource = 'laplace:200'\n[[case]]\n{cases}\n{methods}"));
    checkout.run();
    let rows = checkout.cases("results");
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| &row["solver_method"])),
        ["", "feast", "f2p", "f2p"]
    );
    assert!(rows.iter().all(|row| row["converged"] == "true"), "{rows:#?}");
    assert!(rows[0]["solves"] != rows[1]["solves"] && rows[1]["solves"] != rows[2]["solves"]);
    assert_eq!(checkout.record(3)["windows"][0]["detail"], "direct, certified");
}

#[test]
fn a_mistake_in_a_question_or_a_method_is_named_with_its_line() {
    for (rest, message) in [
        ("lowest = 2", ":4: `lowest`: `f2p` needs an `interval`"),
        ("method = 'auto'\nlowest = 2\nhighest = 2", ":6: `highest`: cannot go with `lowest`"),
        ("method = 'auto'\nnearest = 2", "`target`: is missing"),
        ("method = 'auto'\nlowest = 0", ":5: `lowest`: must be at least 1"),
        ("method = 'auto'\nlowest = 1\ntime_limit = 0", ":6: `time_limit`"),
        ("method = 'auto'\nlowest = 1\noptions = 3", ":6: `options`"),
        ("[[method]]\nname = 'f2p'\ncommand = ['x']", ":5: `name`: there is already"),
        ("[[method]]\nname = 'x'\ncommand = 'python x.py'", ":6: `command`: expected the program"),
        (
            "method = 'x'\nlowest = 1\noptions.a = nan\n[[method]]\nname = 'x'\ncommand = ['x']",
            ":6: `options.a`",
        ),
    ] {
        let mistake = Spec::parse(
            "s.toml".as_ref(),
            &format!("[matrix]\nsource = 'laplace:9'\n[[case]]\n{rest}"),
        );
        assert_says(&mistake.unwrap_err().to_string(), &[message]);
    }
}
