use f2p_experiments::{Engine, Overrides};

use crate::checkout::{Checkout, SMALL, assert_says, edit, read_csv, with};

/// F₂P converges and FEAST₂ stalls, so the second row and the second claim are false.
const JUDGED: &str = "
[[table]]
name = 'main'
paper = [{ case = 1, s = 22, tau_r = 1e-10 }, { case = 2, s = 22, tau_r = 1e-9 }]
[[claim]]
text = 'Power steps help.'
cases = [1]
other_cases = [2]
expect = 'tau_r < 0.01 * other.tau_r and power_steps > 0'
[[claim]]
text = 'Both converge.'
expect = 'tau_r < 1e-5'
[[claim]]
text = 'Nothing from nothing.'
when = 's == 0'
expect = 'eig_out == 0'
";

#[test]
fn verdicts_follow_the_evidence() {
    let checkout = Checkout::new(&format!("{SMALL}{JUDGED}"));
    checkout.report().unwrap();
    assert_says(
        &checkout.read("results/README.md"),
        &["not run yet", "not run: 2", "not checked: 3"],
    );

    checkout.run();
    let tallies = [
        "run as specified",
        "one seed: 2",
        "hold: 1; fail: 1; not checked: 1",
        "| Both converge. | case 2: ",
    ];
    assert_says(&checkout.read("results/README.md"), &tallies);

    let (cases, record) = (checkout.read("results/mine/cases.csv"), checkout.record(1));
    let ensemble =
        with(edit!(Overrides::default(), seeds: Some(4), engine: Some(Engine::Eigenbasis)));
    checkout.reproduce(&edit!(ensemble, publish: true)).unwrap();
    assert_eq!((checkout.read("results/mine/cases.csv"), checkout.record(1)), (cases, record));
    assert_eq!(read_csv(&checkout.path("results/mine/ensemble.csv")).len(), 8);
    let tallies = ["4 seeds, model runs", "agrees: 1; paper better than every seed: 1", "0 of 4"];
    assert_says(&checkout.read("results/README.md"), &tallies);
    assert_says(&checkout.read("results/mine/figures/main-ensemble.svg"), &["model runs"]);

    checkout.write(
        "experiments/mine.toml",
        &format!("{SMALL}{}", JUDGED.replacen("s = 22", "s = 23", 1)),
    );
    checkout.report().unwrap();
    assert_says(&checkout.read("results/README.md"), &["counts differ: 1"]);

    checkout.write("experiments/mine.toml", &format!("{SMALL}nodes = 6{JUDGED}"));
    checkout.report().unwrap();
    assert_says(
        &checkout.read("results/README.md"),
        &["runs of an earlier spec left out", "not run: 2"],
    );
    assert!(!checkout.path("results/mine/tables/main.tex").exists());
}

#[test]
fn rows_that_the_columns_would_confuse_get_the_setting_that_differs() {
    let checkout =
        Checkout::new(&format!("{SMALL}[[table]]\nname = 't'\ncolumns = ['m', 'tau_r']"));
    checkout.run();
    assert!(checkout.read("results/mine/tables/t.csv").starts_with("method,m,tau_r,"));
}

#[test]
fn what_a_model_run_does_not_measure_is_neither_judged_nor_drawn() {
    let extra = "engine = 'eigenbasis'\n[[claim]]\ntext = ''\nexpect = 'bicg_iter > 0'\n\
                 [[figure]]\nname = 'cost'\nx = 'm'\ny = 'bicg_iter'";
    let checkout = Checkout::new(&format!("{SMALL}{extra}"));
    checkout.run();
    assert_says(&checkout.read("results/mine/README.md"), &["iter was not measured"]);
    assert!(!checkout.path("results/mine/figures/cost.svg").exists());
}

#[test]
fn a_short_model_run_is_labelled_and_proves_nothing() {
    let checkout = Checkout::new(&format!("{SMALL}{JUDGED}"));
    let overrides = edit!(Overrides::default(), max_it: Some(3), cases: vec![1], engine: Some(Engine::Eigenbasis));
    checkout.write("out/README.md", "My notes");
    checkout.write("out/mine/figures/sketch.svg", "My sketch");
    checkout.reproduce(&edit!(with(overrides), out: Some(checkout.path("out")))).unwrap();
    assert_says(
        &checkout.read("out/report.html"),
        &["1 of 2 cases run", "other max_it: 1; not run: 1", "not checked: 3"],
    );
    for table in ["main.tex", "main.md", "main-vs-paper.tex"] {
        assert_says(
            &checkout.read(&format!("out/mine/tables/{table}")),
            &["model run", "cut short"],
        );
    }
    assert_says(&checkout.read("out/mine/tables/main.csv"), &["eigenbasis"]);
    assert_says(&checkout.read("out/mine/figures/convergence.svg"), &["Model run"]);
    assert_eq!(
        [checkout.read("out/README.md"), checkout.read("out/mine/figures/sketch.svg")],
        ["My notes", "My sketch"]
    );
}

#[test]
fn a_report_needs_only_the_records_and_keeps_text_as_text() {
    let checkout = Checkout::new(&format!("title = '<script> | \\input{{x}} 5% &'{SMALL}"));
    checkout.run();
    let names = [
        "report.html",
        "README.md",
        "mine/tables/results.tex",
        "mine/figures/convergence.pdf",
        "mine/figures/filter-shape.png",
    ];
    let read = || names.map(|name| std::fs::read(checkout.path("results").join(name)).unwrap());
    let before = read();
    for folder in ["cache", "target", "results/mine/tables", "results/mine/figures"] {
        std::fs::remove_dir_all(checkout.path(folder)).unwrap();
    }
    checkout.report().unwrap();
    assert!(read() == before && !checkout.path("cache").exists());

    let html = checkout.read("results/report.html");
    assert!(
        html.contains("&lt;script&gt;") && !html.contains("<script") && !html.contains(" src=")
    );
    assert_says(&checkout.read("results/README.md"), &[r"\<script\> \| \\input"]);
    assert!(!checkout.read("results/mine/tables/results.tex").contains(r"\input"));

    let name = "results/mine/records/case-01.seed-1.json";
    checkout.write(name, &checkout.read(name).replace("\"version\":1", "\"version\":2"));
    assert_says(&checkout.report().unwrap_err().to_string(), &["case-01", "version 2 is newer"]);
}
