//! The Hubbard model on an open chain, with as many electrons as sites.

use std::fmt;

use sprs::CsMat;

use super::occupations::{self, Occupations};
use super::{Options, rows};
use crate::error::Fault;

#[derive(Clone, Debug, PartialEq)]
pub struct Hubbard {
    sites: usize,
    repulsion: f64,
}

impl Hubbard {
    pub fn new(sites: usize, options: &mut Options) -> Result<Self, String> {
        // A longer chain has more states than a matrix may have rows.
        if !(2..=17).contains(&sites) {
            return Err("a chain has from 2 to 17 sites".into());
        }
        Ok(Self { sites, repulsion: options.take("repulsion", 4.0, -1e6..=1e6)? })
    }

    pub fn build(&self) -> Result<CsMat<f64>, Fault> {
        let (sites, half) = (self.sites, self.sites / 2);
        // Both spins have so many states, also where one of them has the odd electron.
        let ways = occupations::count(sites, half);
        rows::check_size(ways * ways, 1 + sites)?;
        let [ups, downs] = [half, sites - half].map(|count| Occupations::new(sites, count));
        Ok(rows::assemble(ways * ways, |row, entries| {
            let (up, down) = (row / ways, row % ways);
            let doubly_occupied = (ups.state(up) & downs.state(down)).count_ones();
            entries.push((row, self.repulsion * f64::from(doubly_occupied)));
            // A hop to a neighbour passes no electron of the same spin, so it changes no sign.
            for pair in (0..sites - 1).map(|site| 0b11 << site) {
                entries.extend(ups.moved(up, pair).map(|up| (up * ways + down, -1.0)));
                entries.extend(downs.moved(down, pair).map(|down| (up * ways + down, -1.0)));
            }
        }))
    }
}

impl fmt::Display for Hubbard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},repulsion={}", self.sites, self.repulsion)
    }
}
