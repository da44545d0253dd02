//! The commands, as a user runs them, in a throw-away checkout.

mod bench;

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Duration;

struct Checkout {
    root: PathBuf,
    _folder: tempfile::TempDir,
}

impl Checkout {
    /// A copy of the project's specs, under an awkward path, with no mirror to download from.
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("Ann's \"f2p\" $HOME");
        fs::create_dir_all(root.join("experiments")).unwrap();
        fs::create_dir(root.join("mirror")).unwrap();
        for entry in
            fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../experiments")).unwrap()
        {
            let entry = entry.unwrap();
            if entry.path().is_file() {
                fs::copy(entry.path(), root.join("experiments").join(entry.file_name())).unwrap();
            }
        }
        Self { root, _folder: folder }
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
        command
            .args(line.split_whitespace())
            .current_dir(&self.root)
            .env("CARGO_MANIFEST_DIR", self.root.join("xtask"))
            .env("F2P_CACHE", self.root.join("cache"))
            .env("F2P_MIRROR", self.root.join("mirror"));
        command
    }

    /// Returns stdout and stderr together.
    fn expect(&self, code: i32, line: &str) -> String {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        let text = String::from_utf8([stdout, stderr].concat()).unwrap();
        assert_eq!(status.code(), Some(code), "{line}: {text}");
        text
    }

    /// `cases.csv` without its last column, the time.
    fn cases(&self, folder: &str) -> Vec<String> {
        let text = fs::read_to_string(self.root.join(folder).join("cases.csv")).unwrap();
        text.lines().map(|line| line.rsplit_once(',').unwrap().0.into()).collect()
    }
}

