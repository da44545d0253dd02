//! Programs as methods. They are shell scripts that recite the closed form of a small Laplacian.

use std::f64::consts::PI;
use std::fs::File;

use f2p::Block;
use f2p_experiments::{Error, Overrides, Plan, Request, Tracking};
use f2p_matrices::npy;
use serde_json::{Value, json};

use crate::checkout::{Checkout, Row, assert_says, edit, number, read_csv, with};

const N: usize = 20;
/// The modes 7, 8 and 9 lie in the interval.
const SPEC: &str = "
[matrix]
source = 'laplace:20'
[[method]]
name = 'mine'
command = ['sh', 'mine.sh']
[defaults]
interval = [0.9, 1.7]
m = 6
num_out = 2
tol = 1e-10
radius = 1
[[case]]
method = ['mine', 'f2p']
";

/// `field KEY` prints a text of the request.
const HELPERS: &str = r#"
request=$1
field() { sed -n "s/^  \"$1\": \"\(.*\)\",\{0,1\}\$/\1/p" "$request"; }
answer() { cat line.txt; cp vectors.npy "$(field vectors)"; }
"#;

fn value(mode: usize) -> f64 {
    2.0 - 2.0 * (PI * mode as f64 / (N + 1) as f64).cos()
}

impl Checkout {
    fn with_script(spec: &str, script: &str) -> Self {
        let checkout = Self::new(spec);
        checkout.write("experiments/helpers.sh", HELPERS);
        checkout.script(script);
        checkout.recite(&[8, 12, 9, 7], &[8, 12, 9, 7]);
        checkout
    }

    fn script(&self, script: &str) {
        self.write("experiments/mine.sh", &format!(". ./helpers.sh\n{script}\n"));
    }

    /// What `answer` gives: the values of some modes with no residual, and the vectors of others.
    fn recite(&self, values: &[usize], vectors: &[usize]) {
        let values = Vec::from_iter(values.iter().map(|&mode| value(mode)));
        let line = json!({ "values": values, "residuals": vec![0.0; values.len()], "products": 7 });
        self.write("experiments/line.txt", &format!("{line}\n"));
        let column =
            |&mode: &usize| (1..=N).map(move |i| (PI * (i * mode) as f64 / (N + 1) as f64).sin());
        let file = File::create(self.path("experiments/vectors.npy")).unwrap();
        npy::write(file, (N, vectors.len()), vectors.iter().flat_map(column)).unwrap();
    }

    fn own_row(&self) -> Row {
        self.cases("results").remove(0)
    }
}

#[test]
fn a_program_gets_the_problem_and_the_start_of_f2p_and_its_pairs_make_a_row() {
    let script = r#"cp "$request" "$(field start)" "$(field matrix)" .
        echo chatter; echo complaint >&2; echo '{"ready": true, "version": "v9"}'
        echo '{"values": [], "residuals": [], "seconds": 0.25}'; answer"#;
    let checkout = Checkout::with_script(&format!("{SPEC}options = {{ damping = 0.5 }}"), script);
    checkout.reproduce(&Request::default()).unwrap();

    let request: Value = serde_json::from_str(&checkout.read("experiments/request.json")).unwrap();
    let keys = ["interval", "m", "num_out", "max_it", "tol", "seed", "options", "mass", "hints"];
    assert_eq!(
        Value::from_iter(keys.map(|key| request[key].clone())),
        json!([[0.9, 1.7], 6, 2, 50, 1e-10, 1, { "damping": 0.5 }, null, null])
    );
    assert_eq!(request["scale"], checkout.record(2)["windows"][0]["mu"]);
    let start =
        npy::read::<f64>("start", File::open(checkout.path("experiments/start.npy")).unwrap())
            .unwrap();
    let expected = Block::random(N, 6, 1);
    assert!((0..N * 6).all(|k| start.get(k / 6, k % 6) == expected.get(k / 6, k % 6)));
    let load =
        |name: &str| f2p_matrices::Loader::from_env().load(&name.parse().unwrap()).unwrap().matrix;
    assert_eq!(load(checkout.path("experiments/matrix.mtx").to_str().unwrap()), load("laplace:20"));

    let (row, window) = (checkout.own_row(), &checkout.record(1)["windows"][0]);
    let fields = ["s", "eig_out", "converged", "iterations", "products", "damping"];
    assert_eq!(fields.map(|name| row[name].as_str()), ["3", "2", "true", "2", "7", "0.5"]);
    assert!(
        (1e-18..1e-14).contains(&number(&row, "tau_r")) && !row.contains_key("status"),
        "{row:?}"
    );
    assert_eq!(window["history"][1]["values"], json!([value(9), value(8)]));
    assert_eq!(
        (&window["history"][0]["cost"]["seconds"], &window["detail"]),
        (&json!(0.25), &json!("v9"))
    );
    assert_says(&checkout.read("results/mine/logs/case-01.seed-1.log"), &["chatter", "complaint"]);
}

