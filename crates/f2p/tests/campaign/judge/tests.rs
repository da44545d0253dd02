//! The judge accepts a right answer, and names what is wrong with a spoiled one.

use f2p::Interval;

use super::counts::check_count;
use super::expected::{Expected, expectations};
use super::multiples::check_split;
use super::resolution::check_resolution;
use super::values::{check_bounds, check_values};
use super::vectors::check_vectors;
use super::verdict::{Fault, Verdict};
use crate::answer::Pairs;
use crate::pencil::{Pencil, Symmetric};
use crate::question::{Ask, Question};
use crate::sample::Sample;

/// The eigenvalues 2, 2 and 3 are inside, and 1 is on the boundary.
fn solved() -> (Sample, Question, Vec<Expected>, Pairs) {
    let matrix = Symmetric::diagonal(5, |i| [1.0, 2.0, 2.0, 3.0, 9.0][i]);
    let solution = f2p::solve(&matrix.to_sparse(), 1.0, 5.0).unwrap();
    let sample = Sample::by_oracle(Pencil::standard(matrix)).unwrap();
    let question = Question::all(Interval::new(1.0, 5.0).unwrap());
    let expected = expectations(&sample.spectrum, &question);
    (sample, question, expected, solution.into())
}

fn fault(verdict: Verdict) -> Option<Fault> {
    verdict.err().map(|breach| breach.fault)
}

#[test]
fn values_must_be_accurate_distinct_and_all_there() {
    let (_, mut question, expected, mut solution) = solved();
    let cases: [(Ask, &[f64], &[f64], _); 16] = [
        (Ask::All, &[2.0, 2.0, 3.0 + 1e-12], &[1.0], None),
        (Ask::All, &[2.0, 2.0, 3.0 + 1e-10], &[1.0], Some(Fault::WrongValue)),
        (Ask::All, &[2.0, 3.0, 3.0], &[1.0], Some(Fault::WrongValue)),
        (Ask::All, &[1.0, 2.0, 2.0, 3.0], &[], Some(Fault::WrongValue)),
        (Ask::All, &[2.0, 3.0], &[1.0], Some(Fault::MissingValue)),
        (Ask::All, &[2.0, 2.0, 3.0], &[], Some(Fault::MissingValue)),
        (Ask::All, &[3.0], &[1.0, 2.0, 2.0], Some(Fault::WrongBoundary)),
        (Ask::Largest(2), &[2.0, 3.0], &[], None),
        (Ask::Largest(1), &[2.0], &[], Some(Fault::MissingValue)),
        (Ask::Smallest(2), &[2.0, 3.0], &[1.0], Some(Fault::MissingValue)),
        (Ask::Nearest(1, 2.6), &[3.0], &[], None),
        (Ask::Nearest(1, 2.5), &[3.0], &[], None),
        (Ask::Nearest(1, 2.4), &[3.0], &[], Some(Fault::MissingValue)),
        (Ask::Nearest(1, 1e30), &[2.0], &[], Some(Fault::MissingValue)),
        (Ask::LargestMagnitude(2), &[2.0, 3.0], &[], None),
        (Ask::LargestMagnitude(2), &[2.0, 2.0], &[], Some(Fault::MissingValue)),
    ];
    for (ask, values, on_boundary, wanted) in cases {
        (question.ask, solution.eigenvalues, solution.on_boundary) =
            (ask, values.into(), on_boundary.into());
        assert_eq!(fault(check_values(&solution, &expected, &question)), wanted, "{values:?}");
    }
}

#[test]
fn each_bound_must_hold_an_eigenvalue_of_its_own() {
    let (.., expected, mut solution) = solved();
    solution.eigenvalues = vec![2.0, 2.875, 3.0];
    for (middle, wanted) in [(0.875, None), (0.5, Some(Fault::BrokenBound))] {
        solution.error_bounds = vec![0.0, middle, 0.0];
        assert_eq!(fault(check_bounds(&solution, &expected)), wanted);
    }
}

#[test]
fn a_wide_bound_may_reach_neither_zero_nor_what_is_left_out() {
    let (.., expected, mut solution) = solved();
    let cases: [(&[f64], f64, _); 5] = [
        (&[2.0], 1e-3, None),
        (&[2.0], 0.5, Some(Fault::Unresolved)),
        (&[2.0, 2.0], 0.5, None),
        (&[1.0, 2.0, 2.0, 3.0, 9.0], 0.9, None),
        (&[1.0, 2.0, 2.0, 3.0, 9.0], 1.1, Some(Fault::Unresolved)),
    ];
    for (values, bound, wanted) in cases {
        (solution.eigenvalues, solution.error_bounds) = (values.into(), vec![bound; values.len()]);
        assert_eq!(fault(check_resolution(&solution, &expected)), wanted, "{values:?} ± {bound}");
    }
}

#[test]
fn a_cut_is_noted_just_when_it_parts_copies() {
    let (_, mut question, expected, mut solution) = solved();
    let cases: [(&[f64], _); 2] = [
        (&[2.0], [Some(Fault::UnnotedSplit), None]),
        (&[2.0, 2.0], [None, Some(Fault::FalseSplit)]),
    ];
    for (values, faults) in cases {
        (question.ask, solution.eigenvalues) = (Ask::Smallest(values.len()), values.into());
        let found = [false, true].map(|noted| {
            solution.splits_multiple = noted;
            fault(check_split(&solution, &expected, &question))
        });
        assert_eq!(found, faults);
    }
}

#[test]
fn a_complex_vector_is_not_orthogonal_to_itself_times_i() {
    let (mut sample, question, _, mut solution) = solved();
    (sample.pencil.matrix, sample.is_complex) =
        (sample.pencil.matrix.real_form(|_, _| 1.0.into()), true);
    let first = solution.eigenvectors[0].clone();
    solution.eigenvectors.iter_mut().for_each(|x| x.extend([0.0; 5]));
    assert_eq!(fault(check_vectors(&solution, &sample, &question)), None);
    solution.eigenvectors[1] = [vec![0.0; 5], first].concat();
    assert_eq!(fault(check_vectors(&solution, &sample, &question)), Some(Fault::WrongVector));
}

#[test]
fn a_count_takes_in_an_end_only_if_the_interval_is_closed() {
    let (sample, question, ..) = solved();
    for (closed, right) in [(false, 3), (true, 4)] {
        let question = Question { closed, ..question.clone() };
        let expected = expectations(&sample.spectrum, &question);
        let passing = (0..6).filter(|&n| check_count(n.into(), &expected, &question).is_ok());
        assert_eq!(Vec::from_iter(passing), [right]);
    }
}

#[test]
fn a_repeated_vector_and_a_false_residual_are_seen() {
    let (sample, question, _, right) = solved();
    assert_eq!(fault(check_vectors(&right, &sample, &question)), None);
    let (mut repeated, mut perturbed) = (right.clone(), right.clone());
    repeated.eigenvectors[1] = right.eigenvectors[0].clone();
    perturbed.eigenvectors[0][4] += 1e-10;
    for wrong in [repeated, perturbed] {
        assert_eq!(fault(check_vectors(&wrong, &sample, &question)), Some(Fault::WrongVector));
    }
}
