//! A case is known by its settings, and not by its place in the spec.

use std::collections::BTreeMap;
use std::sync::Mutex;

use f2p_experiments::{Event, Overrides, Request, Spec, Tracking};

use crate::checkout::{Checkout, assert_says, edit, read_csv, with};

fn spec(m: &str) -> String {
    format!(
        "[matrix]\nsource = 'laplace:200'\n[[case]]\ninterval = [1.8, 2.24]\nradius = 1\n\
         engine = 'direct'\nnum_out = 3\nmax_it = 20\nm = {m}\n"
    )
}

impl Checkout {
    fn cited(&self) -> BTreeMap<String, String> {
        let text = self.read("results/mine/values.tex");
        let definitions = text
            .lines()
            .filter_map(|line| line.strip_prefix("\\ftwopdefine{mine/results/")?.split_once('}'));
        definitions.map(|(key, value)| (key.into(), value.into())).collect()
    }

    /// Runs, and returns the notes.
    fn run_noting(&self) -> String {
        let notes = Mutex::new(String::new());
        let keep = |event: Event| {
            if let Event::Note(note) = event {
                notes.lock().unwrap().push_str(note);
            }
        };
        f2p_experiments::reproduce(&self.workspace, &self.specs(), &Request::default(), &keep)
            .unwrap();
        notes.into_inner().unwrap()
    }
}

#[test]
fn an_added_case_is_no_regression_and_no_loss_in_the_history() {
    let checkout = Checkout::new(&spec("[12, 16]"));
    let (tracking, plain) = (Tracking::new(&checkout.workspace, None), Overrides::default());
    checkout.run();
    tracking.bless(&checkout.specs(), &plain, &|_| ()).unwrap();
    checkout.write("experiments/mine.toml", &spec("[8, 12, 16]"));
    for cases in [vec![], vec![1], vec![3]] {
        let overrides = edit!(Overrides::default(), cases: cases);
        assert!(tracking.check(&checkout.specs(), &overrides, None, &|_| ()).unwrap().is_empty());
    }
    let (before, after) = (checkout.path("results"), checkout.path("after"));
    checkout.reproduce(&edit!(Request::default(), out: Some(after.clone()))).unwrap();
    let compare =
        |a, b| f2p_experiments::compare(&checkout.workspace, [a, b], None, &|_| ()).unwrap();
    assert!(compare(&before, &after).is_empty());
    assert_says(&compare(&after, &before)[0].to_string(), &["m = 8", "no such row"]);

    tracking.bless(&checkout.specs(), &plain, &|_| ()).unwrap();
    let history = |case| {
        checkout.write("history.csv", &tracking.history_csv("mine", &[case]).unwrap());
        Vec::from_iter(
            read_csv(&checkout.path("history.csv"))
                .into_iter()
                .map(|row| (row["settings"].clone(), row["tau_r"].clone())),
        )
    };
    assert!(matches!(&history(1)[..], [(key, _)] if key == "f2p,m=8"));
    assert!(matches!(&history(3)[..], [first, second] if first == second && first.0 == "f2p,m=16"));
    let means = read_csv(&checkout.path("results/figures/history-accuracy.csv"));
    assert!(means.len() == 2 && means[0]["x"] == means[1]["x"], "{means:?}");
}

#[test]
fn the_history_of_release_0_2_0_follows_a_case_to_its_new_number_and_engine() {
    let checkout = Checkout::new(&spec("12"));
    let tracking = Tracking::new(&checkout.workspace, None);
    let bless = || tracking.bless(&checkout.specs(), &Overrides::default(), &|_| ()).unwrap();
    bless();
    let path = "results/baselines/history/blessings.json";
    let mut history: serde_json::Value = serde_json::from_str(&checkout.read(path)).unwrap();
    let details = history["entries"][0]["rows"][0]["details"].as_object_mut().unwrap();
    details.retain(|key, _| !["kind", "key", "solver_hash"].contains(&key.as_str()));
    checkout.write(path, &history.to_string());
    checkout.write("experiments/mine.toml", &(spec("[8, 12]") + "recycle = true"));
    bless();
    let lines = |case| tracking.history_csv("mine", &[case]).unwrap().lines().skip(1).count();
    assert_eq!((lines(1), lines(2)), (1, 2));
}

#[test]
fn a_key_of_settings_keeps_its_value_and_a_number_that_does_not_is_named() {
    let checkout = Checkout::new(&spec("[12, 16]"));
    checkout.run();
    let before = checkout.cited();
    assert_eq!(before["f2p,m=12/tau_r"], before["1/tau_r"]);
    checkout.write("experiments/mine.toml", &spec("[12, 16, 18]"));
    assert!(!checkout.run_noting().contains("warning"));

    checkout.write("experiments/mine.toml", &(spec("[8, 12, 16]") + "nodes = [4, 8]"));
    checkout.report().unwrap();
    assert_eq!(checkout.cited()["4/tau_r"], before["1/tau_r"]);
    assert_says(
        &checkout.run_noting(),
        &["changed their meaning", "case 1 (m 12 → 8", "now case 4"],
    );
    let after = checkout.cited();
    for key in ["f2p,m=12/tau_r", "f2p,m=12,nodes=8/tau_r"] {
        assert_eq!(after[key], before["1/tau_r"]);
    }
    assert_ne!(after["1/tau_r"], before["1/tau_r"]);
}

#[test]
fn an_ignored_setting_makes_no_case_and_its_number_still_works() {
    let lists = "method = ['feast', 'auto', 'f2p']\ntheta = [2, 3]\n[[table]]\nname = 'results'\ncases = [2, 4, 6]";
    let checkout = Checkout::new(&(spec("16") + lists));
    checkout.run();
    assert_eq!(
        Vec::from_iter(checkout.cases("results").iter().map(|row| row["method"].clone())),
        ["feast", "auto", "f2p", "f2p"]
    );
    let cited = checkout.cited();
    assert_eq!(
        (&cited["2/tau_r"], &cited["6/tau_r"]),
        (&cited["feast,m=16/tau_r"], &cited["f2p,m=16,theta=3/tau_r"])
    );
}

#[test]
fn the_copy_of_a_spec_runs_as_the_original_did() {
    let checkout = Checkout::new(
        &spec("[2, 3]").replace("laplace:200", "own.mtx").replace("num_out = 3\n", ""),
    );
    let entries = "3 3 4\n1 1 2\n2 2 2.1\n3 3 5\n2 1 0.05\n";
    checkout.write(
        "experiments/own.mtx",
        &format!("%%MatrixMarket matrix coordinate real symmetric\n{entries}"),
    );
    let overrides =
        edit!(Overrides::default(), seed: Some(4), seeds: Some(2), cases: vec![2], max_it: Some(3));
    checkout.reproduce(&edit!(with(overrides), out: Some(checkout.path("first")))).unwrap();
    let copy = Spec::read(&checkout.path("first/mine/spec-as-run.toml")).unwrap();
    let request = edit!(Request::default(), out: Some(checkout.path("second")));
    f2p_experiments::reproduce(&checkout.workspace, &[copy], &request, &|_| ()).unwrap();
    let rows = |folder: &str| {
        let rows = read_csv(&checkout.path(folder).join("cases.csv"));
        Vec::from_iter(
            rows.iter().map(|row| ["m", "seed", "max_it", "tau_r"].map(|name| row[name].clone())),
        )
    };
    assert_eq!((rows("second/spec-as-run"), rows("first/mine").len()), (rows("first/mine"), 2));
}