#[test]
fn the_vectors_of_the_values_are_found_in_a_wider_block() {
    let checkout = Checkout::with_script(SPEC, "answer");
    checkout.recite(&[9, 8], &[3, 8, 12, 9]);
    checkout.run();
    let row = checkout.own_row();
    assert!(row["converged"] == "true" && !row.contains_key("status"), "{row:?}");
}

#[test]
fn pairs_that_belie_their_report_show_as_measured() {
    let checkout = Checkout::with_script(SPEC, "answer; cat line.txt");
    checkout.recite(&[9, 8], &[9, 7]);
    checkout.run();
    let (row, mu) = (checkout.own_row(), checkout.record(1)["windows"][0]["mu"].as_f64().unwrap());
    assert!((number(&row, "tau_r") * mu / (value(8) - value(7)) - 1.0).abs() < 0.01, "{row:?}");
    assert_eq!([&row["status"], &row["converged"]], ["misreported", "false"]);
    assert_says(
        &checkout.read("results/mine/tables/results.tex"),
        &["so measured figures are shown", "misreported"],
    );

    checkout.recite(&[9, 9], &[9, 9]);
    checkout.reproduce(&edit!(Request::default(), fresh: true)).unwrap();
    let row = checkout.own_row();
    assert_eq!([&row["eig_out"], &row["converged"]], ["1", "false"]);
    assert_says(&row["note"], &["1 of the 2 vectors repeat others"]);
}

