//! Files that promise too much or never end.

use std::io::{self, Read, Write};

use f2p_matrices::{Graph, TextFormat};

use crate::support::*;

const BANNER: &str = "%%MatrixMarket matrix coordinate real general\n";

#[test]
fn absurd_sizes_are_refused_from_the_header() {
    for sizes in [
        "1000000 1000000 1000000000000",
        "1000000000000 1000000000000 1",
        "1000000000 1000000000 1",
        "3 3 200000000",
        "3 3 1e30",
    ] {
        assert_refused(
            read(format!("{BANNER}{sizes}\n1 1 1\n")),
            &["too large", "line 2", "limit"],
        );
    }
    assert_refused(
        read("%%MatrixMarket matrix array real general\n1000000 1000000\n1\n"),
        &["limit"],
    );
    assert_refused(read("t\n1 1 1 1\nrsa 9 9 1000000000000 0\n(1I2) (1I2) (1E9.1)\n"), &["limit"]);
    assert_refused(read(format!("{BANNER}1000000 1000000 99000000000\n")), &["GB of memory"]);
    let array = b"\x93NUMPY\x01\0\x29\0{'descr':'<f8','shape':(1000000,1000000)}";
    let octave = "# name: A\n# type: matrix\n# rows: 1000000\n# columns: 1000000\n";
    for file in
        [&array[..], octave.as_bytes(), b"1 1 1.5\n1900000000 1 1.5\n", b"1 1 1.5\n1e12 1 1.5\n"]
    {
        assert_refused(read(file), &["too large", "limit"]);
    }
    let metis = loader().format(TextFormat::Metis).graph(Graph::Adjacency);
    assert_refused(metis.read("a", &b"1900000000 1\n2\n1\n"[..]), &["too large", "limit"]);
}

#[test]
fn an_npz_member_that_promises_too_much_is_refused() {
    let mut original =
        zip::ZipArchive::new(std::fs::File::open(fixture("csr.npz")).unwrap()).unwrap();
    let mut file = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
    for name in ["format.npy", "shape.npy"] {
        file.raw_copy_file(original.by_name(name).unwrap()).unwrap();
    }
    file.start_file("data.npy", zip::write::SimpleFileOptions::default()).unwrap();
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (1000000000000,), }";
    file.write_all(&[b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes()].concat())
        .unwrap();
    assert_refused(read(file.finish().unwrap().into_inner()), &["1000000000000 entries", "limit"]);
}

#[test]
fn an_hdf5_array_cannot_be_far_larger_than_its_file() {
    let sides = |side: u64| [side; 4].map(u64::to_le_bytes).concat();
    let file = patched(std::fs::read(fixture("v73.mat")).unwrap(), &sides(3), &sides(3000));
    let folder = Folder::new();
    folder.write("a.mat", file);
    assert_refused(loader().load_any(&folder.source("a.mat:D")), &["144000000 bytes", "limit"]);
}

/// Each of these would take minutes if a few bytes could ask for the same work again and again.
#[test]
fn short_files_cause_little_work() {
    let discarded = "0(65535(16I1))".repeat(50_000);
    let boeing = format!("t\n1 1 1 1\nrsa 1 1 1 0\n({discarded}1I2) (1I2) (1E9.1)\n");
    assert_refused(read(boeing), &["Fortran formats"]);

    let vast =
        "# name: Problem.A\n# type: sparse matrix\n# nnz: 0\n# rows: 1000000\n# columns: 1\n";
    assert_refused(read(vast.repeat(2000)), &["not square"]);

    let wide = format!("row,col,value{}\n{}", ",x1".repeat(300_000), "1,1,1.5\n".repeat(100_000));
    assert_eq!(read(wide).unwrap().matrix.data(), [150_000.0]);
}

/// The same bytes again and again.
struct Endless(io::Cursor<Vec<u8>>);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.position() == self.0.get_ref().len() as u64 {
            self.0.set_position(0);
        }
        self.0.read(buffer)
    }
}

#[test]
fn archives_that_unpack_without_end_are_refused() {
    let text = |rest: &str| format!("{BANNER}{rest}").into_bytes();
    let member = |name| tar_header(name, 1 << 40).as_bytes().to_vec();
    let comment = format!("%{:200}\n", "");
    for (start, filler, cause) in [
        (Vec::new(), "\0", "does not start"),
        (text(""), comment.as_str(), "limit"),
        (text("3 3 1\n"), comment.as_str(), "limit"),
        (text("3 3 1\n"), "1", "limit"),
        (text("3 3 1\n"), "1 1 1\n", "too many entries"),
        (Vec::new(), "1 1 1.5\n", "limit"),
        (Vec::new(), "1 0 0 0 0 0\n", "not square"),
        (
            Vec::new(),
            "# a comment that goes on and on and on and on and on and on and on\n",
            "limit",
        ),
        (b"# name: s\n# type: string\n".to_vec(), comment.as_str(), "limit"),
        (b"DMIG,K,0,6,2\n".to_vec(), comment.replace('%', "$").as_str(), "limit"),
        (b"\x93NUMPY\x02\0\xff\xff\xff\xff".to_vec(), "\0", "header"),
        (b"\0\x12\x7b\x50".to_vec(), "\0", "limit"),
        (member("S/notes.txt"), "\0", "limit"),
        ([member("S/S.mtx"), text("3 3 1\n")].concat(), " ", "limit"),
        (tar(&[("S/S.mtx", SMALL_TEXT)]), "\0", "limit"),
    ] {
        let (start, filler) = (gzip(start), gzip(filler.repeat((1 << 20) / filler.len())));
        let stream = start.as_slice().chain(Endless(io::Cursor::new(filler)));
        assert_refused(loader().read("endless.gz", stream), &[cause]);
    }
    let nested = (0..9).fold(SMALL_TEXT.as_bytes().to_vec(), |bytes, _| gzip(bytes));
    assert_refused(read(nested), &["layers"]);
}
