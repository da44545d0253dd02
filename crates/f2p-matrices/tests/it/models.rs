//! The generators of physical models, against what physics says of them.

use std::f64::consts::{PI, TAU};

use f2p_matrices::{AnyMatrix, Source, num_complex::Complex64};
use sprs::CsMat;

use crate::support::*;

fn hermitian(text: &str) -> CsMat<Complex64> {
    let source: Source = text.parse().unwrap();
    assert_eq!(source.to_string().parse::<Source>().unwrap(), source);
    let matrix = loader().load_any(&source).unwrap().matrix.into_complex();
    assert_eq!(matrix, matrix.transpose_view().to_csr().map(Complex64::conj), "{text}");
    matrix
}

fn real(text: &str) -> CsMat<f64> {
    let AnyMatrix::Real(matrix) = hermitian(text).into() else { panic!("{text} is complex") };
    matrix
}

fn times(matrix: &CsMat<f64>, x: &[f64]) -> Vec<f64> {
    matrix.outer_iterator().map(|row| row.iter().map(|(j, a)| a * x[j]).sum()).collect()
}

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// By the power method on 8 − A.
fn ground_energy(text: &str) -> f64 {
    let matrix = real(text);
    let mut x = Vec::from_iter((0..matrix.rows()).map(|i| ((i * i) as f64).sin()));
    for _ in 0..2000 {
        let (product, norm) = (times(&matrix, &x), dot(&x, &x).sqrt());
        x = x.iter().zip(product).map(|(x, product)| (8.0 * x - product) / norm).collect();
    }
    dot(&x, &times(&matrix, &x)) / dot(&x, &x)
}

#[test]
fn spin_rings_have_their_exact_ground_states() {
    for (text, exact) in [
        ("heisenberg:6", -1.0 - 13f64.sqrt() / 2.0),
        // Majumdar and Ghosh's singlets, and free fermions.
        ("heisenberg:8,next=0.5", -3.0),
        ("heisenberg:6,anisotropy=0", -2.0),
    ] {
        assert!((ground_energy(text) - exact).abs() < 1e-10, "{text}");
    }
    let fields = &real("heisenberg:7,disorder=1") - &real("heisenberg:7");
    assert_eq!(fields.nnz(), 35);
    assert!(fields.iter().all(|(_, (row, column))| row == column));
}

#[test]
fn hubbard_chains_have_their_exact_ground_states() {
    // With no repulsion, each spin fills the lowest standing waves.
    let filled = |sites: u32, electrons: u32| -> f64 {
        (1..=electrons).map(|k| -2.0 * (PI * f64::from(k) / f64::from(sites + 1)).cos()).sum()
    };
    for (text, exact) in [
        ("hubbard:2", 2.0 - 8f64.sqrt()),
        ("hubbard:2,repulsion=-3", -4.0),
        ("hubbard:5,repulsion=0", filled(5, 2) + filled(5, 3)),
        ("hubbard:6,repulsion=0", 2.0 * filled(6, 3)),
        // Exchanging the particles and holes of one spin turns U into −U, and adds U N/2.
        ("hubbard:4", ground_energy("hubbard:4,repulsion=-4") + 8.0),
    ] {
        assert!((ground_energy(text) - exact).abs() < 1e-10, "{text}");
    }
}

#[test]
fn regular_tetrahedra_give_the_seven_point_laplacian() {
    let difference = &real("tetrahedra:5x5x5,jitter=0") - &real("laplace:4x4x4").map(|x| x / 5.0);
    assert!(difference.data().iter().all(|x| x.abs() < 1e-14));
    // The hat function of the middle node has the volume of one cell.
    let volumes = times(&real("tetrahedra:4x4x4,jitter=0,mass=true"), &[1.0; 27]);
    assert!((volumes[13] - 1.0 / 64.0).abs() < 1e-16);
}

#[test]
fn irregular_tetrahedra_approach_the_lowest_mode_of_the_cube_from_above() {
    let excess = |cells: &str| {
        let stiffness = real(&format!("tetrahedra:{cells}"));
        let mass = real(&format!("tetrahedra:{cells},mass=true"));
        let step = 0.5 / stiffness.data().iter().copied().fold(0.0, f64::max);
        let (mut x, mut quotient) = (vec![1.0; mass.rows()], 0.0);
        // Gradient descent on the Rayleigh quotient.
        for _ in 0..1000 {
            let (kx, mx) = (times(&stiffness, &x), times(&mass, &x));
            quotient = dot(&x, &kx) / dot(&x, &mx);
            (0..x.len()).for_each(|i| x[i] -= step * (kx[i] - quotient * mx[i]));
        }
        quotient / (3.0 * PI * PI) - 1.0
    };
    // Linear elements have an error of order h².
    let (coarse, fine) = (excess("6x7x8"), excess("12x14x16"));
    assert!(fine > 0.0 && (3.5..4.5).contains(&(coarse / fine)), "{coarse} {fine}");
    assert_ne!(real("tetrahedra:3x3x3"), real("tetrahedra:3x3x3,seed=2"));
}