#[test]
fn a_program_that_goes_wrong_fails_its_own_case_with_the_cause_and_the_log() {
    let spec = SPEC.replace("[defaults]", "timeout = 1e6\n[defaults]\nmax_it = 3");
    let checkout = Checkout::with_script(&spec, "");
    for (script, cause) in [
        ("answer; exit 3", "exit status: 3"),
        ("kill -9 $$", "signal: 9"),
        (r#"echo '{"values": [1,'; sleep 600"#, "malformed line"),
        (r#"echo '{"values": [1], "residuals": []}'"#, "1 values and 0 residuals"),
        ("true", "printed no iteration"),
        ("cat line.txt", "wrote no vectors"),
        (r#"cat line.txt; echo x > "$(field vectors)""#, "its `vectors`"),
        (
            r#"answer; echo '{"values": [1, 1, 1, 1, 1], "residuals": [1, 1, 1, 1, 1]}'"#,
            "20 × 4, but must be 20 × 5",
        ),
        (r#"answer; echo '{"values": [], "products": 6}'"#, "give the total"),
        ("while true; do cat line.txt; done", "one more than max_it = 3"),
    ] {
        checkout.script(&format!("echo last words >&2\n{script}"));
        let failure = checkout.reproduce(&Request::default()).unwrap_err();
        assert!(matches!(&failure, Error::Failed { cases, .. } if cases.len() == 1), "{failure}");
        assert_says(&failure.to_string(), &["case 1 (mine, seed 1)", cause, "last words"]);
        let rows = checkout.cases("results");
        assert_eq!(
            [&rows[0]["status"], &rows[0]["tau_r"], &rows[1]["status"]],
            ["failed", "", "ok"]
        );
    }
    assert_says(&checkout.read("results/report.html"), &["case 1 (mine) failed", "last words"]);
}

#[test]
fn a_hang_is_stopped_with_all_that_it_started() {
    let script = "sleep 600 & echo $! > child; wait";
    for (limit, cause) in
        [("timeout = 0.5\n[defaults]", "hung"), ("[defaults]\ntime_limit = 0.5", "time limit")]
    {
        let checkout = Checkout::with_script(
            &SPEC.replace("[defaults]", limit).replace(", 'f2p'", ""),
            script,
        );
        assert_says(&checkout.reproduce(&Request::default()).unwrap_err().to_string(), &[cause]);
        let state = std::fs::read_to_string(format!(
            "/proc/{}/stat",
            checkout.read("experiments/child").trim()
        ));
        assert!(state.as_ref().is_err() || !state.as_ref().unwrap().contains(") S "), "{state:?}");
    }
}

#[test]
fn an_unavailable_program_is_skipped_by_name_and_asked_again() {
    let script = r#"test -e installed && answer || echo '{"unavailable": "no licence"}'"#;
    let checkout = Checkout::with_script(SPEC, script);
    checkout.run();
    assert_eq!(checkout.own_row()["note"], "skipped: no licence");
    assert_says(&checkout.read("results/README.md"), &["case 1 (mine) skipped"]);
    checkout.write("experiments/installed", "");
    assert_eq!((checkout.run(), &checkout.own_row()["converged"][..]), (1, "true"));
}

#[test]
fn the_cache_follows_a_program_and_what_it_includes_but_no_other() {
    let checkout = Checkout::with_script(SPEC, "answer");
    checkout.run();
    checkout.write("experiments/unrelated.sh", "exit 1");
    assert_eq!(checkout.run(), 0);
    checkout.write("experiments/helpers.sh", &format!("{HELPERS}# edited"));
    checkout.report().unwrap();
    assert_says(&checkout.read("results/README.md"), &["stale"]);
    assert_eq!(checkout.run(), 1);

    checkout.write(
        "experiments/mine.toml",
        &SPEC.replace("[defaults]", "files = ['line.txt']\n[defaults]"),
    );
    assert_eq!((checkout.run(), checkout.run()), (1, 0));
    checkout.recite(&[9, 8], &[9, 8]);
    assert_eq!(checkout.run(), 1);
}

#[test]
fn options_give_cases_columns_and_axes_and_no_case_of_another_method() {
    let rest = "options = { way = ['up', 'down'], damping = [0.5, 0.9] }
        [[table]]\nname = 'all'\ncolumns = ['damping', 'tau_r']
        [[figure]]\nname = 'trend'\nx = 'damping'\ny = 'products'";
    let checkout = Checkout::with_script(&format!("{SPEC}{rest}"), "answer");
    checkout.reproduce(&edit!(with(edit!(Overrides::default(), seeds: Some(2))), out: Some(checkout.path("out")))).unwrap();
    let rows = checkout.cases("out");
    let settings =
        Vec::from_iter(rows[..5].iter().map(|row| format!("{} {}", row["way"], row["damping"])));
    assert_eq!(
        (settings, rows.len()),
        (["up 0.5", "up 0.9", "down 0.5", "down 0.9", " "].map(String::from).into(), 10)
    );
    assert_says(&checkout.read("out/mine/tables/all.md"), &["| Method | way | damping |"]);
    assert_says(&checkout.read("out/mine/figures/trend.csv"), &["way = down,0.9,7"]);

    checkout.write(
        "experiments/mine.toml",
        &format!("{SPEC}{}", rest.replace("x = 'damping'", "x = 'dampin'")),
    );
    assert_says(
        &checkout.workspace.all_specs().unwrap_err().to_string(),
        &["did you mean `damping`?"],
    );
}

#[test]
fn a_program_is_blessed_and_checked_and_only_running_commands_start_it() {
    let checkout = Checkout::with_script(SPEC, "touch ran; answer");
    let (tracking, plain) = (Tracking::new(&checkout.workspace, None), Overrides::default());
    let check = || {
        let regressions = tracking.check(&checkout.specs(), &plain, None, &|_| ()).unwrap();
        Vec::from_iter(regressions.iter().map(ToString::to_string)).join("\n")
    };
    checkout.run();
    tracking.bless(&checkout.specs(), &plain, &|_| ()).unwrap();
    assert_eq!(check(), "");

    std::fs::remove_file(checkout.path("experiments/ran")).unwrap();
    let results = checkout.path("results");
    f2p_experiments::list(&checkout.workspace).unwrap();
    f2p_experiments::compare(&checkout.workspace, [&results, &results], None, &|_| ()).unwrap();
    checkout.report().unwrap();
    tracking.history("mine", &[1]).unwrap();
    assert!(!checkout.path("experiments/ran").exists());

    checkout.recite(&[9, 7], &[9, 7]);
    assert_says(&check(), &["case 1 (mine", "converged was yes, now no"]);
    checkout.script("exit 1");
    assert_says(&check(), &["failed: the program ended"]);
    assert!(matches!(
        tracking.bless(&checkout.specs(), &plain, &|_| ()),
        Err(Error::Failed { .. })
    ));
}

#[test]
fn a_plan_merges_around_a_failed_task_tries_it_again_and_notices_an_edit() {
    let checkout = Checkout::with_script(SPEC, "test -e mended && answer");
    let plan =
        Plan::make(&checkout.workspace, &checkout.specs(), &Request::default(), &|_| ()).unwrap();
    let run = |task| plan.run_task(&checkout.workspace, task, &|_| ());
    run(1).and(run(2)).unwrap();
    assert!(matches!(plan.merge(&checkout.workspace, &|_| ()), Err(Error::Failed { .. })));
    assert!(checkout.own_row()["status"] == "failed" && !plan.is_done(1) && plan.is_done(2));
    checkout.write("experiments/mended", "");
    run(1).and_then(|()| plan.merge(&checkout.workspace, &|_| ())).unwrap();
    assert_eq!(checkout.own_row()["converged"], "true");
    checkout.script("answer");
    assert_says(&run(1).unwrap_err().to_string(), &["a method or the matrix has changed"]);
}

#[test]
fn a_seed_that_fails_counts_against_a_claim_and_a_profile_and_is_named_in_captions() {
    let rest = "[[claim]]\ntext = 'It converges.'\ncases = ['mine,m=6']\nexpect = 'converged == 1'
        [[figure]]\nname = 'profile'\nprofile = 'products'\n[[figure]]\nname = 'curves'";
    let checkout = Checkout::with_script(
        &format!("{SPEC}{rest}"),
        r#"grep -q '"seed": 1,' "$request" && answer"#,
    );
    let seeds = with(edit!(Overrides::default(), seeds: Some(3)));
    checkout.reproduce(&edit!(seeds, out: Some(checkout.path("out")))).unwrap_err();
    assert_says(&checkout.read("out/mine/README.md"), &["| holds | 1 of 3 |"]);
    for file in ["tables/results.tex", "figures/curves.tex", "figures/profile.tex"] {
        assert_says(
            &checkout.read(&format!("out/mine/{file}")),
            &["case 1 (mine) failed with 2 of 3 seeds"],
        );
    }
    let shares = read_csv(&checkout.path("out/mine/figures/profile.csv"));
    let own = Vec::from_iter(shares.iter().filter(|point| point["series"] == "mine"));
    assert!(!own.is_empty() && own.iter().all(|point| number(point, "y") == 0.0), "{shares:?}");
    assert!(!checkout.read("out/mine/values.tex").contains("/1/tau_r/median"));
}

#[test]
fn a_cost_that_only_the_last_line_gives_counts_in_a_profile() {
    let spec = format!("{SPEC}[[figure]]\nname = 'profile'\nprofile = 'products'");
    let checkout = Checkout::with_script(&spec, r#"sed 's/"products"/"own"/' line.txt; answer"#);
    checkout.run();
    let shares = read_csv(&checkout.path("results/mine/figures/profile.csv"));
    let own = shares.iter().find(|point| point["series"] == "mine").unwrap();
    assert_eq!([number(own, "x"), number(own, "y")], [1.0, 1.0]);
}

#[test]
fn a_check_fails_if_all_its_cases_are_skipped_and_a_confirmation_if_any_is() {
    let checkout = Checkout::with_script(SPEC, "answer");
    let (tracking, plain) = (Tracking::new(&checkout.workspace, None), Overrides::default());
    checkout.run();
    tracking.bless(&checkout.specs(), &plain, &|_| ()).unwrap();
    checkout.script(r#"echo '{"unavailable": "no licence"}'"#);
    let check = |cases| {
        tracking
            .check(&checkout.specs(), &edit!(Overrides::default(), cases: cases), None, &|_| ())
            .unwrap()
            .len()
    };
    assert_eq!((check(vec![]), check(vec![1])), (0, 1));
    assert_eq!(tracking.check_records(&checkout.specs(), None, &|_| ()).unwrap().len(), 1);
}

#[test]
fn a_program_behind_a_wrapper_is_followed_and_a_spoiled_matrix_is_written_again() {
    let script = r#"sh ../bin/inner; wc -l < "$(field matrix)" > lines; echo spoiled > "$(field matrix)"; answer"#;
    let checkout = Checkout::with_script(SPEC, script);
    checkout.write("bin/inner", "true");
    checkout.run();
    checkout.write("bin/inner", ": rebuilt");
    assert_eq!(checkout.run(), 1);
    assert_eq!(checkout.read("experiments/lines").trim(), (2 + 3 * N - 2).to_string());
}
