//! A libFuzzer target for each parser. `F2P_FUZZ_TARGET` names the one to run; without it they are
//! listed. All share their seeds, and each keeps to the inputs that look like its format.

#![no_main]

#[path = "../../tests/it/soundness.rs"]
mod soundness;

use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use f2p_matrices::{Generator, Graph, Loader, Query, Source, TextFormat, npy};
use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target, fuzzer_mutate};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

/// The name, the signs of which an input must have one, and what to do with it.
type Target = (&'static str, &'static [&'static [u8]], fn(&[u8]));

const TARGETS: &[Target] = &[
    ("market", &[b"%%Matrix"], read),
    ("boeing", &[b"\nRSA", b"\nRUA", b"\nCHA", b"\nPSA"], read),
    ("octave", &[b"# name: "], read),
    ("nastran", &[b"DMIG"], read),
    ("table", &[b"\n0", b"\n1", b"\n-"], read),
    ("edges", &[b"% bip", b"target", b"{'weight", b"# From", b"\n1 2"], read_graph),
    ("metis", &[b"\n2\n", b"\n2 1"], read_metis),
    ("matlab4", &[b"\0\0\0\0\x02\0\0\0A\0", b"\0\0\0\0\x02\0\0\0K\0"], read),
    ("matlab5", &[b"\0\x01IM"], read),
    ("matlab73", &[b"\0\x02IM"], read),
    ("petsc", &[b"\0\x12\x7b\x50"], read),
    ("npy", &[b"\x93NUMPY"], read_array),
    ("npz", &[b".npyPK"], read),
    ("packed", &[b"ustar", b".mtxPK", b"\x1f\x8b\x08", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"], read),
    ("index", &[b" 00:00:00"], read_index),
    ("source", &[b"seed=", b"Group/"], parse_source),
];

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let wanted = std::env::var("F2P_FUZZ_TARGET").unwrap_or_default();
    TARGETS.iter().find(|target| target.0 == wanted).unwrap_or_else(|| {
        TARGETS.iter().for_each(|target| println!("{}", target.0));
        std::process::exit(i32::from(!wanted.is_empty()))
    })
});

fuzz_target!(init: LazyLock::force(&TARGET), |bytes: &[u8]| -> Corpus {
    let (_, signs, run) = *TARGET;
    if !signs.iter().any(|sign| memchr::memmem::find(bytes, sign).is_some()) {
        return Corpus::Reject;
    }
    run(bytes);
    Corpus::Keep
});

// A member of a zip archive is changed before it is packed, so that no checksum shields its parser.
fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
    let repacked = (seed % 8 > 0).then(|| with_changed_member(&bytes[..size], seed as usize / 8));
    match repacked.flatten().filter(|archive| archive.len() <= most) {
        Some(archive) => {
            bytes[..archive.len()].copy_from_slice(&archive);
            archive.len()
        }
        None => fuzzer_mutate(bytes, size, most),
    }
});

fn with_changed_member(bytes: &[u8], choice: usize) -> Option<Vec<u8>> {
    const MEMBER_BYTES: usize = 4096;
    let mut old = ZipArchive::new(Cursor::new(bytes.starts_with(b"PK").then_some(bytes)?)).ok()?;
    let (mut new, count) = (ZipWriter::new(Cursor::new(Vec::new())), old.len());
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for number in 0..count {
        let (member, mut content) = (old.by_index(number).ok()?, Vec::new());
        new.start_file(member.name(), stored).ok()?;
        let mut size = member.take(MEMBER_BYTES as u64).read_to_end(&mut content).ok()?;
        if number == choice % count {
            content.resize(MEMBER_BYTES, 0);
            size = fuzzer_mutate(&mut content, size, MEMBER_BYTES);
        }
        new.write_all(&content[..size]).ok()?;
    }
    Some(new.finish().ok()?.into_inner())
}

fn loader() -> Loader {
    Loader::new("no-such-cache").offline(true).symmetrize(true)
}

/// The second reading has flags that depend on the length alone, which the fuzzer can steer.
fn read(bytes: &[u8]) {
    let mut state = bytes.len().wrapping_mul(0x9e37_79b9);
    let below = |bound: usize| {
        let digit = state % bound;
        state /= bound;
        digit
    };
    soundness::check(&loader(), bytes);
    soundness::check(&soundness::with_any_flags(loader(), below), bytes);
}

fn read_graph(bytes: &[u8]) {
    soundness::check(&loader().graph(Graph::Normalized), bytes);
}

fn read_metis(bytes: &[u8]) {
    soundness::check(&loader().graph(Graph::Laplacian).format(TextFormat::Metis), bytes);
}

fn read_array(bytes: &[u8]) {
    read(bytes);
    if let Ok(array) = npy::read::<f64>("mutant", bytes) {
        let (rows, columns) = array.shape();
        assert!(rows.min(columns) == 0 || array.get(rows - 1, columns - 1).is_some());
    }
}

/// The index is read only from a mirror.
fn read_index(bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("files")).unwrap();
    std::fs::write(folder.path().join("files/ssstats.csv"), bytes).unwrap();
    let loader = Loader::new(folder.path().join("cache")).mirror(folder.path()).offline(true);
    drop(loader.search(&Query::default()));
}

fn parse_source(bytes: &[u8]) {
    if let Ok(Source::Generated(generator)) = String::from_utf8_lossy(bytes).parse() {
        let shown = generator.to_string();
        assert_eq!(shown.parse::<Generator>().unwrap().to_string(), shown);
    }
}
