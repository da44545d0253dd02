//! The true eigenvalues that a finished run is measured against.

mod dense;
mod listed;
mod model;
mod slice;
mod solved;

use std::path::Path;

use self::slice::Slice;
use self::solved::Solver;
use super::progress::{Event, Observer};
use crate::error::{Error, Result};
use crate::files;
use crate::method::matrix::{Matrix, RESOLUTION, ROUNDING};
use crate::spec::{Engine, Parameters, Question, Truth};
use crate::store::record::{DENSE_LIMIT, ReferenceSource};

/// Up to this order a dense solve takes a few seconds. Beyond, the automatic solver is tried first.
const QUICK_DENSE: usize = 2_500;
/// The models of neighbouring cases need much the same range, so one slice is made to serve them all.
const MODEL_SLACK: f64 = 0.08;
/// The range of a few values reaches beyond them by the largest of these shares: of their spread,
/// of their size, and of the matrix's typical row.
const MARGINS: [f64; 3] = [1e-2, 1e-3, 1e-9];

/// The reference eigenvalues of one matrix, as far as a set of cases needs them.
pub(crate) struct Reference {
    slices: Vec<Slice>,
    /// For a question and its count, ascending values among which its answer is.
    few: Vec<(Question, usize, Vec<f64>)>,
    pub source: ReferenceSource,
    /// Stands for what the spec asked them to be.
    pub choice: String,
    /// For each case that is a model run, the eigenvalues that it runs on.
    pub models: Vec<(Parameters, Vec<f64>)>,
}

/// The true answer to a question.
pub(crate) struct TrueAnswer {
    /// The interval, or one that just holds the values.
    pub range: [f64; 2],
    /// How many eigenvalues the question is about.
    pub count: usize,
    /// Descending. For an interval they are the largest below its upper end, be they below it too.
    pub values: Vec<f64>,
}

impl Reference {
    /// The whole spectrum, ascending.
    pub(crate) fn whole(values: Vec<f64>, source: ReferenceSource) -> Self {
        Self { slices: vec![Slice { range: None, values }], ..Self::empty(source) }
    }

    fn empty(source: ReferenceSource) -> Self {
        Self {
            slices: Vec::new(),
            few: Vec::new(),
            source,
            choice: String::new(),
            models: Vec::new(),
        }
    }

    /// Reads from `cache`, or computes, the eigenvalues that `cases` will be measured against.
    pub(super) fn prepare(
        matrix: &Matrix,
        truth: Option<&Truth>,
        cases: &[&Parameters],
        cache: &Path,
        observer: Observer,
    ) -> Result<Self> {
        let (n, norm) = (matrix.identity.n, matrix.norm());
        let modelled = || cases.iter().copied().filter(|case| case.engine == Engine::Eigenbasis);
        if let Some(Truth::File(_, path)) = truth.filter(|_| modelled().count() == 0) {
            return Self::listed(path, cases);
        }
        if let Some(mut values) = matrix.diagonal() {
            values.sort_by(f64::total_cmp);
            let mut reference = Self::whole(values, ReferenceSource::Diagonal);
            for case in modelled() {
                let all = &reference.slices[0];
                let mut values = all.values.clone();
                if n > DENSE_LIMIT {
                    let range = model_range(case, norm, |range| Ok(all.within(range)))?;
                    values = [all.within(range), model::far_sample(&all.values, range)].concat();
                }
                reference.models.push((case.clone(), values));
            }
            return Ok(reference);
        }
        let folder = cache.join(matrix.identity.content());
        let _lock = files::lock(&folder.join("lock"), || {
            observer(Event::Note("waiting for another process's reference eigenvalues"));
        })?;
        let dense = || match dense::order(matrix) <= DENSE_LIMIT {
            true => dense::spectrum(matrix, &folder.join("dense.json"), observer),
            false => Ok(None),
        };
        // One huge entry, such as a penalty, leaves a dense solve no digits for the small values.
        let has_digits = {
            let resolves =
                |case: &&Parameters| ROUNDING * norm <= RESOLUTION * extent(matrix, case);
            truth == Some(&Truth::Dense) || cases.iter().all(resolves)
        };
        let by_dense = || {
            let values = if has_digits { dense()? } else { None };
            Ok::<_, Error>(values.map(|values| Self::whole(values, ReferenceSource::Dense)))
        };
        let must_certify = truth != Some(&Truth::Uncertified);
        let solver = Solver::new(matrix, folder.clone(), must_certify, observer);
        let by_solver = || Self::solved(&solver, must_certify, cases, norm);
        let mut reference = match truth {
            Some(Truth::Dense) => by_dense()?.ok_or_else(|| {
                Error::Request(format!(
                    "{} is too large for a dense solve, or its mass matrix is not definite; remove `reference`",
                    matrix.identity.source
                ))
            })?,
            Some(Truth::Certified | Truth::Uncertified) => by_solver()?,
            _ if dense::order(matrix) <= QUICK_DENSE || modelled().count() > 0 => {
                by_dense()?.map_or_else(by_solver, Ok)?
            }
            _ => by_solver().or_else(|failure| by_dense()?.ok_or(failure))?,
        };
        for case in modelled() {
            let mut values_in =
                |range| Ok(reference.cover(&solver, range, MODEL_SLACK)?.within(range));
            let values = match dense()? {
                Some(all) => all,
                None => model_range(case, norm, &mut values_in).and_then(values_in)?,
            };
            reference.models.push((case.clone(), values));
        }
        Ok(Self { choice: format!("{truth:?}"), ..reference })
    }

