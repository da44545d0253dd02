//! `f2p study`, in a repository that is not ours.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use serde_json::Value;

use crate::sandbox::{Sandbox, text};

/// It knows that the largest eigenvalue of its matrix is 3, with the last unit vector.
const SCRIPT: &str = r#"#!/bin/sh
echo '{"values": [3], "residuals": [0]}'
cp vector.npy "$(sed -n 's/^  "vectors": "\(.*\)",$/\1/p' "$1" | sed 's/\\"/"/g')"
"#;

const SPEC: &str = "
[matrix]
source = 'MATRIX'
[[method]]
name = 'mine'
command = ['./mine']
files = ['vector.npy']
[[case]]
method = ['mine', 'feast']
interval = [2.5, 3.5]
m = 2
";

impl Sandbox {
    /// Runs a line of the shell in a subfolder, with `f2p` on the path. Returns all that it printed.
    #[track_caller]
    fn shell(&self, folder: &str, line: &str, status: i32) -> String {
        let f2p = self.command("");
        let functions = r#"f2p() { "$F2P" "$@"; }; git() { command git -c user.name=test \
            -c user.email=test@example.org -c commit.gpgsign=false "$@"; }"#;
        let mut shell = Command::new("sh");
        shell.envs(f2p.get_envs().filter_map(|(name, value)| Some((name, value?))));
        shell.env("F2P", f2p.get_program()).current_dir(self.path(folder));
        let output = shell.args(["-ec", &format!("{functions}\n{line}")]).output().unwrap();
        let printed = format!("{}{}", text(&output.stdout), text(&output.stderr));
        assert_eq!(output.status.code(), Some(status), "{line}\n{printed}");
        printed
    }

    /// A study in `study/`, whose matrix lies beside that folder and is named by `matrix`.
    fn with_study(self, matrix: &str) -> Self {
        fs::create_dir(self.path("study")).unwrap();
        self.write_tridiagonal("own.mtx", 3, |i| i as f64, 0.0);
        self.write("study/my.toml", SPEC.replace("'MATRIX'", &format!("{matrix:?}")));
        self.write("study/mine", SCRIPT);
        fs::set_permissions(self.path("study/mine"), fs::Permissions::from_mode(0o755)).unwrap();
        let vector = fs::File::create(self.path("study/vector.npy")).unwrap();
        f2p_matrices::npy::write(vector, (3, 1), [0.0, 0.0, 1.0]).unwrap();
        self
    }
}

#[test]
fn records_name_the_studys_commit_and_revisions_resolve_there() {
    let sandbox = Sandbox::new().with_study("../own.mtx");
    let commit = sandbox.shell(
        "study",
        "git init -q; git add .; git commit -qm spec; git rev-parse HEAD",
        0,
    );
    sandbox.shell(
        "study",
        "f2p study reproduce my.toml --out out; f2p study reproduce my --out out",
        0,
    );
    let record: Value =
        serde_json::from_str(&sandbox.read("study/out/my/records/case-01.seed-1.json")).unwrap();
    let provenance = &record["provenance"];
    assert_eq!(
        (&provenance["commit"], &provenance["dirty"]),
        (&commit.trim().into(), &false.into())
    );
    assert!(
        provenance["versions"]
            .as_str()
            .unwrap()
            .starts_with(concat!("f2p ", env!("CARGO_PKG_VERSION")))
    );

    sandbox.shell("study", "git add .; git commit -qm results; f2p study compare HEAD out", 0);
    assert_eq!(sandbox.shell("study", "git ls-files target", 0), "");
    sandbox.write("study/mine", SCRIPT.replace("[3]", "[3.1]"));
    sandbox.shell("study", "f2p study reproduce my --out out; git commit -qam worse", 0);
    for sides in ["HEAD~1 HEAD", "HEAD~1:out out"] {
        assert!(
            sandbox
                .shell("study", &format!("f2p study compare {sides}"), 1)
                .contains("misreported")
        );
    }
    assert!(sandbox.shell("study", "f2p study check my", 2).contains("`f2p study bless`"));
    assert!(sandbox.shell("study", "f2p study check --help", 0).contains("  f2p study check"));
}

