//! Real files from `../shared`, against SciPy's reading of them (`data/shared_facts.txt`).

use std::path::{Path, PathBuf};

use f2p_matrices::num_complex::Complex64;
use f2p_matrices::{AnyMatrix, Error, Fingerprint, Loader, Query, Source};
use sprs::CsMat;

use crate::server::files_in;
use crate::support::*;

pub fn shared(path: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    assert!(root.is_dir(), "{} is missing", root.display());
    root.join(path)
}

fn facts(source: &Source) -> String {
    let verdict = match loader().load_any(source) {
        Ok(_) => "symmetric",
        Err(Error::NotSymmetric { .. } | Error::NotHermitian { .. }) => "unsymmetric",
        Err(Error::NotSquare { .. }) => "rectangular",
        Err(other) => panic!("{other}"),
    };
    let matrix = loader().inspect_any(source).unwrap().matrix;
    let (kind, length) =
        if matches!(matrix, AnyMatrix::Real(_)) { ("", 3) } else { ("complex-", 4) };
    let matrix = matrix.into_complex();
    let words = matrix.iter().flat_map(|(value, (row, column))| {
        [row as u64, column as u64, value.re.to_bits(), value.im.to_bits()].into_iter().take(length)
    });
    let checksum =
        words.fold(0, |sum, word| (sum * 1_000_003 + u128::from(word)) % ((1 << 61) - 1));
    format!("{kind}{verdict} {} {} {} {checksum}", matrix.rows(), matrix.cols(), matrix.nnz())
}

#[test]
#[ignore = "needs ../shared"]
fn valid_files_give_what_scipy_gives() {
    let table = std::fs::read_to_string(fixture("shared_facts.txt")).unwrap();
    for line in table.lines().skip(1) {
        let (path, expected) = line.split_once(' ').unwrap();
        assert_eq!(facts(&Source::File(shared(path))), expected, "{path}");
    }
    for folder in ["matrices", "matrix-market"] {
        for file in files_in(shared(folder)) {
            let exempt = file.starts_with("invalid/") || file.ends_with(".txt");
            assert!(
                exempt || table.contains(&format!("{folder}/{file} ")),
                "{file} is not checked"
            );
        }
    }
    let [boeing, market] = ["suitesparse/RB/Bai/mhd1280b.tar.gz", "matrices/mhd1280b.mtx"]
        .map(|path| loader().load_any(&Source::File(shared(path))).unwrap().matrix.into_complex());
    assert_eq!(boeing.indices(), market.indices());
    assert!(
        boeing.data().iter().zip(market.data()).all(|(a, b)| (a - b).norm() <= 1e-12 * a.norm())
    );
}

fn real(path: &str) -> Source {
    Source::File(shared("real").join(path))
}

fn eigenvalues(path: &str) -> Vec<f64> {
    let text = std::fs::read_to_string(shared("real").join(path)).unwrap();
    text.split_whitespace().map(|x| x.parse().unwrap()).collect()
}

/// The first two moments of the spectrum are the trace and the square of the Frobenius norm.
#[test]
#[ignore = "needs ../shared"]
fn files_of_other_programs_have_their_known_eigenvalues() {
    let mut cases = vec![
        ("complex/system2.A".to_owned(), "complex/system2.eig"),
        ("matlab/tiny_system_with_x0.mat".into(), "matlab/tiny_system_with_x0.eig"),
        ("matlab/test_basic_v73.mat:sparse_symmetric".into(), "matlab/test_basic_v73.eig"),
    ];
    for file in files_in(shared("real/petsc")).iter().filter(|file| file.contains("-int")) {
        let path = format!("petsc/{file}");
        match &file[..3] {
            "spd" => cases.push((path, "petsc/spd-real.eig")),
            "hpd" => cases.push((path, "petsc/hpd-complex.eig")),
            "ns-" => assert_refused(loader().load_any(&real(&path)), &["not symmetric"]),
            _ => assert_refused(loader().load_any(&real(&path)), &["not Hermitian"]),
        }
    }
    assert_eq!(cases.len(), 12);
    for (file, spectrum) in cases {
        let values = eigenvalues(spectrum);
        let matrix = loader().load_any(&real(&file)).unwrap().matrix.into_complex();
        let found = Fingerprint::of_complex(&matrix);
        let norm = values.iter().map(|x| x * x).sum::<f64>().sqrt();
        let tolerance = norm * if file.ends_with("float32") { 1e-6 } else { 1e-12 };
        assert_eq!(found.n, values.len(), "{file}");
        assert!((found.trace - values.iter().sum::<f64>()).abs() < tolerance, "{file}");
        assert!((found.frobenius - norm).abs() < tolerance, "{file}");
    }
}

