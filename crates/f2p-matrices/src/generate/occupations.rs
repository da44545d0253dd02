//! The ways to occupy some sites of a chain, as the bits of a number.

/// The binomial coefficient, for up to 32 sites.
pub fn count(sites: usize, occupied: usize) -> usize {
    (0..occupied as u64).fold(1, |ways, k| ways * (sites as u64 - k) / (k + 1)) as usize
}

/// Every way to occupy so many sites, ascending.
pub struct Occupations(Vec<u64>);

impl Occupations {
    /// At least one site must be occupied.
    pub fn new(sites: usize, occupied: usize) -> Self {
        let first = (1 << occupied) - 1;
        let states = std::iter::successors(Some(first), |&state| Some(following(state)));
        Self(states.take(count(sites, occupied)).collect())
    }

    pub fn state(&self, number: usize) -> u64 {
        self.0[number]
    }

    /// The number of the state after a move between the two sites of `pair`, if just one is occupied.
    pub fn moved(&self, number: usize, pair: u64) -> Option<usize> {
        let state = self.0[number];
        let can_move = (state & pair).count_ones() == 1;
        can_move.then(|| self.0.partition_point(|&other| other < state ^ pair))
    }
}

/// The next larger number with as many bits set.
fn following(state: u64) -> u64 {
    let carried = state + (1 << state.trailing_zeros());
    carried | (state ^ carried) >> (state.trailing_zeros() + 2)
}
