//! Comparisons with the material in `../shared`.

use std::fs;
use std::process::{Command, Stdio};

use f2p::Block;
use f2p_experiments::{Engine, Overrides, Request};
use f2p_matrices::Loader;
use serde_json::json;

use crate::checkout::{Checkout, Row, edit, numbers, project, read_csv, with};

fn shared(name: &str) -> std::path::PathBuf {
    project().join("../shared").join(name)
}

fn own_spec(name: &str) -> String {
    fs::read_to_string(project().join(format!("experiments/{name}.toml"))).unwrap()
}

fn papers_rows(experiment: &str) -> Vec<Row> {
    let mut rows = read_csv(&shared("paper/tables.csv"));
    rows.retain(|row| row["experiment"] == experiment);
    rows
}

#[test]
#[ignore = "needs ../shared, and python3 with numpy"]
fn histories_match_the_independent_model() {
    let source = "diagonal:3000,density=150";
    let checkout = Checkout::new(&format!(
        "[matrix]\nsource = '{source}'\n[[case]]\nengine = 'diagonal'\nradius = 3\nm = 30\nnum_out = 7\nmax_it = 40\n\
         krylov_sample = 0\nmethod = ['f2p', 'feast2']\ninterval = [[1, 1.3], [1, 1.12], [1, 1.02]]\n\
         [[case]]\nengine = 'diagonal'\nmethod = 'feast'\nm = 30\nnum_out = 7\nmax_it = 40\nkrylov_sample = 0\ninterval = [1, 1.3]"
    ));
    checkout.run();
    let matrix = Loader::new(checkout.path("cache")).load(&source.parse().unwrap()).unwrap().matrix;
    let start = Block::random(3000, 30, 1).to_mat();
    let start: Vec<Vec<f64>> = start.row_iter().map(|row| row.iter().copied().collect()).collect();
    let (mut compared, mut power_steps) = (0, 0);
    for case in 1..=7 {
        let record = checkout.record(case);
        let problem = json!({ "diagonal": matrix.data(), "start": start, "mu": record["windows"][0]["mu"], "parameters": record["parameters"] });
        checkout.write("problem.json", &problem.to_string());
        let output = Command::new("python3")
            .arg(project().join("crates/f2p-experiments/tests/it/model_history.py"))
            .arg(shared("paper"))
            .stdin(fs::File::open(checkout.path("problem.json")).unwrap())
            .stderr(Stdio::inherit())
            .output()
            .unwrap();
        let model: Vec<(Vec<f64>, u64)> = serde_json::from_slice(&output.stdout).unwrap();
        for (ours, (residuals, steps)) in checkout.histories(case)[0].iter().zip(model) {
            let tau = |residuals: Vec<f64>| residuals.into_iter().take(7).fold(0.0, f64::max);
            let (ours_tau, model_tau) = (tau(numbers(&ours["residuals"])), tau(residuals));
            if model_tau > 0.0 && model_tau < 1e-8 {
                break;
            }
            assert!(
                (ours_tau - model_tau).abs() <= 1e-3 * model_tau,
                "case {case}: {ours_tau} against {model_tau}"
            );
            assert_eq!(ours["power_steps"], steps, "case {case}");
            (compared, power_steps) = (compared + 1, power_steps + steps);
        }
    }
    assert!(compared > 150 && power_steps > 10, "{compared} iterations, {power_steps} power steps");
}

/// Runs each spec's cases on a tiny matrix, which is enough to lay its figures out beside their settings.
#[test]
#[ignore = "needs ../shared"]
fn the_specs_state_the_papers_settings_and_figures() {
    for experiment in ["exp1", "exp2", "exp3", "exp4", "exp5", "exp6", "exp7"] {
        let mut spec: toml::Table = own_spec(experiment).parse().unwrap();
        spec["matrix"] = toml::toml! { source = "diagonal:130,density=2" }.into();
        for case in spec["case"].as_array_mut().unwrap() {
            case.as_table_mut().unwrap().insert("sub_max_it".into(), 1.into());
        }
        let tables = spec["table"].as_array().unwrap().clone();
        let figures: Vec<&toml::Value> =
            tables.iter().filter_map(|table| table.get("paper")?.as_array()).flatten().collect();
        let checkout = Checkout::new(&spec.to_string());
        checkout
            .reproduce(&with(edit!(Overrides::default(), engine: Some(Engine::Eigenbasis))))
            .unwrap();
        let settings = checkout.cases("target/experiments/scratch");

        let rows = papers_rows(experiment);
        assert_eq!(figures.len(), rows.len(), "{experiment}");
        let number =
            |value: &toml::Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
        for (index, (row, stated)) in rows.iter().zip(figures).enumerate() {
            for column in ["s", "eig_out", "tau_r", "tau_lambda", "bicg_iter", "power_steps"] {
                assert_eq!(
                    stated.get(column).and_then(number),
                    row[column].parse().ok(),
                    "{experiment} {index} {column}"
                );
            }
            if let Some(window) = stated.get("interval") {
                assert_eq!(
                    [number(&window[0]), number(&window[1])],
                    [row["a"].parse().ok(), row["b"].parse().ok()]
                );
            }
            if stated.get("interval").is_none() || index == 0 {
                for column in ["method", "a", "b", "m", "num_cmp", "num_out", "max_it"] {
                    assert_eq!(
                        settings[index][column], row[column],
                        "{experiment} {index} {column}"
                    );
                }
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_reference_for_andrews_agrees_with_an_independent_solver() {
    let spec = own_spec("exp6");
    let matrix = &spec[..spec.find("[defaults]").unwrap()];
    let case = "[[case]]\ninterval = [30, 31]\nradius = 20\nm = 26\nnum_cmp = 26\nmax_it = 1\nsub_max_it = 1\nkrylov_sample = 0";
    let checkout = Checkout::new(&format!("{matrix}{case}"));
    checkout.reproduce(&Request::default()).unwrap();
    let text = fs::read_to_string(shared("reference/Andrews_30_31.txt")).unwrap();
    let theirs: Vec<f64> = text.lines().rev().map(|line| line.parse().unwrap()).collect();
    let window = &checkout.record(1)["windows"][0];
    let ours = numbers(&window["reference"]);
    assert_eq!((window["s"].as_u64(), ours.len()), (Some(theirs.len() as u64), theirs.len()));
    assert!(ours.iter().zip(theirs).all(|(ours, theirs)| (ours / theirs - 1.0).abs() < 1e-12));
}
