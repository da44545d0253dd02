//! The command keeps its released flags, exit statuses and output, and opens what a release stored.
//! The files are in the crate `f2p-released`.

#[path = "../../../f2p-released/support/commands.rs"]
mod commands;
#[path = "../../../f2p-released/support/files.rs"]
mod files;
#[path = "../../../f2p-released/support/json.rs"]
mod json;

use std::fs;
use std::path::Path;
use std::process::Command;

use commands::{command_lines, expect_status};
use json::{assert_keeps, read_json, same_type};
use serde_json::Value;

const V0_1_0: &str = "v0_1_0/f2p";
const V0_2_0: &str = "v0_2_0/f2p";
const RELEASES: [&str; 2] = [V0_1_0, V0_2_0];

/// A stored work folder, all of whose tasks have run but the last.
struct Sliced {
    release: &'static str,
    work: &'static str,
    tasks: usize,
    /// The arguments that it was planned with.
    request: &'static str,
    /// The entry of `outputs.json` that answers the same question.
    whole: &'static str,
}

const SLICED: [Sliced; 3] = [
    Sliced {
        release: V0_1_0,
        work: "slices",
        tasks: 3,
        request: "string.mtx --mass mass.mtx --interval -inf 2 --tol 1e-11 --closed \
            --time-limit 1h --max-iterations 500 --engine direct --seed 7 --memory 1G",
        whole: "solve string.mtx --mass mass.mtx --interval -inf 2 --engine direct",
    },
    Sliced {
        release: V0_2_0,
        work: "slices",
        tasks: 3,
        request: "string.mtx --mass mass.mtx --interval 0 0.2 --hertz --tol 1e-11 --closed \
            --time-limit 1h --max-iterations 500 --engine direct --seed 7 --memory 1G",
        whole: "solve string.mtx --mass mass.mtx --interval 0 0.2 --hertz --certify",
    },
    Sliced {
        release: V0_2_0,
        work: "complex-slices",
        tasks: 2,
        request: "lattice:3x4,flux=0.1,disorder=1 --interval -inf 4",
        whole: "solve lattice:3x4,flux=0.1,disorder=1 --interval -inf 4 --certify",
    },
];

/// Runs with the released cache, and with no mirror or Slurm to reach.
#[track_caller]
fn run(folder: &Path, arguments: &str, status: i32) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_f2p"));
    command.args(arguments.split_whitespace()).current_dir(folder).env("PATH", folder);
    command.env("F2P_CACHE", folder.join("cache")).env("F2P_MIRROR", folder.join("no-mirror"));
    expect_status(command, status)
}

#[track_caller]
fn json(folder: &Path, arguments: &str, status: i32) -> Value {
    serde_json::from_str(&run(folder, &format!("{arguments} --json"), status)).unwrap()
}

/// The rows of a printed table.
fn numbers(table: &str) -> Vec<Vec<f64>> {
    let row = |line: &str| line.split_whitespace().map(|word| word.parse().unwrap()).collect();
    table.lines().filter(|line| !line.starts_with('#')).map(row).collect()
}

fn agrees(place: &str, released: &Value, now: &Value) -> bool {
    let may_vary = [".seconds", ".products", ".solves", ".shortfall", ".standard_error", ".credit"];
    match (released.as_f64(), now.as_f64()) {
        _ if may_vary.contains(&place) => same_type(released, now),
        (_, Some(residual)) if place.starts_with(".residuals") => residual <= 1e-11,
        (_, Some(bound)) if place.starts_with(".error_bounds") => bound <= 1e-9,
        (Some(old), Some(new)) => same_type(released, now) && (new - old).abs() < 1e-9,
        _ => released == now,
    }
}

#[test]
fn every_flag_works_with_its_exit_status() {
    for folder in RELEASES.map(files::copy_of) {
        let script = fs::read_to_string(folder.path().join("commands.txt")).unwrap();
        for (status, arguments) in command_lines(&script) {
            run(folder.path(), arguments, status);
        }
    }
}

#[test]
fn json_keeps_its_keys_and_their_values() {
    for folder in RELEASES.map(files::copy_of) {
        let outputs = read_json(&folder.path().join("outputs.json"));
        for (arguments, released) in outputs.as_object().unwrap() {
            println!("f2p {arguments}");
            let is_chosen = |place: &str| place == ".engine" && !arguments.contains("--engine");
            assert_keeps(released, &json(folder.path(), arguments, 0), &|place, old, new| {
                if is_chosen(place) { same_type(old, new) } else { agrees(place, old, new) }
            });
        }
    }
}

#[test]
fn json_marks_what_is_partial_or_estimated() {
    let folder = files::copy_of(V0_1_0);
    let question = "laplace:30x31 --interval 1 3 --engine chebyshev";
    let partial = json(folder.path(), &format!("solve {question} --max-iterations 1"), 3);
    assert!(partial["status"] == "partial" && partial["certified"] == false);
    assert!(partial["shortfall"].is_string() && partial["eigenvalues"].is_array());
    let count = json(folder.path(), &format!("count {question}"), 0);
    assert!(count["exact"] == false && count["count"].is_f64() && count["standard_error"].is_f64());
    assert_eq!(json(folder.path(), &format!("density {question}"), 0)["exact"], false);
}

