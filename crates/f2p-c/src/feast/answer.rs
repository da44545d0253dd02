//! A solution in FEAST's terms.

use f2p::faer::Mat;
use f2p::sprs::CsMat;
use f2p::{Count, Solution, Status};

use super::parameters::Task;
use super::{Request, info};
use crate::failure::{Failure, Result};
use crate::matrix::Entry;

pub struct Answer<T> {
    /// `m`: the number of values, unless only a count was asked for.
    pub count: usize,
    pub pairs: Option<Pairs<T>>,
    /// Anything but `info` = 0.
    pub warning: Option<Failure>,
}

/// No more than `m0` pairs.
pub struct Pairs<T> {
    pub values: Vec<f64>,
    pub vectors: Mat<T>,
    pub residuals: Vec<f64>,
    /// `epsout`: a bound on the error of the values' sum, over max(|emin|, |emax|).
    pub trace_error: f64,
    /// `emin` and `emax`, if they were not given.
    pub enclosure: Option<[f64; 2]>,
}

impl<T: Entry> Answer<T> {
    pub fn of_count(count: Count) -> Self {
        let message = match count.standard_error {
            None => "only the count was asked for, and it is exact".into(),
            Some(error) => format!("only the count was asked for, and it may be off by {error:.1}"),
        };
        let warning = Some(Failure::new(info::COUNT_ONLY, message));
        Self { count: count.value.round() as usize, pairs: None, warning }
    }

    pub fn of_solution(solution: Solution<T>, request: &Request<T>) -> Self {
        let warning = verdict(&solution, request).err();
        let Solution { eigenvalues: mut values, eigenvectors: mut vectors, error_bounds, .. } =
            solution;
        values.truncate(request.room);
        vectors.truncate(vectors.nrows(), values.len());

        // The ends must enclose the values once they are rounded to single precision, too.
        let reach = values.iter().zip(&error_bounds).map(|(value, bound)| {
            let margin = bound + f64::from(f32::EPSILON) * value.abs();
            [value - margin, value + margin]
        });
        let enclosure = (reach.filter(|_| request.parameters.task.finds_interval()))
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let [lower, upper] =
            enclosure.unwrap_or([request.interval.lower(), request.interval.upper()]);
        let unit = lower.abs().max(upper.abs());

        let residual = |(j, &value)| residual(request, value, vectors.col_as_slice(j)) / unit;
        let residuals = values.iter().enumerate().map(residual).collect();
        let trace_error = error_bounds[..values.len()].iter().sum::<f64>().abs() / unit;
        let count = values.len();
        let pairs = Pairs { values, vectors, residuals, trace_error, enclosure };
        Self { count, pairs: Some(pairs), warning }
    }
}

fn verdict<T>(solution: &Solution<T>, request: &Request<T>) -> Result<()> {
    let (found, room) = (solution.eigenvalues.len(), request.room);
    let (code, message) = match &solution.status {
        _ if found > room => {
            (info::M0_TOO_SMALL, format!("the interval has more than {room} eigenvalues: raise m0"))
        }
        Status::Partial(shortfall) => (info::NOT_CONVERGED, shortfall.to_string()),
        _ if found == 0 => (info::NONE_FOUND, "the interval has no eigenvalue".into()),
        _ if request.parameters.task == Task::Subspace => {
            (info::SUBSPACE_ONLY, "only the subspace was asked for".into())
        }
        _ => return Ok(()),
    };
    Err(Failure::new(code, message))
}

/// ‖Ax − λBx‖/‖Bx‖.
fn residual<T: Entry>(request: &Request<T>, value: f64, x: &[T]) -> f64 {
    let image = |matrix: &CsMat<T>| {
        let rows = matrix.outer_iterator();
        Vec::from_iter(rows.map(|row| row.iter().fold(T::from(0.0), |sum, (j, &a)| sum + a * x[j])))
    };
    let norm = |entries: &[T]| f2p::faer::ColRef::from_slice(entries).norm_l2();
    let weighted = request.mass.as_ref().map_or_else(|| x.to_vec(), |mass| image(&mass.matrix));
    let mut defect = image(&request.matrix.matrix);
    defect.iter_mut().zip(&weighted).for_each(|(entry, b)| *entry -= b.times(value));
    norm(&defect) / norm(&weighted)
}
