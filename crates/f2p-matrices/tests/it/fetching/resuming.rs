//! Continuing a download that broke off.

use tempfile::tempdir;

use crate::server::*;
use crate::support::*;

const TAG: &str = "ETag: \"first\"";
const MODIFIED: &str = "Last-Modified: Sun, 06 Nov 1994 08:49:37 GMT";

/// Gives these replies to the requests for the archive in turn, and then the last one again.
fn in_turn(replies: Vec<Reply>) -> Server {
    Server::new(move |path, earlier| match path {
        ARCHIVE_PATH => replies[earlier.min(replies.len() - 1)].clone(),
        _ => Reply::Normal,
    })
}

fn cut(validator: &'static str, after: usize) -> Reply {
    Reply::Ranges(Ranges::new(validator, after))
}

#[test]
fn a_download_resumes_as_often_as_it_gets_further() {
    let starts: Vec<usize> = (0..archive().len()).step_by(25).collect();
    assert!(starts.len() > 4);
    for validator in [TAG, MODIFIED, "ETag: W/\"weak\"", ""] {
        let (target, cache) = (in_turn(vec![cut(validator, 25)]), tempdir().unwrap());
        let front = Server::failing(Reply::Redirect(target.url.clone()), usize::MAX);
        assert_fetches(&front, &cache, &archive());
        assert_eq!(target.starts(), starts, "{validator}");
        let strong = validator.split_once(": ").map(|pair| pair.1).filter(|v| !v.starts_with("W/"));
        assert_eq!(target.archive_requests()[1].header("if-range"), strong);
    }
}

#[test]
fn a_range_need_not_repeat_the_date_that_it_has_matched() {
    let server =
        in_turn(vec![Reply::Ranges(Ranges { is_terse: true, ..Ranges::new(MODIFIED, 25) })]);
    assert_fetches(&server, &tempdir().unwrap(), &archive());
    assert_eq!(server.starts(), (0..archive().len()).step_by(25).collect::<Vec<_>>());
    let requests = server.archive_requests();
    assert!(requests[1..].iter().all(|request| request.header("if-range").is_some()));
    assert!(requests.iter().all(|request| request.header("accept-encoding") == Some("identity")));
}

#[test]
fn a_range_is_joined_only_where_it_fits() {
    let whole = || Ranges::new(TAG, usize::MAX);
    let spoiled = Ranges { content: archive().iter().map(|byte| !byte).collect(), ..whole() };
    for (replies, starts) in [
        (vec![Reply::Normal], vec![0, 60]),
        (vec![Reply::Ranges(Ranges { shift: -9, ..whole() })], vec![0, 60]),
        (vec![Reply::Ranges(Ranges { shift: 9, ..whole() })], vec![0, 60, 0]),
        (vec![Reply::Ranges(Ranges { longest: 9, ..whole() }), cut(TAG, 999)], vec![0, 60, 69]),
        (vec![Reply::Status(416), Reply::Normal], vec![0, 60, 0]),
        (vec![Reply::Status(503), cut(TAG, 999)], vec![0, 60, 60]),
        (vec![Reply::Ranges(spoiled), cut(TAG, 999)], vec![0, 60, 0]),
    ] {
        let server = in_turn([vec![cut(TAG, 60)], replies].concat());
        assert_fetches(&server, &tempdir().unwrap(), &archive());
        assert_eq!(server.starts(), starts);
    }
}

#[test]
fn a_later_run_resumes_unless_the_file_has_changed() {
    let repacked = gzip(tar(&[("Small/README", "new"), ("Small/Small.mtx", SMALL_TEXT)]));
    let changed = Ranges { content: repacked, ..Ranges::new("ETag: \"second\"", usize::MAX) };
    for (later, starts) in [(Ranges::new(TAG, usize::MAX), vec![60]), (changed, vec![60, 0])] {
        let (broken, cache) = (in_turn(vec![cut(TAG, 60), cut(TAG, 0)]), tempdir().unwrap());
        assert_refused(small(&broken.loader(&cache)), &["was cut", "tried 4 times"]);
        assert!(!cache.path().join(WARM_CACHE[0]).exists());

        let mended = in_turn(vec![Reply::Ranges(later.clone())]);
        assert_fetches(&mended, &cache, &later.content);
        assert_eq!(mended.starts(), starts);
    }
}

#[test]
fn a_part_that_is_the_whole_file_is_not_fetched_again() {
    let (broken, cache) = (in_turn(vec![cut(TAG, 60), Reply::Status(404)]), tempdir().unwrap());
    assert_refused(small(&broken.loader(&cache)), &["404"]);
    // As if the run had been killed while it checked the file.
    std::fs::write(cache.path().join(&files_in(&cache)[0]), archive()).unwrap();
    let mended = in_turn(vec![cut(TAG, usize::MAX)]);
    assert_fetches(&mended, &cache, &archive());
    assert_eq!(mended.starts(), [archive().len()]);
}

#[test]
fn a_host_that_goes_away_in_the_middle_is_tried_again() {
    let gone = Reply::Redirect(unreachable_url());
    let server = in_turn(vec![cut(TAG, 60), gone, cut(TAG, usize::MAX)]);
    assert_fetches(&server, &tempdir().unwrap(), &archive());
    assert_eq!(server.starts(), [0, 60, 60]);
}
