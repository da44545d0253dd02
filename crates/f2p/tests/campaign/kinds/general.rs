//! Pencils whose second matrix is singular or indefinite.

use super::definite::{definite_pencil, penalty, rigid_modes};
use crate::oracle::{self, Eigenvalue};
use crate::pencil::{Pencil, Symmetric};
use crate::random::Random;
use crate::sample::{Generator, Mass, Sample};
use crate::structures::Graph;

/// From B x = μ A x, for a positive definite A and a B of this rank.
pub fn by_inversion(
    matrix: Symmetric,
    second: Symmetric,
    rank: usize,
    mass: Mass,
) -> Option<Sample> {
    let mut inverted = oracle::eigenvalues(&Pencil::new(second.clone(), matrix.clone()))?;
    inverted.sort_by(|x, y| y.rounded().abs().total_cmp(&x.rounded().abs()));
    let finite = inverted[..rank].iter().map(Eigenvalue::reciprocal).collect();
    Some(Sample { mass, ..Sample::new(Pencil::new(matrix, second), finite) })
}

/// Massless rotations or boundary rows, which may also be held by a penalty.
pub fn massless_rows(random: &mut Random, n: usize) -> Option<Sample> {
    let (graph, massless) = (Graph::random(random, n), random.subset(n, n - 1));
    let weight = |i: usize| f64::from(!massless.contains(&i));
    let mass = graph.mass(random).map(|i, j, x| (i, j, weight(i) * x * weight(j)));
    let mut matrix = graph.stiffness(random);
    if random.chance(0.2) {
        massless.iter().for_each(|&i| matrix.set(i, i, 1e30));
    }
    by_inversion(matrix, mass, n - massless.len(), Mass::Semidefinite)
}

/// A sum of fewer than n independent terms g gᵀ, each on two unknowns, and its rank. With whole
/// numbers in g it is exactly singular.
fn mass_of_low_rank(random: &mut Random, n: usize) -> (Symmetric, usize) {
    let mut mass = Symmetric::zero(n);
    let rows = Vec::from_iter((1..n).filter(|&i| i == 1 || random.chance(0.8)));
    for &i in &rows {
        let (j, weight) = (random.index(i), f64::from(random.integer(1..=4)));
        mass.add_element((i, j), weight, random.sign() * weight);
    }
    (mass, rows.len())
}

/// The mass has a null space along no axis.
pub fn mass_null_space(random: &mut Random, n: usize) -> Option<Sample> {
    let (mass, rank) = mass_of_low_rank(random, n);
    by_inversion(Graph::random(random, n).stiffness(random), mass, rank, Mass::Semidefinite)
}

/// A singular mass that was printed with ten digits, and so may be slightly indefinite.
pub fn printed_mass(random: &mut Random, n: usize) -> Option<Sample> {
    let (mass, rank) = mass_of_low_rank(random, n);
    let units = Vec::from_iter((0..n).map(|_| random.uniform(0.5, 2.0)));
    let printed = |x: f64| format!("{x:.9e}").parse().unwrap();
    let mass = mass.map(|i, j, x| (i, j, printed(units[i] * x * units[j])));
    let mut matrix = Graph::random(random, n).laplacian(random);
    (0..n).for_each(|i| matrix.add(i, i, 1.0));
    by_inversion(matrix, mass, rank, Mass::NearlySemidefinite)
}

/// Each multiplier fixes an unknown, or ties it to another. The truth comes from the problem with
/// those unknowns eliminated, whose entries are exact sums because they have few bits.
pub fn multipliers(random: &mut Random, n: usize) -> Option<Sample> {
    let graph = Graph::random(random, n);
    let stiffness = random.pick(&[Graph::laplacian, Graph::stiffness])(&graph, random);
    let [mut matrix, mut mass] = [stiffness, graph.mass(random)]
        .map(|a| a.map(|i, j, x| (i, j, (x * 65536.0).round() / 65536.0)));
    let free = n - random.size(1, n / 2);
    let mut images = Vec::from_iter((0..free).map(Some));
    images.extend((free..n).map(|_| random.chance(0.5).then(|| random.index(free))));
    let reduce = |a: &Symmetric| {
        let mut reduced = Symmetric::zero(free);
        let entries = a.entries().filter_map(|(i, j, x)| Some((images[i]?, images[j]?, x)));
        entries.filter(|(i, j, _)| i >= j).for_each(|(i, j, x)| reduced.add(i, j, x));
        reduced
    };
    let mut spectrum = oracle::eigenvalues(&Pencil::new(reduce(&matrix), reduce(&mass)))?;
    // The full problem's scale also has the constraints' forces, and the terms that a tie cancels.
    let row_sums = matrix.times(&vec![1.0; n]).1;
    let forces = row_sums.into_iter().fold(0.0, f64::max);
    spectrum.iter_mut().for_each(|x| x.scale = 3.0 * x.scale + 10.0 * forces);

    let unit = random.pick(&[1.0, 1.0, 1e-6, 1e8]);
    for a in [&mut matrix, &mut mass] {
        a.append(&Symmetric::zero(n - free));
    }
    for (multiplier, i) in (n..).zip(free..n) {
        matrix.set(multiplier, i, unit);
        images[i].into_iter().for_each(|j| matrix.set(multiplier, j, -unit));
    }
    Some(Sample { mass: Mass::Semidefinite, ..Sample::new(Pencil::new(matrix, mass), spectrum) })
}

