//! The small campaign's problems of order 100 and more, whose eigenvalues are known by construction.

use super::definite::{clusters, definite_pencil, indefinite, light_masses, penalty, rigid_modes};
use super::kronecker;
use super::lines::{Ends, line};
use super::planted::with_clusters;
use crate::random::Random;
use crate::sample::{Generator, Sample};

pub fn long_string(random: &mut Random, _: usize) -> Option<Sample> {
    Some(line(random.size(100, 600), Ends::Fixed, false))
}

pub fn product(random: &mut Random, _: usize) -> Option<Sample> {
    let mut factor = |generators: &[Generator]| {
        let order = random.size(10, 22);
        random.pick(generators)(random, order)
    };
    let first =
        factor(&[indefinite, rigid_modes, definite_pencil, penalty, light_masses, clusters])?;
    let other = factor(&[indefinite, rigid_modes, rigid_modes])?;
    // The square of a problem has double eigenvalues, as a square membrane has.
    let is_square = first.pencil.mass.is_none() && random.chance(0.25);
    let second = if is_square { first.clone() } else { other };
    Some(kronecker::sum(&[first, second]))
}

pub fn planted(random: &mut Random, _: usize) -> Option<Sample> {
    let n = 4 * random.size(25, 100);
    Some(with_clusters(random, n))
}
