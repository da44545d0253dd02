//! The part of a large spectrum that a model run needs: what its filter reaches.

use f2p::filter::Filter;

/// A component is left out if each pass shrinks it by this much against those that the block holds.
/// A Gauss rule's first side lobe stays in, since power steps can make it grow.
const DAMPED: f64 = 5e-3;

/// So many of the other eigenvalues, where they are known, carry the noise of the solves.
const FAR_SAMPLE: usize = 400;

/// The range in which `filter` is at least `gain`, for a spectrum within `norm` of zero.
fn reach(filter: &Filter, [a, b]: [f64; 2], gain: f64, norm: f64) -> [f64; 2] {
    let margin = |end: f64, side: f64| {
        let distances =
            std::iter::successors(Some(0.01 * (b - a)), |distance| Some(1.01 * distance));
        let distances = distances.take_while(|distance| *distance <= norm + end.abs());
        let reached = distances.filter(|distance| filter.eval(end + side * distance).abs() >= gain);
        1.01 * reached.last().unwrap_or(0.0)
    };
    [a - margin(a, -1.0), b + margin(b, 1.0)]
}

/// The range whose eigenvalues take part in a run with `m` columns on `interval`. `values_in` gives
/// the eigenvalues of a range.
pub(super) fn range<E>(
    filter: &Filter,
    interval: [f64; 2],
    m: usize,
    norm: f64,
    mut values_in: impl FnMut([f64; 2]) -> Result<Vec<f64>, E>,
) -> Result<[f64; 2], E> {
    let mut gain = 0.5 * filter.eval(interval[0].midpoint(interval[1])).abs();
    while gain > f64::EPSILON {
        let values = values_in(reach(filter, interval, gain, norm))?;
        let mut gains = Vec::from_iter(values.iter().map(|&value| filter.eval(value).abs()));
        gains.sort_by(|x, y| y.total_cmp(x));
        match gains.get(m - 1) {
            Some(&weakest) if weakest >= gain => {
                return Ok(reach(filter, interval, DAMPED * weakest, norm));
            }
            _ => gain /= 4.0,
        }
    }
    Ok([-norm, norm])
}

/// An even sample of those ascending `values` that lie outside `range`.
pub(super) fn far_sample(values: &[f64], [lower, upper]: [f64; 2]) -> Vec<f64> {
    let far =
        Vec::from_iter(values.iter().copied().filter(|value| !(lower..=upper).contains(value)));
    let step = far.len().div_ceil(FAR_SAMPLE).max(1);
    far.into_iter().skip(step / 2).step_by(step).collect()
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow::Continue;

    use f2p::engine::Diagonal;
    use f2p::filter::Quadrature;
    use f2p::paper::{F2p, State};
    use f2p::{Block, Interval, Problem};

    use super::*;

    #[test]
    fn from_the_same_start_the_part_converges_as_the_whole_does() {
        let normals = Block::random(6000, 25, 3);
        let whole =
            Vec::from_iter((0..6000).map(|i| (i as f64 + normals.get(i, 24).unwrap()) / 300.0));
        let (interval, [a, b]) = (Interval::new(10.0, 10.1).unwrap(), [10.0, 10.1]);
        let filter =
            Filter::two_circles(interval, 2.0, &Quadrature::gauss_legendre(8).unwrap()).unwrap();
        let rows_in = |[lower, upper]: [f64; 2]| {
            Vec::from_iter((0..6000).filter(|&i| (lower..=upper).contains(&whole[i])))
        };
        let values = |rows: &[usize]| Vec::from_iter(rows.iter().map(|&i| whole[i]));
        let run = |rows: Vec<usize>| {
            let problem = Problem::diagonal(&values(&rows)).unwrap();
            let start =
                State::new(Block::from_fn(rows.len(), 24, |i, j| normals.get(rows[i], j).unwrap()));
            let (method, mut engine) = (
                F2p::new(interval, 24).scale(1.0).max_it(30),
                Diagonal::new(&problem, &filter).unwrap(),
            );
            let history =
                method.run(&problem, &mut engine, start, |_| Continue(())).unwrap().history;
            (
                history[29].error(6).unwrap(),
                history.iter().map(|step| step.power_steps).sum::<usize>(),
            )
        };
        let part = rows_in(
            range(&filter, [a, b], 24, 20.0, |range| Ok::<_, ()>(values(&rows_in(range)))).unwrap(),
        );
        assert!(part.len() < 400, "{}", part.len());
        let (expected, found) = (run(Vec::from_iter(0..6000)), run(part));
        assert!(expected.1 > 0 && expected.1 == found.1, "{expected:?} {found:?}");
        assert!((found.0 / expected.0 - 1.0).abs() < 0.05, "{expected:?} {found:?}");
    }
}
