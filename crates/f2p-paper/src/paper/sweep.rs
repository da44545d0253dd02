//! All the eigenvalues of an interval, from windows that slide down it (the paper's §3.4).

use f2p_linalg::error::{require, require_size};
use faer::Mat;

use super::Pairs;
use crate::{Error, Interval, Result};

/// Values closer than this share of the window are taken for one multiple eigenvalue.
const COINCIDENT: f64 = 1e-9;

/// The windows of a [`sweep`], with what each found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// From the top down. The first is the interval itself.
    pub windows: Vec<(Interval, Pairs)>,
    /// Whether the windows reached the lower end. They cannot pass an eigenvalue with `num_out`
    /// copies or more. It does not prove that none is missing: with m < s, F₂P can converge past
    /// an eigenvalue at the very top of a window, so compare with `Solver::count`.
    pub reached_end: bool,
}

/// Calls `search` for the largest `num_out` pairs of a window as wide as `interval`, and moves the
/// window down until it finds a value at or below the lower end, or fewer than `num_out`.
///
/// As in Experiment 4, the next upper end is that of the tenth of the window that holds the
/// smallest value found. Where that would stand still or fall on an eigenvalue, it is instead the
/// middle of the lowest gap between the values found.
pub fn sweep<E: From<Error>>(
    interval: Interval,
    num_out: usize,
    mut search: impl FnMut(Interval) -> Result<Pairs, E>,
) -> Result<Sweep, E> {
    require(interval.width().is_finite(), "the interval", "must have finite ends to be swept")?;
    require(num_out > 0, "num_out", "must be at least 1")?;
    let (mut window, mut windows) = (interval, Vec::new());
    loop {
        let pairs = search(window)?;
        let inside = pairs.values.iter().all(|&value| window.contains(value));
        require(inside, "the search", format_args!("must return only values in {window}"))?;
        let reached_end = pairs.values.len() < num_out
            || pairs.values.last().is_some_and(|&v| v <= interval.lower());
        let next = next_upper_end(window, &pairs.values).filter(|_| !reached_end);
        windows.push((window, pairs));
        match next {
            Some(upper) => window = Interval::new(upper - interval.width(), upper)?,
            None => return Ok(Sweep { windows, reached_end }),
        }
    }
}

fn next_upper_end(window: Interval, values: &[f64]) -> Option<f64> {
    let (tenth, apart) = (window.width() / 10.0, COINCIDENT * window.width());
    let tenths_above = ((window.upper() - values.last()?) / tenth).floor();
    let upper = window.upper() - tenths_above * tenth;
    if tenths_above > 0.0 && values.iter().all(|value| (value - upper).abs() > apart) {
        return Some(upper);
    }
    values
        .windows(2)
        .rev()
        .find(|pair| pair[0] - pair[1] > apart)
        .map(|pair| pair[0].midpoint(pair[1]))
}

impl Sweep {
    /// Each pair of the interval once, descending, from the lowest window that covers it.
    pub fn distinct(&self) -> Result<Pairs> {
        let Some((interval, first)) = self.windows.first() else { return Ok(Pairs::none(0)) };
        let mut all = Pairs::none(first.vectors.nrows());
        for (k, (_, pairs)) in self.windows.iter().enumerate() {
            require_size("a window's vector", all.vectors.nrows(), pairs.vectors.nrows())?;
            let floor = self.windows.get(k + 1).map_or(interval.lower(), |next| next.0.upper());
            let own = pairs.values.iter().zip(&pairs.residuals).zip(0..pairs.vectors.ncols());
            let mut columns = Vec::new();
            for ((&value, &residual), column) in own.filter(|((value, _), _)| **value > floor) {
                all.values.push(value);
                all.residuals.push(residual);
                columns.push(column);
            }
            all.vectors.append(pairs.vectors.select(&columns));
        }
        Ok(all)
    }

    /// The paper's ortho_ij: the largest |xᵀy| between distinct eigenvectors of windows i and j.
    /// A pair that two windows found is known by its eigenvalue, and is not compared with itself.
    pub fn orthogonality(&self) -> Result<Mat<f64>> {
        let mut table = Mat::<f64>::zeros(self.windows.len(), self.windows.len());
        for (i, (window, left)) in self.windows.iter().enumerate() {
            for (j, (_, right)) in self.windows.iter().enumerate().skip(i) {
                let products = left.vectors.gram(&right.vectors)?;
                for (k, (row, x)) in products.row_iter().zip(&left.values).enumerate() {
                    for (l, (product, y)) in row.iter().zip(&right.values).enumerate() {
                        let coincide = (x - y).abs() <= COINCIDENT * window.width();
                        let is_same = if i == j { k == l } else { coincide };
                        if !is_same {
                            table[(i, j)] = table[(i, j)].max(product.abs());
                        }
                    }
                }
                table[(j, i)] = table[(i, j)];
            }
        }
        Ok(table)
    }
}