#[test]
fn each_square_of_a_lattice_holds_the_flux() {
    assert_eq!(real("lattice:4x3x2"), real("laplace:4x3x2"));
    let matrix = dense(&hermitian("lattice:4x3x2,flux=0.1,disorder=2"));
    for corner in (0..24).filter(|site| site % 4 < 3 && site / 4 % 3 < 2) {
        let path = [0, 1, 5, 4, 0].map(|step| corner + step);
        let turn: Complex64 = path.windows(2).map(|hop| matrix[hop[1]][hop[0]]).product();
        assert!((turn - Complex64::cis(0.1 * TAU)).norm() < 1e-14);
        assert!((matrix[corner][corner].re - 6.0).abs() <= 1.0 && matrix[corner][corner].re != 6.0);
    }
}

#[test]
fn a_network_has_hubs_and_only_the_isolated_nodes_asked_for() {
    let adjacency = real("network:2000,degree=4,groups=2,isolated=7");
    let degrees = times(&adjacency, &vec![1.0; adjacency.rows()]);
    assert_eq!(degrees.iter().filter(|&&degree| degree == 0.0).count(), 7);
    assert!((7000..=8000).contains(&adjacency.nnz()) && degrees.iter().any(|&d| d > 80.0));
    let laplacian = real("network:2000,degree=4,groups=2,isolated=7,laplacian=true");
    let roots = Vec::from_iter(degrees.iter().map(|degree| degree.sqrt()));
    assert!(times(&laplacian, &roots).iter().all(|x| x.abs() < 1e-12));
    assert_eq!(real("network:50,weight=-2"), real("network:50").map(|x| -2.0 * x));
}

#[test]
fn an_elastic_block_has_the_energy_of_a_uniform_strain() {
    // u = x along one axis, on 3 × 2 × 1 cubes.
    let energy = |text: &str, axis: usize| {
        let u = Vec::from_iter((0..54).map(|i| f64::from(i % 3 == axis) * (i / 18 + 1) as f64));
        dot(&u, &times(&real(text), &u))
    };
    // At ν = 1/4 both of Lamé's constants are 0.4.
    for (text, axis, exact) in [
        ("elastic:3x2x1,poisson=0.25", 0, 6.0 * 1.2),
        ("elastic:3x2x1,poisson=0.25", 1, 6.0 * 0.4),
        ("elastic:3x2x1,mass=true", 2, 2.0 * 27.0 / 3.0),
        ("elastic:3x2x1,mass=true,massless=1", 0, 2.0 * 26.0 / 3.0),
        ("elastic:3x2x1,mass=true,points=1", 0, 2.0 * (0.25 + 2.25 + 6.25)),
    ] {
        assert!((energy(text, axis) - exact).abs() < 1e-12, "{text}");
    }
}

#[test]
fn a_cavity_has_the_power_sums_of_its_modes() {
    let (matrix, cells) = (real("cavity:4x3x2"), [4, 3, 2]);
    let mut sums = [0.0; 2];
    for mode in (0..24).map(|number| [number / 6, number / 2 % 3, number % 2]) {
        let part =
            |d: usize| 2.0 - 2.0 * (TAU / 2.0 * f64::from(mode[d]) / f64::from(cells[d])).cos();
        let value: f64 = (0..3).map(part).sum();
        let copies = mode.iter().filter(|&&k| k > 0).count().saturating_sub(1) as f64;
        sums = [sums[0] + copies * value, sums[1] + copies * value * value];
    }
    assert!((matrix.diag().data().iter().sum::<f64>() - sums[0]).abs() < 1e-10);
    assert!((dot(matrix.data(), matrix.data()) - sums[1]).abs() < 1e-10);
}

#[test]
fn bad_models_are_explained() {
    for (text, cause) in [
        ("heisenberg:64", "3 to 32"),
        ("hubbard:1", "2 to 17"),
        ("tetrahedra:4x4x1", "from 2 up"),
        ("tetrahedra:4x4x4,jitter=0.5", "`jitter` must be"),
        ("tetrahedra:1e30x1e30x1e30", "too large"),
        ("network:5,groups=6", "`groups` must be"),
        ("network:9,weight=-1,laplacian=true", "positive `weight`"),
        ("network:1e30", "too large"),
        ("elastic:3x3", "three sizes"),
        ("elastic:1e30x1e30x1e30", "too large"),
        ("cavity:1x5x5", "from 2 up"),
        ("cavity:1e30x1e30x1e30", "too large"),
        ("lattice:3x3,flux=0.1", "complex"),
    ] {
        assert_refused(text.parse().and_then(|source| loader().load(&source)), &[cause]);
    }
}
