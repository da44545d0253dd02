//! Generated matrices against closed forms.

use std::f64::consts::PI;

use f2p_matrices::{Fingerprint, Source};
use sprs::CsMat;

use crate::support::*;

fn generate(text: &str) -> CsMat<f64> {
    let source: Source = text.parse().unwrap();
    assert_eq!(source.to_string().parse::<Source>().unwrap(), source);
    let matrix = loader().load(&source).unwrap().matrix;
    assert_eq!(matrix, matrix.transpose_view().to_csr(), "{text}");
    matrix
}

#[test]
fn laplacians_have_the_sine_eigenvectors() {
    for sides in [&[1usize][..], &[7], &[4, 5], &[3, 1, 2], &[3, 4, 5]] {
        let text: Vec<String> = sides.iter().map(usize::to_string).collect();
        let matrix = generate(&format!("laplace:{}", text.join("x")));
        let points = |mut index: usize| {
            sides.iter().map(move |&side| {
                let coordinate = index % side + 1;
                index /= side;
                (coordinate as f64, PI / (side + 1) as f64)
            })
        };
        for mode in 0..matrix.rows() {
            let value: f64 = points(mode).map(|(k, step)| 2.0 - 2.0 * (k * step).cos()).sum();
            let vector = |at| {
                points(mode)
                    .zip(points(at))
                    .map(|((k, step), (x, _))| (k * x * step).sin())
                    .product::<f64>()
            };
            for (at, row) in matrix.outer_iterator().enumerate() {
                let product: f64 = row.iter().map(|(column, entry)| entry * vector(column)).sum();
                assert!((product - value * vector(at)).abs() < 1e-13);
            }
        }
    }
}

#[test]
fn the_random_diagonal_is_uniform_at_its_density() {
    let matrix = generate("diagonal:1e5,density=1000,seed=3");
    let mut bins = [0; 10];
    for (value, (row, column)) in &matrix {
        assert!(row == column && value.abs() <= 50.0);
        bins[(value / 10.0 + 5.0) as usize] += 1;
    }
    // Four standard deviations of a bin are 380.
    assert!(bins.iter().all(|count| (9620..10380).contains(count)), "{bins:?}");
    assert_ne!(matrix, generate("diagonal:1e5,density=1000,seed=4"));
}

#[test]
fn the_hamiltonian_is_a_high_order_laplacian_plus_lopsided_wells() {
    let row = &dense(&generate("hamiltonian:5,wells=0,order=4,spacing=1"))[2];
    for (entry, exact) in row.iter().zip([1.0 / 24.0, -2.0 / 3.0, 1.25, -2.0 / 3.0, 1.0 / 24.0]) {
        assert!((entry - exact).abs() < 1e-15);
    }
    // At order 12, -cos''/2 is cos/2 to many digits.
    let row = &dense(&generate("hamiltonian:13,wells=0,spacing=0.25"))[6];
    let at_zero: f64 = (-6..).zip(row).map(|(k, entry)| entry * (0.25 * f64::from(k)).cos()).sum();
    assert!((at_zero - 0.5).abs() < 1e-11);

    let wells = &generate("hamiltonian:6x6x6") - &generate("hamiltonian:6x6x6,wells=0");
    assert!(wells.iter().all(|(value, (row, column))| row == column && *value < 0.0));
    // A symmetry of the box would repeat a value of the potential.
    let distinct: std::collections::BTreeSet<i64> =
        wells.data().iter().map(|x| (x * 1e9) as i64).collect();
    assert_eq!(distinct.len(), 216);
}

/// Stored results name these matrices by their text, so the bits may never change.
#[test]
fn generated_bits_are_the_same_everywhere() {
    let hashes = ["laplace:3x4", "diagonal:100", "hamiltonian:7x8x9"]
        .map(|text| Fingerprint::of(&generate(text)).hash);
    assert_eq!(
        hashes,
        [
            "4086b0087ba56b5aeb7495de0c9df7e5",
            "f75ca4b02977538779b029f06bcd0ebc",
            "15c9f8874ee99e8bd4a23390f80e8b37"
        ]
    );
}

#[test]
fn bad_generator_text_is_explained() {
    for (text, cause) in [
        ("laplace:", "whole number"),
        ("laplace:0x3", "whole number"),
        ("laplace:2x2x2x2", "one to three"),
        ("laplace:5,5", "joined by x"),
        ("laplacian:5", "the generators are"),
        ("diagonal:9,sead=1", "density, seed"),
        ("diagonal:9,density=nan", "`density` must be"),
        ("diagonal:9,seed=1,seed=2", "twice"),
        ("hamiltonian:9,order=3", "even"),
        ("laplace:1e9x1e9x1e30", "too large"),
    ] {
        assert_refused(text.parse().and_then(|source| loader().load(&source)), &[cause]);
    }
}
