//! Seeded damage to a file of every format: the answer is a sound matrix or an error.

use crate::formats::BOEING;
use crate::support::*;

const MUTANTS_A_FILE: usize = 1500;
const SPLICES: [&[u8]; 14] = [
    b"\n",
    b" ",
    b"-",
    b",",
    b"0",
    b"%",
    b"(",
    b"e308",
    b"nan",
    b"4294967296",
    b"18446744073709551615",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\0",
    "é".as_bytes(),
];

fn mutate(original: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..=random.below(3) {
        let at = random.below(bytes.len() + 1);
        let splice = SPLICES[random.below(SPLICES.len())].to_vec();
        let (removed, added) = match random.below(12) {
            0 => (bytes.len(), Vec::new()),
            1 => (random.below(9), Vec::new()),
            2 => (0, bytes[at..].iter().copied().take(random.below(40)).collect()),
            3..=4 => (0, splice),
            5..=7 => (splice.len(), splice),
            8..=9 => (1, vec![random.below(16) as u8]),
            _ => (1, vec![random.below(256) as u8]),
        };
        bytes.splice(at..bytes.len().min(at + removed), added);
    }
    bytes
}

/// Whether the bytes were accepted.
fn check(bytes: &[u8]) -> bool {
    let outcome = std::panic::catch_unwind(|| loader().symmetrize(true).read("mutant", bytes));
    match outcome.unwrap_or_else(|_| panic!("panic on {}", bytes.escape_ascii())) {
        Ok(loaded) => {
            let matrix = loaded.matrix;
            assert!(matrix.iter().all(|(x, (i, j))| x.is_finite() && matrix.get(j, i) == Some(x)));
            true
        }
        Err(error) => {
            let message = error.to_string();
            assert!(
                message.contains("mutant") && !message.contains(char::is_control),
                "{message:?}"
            );
            false
        }
    }
}

fn assert_both_outcomes(name: &str, mut mutant: impl FnMut() -> Vec<u8>) {
    let accepted = (0..MUTANTS_A_FILE).filter(|_| check(&mutant())).count();
    assert!(0 < accepted && accepted < MUTANTS_A_FILE, "{name}: {accepted} accepted");
}

#[test]
fn damaged_files_cause_no_panic() {
    let mut files: Vec<Vec<u8>> = vec![
        SMALL_TEXT.into(),
        SMALL_TEXT.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n".into(),
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n1 2\n2 1\n3 3\n".into(),
        BOEING.into(),
        gzip(SMALL_TEXT),
        tar(&[("S/S_b.mtx", SMALL_TEXT), ("S/S.mtx", SMALL_TEXT)]),
    ];
    for name in ["scipy.rua", "uncompressed.mat", "sparse.mat", "csr.npz"] {
        files.push(std::fs::read(fixture(name)).unwrap());
    }
    let mut random = Random::new(5);
    for (number, file) in files.iter().enumerate() {
        assert_both_outcomes(&format!("file {number}"), || mutate(file, &mut random));
    }
}

/// The members are damaged before they are zipped, so that no checksum shields the parser.
#[test]
fn damaged_npz_members_cause_no_panic() {
    use std::io::{Cursor, Read, Write};
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut random = Random::new(6);
    for name in ["csc.npz", "coords.npz", "dia.npz", "bsr.npz"] {
        let mut original =
            zip::ZipArchive::new(Cursor::new(std::fs::read(fixture(name)).unwrap())).unwrap();
        assert_both_outcomes(name, || {
            let mut file = zip::ZipWriter::new(Cursor::new(Vec::new()));
            let victim = random.below(original.len());
            for number in 0..original.len() {
                let (mut member, mut bytes) = (original.by_index(number).unwrap(), Vec::new());
                member.read_to_end(&mut bytes).unwrap();
                file.start_file(member.name(), stored).unwrap();
                file.write_all(&if number == victim { mutate(&bytes, &mut random) } else { bytes })
                    .unwrap();
            }
            file.finish().unwrap().into_inner()
        });
    }
}
