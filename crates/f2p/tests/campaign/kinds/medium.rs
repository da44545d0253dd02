//! Problems of any order, with about as many unknowns as they are asked for.

use super::complex::hermitian;
use super::definite::{
    clusters, definite_pencil, graded, indefinite, light_masses, mixed_units, penalty, rigid_modes,
};
use super::general::{buckling, massless_rows};
use super::kronecker;
use super::lines::{ENDS, Ends, line};
use super::planted::{FINEST, with_clusters, with_spectrum};
use crate::oracle::Eigenvalue;
use crate::pencil::{Pencil, Symmetric};
use crate::random::Random;
use crate::sample::{Generator, Sample};

/// The oracle takes some milliseconds on a factor of this order.
const MOST_FACTOR: usize = 24;

/// The factors of these kinds are nearly or wholly full, so larger ones would take minutes.
const MOST_EXPANDER: usize = 4000;
const MOST_KERNEL_SIDE: usize = 26;

/// Lines of about `n` points in all, which are often of one length.
fn sides(random: &mut Random, n: usize, dimensions: usize) -> Vec<usize> {
    let (mut rest, spread) = (n as f64, random.pick(&[0.0, 0.25]));
    let side = |left: usize| {
        let stretch = if left > 1 { random.decades(-spread, spread) } else { 1.0 };
        let side = (rest.powf(1.0 / left as f64) * stretch).round().max(3.0);
        rest /= side;
        side as usize
    };
    (1..=dimensions).rev().map(side).collect()
}

/// A grid's lines, with the same ends.
fn lines(random: &mut Random, n: usize, dimensions: usize, has_mass: bool) -> Vec<Sample> {
    let ends = random.pick(&ENDS);
    sides(random, n, dimensions).into_iter().map(|side| line(side, ends, has_mass)).collect()
}

/// A small problem of one of these kinds at each point of a line or a plane.
fn extruded(random: &mut Random, n: usize, generators: &[Generator]) -> Option<Sample> {
    let order = random.size(4, MOST_FACTOR.min(n.isqrt()));
    let section = random.pick(generators)(random, order)?;
    let (dimensions, has_mass) = (random.size(1, 2), random.chance(0.15));
    let lines = lines(random, n / section.order(), dimensions, has_mass);
    Some(kronecker::sum(&[vec![section], lines].concat()))
}

pub fn chain(random: &mut Random, n: usize) -> Option<Sample> {
    Some(line(n, random.pick(&ENDS), random.chance(0.3)))
}

pub fn lattice(random: &mut Random, n: usize) -> Option<Sample> {
    let (dimensions, has_mass) = (random.size(2, 3), random.chance(0.3));
    Some(kronecker::sum(&lines(random, n, dimensions, has_mass)))
}

/// Up to 10¹² times as stiff along one axis. If it can move as a whole along that, its low
/// eigenvalues are what is left when large entries cancel.
pub fn anisotropic(random: &mut Random, n: usize) -> Option<Sample> {
    let (dimensions, has_mass) = (random.size(2, 3), random.chance(0.2));
    let (mut lines, power) = (lines(random, n, dimensions, has_mass), random.integer(4..=40));
    lines[0].scale(2f64.powi(power));
    Some(Sample { has_lost_digits: power > 26, ..kronecker::sum(&lines) })
}

pub fn irregular(random: &mut Random, n: usize) -> Option<Sample> {
    extruded(random, n, &[indefinite, rigid_modes, definite_pencil, clusters])
}

pub fn contrast(random: &mut Random, n: usize) -> Option<Sample> {
    extruded(random, n, &[penalty, light_masses, mixed_units, graded])
}

pub fn singular_mass(random: &mut Random, n: usize) -> Option<Sample> {
    extruded(random, n, &[massless_rows])
}

pub fn complex(random: &mut Random, n: usize) -> Option<Sample> {
    extruded(random, n, &[|random, order| hermitian(random, 2 * order)])
}

pub fn indefinite_mass(random: &mut Random, n: usize) -> Option<Sample> {
    let order = random.size(4, MOST_FACTOR.min(n.isqrt()));
    let (section, mut along) = (buckling(random, order)?, line(n / order, Ends::Fixed, false));
    let ground = random.pick(&[1.0, 0.0625]);
    (0..n / order).for_each(|i| along.pencil.matrix.add(i, i, ground));
    for x in &mut along.spectrum {
        (x.value, x.scale) = (x.value + ground.into(), x.scale + 2.0 * ground);
    }
    Some(kronecker::product(&section, &along))
}

