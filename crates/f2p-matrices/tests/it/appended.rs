//! Files with more in them than one matrix of each name.

use crate::programs::petsc_matrix;
use crate::support::*;

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn doubles(order: u32, x: f64) -> Vec<u8> {
    (0..order * order).flat_map(|_| x.to_le_bytes()).collect()
}

/// Each of these is a square array of x, with a name of one letter.
fn octave(name: u8, order: u32, x: f64) -> Vec<u8> {
    let sizes = format!("# rows: {order}\n# columns: {order}\n");
    let values = format!("{x}\n").repeat((order * order) as usize);
    format!("# name: {}\n# type: matrix\n{sizes}{values}", char::from(name)).into()
}

fn matlab_4(name: u8, order: u32, x: f64) -> Vec<u8> {
    [words(&[0, order, order, 0, 2]), vec![name, 0], doubles(order, x)].concat()
}

fn matlab_5(name: u8, order: u32, x: f64) -> Vec<u8> {
    let bytes = 8 * order * order;
    let description = [6, 8, 6, 0, 5, 8, order, order, 0x1_0001, name.into(), 9, bytes];
    [words(&[14, 48 + bytes]), words(&description), doubles(order, x)].concat()
}

#[test]
fn the_last_variable_of_a_name_counts() {
    let banner = format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file");
    let savers = [octave, matlab_4, matlab_5];
    let folder = Folder::new();
    for (start, save) in ["", "", &banner].into_iter().zip(savers) {
        let open = |saved: &[(u8, u32, f64)], name: &str| {
            let variables = saved.iter().flat_map(|&(name, order, x)| save(name, order, x));
            folder.write("a", start.bytes().chain(variables).collect::<Vec<u8>>());
            loader().load(&folder.source(name))
        };
        for name in ["a", "a:K"] {
            let loaded = open(&[(b'K', 3, 1.0), (b'n', 1, 2.0), (b'K', 2, 7.0)], name).unwrap();
            assert_eq!(loaded.matrix.data(), [7.0; 4]);
            assert_noted(&loaded.notes, "has K more than once");
        }
        let replaced = open(&[(b'K', 2, 1.0), (b'M', 2, 5.0), (b'K', 1, 7.0)], "a");
        assert_eq!(replaced.unwrap().matrix.data(), [5.0; 4]);
    }
}

#[test]
fn a_name_that_fits_two_members_of_an_archive_is_refused() {
    let other = "%%MatrixMarket matrix array real general\n1 1\n7\n";
    let folder = Folder::new();
    let open = |[first, second]: [&str; 2], name: &str| {
        folder.write("a", tar(&[(first, other), (second, SMALL_TEXT)]));
        loader().load(&folder.source(name))
    };
    assert_refused(open(["old/K.mtx", "new/K.mtx"], "a:K"), &["(old/K.mtx, new/K.mtx)"]);
    assert_refused(open(["K/K.mtx", "M/M.mtx"], "a"), &["several matrices"]);
    for name in ["a", "a:K", "a:K.mtx"] {
        assert_refused(open(["K.mtx", "K.mtx"], name), &["K.mtx more than once", "unpack"]);
    }
    assert_small(open(["old/K.mtx", "K.mtx"], "a:K.mtx"));
    assert_eq!(open(["K.mtx", "old/K.mtx"], "a:K.mtx").unwrap().matrix.data(), [7.0]);
}

#[test]
fn numbers_beyond_the_declared_ones_are_not_dropped() {
    let sparse = "# name: K\n# type: sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n1 1 5\n";
    assert_refused(read(format!("{sparse}\n2 2 6\n")), &["line 8", "more entries"]);
    assert_refused(read([octave(b'K', 2, 1.0), b"1 1\n".into()].concat()), &["more entries"]);

    let boeing = "t\n3 1 1 1\nRSA 1 1 1 0\n(2I2) (1I2) (1F4.1)\n 1 2\n 1\n 2.5\n";
    assert_eq!(read(format!("{boeing}-- end\n")).unwrap().matrix.data(), [2.5]);
    for text in [format!("{boeing}-1.5\n"), boeing.replace("RSA", "PSA"), boeing.repeat(2)] {
        assert_refused(read(text), &["more numbers than the header declares"]);
    }

    let array = std::fs::read(fixture("saved/dense-c.npy")).unwrap();
    assert_noted(&read(array.repeat(2)).unwrap().notes, "the first of several arrays");
    assert_refused(read(patched(array, b"(12, 12)", b"( 1,  1)")), &["longer than its header"]);

    let petsc = petsc_matrix(&SMALL, 4, |x| x.to_be_bytes().to_vec());
    let bag = [1_211_219u32, 0].map(u32::to_be_bytes).concat();
    let loaded = assert_small(read([&petsc[..], &bag, &petsc].concat()));
    assert_noted(&loaded.notes, "may hold another matrix");
}