    fn listed(path: &Path, cases: &[&Parameters]) -> Result<Self> {
        let values = listed::read(path)?;
        let few = cases.iter().filter(|case| !case.question.is_interval());
        if let Some(count) = few.map(|case| case.num_out).find(|&count| count > values.len()) {
            let message = format!("has {} eigenvalues, and a case asks for {count}", values.len());
            return Err(Error::Format { path: path.into(), message });
        }
        let choice =
            files::digest(Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes())));
        Ok(Self { choice, ..Self::whole(values, ReferenceSource::File) })
    }

    fn solved(
        solver: &Solver,
        is_certified: bool,
        cases: &[&Parameters],
        norm: f64,
    ) -> Result<Self> {
        let source =
            if is_certified { ReferenceSource::Certified } else { ReferenceSource::Uncertified };
        let mut reference = Self { slices: solver.cached_slices()?, ..Self::empty(source) };
        let (mut intervals, few): (Vec<&Parameters>, Vec<_>) =
            cases.iter().partition(|case| case.question.is_interval());
        for case in few {
            reference.few.push((case.question, case.num_out, solver.few(case)?));
        }
        // The widest first: it usually covers the others.
        intervals.sort_by(|x, y| width(reach(y)).total_cmp(&width(reach(x))));
        for case in intervals {
            let [mut lower, upper] = reach(case);
            // τ_λ pairs the output with the largest eigenvalues below b, be they below a too.
            let lowest_b = if case.sweep { case.interval[0] } else { upper };
            loop {
                let slice = reference.cover(solver, [lower, upper], 0.0)?;
                let reached = slice.range.map_or(f64::NEG_INFINITY, |[lower, _]| lower);
                let held = slice.below(lowest_b).len();
                if held >= case.num_out || reached < -norm || solver.has_none_below(reached)? {
                    break;
                }
                let growth = (1.5 * case.num_out as f64 / held as f64).clamp(2.0, 8.0);
                lower = upper - growth * (upper - reached);
            }
        }
        Ok(reference)
    }

    /// A slice that covers `range`. A new one reaches further on each side, by the share `slack`.
    fn cover(&mut self, solver: &Solver, range: [f64; 2], slack: f64) -> Result<&Slice> {
        if self.deepest(range).is_err() {
            let margin = slack * width(range);
            self.slices.push(solver.slice([range[0] - margin, range[1] + margin])?);
        }
        self.deepest(range)
    }

    /// Of the slices that cover `range`, the one that reaches furthest down.
    fn deepest(&self, range: [f64; 2]) -> Result<&Slice> {
        let covering = self.slices.iter().filter(|slice| slice.covers(range));
        let deepest = covering.max_by_key(|slice| slice.below(range[1]).len());
        deepest.ok_or_else(|| Error::Request(format!("no reference eigenvalues cover {range:?}")))
    }

    /// The number of eigenvalues in the open `range`, and all known ones below its upper end,
    /// ascending. An eigenvalue within rounding of an end is on that end, and so outside.
    pub(super) fn count_and_below(
        &self,
        matrix: &Matrix,
        range: [f64; 2],
    ) -> Result<(usize, &[f64])> {
        let ([a, b], rounding) = (range, matrix.rounding(range));
        let below = self.deepest(range)?.below(b - rounding);
        let outside = below.partition_point(|&value| value <= a + rounding);
        Ok((below.len() - outside, below))
    }

    /// The answer to `case` on `range`. Of several that are equally right, it is the one nearest to
    /// the descending values that were `found`.
    pub(crate) fn answer(
        &self,
        matrix: &Matrix,
        case: &Parameters,
        range: [f64; 2],
        found: &[f64],
    ) -> Result<TrueAnswer> {
        if case.question.is_interval() {
            let (count, below) = self.count_and_below(matrix, range)?;
            let pairs = if case.num_out > 0 { case.num_out } else { count.max(found.len()) };
            return Ok(TrueAnswer {
                range,
                count,
                values: below.iter().rev().take(pairs).copied().collect(),
            });
        }
        let own = self.few.iter().find(|own| (own.0, own.1) == (case.question, case.num_out));
        let whole =
            self.slices.iter().find(|slice| slice.range.is_none()).map(|slice| &slice.values);
        let known = own.map(|own| &own.2).or(whole).map_or(&[][..], Vec::as_slice);
        let rounding = ROUNDING * matrix.typical_size();
        let mut values = best_run(known, case, rounding, found).to_vec();
        // What is zero to rounding has no relative error.
        values.iter_mut().filter(|value| value.abs() <= rounding).for_each(|value| *value = 0.0);
        let [least, most] = [values.first(), values.last()].map(|end| end.copied().unwrap_or(0.0));
        let sizes = [most - least, least.abs().min(most.abs()), matrix.typical_size()];
        let margin = sizes
            .iter()
            .zip(MARGINS)
            .map(|(size, share)| size * share)
            .fold(f64::MIN_POSITIVE, f64::max);
        values.reverse();
        Ok(TrueAnswer { range: [least - margin, most + margin], count: values.len(), values })
    }
}

