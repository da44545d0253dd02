//! The eigenvalues that an answer is held to.

use std::{f64::consts::PI, fs};

use crate::{
    Error, Result,
    context::Context,
    process::{self, Report},
    worker::{Job, Solve},
    workload::Workload,
};

pub struct Truth {
    /// Ascending.
    pub values: Vec<f64>,
    pub source: &'static str,
    accuracy: f64,
}

impl Truth {
    pub fn of(workload: &Workload, context: &Context) -> Result<Self> {
        let file = workload
            .reference
            .map(|name| context.reference.join(name))
            .filter(|path| path.exists());
        let closed_form = laplacian(&workload.matrix).filter(|_| workload.mass.is_none());
        let (mut values, source) = if let Some(values) = closed_form {
            (values, "closed form")
        } else if let Some(path) = file {
            let text = f2p_matrices::decode_text(&fs::read(&path).map_err(Error::file(&path))?);
            let values: std::result::Result<_, _> =
                text.split_whitespace().map(str::parse).collect();
            let malformed =
                |_| Error::Usage(format!("{} must hold one eigenvalue a line", path.display()));
            (values.map_err(malformed)?, "reference file")
        } else {
            (certified(workload, context)?, "our certified answer")
        };
        values.retain(|&value| workload.lower < value && value < workload.upper);
        values.sort_by(f64::total_cmp);
        values.truncate(workload.lowest.unwrap_or(usize::MAX));
        Ok(Self { values, source, accuracy: workload.accuracy })
    }

    /// The same for only the `count` largest values.
    pub fn highest(&self, count: usize) -> Self {
        Self { values: self.values[self.values.len().saturating_sub(count)..].to_vec(), ..*self }
    }

    /// The largest relative error of a report's values, or why the report is wrong.
    pub fn verify(&self, report: &Report, most_residual: f64) -> std::result::Result<f64, String> {
        if report.values.len() != self.values.len() {
            return Err(format!(
                "{} eigenvalues instead of {}",
                report.values.len(),
                self.values.len()
            ));
        }
        // A value near zero has no relative accuracy, so it is measured against the others.
        let floor =
            self.values.iter().fold(f64::MIN_POSITIVE, |most, value| most.max(1e-3 * value.abs()));
        let errors = report
            .values
            .iter()
            .zip(&self.values)
            .map(|(found, truth)| (found - truth).abs() / truth.abs().max(floor));
        match errors.fold(0.0, f64::max) {
            error if error > self.accuracy => Err(format!("an eigenvalue is off by {error:.1e}")),
            _ if report.residual > most_residual => {
                Err(format!("a residual of {:.1e}", report.residual))
            }
            error => Ok(error),
        }
    }
}

/// Every eigenvalue of `laplace:NxNxN`.
fn laplacian(matrix: &str) -> Option<Vec<f64>> {
    matrix.parse::<f2p_matrices::Generator>().ok()?;
    let mut values = vec![0.0];
    for side in matrix.strip_prefix("laplace:")?.split('x') {
        let side: u32 = side.parse().ok()?;
        let mode =
            |k: u32| (2.0 * (PI * f64::from(k) / (2.0 * f64::from(side) + 2.0)).sin()).powi(2);
        if values.len().checked_mul(side as usize)? > 1 << 27 {
            return None;
        }
        values = values.iter().flat_map(|sum| (1..=side).map(move |k| sum + mode(k))).collect();
    }
    Some(values)
}

fn certified(workload: &Workload, context: &Context) -> Result<Vec<f64>> {
    let job = Job::Solve(Solve { certify: true, tolerance: 1e-12, ..Solve::of(workload) });
    let name = format!("certifying {}", workload.name);
    Ok(process::finish::<Report>(&mut job.command()?, context.flags.time_limit, &name)?.values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closed_form_matches_a_dense_solve() {
        let matrix = crate::workload::load("laplace:3x4x2").unwrap();
        let dense =
            f2p::faer::Mat::from_fn(24, 24, |i, j| matrix.get(i, j).copied().unwrap_or(0.0));
        let mut values = laplacian("laplace:3x4x2").unwrap();
        values.sort_by(f64::total_cmp);
        let expected = dense.self_adjoint_eigenvalues(f2p::faer::Side::Lower).unwrap();
        assert_eq!(values.len(), expected.len());
        assert!(values.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-13));
    }

    #[test]
    fn a_missing_or_inexact_pair_is_wrong() {
        let truth = Truth { values: vec![1.0, 2.0], source: "", accuracy: 1e-9 };
        let verify = |values: &[f64], residual| {
            truth.verify(&Report { values: values.into(), residual, ..Report::default() }, 1e-10)
        };
        assert_eq!(verify(&[1.0, 2.0], 1e-11), Ok(0.0));
        assert!(verify(&[1.0], 0.0).unwrap_err().contains("instead of 2"));
        assert!(verify(&[1.0, 2.0 + 1e-8], 0.0).unwrap_err().contains("off by"));
        assert!(verify(&[1.0, 2.0], 1e-9).unwrap_err().contains("residual"));
    }
}
