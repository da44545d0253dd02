//! Fill-reducing orders of the graph of A and B.

use super::{Elimination, Graph, dissection};
use crate::{Error, Result};

impl Graph {
    /// Approximate minimum degree: quick, and good enough when factoring is cheap.
    pub fn minimum_degree(&self) -> Result<Elimination> {
        self.eliminate(dissection::minimum_degree(&self.starts, &self.neighbours))
    }

    /// Nested dissection: slower to find, and far less work on large meshes.
    pub fn nested_dissection(&self) -> Result<Elimination> {
        self.eliminate(dissection::order(&self.starts, &self.neighbours))
    }

    fn eliminate(&self, order: Option<Vec<i32>>) -> Result<Elimination> {
        let order = order.ok_or(Error::Breakdown { step: "the fill-reducing ordering" })?;
        Ok(Elimination::new(self, &Vec::from_iter(order.into_iter().map(|i| i as u32))))
    }
}