/// The eigenvalues of K x = λ M x below `shift` are as many as the negative pivots of K − shift M.
fn count_below(shift: f64, [stiffness, mass]: &[CsMat<Complex64>; 2]) -> usize {
    let mut rows = dense(stiffness);
    mass.iter().for_each(|(value, (row, column))| rows[row][column] -= shift * value);
    let mut count = 0;
    while let Some(last) = rows.pop() {
        let pivot = last[rows.len()].re;
        count += usize::from(pivot < 0.0);
        for (at, row) in rows.iter_mut().enumerate().filter(|(at, _)| last[*at] != 0.0.into()) {
            let factor = last[at].conj() / pivot;
            row[..=at].iter_mut().zip(&last).for_each(|(entry, x)| *entry -= factor * x);
        }
    }
    count
}

#[test]
#[ignore = "needs ../shared"]
fn pairs_of_other_programs_have_their_known_eigenvalues() {
    for (folder, stiffness, mass, spectrum, order) in [
        ("complex", "elsi_H.mtx.gz", "elsi_S.mtx.gz", "elsi", 288),
        ("complex", "sic_H.mtx", "sic_S.mtx", "sic", 104),
        ("maxwell", "S.txt.gz", "M1.txt.gz", "maxwell", 540),
        ("structural", "bcsstk01.mtx", "bcsstm01.mat", "bcsst01", 48),
        ("structural", "bcsstk04.mtx", "bcsstm04.mat", "bcsst04", 132),
        ("structural", "wing.pch.gz:KAAX", "wing.pch.gz:MAAX", "wing", 426),
        ("structural", "swept_plane.pch:KAAX", "swept_plane.pch:MAAX", "swept_plane", 45),
        ("structural", "rotorDiscTestSTIF1.mtx.gz", "rotorDiscTestMASS1.mtx", "rotorDiscTest", 345),
        ("structural", "blockC3D8_STIF1.mtx.gz", "blockC3D8_MASS1.mtx", "blockC3D8", 528),
        ("structural", "blockC3D20R_STIF1.mtx.gz", "blockC3D20R_MASS1.mtx.gz", "blockC3D20R", 513),
        (
            "structural",
            "rotorAnsysStiffnessMatrixSparse.txt",
            "rotorAnsysMassMatrixSparse.txt",
            "rotorAnsys",
            345,
        ),
    ] {
        let [stiffness, mass] = [stiffness, mass].map(|file| real(&format!("{folder}/{file}")));
        let pair = loader().load_pair(&stiffness, &mass).unwrap().map(|loaded| loaded.matrix);
        assert_eq!(pair.each_ref().map(AnyMatrix::shape), [(order, order); 2], "{spectrum}");
        let is_complex = pair.each_ref().map(|matrix| matches!(matrix, AnyMatrix::Complex(_)));
        assert_eq!(is_complex, [spectrum == "sic"; 2], "{spectrum}");

        let pair = pair.map(AnyMatrix::into_complex);
        let values = eigenvalues(&format!("{folder}/{spectrum}.eig"));
        for value in [2, 3].map(|quarter| values[quarter * values.len() / 4]) {
            for shift in [value * (1.0 - 1e-6), value * (1.0 + 1e-6)] {
                let expected = values.partition_point(|&x| x < shift);
                assert_eq!(count_below(shift, &pair), expected, "{spectrum} below {shift}");
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn one_matrix_from_two_writers_reads_alike() {
    let matrix = |name: &str| loader().inspect_any(&real(name)).unwrap().matrix;
    assert_eq!(matrix("complex/system2.A"), matrix("complex/system2.mtx"));
    for name in ["eye", "logical", "complex", "random", "zeros"] {
        let [new, old] =
            ["v73", "v7"].map(|x| matrix(&format!("matlab/sparse_{x}.mat:sparse_{name}")));
        assert_eq!(new, old, "{name}");
    }
    let [stiffness, mass] =
        ["KAAX", "MAAX"].map(|name| real(&format!("structural/wing.pch.gz:{name}")));
    let pair = loader().load_pair(&stiffness, &mass).unwrap().map(|loaded| loaded.matrix);
    assert_eq!(pair, ["K", "M"].map(|name| matrix(&format!("structural/wing.mat:FEM.{name}"))));

    let chunked = loader().inspect(&real("matlab/partial_v73.mat:var1")).unwrap().matrix;
    assert_eq!(chunked.get(0, 1), Some(&0.517_148_311_093_677_9));
    assert!((Fingerprint::of(&chunked).trace - 61.678_633_097_848_59).abs() < 1e-12);
    assert_eq!(matrix("matlab/sparse_v73.mat:sparse_eye"), CsMat::<f64>::eye(20).into());
    for version in ["v73", "v7"] {
        let empty = real(&format!("matlab/sparse_{version}.mat:sparse_empty"));
        assert_refused(loader().inspect(&empty), &["empty (0 x 0)"]);
    }
    let mut expected = [[1., 2., 3., 4., 5.], [2., 0., 0., 0., 0.], [3., 0., 0., 0., 0.]]
        .map(|row| row.map(Complex64::from));
    for (kind, imaginary) in [("", 0.0), ("complex", 1.0)] {
        expected[0][0].im = imaginary;
        let big_endian = matrix(&format!("matlab/testsparse{kind}_4.2c_SOL2.mat"));
        assert_eq!(dense(&big_endian.into_complex()), expected);
    }
    assert_eq!(matrix("maxwell/D0.txt").shape(), (540, 216));
}

#[test]
#[ignore = "needs ../shared"]
fn invalid_files_get_file_and_line() {
    let files = files_in(shared("matrix-market/invalid"));
    assert!(!files.is_empty());
    for file in files {
        let source = Source::File(shared("matrix-market/invalid").join(&file));
        assert_refused(loader().inspect(&source), &[&format!("{file}, line ")]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_mirror_gives_the_papers_matrices() {
    let cache = tempfile::tempdir().unwrap();
    let loader = Loader::new(cache.path()).mirror(shared("suitesparse"));
    let load = |name: &str| loader.load(&name.parse()?);
    for (name, n, nonzeros, trace, frobenius) in [
        ("Na5", 5832, 305_630, 63324.1320098904, 915.082178185668),
        ("Andrews/Andrews", 60000, 760_154, 700154.0, 3093.52905271633),
    ] {
        let found = Fingerprint::of(&load(name).unwrap().matrix);
        assert_eq!((found.n, found.nonzeros), (n, nonzeros));
        assert!(
            (found.trace / trace - 1.0).abs() < 1e-13
                && (found.frobenius / frobenius - 1.0).abs() < 1e-13
        );
    }
    for name in ["1138_bus", "bcsstk17", "Si5H12", "Journals", "Chem97ZtZ", "well1033"] {
        assert!(loader.fetch(&name.parse().unwrap()).unwrap().downloaded);
    }
    assert_refused(load("well1033"), &["well1033 is not square"]);
    assert_refused(load("Na6"), &["PARSEC/Na5"]);
    assert_eq!(loader.search(&Query::default()).unwrap().len(), 2893);
}
