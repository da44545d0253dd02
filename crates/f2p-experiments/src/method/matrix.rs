//! An experiment's matrix, checked by content.

use std::sync::OnceLock;

use f2p::Problem;
use f2p::num_complex::Complex64;
use f2p::sprs::CsMat;
use f2p_matrices::{AnyMatrix, Fingerprint, Loaded, Loader, Source};

use super::{pencil, real_form};
use crate::error::{Error, Result};
use crate::spec::{Identity, MatrixSpec};

/// The error of a dense solve, relative to the matrix's norm.
pub(crate) const ROUNDING: f64 = 256.0 * f64::EPSILON;
/// Rounding is taken to move an eigenvalue by at most this share of an interval.
pub(crate) const RESOLUTION: f64 = 1e-6;

#[derive(Clone, Copy)]
struct RowSums {
    largest: f64,
    /// Of those that are not zero.
    median: f64,
}

pub(crate) struct Matrix {
    /// By rows. The two are both real or both complex.
    pub entries: AnyMatrix,
    pub mass: Option<AnyMatrix>,
    reduced: OnceLock<std::result::Result<CsMat<f64>, String>>,
    row_sums: OnceLock<RowSums>,
    pub identity: Identity,
    /// What the reader assumed or repaired.
    pub notes: Vec<String>,
}

impl Matrix {
    /// The spec's matrix, or its `draw` for a seed.
    pub(crate) fn load(spec: &MatrixSpec, draw: Option<u64>, loader: &Loader) -> Result<Self> {
        let mut notes = Vec::new();
        let mut load = |(name, source): &(String, Source)| -> Result<_> {
            let Loaded { matrix, notes: own, .. } = loader.load_any(source)?;
            notes.extend(own);
            let Fingerprint { n, nonzeros, trace, frobenius, hash, .. } = match &matrix {
                AnyMatrix::Real(matrix) => Fingerprint::of(matrix),
                AnyMatrix::Complex(matrix) => Fingerprint::of_complex(matrix),
            };
            Ok((
                matrix,
                Identity { source: name.clone(), n, nonzeros, trace, frobenius, hash, mass: None },
            ))
        };
        let (entries, mut identity) = load(&spec.source_of(draw)?)?;
        if let Some(mismatch) = spec.mismatch(&identity) {
            return Err(Error::Request(format!(
                "{} is not the matrix that the spec describes: {mismatch}. Supply the right \
                 matrix, or correct the spec's [matrix] section",
                identity.source
            )));
        }
        let (mass, of_mass) = spec.mass.as_ref().map(load).transpose()?.unzip();
        if let Some(other) = of_mass.as_ref().filter(|mass| mass.n != identity.n) {
            return Err(Error::Request(format!(
                "the mass matrix {} has {} rows and {} has {}; correct `mass` in the spec",
                other.source, other.n, identity.source, identity.n
            )));
        }
        identity.mass = of_mass.map(Box::new);
        let is_complex = mass.iter().chain([&entries]).any(|matrix| real(matrix).is_none());
        let alike = |matrix: AnyMatrix| match matrix {
            AnyMatrix::Real(matrix) if !is_complex => AnyMatrix::Real(matrix.into_csr()),
            other => AnyMatrix::Complex(other.into_complex().into_csr()),
        };
        let (entries, mass) = (alike(entries), mass.map(alike));
        Ok(Self {
            entries,
            mass,
            reduced: OnceLock::new(),
            row_sums: OnceLock::new(),
            identity,
            notes,
        })
    }

    pub(crate) fn is_complex(&self) -> bool {
        real(&self.entries).is_none()
    }

    fn real_parts(&self) -> Result<(&CsMat<f64>, Option<&CsMat<f64>>)> {
        let entries = real(&self.entries).ok_or_else(|| {
            Error::Request(format!(
                "{} is complex, and this method takes only real matrices; use `method = \"auto\"`",
                self.identity.source
            ))
        })?;
        Ok((entries, self.mass.as_ref().and_then(real)))
    }