#[test]
fn text_keeps_its_columns() {
    let folder = files::copy_of(V0_1_0);
    let table = run(folder.path(), "solve mass.mtx --interval 1.5 4", 0);
    let rows = numbers(&table);
    assert_eq!(rows.len(), 2, "{table}");
    for (row, value) in rows.iter().zip([2.0, 3.0]) {
        assert!(row.len() == 2 && (row[0] - value).abs() < 1e-12 && row[1] <= 1e-12, "{table}");
    }
    assert_eq!(run(folder.path(), "count mass.mtx --interval 1.5 4", 0), "2 (exact)\n");
    let histogram = run(folder.path(), "density mass.mtx --interval 1.5 5.5 --bins 2", 0);
    assert_eq!(histogram, "lower,upper,count,exact\n1.5,3.5,2,true\n3.5,5.5,2,true\n");
}

#[test]
fn bounds_frequencies_and_row_names_keep_their_columns() {
    let folder = files::copy_of(V0_2_0);
    let path = folder.path();
    let table = run(path, "solve mass.mtx --top 1 --hertz --error-bounds", 0);
    let [value, residual, bound, hertz] = numbers(&table)[0][..] else { panic!("{table}") };
    assert!((value - 12.0).abs() < 1e-9 && residual <= 1e-12 && bound <= 1e-9, "{table}");
    assert!((hertz - 12f64.sqrt() / std::f64::consts::TAU).abs() < 1e-9, "{table}");
    let histogram = run(path, "density mass.mtx --interval 0.2 0.4 --hertz", 0);
    assert!(histogram.starts_with("lower,upper,count,exact,lower_hz,upper_hz\n"));
    for (input, names) in [
        ("edges.txt --graph adjacency", "row,node\n0,ann\n1,bob\n2,cy\n"),
        ("abaqus.mtx", "row,node,dof\n0,5,1\n1,5,2\n"),
    ] {
        run(path, &format!("info {input} --row-names names.csv"), 0);
        assert_eq!(fs::read_to_string(path.join("names.csv")).unwrap(), names);
    }
}

#[test]
fn a_folder_of_slices_is_finished_and_merged() {
    for Sliced { release, work, tasks, request, whole } in SLICED {
        let request = format!("{request} --slices {tasks} --work {work}");
        let step_by_step = [format!("slices run {work} {tasks}"), format!("slices merge {work}")];
        let planned_again = [format!("slices plan {request}"), format!("solve {request}")];
        for ([first, last], tasks_left) in
            [(step_by_step, String::new()), (planned_again, format!("{tasks}\n"))]
        {
            let folder = files::copy_of(release);
            let path = folder.path();
            let slice = |task| fs::read(path.join(format!("{work}/slice-{task}.json"))).unwrap();
            let before = Vec::from_iter((1..tasks).map(slice));
            assert_eq!(run(path, &first, 0), tasks_left);
            let merged = json(path, &format!("{last} --vectors all.npy"), 0);
            let released = &read_json(&path.join("outputs.json"))[whole];
            for key in ["status", "eigenvalues", "frequencies"] {
                assert_keeps(&released[key], &merged[key], &agrees);
            }
            assert!((1..tasks).map(slice).eq(before), "finished slices were computed again");
        }
    }
}

/// Scripts stand in for Slurm. The stored record says that the cluster `other` took the jobs.
#[test]
#[cfg(unix)]
fn the_record_of_a_submission_leads_to_its_cluster() {
    use std::os::unix::fs::PermissionsExt;

    let Sliced { release, work, tasks, request, .. } = SLICED[2];
    let folder = files::copy_of(release);
    let path = folder.path();
    for (name, body) in [("sbatch", "echo 7"), ("squeue", r#"echo "$1" >> "$0.calls""#)] {
        fs::write(path.join(name), format!("#!/bin/sh\n{body}\n")).unwrap();
        fs::set_permissions(path.join(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let submit =
        format!("solve {request} --slices {tasks} --work {work} --executor slurm --detach");
    // The record's name depends on the folder's path, so a first submission has to show it.
    run(path, &submit, 0);
    let mut written = fs::read_dir(path.join(work)).unwrap().map(|entry| entry.unwrap().path());
    let record = written.find(|file| file.extension().is_some_and(|end| end == "toml")).unwrap();
    fs::copy(path.join("submission.toml"), record).unwrap();
    run(path, &submit, 0);
    let calls = fs::read_to_string(path.join("squeue.calls")).unwrap();
    assert!(calls.contains("--clusters=other"), "{calls}");
}

#[test]
fn every_key_of_a_profile_reaches_the_job_script() {
    let folder = files::copy_of(V0_1_0);
    let flags = "--slices 2 --executor slurm --profile site.toml --dry-run";
    let script = run(folder.path(), &format!("solve laplace:6x7 --interval 1 5 {flags}"), 0);
    for released in fs::read_to_string(folder.path().join("job.txt")).unwrap().lines() {
        assert!(script.lines().any(|line| line == released), "{released} is not in\n{script}");
    }
}

#[test]
fn the_cache_serves_without_a_mirror() {
    let folder = files::copy_of(V0_1_0);
    let path = run(folder.path(), "fetch string", 0);
    let hash = |name: &str| json(folder.path(), &format!("info {name}"), 0)["hash"].clone();
    assert!(Path::new(path.trim_end()).is_file());
    assert_eq!(hash("Test/string"), hash("string.mtx"));
}