/// Stray unknowns, which neither matrix mentions.
pub fn empty_rows(random: &mut Random, n: usize) -> Option<Sample> {
    let generators: [Generator; 4] = [definite_pencil, rigid_modes, penalty, massless_rows];
    let mut sample = random.pick(&generators)(random, n)?;
    let (strays, mut mass) = (Symmetric::zero(random.size(1, 5)), sample.pencil.mass_or_identity());
    sample.pencil.matrix.append(&strays);
    mass.append(&strays);
    (sample.pencil.mass, sample.mass) = (Some(mass), Mass::Semidefinite);
    Some(Sample { shared_null_vectors: strays.order, ..sample })
}

/// A constraint that is stated twice, or a basis function that is there twice. The difference of
/// the two copies is a null vector of both matrices.
pub fn repeated_unknowns(random: &mut Random, n: usize) -> Option<Sample> {
    let generators: [Generator; 3] = [definite_pencil, multipliers, massless_rows];
    let sample = random.pick(&generators)(random, n)?;
    let Pencil { mut matrix, mass: Some(mut mass) } = sample.pencil else { return None };
    let originals = random.subset(matrix.order, 2);
    for &original in &originals {
        for a in [&mut matrix, &mut mass] {
            let copy = a.order;
            a.append(&Symmetric::zero(1));
            (0..=copy).for_each(|j| a.set(copy, j, a.get(original, j)));
        }
    }
    let (pencil, shared_null_vectors) = (Pencil::new(matrix, mass), originals.len());
    Some(Sample { pencil, mass: Mass::Semidefinite, shared_null_vectors, ..sample })
}

/// (−A, −B), which has the eigenvalues of (A, B).
pub fn negative_mass(random: &mut Random, n: usize) -> Option<Sample> {
    let generators: [Generator; 4] = [definite_pencil, multipliers, massless_rows, mass_null_space];
    let sample = random.pick(&generators)(random, n)?;
    let Pencil { matrix, mass } = &sample.pencil;
    let pencil = Pencil::new(matrix.scaled(-1.0), mass.as_ref()?.scaled(-1.0));
    Some(Sample { pencil, mass: Mass::Indefinite, ..sample })
}

/// A geometric stiffness with parts in tension and parts in compression. On the edges of a tree it
/// is singular, as it is for a structure that no load holds in place.
pub fn buckling(random: &mut Random, n: usize) -> Option<Sample> {
    let graph = Graph::random(random, n);
    let (mut load, mut rank) = (graph.indefinite(random), n);
    if random.chance(0.5) {
        (load, rank) = (Symmetric::zero(n), n - 1);
        for i in 1..n {
            let force = random.sign() * f64::from(random.integer(1..=16));
            load.add_element((i, random.index(i)), force, -force);
        }
    }
    by_inversion(graph.stiffness(random), load, rank, Mass::Indefinite)
}

/// With every other node massless, a string of 2m + 1 nodes is one of m with springs half as stiff.
#[test]
fn inversion_gives_the_finite_eigenvalues() {
    let mut string = Symmetric::diagonal(7, |_| 2.0);
    (1..7).for_each(|i| string.set(i, i - 1, -1.0));
    let mass = Symmetric::diagonal(7, |i| (i % 2) as f64);
    let spectrum = by_inversion(string, mass, 3, Mass::Semidefinite).unwrap().spectrum;
    let exact = [-1.0, 0.0, 1.0].map(|k| 1.0 + k * std::f64::consts::FRAC_1_SQRT_2);
    assert!(spectrum.iter().zip(exact).all(|(x, exact)| x.value.minus(exact).abs() < 1e-15));
}
