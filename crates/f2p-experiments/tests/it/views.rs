//! Heat maps and views of one run, and that no table or figure passes off a run as what it is not.

use std::f64::consts::PI;
use std::sync::Mutex;

use f2p_experiments::{Event, Overrides, Request, Spec};

use crate::checkout::{Checkout, Row, SMALL, assert_says, edit, number, read_csv, with};

fn figure(checkout: &Checkout, root: &str, name: &str, series: &str) -> Vec<Row> {
    let mut rows = read_csv(&checkout.path(&format!("{root}/mine/figures/{name}.csv")));
    rows.retain(|row| row["series"] == series && !row["x"].is_empty());
    rows
}

#[test]
fn a_run_that_falls_short_is_marked_in_figures_tables_and_macros() {
    // The interval holds 22 eigenvalues, so FEAST converges with 40 vectors and not with 10.
    let checkout = Checkout::new(
        "[matrix]\nsource = 'laplace:300'
[[case]]\nmethod = 'feast'\nengine = 'direct'\ninterval = [1.8, 2.24]\nm = [10, 40]\nnodes = [6, 8]\nnum_out = 2\ntol = 1e-8\nmax_it = 12
[[table]]\nname = 't'\ncolumns = ['iterations']
[[figure]]\nname = 'line'\nx = 'm'\ny = 'iterations'
[[figure]]\nname = 'map'\nx = 'm'\ny = 'nodes'\nz = 'iterations'",
    );
    let request = with(edit!(Overrides::default(), seeds: Some(3)));
    checkout.reproduce(&edit!(request, out: Some(checkout.path("out")))).unwrap();
    let line = figure(&checkout, "out", "line", "q = 8");
    assert!(line[0]["y"].is_empty() && number(&line[1], "y") < 12.0, "{line:?}");
    let is_mark = |row: &&Row| row["x"] == "10" && row["y"] == "12";
    assert_eq!(figure(&checkout, "out", "line", "").iter().filter(is_mark).count(), 2);
    assert_says(&checkout.read("out/mine/figures/line.svg"), &["not converged"]);
    assert!(
        figure(&checkout, "out", "map", "not converged")
            .iter()
            .map(|row| &row["x"])
            .eq(["10", "10"])
    );
    let cells = figure(&checkout, "out", "map", "");
    assert_eq!(
        (cells.len(), &cells[1]["x"][..], &cells[1]["y"][..], &cells[1]["z"]),
        (2, "40", "8", &line[1]["y"])
    );

    assert_says(&checkout.read("out/mine/tables/t.md"), &["Seed 1 alone, of 3 seeds", "Converged"]);
    let ensemble = read_csv(&checkout.path("out/mine/tables/t-ensemble.csv"));
    assert_eq!([&ensemble[0]["converged"], &ensemble[0]["iterations_median"]], ["0", ">12"]);
    assert_eq!(
        [&ensemble[3]["converged"], &ensemble[3]["iterations_median"]],
        ["3", &line[1]["y"]]
    );
    assert_says(&checkout.read("out/mine/article.tex"), &["tables/t-ensemble.tex"]);
    assert_says(
        &checkout.read("out/mine/values.tex"),
        &["t/1/iterations/median}{{>}12}", "t/4/converged/count}{3}"],
    );
}

