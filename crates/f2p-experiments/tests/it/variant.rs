//! Our variant in the harness, settings that follow the problem, and matrices with no standard form.

use std::f64::consts::PI;

use f2p_experiments::{Engine, Overrides, Request, Spec};

use crate::checkout::{Checkout, assert_says, edit, number, with};

#[test]
fn the_variant_converges_on_every_engine_and_with_every_rule() {
    let checkout = Checkout::new(
        "[matrix]\nsource = 'laplace:300'
[defaults]\nmethod = 'f2p-lo'\ninterval = [1, 2.24]\nm = 12\nnum_out = 3\ntol = 1e-9\nmax_it = 30
[[case]]\nengine = ['chebyshev', 'direct', 'hybrid', 'bicg', 'eigenbasis']
[[case]]\nengine = 'direct'\nrule = ['zolotarev', 'trapezoid']
[[case]]\nrecycle = true\nradius = '2*(b-a)'
[[case]]\nmethod = 'auto'\nsolver_method = 'f2p-lo'",
    );
    checkout.run();
    let rows = checkout.cases("results");
    assert_eq!(rows.len(), 9);
    for row in &rows {
        assert!(row["converged"] == "true" && !row.contains_key("status"), "{row:?}");
    }
    let radius = checkout.record(8)["windows"][0]["contour"]["radius"].as_f64().unwrap();
    assert!((radius - 2.48).abs() < 1e-14);
    assert_eq!(number(&rows[1], "solves"), 16.0 * 12.0 * number(&rows[1], "iterations"));
}

#[test]
fn m_follows_the_true_count_and_says_so() {
    let spec = "[matrix]\nsource = ['laplace:150', 'laplace:300']
[[case]]\ninterval = [1.8, 2.24]\nengine = 'direct'\nradius = 1\nm = ['0.5*s', '2*s']\nnum_out = 'm/4'\nmax_it = 3
[[table]]\nname = 't'\ncolumns = ['m/s', 'm', 'tau_r']\nheadings = { tau_r = 'Residual' }
[[figure]]\nname = 'f'\nx = 'n'";
    let checkout = Checkout::new(spec);
    checkout.run();
    let count = |n: i32| {
        let value = |k| 2.0 - 2.0 * (f64::from(k) * PI / f64::from(n + 1)).cos();
        (1..=n).filter(|&k| (1.8..2.24).contains(&value(k))).count() as f64
    };
    let expected = [150, 300].map(|n| [0.5, 2.0].map(|share| (share * count(n)).round()));
    let rows = checkout.cases("results");
    assert_eq!(Vec::from_iter(rows.iter().map(|row| number(row, "m"))), expected.as_flattened());
    assert!(rows.iter().all(|row| number(row, "num_out") == (number(row, "m") / 4.0).floor()));
    assert_says(
        &checkout.read("results/mine/tables/t.md"),
        &["true count s", "| m/s | m | Residual |"],
    );
    assert_says(&checkout.read("results/mine/figures/f.csv"), &["m/s = 0.5 (true s)"]);
    assert_says(&checkout.read("results/mine/README.md"), &["run as specified"]);
    assert_eq!(checkout.run(), 0);
    checkout
        .reproduce(&with(edit!(Overrides::default(), engine: Some(Engine::Eigenbasis))))
        .unwrap();

    checkout.write("experiments/mine.toml", &spec.replace("'m/4'", "4"));
    assert_says(
        &checkout.reproduce(&Request::default()).unwrap_err().to_string(),
        &["case 1", "from s"],
    );
    let refusal = Spec::parse("mine.toml".as_ref(), &spec.replace("2*s", "2+s")).unwrap_err();
    assert_says(&refusal.to_string(), &["`m`", "2*s"]);
}

#[test]
fn power_steps_count_as_products() {
    let checkout = Checkout::new(
        &crate::checkout::SMALL.replace("max_it", "engine = 'direct'\ntol = 1e-8\nmax_it"),
    );
    checkout.run();
    let row = &checkout.cases("results")[0];
    assert!(number(row, "power_steps") > 0.0);
    assert_eq!(number(row, "products"), 16.0 * number(row, "power_steps"));
}

#[test]
fn the_papers_methods_take_a_complex_matrix() {
    let checkout = Checkout::new(
        "[matrix]\nsource = 'lattice:12x11,flux=0.1,disorder=1'
[defaults]\ninterval = [0.5, 1.9]\nradius = 1\nnum_out = 2\ntol = 1e-8\nmax_it = 60
[[case]]\nmethod = ['f2p', 'f2p-lo']\nm = '0.7*s'\nengine = ['direct', 'chebyshev']
[[case]]\nmethod = 'feast'\nm = '2*s'\nengine = 'direct'",
    );
    checkout.run();
    let rows = checkout.cases("results");
    assert!(
        rows.iter().all(|row| row["converged"] == "true" && !row.contains_key("status")),
        "{rows:?}"
    );
    assert!(number(&rows[0], "power_steps") > 0.0);
}

#[test]
fn the_papers_methods_take_a_large_sparse_mass() {
    // Linear elements on a line, of an order beyond the dense reduction.
    let n = 4100;
    let band = |middle: i32, beside: i32| {
        let entries = (1..=n).map(|i| format!("{i} {i} {middle}\n"));
        let entries = entries.chain((2..=n).map(|i| format!("{i} {} {beside}\n", i - 1)));
        format!(
            "%%MatrixMarket matrix coordinate real symmetric\n{n} {n} {}\n{}",
            2 * n - 1,
            String::from_iter(entries)
        )
    };
    let spec = "[matrix]\nsource = 'a.mtx'\nmass = 'b.mtx'
[[case]]\nmethod = ['f2p', 'f2p-lo']\nengine = 'direct'\ninterval = [0.5, 0.508]\nradius = 0.01\nm = 12\nnum_out = 2\ntol = 1e-10";
    let checkout = Checkout::new(spec);
    checkout.write("experiments/a.mtx", &band(2, -1));
    checkout.write("experiments/b.mtx", &band(4, 1));
    checkout.run();
    let cosines = (1..=n).map(|k| (f64::from(k) * PI / f64::from(n + 1)).cos());
    let top =
        cosines.map(|c| (1.0 - c) / (2.0 + c)).filter(|&value| value < 0.508).fold(0.0, f64::max);
    for (case, row) in (1..).zip(checkout.cases("results")) {
        assert!(row["converged"] == "true" && !row.contains_key("status"), "{row:?}");
        let found = checkout.histories(case)[0].last().unwrap()["values"][0].as_f64().unwrap();
        assert!((found - top).abs() < 1e-13);
    }
    assert!(!checkout.read("results/mine/README.md").contains("standard form"));
    checkout.write("experiments/mine.toml", &spec.replace("direct", "chebyshev"));
    assert_says(
        &checkout.reproduce(&Request::default()).unwrap_err().to_string(),
        &["engine = \"direct\""],
    );
}
