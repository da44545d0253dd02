//! Standard problems, and pencils with a positive definite mass.

use crate::oracle::ACCURACY;
use crate::pencil::{Pencil, Symmetric};
use crate::random::Random;
use crate::sample::Sample;
use crate::structures::Graph;

/// Usually up to 10⁴⁰, as in practice, and sometimes up to 10¹⁵⁰.
fn huge(random: &mut Random) -> f64 {
    let most = random.pick(&[16.0, 40.0, 40.0, 150.0]);
    random.decades(4.0, most)
}

fn sometimes_with_mass(random: &mut Random, graph: &Graph, matrix: Symmetric) -> Option<Sample> {
    Sample::by_oracle(Pencil { matrix, mass: random.chance(0.3).then(|| graph.mass(random)) })
}

pub fn indefinite(random: &mut Random, n: usize) -> Option<Sample> {
    Sample::by_oracle(Pencil::standard(Graph::random(random, n).indefinite(random)))
}

/// Every pivot at a shift of zero is off the diagonal.
pub fn zero_diagonal(random: &mut Random, n: usize) -> Option<Sample> {
    let (graph, spread) = (Graph::random(random, n), random.pick(&[0.0, 0.5]));
    let matrix = graph.adjacency(|| 1.0 + random.uniform(-spread, spread));
    let mut sample = Sample::by_oracle(Pencil::standard(matrix))?;
    // A null vector that lives on no edge has a scale of 0, but its neighbours in the null space,
    // and any computed vector, have that of an entry.
    for x in &mut sample.spectrum {
        (x.scale, x.uncertainty) = (x.scale.max(1.0), x.uncertainty.max(ACCURACY));
    }
    Some(sample)
}

pub fn rigid_modes(random: &mut Random, n: usize) -> Option<Sample> {
    let graph = Graph::random(random, n);
    let matrix = graph.laplacian(random);
    sometimes_with_mass(random, &graph, matrix)
}

pub fn diagonal(random: &mut Random, n: usize) -> Option<Sample> {
    let (decades, share) = (random.pick(&[3.0, 20.0, 150.0]), random.pick(&[0.0, 0.2, 1.0]));
    let entry = |_| match random.chance(share) {
        true => random.sign() * random.decades(-decades, decades),
        false => random.integer(-3..=9).into(),
    };
    Sample::by_oracle(Pencil::standard(Symmetric::diagonal(n, entry)))
}

pub fn definite_pencil(random: &mut Random, n: usize) -> Option<Sample> {
    let graph = Graph::random(random, n);
    let matrix =
        if random.chance(0.5) { graph.stiffness(random) } else { graph.indefinite(random) };
    let other = Graph::random(random, n);
    let mass = random.pick(&[&graph, &other]).mass(random);
    Sample::by_oracle(Pencil::new(matrix, mass))
}

/// D A D for a diagonally dominant A, whose diagonal may have both signs.
pub fn graded(random: &mut Random, n: usize) -> Option<Sample> {
    let (graph, decades) = (Graph::random(random, n), random.pick(&[2.0, 5.0, 15.0, 75.0]));
    let (core, negative) = (graph.stiffness(random), random.pick(&[0.0, 0.0, 0.4]));
    let mut units = Vec::from_iter((0..n).map(|_| random.decades(-decades, decades)));
    if random.chance(0.5) {
        units.sort_by(f64::total_cmp);
    }
    let mut matrix = core.map(|i, j, x| (i, j, units[i] * x * units[j]));
    (0..n).filter(|_| random.chance(negative)).for_each(|i| matrix.set(i, i, -matrix.get(i, i)));
    sometimes_with_mass(random, &graph, matrix)
}

/// Some unknowns are held by a huge diagonal entry.
pub fn penalty(random: &mut Random, n: usize) -> Option<Sample> {
    let graph = Graph::random(random, n);
    let mut matrix =
        random.pick(&[Graph::laplacian, Graph::stiffness, Graph::indefinite])(&graph, random);
    let (common, are_equal) = (huge(random), random.chance(0.7));
    for i in random.subset(n, n - 1) {
        matrix.set(i, i, if are_equal { common } else { huge(random) });
    }
    sometimes_with_mass(random, &graph, matrix)
}

