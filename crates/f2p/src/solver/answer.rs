//! From the locked pairs to a solution.

use f2p_linalg::scalar::Number;
use faer::Mat;

use super::accuracy::{
    Certificate, Pair, allowed_residual, is_undetermined, relative_residuals, residuals,
};
use super::ritz::ORTHOGONALITY;
use super::{Locked, Monitor, Options, Ritz, Setup, Shortfall, Solution, Status};
use crate::engine::EngineKind;
use crate::{Error, Result};

/// Vectors that overlap by more may belong to one eigenvalue.
const DISTINCT: f64 = 0.01;

const NO_ROOM_TO_COPY: Error = Error::Unsupported {
    what: "the system will not grant the memory to copy out the eigenvectors, which is twice their size",
    remedy: "raise its limit, such as `ulimit -v`, or ask for fewer pairs",
};

/// How a solve ended: with a certificate, with only a check by random vectors, or short.
pub type Ending = Result<Option<Certificate>, Shortfall>;

pub fn solution<T: Number>(mut locked: Locked<'_>, ending: Ending) -> Result<Solution<T>> {
    let (setup, certificate) = (locked.setup, ending.clone().ok().flatten());
    let unit = setup.scaling.unit;
    let distinct = orthogonalize(setup, &mut locked.batches)?;
    setup.problem.workspace().release();
    let mut wanted = locked.wanted(certificate);
    wanted.sort_by(|a, b| (a.value * unit.signum()).total_cmp(&(b.value * unit.signum())));

    let pairs = Vec::from_iter(locked.batches.iter().flat_map(|batch| batch.pairs.iter().copied()));
    let residuals = Vec::from_iter(wanted.iter().map(|member| pairs[member.index].residual));
    let failing = wanted
        .iter()
        .zip(&residuals)
        .filter(|(member, residual)| **residual > allowed_residual(setup, member.value));
    let worst = failing.map(|(_, &residual)| residual).reduce(f64::max);
    let shortfall = (ending.err())
        .or((!distinct).then_some(Shortfall::Unresolved))
        .or(is_undetermined(locked.enclosures(), setup.interval).then_some(Shortfall::Precision))
        .or(worst.map(|residual| Shortfall::Accuracy { residual }));
    let boundary =
        locked.on_boundary().map(|member| member.value).chain(locked.counted.iter().copied());
    let mut on_boundary = boundary.map(|value| setup.export(value)).collect::<Result<Vec<_>>>()?;
    on_boundary.sort_by(f64::total_cmp);
    Ok(Solution {
        eigenvalues: wanted
            .iter()
            .map(|member| setup.export(member.value))
            .collect::<Result<_>>()?,
        // The least positive number covers a value that underflows in the user's units.
        error_bounds: wanted.iter().map(|member| (member.bound * unit.abs()).next_up()).collect(),
        residuals,
        on_boundary,
        splits_multiple: shortfall != Some(Shortfall::Precision)
            && locked.splits_multiple(certificate),
        normalized_by_matrix: setup.metric.is_indefinite(),
        infinite_beyond: certificate
            .and_then(|proof| proof.infinite_beyond)
            .map(|size| size * unit.abs()),
        certified: certificate.is_some() && shortfall.is_none(),
        eigenvectors: gather(
            setup,
            locked.batches,
            &Vec::from_iter(wanted.iter().map(|member| member.index)),
        )?,
        ..empty(setup.options, setup.monitor, shortfall)
    })
}

/// Makes each batch orthogonal to those before it, and says whether all were nearly so already.
/// The values and their bounds stay true, so only the residuals are measured again.
fn orthogonalize(setup: &Setup<'_>, batches: &mut [Ritz]) -> Result<bool> {
    let mut distinct = true;
    for next in 1..batches.len() {
        let (done, rest) = batches.split_at_mut(next);
        let (batch, mut overlap) = (&mut rest[0], 0.0f64);
        // Two pairs overlap by at most their residuals over their gap, so distant ones are safe.
        let at_risk = |a: &Pair, b: &Pair| {
            a.norm + b.norm + a.rounding() >= ORTHOGONALITY * (a.value - b.value).abs()
        };
        for earlier in done {
            if earlier.pairs.iter().any(|a| batch.pairs.iter().any(|b| at_risk(a, b))) {
                overlap = overlap.max(earlier.deflate(setup, &mut batch.vectors, ORTHOGONALITY));
            }
        }
        distinct &= overlap < DISTINCT;
        if overlap > ORTHOGONALITY.sqrt() / 100.0 {
            batch.vectors.orthonormalize_in(setup.inner_product(), setup.options.seed)?;
        }
        if overlap > ORTHOGONALITY {
            let fresh = relative_residuals(
                setup,
                &batch.vectors,
                &residuals(setup, &batch.values(), &batch.vectors),
            );
            batch.pairs.iter_mut().zip(fresh).for_each(|(pair, residual)| pair.residual = residual);
        }
    }
    Ok(distinct)
}