    /// A real matrix with its mass matrix.
    pub(super) fn problem(&self) -> Result<Problem<'static>> {
        match self.real_parts()? {
            (entries, Some(mass)) => Ok(Problem::new(entries)?.with_mass(mass)?),
            _ => self.standard_problem(),
        }
    }

    /// The complex `entries` of this matrix with its mass matrix.
    pub(super) fn complex_problem(
        &self,
        entries: &CsMat<Complex64>,
    ) -> Result<Problem<'static, Complex64>> {
        let problem = Problem::hermitian(entries)?;
        match &self.mass {
            Some(AnyMatrix::Complex(mass)) => Ok(problem.with_mass(mass)?),
            _ => Ok(problem),
        }
    }

    /// A real problem whose filters act as this matrix's do, if that is complex.
    pub(super) fn real_form(&self) -> Result<Problem<'static>> {
        let form = |matrix: &AnyMatrix| match matrix {
            AnyMatrix::Real(matrix) => matrix.clone(),
            AnyMatrix::Complex(matrix) => real_form::of_matrix(matrix),
        };
        let problem = Problem::new(&form(&self.entries))?;
        Ok(self.mass.iter().try_fold(problem, |problem, mass| problem.with_mass(&form(mass)))?)
    }

    /// The problem as it is, real or complex.
    pub(super) fn own_problem(&self) -> Result<Problem<'static>> {
        match &self.entries {
            AnyMatrix::Real(_) => self.problem(),
            AnyMatrix::Complex(entries) => Ok(self.complex_problem(entries)?.retyped()),
        }
    }

    /// Whether a method with a filter runs on the standard form, and not on the matrix as it is.
    pub(crate) fn is_reduced(&self) -> bool {
        let is_affordable =
            |mass| self.identity.n <= pencil::REDUCTION_LIMIT || pencil::diagonal(mass).is_some();
        self.real_parts().is_ok_and(|(_, mass)| mass.is_none_or(is_affordable))
    }

    /// A real matrix with the same eigenvalues and no mass matrix.
    pub(crate) fn standard_form(&self) -> Result<&CsMat<f64>> {
        let (entries, mass) = self.real_parts()?;
        let Some(mass) = mass else { return Ok(entries) };
        self.reduced.get_or_init(|| pencil::reduce(entries, mass)).as_ref().map_err(|cause| {
            Error::Request(format!(
                "this method runs on the standard form of a pencil, which the mass matrix \
                 of {} does not allow: {cause}. Use `method = \"auto\"`, or a positive diagonal mass",
                self.identity.source
            ))
        })
    }

    pub(super) fn standard_problem(&self) -> Result<Problem<'static>> {
        Ok(match self.diagonal() {
            Some(diagonal) => Problem::diagonal(&diagonal)?,
            None => Problem::new(self.standard_form()?)?,
        })
    }

    /// The standard form, if it has been made or costs next to nothing.
    fn form_at_hand(&self) -> Option<&CsMat<f64>> {
        let (_, mass) = self.real_parts().ok()?;
        let is_cheap = mass.is_none_or(|mass| pencil::diagonal(mass).is_some());
        (is_cheap || self.reduced.get().is_some()).then(|| self.standard_form().ok())?
    }

    /// The standard form's diagonal, if nothing lies off it.
    pub(crate) fn diagonal(&self) -> Option<Vec<f64>> {
        pencil::diagonal(self.form_at_hand()?)
    }

    /// The largest row sum of the standard form, which bounds the spectrum. Without that form, an
    /// estimate from the diagonal of the mass matrix.
    pub(crate) fn norm(&self) -> f64 {
        self.row_sums().largest
    }

    /// The size of most rows, which a few penalties do not change.
    pub(crate) fn typical_size(&self) -> f64 {
        self.row_sums().median
    }

    fn row_sums(&self) -> RowSums {
        *self.row_sums.get_or_init(|| match (self.form_at_hand(), &self.entries) {
            (Some(form), _) => row_sums(form, None),
            (None, AnyMatrix::Real(entries)) => row_sums(entries, self.mass.as_ref()),
            (None, AnyMatrix::Complex(entries)) => row_sums(entries, self.mass.as_ref()),
        })
    }

    /// An eigenvalue this near to an end of the range is on that end.
    pub(crate) fn rounding(&self, [a, b]: [f64; 2]) -> f64 {
        (ROUNDING * self.norm()).min(RESOLUTION * (b - a))
    }
}

fn real(matrix: &AnyMatrix) -> Option<&CsMat<f64>> {
    if let AnyMatrix::Real(matrix) = matrix { Some(matrix) } else { None }
}

fn row_sums<T: Copy + Into<Complex64>>(matrix: &CsMat<T>, mass: Option<&AnyMatrix>) -> RowSums {
    let weight = |i| match mass {
        Some(AnyMatrix::Real(mass)) => mass.get(i, i).copied().unwrap_or(0.0),
        Some(AnyMatrix::Complex(mass)) => mass.get(i, i).map_or(0.0, |entry| entry.re),
        None => 1.0,
    };
    let sums = matrix.outer_iterator().enumerate().map(|(i, row)| {
        row.data().iter().map(|&entry| entry.into().l1_norm()).sum::<f64>() / weight(i)
    });
    let mut sums = Vec::from_iter(sums.filter(|sum| sum.is_finite() && *sum > 0.0));
    sums.sort_unstable_by(f64::total_cmp);
    let [largest, median] =
        [sums.last(), sums.get(sums.len() / 2)].map(|sum| sum.copied().unwrap_or(0.0));
    RowSums { largest, median }
}
