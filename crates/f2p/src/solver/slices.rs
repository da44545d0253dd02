//! Solving an interval in independent slices: where they overlap, and joining their vectors.

use std::cell::Cell;

use f2p_linalg::cost::Demand;
use f2p_linalg::error::{require, require_size};
use f2p_linalg::scalar::Number;
use faer::Mat;

use super::accuracy::{measure, relative_residuals, residuals};
use super::answer::gather;
use super::questions::{EXACT_COUNT_SECONDS, ask, seams};
use super::restate::on_regular_pencil;
use super::{Method, Monitor, Options, Ritz, Setup, Wanted};
use crate::{Block, Error, Interval, Result};

/// Each side of an overlap is this share of the narrower slice.
const OVERLAP: f64 = 0.02;

/// Vectors that must be stretched by more to become orthonormal hold one pair twice.
const DEPENDENT: f64 = 2.0;

pub fn overlaps(options: &Options<'_>, parts: usize) -> Result<Vec<Interval>> {
    ask(options, parts.saturating_mul(3), EXACT_COUNT_SECONDS, |setup, counting| {
        let (mut edges, upper) = (vec![setup.interval.lower], setup.interval.upper);
        for point in seams(setup, counting, parts)? {
            if (point - edges[edges.len() - 1]).min(upper - point) > 4.0 * setup.margin(point) {
                edges.push(point);
            }
        }
        edges.push(upper);
        let around = |edges: &[f64]| {
            let narrower =
                (edges[1] - edges[0]).min(edges[2] - edges[1]).min(setup.least_scale(edges[1]));
            let reach = (OVERLAP * narrower).max(setup.margin(edges[1]));
            Interval::new(setup.export(edges[1] - reach)?, setup.export(edges[1] + reach)?)
        };
        Ok(edges.windows(3).map(around).collect::<Result<_>>()?)
    })
}

pub fn orthonormalize<T: Number>(
    options: &Options<'_>,
    values: &[f64],
    vectors: Mat<T>,
) -> Result<(Mat<T>, Vec<f64>)> {
    require_size("an eigenvector", options.problem.dim(), vectors.nrows())?;
    require_size("the list of eigenvalues", vectors.ncols(), values.len())?;
    if values.is_empty() {
        return Ok((vectors, Vec::new()));
    }
    let options =
        Options { wanted: Wanted::All, method: Method::Auto, constraints: None, ..options.clone() };
    let block = Block::laid_out(vectors.nrows(), vectors.ncols(), options.problem.layout());
    let (block, monitor) =
        (Cell::new(Some(block.filled(move |i, j| vectors[(i, j)]))), &Monitor::new(&options));
    let joined = on_regular_pencil(&options, monitor, |options| {
        let setup = Setup::new(options, monitor, Demand::COUNTING)?;
        join(&setup, values, setup.import(block.take().ok_or(Error::SingularPencil)?))
    });
    Ok(joined?.0)
}

fn join<T: Number>(
    setup: &Setup<'_>,
    values: &[f64],
    mut block: Block,
) -> Result<(Mat<T>, Vec<f64>)> {
    let options = setup.options;
    block.normalize_range();
    let stretch = block.orthonormalize_in(setup.inner_product(), options.seed)?;
    require(
        stretch < DEPENDENT,
        "the slices' vectors",
        "are not independent: solve again with a smaller tolerance",
    )?;

    let values = Vec::from_iter(values.iter().map(|value| value / setup.scaling.unit));
    let panels = block.by_panel().zip(values.chunks(block.layout().width()));
    let residuals = Vec::from_iter(
        panels.flat_map(|(x, values)| relative_residuals(setup, &x, &residuals(setup, values, &x))),
    );
    let batch = Ritz { pairs: measure(setup, &block, None), vectors: block };
    options.problem.check_operator()?;
    Ok((gather(setup, vec![batch], &Vec::from_iter(0..values.len()))?, residuals))
}