/// Blocks of very different sizes, apart or joined by a spring as soft as the softer.
pub fn mixed_units(random: &mut Random, n: usize) -> Option<Sample> {
    let (mut matrix, are_joined) = (Symmetric::zero(0), random.chance(0.5));
    for block in 0..random.size(2, 4) {
        let (first, unit) = (matrix.order, if block == 0 { 1.0 } else { huge(random) });
        matrix.append(&Graph::random(random, n.div_ceil(3)).stiffness(random).scaled(unit));
        if are_joined && block > 0 {
            matrix.add_element((first, 0), 1.0, -1.0);
        }
    }
    Sample::by_oracle(Pencil::standard(matrix))
}

pub fn light_masses(random: &mut Random, n: usize) -> Option<Sample> {
    let (graph, mut units) = (Graph::random(random, n), vec![1.0; n]);
    let (common, are_equal) = (huge(random), random.chance(0.5));
    for i in random.subset(n, n - 1) {
        units[i] = if are_equal { common } else { huge(random) }.sqrt().recip();
    }
    let mass = graph.mass(random).map(|i, j, x| (i, j, units[i] * x * units[j]));
    Sample::by_oracle(Pencil::new(graph.stiffness(random), mass))
}

/// Wilkinson's pairs, a spectrum far from zero, or copies of a block that are weakly joined.
pub fn clusters(random: &mut Random, n: usize) -> Option<Sample> {
    let mut matrix = Symmetric::zero(0);
    match random.index(4) {
        0 => {
            matrix = Symmetric::diagonal(n, |i| (i as f64 - (n - 1) as f64 / 2.0).abs());
            (1..n).for_each(|i| matrix.set(i, i - 1, 1.0));
        }
        1 => {
            matrix =
                Graph::random(random, n).indefinite(random).scaled(random.decades(-17.0, -2.0));
            (0..n).for_each(|i| matrix.add(i, i, 1.0));
        }
        _ => {
            let (copies, link) = (random.size(2, n), random.decades(-18.0, -3.0));
            let block = Graph::random(random, n / copies).indefinite(random);
            (0..copies).for_each(|_| matrix.append(&block));
            (1..copies).map(|k| k * block.order).for_each(|i| matrix.set(i, i - 1, link));
        }
    }
    Sample::by_oracle(Pencil::standard(matrix))
}

/// Exact copies of a pencil, often more of them than the solver's block has columns.
pub fn multiple(random: &mut Random, n: usize) -> Option<Sample> {
    let (graph, copies) = (Graph::random(random, n.div_ceil(6)), random.size(2, 24));
    let block = if random.chance(0.5) { graph.laplacian(random) } else { graph.indefinite(random) };
    Some(sometimes_with_mass(random, &graph, block)?.repeated(copies))
}

/// A stiff spring between two free unknowns, which leaves the low eigenvalues few digits or none.
pub fn stiff_link(random: &mut Random, n: usize) -> Option<Sample> {
    let graph = Graph::random(random, n);
    let mut matrix = graph.stiffness(random);
    let spring = random.decades(3.0, 17.0);
    random.subset(n - 1, 3).iter().for_each(|&i| matrix.add_element((i, i + 1), spring, -spring));
    Some(Sample { has_lost_digits: spring > 1e8, ..sometimes_with_mass(random, &graph, matrix)? })
}

/// A harmonic oscillator in Gaussians, whose overlap has a condition of up to about 10¹⁴.
pub fn dependent_basis(random: &mut Random, n: usize) -> Option<Sample> {
    let (n, ratio) = (n.min(14), random.uniform(1.3, 2.5));
    let (mut energy, mut overlap) = (Symmetric::zero(n), Symmetric::zero(n));
    for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let [a, b] = [i, j].map(|k| 0.1 * ratio.powi(k as i32));
        overlap.set(i, j, (2.0 * (a * b).sqrt() / (a + b)).sqrt());
        energy.set(i, j, overlap.get(i, j) * (a * b + 0.25) / (a + b));
    }
    Sample::by_oracle(Pencil::new(energy, overlap))
}
