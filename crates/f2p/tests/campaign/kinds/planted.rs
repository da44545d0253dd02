//! Sparse matrices with exactly the eigenvalues that are chosen for them.

use crate::oracle::Eigenvalue;
use crate::pencil::{Pencil, Symmetric};
use crate::random::Random;
use crate::sample::Sample;

/// Planted eigenvalues are multiples of two to this power, so that no sum of them is rounded.
pub const FINEST: i32 = -42;

/// With multiple eigenvalues and tight clusters at both ends of the spectrum.
pub fn with_clusters(random: &mut Random, n: usize) -> Sample {
    let (lowest, highest) = (edge(random), edge(random));
    let (lower, upper) = (lowest[lowest.len() - 1], 6.0 - highest[highest.len() - 1]);
    let mut values = Vec::from_iter(lowest.into_iter().chain(highest.iter().map(|x| 6.0 - x)));
    values.resize_with(n, || (random.uniform(lower, upper) * 1048576.0).round() / 1048576.0);
    let shift = random.pick(&[0.0, 0.0, 1.0, -3.0, -3.0, -4.5]);
    values.iter_mut().for_each(|x| *x += shift);
    with_spectrum(random, &values)
}

/// Q D Qᵀ, where Q is two staggered layers of 4 × 4 Hadamard matrices. So the number of `values` is a
/// multiple of 4.
pub fn with_spectrum(random: &mut Random, values: &[f64]) -> Sample {
    let n = values.len();
    let hadamard = |i: usize, j: usize| if (i & j).count_ones() == 1 { -0.5 } else { 0.5 };
    let (mut matrix, mut pairs) = (Symmetric::zero(n), Vec::new());
    for (column, place) in random.permutation(n).into_iter().enumerate() {
        let entry = |k: usize| {
            let middle = if k < 4 { [(2, 0), (3, 1)] } else { [(0, 2), (1, 3)] };
            let terms = middle.map(|(to, from)| hadamard(k % 4, to) * hadamard(from, column % 4));
            ((column / 4 * 4 + k) % n, terms[0] + terms[1])
        };
        let (value, vector) = (values[place], Vec::from_iter((0..8).map(entry)));
        for (k, &(i, x)) in vector.iter().enumerate() {
            vector[..=k].iter().for_each(|&(j, y)| matrix.add(i, j, value * x * y));
        }
        pairs.push((value, vector));
    }
    let eigenvalue = |(value, vector): &(f64, Vec<(usize, f64)>)| {
        let row = |&(i, x): &(usize, f64)| -> f64 {
            vector.iter().map(|&(j, y)| (x * matrix.get(i, j) * y).abs()).sum()
        };
        let scale = vector.iter().map(row).sum::<f64>() + value.abs();
        Eigenvalue { value: (*value).into(), uncertainty: 0.0, scale }
    };
    let spectrum = pairs.iter().map(eigenvalue).collect();
    Sample::new(Pencil::standard(matrix), spectrum)
}

/// From 0 upward: a few groups of equal or nearly equal values, and the end of the gap after them.
fn edge(random: &mut Random) -> Vec<f64> {
    let (mut values, mut next) = (Vec::new(), 0.0);
    while values.len() < 8 {
        let step = if random.chance(0.5) { 0.0 } else { 2f64.powi(random.integer(FINEST..=-12)) };
        let most = random.pick(&[1, 3, 10, 40]);
        for _ in 0..random.size(1, most) {
            values.push(next);
            next += step;
        }
        next += 2f64.powi(random.integer(-9..=-2));
    }
    values.push(next);
    values
}
