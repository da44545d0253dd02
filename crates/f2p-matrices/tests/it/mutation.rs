//! Seeded damage to files of every format: the answer is a sound matrix or an error.

use std::io::{Cursor, Read};

use f2p_matrices::{Graph, Loader, TextFormat};

use crate::complex::market;
use crate::formats::BOEING;
use crate::nastran::DMIG;
use crate::programs::{ABAQUS, OCTAVE, petsc_matrix};
use crate::soundness::{check, with_any_flags};
use crate::support::*;

const MUTANTS_A_FILE: usize = 600;
const SPLICES: [&[u8]; 24] = [
    b"\n",
    b" ",
    b"-",
    b",",
    b"0",
    b"%",
    b"(",
    b")",
    b"\"",
    b"{",
    b"#",
    b";",
    b"\t",
    b"*",
    b"j",
    b"1",
    b"\xff\xff\xff\xff\xff\xff\xff\xff",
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

/// Reads mutants of each file, which must give both outcomes.
fn fuzz_with(loader: Loader, files: &[Vec<u8>], damage: fn(&[u8], &mut Random) -> Vec<u8>) {
    let loader = loader.symmetrize(true);
    let mut random = Random::new(5);
    let (mut accepted, mut refused) = (vec![0; files.len()], vec![0; files.len()]);
    // The last mutant that was accepted is damaged further now and then, which reaches deeper.
    let mut survivors = files.to_vec();
    for _ in 0..MUTANTS_A_FILE {
        for (at, file) in files.iter().enumerate() {
            let mutant =
                damage(if random.below(4) == 0 { &survivors[at] } else { file }, &mut random);
            if random.below(4) == 0 {
                check(&with_any_flags(loader.clone(), |bound| random.below(bound)), &mutant);
            } else if check(&loader, &mutant) {
                accepted[at] += 1;
                survivors[at] = if random.below(50) == 0 { file.clone() } else { mutant };
            } else {
                refused[at] += 1;
            }
        }
    }
    assert!(!accepted.contains(&0) && !refused.contains(&0), "{accepted:?} and {refused:?}");
}

/// The files are these fixtures and these texts.
fn fuzz(loader: Loader, fixtures: &str, texts: &[&str]) {
    let texts = texts.iter().map(|text| text.as_bytes().to_vec());
    fuzz_with(loader, &[files(fixtures), texts.collect()].concat(), mutate);
}

fn files(fixtures: &str) -> Vec<Vec<u8>> {
    fixtures.split_whitespace().map(|name| std::fs::read(fixture(name)).unwrap()).collect()
}

#[test]
fn matrix_market() {
    let mut texts = [
        SMALL_TEXT.into(),
        "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n".into(),
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n1 2\n2 1\n3 3\n".into(),
        market("coordinate hermitian", "2 2 3", "1 1 2 0\n2 1 1 3\n1 2 1 -3\n"),
        market("array general", "2 2", "1 0\n2 3\n2 -3\n4 0\n"),
    ]
    .map(String::into_bytes)
    .to_vec();
    texts.push(SMALL_TEXT.encode_utf16().flat_map(u16::to_le_bytes).collect());
    fuzz_with(loader(), &texts, mutate);
}

#[test]
fn boeing() {
    let complex =
        "t\n3 1 1 1\nCHA 2 2 2 0\n(3I2) (2(I2)) (2(1X,2F4.1))\n 1 3 3\n 1 2\n  2.0 0.0  1.0 3.0\n";
    fuzz(loader(), "scipy.rua saved/boeing-nested-group.rsa", &[BOEING, complex]);
}

#[test]
fn matlab_4() {
    fuzz(loader(), "v4.mat saved/octave-v4-dense.mat", &[]);
}

#[test]
fn matlab_5() {
    fuzz(loader(), "uncompressed.mat complex.mat dense.mat hermitian-alone.mat", &[]);
}

#[test]
fn matlab_73() {
    // With the other variables disguised, a dense one or a struct's field is the only matrix.
    let dense = patched(files("v73.mat").remove(0), b"MATLAB_sparse", b"MATLAB_hidden");
    let alone = [b"struct", b"double"].map(|class| patched(dense.clone(), class, b"object"));
    fuzz_with(loader(), &[files("v73-alone.mat"), alone.to_vec()].concat(), mutate);
}

#[test]
fn npy() {
    fuzz(loader(), "hermitian.npy saved/dense-fortran.npy", &[]);
}

/// A member is damaged before it is zipped, so that no checksum shields the parser.
#[test]
fn npz() {
    let names = "csc.npz coords.npz dia.npz bsr.npz hermitian.npz plain_numpy.npz";
    fuzz_with(loader(), &files(names), |file, random| {
        let mut archive = zip::ZipArchive::new(Cursor::new(file)).unwrap();
        let mut members = Vec::new();
        for number in 0..archive.len() {
            let (mut member, mut bytes) = (archive.by_index(number).unwrap(), Vec::new());
            member.read_to_end(&mut bytes).unwrap();
            members.push((member.name().to_owned(), bytes));
        }
        let victim = &mut members[random.below(archive.len())].1;
        *victim = mutate(victim, random);
        zip(&members.iter().map(|(name, bytes)| (&name[..], &bytes[..])).collect::<Vec<_>>())
    });
}

#[test]
fn petsc() {
    let double = petsc_matrix(&SMALL, 4, |x| x.to_be_bytes().to_vec());
    let complex = petsc_matrix(&SMALL, 8, |x| [x, x].map(f64::to_be_bytes).concat());
    fuzz_with(loader(), &[double, complex], mutate);
}

#[test]
fn octave() {
    let complex = "# name: A\n# type: complex diagonal matrix\n# rows: 2\n# columns: 2\n(1,2)\n3\n";
    fuzz(loader(), "saved/octave-text-sparse.mat", &[OCTAVE, complex]);
}

#[test]
fn nastran() {
    let polar = "DMIG,H,0,1,4,,1\nDMIG,H,1,1,,2,1,2.,90.\n,1,1,3.,0.\n";
    fuzz(loader(), "", &[&DMIG.replace("MAAX\t0\t6", "MAAX\t0\t9"), polar]);
}

#[test]
fn triplets() {
    let names =
        "saved/triplets-pandas-index.csv saved/triplets-decimal-comma.csv saved/calculix.sti";
    let texts = [
        "3 3 2\n1 1 2 0\n3 1 1 -1\n",
        "4 4 3\n0 0 (1+2j)\n1 0 2\n3 3 1\n",
        "Title\nIm(H),Col,Row,Re(H),Note\n0,0,0,2.5,first\n3,0,1,1,\n",
        "row col value (N/m)\n1 1 2.5\n2 1 -1\n",
    ];
    fuzz(loader(), names, &texts);
}

#[test]
fn dense_rows() {
    let texts = ["\"a\" \"b\"\n\"a\" 1.5 2\n\"b\" 2 1\n", "0,1,2\n2.5,1,0\n1,1+2i,0\n0,0,15\n"];
    fuzz(loader(), "saved/dense-pandas.csv", &texts);
}

#[test]
fn abaqus() {
    fuzz(loader(), "", &[ABAQUS]);
}

#[test]
fn edges() {
    let names = "saved/edges-snap.txt saved/edges-networkx-default.edgelist";
    fuzz(loader().graph(Graph::Normalized), names, &["from,to,weight\n\"a, b\",c,2\nc,d,1e3\n"]);
}

#[test]
fn metis() {
    let graph = loader().graph(Graph::Laplacian).format(TextFormat::Metis);
    fuzz(graph, "saved/metis-path.graph", &["3 2 11 2\n7 7 2 1\n7 7 1 1 3 3\n7 7 2 3\n"]);
}

#[test]
fn packed_files() {
    let members = [("S/S_b.mtx", SMALL_TEXT), ("S/S.mtx", SMALL_TEXT)];
    let packed = vec![gzip(SMALL_TEXT), tar(&members), zip(&[("k.mtx", SMALL_TEXT.as_bytes())])];
    fuzz_with(
        loader(),
        &[packed, files("csr.npz saved/K.mtx.xz saved/K.mtx.zst")].concat(),
        mutate,
    );
}
