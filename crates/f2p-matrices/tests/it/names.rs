//! From text to a source, and from a name to a matrix of the index.

use f2p_matrices::{Query, Source};
use tempfile::tempdir;

use crate::server::*;
use crate::support::*;

#[test]
fn a_file_that_exists_wins_over_a_collection_name() {
    let base = tempdir().unwrap();
    let parse = |text| Source::parse_in(text, base.path()).unwrap();
    assert!(matches!(parse("Na5"), Source::Collection(name) if name.group().is_none()));
    assert!(matches!(parse("PARSEC/Na5"), Source::Collection(name) if name.name() == "Na5"));
    std::fs::write(base.path().join("Laplace"), "").unwrap();
    assert!(matches!(parse("Laplace:3X3"), Source::Generated(_)));
    assert_eq!(parse("-"), Source::Stdin);
    std::fs::write(base.path().join("Na5"), "").unwrap();
    for path in ["Na5", "data/k.mtx", "../k", "a/b/c", "C:\\k.mtx", "Na5:A", "Laplace:K"] {
        assert_eq!(parse(path), Source::File(base.path().join(path)));
    }
}

#[test]
fn unusable_names_are_refused_from_the_index() {
    let (server, cache) = (Server::normal(), tempdir().unwrap());
    for (name, cause) in [
        ("twin", "use one of Test/twin, Other/twin"),
        ("Smal", "did you mean Test/Small?"),
        ("Tset/Small", "did you mean Test/Small?"),
        ("nothing_like_it", "f2p search"),
        ("wave", "Other/wave is complex"),
        ("giant", "GB of memory"),
    ] {
        assert_refused(server.loader(&cache).load(&name.parse().unwrap()), &[cause]);
    }
    assert!(!server.requests().iter().any(|path| path.contains("Other")));
}

#[test]
fn an_old_index_is_refreshed_for_a_new_name() {
    let old = "1\ndate\nTest,twin,10,10,28,1,0,0,0,1,1,graph,28\n";
    let server = Server::new(move |path, earlier| match (path, earlier) {
        (INDEX_PATH, 0) => Reply::Body(old.into()),
        _ => Reply::Normal,
    });
    let cache = tempdir().unwrap();
    assert_eq!(server.loader(&cache).search(&Query::default()).unwrap().len(), 1);
    assert_small(server.loader(&cache).load(&"Small".parse().unwrap()));
}

#[test]
fn search_filters_by_name_size_and_symmetry() {
    let (server, cache) = (Server::normal(), tempdir().unwrap());
    let ids = |query: Query| -> Vec<usize> {
        server.loader(&cache).search(&query).unwrap().iter().map(|entry| entry.id).collect()
    };
    assert_eq!(ids(Query::default()), [1, 2, 3, 4, 6]);
    assert_eq!(ids(Query::default().name("TWIN")), [2, 3]);
    assert_eq!(ids(Query::default().name("other/").rows(70..500)), [4]);
    assert_eq!(ids(Query::default().nonzeros(..=900).symmetric(true).real(true)), [1, 2]);
    assert_eq!(ids(Query::default().symmetric(false)), [3]);
    assert_eq!(server.requests(), [INDEX_PATH]);
}
