//! Whether LOBPCG is worth a try. That is settled first, since it can spare a pencil its ordering.

use f2p_linalg::multigrid::Nodes;
use f2p_linalg::problem::{Scaling, Sizes};

use super::Priority;
use crate::Problem;
use crate::engine::EngineKind;
use crate::solver::plan::{CERTIFIED_PREMIUM, QUICK_PENCIL};
use crate::solver::search::lobpcg::price;
use crate::solver::{Method, Options, Window};

/// A matrix with fewer rows is factored, or filtered, before multigrid has paid for its levels.
const FEWEST_ROWS: usize = 10_000;

/// On a mesh, few eigenvalues lie below this share of the soft rows' stiffness.
const BOTTOM: f64 = 1e-6;

/// Whether it suits the question, and the nodes if it would run on multigrid.
pub fn suits(
    options: &Options<'_>,
    problem: &Problem<'_>,
    scaling: &Scaling,
    sizes: &Sizes,
    (interval, priority): (Window, Priority),
) -> (bool, Option<Nodes>) {
    let start = match priority {
        _ if options.method != Method::Auto => return (false, None),
        Priority::From(_) => interval.lower,
        Priority::Nearest(target) => interval.lower.max(target),
        Priority::Ranked(_) => return (false, None),
    };
    let (given, is_forced) = (&options.problem, options.engine == EngineKind::Lobpcg);
    let is_at_bottom = options.engine == EngineKind::Auto && start <= BOTTOM * sizes.soft;
    if given.preconditioner().is_some() || problem.is_implicit() {
        return (is_forced || is_at_bottom && given.preconditioner().is_some(), None);
    }
    let is_likely = is_at_bottom && options.most() < usize::MAX && problem.dim() >= FEWEST_ROWS;
    let units =
        scaling.rows.as_ref().map(|rows| Vec::from_iter(rows.iter().map(|row| row.recip())));
    let nodes = problem
        .csr()
        .filter(|_| is_forced || is_likely)
        .map(|matrix| Nodes::of(matrix, units.as_deref()));
    let nodes =
        nodes.filter(|nodes| is_forced || nodes.is_elliptic || given.near_null_vectors().is_some());
    (nodes.is_some(), nodes)
}

/// The seconds within which factoring a pencil would come first in the plan.
pub fn rival(options: &Options<'_>, problem: &Problem<'_>) -> f64 {
    if options.certify {
        f64::INFINITY
    } else if options.engine == EngineKind::Lobpcg || options.problem.preconditioner().is_some() {
        0.0
    } else {
        (CERTIFIED_PREMIUM * price(options, problem).0).max(QUICK_PENCIL)
    }
}
