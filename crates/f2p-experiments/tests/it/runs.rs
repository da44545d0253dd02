use std::f64::consts::PI;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use f2p_experiments::{Engine, Event, Overrides, Plan, Request};

use crate::checkout::{Checkout, SMALL, edit, numbers, with};

/// The eigenvalues of `SMALL`'s matrix in its interval, descending.
fn exact() -> Vec<f64> {
    let all = (1..=300).rev().map(|k| 2.0 - 2.0 * (f64::from(k) * PI / 301.0).cos());
    all.filter(|value| (1.8..2.24).contains(value)).collect()
}

fn sweep_spec() -> String {
    SMALL
        .replace("method = ['f2p', 'feast2']", "sweep = true\nengine = 'eigenbasis'")
        .replace("num_out = 4", "num_out = 6")
}

#[test]
fn rows_are_readings_of_one_run_and_agree_with_the_closed_form() {
    let tables = "[[table]]\nname = 'early'\nmax_it = 5\nnum_out = 2\n[[table]]\nname = 'late'";
    let checkout = Checkout::new(&format!("{SMALL}{tables}"));
    assert_eq!(checkout.run(), 60);
    let header = "experiment,method,a,b,m,num_cmp,num_out,max_it,s,eig_out,tau_r,tau_lambda,bicg_iter,power_steps,seed,engine,seconds\n";
    assert!(checkout.read("results/mine/cases.csv").starts_with(header));

    let (rows, history) = (checkout.cases("results"), checkout.histories(1).remove(0));
    assert_eq!(rows.len(), 4);
    for (row, max_it, num_out) in [(&rows[0], 5, 2), (&rows[2], 30, 4)] {
        let tau = |step: &serde_json::Value| {
            numbers(&step["residuals"]).into_iter().take(num_out).fold(0.0, f64::max)
        };
        let best = history[..max_it].iter().min_by(|x, y| tau(x).total_cmp(&tau(y))).unwrap();
        let pairs = numbers(&best["values"]).into_iter().zip(exact()).take(num_out);
        let error = pairs.map(|(value, exact)| (value / exact - 1.0).abs()).fold(0.0, f64::max);
        let steps: u64 =
            history[..max_it].iter().map(|step| step["power_steps"].as_u64().unwrap()).sum();
        let read = |column: &str| row[column].parse::<f64>().unwrap();
        assert!((read("tau_r") / tau(best) - 1.0).abs() < 0.01, "{row:?}");
        assert!((read("tau_lambda") - error).abs() < 0.01 * error + 1e-14, "{row:?}");
        assert_eq!(
            [read("s"), read("eig_out"), read("power_steps")],
            [exact().len() as f64, num_out as f64, steps as f64]
        );
    }
    assert!(
        rows[2]["tau_r"].parse::<f64>().unwrap() < 1e-6
            && rows[3]["tau_r"].parse::<f64>().unwrap() > 1e-3
    );
}

#[test]
fn every_engine_gives_the_same_history() {
    let engines = "engine = ['eigenbasis', 'diagonal', 'chebyshev', 'direct', 'bicg', 'hybrid']";
    let spec =
        SMALL.replace("method = ['f2p', 'feast2']", engines).replace("max_it = 30", "max_it = 8");
    let entries: String =
        (1..=150).map(|i| format!("{i} {i} {}\n", f64::from(i) / 50.0 + 0.001)).collect();
    let checkout = Checkout::new(&spec.replace("laplace:300", "sorted.mtx"));
    checkout.write(
        "experiments/sorted.mtx",
        &format!("%%MatrixMarket matrix coordinate real symmetric\n150 150 150\n{entries}"),
    );
    checkout.run();
    let rows = checkout.cases("results");
    for row in &rows {
        assert_eq!(
            [&row["tau_r"], &row["power_steps"]],
            [&rows[0]["tau_r"], &rows[0]["power_steps"]],
            "{row:?}"
        );
    }
    let steps = |case: usize| rows[case]["bicg_iter"].parse::<f64>().unwrap();
    assert!(rows[0]["bicg_iter"].is_empty() && (steps(2) / steps(4) - 1.0).abs() < 0.1, "{rows:?}");
}