/// A matrix of no columns, with room for so many. They take no memory until they are written, but a
/// limit on addresses counts them at once.
pub fn reserved<T: Number>(rows: usize, columns: usize) -> Result<Mat<T>> {
    let mut matrix = Mat::new();
    matrix.try_reserve(rows, columns).map_err(|_| NO_ROOM_TO_COPY)?;
    matrix.resize_with(rows, 0, |_, _| T::from(0.0));
    Ok(matrix)
}

/// Refuses an answer of so many `pairs` before the work of finding it, if it could not be copied out.
pub fn check_room_to_copy(locked: &Locked<'_>, pairs: usize) -> Result<()> {
    let problem = &locked.setup.problem;
    let (rows, missing) =
        (problem.layout().parts() * problem.dim(), pairs.saturating_sub(locked.enclosures().len()));
    std::hint::black_box([reserved::<f64>(rows, missing)?, reserved(rows, pairs)?]);
    Ok(())
}

/// The user's vectors of the pairs with these `indices`. Each batch is freed once it is copied.
pub fn gather<T: Number>(
    setup: &Setup<'_>,
    batches: Vec<Ritz>,
    indices: &[usize],
) -> Result<Mat<T>> {
    let (dim, scaling) = (setup.problem.dim(), &setup.scaling);
    let mut matrix = reserved(dim, indices.len())?;
    let (mut first, mut sources, mut batches) =
        (0, Vec::new(), Vec::from_iter(batches.into_iter().map(Some)));
    for (b, Ritz { pairs, vectors }) in batches.iter_mut().flatten().enumerate() {
        let length =
            |pair: &Pair| if setup.metric.is_indefinite() { scaling.unit.abs() } else { pair.mass };
        vectors
            .scale_columns(&Vec::from_iter(pairs.iter().map(|pair| length(pair).sqrt().recip())));
        scaling.rows.iter().for_each(|rows| vectors.scale_rows(rows));
        if scaling.vector_unit != 1.0 {
            vectors.scale_columns(&vec![scaling.vector_unit; pairs.len()]);
        }
        sources.extend((0..pairs.len()).map(|column| (b, column)));
    }
    let sources = Vec::from_iter(indices.iter().map(|&index| sources[index]));
    for run in sources.chunk_by(|a, b| a.0 == b.0) {
        let (b, columns) = (run[0].0, Vec::from_iter(run.iter().map(|source| source.1)));
        matrix.resize_with(dim, first + run.len(), |_, _| T::from(0.0));
        batches[b].iter().for_each(|batch| {
            batch.vectors.write_columns(&columns, matrix.subcols_mut(first, run.len()))
        });
        first += run.len();
        if sources[first..].iter().all(|source| source.0 != b) {
            batches[b] = None;
            setup.problem.workspace().release();
        }
    }
    Ok(matrix)
}

/// A solution with no pairs.
pub fn empty<T: Number>(
    options: &Options<'_>,
    monitor: &Monitor<'_>,
    shortfall: Option<Shortfall>,
) -> Solution<T> {
    Solution {
        eigenvalues: Vec::new(),
        eigenvectors: Mat::zeros(options.problem.dim(), 0),
        error_bounds: Vec::new(),
        residuals: Vec::new(),
        on_boundary: Vec::new(),
        splits_multiple: false,
        normalized_by_matrix: false,
        infinite_beyond: None,
        shared_null_vectors: 0,
        status: shortfall.map_or(Status::Complete, Status::Partial),
        certified: false,
        checked: !monitor.skipped_check.get(),
        method: options.method,
        engine: Some(monitor.engine.get())
            .filter(|&engine| engine != EngineKind::Auto)
            .unwrap_or(EngineKind::Direct),
        work: monitor.work(),
    }
}
