//! A spec, as the rest of the crate sees it.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use f2p_plot::markup::prose;
use toml::Spanned;

use super::figure::{Extras, Figure, Subject};
use super::folder::Folder;
use super::matrix::MatrixSpec;
use super::method_name::MethodName;
use super::methods::Declaration;
use super::overrides::Overrides;
use super::parameters::Parameters;
use super::sections::{Check, Claim, Table};
use super::selection::Selection;
use super::style::Style;
use crate::error::{Error, Result};

/// An experiment: its matrices, the cases to run on them, and what to report.
#[derive(Debug)]
pub struct Spec {
    /// The file's name without `.toml`.
    pub(crate) name: String,
    pub(crate) path: PathBuf,
    pub(crate) text: String,
    pub(crate) folder: Folder,
    /// The flags that `[as_run]` gives.
    pub(crate) flags: Overrides,
    /// Those that its cases may name.
    pub(crate) methods: Vec<Declaration>,
    pub(crate) title: String,
    pub(crate) description: String,
    pub(crate) seed: u64,
    /// The algorithm is wrong on purpose, to show that the paper's rows reject it.
    pub(crate) is_control: bool,
    /// Never empty.
    pub(crate) matrices: Vec<MatrixSpec>,
    /// Those of the first matrix come first. Some may [repeat](Origin::first) an earlier one.
    pub(super) cases: Vec<Parameters>,
    /// One for each case.
    pub(crate) origins: Vec<Origin>,
    /// Never empty.
    pub(crate) tables: Vec<Table>,
    pub(crate) figures: Vec<Figure>,
    pub(crate) style: Style,
    pub(crate) claims: Vec<Claim>,
    pub(crate) check: Check,
}

/// What a case has beside its parameters. A label is none of them, so changing it reruns nothing.
#[derive(Debug)]
pub(crate) struct Origin {
    pub matrix: usize,
    pub label: Option<String>,
    /// Its own number, or that of an earlier case from which it differs only in settings that its
    /// method ignores. It then keeps its number, as another name for that case.
    pub first: usize,
    /// Its name by its settings, such as `f2p,m=12`.
    pub key: String,
    pub time_limit: Option<Duration>,
    /// What `cases` may call it: its method, its matrix and its label, as they are written; its key.
    pub(super) names: Vec<String>,
}

impl Spec {
    /// Whether `check` runs this spec when it is given no names.
    pub fn is_quick(&self) -> bool {
        self.check.quick
    }

    /// The same spec under another name, which is also its title if it has none.
    pub(crate) fn renamed(self, name: &str) -> Self {
        let title = if self.title == prose(&self.name) { prose(name) } else { self.title };
        Self { name: name.into(), title, ..self }
    }

    /// The name, and the title if there is one.
    pub(crate) fn heading(&self) -> String {
        if self.title == prose(&self.name) {
            self.title.clone()
        } else {
            format!("{}: {}", prose(&self.name), self.title)
        }
    }

    pub(crate) fn numbered(&self) -> impl Iterator<Item = (usize, &Parameters)> {
        (1..).zip(&self.cases).filter(|&(number, _)| self.first(number) == number)
    }

    pub(crate) fn origin(&self, number: usize) -> Option<&Origin> {
        self.origins.get(number.checked_sub(1)?)
    }

    /// The case that `number` stands for.
    pub(crate) fn first(&self, number: usize) -> usize {
        self.origin(number).map_or(number, |origin| origin.first)
    }

    /// Every number that stands for the case `first`.
    pub(crate) fn numbers_of(&self, first: usize) -> impl Iterator<Item = usize> {
        (1..=self.cases.len()).filter(move |&number| self.first(number) == first)
    }

    pub(crate) fn method(&self, name: MethodName) -> Option<&Declaration> {
        self.methods.iter().find(|method| method.name == name)
    }

    pub(crate) fn method_of(&self, case: &Parameters) -> Result<&Declaration> {
        let unknown =
            || Error::Request(format!("{} has no method `{}`", self.name, case.method.name()));
        self.method(case.method).ok_or_else(unknown)
    }

    /// The methods that its cases name.
    pub(crate) fn methods_used(&self) -> impl Iterator<Item = &Declaration> {
        self.methods
            .iter()
            .filter(|method| self.cases.iter().any(|case| case.method == method.name))
    }

    /// `given`, over the flags that the spec holds.
    pub(crate) fn overrides(&self, given: &Overrides) -> Overrides {
        let mut overrides = given.or(&self.flags);
        overrides.cases.iter_mut().for_each(|number| *number = self.first(*number));
        overrides
    }

    pub(crate) fn case(&self, number: usize) -> Option<&Parameters> {
        self.cases.get(number.checked_sub(1)?)
    }

    /// The index of case `number`'s matrix.
    pub(crate) fn matrix_index(&self, number: usize) -> Option<usize> {
        Some(self.origin(number)?.matrix)
    }

    pub(crate) fn matrix_of(&self, number: usize) -> Option<&MatrixSpec> {
        self.matrices.get(self.matrix_index(number)?)
    }

    pub(crate) fn label_of(&self, number: usize) -> Option<&String> {
        self.origin(number)?.label.as_ref()
    }

    pub(crate) fn no_such_case(&self, number: usize) -> String {
        format!("there is no case {number}; {} has cases 1 to {}", self.name, self.cases.len())
    }

    /// The table of that name; the first one by default.
    pub(crate) fn table(&self, name: Option<&Spanned<String>>) -> &Table {
        let named = self.tables.iter().find(|table| Some(&table.name) == name);
        named.unwrap_or(&self.tables[0])
    }

    /// The numbers of the chosen cases of a table, in the order written, each once.
    pub(crate) fn chosen(&self, table: &Table, cases: &Selection) -> Vec<usize> {
        let (mut chosen, mut seen) = (self.chosen_with_repetitions(table, cases), BTreeSet::new());
        chosen.retain(|&number| seen.insert(number));
        chosen
    }

    fn chosen_with_repetitions(&self, table: &Table, cases: &Selection) -> Vec<usize> {
        match cases.numbers.as_ref().or(table.cases.numbers.as_ref()) {
            Some(numbers) => numbers.get_ref().clone(),
            None => self.origins.iter().map(|origin| origin.first).collect(),
        }
    }

    /// What the figures need of case `number`.
    pub(crate) fn extras(&self, number: usize) -> Extras {
        let shows = |figure: &&Figure| {
            let table = self.table(figure.table.as_ref());
            figure.show.is_some() && figure.cases.contains(number) && table.cases.contains(number)
        };
        let figures = || self.figures.iter().filter(shows);
        Extras {
            density: figures().any(|figure| figure.subject() == Some(Subject::Density)),
            eigenvectors: figures().filter_map(Figure::eigenvector).collect(),
        }
    }

    /// The cases that a claim is about. Its `other_cases` may count those that repeat another.
    pub(crate) fn claimed(&self, claim: &Claim) -> Vec<usize> {
        let table = self.table(claim.table.as_ref());
        let all = self.chosen_with_repetitions(table, &claim.cases);
        match &claim.other_cases {
            Some(others) if others.get_ref().len() == all.len() => all,
            _ => self.chosen(table, &claim.cases),
        }
    }
}
