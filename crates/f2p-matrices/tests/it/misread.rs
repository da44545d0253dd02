//! The files of `../shared/misread`, each of which invites a wrong reading.

use std::f64::consts::{PI, SQRT_2};

use f2p_matrices::{Graph, Source};
use sprs::CsMat;

use crate::server::files_in;
use crate::shared::shared;
use crate::support::*;

/// The eigenvalues of a tridiagonal matrix with constant diagonals.
fn band(order: u8, diagonal: f64, beside: f64) -> Vec<f64> {
    let angle = |k: u8| PI * f64::from(k) / f64::from(order + 1);
    (1..=order).map(|k| diagonal + 2.0 * beside * angle(k).cos()).collect()
}

/// The traces of the first n powers determine the n eigenvalues.
fn assert_spectrum(matrix: &CsMat<f64>, values: &[f64], file: &str) {
    assert_eq!(matrix.rows(), values.len(), "{file}");
    let mut power = matrix.clone();
    for exponent in 1..=values.len() as i32 {
        let powers = || values.iter().map(|x| x.powi(exponent));
        let error = power.diag().data().iter().sum::<f64>() - powers().sum::<f64>();
        assert!(error.abs() < 1e-12 * powers().map(f64::abs).sum::<f64>(), "{file}");
        power = &power * matrix;
    }
}

#[test]
#[ignore = "needs ../shared"]
fn each_file_is_read_rightly_or_refused_with_its_cause() {
    let readable = [
        ("edges_with_time.csv konect_with_time.txt konect_bipartite.txt", band(6, 0.0, 1.0)),
        ("edges_leading_zeros.txt", vec![2.0, -2.0, SQRT_2, -SQRT_2, 0.0, 0.0, 0.0]),
        ("metis_double_percent.graph", band(4, 0.0, 1.0)),
        (
            "dmig_slash_comment.fem dmig_hash_comment.fem dmig_after_enddata.bdf \
             dmig_blank_tin.fem dmig_blank_separated.dmig dmig_header_late.bdf \
             dmig_long_preamble.bdf octave_handle.txt",
            band(3, 2.0, -1.0),
        ),
        ("dmig_then_results.pch", vec![2.0]),
        ("octave_append.mat:A octave_append.txt:A", band(3, 20.0, -10.0)),
        ("octave_handle_in_struct.txt:p.K", band(3, 20.0, -10.0)),
        ("octave_handle_in_struct.txt:p.M", vec![1.0; 3]),
        ("petsc_complex_hopping_2.7.dat", band(4, 0.0, 2.7)),
    ];
    let refused = [
        ("dmig_include.bdf", "INCLUDE is not followed"),
        ("dmig_include.inc", "no header card"),
        ("dmig_replication.bdf", "write each card out"),
        ("dmig_bare_continuation.bdf", "start a continuation with"),
        ("dmig_continuations_out_of_order.bdf", "move it there"),
        ("petsc_complex_hopping_2.5.dat", "--petsc-scalar complex"),
        ("dense_blank_corner.csv", "empty cell"),
        ("abaqus_by_element.mtx abaqus_by_element_coordinate.mtx", "element by element"),
        ("abaqus_user_element.mtx", "export the assembled matrix"),
    ];
    let mut unchecked = files_in(shared("misread"));
    let mut load = |name: &str| {
        unchecked.retain(|file| name.split(':').next() != Some(file));
        let is_graph = ["edges", "konect", "metis"].iter().any(|start| name.starts_with(start));
        let source = Source::File(shared("misread").join(name));
        loader().graph(is_graph.then_some(Graph::Adjacency)).load(&source)
    };
    for (names, values) in readable {
        names
            .split(' ')
            .for_each(|name| assert_spectrum(&load(name).unwrap().matrix, &values, name));
    }
    for (names, cause) in refused {
        names.split(' ').for_each(|name| assert_refused(load(name), &[cause]));
    }
    assert_eq!(unchecked, ["README.md", "latex_unicode.toml"]);
}
