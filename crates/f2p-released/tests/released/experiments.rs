//! Specs, records, ensembles, baselines, histories, plans and reference caches open whole.

use std::fs;
use std::path::{Path, PathBuf};

use f2p_experiments::{Plan, Request, Tracking, Workspace, bless_records, report, reproduce};
use f2p_matrices::Loader;
use serde_json::Value;
use tempfile::TempDir;

use crate::files;
use crate::json::{assert_keeps, read_json, same_type};

const HISTORY: &str = "results/baselines/history/blessings.json";

/// A checkout that a release filled from its spec `keys`.
struct Release {
    folder: &'static str,
    cases: usize,
    tables: &'static [&'static str],
    figure: &'static str,
}

const RELEASES: [Release; 2] = [
    Release {
        folder: "v0_1_0/xtask",
        cases: 3,
        tables: &["cases", "ensemble", "tables/rules", "tables/sweep", "tables/rules-vs-paper"],
        figure: "by-case",
    },
    Release {
        folder: "v0_2_0/xtask",
        cases: 7,
        tables: &["cases", "ensemble", "tables/all", "tables/named"],
        figure: "profile",
    },
];

impl Release {
    fn path(&self, name: &str) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join(self.folder).join(name)
    }
}

fn record(case: usize) -> String {
    format!("results/keys/records/case-{case:02}.seed-3.json")
}

fn equal(_place: &str, released: &Value, now: &Value) -> bool {
    released == now
}

/// Each row of a CSV file, as an object.
fn rows(text: &str) -> Value {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let header = reader.headers().unwrap().clone();
    reader.records().map(|row| Value::from_iter(header.iter().zip(&row.unwrap()))).collect()
}

fn text(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|cause| panic!("{path:?}: {cause}"))
}

struct Checkout {
    release: &'static Release,
    folder: TempDir,
    workspace: Workspace,
}

impl Checkout {
    fn new(release: &'static Release) -> Self {
        let folder = files::copy_of(release.folder);
        let cache = folder.path().join("cache");
        let workspace = Workspace::new(folder.path(), Loader::new(&cache).offline(true), &cache);
        Self { release, folder, workspace }
    }

