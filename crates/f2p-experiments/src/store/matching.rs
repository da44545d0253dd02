//! Finds stored runs among today's cases by their settings, since a case's number may change.

use std::collections::{BTreeMap, BTreeSet};

use super::record::Record;
use super::row::Row;
use crate::spec::{Identity, Parameters, Spec};

/// What a stored run is to today's spec.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fit {
    Case(usize),
    /// Another stored run has the same settings, and stands for both.
    Repetition,
    Gone,
}

/// A run as it was stored.
pub(crate) struct Stored<'a> {
    pub seed: u64,
    pub number: usize,
    pub parameters: &'a Parameters,
    pub matrix: Option<&'a Identity>,
}

impl<'a> From<&'a Record> for Stored<'a> {
    fn from(run: &'a Record) -> Self {
        Self {
            seed: run.seed,
            number: run.case,
            parameters: &run.parameters,
            matrix: Some(&run.matrix),
        }
    }
}

impl<'a> From<&'a Row> for Stored<'a> {
    fn from(row: &'a Row) -> Self {
        Self {
            seed: row.seed,
            number: row.case,
            parameters: &row.parameters,
            matrix: row.matrix.as_ref(),
        }
    }
}

type Likeness = fn(&Parameters, &Parameters) -> bool;

/// The fit of each of `stored`. A case goes to the run with its very settings, or else to one on
/// another engine or of another length; among equals, to the one that has its number.
pub(crate) fn fits<'a, T: Into<Stored<'a>>>(
    spec: &Spec,
    stored: impl IntoIterator<Item = T>,
) -> Vec<Fit> {
    let stored = Vec::from_iter(stored.into_iter().map(Into::<Stored>::into));
    let is_like = |run: &Stored, number: usize, likeness: Likeness| {
        let matrix = spec.matrix_of(number).zip(run.matrix);
        spec.case(number).is_some_and(|case| likeness(case, run.parameters))
            && matrix.is_some_and(|(own, matrix)| own.describes(matrix))
    };
    let cases = Vec::from_iter(spec.numbered().map(|(number, _)| number));
    let (mut found, mut taken) = (BTreeMap::new(), BTreeSet::new());
    for likeness in [Parameters::same_settings, Parameters::same_case] {
        for may_move in [false, true] {
            for run in &stored {
                if found.contains_key(&(run.seed, run.number)) {
                    continue;
                }
                let own = [spec.first(run.number)];
                let mut free = if may_move { &cases[..] } else { &own }
                    .iter()
                    .filter(|&&number| !taken.contains(&(run.seed, number)));
                if let Some(&number) = free.find(|&&number| is_like(run, number, likeness)) {
                    found.insert((run.seed, run.number), number);
                    taken.insert((run.seed, number));
                }
            }
        }
    }
    let repeats = |run: &Stored| {
        let mut kept =
            stored.iter().filter(|other| found.contains_key(&(other.seed, other.number)));
        kept.any(|other| {
            (other.seed, other.matrix) == (run.seed, run.matrix)
                && other.parameters.same_settings(run.parameters)
        })
    };
    let fit = |run: &Stored| match found.get(&(run.seed, run.number)) {
        Some(&number) => Fit::Case(number),
        None if repeats(run) => Fit::Repetition,
        None => Fit::Gone,
    };
    stored.iter().map(fit).collect()
}

/// Gives `items` today's numbers. Those that fit no case are taken out, and returned.
pub(crate) fn renumber<T>(
    spec: &Spec,
    items: &mut Vec<T>,
    number: fn(&mut T) -> &mut usize,
) -> Vec<T>
where
    for<'a> &'a T: Into<Stored<'a>>,
{
    let (fits, mut gone) = (fits(spec, items.iter()), Vec::new());
    for (mut item, fit) in std::mem::take(items).into_iter().zip(fits) {
        match fit {
            Fit::Case(today) => {
                *number(&mut item) = today;
                items.push(item);
            }
            Fit::Repetition => {}
            Fit::Gone => gone.push(item),
        }
    }
    gone
}
