//! The history, drift, reports and `compare`.

use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

use f2p_experiments::{Event, Overrides, Request, Tracking};
use serde_json::{Value, json};

use crate::checkout::{Checkout, Row, SMALL, assert_says, edit, number, read_csv};

const BASELINE: &str = "results/baselines/mine.json";
const HISTORY: &str = "results/baselines/history/blessings.json";

impl Checkout {
    fn tracking(&self) -> Tracking<'_> {
        Tracking::new(&self.workspace, None)
    }

    fn bless(&self) {
        self.tracking().bless(&self.specs(), &Overrides::default(), &|_| ()).unwrap();
    }

    /// The JSON report of a check.
    fn check(&self) -> Value {
        let report = self.path("check.json");
        self.tracking()
            .check(&self.specs(), &Overrides::default(), Some(&report), &|_| ())
            .unwrap();
        serde_json::from_str(&self.read("check.json")).unwrap()
    }

    fn history(&self, cases: &[usize]) -> Vec<Row> {
        self.write("history.csv", &self.tracking().history_csv("mine", cases).unwrap());
        read_csv(&self.path("history.csv"))
    }

    fn change(&self, name: &str, change: impl FnOnce(&mut Value)) {
        let mut content = serde_json::from_str(&self.read(name)).unwrap();
        change(&mut content);
        self.write(name, &content.to_string());
    }

    fn git(&self, line: &str) -> String {
        let output = Command::new("git")
            .args([
                "-c",
                "user.name=test",
                "-c",
                "user.email=test@example.org",
                "-c",
                "commit.gpgsign=false",
            ])
            .args(line.split(' '))
            .env("GIT_COMMITTER_DATE", "2024-02-29T12:00:00Z")
            .current_dir(self.path(""))
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap().trim().into()
    }

    /// Commits the specs and results, and returns the commit.
    fn commit(&self) -> String {
        self.write(".gitignore", "target\ncache\n/*.csv\n");
        for line in ["init -q", "add -A", "commit -q --allow-empty -m results"] {
            self.git(line);
        }
        self.git("rev-parse HEAD")
    }

    /// The regressions, and what was printed.
    fn compare(&self, sides: [&Path; 2], report: Option<&str>) -> (usize, String) {
        let (printed, report) = (Mutex::new(String::new()), report.map(|name| self.path(name)));
        let keep = |event: Event| match event {
            Event::Output(text) => printed.lock().unwrap().push_str(text),
            other => assert!(matches!(other, Event::Note(_)), "it computed: {other:?}"),
        };
        let regressions =
            f2p_experiments::compare(&self.workspace, sides, report.as_deref(), &keep);
        (regressions.unwrap().len(), printed.into_inner().unwrap())
    }
}

#[test]
fn the_history_keeps_each_row_with_its_commit_and_limit() {
    let checkout = Checkout::new(SMALL);
    let commits = [(); 2].map(|()| {
        let commit = checkout.commit();
        checkout.bless();
        commit
    });
    checkout.run();
    let (rows, stalled) = (checkout.history(&[2]), &checkout.cases("results")[1]);
    assert_eq!(rows.iter().map(|row| row["commit"].clone()).collect::<Vec<_>>(), commits);
    for error in ["tau_r", "tau_lambda"] {
        let value = number(&rows[1], error);
        assert!((value / number(stalled, error) - 1.0).abs() < 0.01);
        assert!((number(&rows[1], &format!("{error}_limit")) / value - 3.0).abs() < 1e-9);
    }
    assert_eq!(
        (&rows[0]["s"][..], rows[0]["date"].len(), checkout.history(&[]).len()),
        ("22", 20, 4)
    );
    let figure = checkout.read("results/figures/history-of-mine.csv");
    assert_says(
        &figure,
        &[&format!("τλ,{},{},b", &commits[1][..8], rows[1]["tau_lambda"]), "limit of τr"],
    );
    assert!(checkout.tracking().history("mine", &[3]).is_err());
}

#[test]
fn a_history_of_version_1_keeps_all_it_had_and_gains_what_the_baseline_knows() {
    let checkout = Checkout::new(SMALL);
    checkout.commit();
    checkout.bless();
    let blessed = checkout.history(&[]);
    checkout.change(HISTORY, |history| {
        let mut last = history["entries"][0].take();
        last.as_object_mut().unwrap().retain(|key, _| key != "rows" && key != "date");
        let mut first = last.clone();
        first["tau_r"] = json!([0.25, null]);
        *history = json!({ "version": 1, "entries": [first, last] });
    });
    checkout.write("experiments/mine.toml", &format!("{SMALL}nodes = 4"));
    checkout.bless();
    let rows = checkout.history(&[]);
    let fields = |row: &Row| ["date", "case", "tau_r", "tau_lambda"].map(|name| row[name].clone());
    assert_eq!(fields(&rows[0]), ["2024-02-29T12:00:00Z", "1", "0.25", ""]);
    assert_eq!((rows.len(), &fields(&rows[3])[1..]), (6, &fields(&blessed[1])[1..]));
}