#[test]
fn the_views_of_a_run_show_the_closed_form() {
    let spec = "[matrix]\nsource = 'laplace:12x9'\n[style]\nline_width = 2
[[case]]\nmethod = 'f2p-lo'\nengine = 'direct'\ninterval = [0.01, 0.5]\nm = 8\nnum_out = 2\ntol = 1e-10
[[figure]]\nname = 'ritz'\nshow = 'ritz'
[[figure]]\nname = 'pairs'\nshow = 'residuals'
[[figure]]\nname = 'density'\nshow = 'density'
[[figure]]\nname = 'mode'\nshow = 'eigenvector'\ngrid = [12, 9]\npair = 2";
    let checkout = Checkout::new(spec);
    checkout.run();
    let wave = |k: i32, side: f64| 2.0 - 2.0 * (f64::from(k) * PI / (side + 1.0)).cos();
    let values =
        Vec::from_iter((1..=12).flat_map(|i| (1..=9).map(move |j| wave(i, 12.0) + wave(j, 9.0))));
    let second = wave(2, 12.0) + wave(1, 9.0);
    for series in ["true eigenvalues", "Ritz values"] {
        let points = figure(&checkout, "results", "ritz", series);
        assert!((number(points.last().unwrap(), "y") - second).abs() < 1e-12, "{series}");
    }
    assert!(number(figure(&checkout, "results", "pairs", "").last().unwrap(), "z") < 1e-10);
    for bar in figure(&checkout, "results", "density", "eigenvalues") {
        let bin = number(&bar, "x")..number(&bar, "x_end");
        assert_eq!(
            values.iter().filter(|value| bin.contains(value)).count() as f64,
            number(&bar, "y_end")
        );
    }
    let cells = figure(&checkout, "results", "mode", "");
    let mode = |cell: &Row| {
        ((number(cell, "x") + 0.5) * 2.0 * PI / 13.0).sin()
            * ((number(cell, "y") + 0.5) * PI / 10.0).sin()
    };
    let factor = number(&cells[50], "z") / mode(&cells[50]);
    assert!(
        cells.len() == 108
            && cells.iter().all(|cell| (number(cell, "z") - factor * mode(cell)).abs() < 3e-3)
    );
    assert_says(&checkout.read("results/mine/figures/density.tex"), &["line width=2bp"]);

    checkout.write("experiments/mine.toml", &spec.replace("[12, 9]", "[12, 8]"));
    assert_says(
        &checkout.reproduce(&Request::default()).unwrap_err().to_string(),
        &["`grid`", "108 rows"],
    );
    let refusal =
        Spec::parse("mine.toml".as_ref(), &spec.replace("grid = [12, 9]", "")).unwrap_err();
    assert_says(&refusal.to_string(), &["needs its `grid`"]);
}

#[test]
fn a_script_that_pdflatex_lacks_is_named_and_replaced() {
    let checkout =
        Checkout::new(&format!("title = 'Erdős, 10⁻⁸ ℏ, Яд'{}", SMALL.replace("30\n", "2\n")));
    let notes = Mutex::new(String::new());
    f2p_experiments::reproduce(
        &checkout.workspace,
        &checkout.specs(),
        &Request::default(),
        &|event| {
            if let Event::Note(note) = event {
                notes.lock().unwrap().push_str(note);
            }
        },
    )
    .unwrap();
    assert_says(&notes.into_inner().unwrap(), &["cannot set the letters Яд of mine"]);
    assert_says(
        &checkout.read("results/mine/article.tex"),
        &["{042F}{?}", r"Erd{\H{o}}s, 10$^{-8}$"],
    );
}

#[test]
fn the_report_opens_with_its_finding_and_flags_a_real_run_outside_the_seeds() {
    let paper = "[[table]]\nname = 't'\npaper = [{ case = 2, tau_r = 1e-2 }]";
    let checkout = Checkout::new(&format!("{}{paper}", SMALL.replace("30\n", "3\n")));
    checkout
        .reproduce(&edit!(with(edit!(Overrides::default(), seeds: Some(3))), publish: true))
        .unwrap();
    assert_says(&checkout.read("results/README.md"), &["run as an ensemble only"]);
    checkout.reproduce(&edit!(Request::default(), publish: true)).unwrap();
    let page = checkout.read("results/report.html");
    let place = |text| page.find(text).unwrap();
    assert!(place("agrees: 1") < place("<svg") && place("<svg") < place("<table"));

    let mut record = checkout.record(2);
    record["windows"][0]["history"][2]["residuals"] = serde_json::json!([1e-7, 1e-7, 1e-7, 1e-7]);
    checkout.write("results/mine/records/case-02.seed-1.json", &record.to_string());
    checkout.report().unwrap();
    assert_says(
        &checkout.read("results/mine/README.md"),
        &["agrees, but our run does not", "times outside"],
    );
}