#[test]
fn a_sweep_finds_every_eigenvalue_once() {
    let checkout = Checkout::new(&sweep_spec());
    checkout.run();
    let values = numbers(&checkout.record(1)["sweep"]["values"]);
    assert_eq!(values.len(), exact().len());
    assert!(values.iter().zip(exact()).all(|(value, exact)| (value - exact).abs() < 1e-8));
    assert!(checkout.path("results/mine/tables/results-orthogonality.tex").is_file());
}

#[test]
fn a_killed_run_resumes_with_the_same_result() {
    for (spec, last) in
        [(SMALL.to_owned(), 2), (format!("{SMALL}recycle = true"), 2), (sweep_spec(), 1)]
    {
        let (whole, mut killed) = (Checkout::new(&spec), Checkout::new(&spec));
        let total = whole.run();
        killed.workspace =
            Checkout::workspace_at(&killed.path("")).with_checkpoint_interval(Duration::ZERO);
        let seen = AtomicUsize::new(0);
        let die_at_37 = |event: Event| {
            if matches!(event, Event::Iteration { .. }) && seen.fetch_add(1, Relaxed) == 36 {
                resume_unwind(Box::new(()));
            }
        };
        let run = || {
            f2p_experiments::reproduce(
                &killed.workspace,
                &killed.specs(),
                &Request::default(),
                &die_at_37,
            )
        };
        assert!(catch_unwind(AssertUnwindSafe(run)).is_err());

        killed.workspace = Checkout::workspace_at(&killed.path(""));
        assert_eq!(killed.run(), total - 37);

        assert_eq!(killed.histories(last), whole.histories(last));
        assert_eq!(killed.record(last)["sweep"], whole.record(last)["sweep"]);
    }
}

#[test]
fn only_a_run_of_the_same_matrix_and_settings_is_reused() {
    let spec = "[matrix]\nsource = 'a.mtx'\n[[case]]\ninterval = [0.5, 2.5]\nmethod = 'feast'\nm = 2\nmax_it = 3";
    let matrix = |second| {
        format!(
            "%%MatrixMarket matrix coordinate real symmetric\n3 3 4\n1 1 1\n2 1 0.1\n2 2 {second}\n3 3 9\n"
        )
    };
    let checkout = Checkout::new(spec);
    checkout.write("experiments/a.mtx", &matrix(2));
    assert_eq!((checkout.run(), checkout.run()), (3, 0));
    assert_eq!(checkout.reproduce(&edit!(Request::default(), fresh: true)).unwrap(), 3);

    checkout.write("experiments/a.mtx", &matrix(5));
    assert_eq!((checkout.run(), checkout.cases("results")[0]["s"].as_str()), (3, "1"));
    checkout.write("experiments/mine.toml", &format!("{spec}\nnodes = 4"));
    assert_eq!(checkout.run(), 3);
    // A fresh clone has the committed records and no target folder.
    std::fs::remove_dir_all(checkout.path("target")).unwrap();
    assert_eq!(checkout.run(), 3);
}

#[test]
fn an_override_never_touches_the_committed_results() {
    let checkout = Checkout::new(SMALL);
    let short = with(edit!(Overrides::default(), max_it: Some(2), cases: vec![2]));
    assert_eq!(checkout.reproduce(&short).unwrap(), 2);
    assert_eq!(checkout.cases("target/experiments/scratch").len(), 1);
    for out in ["results", "elsewhere/../results/", "results/mine"] {
        let error =
            checkout.reproduce(&edit!(short.clone(), out: Some(checkout.path(out)))).unwrap_err();
        assert!(error.to_string().contains("choose another --out"), "{error}");
    }
    checkout.write("copy/mine.toml", &SMALL.replace("max_it = 30", "max_it = 1"));
    let copy =
        checkout.workspace.specs(&[checkout.path("copy/mine.toml").display().to_string()]).unwrap();
    f2p_experiments::reproduce(&checkout.workspace, &copy, &Request::default(), &|_| ()).unwrap();
    assert_eq!(checkout.cases("target/experiments/scratch").len(), 2);
    assert!(!checkout.path("results").exists());
}

