//! A ring of spins ½, half of which point up.

use std::fmt;

use sprs::CsMat;

use super::occupations::{self, Occupations};
use super::{Options, Uniform, rows};
use crate::error::Fault;

#[derive(Clone, Debug, PartialEq)]
pub struct Heisenberg {
    sites: usize,
    anisotropy: f64,
    next: f64,
    disorder: f64,
    seed: u64,
}

impl Heisenberg {
    pub fn new(sites: usize, options: &mut Options) -> Result<Self, String> {
        if !(3..=32).contains(&sites) {
            return Err("a ring has from 3 to 32 spins".into());
        }
        Ok(Self {
            sites,
            anisotropy: options.take("anisotropy", 1.0, -1e6..=1e6)?,
            next: options.take("next", 0.0, -1e6..=1e6)?,
            disorder: options.take("disorder", 0.0, 0.0..=1e6)?,
            seed: options.take("seed", 1, 0..=u64::MAX)?,
        })
    }

    pub fn build(&self) -> Result<CsMat<f64>, Fault> {
        let (sites, up) = (self.sites, self.sites / 2);
        let couplings = [(1, 1.0), (2, self.next)].into_iter().filter(|&(_, j)| j != 0.0);
        let bonds = Vec::from_iter(couplings.flat_map(|(distance, coupling)| {
            (0..sites).map(move |site| (1u64 << site | 1 << ((site + distance) % sites), coupling))
        }));
        let n = occupations::count(sites, up);
        rows::check_size(n, 1 + bonds.len() / 2)?;

        let states = Occupations::new(sites, up);
        let mut random = Uniform::new(self.seed);
        let fields = Vec::from_iter((0..sites).map(|_| self.disorder * random.between(-0.5, 0.5)));
        Ok(rows::assemble(n, |row, entries| {
            let state = states.state(row);
            let spin = |site: usize| (state >> site & 1) as f64 - 0.5;
            let mut diagonal: f64 = (0..sites).map(|site| fields[site] * spin(site)).sum();
            for &(pair, coupling) in &bonds {
                let flipped = states.moved(row, pair);
                let alignment = if flipped.is_some() { -0.25 } else { 0.25 };
                diagonal += coupling * self.anisotropy * alignment;
                entries.extend(flipped.map(|column| (column, coupling / 2.0)));
            }
            entries.push((row, diagonal));
        }))
    }
}

impl fmt::Display for Heisenberg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { sites, anisotropy, next, disorder, seed } = self;
        write!(f, "{sites},anisotropy={anisotropy},next={next},disorder={disorder},seed={seed}")
    }
}