#[test]
fn a_drift_that_each_blessing_hides_is_a_warning() {
    let checkout = Checkout::new(SMALL);
    checkout.bless();
    checkout.bless();
    assert_eq!(checkout.check()["rows"][0]["status"], "ok");
    checkout.change(HISTORY, |history| {
        let row = &mut history["entries"][0]["rows"][1];
        row["limits"]["tau_r"] = json!(0.75 * row["tau_r"].as_f64().unwrap());
    });
    let report = checkout.check();
    let drifting: Vec<&Value> = report["rows"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|row| row["status"] == "drifting")
        .collect();
    assert_eq!(
        (&report["passed"], drifting.len(), &drifting[0]["case"]),
        (&json!(true), 1, &json!(2))
    );

    // Other settings give other errors, which is no drift.
    checkout.write("experiments/mine.toml", &format!("{SMALL}nodes = 6"));
    checkout.bless();
    assert!(!checkout.check().to_string().contains("drift"));
}

#[test]
fn the_automatic_solver_is_held_to_its_answer_and_not_to_its_work() {
    let checkout = Checkout::new(&SMALL.replace("['f2p', 'feast2']", "'auto'\ntol = 1e-9"));
    checkout.bless();
    checkout.change(BASELINE, |baseline| {
        for (key, value) in
            [("tau_r", json!(1e-30)), ("tau_lambda", json!(0.0)), ("products", json!(1))]
        {
            baseline["rows"][0][key] = value;
        }
    });
    assert_eq!(checkout.check()["passed"], true);
    checkout.change(BASELINE, |baseline| baseline["rows"][0]["eig_out"] = json!(5));
    assert_eq!(checkout.check()["rows"][0]["failures"], json!(["eig_out was 5, now 4"]));
}

#[test]
fn a_run_with_a_tolerance_is_held_to_its_iterations() {
    let checkout = Checkout::new(&SMALL.replace("['f2p', 'feast2']", "'f2p'\ntol = 1e-5"));
    checkout.bless();
    checkout.change(BASELINE, |baseline| baseline["rows"][0]["iterations"] = json!(2));
    assert_says(&checkout.check()["rows"][0]["failures"].to_string(), &["iterations was 2, now "]);
}

#[test]
fn compare_ranks_the_rows_of_folders_and_revisions() {
    let checkout = Checkout::new(SMALL);
    checkout.run();
    checkout.commit();
    let swapped = "['feast2', 'f2p']\nlabel = '<b> & |'\nsub_max_it = 1";
    checkout.write("experiments/mine.toml", &SMALL.replace("['f2p', 'feast2']", swapped));
    checkout.reproduce(&edit!(Request::default(), out: Some(checkout.path("swapped")))).unwrap();

    let (head, results, swapped) =
        (Path::new("HEAD"), checkout.path("results"), checkout.path("swapped"));
    let (worse, printed) = checkout.compare([head, &results.join("mine")], None);
    assert!(worse == 0 && printed.starts_with("No row differs"), "{printed}");
    let (worse, printed) = checkout.compare([head, &swapped], Some("out/r.json"));
    assert_says(&printed, &["sub_max_it 100 → 1", "in 1 of 2 rows"]);
    assert!(printed.contains("f2p") != printed.contains("feast2"), "{printed}");
    let report: Value = serde_json::from_str(&checkout.read("out/r.json")).unwrap();
    let ratio = |row: usize| report["rows"][row]["tau_r"]["ratio"].as_f64().unwrap();
    assert!(worse == 2 && ratio(0) > 1e3 && ratio(1) == 1.0, "{report}");

    checkout.compare([&results, &swapped], Some("r.xml"));
    assert_says(
        &checkout.read("r.xml"),
        &[r#"name="mine" tests="2" failures="1" errors="0""#, "&lt;b&gt; &amp; |"],
    );
    checkout.compare([&results, &swapped], Some("r.md"));
    assert_says(&checkout.read("r.md"), &["FAILED", r"\<b\> \& \|"]);
}

#[test]
fn the_report_flags_records_of_another_solver() {
    let checkout = Checkout::new(SMALL);
    checkout.run();
    assert!(!checkout.read("results/report.html").to_lowercase().contains("stale"));
    checkout.change("results/mine/records/case-02.seed-1.json", |record| {
        record["provenance"]["solver_hash"] = json!("0123abcd");
    });
    checkout.report().unwrap();
    assert_says(&checkout.read("results/README.md"), &["another (stale)"]);
    assert_says(&checkout.read("results/mine/README.md"), &["another solver (0123abcd)"]);
}

#[test]
fn checking_ones_own_spec_without_a_folder_asks_for_one() {
    let checkout = Checkout::new(SMALL);
    checkout.write("own.toml", SMALL);
    let specs = [f2p_experiments::Spec::read(&checkout.path("own.toml")).unwrap()];
    let refusal = checkout.tracking().check(&specs, &Overrides::default(), None, &|_| ());
    assert_says(&refusal.unwrap_err().to_string(), &["--out DIR"]);
}
