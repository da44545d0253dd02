//! Builds an engine from its name, or chooses one.

use f2p_linalg::chebyshev::Domain;
use f2p_linalg::cost;
use f2p_linalg::ldl::Graph;
use f2p_linalg::problem::Reordered;

use super::interface::{Engine, EngineKind, NO_MASS};
use super::{Bicg, Chebyshev, Diagonal, Direct, Hybrid, chebyshev, resolvents};
use crate::filter::Filter;
use crate::{Error, Problem, Result};

impl EngineKind {
    /// Builds the engine. `Auto` chooses for about `passes` passes over `columns` vectors, and
    /// `memory_limit` bounds the bytes of any factors.
    pub fn build<'a>(
        self,
        problem: &Problem<'a>,
        filter: &Filter,
        columns: usize,
        passes: usize,
        memory_limit: Option<u64>,
    ) -> Result<Box<dyn Engine + 'a>> {
        Ok(self.build_sendable(problem, filter, columns, passes, memory_limit)?)
    }

    /// The same, for the Python package, which keeps an engine between calls on different threads.
    #[doc(hidden)]
    pub fn build_sendable<'a>(
        self,
        problem: &Problem<'a>,
        filter: &Filter,
        columns: usize,
        passes: usize,
        memory_limit: Option<u64>,
    ) -> Result<Box<dyn Engine + Send + 'a>> {
        Ok(match (self, problem.csr()) {
            (Self::Chebyshev, _) | (Self::Auto, None) => Box::new(Chebyshev::new(problem, filter)?),
            (Self::Direct, _) => Box::new(Direct::new(problem, filter, memory_limit)?),
            (Self::Hybrid, _) => Box::new(Hybrid::new(problem, filter, memory_limit)?),
            (Self::Bicg, _) => Box::new(Bicg::new(problem, filter)?),
            (Self::Diagonal, _) => Box::new(Diagonal::new(problem, filter)?),
            (Self::Dense | Self::Lanczos | Self::Lobpcg, _) => {
                return Err(Error::Unsupported {
                    what: "this engine applies no filter",
                    remedy: "use it with the automatic method, or choose another engine",
                });
            }
            (Self::Auto, Some(csr)) if csr.is_diagonal() => {
                Box::new(Diagonal::new(problem, filter)?)
            }
            (Self::Auto, Some(_)) => {
                problem.require_standard(NO_MASS)?;
                let domain = Domain::of(problem)?;
                let degree = chebyshev::predicted_degree(domain, filter);
                let polynomial = degree * columns as f64 * passes as f64 * cost::product(problem);
                let order = resolvents::demand(filter.poles().count(), (columns, passes))
                    .order_against(Graph::of(problem)?, polynomial)?;
                match order.map(|order| Direct::with_order(problem, filter, &order, memory_limit)) {
                    None | Some(Err(Error::Memory { .. })) => {
                        let matrix = Reordered::new(problem);
                        Box::new(Chebyshev::expand(matrix, domain, degree, |x| filter.eval(x))?)
                    }
                    Some(direct) => Box::new(direct?),
                }
            }
        })
    }
}