    fn without_results(release: &'static Release) -> Self {
        let checkout = Self::new(release);
        fs::remove_dir_all(checkout.path("results")).unwrap();
        checkout
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn reproduce(&self) {
        let specs = self.workspace.all_specs().unwrap();
        reproduce(&self.workspace, &specs, &Request::default(), &|_| ()).unwrap();
    }

    /// Renders the report again, with these files of it removed first.
    fn render(&self, names: &[String]) {
        names.iter().for_each(|name| fs::remove_file(self.path(name)).unwrap());
        report(&self.workspace, &self.path("results"), &|_| ()).unwrap();
    }

    #[track_caller]
    fn assert_keeps(&self, name: &str, same: &dyn Fn(&str, &Value, &Value) -> bool) {
        println!("{}/{name}", self.release.folder);
        assert_keeps(&read_json(&self.release.path(name)), &read_json(&self.path(name)), same);
    }
}

#[test]
fn a_spec_means_what_it_meant_and_its_records_keep_their_keys() {
    for release in &RELEASES {
        let checkout = Checkout::without_results(release);
        checkout.reproduce();
        for case in 1..=release.cases {
            checkout.assert_keeps(&record(case), &|place, released, now| {
                let is_given = place.starts_with(".parameters") || place.ends_with(".hash");
                if is_given {
                    released == now
                } else {
                    released.is_null() || same_type(released, now)
                }
            });
        }
        assert!(checkout.path(&format!("results/keys/figures/{}.svg", release.figure)).is_file());
    }
}

#[test]
fn records_and_an_ensemble_render_to_the_same_values() {
    for release in &RELEASES {
        let checkout = Checkout::new(release);
        let names =
            Vec::from_iter(release.tables.iter().map(|name| format!("results/keys/{name}.csv")));
        checkout.render(&names);
        for name in &names {
            println!("{}/{name}", release.folder);
            assert_keeps(
                &rows(&text(&release.path(name))),
                &rows(&text(&checkout.path(name))),
                &equal,
            );
        }
    }
}

#[test]
fn an_article_cites_the_same_values() {
    let (checkout, name) = (Checkout::new(&RELEASES[1]), "results/keys/values.tex");
    checkout.render(&[name.into()]);
    let (released, now) = (text(&checkout.release.path(name)), text(&checkout.path(name)));
    let cited = Vec::from_iter(released.lines().filter(|line| line.starts_with(r"\ftwopdefine")));
    let lost = Vec::from_iter(cited.iter().filter(|line| !now.contains(**line)));
    assert!(!cited.is_empty() && lost.is_empty(), "{lost:#?}");
}

#[test]
fn a_blessing_gives_the_same_baseline_and_keeps_the_history() {
    for release in &RELEASES {
        let checkout = Checkout::new(release);
        bless_records(&checkout.workspace, &checkout.workspace.all_specs().unwrap(), &|_| ())
            .unwrap();
        checkout.assert_keeps("results/baselines/keys.json", &equal);
        let before = &read_json(&release.path(HISTORY))["entries"];
        let mut after = read_json(&checkout.path(HISTORY))["entries"].take();
        assert_eq!(after.as_array_mut().unwrap().pop().unwrap()["baseline"], "keys");
        assert_keeps(before, &after, &equal);
    }
}

#[test]
fn a_history_prints_the_same_rows() {
    let checkout = Checkout::new(&RELEASES[1]);
    let printed = Tracking::new(&checkout.workspace, None).history_csv("keys", &[]).unwrap();
    assert_keeps(&rows(&text(&checkout.path("history.csv"))), &rows(&printed), &equal);
}

#[test]
fn the_report_of_a_check_keeps_its_keys() {
    let checkout = Checkout::new(&RELEASES[1]);
    let (specs, path) = (checkout.workspace.all_specs().unwrap(), checkout.path("now.json"));
    let tracking = Tracking::new(&checkout.workspace, None);
    tracking.check(&specs, &Default::default(), Some(&path), &|_| ()).unwrap();
    // The worst row comes first, and rounding may decide which that is.
    let [released, now] = [checkout.path("check.json"), path].map(|path| {
        let mut report = read_json(&path);
        report["rows"].as_array_mut().unwrap().sort_by_key(|row| row["case"].as_u64());
        report
    });
    assert_keeps(&released, &now, &|place, released, now| {
        // These are errors and costs. A ratio is null where there is nothing to divide by.
        let is_measured = [".a", ".b", ".ratio"].iter().any(|end| place.ends_with(end));
        let is_number = |value: &Value| value.is_number() || value.is_null();
        released == now || is_measured && is_number(released) && is_number(now)
    });
}

#[test]
fn a_plan_merges_its_records_whole() {
    for release in &RELEASES {
        let checkout = Checkout::without_results(release);
        // A plan names its spec by an absolute path, which the stored copy cannot know.
        let path = checkout.path("plan/plan.json");
        let mut plan = read_json(&path);
        plan["experiments"][0]["path"] = checkout.path("experiments/keys.toml").to_str().into();
        fs::write(&path, plan.to_string()).unwrap();
        Plan::open(&path).unwrap().merge(&checkout.workspace, &|_| ()).unwrap();
        for case in 1..=release.cases {
            let task = read_json(&release.path(&format!("plan/records/task-{case}.json")));
            assert_keeps(&task, &read_json(&checkout.path(&record(case))), &equal);
        }
    }
}

#[test]
fn cached_reference_eigenvalues_are_not_computed_again() {
    // Case 5 of 0.2.0 has a mass matrix.
    for (release, case) in RELEASES.iter().zip([3, 5]) {
        let checkout = Checkout::without_results(release);
        // Rounded values show in the record only if they were read from the cache.
        let mut rounded = Vec::new();
        for folder in fs::read_dir(checkout.path("cache/references")).unwrap() {
            let path = folder.unwrap().path().join("dense.json");
            let mut cached = read_json(&path);
            let values = cached["values"].as_array_mut().unwrap();
            values
                .iter_mut()
                .for_each(|x| *x = ((x.as_f64().unwrap() * 1e13).round() / 1e13).into());
            rounded.extend(values.clone());
            fs::write(path, cached.to_string()).unwrap();
        }
        checkout.reproduce();
        let record = read_json(&checkout.path(&record(case)));
        let reference = record["windows"][0]["reference"].as_array().unwrap();
        assert!(
            !reference.is_empty() && reference.iter().all(|x| rounded.contains(x)),
            "{reference:?}"
        );
    }
}