#[test]
fn a_bundle_confirms_itself_where_it_is_unpacked_and_notices_a_change() {
    for is_absolute in [false, true] {
        let sandbox = Sandbox::new();
        let matrix = if is_absolute { sandbox.path("own.mtx") } else { "../own.mtx".into() };
        let sandbox = sandbox.with_study(matrix.to_str().unwrap());
        let bundle = "f2p study bundle my.toml --out out --to ../my.tar.gz";
        assert!(sandbox.shell("study", bundle, 2).contains("no complete run"));
        sandbox.shell("study", "f2p study reproduce my.toml --out out --seeds 2 --max-it 4", 0);
        sandbox.write("study/mine", format!("{SCRIPT}# edited"));
        assert!(sandbox.shell("study", bundle, 2).contains("`mine`, or of F2P, is not as it was"));
        sandbox.write("study/mine", SCRIPT);
        sandbox.shell("study", bundle, 0);

        sandbox.shell("", "rm -r study own.mtx; mkdir review; tar -xzf my.tar.gz -C review", 0);
        let readme = sandbox.read("review/my/README.md");
        let command = readme.split("```sh\n").nth(1).unwrap().lines().next().unwrap();
        assert!(
            sandbox.shell("review/my", command, 0).contains("my.seeds-2.max-it-4: ok; 4 rows,")
        );
        assert!(sandbox.path("review/my/results/my/figures/convergence.pdf").is_file());
        if cfg!(target_os = "linux") {
            assert!(
                sandbox
                    .shell("review/my", "sha256sum --check SHA256SUMS", 0)
                    .contains("own.mtx: OK")
            );
        }
        sandbox.write_tridiagonal("review/my/study/own.mtx", 3, |i| i.max(2) as f64, 0.0);
        assert!(sandbox.shell("review/my", command, 1).contains("the matrix was"));
    }
}

#[test]
#[ignore = "needs python3"]
fn a_new_study_works_as_its_readme_says_and_defines_what_its_article_cites() {
    let sandbox = Sandbox::new();
    sandbox.run("study new fresh", 0);
    sandbox.refuses("study new fresh", "is already there");
    let readme = sandbox.read("fresh/README.md");
    let blocks = readme.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    let printed = sandbox.shell("fresh", &String::from_iter(blocks), 0);
    assert!(printed.contains("[holds]") && printed.contains("demo: ok; 3 rows,"), "{printed}");

    let (article, values) =
        (sandbox.read("fresh/article.tex"), sandbox.read("fresh/results/demo/values.tex"));
    let arguments = |name: &str| {
        Vec::from_iter(article.split(name).skip(1).filter_map(|rest| rest.split('}').next()))
    };
    let (keys, inputs) = (arguments("\\ftwopvalue{"), arguments("\\input{"));
    assert!(
        keys.len() == 4 && keys.iter().all(|key| values.contains(&format!("{{{key}}}"))),
        "{keys:?}"
    );
    assert!(
        inputs.len() == 3 && inputs.iter().all(|name| sandbox.path("fresh").join(name).is_file())
    );
}

#[test]
#[ignore = "needs Slurm: run under .ci/slurm"]
fn slurm_runs_a_program_and_merges_around_its_failure() {
    let sandbox = Sandbox::new().with_study("../own.mtx");
    sandbox.write(
        "study/mine",
        SCRIPT.replace("echo", "grep -q '\"seed\": 1,' \"$1\" || exit 7\necho"),
    );
    let line = "f2p study reproduce my --case 1 --seeds 2 --out out --executor slurm --partition test --job-cpus 1";
    assert!(sandbox.shell("study", line, 1).contains("case 1 (mine, seed 2): the program ended"));
    let rows = sandbox.read("study/out/my/cases.csv");
    assert!(rows.contains(",ok,") && rows.contains(",failed,"), "{rows}");
}
