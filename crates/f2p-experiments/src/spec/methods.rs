//! What a spec knows of the methods that its cases may name, and `[[method]]`, which adds one.

use std::time::Duration;

use serde::Deserialize;
use toml::{Spanned, Value};

use super::document::Document;
use super::folder::Folder;
use super::method_name::MethodName;
use super::program::Program;
use crate::error::Result;
use crate::fingerprints;

/// A program that is silent for this many seconds is taken to have hung.
const DEFAULT_TIMEOUT: f64 = 600.0;
/// The most seconds that a limit may have: about thirty years.
pub(super) const LONGEST_LIMIT: f64 = 1e9;

/// Keys of a case that a method may use beside those that all do: the question, `m`, `num_out`,
/// `max_it`, `tol`, `threads` and `options`. A list of values for an unused key adds no cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Setting {
    /// `radius`, which a case may leave out.
    Radius,
    /// `nodes`.
    Nodes,
    /// `num_cmp`.
    NumCmp,
    /// `engine`, `recycle`, `noise` and the keys of the filter's rule. Such a method needs an
    /// interval and `m`, and runs on the standard form of a pencil, as the paper's methods do.
    Engine,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: MethodName,
    /// Marked up.
    pub label: String,
    pub uses: Vec<Setting>,
    pub code: Code,
}

#[derive(Clone, Debug)]
pub(crate) enum Code {
    /// A part of this process, with its fingerprint.
    Linked(String),
    Program(Program),
}

impl Declaration {
    pub(super) fn built_in() -> [Self; 4] {
        let declare = |name: MethodName| {
            let code =
                if name.is_papers() { fingerprints::paper() } else { fingerprints::solver() };
            Self { name, label: name.label(), uses: Vec::new(), code: Code::Linked(code) }
        };
        [MethodName::FEAST, MethodName::FEAST2, MethodName::F2P, MethodName::AUTO].map(declare)
    }

    /// Our variant. A method that a study has under its name takes its place.
    pub(super) fn variant() -> Self {
        let (name, uses) = (MethodName::F2P_LO, vec![Setting::Engine, Setting::Radius]);
        Self { name, label: name.label(), uses, code: Code::Linked(fingerprints::paper()) }
    }

    /// Stands for all the code that decides its numbers.
    pub(crate) fn fingerprint(&self) -> &str {
        match &self.code {
            Code::Linked(fingerprint) => fingerprint,
            Code::Program(program) => program.fingerprint(),
        }
    }

    pub(crate) fn program(&self) -> Option<&Program> {
        if let Code::Program(program) = &self.code { Some(program) } else { None }
    }

    /// Why `name` cannot be given to a method beside the `others`.
    pub(crate) fn refusal_of(name: &str, others: &[Self]) -> Option<String> {
        if others.iter().any(|other| other.name.name() == name) || !MethodName::new(name).is_added()
        {
            return Some(format!("there is already a method called `{name}`; choose another name"));
        }
        (!is_plain_name(name))
            .then(|| "a method's name has 1 to 64 ASCII letters, digits, `-` and `_`".into())
    }
}

/// Whether `name` can be part of a file's name and of a LaTeX macro's.
pub(super) fn is_plain_name(name: &str) -> bool {
    (1..=64).contains(&name.len())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter))
}

/// `[[method]]`: a program as a method.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Section {
    name: Spanned<String>,
    command: Spanned<Value>,
    label: Option<Spanned<String>>,
    files: Option<Spanned<Value>>,
    timeout: Option<Spanned<f64>>,
    #[serde(default)]
    hints: bool,
    uses: Option<Spanned<Vec<Setting>>>,
}

impl Section {
    pub(super) fn declare(
        mut self,
        document: &Document,
        folder: &Folder,
        others: &[Declaration],
        math: bool,
    ) -> Result<Declaration> {
        if let Some(refusal) = Declaration::refusal_of(self.name.get_ref(), others) {
            return Err(document.mistake(self.name.span(), format!("`name`: {refusal}")));
        }
        let command = self.command.get_ref().clone().try_into::<Vec<String>>().ok();
        let command = command.filter(|words| words.first().is_some_and(|first| !first.is_empty()));
        let command = command.ok_or_else(|| {
            let message = "`command`: expected the program and its arguments as a list, such as \
                           [\"python3\", \"mine.py\"]";
            document.mistake(self.command.span(), message)
        })?;
        if let Some(timeout) = &self.timeout
            && !(0.0 < *timeout.get_ref() && *timeout.get_ref() <= LONGEST_LIMIT)
        {
            return Err(document.mistake(timeout.span(), "`timeout`: expected seconds, above 0"));
        }
        if let Some(uses) = &self.uses
            && !uses.get_ref().iter().all(|key| matches!(key, Setting::Radius | Setting::Nodes))
        {
            let message = "`uses`: a program can be given only \"radius\" and \"nodes\"; pass \
                           anything else in `options`";
            return Err(document.mistake(uses.span(), message));
        }
        let files = self.files.map(|files| document.texts("files", &files)).transpose()?;
        if let Some(label) = &mut self.label {
            document.mark_up("label", label, math)?;
        }
        let name = MethodName::new(self.name.get_ref());
        let timeout = self.timeout.map_or(DEFAULT_TIMEOUT, Spanned::into_inner);
        Ok(Declaration {
            name,
            label: self.label.map_or_else(|| name.label(), Spanned::into_inner),
            uses: self.uses.map(Spanned::into_inner).unwrap_or_default(),
            code: Code::Program(Program {
                command,
                folder: folder.clone(),
                listed_files: files.unwrap_or_default(),
                timeout: Duration::from_secs_f64(timeout),
                takes_hints: self.hints,
                fingerprint: Default::default(),
            }),
        })
    }
}
