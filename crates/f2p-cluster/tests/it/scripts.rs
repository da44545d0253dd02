//! Job scripts and profiles, with no Slurm.

use std::{fs, path::Path, process::Command};

use f2p_cluster::{Batch, Error, Options, Outcome, Task};

use crate::support::{AWKWARD, in_environment, slurm};

fn dry_run(
    folder: &Path,
    tasks: Vec<Task>,
    flags: &[&str],
    done: &[usize],
) -> Result<String, Error> {
    let options = slurm(&[flags, &["--dry-run"]].concat());
    match Batch::new("test", folder, tasks)?.run(&options, |i| done.contains(&i), |_| {})? {
        Outcome::DryRun(script) => Ok(script),
        other => panic!("{other:?}"),
    }
}

fn with_profile(profile: &[u8], flags: &[&str]) -> Result<String, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("site.toml");
    fs::write(&path, profile).unwrap();
    let flags = [&["--profile", path.to_str().unwrap()], flags].concat();
    dry_run(folder.path(), vec![Task::new("t", ["true"]); 5], &flags, &[1])
}

#[test]
fn arguments_reach_the_task_unchanged() {
    let folder = tempfile::tempdir().unwrap();
    let words = [AWKWARD, "", "two\nlines", "~", r"back\slash"];
    let echo = Task::new("echo", [&["printf", "[%s]"], &words[..]].concat());
    let script =
        dry_run(folder.path(), vec![Task::new("other", ["false"]), echo], &[], &[]).unwrap();
    let output = Command::new("bash")
        .args(["-c", &script])
        .env("SLURM_ARRAY_TASK_ID", "2")
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8(output.stdout).unwrap(),
        words.map(|word| format!("[{word}]")).concat()
    );
}

#[test]
fn flags_override_the_profile_and_done_tasks_are_left_out() {
    let profile = "\u{feff}partition = 'long'\r\ntime = 02:00:00\r\nmemory = 4000\r\nmax_running = 2\r\n\
                   sbatch = ['--comment two words', '--exclusive']\r\nsetup = ['module load a']\r\n";
    let script =
        with_profile(profile.as_bytes(), &["--partition", "short", "--sbatch", "--qos=low"])
            .unwrap();
    for option in [
        "--partition=short",
        "--time=02:00:00",
        "--mem=4000",
        "--comment=\"two words\"",
        "--exclusive",
        "--qos=low",
        "--array=1,3-5%2",
    ] {
        assert!(script.contains(&format!("\n#SBATCH {option}\n")), "{option} in {script}");
    }
    assert!(script.contains("\nmodule load a\n"));
}

#[test]
fn mistakes_are_named() {
    for (profile, expected) in [
        ("\npartiton = 'a'", "line 2"),
        ("version = 2\nnovelty = 1", "version 2"),
        ("cpus = 0", "nonzero"),
        ("sbatch = ['--out=x']", "cannot be set"),
        ("sbatch = ['--clusters']", "needs a name"),
        ("sbatch = ['-A x']", "long form"),
        ("partition = \"a\\nb\"", "control character"),
    ] {
        let error = with_profile(profile.as_bytes(), &[]).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let error = Options::parse(["--detach"]).unwrap().check().unwrap_err();
    assert!(error.to_string().contains("--executor slurm"));
}

#[test]
fn times_and_sizes_are_checked_before_any_work() {
    let check = |flag: &str, value: &str| slurm(&[&format!("{flag}={value}")]).check();
    for time in ["90", "90:30", "2:00:00", "1-12", "1-12:30", "1-12:30:15", "0", "UNLIMITED"] {
        check("--job-time", time).unwrap();
    }
    for size in ["0", "4000", "500M", "16g", "16GB", "1T"] {
        check("--job-memory", size).unwrap();
    }
    for (flags, values, expected) in [
        (["--job-time", "--sbatch=--time"], ["2h", "1.5", "-5", "1:2:3:4", "2:", ""], "2:00:00"),
        (["--job-memory", "--sbatch=--mem-per-cpu"], ["1.5G", "8GiB", "8 G", "G", "8B", ""], "16G"),
    ] {
        for (flag, value) in flags.iter().flat_map(|flag| values.map(|value| (flag, value))) {
            let error = check(flag, value).unwrap_err().to_string();
            assert!(error.contains(expected), "{flag}={value}: {error}");
        }
    }
    assert!(with_profile(b"memory = 'lots'", &[]).unwrap_err().to_string().contains("16G"));
}

#[test]
fn a_script_carries_the_variables_that_a_task_needs() {
    let mirror = "https://user:secret@mirror.invalid";
    if !in_environment(&[("F2P_CACHE", AWKWARD), ("F2P_SIMD", "portable"), ("F2P_MIRROR", mirror)])
    {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let seen_with = |flags: &[&str]| {
        let task =
            Task::new("show", ["/bin/sh", "-c", r#"echo "$F2P_CACHE|$F2P_SIMD|$F2P_MIRROR""#]);
        let script = dry_run(folder.path(), vec![task], flags, &[]).unwrap();
        let mut bash = Command::new("bash");
        bash.args(["-c", &script]).env_clear().env("SLURM_ARRAY_TASK_ID", "1");
        String::from_utf8(bash.env("F2P_SIMD", "avx2").output().unwrap().stdout).unwrap()
    };
    let cache = std::path::absolute(AWKWARD).unwrap();
    assert_eq!(seen_with(&[]), format!("{}|portable|\n", cache.display()));
    assert!(seen_with(&["--sbatch=--export=ALL,F2P_SIMD=avx2"]).ends_with("|avx2|\n"));
}

#[test]
fn a_share_of_memory_for_each_core_limits_the_free_memory() {
    let job =
        [("SLURMD_NODENAME", "n1"), ("SLURM_MEM_PER_CPU", "100"), ("SLURM_CPUS_ON_NODE", "2")];
    if in_environment(&job) {
        let free = f2p_matrices::available_memory().unwrap();
        assert!((100 << 20..=200 << 20).contains(&free), "{free}");
    }
}
