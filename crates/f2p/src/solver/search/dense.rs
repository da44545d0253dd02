//! Every pair at once, from a dense solve of each connected part of the problem.

use f2p_linalg::cost;
use f2p_linalg::problem::Csr;
use f2p_linalg::rayleigh_ritz::all_eigenvectors;
use f2p_linalg::scalar::{Number, with_number};
use f2p_linalg::stop::Stop;
use faer::Mat;
use num_complex::Complex64;

use crate::solver::accuracy::{
    Certificate, ErrorBound, INEXACT_INVERSE, Pair, enclose, gaps, is_undetermined, measure,
};
use crate::solver::{Flow, Halt, Locked, Pencil, Ritz, Setup, Shortfall, Stage, Window};
use crate::{Block, Error, Result};

/// A part of lower order is solved too quickly to need stopping.
const QUICK_ORDER: usize = 600;

/// A gap may show a value to be accurate whose residual is up to this many times too large. Beyond
/// that its vector is too rough.
const ROUGHEST: f64 = 1e4;

/// Rows that differ in size by more than this factor leave the small eigenvalues in need of refinement.
const GRADED: f64 = 100.0;

/// Replaces the locked pairs by those of a dense solve, if they answer the question. Its errors
/// follow the largest entry, so it gives up on small eigenvalues beside very stiff rows.
pub fn find_all(components: &[Vec<usize>], locked: &mut Locked<'_>) -> Flow<Certificate> {
    let (setup, problem) = (locked.setup, &locked.setup.problem);
    setup.monitor.begin(Stage::Iterating)?;
    setup.monitor.charge(cost::dense_solve(problem, components.iter().map(Vec::len)));
    let vectors = match with_number!(problem.is_complex(), T => eigenvectors::<T>(setup, components))
    {
        Err(Error::Breakdown { .. }) => return Err(Halt::GaveUp(Shortfall::Dependence)),
        solved => solved?,
    };
    let (basis, mut pairs) = (WholeBasis(&vectors), Vec::new());
    for panel in vectors.by_panel() {
        setup.monitor.stop.check()?;
        pairs.extend(measure(setup, &panel, problem.mass().map(|_| &basis as _)));
    }
    let all = enclose(&pairs, setup.interval);
    for (member, gap) in all.iter().zip(gaps(&all)) {
        let pair = &mut pairs[member.index];
        if pair.lag(setup) > 1.0 && pair.error <= ROUGHEST * pair.allowed_error(setup) {
            pair.use_gap(gap);
        }
    }

    let (mut found, mut ritz) = (Locked::new(setup), Ritz { pairs, vectors });
    let is_rough = |pair: &Pair| !pair.is_accurate(setup) || pair.is_undecided(setup);
    let rough = Vec::from_iter(
        all.iter()
            .filter(|member| is_rough(&ritz.pairs[member.index]))
            .map(|member| (member.window(), ritz.pairs[member.index])),
    );
    ritz.extract(is_rough);
    found.put(ritz);
    let needed = found
        .last_wanted()
        .map_or(Window::ALL, |last| setup.up_to(last.value, last.bound))
        .within(setup.search_window());
    let count = |window: Window| {
        Flow::Ok(all.iter().filter(|member| window.contains(member.value)).count())
    };
    let proof = match rough
        .iter()
        .find(|(window, pair)| window.meets(needed) || !pair.bound().is_finite())
    {
        Some((_, pair)) => Err(pair.shortfall(setup, Shortfall::Scaling)),
        None if is_undetermined(found.enclosures(), setup.interval) => Err(Shortfall::Precision),
        None if found.is_blurred(None, count)? => Err(Shortfall::Precision),
        None => Certificate::of_whole_spectrum(&all, problem.dim()).ok_or(Shortfall::Unresolved),
    };
    // Another engine would have to stay orthogonal to vectors that may be rough in the soft rows.
    if proof.is_ok() || !setup.monitor.has_rival() && locked.enclosures().is_empty() {
        *locked = found;
    }
    setup.monitor.found.set(locked.wanted(None).len());
    proof.map_err(Halt::GaveUp)
}

fn eigenvectors<T: Number>(setup: &Setup<'_>, components: &[Vec<usize>]) -> Result<Block> {
    let (problem, sizes) = (&setup.problem, &setup.sizes);
    let refines = setup.metric.pencil == Pencil::Definite { floor: None }
        || sizes.stiffest > GRADED * sizes.softest;
    let (mut vectors, mut first) = (problem.zero_block(problem.dim(), problem.layout()), 0);
    for rows in components {
        let (matrices, indices) = ([problem.csr().cloned(), problem.mass().cloned()], rows.clone());
        let solve = move || {
            let [matrix, mass] =
                matrices.map(|csr| csr.map(|csr: Csr| csr.dense_part::<T>(&indices)));
            all_eigenvectors(matrix.unwrap_or_else(Mat::new), mass, refines)
        };
        problem.stop().check()?;
        let stop = if rows.len() < QUICK_ORDER { Stop::default() } else { problem.stop() };
        vectors.set_part(rows, first, stop.wait_for(solve)??.as_ref());
        first += rows.len();
    }
    Ok(vectors)
}

/// A whole B-orthonormal basis X. Since XXᴴ = B⁻¹, it gives a residual's norm in B⁻¹.
struct WholeBasis<'a>(&'a Block);

impl ErrorBound for WholeBasis<'_> {
    fn errors(&self, pairs: &[Pair], residuals: &Block) -> Vec<f64> {
        let coordinates: Mat<Complex64> = self.0.project(self.0.all_panels(), residuals);
        let error = |(pair, column): (&Pair, faer::ColRef<'_, _>)| {
            INEXACT_INVERSE * column.norm_l2() / pair.mass.sqrt()
        };
        pairs.iter().zip(coordinates.col_iter()).map(error).collect()
    }
}
