//! Job scripts, run by bash and by a real Slurm.

use std::{fs, path::Path, process::Command, thread, time::Duration};

use f2p_cluster::{Batch, Error, Options, Outcome, Progress, Task};

const AWKWARD: &str = "it's \"a\" $(b) `c` #d 100%j; *";

fn slurm(flags: &[&str]) -> Options {
    Options::parse([&["--executor", "slurm"], flags].concat()).unwrap()
}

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
        ("sbatch = ['-A x']", "long form"),
        ("partition = \"a\\nb\"", "control character"),
    ] {
        let error = with_profile(profile.as_bytes(), &[]).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let error = Options::parse(["--detach"]).unwrap().check().unwrap_err();
    assert!(error.to_string().contains("--executor slurm"));
}

/// A task that runs `script` in `folder`.
fn shell(name: &str, folder: &Path, script: &str) -> Task {
    Task::new(name, ["sh", "-c", &format!("cd \"$0\" && {script}"), folder.to_str().unwrap()])
}

#[test]
#[ignore = "needs Slurm: run under .ci/slurm"]
fn slurm_names_a_failed_task_and_redoes_only_that() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join(AWKWARD);
    let tasks = [
        shell("sound", &folder, "echo run >> 0"),
        shell("flaky", &folder, "echo no luck; test -e mended && echo run >> 1"),
    ];
    let batch = Batch::new("test", &folder, tasks).unwrap();
    let options = slurm(&[
        "--partition",
        "test",
        "--job-time",
        "2",
        "--sbatch",
        &format!("--comment={AWKWARD}"),
    ]);
    let run = || batch.run(&options, |i| folder.join(i.to_string()).exists(), |_| {});

    let Err(Error::Tasks(failures)) = run() else { panic!("a task should fail") };
    let [failure] = &failures[..] else { panic!("{failures:?}") };
    assert_eq!((&*failure.name, failure.state.as_deref()), ("flaky", Some("FAILED")));
    assert_eq!(fs::read_to_string(&failure.log).unwrap(), "no luck\n");

    fs::write(folder.join("mended"), "").unwrap();
    assert_eq!(run().unwrap(), Outcome::Done);
    for task in ["0", "1"] {
        assert_eq!(fs::read_to_string(folder.join(task)).unwrap(), "run\n");
    }
}

#[test]
#[ignore = "needs Slurm: run under .ci/slurm"]
fn slurm_detaches_attaches_and_gathers() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path();
    let (result, gathered) = (folder.join("result"), folder.join("gathered"));
    let task = shell("held", folder, "until test -e go; do sleep 0.1; done; echo run >> result");
    let batch = Batch::new("test", folder, [task]).unwrap();
    let batch = batch.when_detached(["cp".as_ref(), result.as_path(), &gathered]);
    let detached = batch.run(&slurm(&["--detach"]), |_| result.exists(), |_| {});
    assert!(matches!(detached, Ok(Outcome::Detached(_))), "{detached:?}");

    let mut news = Vec::new();
    let release = |progress: &Progress| {
        news.push(progress.clone());
        fs::write(folder.join("go"), "").unwrap();
    };
    assert_eq!(batch.run(&slurm(&[]), |_| result.exists(), release).unwrap(), Outcome::Done);
    assert!(matches!(news[0], Progress::Attached { tasks: 1, .. }), "{news:?}");
    assert!(!news.iter().any(|item| matches!(item, Progress::Submitted { .. })));
    let arrived = (0..600).any(|_| {
        thread::sleep(Duration::from_millis(100));
        fs::read_to_string(&gathered).is_ok_and(|text| text == "run\n")
    });
    assert!(arrived);
}
