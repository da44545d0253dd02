//! The manual says what is true: its commands run, and its links lead somewhere.
//!
//! The pages are `README.md`, `CONTRIBUTING.md` and `docs/*.md`. A block's info string says what
//! happens to it:
//!
//! | info string | the block is |
//! |---|---|
//! | `sh` | run by `bash -e`, in one shell and one scratch checkout for each page |
//! | `sh no_run` | not run, but its subcommands and flags must be in the commands' `--help` |
//! | `toml file=study.toml` | written to that file, for the blocks after it |
//!
//! Run these tests with `cargo test --workspace manual`. They use the `f2p` that Cargo builds for
//! the tests of `f2p-cli`, which `-p xtask` would leave missing or out of date.

#![cfg(unix)]

mod flags;
mod links;
mod page;
mod programs;
mod shell;

use std::fs;
use std::path::{Path, PathBuf};

use page::Page;

fn root() -> PathBuf {
    let xtask = std::env::var_os("CARGO_MANIFEST_DIR").expect("Cargo runs the tests");
    Path::new(&xtask).join("..").canonicalize().unwrap()
}

/// Fails with all that `check` finds wrong in any page.
#[track_caller]
fn check_pages(check: impl Fn(&Page) -> Vec<String> + Sync) {
    let mut paths = vec![root().join("README.md"), root().join("CONTRIBUTING.md")];
    paths.extend(fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.sort();
    let faults: Vec<String> = std::thread::scope(|scope| {
        let threads =
            Vec::from_iter(paths.iter().map(|path| scope.spawn(|| check(&Page::read(path)))));
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

/// Asserts that there is one fault for each of the `expected` texts, which it contains.
#[track_caller]
fn assert_faults(faults: &[String], expected: &[&str]) {
    let all_match = faults.iter().zip(expected).all(|(fault, text)| fault.contains(text));
    assert!(faults.len() == expected.len() && all_match, "{faults:#?}");
}

#[test]
fn commands_in_the_manual_run() {
    check_pages(|page| shell::check(page, &root()));
}

#[test]
fn flags_in_the_manual_exist() {
    check_pages(flags::check);
}

#[test]
fn links_in_the_manual_resolve() {
    check_pages(links::check);
}

/// A registry shows a README without the repository around it.
#[test]
fn published_readmes_stand_alone_as_a_manual() {
    for name in ["f2p", "f2p-cli", "f2p-python"] {
        let page = Page::read(&root().join("crates").join(name).join("README.md"));
        assert!(page.links.iter().all(|link| link.1.starts_with("https://")), "{:?}", page.links);
        assert_faults(&flags::check(&page), &[]);
    }
}

#[test]
fn a_failing_command_in_a_manual_is_found() {
    let check = |text| shell::check(&Page::parse(Path::new("page.md"), text), &root());
    let blocks = "\
```text file=my/matrix.txt\n1 1 2.0\n2 2 3.0\n```
```sh\ncd my\nlowest=$(f2p solve matrix.txt --format triplets --bottom 1)\n```
```sh no_run\nfalse\n```
```sh\ntest -f matrix.txt -a -n \"$lowest\"\ncargo xtask list\ngit diff --exit-code HEAD\n```
```sh\nf2p solve absent.mtx --bottom 1\ntrue\n```";
    assert_faults(&check(blocks), &["page.md:17: "]);
    assert_faults(&check("```sh\nf2p fetch PARSEC/Na5\n```"), &["Na5"]);
    assert_faults(&check("```sh\ncargo build\n```"), &["only `cargo xtask`"]);
    assert_faults(&check("```sh\nexit 0\n```\n```sh\ntrue\n```"), &["page.md:1: "]);
    assert_faults(&check("```sh norun\ntrue\n```"), &["info string"]);
    assert_faults(&check("```bash\ntrue\n```"), &["info string"]);
}

#[test]
fn an_unknown_flag_in_a_manual_is_found() {
    let text = r#"```sh no_run
f2p --threads 2 solve a.mtx --interval -inf 0 --method f2p -m 9 --tol=1e-9  # --comment
cargo test -p f2p --release && cargo xtask --help
f2p slices plan a.mtx --slices 2 | xargs -n 1 f2p slices walk parts
F2P_SIMD=portable f2p solve a.mtx \
    --bot 1
plan=$(cargo xtask plan demo --outside "$HOME")
f2p count a.mtx -z
```"#;
    let faults = flags::check(&Page::parse(Path::new("page.md"), text));
    assert_faults(&faults, &["slices walk", "no flag --bot", "no flag --outside", "no flag -z"]);
}

#[test]
fn a_broken_link_in_a_manual_is_found() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("other.md"), "# The `--tol` of F₂P\n# Twice\n# Twice").unwrap();
    let text = "\
# Top
[a](#top) [b](other.md#the---tol-of-fp) [c](other.md#twice-1) [d](https://example.org/#x)
[e](#bottom) [f](other.md#top) ![g](absent.png) <img src=\"absent.svg\">";
    let faults = links::check(&Page::parse(&folder.path().join("page.md"), text));
    assert_faults(&faults, &["page.md:3: #bottom", "other.md#top", "absent.png", "absent.svg"]);
}