#[test]
fn what_cannot_run_is_refused_before_anything_runs() {
    let none = Overrides::default;
    let refusals = [
        (SMALL.replace("[[case]]", "trace = 601\n[[case]]"), none(), "`trace` is 600, not 601"),
        (SMALL.replace("m = 16", "m = 301"), none(), "only 300 rows"),
        (SMALL.into(), edit!(none(), cases: vec![3]), "has cases 1 to 2"),
        (SMALL.into(), edit!(none(), seeds: Some(0)), "--seeds"),
        (SMALL.into(), edit!(none(), seed: Some(u64::MAX), seeds: Some(2)), "lower --seed"),
        (SMALL.into(), edit!(none(), engine: Some(Engine::Diagonal)), "not diagonal"),
    ];
    for (spec, overrides, expected) in refusals {
        let checkout = Checkout::new(&spec);
        let error = checkout.reproduce(&with(overrides)).unwrap_err().to_string();
        assert!(error.contains(expected) && !checkout.path("cache").exists(), "{error}");
    }
}

#[test]
fn a_large_matrix_is_measured_against_the_certified_solver() {
    let spec = "[matrix]\nsource = 'laplace:10001'\n[[case]]\ninterval = [1.9985, 2]\nmethod = 'feast'\n\
                engine = 'direct'\nm = 10\nmax_it = 3\nkrylov_sample = 0";
    let checkout = Checkout::new(spec);
    checkout.run();
    // The eigenvalue of k = 5001 is 2, on the interval's end; the reference reaches below a.
    let window = &checkout.record(1)["windows"][0];
    let exact = (1..=5000).rev().map(|k| 2.0 - 2.0 * (f64::from(k) * PI / 10002.0).cos());
    let reference = numbers(&window["reference"]);
    assert_eq!((window["s"].as_u64(), reference.len()), (Some(2), 5));
    assert!(reference.iter().zip(exact).all(|(value, exact)| (value - exact).abs() < 1e-13));
}

#[test]
fn two_runs_at_once_share_the_work() {
    let checkout = Checkout::new(SMALL);
    let computed = std::thread::scope(|scope| {
        [(); 2].map(|()| scope.spawn(|| checkout.run())).map(|run| run.join().unwrap())
    });
    assert_eq!((computed[0] + computed[1], checkout.cases("results").len()), (60, 2));
}

#[test]
fn a_plans_tasks_give_what_a_local_run_gives() {
    let (local, planned) = (Checkout::new(SMALL), Checkout::new(SMALL));
    local.run();
    let workspace = &planned.workspace;
    let made = Plan::make(workspace, &planned.specs(), &Request::default(), &|_| ()).unwrap();
    let plan = Plan::open(&made.path()).unwrap();
    plan.run_task(workspace, 2, &|_| ()).unwrap();
    let error = plan.merge(workspace, &|_| ()).unwrap_err().to_string();
    assert!(error.ends_with("task 1: mine case 1, seed 1"), "{error}");
    assert!(plan.run_task(workspace, 3, &|_| ()).is_err());

    plan.run_task(workspace, 1, &|_| ()).unwrap();
    plan.merge(workspace, &|_| ()).unwrap();
    assert_eq!(planned.cases("results"), local.cases("results"));

    let text = std::fs::read_to_string(plan.path()).unwrap();
    std::fs::write(plan.path(), text.replace("\"solver_hash\":\"", "\"solver_hash\":\"0")).unwrap();
    let error = Plan::open(&plan.path()).unwrap().run_task(workspace, 1, &|_| ()).unwrap_err();
    assert!(error.to_string().contains("has changed since the plan"), "{error}");
}
