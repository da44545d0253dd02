//! Fill-reducing orders of the graph of A and B.

use std::sync::Arc;

use super::{Elimination, Graph, dissection};
use crate::stop::Stop;
use crate::{Error, Result};

/// A graph with fewer edges is ordered in a few hundredths of a second, so it is not stopped.
const QUICK_EDGES: usize = 300_000;

impl Graph<'_> {
    /// Approximate minimum degree: quick, and good enough when factoring is cheap.
    pub fn minimum_degree(&self) -> Result<Elimination> {
        let (starts, neighbours) = (Arc::clone(&self.starts), Arc::clone(&self.neighbours));
        let stop = if self.edges() < QUICK_EDGES { Stop::default() } else { self.stop };
        self.eliminate(stop.wait_for(move || dissection::minimum_degree(&starts, &neighbours))?)
    }

    /// Nested dissection: slower to find, and far less work on large meshes.
    pub fn nested_dissection(&self) -> Result<Elimination> {
        self.eliminate(dissection::order(&self.starts, &self.neighbours, self.stop))
    }

    fn eliminate(&self, order: Option<Vec<i32>>) -> Result<Elimination> {
        self.stop.check()?;
        let order = order.ok_or(Error::Breakdown { step: "the fill-reducing ordering" })?;
        Ok(Elimination::new(self, &Vec::from_iter(order.into_iter().map(|i| i as u32))))
    }
}