/// Many tiny systems side by side, as spins are, so that a factorization fills in. If they are
/// alike, the eigenvalues are few and have hundreds of copies.
pub fn expander(random: &mut Random, n: usize) -> Option<Sample> {
    let (are_alike, mut factors) = (random.chance(0.4), Vec::<Sample>::new());
    let mut rest = n.min(MOST_EXPANDER) as f64;
    while rest > 1.0 {
        let order = random.size(2, 3);
        let factor = match factors.first() {
            Some(first) if are_alike => first.clone(),
            _ => indefinite(random, order)?,
        };
        rest /= factor.order() as f64;
        factors.push(factor);
    }
    Some(kronecker::sum(&factors))
}

/// Separate copies of one grid.
pub fn copies(random: &mut Random, n: usize) -> Option<Sample> {
    let (copies, has_mass) = (random.size(2, n / 9), random.chance(0.3));
    let one = kronecker::sum(&lines(random, n / copies, 2, has_mass));
    Some(one.repeated(copies))
}

/// The Laplacian of a grid with one more node, which is joined to all. That adds 1 to each
/// eigenvalue but zero, and brings a last one that equals the order.
pub fn hub(random: &mut Random, n: usize) -> Option<Sample> {
    let dimensions = random.size(1, 2);
    let lines = sides(random, n, dimensions).into_iter().map(|side| line(side, Ends::Free, false));
    let Sample { mut pencil, mut spectrum, .. } = kronecker::sum(&Vec::from_iter(lines));
    let n = pencil.order();
    pencil.matrix.append(&Symmetric::zero(1));
    (0..n).for_each(|i| pencil.matrix.add_element((n, i), 1.0, -1.0));
    spectrum.iter_mut().for_each(|x| x.scale += 4.0);
    spectrum[1..].iter_mut().for_each(|x| x.value = x.value + 1.0.into());
    let order = (n + 1) as f64;
    spectrum.push(Eigenvalue { value: order.into(), uncertainty: 0.0, scale: 2.0 * order });
    Some(Sample::new(pencil, spectrum))
}

pub fn planted(random: &mut Random, n: usize) -> Option<Sample> {
    Some(with_clusters(random, n.next_multiple_of(4)))
}

/// By a power law or geometrically, down to zero or to a floor of noise, as a covariance does.
pub fn decaying(random: &mut Random, n: usize) -> Option<Sample> {
    let (power, ratio) = (random.uniform(0.5, 4.0), 1.0 - random.decades(-2.0, -0.3));
    let floor = if random.chance(0.3) { random.decades(-9.0, -3.0) } else { 0.0 };
    let (is_geometric, quantum) = (random.chance(0.4), 2f64.powi(FINEST));
    let values = Vec::from_iter((0..n.next_multiple_of(4)).map(|k| {
        let signal =
            if is_geometric { ratio.powi(k as i32) } else { (k as f64 + 1.0).powf(-power) };
        ((signal + floor * random.uniform(0.5, 1.0)) / quantum).round() * quantum
    }));
    let mut sample = with_spectrum(random, &values);
    sample.has_lost_digits = values.contains(&0.0);
    Some(sample)
}

/// A Gaussian kernel on points of a plane: a full matrix whose spectrum decays into its noise.
pub fn kernel(random: &mut Random, n: usize) -> Option<Sample> {
    let (side, width) = (n.isqrt().min(MOST_KERNEL_SIDE), random.decades(-2.5, -0.5));
    let mut on_line = || {
        let points = Vec::from_iter((0..side).map(|_| random.uniform(0.0, 1.0)));
        let entry =
            |i: usize, j: usize| (-(points[i] - points[j]).powi(2) / width).exp().max(1e-30);
        let entries = (0..side).flat_map(|i| (0..=i).map(move |j| (i, j, entry(i, j))));
        Sample::by_oracle(Pencil::standard(Symmetric::from_triangle(side, entries)))
    };
    let mut sample = kronecker::product(&on_line()?, &on_line()?);
    // Rounding mixes the vectors of the noise, so only Weyl's bound holds.
    let norm = sample.spectrum.last()?.rounded();
    for x in &mut sample.spectrum {
        (x.scale, x.uncertainty) = (norm + x.rounded().abs(), 2.0 * f64::EPSILON * norm);
    }
    Some(Sample { has_lost_digits: true, ..sample })
}
