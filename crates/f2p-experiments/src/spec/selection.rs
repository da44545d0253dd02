//! The key `cases`, which chooses cases by number or by name.

use serde::Deserialize;
use toml::{Spanned, Value};

use super::document::Document;
use crate::error::{Result, unknown_name};

/// Some of a spec's cases; all of them if the key is left out.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(transparent)]
pub(crate) struct Selection {
    written: Option<Spanned<Vec<Value>>>,
    #[serde(skip)]
    pub(super) numbers: Option<Spanned<Vec<usize>>>,
}

impl Selection {
    pub(crate) fn contains(&self, case: usize) -> bool {
        self.numbers.as_ref().is_none_or(|cases| cases.get_ref().contains(&case))
    }

    /// Works out the numbers, given the names that each case answers to, and the case that a
    /// number stands for.
    pub(super) fn resolve(
        &mut self,
        document: &Document,
        names: &[&[String]],
        first: &dyn Fn(usize) -> usize,
    ) -> Result<()> {
        let Some(written) = &self.written else { return Ok(()) };
        let mistake = |message| document.mistake(written.span(), format!("`cases`: {message}"));
        let mut numbers = Vec::new();
        for entry in written.get_ref() {
            let Value::String(name) = entry else {
                let number = entry.as_integer().and_then(|number| usize::try_from(number).ok());
                numbers.push(
                    number.ok_or_else(|| {
                        mistake("expected a list of case numbers or names".into())
                    })?,
                );
                continue;
            };
            let named = (1..).zip(names).filter(|(_, own)| own.contains(name));
            let named: Vec<usize> = named.map(|(number, _)| number).collect();
            if named.is_empty() {
                let known: std::collections::BTreeSet<&String> =
                    names.iter().copied().flatten().collect();
                return Err(mistake(unknown_name("name", name, &Vec::from_iter(known))));
            }
            numbers.extend(named);
        }
        // Names stand for cases in the spec's order, which keeps a matrix's rows together.
        if written.get_ref().iter().any(Value::is_str) {
            numbers.sort_unstable();
            numbers.dedup();
        }
        self.numbers = Some(Spanned::new(written.span(), numbers.into_iter().map(first).collect()));
        Ok(())
    }
}
