//! What the modes share: the flags, the folders and the console.

use std::{
    fmt::Display,
    io::{self, Write},
    path::{Path, PathBuf},
};

use f2p_experiments::{Study, Workspace, trial};

use crate::{Bench, Error, Result};

pub struct Context<'a> {
    pub flags: &'a Bench,
    pub root: &'a Path,
    pub out: PathBuf,
    pub matrices: PathBuf,
    pub reference: PathBuf,
    /// Described before any result is written, which would mark the checkout as changed.
    pub machine: String,
}

impl<'a> Context<'a> {
    pub fn new(flags: &'a Bench, root: &'a Path) -> Result<Self> {
        let whole = flags.workload.is_empty() && flags.peer.is_empty() && flags.matrix.is_none();
        // Neither a selection nor an unoptimized build replaces the committed results.
        let out = if whole && !cfg!(debug_assertions) { "results/bench" } else { "target/bench" };
        let or = |folder: &Option<PathBuf>, default| {
            folder.clone().unwrap_or_else(|| root.join(default))
        };
        let context = Self {
            flags,
            root,
            out: or(&flags.out, out),
            matrices: or(&flags.matrices, "../shared/matrices"),
            reference: or(&flags.reference, "../shared/reference"),
            machine: format!(
                "Measured {}{}.",
                trial::machine(&workspace(root)?),
                if cfg!(debug_assertions) { ", in an unoptimized build" } else { "" },
            ),
        };
        std::fs::create_dir_all(&context.out).map_err(Error::file(&context.out))?;
        Ok(context)
    }

    /// The items that `--workload` names, or all.
    pub fn select<T>(&self, mut offered: Vec<T>, name: impl Fn(&T) -> &str) -> Result<Vec<T>> {
        if self.flags.matrix.is_some() {
            return Err(Error::Usage(
                "--matrix does not go with the modes scaling, paper, methods and kernels".into(),
            ));
        }
        let wanted = &self.flags.workload;
        let is = |word: &String, item: &T| word.eq_ignore_ascii_case(name(item));
        if let Some(unknown) = wanted.iter().find(|word| !offered.iter().any(|item| is(word, item)))
        {
            let names: Vec<_> = offered.iter().map(&name).collect();
            return Err(Error::Usage(format!(
                "this mode has no workload {unknown:?}; it has {}",
                names.join(", ")
            )));
        }
        offered.retain(|item| wanted.is_empty() || wanted.iter().any(|word| is(word, item)));
        Ok(offered)
    }
}

/// The harness, with its scratch files under `root`.
pub fn workspace(root: &Path) -> Result<Workspace> {
    Ok(Study::new().in_checkout(root.into()).workspace()?)
}

/// Progress, on standard error.
pub fn say(text: impl Display) {
    writeln!(io::stderr(), "{text}").ok();
}

/// A result, on standard output, whose reader may have gone.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(Error::file("standard output")),
    }
}