#[test]
fn every_help_has_an_example() {
    let checkout = Checkout::new();
    let help = checkout.expect(0, "--help");
    let listed = help
        .lines()
        .skip_while(|&line| line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = listed.filter(|&name| name != "help").collect();
    assert!(commands.len() >= 9 && help.contains("Example"));
    for name in commands {
        let help = checkout.expect(0, &format!("{name} --help"));
        assert!(
            help.split_once("Example").unwrap().1.contains(&format!("cargo xtask {name}")),
            "{help}"
        );
    }
}

#[test]
fn the_demo_bears_out_its_claims_and_check_guards_it() {
    let checkout = Checkout::new();
    assert_eq!(checkout.expect(0, "reproduce demo").matches("[holds]").count(), 3);
    assert!(checkout.root.join("results/demo/figures/too-few-vectors.pdf").is_file());
    assert_eq!(checkout.expect(0, "list").matches("threads").count(), 1);

    let committed =
        || fs::read(checkout.root.join("results/demo/records/case-03.seed-1.json")).unwrap();
    let first = committed();
    let again = checkout.expect(0, "reproduce demo --fresh");
    assert!(
        again.contains("confirms the 9 committed rows") && again.contains("scratch"),
        "{again}"
    );
    assert_eq!(committed(), first);

    checkout.expect(0, "bless");
    checkout.expect(0, "check --case 3");
    let spec = checkout.root.join("experiments/demo.toml");
    let text = fs::read_to_string(&spec).unwrap();
    fs::write(&spec, text.replace("[defaults]", "[defaults]\nsub_max_it = 1")).unwrap();
    assert!(checkout.expect(1, "check --case 3").contains("tau_r was"));
    assert!(checkout.expect(0, "reproduce demo").contains("its spec has changed"));
    assert_eq!(committed(), first);
    checkout.expect(0, "reproduce demo --publish");
    assert_ne!(committed(), first);
}

#[test]
fn ones_own_spec_is_blessed_checked_and_compared() {
    let checkout = Checkout::new();
    let write = |nodes: usize| {
        let case =
            "interval = [1.8, 2.24]\nmethod = 'feast'\nengine = 'direct'\nm = 30\nmax_it = 2";
        let spec = format!("[matrix]\nsource = 'laplace:300'\n[[case]]\n{case}\nnodes = {nodes}");
        fs::write(checkout.root.join("my.toml"), spec).unwrap();
    };
    write(16);
    assert!(checkout.expect(2, "bless my.toml").contains("--out DIR"));
    checkout.expect(0, "bless my.toml --out before");
    checkout.expect(0, "check my.toml --out before");
    let history = checkout.expect(0, "history my.toml --out before --case 1 --csv");
    assert!(
        history.starts_with("commit,date,case,tau_r,tau_lambda,") && history.lines().count() == 2
    );

    write(4);
    checkout.expect(1, "check my.toml --out before --report junit.xml");
    assert!(fs::read_to_string(checkout.root.join("junit.xml")).unwrap().contains("<failure"));
    assert!(checkout.expect(0, "reproduce my.toml --out after --seeds 3").contains("median"));
    assert!(checkout.expect(1, "compare before after").contains("nodes 16 → 4"));
    checkout.expect(0, "compare after before");

    let spec = checkout.root.join("my.toml");
    fs::write(&spec, fs::read_to_string(&spec).unwrap() + "\n[style]\nwidth = '2in'").unwrap();
    assert!(checkout.expect(2, "report my.toml --out before").contains("has no runs"));
    checkout.expect(0, "report my.toml --out after");
    write(8);
    assert!(checkout.expect(2, "report my.toml --out after").contains("other cases"));
    checkout.expect(0, "report --out after");
    let figure = fs::read_to_string(checkout.root.join("after/my/figures/convergence.svg"));
    assert!(figure.unwrap().contains(r#"width="144.00pt""#));
    assert!(!checkout.root.join("results").exists());
}

#[test]
fn bad_input_exits_with_2_and_a_remedy() {
    let checkout = Checkout::new();
    for (line, remedy) in [
        ("reproduce exp2", "F2P_MIRROR"),
        ("reproduce dem", "did you mean `demo`?"),
        ("reproduce demo --engine chebychev", "did you mean `chebyshev`?"),
        ("reproduce demo --seed 2 --out results", "another --out"),
        ("reproduce demo --detach", "--executor slurm"),
        ("report --out nowhere", "holds no experiment"),
        ("check demo --seed 9", "bless"),
        ("check demo --report findings.txt", ".xml (JUnit)"),
        ("history demo", "nothing has been blessed"),
        ("compare nowhere experiments", "neither a folder nor a git revision"),
    ] {
        let message = checkout.expect(2, line);
        assert!(message.contains(remedy), "{line}: {message}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (checkout, (reader, writer)) = (Checkout::new(), std::io::pipe().unwrap());
    drop(reader);
    assert!(checkout.command("list").stdout(writer).status().unwrap().success());
}

#[test]
fn a_dry_run_prints_a_script_that_does_the_work() {
    let checkout = Checkout::new();
    let flags = "demo --case 2,3 --max-it 3 --out planned";
    let script = checkout
        .command(&format!("reproduce {flags} --executor slurm --dry-run"))
        .output()
        .unwrap()
        .stdout;
    fs::write(checkout.root.join("tasks.sh"), script).unwrap();
    let plan =
        String::from_utf8(checkout.command(&format!("plan {flags}")).output().unwrap().stdout)
            .unwrap();
    for (task, merged) in [("1", false), ("2", true)] {
        let settings = checkout.command("");
        let mut bash = Command::new("bash");
        bash.envs(settings.get_envs().filter_map(|(name, value)| Some((name, value?))));
        assert!(
            bash.arg(checkout.root.join("tasks.sh"))
                .env("SLURM_ARRAY_TASK_ID", task)
                .output()
                .unwrap()
                .status
                .success()
        );
        assert_eq!(
            checkout.command("merge").arg(plan.trim_end()).output().unwrap().status.success(),
            merged
        );
    }
    assert_eq!(checkout.cases("planned/demo").len(), 3);
}

#[test]
#[ignore = "needs Slurm: run under .ci/slurm"]
fn slurm_names_a_cancelled_task_redoes_only_it_and_matches_a_local_run() {
    let checkout = Checkout::new();
    let line =
        "reproduce demo --case 3,6 --out cluster --executor slurm --partition test --job-cpus 1";
    // The second task waits before it starts to compute, so that it is surely cancelled midway.
    let setup = r#"setup = ['while test "$SLURM_ARRAY_TASK_ID" = 2 && test -e hold; do touch held; sleep 0.1; done']"#;
    fs::write(checkout.root.join("profile.toml"), setup).unwrap();
    fs::write(checkout.root.join("hold"), "").unwrap();
    let mut run = checkout
        .command(&format!("{line} --profile profile.toml"))
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut news = BufReader::new(run.stderr.take().unwrap()).lines().map(Result::unwrap);
    let job = news
        .find_map(|line| Some(line.strip_prefix("submitted 2 tasks as job ")?.to_owned()))
        .unwrap();
    assert!((0..1200).any(|_| {
        std::thread::sleep(Duration::from_millis(100));
        checkout.root.join("held").exists()
    }));
    assert!(Command::new("scancel").arg(format!("{job}_2")).status().unwrap().success());
    let rest = news.collect::<Vec<_>>().join("\n");
    assert_eq!(run.wait().unwrap().code(), Some(2));
    assert!(
        rest.contains(&format!("demo case 6, seed 1 (job {job}_2) was cancelled; log: ")),
        "{rest}"
    );

    assert!(checkout.expect(0, &format!("{line} --detach")).contains("submitted 1 task as"));
    assert!(!checkout.expect(0, line).contains("submitted"));
    checkout.expect(0, "reproduce demo --case 3,6 --out local --fresh");
    assert_eq!(checkout.cases("cluster/demo"), checkout.cases("local/demo"));
}
