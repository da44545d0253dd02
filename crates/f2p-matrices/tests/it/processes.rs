//! What takes a process of its own: the environment, standard input, a rival and a kill.
//!
//! Each test starts itself again as the child, which loads the matrix named in `CHILD_SOURCE`.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Barrier;
use std::time::{Duration, SystemTime};

use f2p_matrices::Loader;
use tempfile::tempdir;

use crate::server::*;
use crate::support::*;

fn acted_as_child() -> bool {
    let source = std::env::var("CHILD_SOURCE");
    source.map(|source| assert_small(Loader::from_env().load(&source.parse().unwrap()))).is_ok()
}

fn child(test: &str, source: &str, mirror: &Server, cache: impl AsRef<Path>) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", &format!("processes::{test}")]).stdout(Stdio::null());
    command
        .env("CHILD_SOURCE", source)
        .env("F2P_MIRROR", &mirror.url)
        .env("F2P_CACHE", cache.as_ref());
    command
}

#[test]
fn two_at_once() {
    if acted_as_child() {
        return;
    }
    // Neither gets its archive until both have asked.
    let both = Barrier::new(2);
    let server = Server::new(move |path, _| match path {
        ARCHIVE_PATH => {
            both.wait();
            Reply::Slow(Duration::from_millis(5))
        }
        _ => Reply::Normal,
    });
    let cache = tempdir().unwrap();
    for mut process in
        [(); 2].map(|()| child("two_at_once", "Small", &server, &cache).spawn().unwrap())
    {
        assert!(process.wait().unwrap().success());
    }
    assert_eq!(files_in(&cache), WARM_CACHE);
    assert_eq!(std::fs::read(cache.path().join(WARM_CACHE[0])).unwrap(), archive());
}

#[test]
fn killed_mid_download() {
    if acted_as_child() {
        return;
    }
    let (server, cache) = (Server::failing(Reply::Stall, 1), tempdir().unwrap());
    let mut process = child("killed_mid_download", "Small", &server, &cache).spawn().unwrap();
    let folder = cache.path().join("collection-v1/MM/Test");
    while files_in(&folder).is_empty() && process.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
    process.kill().unwrap();
    assert!(!process.wait().unwrap().success());
    assert!(!cache.path().join(WARM_CACHE[0]).exists());

    let partial =
        std::fs::File::options().write(true).open(folder.join(&files_in(&folder)[0])).unwrap();
    partial.set_modified(SystemTime::now() - Duration::from_secs(7200)).unwrap();
    drop(partial);
    assert_small(server.loader(&cache).load(&"Small".parse().unwrap()));
    assert_eq!(files_in(&cache), WARM_CACHE);
}

#[test]
fn through_a_proxy() {
    if acted_as_child() {
        return;
    }
    let (mirror, proxy, cache) = (Server::normal(), Server::normal(), tempdir().unwrap());
    let mut command = child("through_a_proxy", "Small", &mirror, &cache);
    command
        .env("http_proxy", &proxy.url)
        .env_remove("HTTP_PROXY")
        .env_remove("no_proxy")
        .env_remove("NO_PROXY");
    assert!(command.status().unwrap().success());
    assert_eq!(
        proxy.requests(),
        [INDEX_PATH, ARCHIVE_PATH].map(|path| format!("{}{path}", mirror.url))
    );
    assert!(mirror.requests().is_empty());
}

#[test]
fn from_standard_input() {
    if acted_as_child() {
        return;
    }
    let (server, cache) = (Server::normal(), tempdir().unwrap());
    let mut process =
        child("from_standard_input", "-", &server, &cache).stdin(Stdio::piped()).spawn().unwrap();
    process.stdin.take().unwrap().write_all(&archive()).unwrap();
    assert!(process.wait().unwrap().success());
}
