//! Parts of the spectrum from the automatic solver, cached for as long as its code stays the same.

use std::path::PathBuf;

use super::slice::Slice;
use crate::error::{Error, Result};
use crate::method::automatic::{Call, Solved};
use crate::method::matrix::Matrix;
use crate::run::progress::{Event, Observer};
use crate::spec::{Parameters, Question};
use crate::{files, fingerprints};

/// Not a seed that a case is likely to have, so that a miss is not repeated in its reference.
const SEED: u64 = u64::MAX;

pub(super) struct Solver<'a> {
    matrix: &'a Matrix,
    folder: PathBuf,
    must_certify: bool,
    observer: Observer<'a>,
}

impl<'a> Solver<'a> {
    /// `cache` is the matrix's own folder.
    pub(super) fn new(
        matrix: &'a Matrix,
        cache: PathBuf,
        must_certify: bool,
        observer: Observer<'a>,
    ) -> Self {
        let folder = cache.join(fingerprints::solver());
        let folder = if must_certify { folder } else { folder.join("uncertified") };
        Self { matrix, folder, must_certify, observer }
    }

    pub(super) fn cached_slices(&self) -> Result<Vec<Slice>> {
        let paths = files::with_extension(&self.folder, "json")?;
        Ok(paths.iter().filter_map(|path| files::read_json(path).ok()).collect())
    }

    pub(super) fn slice(&self, [a, b]: [f64; 2]) -> Result<Slice> {
        let mut call = Call::new(Question::Interval, [a, b], 0);
        call.is_closed = true;
        let slice =
            Slice { range: Some([a, b]), values: self.solve(call, &format!("in [{a}, {b}]"))? };
        let name = files::digest(format!("{a:e} {b:e}")) + ".json";
        files::write_json(&self.folder.join(name), &slice)?;
        Ok(slice)
    }

    /// Values among which is the answer to a case that asks for a few.
    pub(super) fn few(&self, case: &Parameters) -> Result<Vec<f64>> {
        // Two values may be equally near to a target, and a method may return either.
        let spare = usize::from(case.question.target().is_some());
        let count = (case.num_out + spare).min(self.matrix.identity.n);
        let name = files::digest(format!("{:?} {count}", case.question)) + ".json";
        let path = self.folder.join("few").join(name);
        if let Ok(Slice { values, .. }) = files::read_json(&path) {
            return Ok(values);
        }
        let call = Call::new(case.question, case.interval, count);
        let values =
            self.solve(call, &format!("for `{} = {}`", case.question.name(), case.num_out))?;
        let slice = Slice { range: None, values };
        files::write_json(&path, &slice)?;
        Ok(slice.values)
    }

    pub(super) fn has_none_below(&self, bound: f64) -> Result<bool> {
        let mut call = Call::new(Question::Interval, [f64::NEG_INFINITY, bound], 0);
        call.must_certify = self.must_certify;
        call.is_empty(self.matrix)
    }

    /// The only way to values from the solver, and so into their cache.
    fn solve(&self, mut call: Call, which: &str) -> Result<Vec<f64>> {
        (self.observer)(Event::Note(&format!(
            "computing the reference eigenvalues {which} with the automatic solver (once; they are cached)"
        )));
        (call.must_certify, call.seed) = (self.must_certify, (!self.must_certify).then_some(SEED));
        let solved = call.solve(self.matrix)?;
        match doubt(&solved, self.must_certify) {
            None => Ok(solved.values),
            Some(doubt) => Err(Error::Request(format!(
                "the solver could not certify the eigenvalues {which} ({doubt}), so a run would have \
                 nothing to be measured against; free some memory, change the question, or set the \
                 matrix's `reference`"
            ))),
        }
    }
}

/// What keeps an answer from being a reference.
fn doubt(solved: &Solved, must_certify: bool) -> Option<String> {
    let is_unproven = must_certify && !solved.is_certified;
    solved.shortfall().or(is_unproven.then(|| "inertia did not confirm their number".into()))
}

#[cfg(test)]
mod tests {
    use f2p::{Shortfall, Status};

    use super::*;
    use crate::spec::Spec;

    #[test]
    fn only_a_complete_and_certified_answer_is_a_reference() {
        let text = "[matrix]\nsource = 'laplace:4'\n[[case]]\nmethod = 'auto'\nlowest = 2";
        let spec = Spec::parse("any.toml".as_ref(), text).unwrap();
        let matrix = Matrix::load(&spec.matrices[0], None, &f2p_matrices::Loader::from_env());
        let mut call = Call::new(Question::Lowest, [0.0; 2], 2);
        call.must_certify = true;
        let mut solved = call.solve(&matrix.unwrap()).unwrap();
        assert_eq!((doubt(&solved, true), solved.values.len()), (None, 2));
        solved.is_certified = false;
        assert!(
            doubt(&solved, true).unwrap().contains("inertia") && doubt(&solved, false).is_none()
        );
        solved.status = Status::Partial(Shortfall::IterationLimit);
        assert!(doubt(&solved, false).unwrap().contains("iteration limit"));
    }
}