/// The consecutive ones among the ascending `values` that answer a case which asks for a few.
fn best_run<'a>(values: &'a [f64], case: &Parameters, rounding: f64, found: &[f64]) -> &'a [f64] {
    let runs = || values.windows(case.num_out.min(values.len()).max(1));
    let rank = |run: &[f64]| case.question.rank(run[0]).max(case.question.rank(run[run.len() - 1]));
    let best = runs().map(rank).fold(f64::INFINITY, f64::min);
    let slack = if case.question.target().is_some() { rounding } else { 0.0 };
    let distance =
        |run: &[f64]| -> f64 { run.iter().rev().zip(found).map(|(x, y)| (x - y).abs()).sum() };
    // Of runs that end in copies of one value, the best also holds all that rank better.
    let holds_better = |run: &&[f64]| {
        let better = |values: &[f64]| {
            values.iter().filter(|&&x| case.question.rank(x) < best - slack).count()
        };
        better(run) == better(values)
    };
    let right = runs().filter(|run| rank(run) <= best + slack).filter(holds_better);
    right.min_by(|x, y| distance(x).total_cmp(&distance(y))).unwrap_or_default()
}

/// The length on which a case's eigenvalues must be told apart.
fn extent(matrix: &Matrix, case: &Parameters) -> f64 {
    /// The few at an end of the spectrum may be this much smaller than a typical row.
    const SMALL: f64 = 1e-3;
    if case.question.is_interval() { width(case.interval) } else { SMALL * matrix.typical_size() }
}

/// The range that a case's windows can touch: a sweep's last one hangs below the interval.
fn reach(case: &Parameters) -> [f64; 2] {
    let [a, b] = case.interval;
    [if case.sweep { a - 1.1 * (b - a) } else { a }, b]
}

/// The range whose eigenvalues take part in any window of `case`.
fn model_range(
    case: &Parameters,
    norm: f64,
    values_in: impl FnMut([f64; 2]) -> Result<Vec<f64>>,
) -> Result<[f64; 2]> {
    let filter = case.filter(case.interval()?)?;
    let [lower, upper] = model::range(&filter, case.interval, case.m, norm, values_in)?;
    Ok([lower - (case.interval[0] - reach(case)[0]), upper])
}

fn width([a, b]: [f64; 2]) -> f64 {
    b - a
}
