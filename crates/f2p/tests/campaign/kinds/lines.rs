//! Unit springs in a row, whose eigenvalues have a closed form.

use std::f64::consts::PI;

use crate::oracle::Eigenvalue;
use crate::pencil::{Pencil, Symmetric};
use crate::sample::Sample;

#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    Fixed,
    /// With a rigid mode.
    Free,
    /// Into a ring, where nearly every eigenvalue is double.
    Joined,
}

pub const ENDS: [Ends; 3] = [Ends::Fixed, Ends::Free, Ends::Joined];

/// The second difference T has the eigenvalues t = 4 sin²(θ/2). The mass of linear elements is
/// 6I − T, which makes them t/(6 − t). The order `n` is at least 3.
pub fn line(n: usize, ends: Ends, has_mass: bool) -> Sample {
    let mut matrix = Symmetric::zero(n);
    (1..n).for_each(|i| matrix.add_element((i, i - 1), 1.0, -1.0));
    match ends {
        Ends::Fixed => matrix.add_element((n - 1, 0), 1.0, 0.0),
        Ends::Free => {}
        Ends::Joined => matrix.add_element((n - 1, 0), 1.0, -1.0),
    }
    let mass = has_mass.then(|| matrix.map(|i, j, x| (i, j, 6.0 * f64::from(i == j) - x)));
    let eigenvalue = |k: usize| {
        let (waves, length) = match ends {
            Ends::Fixed => (k + 1, n + 1),
            Ends::Free => (k, n),
            Ends::Joined => (2 * k.min(n - k), n),
        };
        let t = 4.0 * (waves as f64 * PI / (2 * length) as f64).sin().powi(2);
        // The size of the terms beside the diagonal, which all have one sign at either end.
        let coupling = (2.0 - t).abs().max(4.0 / PI);
        let (inertia, magnitude) = if has_mass { (6.0 - t, 4.0 + coupling) } else { (1.0, 1.0) };
        let value = t / inertia;
        let scale = (2.0 + coupling + value * magnitude) / inertia;
        Eigenvalue { value: value.into(), uncertainty: 8.0 * f64::EPSILON * value, scale }
    };
    Sample::new(Pencil { matrix, mass }, (0..n).map(eigenvalue).collect())
}
