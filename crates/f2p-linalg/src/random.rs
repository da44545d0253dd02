//! Seeded random streams that do not depend on which thread draws them.

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// A seed of its own for the part of the work named by `path`.
pub fn derive(seed: u64, path: &[u64]) -> u64 {
    let mix = |state| SplitMix64::seed_from_u64(state).random::<u64>();
    path.iter().fold(mix(seed), |state, part| mix(state ^ part))
}

/// Independent N(0, 1) draws.
pub fn normals(seed: u64) -> impl FnMut() -> f64 {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    move || generator.sample(StandardNormal)
}
