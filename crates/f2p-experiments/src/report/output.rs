//! Writes a folder's generated files, and never touches one that it did not write.

use std::collections::BTreeSet;
use std::path::{Component, Path};

use super::figures::Captioned;
use super::latex;
use super::pages::GENERATED_END;
use crate::error::Result;
use crate::files;

/// Lists the files of the last rendering, so that those of a dropped table or figure can go.
const MANIFEST: &str = ".generated";

pub(super) struct Output<'a> {
    folder: &'a Path,
    written: Vec<String>,
    /// The letters in its floats that pdfLaTeX cannot set.
    pub foreign: BTreeSet<char>,
}

impl<'a> Output<'a> {
    pub(super) fn new(folder: &'a Path) -> Self {
        Self { folder, written: Vec::new(), foreign: BTreeSet::new() }
    }

    pub(super) fn write(&mut self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        self.written.push(name.into());
        files::write(&self.folder.join(name), contents)
    }

    /// Writes a table or a figure in LaTeX.
    pub(super) fn float(&mut self, name: &str, source: &str) -> Result<()> {
        self.foreign.extend(latex::foreign_letters(source));
        self.write(name, source)
    }

    /// Writes a page unless a file of its name is someone's own; says whether it did.
    pub(super) fn page(&mut self, name: &str, contents: &str) -> Result<bool> {
        let path = self.folder.join(name);
        let is_ours = !path.exists() || files::read_text(&path)?.contains(GENERATED_END);
        if is_ours {
            files::write(&path, contents)?;
        }
        Ok(is_ours)
    }

    pub(super) fn figure(&mut self, experiment: &str, captioned: &Captioned) -> Result<()> {
        let Captioned { name, figure, .. } = captioned;
        self.write(&format!("figures/{name}.svg"), figure.to_svg()?)?;
        self.write(&format!("figures/{name}.pdf"), figure.to_pdf()?)?;
        self.write(&format!("figures/{name}.png"), figure.to_png()?)?;
        self.float(&format!("figures/{name}.tex"), &latex::figure(experiment, captioned))?;
        self.write(&format!("figures/{name}.csv"), figure.to_csv()?)
    }

    pub(super) fn finish(self) -> Result<()> {
        let manifest = self.folder.join(MANIFEST);
        let earlier = files::read_text(&manifest).unwrap_or_default();
        for name in earlier.lines().filter(|&name| !self.written.iter().any(|kept| kept == name)) {
            let is_inside =
                Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
            if is_inside && self.folder.join(name).is_file() {
                files::remove(&self.folder.join(name))?;
            }
        }
        if self.written.is_empty() {
            return files::remove(&manifest);
        }
        files::write(&manifest, self.written.join("\n") + "\n")
    }
}
